"""Computed figures follow the protocol, and stated ones stay the lab's. All figures are illustrative."""

import random

import pytest
from pytest import approx
from sqlalchemy import select

from comparison.evidence.verification import verify_bundle
from comparison.store.tables import Notification
from tests.comparison.evidence.test_verification import Bundle
from tests.support.browsing import Reader
from tests.support.sheets import gauge, sent

WHY = {"reason": "A slip in the protocol"}


def revise(site, home, **changes):
    protocol = site.pilot.get(home + "/protocol")["protocol"] | changes
    site.pilot.put(home + "/protocol", {"protocol": protocol, **WHY})


def verifies(site, home, tmp_path):
    (tmp_path / "evidence.zip").write_bytes(site.pilot.get(home + "/evidence"))
    return [str(each) for each in verify_bundle(tmp_path / "evidence.zip").differences] == []


def own(lab, home):
    (result,) = lab.items(home + "/submissions")[-1]["results"]
    return result, [finding["code"] for finding in result["findings"]]


def scored(site, home):
    return site.pilot.post(home + "/evaluations")["points"][0]["results"]


def test_equal_readings_are_scored_alike_whenever_they_were_sent(site, tmp_path):
    rng = random.Random(1)
    home = site.comparison("open", **gauge(1))
    for lab in site.labs:
        lab.post(home + "/submissions", sent())
        div, shift = rng.randint(1, 9) / 10, rng.randint(1, 50) / 100
        revise(site, home, **gauge(1, div=str(div), model=f"e = p - p0 + {shift}"))
    site.pilot.post(home + "/close")
    u = (0.02**2 + 0.04**2 + (div / 10) ** 2) ** 0.5
    assert [(float(x["value"]), x["u"]) for x in scored(site, home)] == [approx((0.03 + shift, u), rel=1e-5)] * 3
    assert verifies(site, home, tmp_path)


def test_the_lab_is_told_and_the_papers_print_what_was_scored(site, tmp_path):
    lab = site.add_user(site.alder.name, email="alder@example.org")
    home = site.comparison("open", **gauge(1))
    lab.post(home + "/submissions", sent())
    revise(site, home, **gauge(1, div="0.8"))  # U = 2·√(0.02² + 0.04² + 0.08²) = 0.183, for 0.12.
    with site.database.reading() as session:
        assert "recomputed" in session.scalars(select(Notification.kind)).all()
    for other in site.labs[1:]:
        other.post(home + "/submissions", sent())
    for step in ("/close", "/evaluations", "/draft", "/publish"):
        site.pilot.post(home + step)
    result, codes = own(lab, home)
    assert (float(result["U"]), codes[0]) == (approx(0.183303), "figures-recomputed")
    sent_id = lab.items(home + "/submissions")[0]["id"]
    assert "Computed again" in Reader(site, lab).text(f"{home}/submissions/{sent_id}")
    for paper in (f"/submissions/{sent_id}/document", "/report"):
        assert "today its budget gives 0.183" in lab.get(f"{home}{paper}?format=html&lang=en").decode()
    bundle = Bundle(site.pilot.get(home + "/evidence"), tmp_path / "evidence.zip")
    assert bundle.differences() == ""
    bundle.replace(b'"U":"0.183303"', b'"U":"0.12"', "evaluations")
    bundle.rehash()
    assert "U is 0.12, but should be 0.183303" in bundle.differences()


def test_stated_figures_stay_and_are_outdated_only_if_they_once_held(site):
    home = site.comparison("open", **gauge(1))
    for lab, value in zip(site.labs, ("0.03", "0.20", None), strict=True):
        lab.post(home + "/submissions", {"results": [sent()["results"][0] | {"value": value}]})
    revise(site, home, **gauge(1, model="e = p - p0 + 0.5"))
    site.pilot.post(home + "/close")
    assert [x["value"] for x in scored(site, home)] == ["0.03", "0.20", "0.53"]
    assert ["uncertainty-outdated" in own(lab, home)[1] for lab in site.labs] == [True, False, False]


