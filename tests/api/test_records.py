"""One raw record for each submission, and the form that describes it. All readings are illustrative."""

import json
import random
from decimal import Decimal

import pytest
from jsonschema_rs import Draft202012Validator

from comparison.examples import price_scale
from comparison.language import localized
from comparison.sheets.library import template_names
from comparison.weighing.presets import PRESETS
from tests.operations.test_hostile_values import HOLE, HOSTILE, with_a_hole
from tests.support.server import FULL
from tests.support.sheets import gauge, sent
from tests.support.site import RESULTS, result

PLATE = {"name": "Scale", "max": 15000, "e": 5, "class": "III", "unit": "g"}
SCALE = {"artifact": PLATE, "preset": "price-scale", "points": [{"name": "15 kg", "unit": "g", "load": 15000}]}
WEIGHED = {"point": "15 kg", "reading": {"indication": 15000, "added": "3.5"}, "weights": "3 × 5 kg M1"}
# The errors are 0.01 and 0.05 at both points, so each has the value 0.03 and U = 0.12: see `GAUGE_VALUES`.
RECORD = {
    "values": {"Us": "0.08"},
    "points": [{"point": f"{n} MPa", "values": {"p": [f"{n}.01", f"{n}.05"]}} for n in (1, 2)],
}


def figures(answer):
    return [(each["point"], Decimal(each["value"]), Decimal(each["U"])) for each in answer["results"]]


def places(problem):
    return [(each["path"], each["code"]) for each in problem["errors"]]


def tried_example(site, home):
    form = site.alder.get(home + "/form")
    Draft202012Validator(form["schema"]).validate(form["example"])
    trial = site.alder.post(home + "/submissions/check", form["example"])
    assert sorted(each["point"] for each in trial["results"]) == sorted(each["name"] for each in form["points"])
    return form, trial


@pytest.mark.parametrize("name", [*template_names(), *PRESETS])
def test_each_templates_example_is_a_record_that_shows_no_error(site, name):
    plan = site.pilot.post("/templates/proposal", {"template": name})
    home = f"/comparisons/{site.pilot.post('/comparisons', plan | {'participants': list(RESULTS)})['id']}"
    form, trial = tried_example(site, home)
    assert "record" in form["example"] and "results" not in form["example"]
    assert "Illustrative" in form["example"]["notes"]
    for point, (_name, value, U) in zip(form["points"], figures(trial), strict=True):
        assert abs(value - Decimal(point["nominal"] if plan["sign"] == "value" else 0)) < U / 2
    assert [each["code"] for each in trial["findings"] if "inconsistent" in each["code"]] == []


def test_the_form_gives_titles_and_units_and_is_the_same_whatever_the_reference(site):
    homes = [site.comparison("open", **gauge(), **more) for more in ({}, {"reference": "0.0777", "reference_U": "1"})]
    one, other = (site.alder.get(home + "/form", headers={"Accept-Language": "zh"}) for home in homes)
    assert one == other
    row = one["schema"]["properties"]["record"]["properties"]["points"]["items"]["properties"]
    assert row["point"]["enum"] == ["1 MPa", "2 MPa"]
    readings = row["values"]["properties"]["p"]
    assert (readings["title"], readings["items"]["x-unit"], readings["minItems"]) == ("示值", "MPa", 2)


@pytest.mark.parametrize(
    ("fields", "keys"),
    [
        ({"required_components": ["weights", "drift"], "loops": ["A", "B"], "artifacts": ["1#", "2#"]}, {"results"}),
        (SCALE | {"points": [*SCALE["points"], {"name": "warm-up", "unit": "s"}]}, {"record", "results"}),
        (gauge(model="e = (p - p0)/(Us - 1)*Us/Us*(Us - 1)"), {"record"}),
        (gauge(model="e = p - p0 + 0*Us*sqrt(-1 - (p/p0)^2)"), {"results"}),
    ],
)
def test_any_protocols_example_is_accepted(site, fields, keys):
    form, _trial = tried_example(site, site.comparison("open", **fields))
    assert form["example"].keys() & {"record", "results"} == keys


