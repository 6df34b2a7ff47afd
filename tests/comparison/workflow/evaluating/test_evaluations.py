import math
from concurrent.futures import ThreadPoolExecutor

import pytest

from comparison.workflow.evaluating import evaluations
from tests.support.site import result, submission


def scores(evaluation, point=0):
    return [row["En"] for row in evaluation["points"][point]["results"]]


def test_an_exclusion_needs_only_its_own_reason_and_holds_for_later_evaluations(site):
    home = site.comparison("evaluated")
    first = site.pilot.get(home + "/outcome")
    site.pilot.post(home + "/evaluations", {"exclusions": [{"lab": "丙计量所"}]}, 422)
    second = site.pilot.post(home + "/evaluations", {"exclusions": [{"lab": "丙计量所", "reason": "Other weights"}]})
    # The other two agree at -1.0625 with u_ref² = 1/8, and the excluded lab has u = 1.
    assert scores(second) == pytest.approx([0, 0, 5.0625 / (2 * math.sqrt(1.125))])
    assert scores(site.pilot.post(home + "/evaluations")) == scores(second)
    assert site.pilot.get(f"{home}/evaluations/{first['id']}") == first | {"current": False}


def test_a_trial_stores_nothing_and_a_change_of_method_needs_a_reason_that_the_report_prints(site):
    home = site.comparison("closed")
    assert (
        float(site.pilot.post(home + "/evaluations/trial", {"method": "mean"})["points"][0]["reference"]["value"])
        == 0.625
    )
    assert site.pilot.get(home + "/evaluations")["total"] == 0
    assert site.pilot.post(home + "/evaluations", {"method": "mean"}, 422)["errors"][0]["path"] == "reason"
    site.pilot.post(home + "/evaluations", {"method": "mean", "reason": "The weights are not credible"})
    report = site.pilot.get(home + "/report").decode().lower()
    assert all(words in report for words in ("the weights are not credible", "weighted mean", "arithmetic mean"))


def test_asking_for_more_output_is_no_change_of_the_rules(site):
    home = site.comparison("closed", method="dersimonian-laird")
    point = site.pilot.post(home + "/evaluations", {"bootstrap": 200, "leave_one_out": True})["points"][0]
    assert {"bootstrap", "bilateral", "sensitivity"} <= point.keys()
    assert site.pilot.get(home)["protocol_version"] == 1


def test_a_point_with_too_few_labs_is_named_and_can_be_abandoned(site):
    home = site.comparison("submitted", points=[{"name": "15 kg", "unit": "g"}, {"name": "5 kg", "unit": "g"}])
    site.alder.post(home + "/submissions", {"results": [result("-1.0625", "1.0"), result("0.0", "1.0", "5 kg")]})
    site.pilot.post(home + "/close")
    assert "5 kg" in site.pilot.post(home + "/evaluations", status=422)["detail"]
    evaluation = site.pilot.post(home + "/evaluations", {"abandoned_points": ["5 kg"], "reason": "One lab measured it"})
    assert [point["point"] for point in evaluation["points"]] == ["15 kg"]


def test_any_quantity_works_and_only_an_absolute_temperature_takes_the_offset(site):
    for sign, expected in (("value", "20.00"), ("error", "293.15")):
        home = site.comparison("open", points=[{"name": "Bath", "unit": "°C"}], sign=sign)
        stored = site.alder.post(home + "/submissions", {"results": [result("293.15", "0.10", "Bath", "K")]})[
            "results"
        ][0]
        assert (stored["value"], stored["U"]) == (expected, "0.10")


def test_the_pilots_checks_give_the_instability_unless_voided(site):
    home = site.comparison("evaluated")
    for day, value in (("2026-03-01", "0.0005"), ("2026-03-09", "0.0011"), ("2026-03-10", "0.011")):
        check = site.pilot.post(home + "/stability-checks", {"point": "15 kg", "on": day, "value": value, "unit": "kg"})
    site.pilot.post(f"{home}/stability-checks/{check['id']}/void", {"reason": "A slipped decimal point"})
    site.pilot.post(home + "/draft", status=409)
    assert site.pilot.post(home + "/evaluations")["points"][0]["u_e"] == pytest.approx(0.6 / (2 * math.sqrt(3)))


def test_drift_is_corrected_from_the_dates_that_labs_give(site):
    home = site.comparison("open", stability="drift")
    for lab, day in zip(site.labs, (1, 11, 21), strict=True):
        on, value = f"2026-03-{day:02}", f"{day / 10}"
        lab.post(home + "/submissions", submission(value, "0.10", measured_on=on))
        site.pilot.post(home + "/stability-checks", {"point": "15 kg", "on": on, "value": value, "u": "0.01"})
    site.pilot.post(home + "/close")
    assert scores(site.pilot.post(home + "/evaluations")) == pytest.approx([0, 0, 0], abs=1e-6)


def test_loops_are_joined_through_the_lab_they_share(site):
    home = site.comparison("open", loops=["North", "South"])
    site.alder.post(
        home + "/submissions", {"results": [result("1.0", "1.0", loop="North"), result("6.0", "1.0", loop="South")]}
    )
    site.birch.post(home + "/submissions", submission("1.0", "1.0", loop="North"))
    site.third.post(home + "/submissions", submission("6.0", "1.0", loop="South"))
    site.pilot.post(home + "/close")
    evaluation = site.pilot.post(home + "/evaluations")
    assert [float(loop["value"]) for loop in evaluation["points"][0]["loops"]] == pytest.approx([1, 6])
    assert scores(evaluation) == pytest.approx([0, 0, 0], abs=1e-6)


