"""`GET /my-result` tells a lab what it may know, when it may."""

from decimal import Decimal

import pytest

from tests.support.audits import open_audit
from tests.support.sheets import gauge
from tests.support.site import submission

SCORES = ("reference", "reference_U", "deviation", "deviation_U", "En", "verdict")


def test_scores_come_with_the_draft_and_go_when_it_is_withdrawn(site):
    home = site.comparison("evaluated")

    def mine():
        answer = site.third.get(home + "/my-result")
        return answer, answer["results"][0]

    answer, result = mine()
    assert (answer["outcome"], result["value"], [result[key] for key in SCORES]) == (None, "4.0", [None] * 6)
    site.pilot.post(home + "/draft")
    answer, result = mine()
    assert (answer["outcome"], answer["final"], result["verdict"]) == ("failed", False, "unsatisfactory")
    (point,) = site.pilot.get(home + "/outcome")["points"]
    (own,) = [each for each in point["results"] if each["lab"] == site.third.name]
    assert (result["reference"], result["En"]) == (point["reference"]["value"], own["En"])
    assert "1.0625" not in str(answer | {"results": [result | {"reference": None}]})
    site.pilot.post(home + "/withdraw-draft", {"reason": "A wrong title"})
    answer, result = mine()
    assert (answer["outcome"], [result[key] for key in SCORES]) == (None, [None] * 6)


def test_a_lab_with_no_result_has_an_empty_one(site):
    answer = site.alder.get(site.comparison("open") + "/my-result")
    assert (answer["outcome"], answer["results"], answer["receipts"]) == (None, [], [])


@pytest.mark.parametrize(("verdict_only", "figures"), [(True, (None, None)), (False, ("0.25", 2.0))])
def test_an_audit_tells_what_its_notice_does(site, verdict_only, figures):
    home = open_audit(site)
    site.alder.post(home + "/submissions", submission("2.75", "1.0"))
    assert site.alder.get(home + "/my-result")["results"][0]["verdict"] is None
    site.pilot.post(site.member(home, site.alder) + "/issue", {"verdict_only": verdict_only})
    answer = site.alder.get(home + "/my-result")
    (result,) = answer["results"]
    assert (answer["outcome"], answer["final"], result["verdict"]) == ("failed", True, "unsatisfactory")
    # En = 2.5 / √(1 + 0.75²)
    assert (result["reference"], result["En"]) == pytest.approx(figures)
    assert (result["deviation"] is None) == verdict_only


def test_a_retest_has_its_form_takes_a_record_and_then_counts(site):
    def record(**errors):
        means = {name[1]: int(name[1]) + Decimal(error) for name, error in errors.items()}
        spread = Decimal("0.02")
        points = [{"point": f"{n} MPa", "values": {"p": [str(x - spread), str(x + spread)]}} for n, x in means.items()]
        return {"record": {"values": {"Us": "0.08"}, "points": points}}

    home = site.comparison("open", **gauge(), reference="0", reference_U="0.05", illustrative=True)
    for lab in site.labs:
        lab.post(home + "/submissions", record(p1=0, p2=1 if lab is site.alder else 0))
    for step in ("close", "evaluations", "draft", "publish"):
        site.pilot.post(f"{home}/{step}")
    retest = site.pilot.post(site.member(home, site.alder) + "/retests", {"reason": "A new standard"})["id"]
    assert site.alder.get(home + "/my-result")["open_retest"] == retest
    site.birch.get(f"{home}/retests/{retest}/form", status=404)
    example = site.alder.get(f"{home}/retests/{retest}/form")["example"]
    assert [each["point"] for each in example["record"]["points"]] == ["2 MPa"]
    site.alder.post(f"{home}/retests/{retest}/submissions/check", example)
    for _retry in range(2):
        site.alder.post(f"{home}/retests/{retest}/submissions", record(p2="0.065"))
    answer = site.alder.get(home + "/my-result")
    assert (answer["outcome"], answer["after_retest"], answer["open_retest"]) == ("passed", True, None)
    # En = 0.065 / √(0.12² + 0.05²)
    assert [(x["retest"], x["En"]) for x in answer["results"]] == [(None, 0), (1, pytest.approx(0.5))]
    assert answer["receipts"][1]["submission"] == retest


def test_a_retyped_result_counts_from_its_amendment(site):
    home = site.comparison("open")
    for lab in (site.alder, site.birch):
        lab.post(home + "/submissions", submission("0.1", "1.0"))
    third = site.member(home, site.third)
    site.pilot.post(third + "/submissions", submission("7", "1.0"))
    for step in ("/close", "/evaluations", "/draft", "/publish"):
        site.pilot.post(home + step)

    def mine():
        (result,) = site.third.get(home + "/my-result")["results"]
        return result["value"], result["verdict"]

    why = {"reason": "A slip in typing"}
    site.pilot.post(third + "/changes", {**why, "submission": submission("0.7", "1.0")})
    site.pilot.post(home + "/evaluations")
    site.pilot.post(home + "/draft-amendment", why)
    assert mine() == ("7", "unsatisfactory")
    site.pilot.post(home + "/amendments", why)
    assert mine() == ("0.7", "satisfactory")


@pytest.mark.parametrize(("value", "U", "outcome"), [("-50", "99", "passed"), ("-500", "800", "undecided")])
def test_a_retest_in_kg_for_g_does_not_pass(site, value, U, outcome):
    """The other labs' median U is 1.0 g, and the point has no MPE."""
    home = site.comparison("final")
    retest = site.pilot.post(site.member(home, site.third) + "/retests", {"reason": "New weights"})
    site.third.post(f"{home}/retests/{retest['id']}/submissions", submission(value, U))
    assert site.third.get(home + "/my-result")["outcome"] == outcome