def test_a_sheets_record_gives_each_point_its_budget(site):
    stored = site.alder.post(site.comparison("open", **gauge()) + "/submissions", {"record": RECORD})
    assert figures(stored) == [(point, Decimal("0.03"), Decimal("0.12")) for point in ("1 MPa", "2 MPa")]
    assert stored["findings"] == []


def test_a_scales_record_gives_the_published_result(site):
    home = site.comparison("open", **{key: localized(price_scale.definition(), "en")[key] for key in SCALE})
    record = localized(price_scale.raw_record(price_scale.LABS[0]), "en")
    details = {key: record.pop(key) for key in ("conditions", "standards")}
    stored = site.alder.post(home + "/submissions", {"record": record, **details})
    assert ("-1.0", "1.25827") in [(each["value"], each["U"]) for each in stored["results"]]
    assert "record-inconsistent" not in [each["code"] for each in stored["findings"]]


def test_a_refusal_names_the_place_in_the_record_once(site):
    home, (first, second) = site.comparison("open", **gauge()), RECORD["points"]
    faults = [
        ({"values": {}}, "record.values.Us", "missing"),
        ({"values": {"Us": "0,08"}}, "record.values.Us", "wrong-type"),
        ({"values": {"Us": "5 kg"}}, "record.values.Us", "invalid-value"),
        ({"values": {"Us": 1, "p": [1, 2]}}, "record.values.p", "unknown-field"),
        ({"valeus": {}}, "record.valeus", "unknown-field"),
        ({"coverage": {"k": 0}}, "record.coverage.k", "out-of-range"),
        ({"components": [{"name": "x"}, 1]}, "record.components[1]", "wrong-type"),
        ({"points": []}, "record.points", "wrong-length"),
        ({"points": [first, first]}, "record.points[1].point", "duplicate-point"),
        ({"points": [first, second | {"point": "3 MPa"}]}, "record.points[1].point", "unknown-point"),
        ({"points": [first, second | {"U": "-1"}]}, "record.points[1].U", "out-of-range"),
        ({"points": [first, second | {"values": {"p": [2]}}]}, "record.points[1].values.p", "invalid-value"),
        ({"points": [first | {"values": {"p": [1, 2], "Us": 1}}]}, "record.points[0].values.Us", "unknown-field"),
    ]
    for change, path, code in faults:
        found = places(site.alder.post(home + "/submissions", {"record": RECORD | change}, status=422))
        assert found[-1] == (path, code) and len(found) == len(set(found))
    both = {"record": RECORD | {"points": [first]}, "results": [result("0", "1", "2 MPa", "kg")]}
    assert places(site.alder.post(home + "/submissions", both, status=422))[0] == ("results[0].unit", "wrong-unit")
    plain = site.comparison("open")
    assert places(site.alder.post(plain + "/submissions", {"record": RECORD}, status=422)) == [("record", "no-record")]
    assert places(site.alder.post(plain + "/submissions", {}, status=422)) == [("results", "missing")]


def test_the_role_and_the_phase_come_before_a_fault_of_the_record(site):
    home = site.comparison(**gauge())
    assert site.alder.post(home + "/submissions", {"record": {}}, status=409)["code"] == "wrong-phase"
    assert site.reviewer.post(home + "/submissions/check", {"record": {}}, status=403)["code"] == "forbidden"


