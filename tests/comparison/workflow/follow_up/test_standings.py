"""A lab's standing in rounds and audits. All figures are illustrative.

The reference value is 0 with U = 0.75, so a result with U = 1 has En = x / 1.25.
"""

import json
from datetime import timedelta

import pytest
from sqlalchemy import text

from comparison.store.tables import now
from comparison.workflow import trail
from tests.comparison.evidence.test_verification import Bundle
from tests.support.audits import open_audit, submitted
from tests.support.browsing import Reader
from tests.support.site import result, submission

WHY = {"reason": "Its weights were recalibrated"}
GIVEN = {"reference": "0", "reference_U": "0.75"}
on_sqlite = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)


def finished(site, home):
    for step in ("close", "evaluations", "draft", "publish"):
        site.pilot.post(f"{home}/{step}", WHY if step == "draft" else None)
    return home


def a_round(site, **fields):
    """Lab Alder has passed, the third lab has failed with En = 3.2, and Lab Birch has sent nothing."""
    home = site.comparison("open", **GIVEN, **fields)
    submitted(site, home, site.alder, "0.5")
    submitted(site, home, site.third, "4.0")
    return finished(site, home)


def opened(site, home, lab, **more):
    return f"{home}/retests/{site.pilot.post(site.member(home, lab) + '/retests', WHY | more)['id']}"


def retested(site, home, lab, value, U="1.0", **more):
    return lab.post(opened(site, home, lab, **more) + "/submissions", submission(value, U))


def standing(caller, home, lab):
    return next(each for each in caller.items(home + "/standings") if each["lab"] == lab.name)


def paper(caller, path):
    return caller.get(f"{path}{'&' if '?' in path else '?'}format=html&lang=en").decode()


def bundle(site, home, tmp_path):
    return Bundle(site.pilot.get(home + "/evidence"), tmp_path / "b.zip")


def test_a_passed_retest_shows_everywhere_and_brings_a_notice_of_its_own(site, tmp_path):
    home, lab = a_round(site, number="C-7"), site.third
    outcomes = {each["lab"]: each["outcome"] for each in site.reviewer.items(home + "/standings")}
    assert outcomes == {"Lab Alder": "passed", "Lab Birch": "undecided", lab.name: "failed"}
    number, before = f"C-7-{lab.get(home)['code']}", paper(lab, home + "/notice")
    assert "take corrective action" in before and number in before
    retested(site, home, lab, "0.5")

    (own,) = lab.items(home + "/standings")
    assert (own["outcome"], own["after_retest"], own["remarks"]) == ("passed", True, ["after a retest"])
    after = paper(lab, home + "/notice")
    assert number + "-R1" in after and "corrective action" not in after
    history = f"/history/{lab.get('/me')['organisation']['id']}"
    (past,) = lab.items(history)
    assert (past["En"], past["retest"]["En"], past["outcome"]) == (pytest.approx(3.2), pytest.approx(0.4), "passed")
    for reader in (Reader(site, lab), Reader(site, site.pilot)):
        for page in (home, home + "/results"):
            assert "Retest 1" in reader.text(page) and "Meets the specified" in reader.text(page), page
        assert "0.40 Meets the specified requirements after a retest" in reader.text(history)
    assert [each["lab"] for each in site.alder.items(home + "/standings")] == ["Lab Alder"]
    assert all("retest" not in Reader(site, site.alder).text(home + page).lower() for page in ("", "/results"))
    with site.database.reading() as session:
        worst = text("SELECT worst_en, worst_u FROM standings WHERE current AND after_retest")
        assert tuple(session.execute(worst).one()) == (pytest.approx(0.4), 1.0)
    assert bundle(site, home, tmp_path).differences() == ""


@on_sqlite
@pytest.mark.parametrize("scheme", ["round", "audit"])
def test_the_newest_retest_counts_alike_in_a_round_and_an_audit(site, tmp_path, scheme):
    home, lab = a_round(site) if scheme == "round" else open_audit(site, references=[], **GIVEN), site.alder
    if scheme == "audit":
        site.pilot.post(submitted(site, home, lab, "0.5") + "/issue")
    retested(site, home, lab, "2.5", points=["15 kg"])
    assert standing(lab, home, lab)["outcome"] == "failed"
    if scheme == "audit":
        assert site.pilot.post(site.member(home, lab) + "/issue")["outcome"] == "unsatisfactory"
        assert standing(lab, home, lab)["results"][0]["En"] is None
    else:
        assert "Lab Alder" not in paper(site.pilot, home + "/passing-labs")
    assert [each["points"] for each in lab.items(home + "/corrective-actions")] == [["15 kg"]]

    retested(site, home, lab, "2.5", "10")
    found = standing(site.pilot, home, lab)
    assert (found["outcome"], found["enlarged"]) == (
        "passed",
        [{"point": "15 kg", "unit": "g", "before": 1, "after": 10}],
    )
    if scheme == "audit":
        site.pilot.post(site.member(home, lab) + "/issue")
    for path in ("/notice", *(["/passing-labs"] if scheme == "round" else [])):
        assert "U enlarged from 1.0 g to 10 g at 15 kg" in paper(lab if path == "/notice" else site.pilot, home + path)
    assert bundle(site, home, tmp_path).differences() == ""


