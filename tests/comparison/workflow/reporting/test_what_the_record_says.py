"""The report and the labs are told what happened, and no lab is told of another."""

from datetime import timedelta

import pytest
from sqlalchemy import select, update

from comparison.evidence.verification import verify_bundle
from comparison.store.tables import Notification, Review, now
from tests.support.browsing import Reader
from tests.support.site import RESULTS, submission

WHY = {"reason": "Lab Birch and LAB  ALDER told us"}
RETURNED = {"outcome": "returned", "reasons": "Ask lab birch, not Lab Alder"}
TURNED = {"reference": "4.0", "reference_U": "0.5", "reason": "A certificate arrived"}
NOTHING_CHANGED = "No reported value or uncertainty was changed"


def steps(site, home, *names):
    for name in names:
        site.pilot.post(f"{home}/{name}")


def report(reader, home, query=""):
    return reader.get(f"{home}/report?lang=en{query}").decode()


def paper(value):
    return {"results": [{"point": "15 kg", "value": value, "U": "1.0", "k": 2}]}


def with_typing(site, value):
    """A closed round in which the pilot typed in the third lab's result."""
    home = site.comparison("open")
    for lab in site.labs[:2]:
        lab.post(home + "/submissions", submission(*RESULTS[lab.name]))
    site.pilot.post(site.member(home, site.third) + "/submissions", paper(value))
    steps(site, home, "close")
    return home


def test_answers_and_decisions_name_no_other_lab(site):
    home = site.comparison("closed", reference="4.0", reference_U="0.5")
    asked = site.alder.post(home + "/change-requests", {"reason": "A slip", "submission": submission("0", "1")})
    site.pilot.post(f"{home}/change-requests/{asked['id']}/decision", RETURNED)
    steps(site, home, "evaluations", "draft")
    comment = site.alder.post(home + "/comments", {"text": "Who else?"})
    site.pilot.post(f"{home}/comments/{comment['id']}/answer", {"text": RETURNED["reasons"]})
    steps(site, home, "publish")
    appeal = site.alder.post(home + "/appeals", {"text": "We were right"})
    site.reviewer.post(f"{home}/appeals/{appeal['id']}/answer", {"text": RETURNED["reasons"]})
    action = f"{home}/corrective-actions/{site.alder.items(home + '/corrective-actions')[0]['id']}"
    site.alder.put(action, {"cause": "A weight", "measures": "Replaced"})
    site.reviewer.post(action + "/decision", RETURNED)
    for path in ("/change-requests", "/comments", "/appeals", "/corrective-actions"):
        assert "Ask ***, not Lab Alder" in str(site.alder.items(home + path)), path
        assert RETURNED["reasons"] in str(site.reviewer.items(home + path)), path
    assert "birch" not in str(site.alder.put(action, {"cause": "A weight", "measures": "Replaced again"}))


def test_every_change_since_the_first_closing_is_listed(site):
    home = with_typing(site, "8.8")
    third = site.member(home, site.third)
    site.pilot.post(third + "/changes", {"reason": "Misread", "submission": paper("7.7")})
    site.pilot.post(home + "/reopen", WHY)
    site.pilot.post(third + "/submissions", paper("-1.3"))
    for value in ("-6.6", "-1.1"):
        site.birch.post(home + "/submissions", submission(value, "1.0"))
    steps(site, home, "close", "evaluations", "draft")
    for reader in (site.reviewer, site.alder):
        text = report(reader, home)
        assert [text.count(f"({value} ±") for value in ("8.8", "7.7", "−6.6")] == [1, 2, 2]
        assert "Misread (typed in by the pilot)" in text
        assert "while the comparison was reopened" in text
        assert NOTHING_CHANGED not in text


def test_a_lab_that_the_reopening_let_in_is_not_pointed_out_to_the_others(site):
    home = site.comparison("open")
    for lab in site.labs[:2]:
        lab.post(home + "/submissions", submission(*RESULTS[lab.name]))
    steps(site, home, "close")
    site.pilot.post(home + "/reopen", WHY)
    site.third.post(home + "/submissions", submission("-1.0", "1.0"))
    steps(site, home, "close", "evaluations", "draft")
    listed = [
        "Submitted without a request" in report(reader, home) for reader in (site.reviewer, site.third, site.alder)
    ]
    assert listed == [True, True, False]