def test_likely_blunders_are_for_the_pilots_eyes(site):
    home = site.comparison("open")
    for lab, value in zip(site.labs, ("10.0", "10.1", "-10.0"), strict=True):
        lab.post(home + "/submissions", submission(value, "1.0"))
    for step in ("/close", "/evaluations", "/draft"):
        site.pilot.post(home + step)

    def private(caller):
        return [finding for finding in caller.get(home + "/outcome")["points"][0]["findings"] if finding.get("private")]

    assert private(site.pilot)
    assert private(site.reviewer) == private(site.alder) == []


def test_a_recheck_says_only_where_and_is_answered_by_confirming_or_revising(site):
    home = site.comparison("submitted")
    site.pilot.post(site.member(home, site.third) + "/rechecks", {"note": "You are 4.5 g high"}, 422)
    for lab in (site.third, site.alder):
        site.pilot.post(site.member(home, lab) + "/rechecks", {"points": ["15 kg"]})
    (asked,) = site.third.items(home + "/rechecks")
    assert asked.keys() == {"id", "lab", "points", "outcome", "created_at"}
    assert site.third.tasks() == ["recheck"]
    site.third.post(f"{home}/rechecks/{asked['id']}/confirmation")
    site.alder.post(home + "/submissions", submission("-1.0", "1.0"))
    assert [recheck["outcome"] for recheck in site.pilot.items(home + "/rechecks")] == ["confirmed", "revised"]


def test_after_closing_a_change_is_a_request_and_the_report_shows_old_new_and_reason(site):
    home = site.comparison("evaluated")
    change = {"reason": "We read the sign wrongly", "submission": submission("-0.8", "2.0")}
    request = site.third.post(home + "/change-requests", change)
    site.third.post(home + "/change-requests", change, 409)
    assert site.third.get(home + "/submissions")["total"] == 1
    site.pilot.post(home + "/draft", status=409)
    site.pilot.post(f"{home}/change-requests/{request['id']}/decision", {"outcome": "accepted"})
    site.pilot.post(f"{home}/change-requests/{request['id']}/decision", {"outcome": "accepted"}, 409)
    site.pilot.post(home + "/draft", status=409)
    assert site.pilot.post(home + "/evaluations")["points"][0]["results"][2]["value"] == "-0.8"
    site.pilot.post(home + "/draft")
    report = site.alder.get(home + "/report").decode().replace("−", "-")
    assert all(words in report for words in ("We read the sign wrongly", "4.0", "-0.8"))


def test_a_withdrawal_keeps_the_old_revision_and_leaves_the_evaluation(site):
    home = site.comparison("closed")
    request = site.third.post(home + "/change-requests", {"kind": "withdrawal", "reason": "Our standard was damaged"})
    site.pilot.post(f"{home}/change-requests/{request['id']}/decision", {"outcome": "returned"}, 422)
    site.pilot.post(f"{home}/change-requests/{request['id']}/decision", {"outcome": "accepted"})
    assert [bool(row["content"]) for row in site.third.items(home + "/submissions")] == [True, False]
    assert len(scores(site.pilot.post(home + "/evaluations"))) == 2
    assert site.pilot.get(home + "/progress")["counts"] == {"submitted": 2, "withdrawn": 1}


@pytest.mark.parametrize(
    ("fields", "label", "status"),
    [
        ({}, "Spare", 422),
        ({"artifacts": ["A", "B"]}, None, 422),
        ({"artifacts": ["A", "B"]}, "a", 422),
        ({"artifacts": ["A", "B"]}, "B", 201),
        ({"homogeneity": True}, "Item 7", 201),
    ],
)
def test_a_check_names_an_artifact_of_the_protocol(site, fields, label, status):
    check = {"point": "15 kg", "on": "2026-03-01", "value": "1", "artifact": label}
    site.pilot.post(site.comparison(**fields) + "/stability-checks", check, status)


def test_a_lab_hears_at_once_that_a_drift_correction_needs_its_date(site):
    home = site.comparison("open", stability="drift")
    for dated, codes in (({}, ["date-missing"]), ({"measured_on": "2026-03-05"}, [])):
        findings = site.alder.post(home + "/submissions", submission("1.0", "1.0", **dated))["findings"]
        assert [finding["code"] for finding in findings] == codes


def test_a_missing_reason_names_the_rule_in_the_readers_language(site):
    refusal = site.pilot.post(site.comparison("closed") + "/evaluations?lang=zh", {"method": "mean"}, 422)
    assert "参考值" in refusal["errors"][0]["message"]


@pytest.mark.parametrize("meanwhile", ["elsewhere", "a text", "a result"])
def test_others_write_while_an_evaluation_is_computed_and_it_is_never_stale(site, monkeypatch, meanwhile):
    home, other = site.comparison("closed", method="mean"), site.comparison("open")
    compute, runs = evaluations.compute, []
    writes = {
        "elsewhere": lambda: site.alder.post(other + "/submissions", submission("1.0", "1.0")),
        "a text": lambda: site.pilot.put(home + "/narrative", {"analysis": "No input of the evaluation"}),
        "a result": lambda: site.pilot.post(site.member(home, site.third) + "/set-aside", {"reason": "Wrong scale"}),
    }

    def interrupted(inputs):
        runs.append(inputs)
        if len(runs) == 1:
            with ThreadPoolExecutor(1) as pool:
                pool.submit(writes[meanwhile]).result()
        return compute(inputs)

    monkeypatch.setattr(evaluations, "compute", interrupted)
    reference = float(site.pilot.post(home + "/evaluations")["points"][0]["reference"]["value"])
    assert (len(runs), reference) == ((2, -1.0625) if meanwhile == "a result" else (1, 0.625))
