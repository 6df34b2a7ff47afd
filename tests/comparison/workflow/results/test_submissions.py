import hashlib
import json

import pytest

from tests.support.site import PILOT, RESULTS, result, submission


def test_decimals_are_kept_as_typed_and_units_convert_exactly(site):
    home = site.comparison("open", budget_required=False)
    typed = (
        '{"results": [{"point": "15 kg", "value": -0.00106250, "unit": "kg", "U": 1000, "U_unit": "mg", "k": 2.00}]}'
    )
    answer = site.alder.post(home + "/submissions", content=typed, headers={"Content-Type": "application/json"})
    assert [answer["results"][0][key] for key in ("value", "U", "k", "unit")] == ["-1.06250", "1.000", "2.00", "g"]
    assert site.alder.items(home + "/submissions")[0]["content"]["results"][0]["value"] == "-0.00106250"


def test_a_correction_is_a_new_revision_and_the_newest_is_scored(site):
    home = site.comparison("open", method="weighted-mean")
    site.alder.post(home + "/submissions", submission("77.125", "1.0"))
    for lab in site.labs:
        lab.post(home + "/submissions", submission(*RESULTS[lab.name]))
    revisions = [
        (row["revision"], row["results"][0]["value"], row["current"]) for row in site.alder.items(home + "/submissions")
    ]
    assert revisions == [(1, "77.125", False), (2, "-1.0625", True)]
    assert site.pilot.get(home + "/submissions?current=true")["total"] == 3
    site.pilot.post(home + "/close")
    point = site.pilot.post(home + "/evaluations")["points"][0]
    assert float(point["reference"]["value"]) == pytest.approx(-0.5)
    assert [row["En"] for row in point["results"]] == pytest.approx([-0.7547, -0.7547, 2.3865], abs=1e-4)


def test_a_retry_gets_the_first_receipt_even_after_closing(site):
    home, key = site.comparison("open"), {"Idempotency-Key": "one"}
    first = site.alder.post(home + "/submissions", submission("1.0", "1.0"), headers=key)
    assert site.birch.post(home + "/submissions", submission("1.0", "1.0"), headers=key)["id"] != first["id"]
    other = site.alder.post(home + "/submissions", submission("2.0", "1.0"), 422, headers=key)
    assert other["errors"][0]["path"] == "Idempotency-Key"
    site.pilot.post(home + "/close")
    assert site.alder.post(home + "/submissions", submission("1.0", "1.0"), headers=key) == first
    assert site.alder.get(home + "/submissions")["total"] == 1


def test_the_receipt_hashes_the_content_with_a_salt_and_carries_the_head_of_the_chain(site):
    home = site.comparison("open")
    answer = site.alder.post(home + "/submissions", submission("1.0", "1.0"))
    sealed = site.alder.request("GET", f"{home}/submissions/{answer['id']}/sealed").content
    assert hashlib.sha256(sealed).hexdigest() == answer["receipt"]["sha256"]
    salt = json.loads(sealed)["salt"]
    trail = site.pilot.items(home + "/audit")
    assert (trail[-1]["number"], trail[-1]["hash"]) == (answer["receipt"]["event"], answer["receipt"]["chain_head"])
    assert len(salt) == 32
    assert salt not in json.dumps([trail, answer])


@pytest.mark.parametrize(
    ("results", "path", "cause"),
    [
        ([result("NaN", "1")], "results[0].value", "not a finite number"),
        ([result("Infinity", "1")], "results[0].value", "not a finite number"),
        ([result("1", "1") | {"U": "-1"}], "results[0].U", "greater than zero"),
        ([result("1", "1", point="16 kg")], "results[0].point", "not a point"),
        ([result("1", "1", unit="V")], "results[0].unit", "does not convert"),
        ([result("1", "1"), result("2", "1")], "results[1].point", "twice"),
        ([result("1", "1") | {"budget": None}], "results[0].budget", "budget"),
        ([result("1", "1") | {"budget": {"kind": "other"}}], "results[0].budget.kind", "must be one of"),
        ([result("1", "1") | {"Uncertainty": 1}], "results[0].Uncertainty", "not a known field"),
    ],
)
def test_bad_input_names_its_place_and_cause_and_stores_nothing(site, results, path, cause):
    home = site.comparison("open")
    events = site.pilot.get(home + "/audit")["total"]
    answer = site.alder.request("POST", home + "/submissions", {"results": results})
    assert (answer.status_code, answer.headers["content-type"]) == (422, "application/problem+json")
    assert cause in {error["path"]: error["message"] for error in answer.json()["errors"]}[path]
    assert (site.pilot.get(home + "/submissions")["total"], site.pilot.get(home + "/audit")["total"]) == (0, events)