@on_sqlite
def test_a_slightly_larger_u_is_named_only_if_the_pass_needs_it(site):
    home = a_round(site)
    # With U = 1.04, U(d) is 1.282. With the first U it is 1.25.
    for value, named in (("1.2", False), ("1.27", True)):
        assert retested(site, home, site.third, value, "1.04")["status"] == "satisfactory"
        assert bool(standing(site.pilot, home, site.third)["enlarged"]) == named


@on_sqlite
def test_a_retest_meets_the_requirements_of_a_first_result(site):
    home = a_round(site, points=[{"name": "15 kg", "unit": "g", "mpe": "2.5"}])
    inbox = opened(site, home, site.third) + "/submissions"
    for day in ("2020-01-01", str(now().date() + timedelta(days=9))):
        (error,) = site.third.post(inbox, submission("0.5", "1.0", measured_on=day), 422)["errors"]
        assert error["path"] == "measured_on"
    # Over ten times the MPE.
    site.third.post(inbox, submission("0.5", "800", measured_on=str(now().date() + timedelta(days=1))))
    assert standing(site.pilot, home, site.third)["outcome"] == "undecided"


@on_sqlite
def test_a_lab_with_no_first_result_is_retested_at_every_point(site):
    names = ["1 kg", "2 kg"]
    home = site.comparison("open", points=[{"name": name, "unit": "g"} for name in names], **GIVEN)
    site.alder.post(home + "/submissions", {"results": list(map(result, "00", "11", names))})
    site.third.post(home + "/submissions", {"results": [result("0", "1", "1 kg")]})
    finished(site, home)
    assert standing(site.pilot, home, site.third)["remarks"] == ["no result at 2 kg"]
    site.pilot.post(site.member(home, site.birch) + "/retests", WHY | {"points": ["1 kg"]}, 422)
    site.birch.post(opened(site, home, site.birch) + "/submissions", {"results": list(map(result, "00", "11", names))})
    assert standing(site.pilot, home, site.birch)["outcome"] == "passed"
    history = site.birch.items(f"/history/{site.birch.get('/me')['organisation']['id']}")
    assert [(each["En"], each["retest"]["En"]) for each in history] == [(None, 0), (None, 0)]
    assert "no verdict" not in paper(site.birch, home + "/notice")


@on_sqlite
def test_no_retest_is_scored_against_a_value_with_no_consensus(site):
    home = site.comparison("open", method="auto")
    for lab, value in zip(site.labs, ("0", "5", "10"), strict=True):
        submitted(site, home, lab, value)
    finished(site, home)
    (error,) = site.pilot.post(site.member(home, site.alder) + "/retests", WHY, 422)["errors"]
    assert error["path"] == "references"
    retested(site, home, site.alder, "0", references=[{"point": "15 kg", "value": "0", "U": "1"}])
    assert standing(site.pilot, home, site.alder)["outcome"] == "passed"


def test_an_amended_report_opens_by_saying_that_a_pass_came_by_a_retest(site):
    home = site.comparison("open", **GIVEN)
    for lab, value in zip(site.labs, ("0.5", "0.25", "4.0"), strict=True):
        submitted(site, home, lab, value)
    retested(site, finished(site, home), site.third, "1.0")
    site.pilot.post(home + "/amendments", WHY)
    opening, _rest = paper(site.alder, home + "/report").split("Rules of the comparison")
    assert "all meet the specified requirements. Of those that meet the requirements, 1 did so after a" in opening