def test_a_mended_data_plate_reaches_the_readings_sent_before(site):
    plate = {"name": "Scale", "unit": "g", "max": 15000, "e": 2}
    home = site.comparison("open", artifact=plate, points=[{"name": "5 kg", "unit": "g", "load": 5000}])
    budget = {"kind": "weighing", "unit": "g", "instrument": {"max": 15000, "e": 2}, "load": 5000, "weights": "5 kg M1"}
    budget["reading"] = {"indication": 5000, "added": 2}
    site.alder.post(home + "/submissions", {"results": [{"point": "5 kg", "budget": budget}]})
    assert float(own(site.alder, home)[0]["value"]) == -1
    revise(site, home, artifact=plate | {"e": 5})
    assert float(own(site.alder, home)[0]["value"]) == 0.5


@pytest.mark.parametrize("later", [False, True])
def test_an_audit_scores_by_the_sheet_of_the_day_of_its_notice(site, tmp_path, later):
    references = [{"point": "1 MPa", "value": "0.53", "U": "0.05"}]
    home = site.comparison("open", scheme="audit", references=references, **gauge(1))
    site.alder.post(home + "/submissions", sent())
    revise(site, home, sheet=gauge(1, model="e = p - p0 + 0.5")["sheet"])
    site.pilot.post(site.member(home, site.alder) + "/issue")
    if later:
        revise(site, home, sheet=gauge(1, model="e = p - p0 + 0.9")["sheet"])
    assert own(site.alder, home)[0]["value"] == "0.53"
    assert [each["outcome"] for each in site.alder.items(home + "/standings")] == ["passed"]
    assert verifies(site, home, tmp_path)


def test_an_audits_step_follows_the_corrected_sheet(site, tmp_path):
    """e = 0.3 with u = √(0.04² + (div/10)²), against 0 ± 0.02. The slip's floor of 4/√6 would have passed it."""
    references = [{"point": "1 MPa", "value": "0", "U": "0.02"}]
    home = site.comparison("open", scheme="audit", references=references, **gauge(1, div="4", step="div"))
    site.alder.post(home + "/submissions", sent({"Us": "0.08", "p": ["1.3", "1.3"]}))
    revise(site, home, sheet=gauge(1, div="0.04", step="div")["sheet"])
    site.pilot.post(site.member(home, site.alder) + "/issue", {"verdict_only": False})
    (result,) = site.alder.get(home + "/my-result")["results"]
    assert result["En"] == approx(0.15 / (0.04**2 + 0.004**2 + 0.01**2 + 0.04**2 / 6) ** 0.5, rel=1e-4)
    assert verifies(site, home, tmp_path)


@pytest.mark.parametrize("corrected", ["before the notice", "during the retest", "after the retest"])
def test_an_audits_retest_is_computed_by_the_corrected_sheet(site, tmp_path, corrected):
    references = [{"point": "1 MPa", "value": "0.53", "U": "0.05"}]
    home = site.comparison("open", scheme="audit", references=references, **gauge(1))
    alder = site.member(home, site.alder)

    def correct(moment):
        if moment != corrected:
            return
        revise(site, home, sheet=gauge(1, model="e = p - p0 + 0.5")["sheet"])
        if moment != "before the notice":
            refusal = site.pilot.post(alder + "/issue", {"verdict_only": False}, status=409)
            assert "Give the reason" in refusal["detail"]
            site.pilot.post(alder + "/issue", WHY)

    site.alder.post(home + "/submissions", sent({"Us": "0.08", "p": ["2.01", "2.05"]}))
    correct("before the notice")
    site.pilot.post(alder + "/issue")
    retest = site.pilot.post(alder + "/retests", {"reason": "A leak was sealed"})
    correct("during the retest")
    site.alder.post(f"{home}/retests/{retest['id']}/submissions", sent())
    correct("after the retest")
    mine = site.alder.get(home + "/my-result")
    assert (mine["outcome"], [(each["value"], each["retest"]) for each in mine["results"]]) == ("passed", [("0.53", 1)])
    assert verifies(site, home, tmp_path)