def test_results_that_contradict_each_other_are_a_finding(site):
    def findings(home, results):
        trial = site.alder.post(home + "/submissions/check", {"results": results})
        return [(x["point"], x["field"]) for x in trial["findings"] if x["code"] == "record-inconsistent"]

    home = site.comparison("open", **gauge(3))
    for standards, expected in ((["0.08", "0.080", "80 kPa"], []), ([1, 2, 3], [("2 MPa", "budget.values.Us")])):
        results = [sent({"Us": Us, "p": [n, n]}, f"{n} MPa")["results"][0] for n, Us in enumerate(standards, 1)]
        assert findings(home, results) == expected

    def weighed(point, load, last):
        budget = {"kind": "weighing", "unit": "g", "instrument": {"max": 15000, "e": 5}, "load": 0, "reading": 0}
        return {"point": point, "budget": budget | {"repeatability": {"load": load, "readings": [load, load + last]}}}

    home = site.comparison("open", points=[{"name": name, "unit": "g"} for name in "ABC"])
    results = [weighed("A", 5000, 0), weighed("B", 7500, 5), weighed("C", 5000, 5)]
    assert findings(home, results) == [("C", "budget.repeatability")]


def revise(site, home, **changes):
    protocol = site.pilot.get(home + "/protocol")["protocol"]
    site.pilot.put(home + "/protocol", {"protocol": protocol | changes, "reason": "A slip in the protocol"})


def test_a_record_is_computed_again_when_the_sheet_is_mended(site):
    home = site.comparison("open", **gauge())
    site.alder.post(home + "/submissions", {"record": RECORD})
    revise(site, home, sheet=gauge(div="1.0")["sheet"])
    # u_c² = 0.02² + 0.04² + 0.1² = 0.012
    assert [each["U"] for each in site.alder.get(home + "/my-result")["results"]] == ["0.219089"] * 2


def test_a_retry_gets_its_answer_after_the_plate_is_mended_and_the_comparison_closed(site):
    home, body, key = site.comparison("open", **SCALE), {"record": {"points": [WEIGHED]}}, {"Idempotency-Key": "k"}
    first = site.alder.post(home + "/submissions", body, headers=key)
    assert site.alder.post(home + "/submissions", body) == first
    revise(site, home, artifact=PLATE | {"e": 10})
    site.pilot.post(home + "/close")
    assert site.alder.post(home + "/submissions", body, headers=key) == first
    # P = I + e/2 − ΔL
    assert (first["results"][0]["value"], site.alder.get(home + "/my-result")["results"][0]["value"]) == ("-1.0", "1.5")


def test_a_record_serves_for_a_draft_a_paper_result_and_a_change(site):
    home, body = site.comparison("open", **gauge()), {"record": RECORD}
    site.alder.put(home + "/saved-draft", {"content": body})
    site.alder.post(home + "/submissions", body)
    site.alder.get(home + "/saved-draft", status=404)
    assert figures(site.pilot.post(site.member(home, site.birch) + "/submissions", body))[0][1] == Decimal("0.03")
    site.pilot.post(home + "/close")
    request = {"reason": "Another certificate", "submission": {"record": RECORD | {"values": {"Us": "x"}}}}
    refused = site.alder.post(home + "/change-requests", request, status=422)
    assert places(refused) == [("submission.record.values.Us", "wrong-type")]
    request["submission"]["record"]["values"] = {"Us": "0.16"}
    assert len(site.alder.post(home + "/change-requests", request)["differences"]) == 2


@pytest.mark.parametrize("fields", [gauge(1), SCALE, {"preset": "crane-scale"}], ids=["sheet", "scale", "runs"])
def test_a_hostile_value_in_a_record_is_taken_or_refused(site, fields):
    home = site.comparison("open", **fields)
    record = site.alder.get(home + "/form")["example"]["record"]
    record |= {"coverage": {"k": 2}, "components": [{"name": "further", "u": "0.1"}]}
    record["points"][0] |= {"value": "0", "U": "1", "dof": 9}
    holes = [json.dumps({"record": each}) for each in with_a_hole(record)]
    texts = [text.replace(json.dumps(HOLE), value) for text in holes for value in HOSTILE]
    for text in texts if FULL else random.Random(0).sample(texts, 30):
        headers = {"Content-Type": "application/json"}
        answer = site.alder.request("POST", home + "/submissions/check", content=text, headers=headers)
        assert answer.status_code in (200, 422), text
        assert answer.is_success or all(path.startswith(("record", "results")) for path, _code in places(answer.json()))
