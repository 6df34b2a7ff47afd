"""Impossible protocols, and figures far beyond the MPE. All figures are illustrative."""

import random

import pytest

from comparison.errors import InputError
from comparison.protocol.checking import check_submission
from comparison.protocol.plausibility import require_possible
from comparison.protocol.submission import Submission
from comparison.quantities.validation import validate
from tests.comparison.evidence.test_verification import Bundle
from tests.comparison.protocol.scale import check, protocol
from tests.reports.reading import text_of
from tests.support.browsing import Reader
from tests.support.sheets import GAUGE_SHEET, gauge, protocol_of, sent
from tests.support.site import DEFINITION

FAR = "far-beyond-mpe"


def far(findings):
    return [finding["field"] for finding in findings if finding["code"] == FAR]


def on_sheet(definition, body):
    return check_submission(protocol_of(definition), validate(Submission, body))[0].record("en")


def test_any_slip_of_a_unit_in_the_plate_is_refused_and_the_model_still_reads_it():
    rng = random.Random(2)
    for _case in range(50):
        e, count = rng.choice([1, 2, 5]), rng.choice([500, 3000, 6000])
        plate = {"name": "Scale", "unit": "g", "max": e * count, "e": e}
        points = [{"name": "Max", "unit": "g", "load": e * count}]
        require_possible(protocol(artifact=plate, points=points))
        for slip in ({"e": e * 100}, {"e": f"{e} mg"}, {"max": f"{e * count} kg"}, {"max": e * count // 2}):
            stored = protocol(artifact=plate | slip, points=points)
            with pytest.raises(InputError, match="Max"):
                require_possible(stored)


def test_the_server_refuses_them(site):
    three = {"artifact": {"name": "Scale", "unit": "kg", "max": 15, "e": 5}}
    assert "3 intervals" in str(site.pilot.post("/comparisons", DEFINITION | three, 422))
    in_km = gauge(unit=None, inputs=[x | {"unit": "m"} for x in GAUGE_SHEET["inputs"]])
    in_km["points"] = [{"name": "1 km", "unit": "km", "nominal": 1}]
    assert "takes m as km" in str(site.pilot.post("/comparisons", DEFINITION | in_km, 422))


@pytest.mark.parametrize("sign", ["error", "correction", "value"])
def test_a_result_is_marked_from_ten_times_the_mpe(sign):
    rng = random.Random(6)
    for _case in range(40):
        error = rng.choice([-1, 1]) * rng.choice([0.5, 5, 25, 25.5, 500])
        result = {"point": "2.5 kg", "value": error + (2500 if sign == "value" else 0), "U": "0.8", "k": 2}
        assert far(check(result, sign=sign, budget_required=False)["findings"]) == ["value"] * (abs(error) > 25)


def test_a_wrong_unit_and_a_stray_reading_are_marked():
    assert far(check({"point": "2.5 kg", "value": 0, "U": "0.8", "unit": "kg"}, budget_required=False)["findings"]) == [
        "U"
    ]
    budget = {"kind": "general", "unit": "g", "components": [{"name": "s", "readings": [2500] * 9 + [2550]}]}
    result = check({"point": "2.5 kg", "value": 0, "budget": budget})
    assert far(result["findings"]) == ["budget.components[0].readings"]
    assert far(on_sheet(gauge(), sent({"Us": "0.08", "p": ["1.01"] * 9 + ["10.1"]}))["findings"]) == ["budget.values"]
    assert far(on_sheet(gauge(), sent())["findings"]) == []


def test_the_lab_and_the_pilot_see_the_mark(site):
    home = site.comparison("open", points=[{"name": "15 kg", "unit": "g", "mpe": "2.5"}], budget_required=False)
    body = {"results": [{"point": "15 kg", "value": "-0.5", "U": "0.8", "k": 2, "unit": "kg"}]}
    assert far(site.alder.post(home + "/submissions", body)["findings"]) == ["value"]
    assert "Likely slip" in Reader(site, site.pilot).text(home + "/submissions")


def test_an_error_that_is_called_a_value_is_judged_as_an_error():
    rng = random.Random(4)
    for _case in range(20):
        error = rng.choice([-0.9, -0.13, 0, 0.13, 0.9])
        model = rng.choice(["e = p - p0", "e = p0 - p", "e = p"])
        readings = {"Us": "0.001", "p": [f"{10 + error:.2f}"] * 2}
        definition = gauge(10, div="0.001", model=model) | {"sign": "value"}
        definition["sheet"]["limit"] = "0.5"
        result = on_sheet(definition, sent(readings, "10 MPa"))
        assert result["budget"]["conformity"] == ("conforms" if abs(error) < 0.5 else "fails")
        assert far(result["findings"]) == []
    # A value that is small by a slip is no error.
    definition["sheet"]["definition"]["model"] = "e = p"
    slip = on_sheet(definition, sent({"Us": "0.001", "p": ["0.01"] * 2}, "10 MPa"))
    assert (slip["budget"]["conformity"], far(slip["findings"])) == ("fails", ["value"])


@pytest.mark.parametrize(
    ("model", "sheet", "status"),
    [
        ("e = p - p0", {}, 422),
        ("e = p - p0", {"nominal": None}, 422),
        ("e = p - p0", {"sign": "value"}, 201),
        ("e = p0 + p", {}, 201),
        ("e = p*p/p0", {}, 201),
    ],
)
def test_a_model_of_an_error_is_refused_with_the_sign_of_a_value(site, model, sheet, status):
    definition = DEFINITION | gauge(model=model, **sheet) | {"sign": "value"}
    definition["sheet"]["points"] = {f"{n} MPa": {"p0": n} for n in (1, 2)}
    answer = site.pilot.post("/comparisons", definition, status=status)
    assert [each["path"] for each in answer.get("errors", ())] == (["sign"] if status == 422 else [])


def test_the_pilot_may_rename_values_that_the_results_show_to_be_differences(site, tmp_path):
    def closed(model):
        home = site.comparison("open", **gauge(1, div="0.001", model=model), sign="value")
        for lab, reading in zip(site.labs, ("0.98", "0.99", "1.0"), strict=True):
            lab.post(home + "/submissions", sent({"Us": "0.08", "p": [reading, "0.99"]}))
        site.pilot.post(home + "/close")
        return home, site.pilot.post(home + "/evaluations")["points"]

    def renamed(home, status=None):
        changed = site.pilot.get(home + "/protocol")["protocol"] | {"sign": "error"}
        return site.pilot.put(home + "/protocol", {"protocol": changed, "reason": "A wrong name"}, status=status)

    def reminded(home):
        return "error-called-a-value" in [each["code"] for each in site.pilot.items(home + "/readiness")]

    home, before = closed("e = p0 - p")
    assert reminded(home) and "differences from the nominal value" in Reader(site, site.pilot).text(home + "/report")
    renamed(home)
    assert site.pilot.post(home + "/evaluations")["points"] == before and not reminded(home)
    site.pilot.post(home + "/draft")
    report = text_of(site.alder.get(home + "/report?lang=en"), "html")
    assert "QuantityreportedTheerrorofindication" in report and "Awrongname" in report
    assert Bundle(site.pilot.get(home + "/evidence"), tmp_path / "b.zip").differences() == ""

    home, _points = closed("e = p")
    assert not reminded(home) and "fixed at opening" in renamed(home, 422)["detail"]