def test_refusals_and_findings_come_in_the_callers_language(site):
    home, chinese = site.comparison("open"), {"Accept-Language": "zh-CN"}
    assert "应大于零" in site.alder.post(home + "/submissions", submission("1", "0"), 422, headers=chinese)["detail"]
    site.alder.post(home + "/submissions", {"results": [result("1.0", "1.0") | {"U": "3.0"}]})
    english, translated = (
        site.alder.get(home + "/submissions", headers=h)["items"][0]["findings"] for h in ({}, chinese)
    )
    assert english[0]["code"] == translated[0]["code"] == "expanded-mismatch"
    assert "recomputed" in english[0]
    assert english[0]["message"] != translated[0]["message"]


def test_a_dry_run_gives_the_same_findings_whatever_others_have_sent(site):
    home = site.comparison("open")
    slip = {"results": [result("1.0", "1.0") | {"U": "3.0"}]}
    alone = site.alder.post(home + "/submissions/check", slip)
    site.birch.post(home + "/submissions", submission("900.0", "1.0"))
    assert site.alder.post(home + "/submissions/check", slip) == alone
    assert site.alder.get(home + "/submissions")["total"] == 0
    stored = site.alder.post(home + "/submissions", slip)
    assert stored["findings"] == alone["findings"] != []
    assert stored["results"][0]["U"] == "3.0"


def test_budgets_stand_side_by_side_in_the_points_unit(site):
    home = site.comparison("open")
    site.alder.post(home + "/submissions", submission("1.0", "1.0"))
    site.birch.post(home + "/submissions", {"results": [result("0.001", "0.003", unit="kg")]})
    (row,) = site.pilot.get(home + "/budgets")["components"]
    assert row["contributions"] == pytest.approx({"Lab Alder": 0.5, "Lab Birch": 1.5})


def test_a_saved_draft_need_not_be_valid_and_ends_when_it_is_submitted(site):
    home = site.comparison("open")
    site.alder.put(home + "/saved-draft", {"content": {"results": [{"value": "-1,"}]}})
    assert site.alder.get(home + "/saved-draft")["content"] == {"results": [{"value": "-1,"}]}
    site.alder.put(home + "/saved-draft", {"content": submission("1.0", "1.0")})
    site.alder.post(home + "/submissions", submission("1.0", "1.0"))
    site.alder.get(home + "/saved-draft", status=404)


@pytest.mark.parametrize("fields", [{"participants": [*RESULTS, PILOT]}, {"reference_lab": PILOT}])
def test_a_measured_pilot_lodges_first_and_then_cannot_revise_quietly(site, fields):
    home = site.comparison("open", **fields)
    site.pilot.post(home + "/submissions", submission("0.1", "1.0"))
    site.pilot.post(home + "/submissions", submission("0.2", "1.0"))
    site.alder.post(home + "/submissions", submission("1.0", "1.0"))
    site.pilot.post(home + "/submissions", submission("1.0", "1.0"), 409)
    site.pilot.post(site.member(home, site.pilot) + "/submissions", submission("1.0", "1.0"), 409)
    assert site.pilot.post(home + "/change-requests", {"reason": "A slip", "submission": submission("1.0", "1.0")})[
        "differences"
    ]


def test_a_pilot_that_supplies_the_reference_cannot_close_without_it(site):
    site.pilot.post(site.comparison("submitted", reference_lab=PILOT) + "/close", status=409)


def test_a_measured_pilot_that_closes_without_a_result_forfeits_it(site):
    home = site.comparison("closed", participants=[*RESULTS, PILOT])
    assert site.pilot.get(home + "/submissions")["total"] == 3
    site.pilot.post(home + "/change-requests", {"reason": "Late", "submission": submission("1.0", "1.0")}, 409)


def test_a_pilot_cannot_start_being_measured_once_it_could_see_results(site):
    home = site.comparison("submitted")
    site.pilot.post(home + "/members", {"organisation": PILOT}, 409)
    protocol = site.pilot.get(home + "/protocol")["protocol"] | {"reference_lab": PILOT}
    site.pilot.put(home + "/protocol", {"protocol": protocol, "reason": "We know best"}, 409)


def test_the_pilot_enters_a_paper_result_but_never_over_a_labs_own(site):
    home = site.comparison("open")
    paper = {"results": [{"point": "15 kg", "value": "1.0", "U": "1.0", "k": 2}]}
    site.pilot.post(site.member(home, site.alder) + "/submissions", paper)
    assert site.alder.items(home + "/submissions")[0]["entered_by_pilot"]
    site.alder.post(home + "/submissions", submission("1.5", "1.0"))
    site.pilot.post(site.member(home, site.alder) + "/submissions", paper, 409)