def test_an_amendment_scores_the_retests_again_and_the_edition_before_keeps_its_outcome(site, tmp_path):
    home, lab = a_round(site), site.third
    retested(site, home, lab, "1.0")
    first = site.pilot.items(home + "/editions")[-1]["id"]
    site.pilot.post(home + "/evaluations", {"reference": "-0.5", **WHY})
    # No first verdict changes, but the retest's does.
    site.pilot.post(home + "/amendments", WHY, 409)
    site.pilot.post(home + "/draft-amendment", WHY)
    assert standing(lab, home, lab)["outcome"] == "passed"
    site.pilot.post(home + "/amendments", WHY)

    (retest,) = lab.items(home + "/retests")
    assert (retest["results"][0]["En"], retest["status"]) == (pytest.approx(1.2), "unsatisfactory")
    assert (retest["edition"], retest["scored_under"], standing(lab, home, lab)["outcome"]) == (1, 2, "failed")
    assert "the amended values score it" in paper(lab, home + "/notice")
    assert lab.name not in paper(site.pilot, home + "/passing-labs")
    assert lab.name in paper(site.pilot, f"{home}/passing-labs?edition={first}")
    assert bundle(site, home, tmp_path).differences() == ""


@on_sqlite
def test_verify_recomputes_each_standing_even_under_a_rewritten_chain(site, tmp_path):
    home = a_round(site)
    retested(site, home, site.third, "2.5")

    def forged(folder, action, key):
        forgery = bundle(site, home, tmp_path)
        events, name = forgery.events(), max(name for name in forgery.files if name.startswith(folder))
        forgery.replace(b'"outcome":"failed"', b'"outcome":"passed"', name)
        number = int(name[len(folder) : -5]) if folder == "standings/" else len(events)
        assert events[number - 1]["action"] == action
        events[number - 1]["detail"][key] = trail.digest(forgery.files[name])
        forgery.rehash(events)
        return forgery.differences()

    for place in (("standings/", "report-issued", "standings"), ("retests/", "retest-submitted", "sha256")):
        assert forged(*place).endswith("outcome is passed, but should be failed")


@on_sqlite
def test_a_withdrawn_draft_leaves_no_standing(site):
    home = site.comparison("draft")
    assert [each["final"] for each in site.alder.items(home + "/standings")] == [False]
    site.pilot.post(home + "/withdraw-draft", WHY)
    assert site.alder.items(home + "/standings") == site.pilot.items(home + "/standings") == []


@on_sqlite
def test_a_labs_own_date_moves_no_deadline(site):
    home = a_round(site)
    (action,) = site.third.items(home + "/corrective-actions")
    report = {"cause": "A weight", "measures": "Replaced", "due": "2099-12-31"}
    sent = site.third.put(f"{home}/corrective-actions/{action['id']}", report)
    assert (sent["due"], sent["complete_by"]) == (action["due"], "2099-12-31")
    site.pilot.put(f"{site.member(home, site.third)}/corrective-actions/{action['id']}", report, 409)


def test_the_pilot_enters_a_corrective_action_and_a_retest_that_came_on_paper(site, tmp_path):
    home, lab = a_round(site), site.third
    member, (action,) = site.member(home, lab), lab.items(home + "/corrective-actions")
    private = lab.post(home + "/attachments", files={"file": ("scrap.txt", b"private")})["id"]
    report = {"cause": "A weight from Lab Alder", "measures": "Replaced"}
    site.pilot.put(f"{member}/corrective-actions/{action['id']}", report | {"attachments": [private]}, 422)
    pilot, address = Reader(site, site.pilot), f"{home}/corrections/{action['id']}/labs/{action['lab_id']}"
    pilot.send(address, pilot.fields(home + "/corrections", address) | report, files={"file": ("scan.pdf", b"scan")})
    (entered,) = lab.items(home + "/corrective-actions")
    assert (entered["status"], entered["entered_by_pilot"], entered["cause"]) == (
        "submitted",
        True,
        "A weight from ***",
    )
    assert lab.get(f"{home}/attachments/{entered['attachments'][0]['id']}") == b"scan"

    inbox = opened(site, home, lab).removeprefix(home) + "/submissions"
    sent = {"results": [result("0.5", "1.0", budget=None)]}
    site.pilot.post(site.member(home, site.alder) + inbox, sent, 404)
    site.pilot.post(member + inbox, sent | {"attachments": [private]}, 422)
    assert site.pilot.post(member + inbox, sent)["entered_by_pilot"]
    assert "The pilot, for the laboratory" in paper(lab, home + "/notice")
    assert "private" not in json.dumps(list(bundle(site, home, tmp_path).files.values()), default=repr)
    assert bundle(site, home, tmp_path).differences() == ""


def test_an_amended_notice_has_its_own_number_where_the_protocol_has_none(site):
    home = site.comparison("final")
    number = "A1-" + site.third.get(home)["code"]
    assert number not in paper(site.third, home + "/notice")
    site.pilot.post(home + "/amendments", {"reason": "A misprint"})
    assert number in paper(site.third, home + "/notice")