def test_the_pilots_slip_is_mended_after_the_final_report_by_an_amendment(site, tmp_path):
    home, pilot = with_typing(site, "-10.6"), Reader(site, site.pilot)
    steps(site, home, "evaluations", "draft", "publish")
    first, outcome = site.pilot.items(home + "/editions")[-1]["id"], site.alder.get(home + "/outcome")["points"]
    mended = {"reason": "The appeal was upheld", "submission": paper("-1.06")}
    site.pilot.post(site.member(home, site.alder) + "/changes", mended, 409)
    assert "Correct a result that you typed in" in pilot.text(home)
    assert "−10.6" in pilot.get(site.member(home, site.third).replace("/members", "/entry/labs")).text.replace("-", "−")
    site.pilot.post(site.member(home, site.third) + "/changes", mended)
    assert "evaluate" in site.pilot.tasks()
    steps(site, home, "evaluations")
    assert site.alder.get(home + "/outcome")["points"] == outcome
    site.pilot.post(home + "/amendments", WHY, 409)
    for step in ("/draft-amendment", "/amendments"):
        site.pilot.post(home + step, WHY)
    assert {lab["verdict"] for lab in site.alder.get(home + "/outcome")["labs"]} == {"satisfactory"}
    assert [each["status"] for each in site.third.items(home + "/corrective-actions")] == ["cancelled"]
    assert "The appeal was upheld" in report(site.alder, home)
    assert NOTHING_CHANGED in report(site.alder, home, f"&edition={first}")
    (tmp_path / "evidence.zip").write_bytes(site.pilot.get(home + "/evidence"))
    assert verify_bundle(tmp_path / "evidence.zip").differences == []


def test_a_reviewer_is_asked_about_the_draft_of_an_amendment_and_can_stop_it(site):
    home = site.comparison("final")
    site.reviewer.post(home + "/reviews", {"outcome": "accepted"})
    site.pilot.post(home + "/evaluations", TURNED)
    site.pilot.post(home + "/draft-amendment", WHY)
    draft = site.reviewer.items(home + "/editions")[-1]
    assert (draft["amends"], site.reviewer.tasks()) == (1, ["review"])
    assert f"/reviews?edition={draft['id']}" in Reader(site, site.reviewer).get(home + "/report").text
    assert site.reviewer.post(home + "/reviews", RETURNED)["edition_id"] == draft["id"]
    assert "revise-report" in site.pilot.tasks()
    site.pilot.post(home + "/amendments", WHY, 409)
    site.pilot.post(home + "/draft-amendment", WHY)
    site.reviewer.post(home + "/reviews", {"outcome": "accepted"})
    site.pilot.post(home + "/amendments", WHY)
    assert site.reviewer.tasks() == []


def test_a_return_counts_though_the_clock_was_set_back(site):
    home = site.comparison("draft")
    site.reviewer.post(home + "/reviews", {"outcome": "accepted"})
    returned = site.reviewer.post(home + "/reviews", RETURNED)
    with site.database.writing() as session:
        session.execute(update(Review).filter_by(id=returned["id"]).values(created_at=now() - timedelta(minutes=1)))
    site.pilot.post(home + "/publish", status=409)
    assert [review["outcome"] for review in site.pilot.items(home + "/reviews")] == ["accepted", "returned"]
    assert "revise-report" in site.pilot.tasks()


@pytest.mark.parametrize("phase", ["draft", "final"])
def test_an_evaluation_that_is_not_issued_changes_nothing_that_participants_read(site, phase):
    home, alder = site.comparison(phase), Reader(site, site.alder)

    def read():
        answers = [
            site.alder.get(home + path) for path in ("", "/protocol", "/protocol/versions", "/protocol/document")
        ]
        return (
            answers,
            site.alder.items("/comparisons"),
            [alder.text(home + page) for page in ("", "/protocol", "/results")],
        )

    before = read()
    site.pilot.post(home + "/evaluations", {"method": "median", "reason": "To see"})
    assert read() == before
    site.alder.get(home + "/protocol?version=2", status=404)
    assert site.pilot.get(home + "/protocol")["protocol"]["method"] == "median"


def test_labs_are_told_why(site):
    lab = site.add_user("Lab Alder", email="alder@example.org")
    home = site.comparison("closed")

    def told(reader):
        current = [each for each in reader.items(home + "/announcements") if each["current"]]
        return [(each["kind"], each["reason"]) for each in current]

    site.pilot.post(home + "/reopen", WHY)
    assert told(lab) == [("reopened", "")]
    steps(site, home, "close")
    site.pilot.post(site.member(home, lab) + "/set-aside", WHY)
    assert (told(lab), told(site.third)) == ([("result-set-aside", "*** and LAB  ALDER told us")], [])
    site.pilot.post(site.member(home, lab) + "/restore", WHY)
    steps(site, home, "evaluations", "draft")
    site.pilot.post(home + "/withdraw-draft", WHY)
    assert told(site.third) == [("draft-withdrawn", "*** and *** told us")]
    site.pilot.post(home + "/cancel", WHY)
    assert told(site.reviewer) == [("cancelled", "*** and *** told us")]
    assert "*** and *** told us" in Reader(site, site.third).text(home)
    with site.database.reading() as session:
        kinds = list(session.scalars(select(Notification.kind)))
    assert (kinds.count("open"), kinds.count("reopened"), kinds.count("set-aside")) == (1, 1, 1)
