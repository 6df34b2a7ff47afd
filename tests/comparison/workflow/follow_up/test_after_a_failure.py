"""What follows a final report: corrective actions with no reviewer, amendments and appeals."""

import pytest

from comparison.evidence.verification import verify_bundle
from tests.support.browsing import Reader
from tests.support.site import PILOT, RESULTS, submission

ACCEPT = {"outcome": "accepted"}
PLAN = {"cause": "A worn weight", "measures": "New weights"}
WHY = {"reason": "Lab Birch is the reference"}
REPORT = "/report?format=html&lang=en"
# Against 4.0 with U = 0.5, the two labs at -1.0625 with U = 1.0 fail (En = -4.5), and the third passes (En = 0).
TURNED = {"reference": "4.0", "reference_U": "0.5", "reason": "A certificate arrived"}


@pytest.fixture
def verified(site, tmp_path):
    def verify(home, evidence_hash=None):
        (tmp_path / "evidence.zip").write_bytes(site.pilot.get(home + "/evidence"))
        outcome = verify_bundle(tmp_path / "evidence.zip", evidence_hash=evidence_hash)
        return [each.text() for each in outcome.differences], [each.text() for each in outcome.notes]

    return verify


def failing(caller, home):
    return [lab["verdict"] for lab in caller.get(home + "/outcome")["labs"]].count("unsatisfactory")


def reported_action(lab, home):
    action = f"{home}/corrective-actions/{lab.items(home + '/corrective-actions')[0]['id']}"
    lab.put(action, PLAN)
    return action + "/decision"


def test_the_pilot_decides_a_corrective_action_only_with_no_reviewer(site):
    home = site.comparison("final")
    decision = reported_action(site.third, home)
    site.pilot.post(decision, ACCEPT, 403)
    assert "decide-correction" not in site.pilot.tasks()
    site.pilot.delete(site.member(home, site.reviewer))
    assert "decide-correction" in site.pilot.tasks()
    assert "Accept the corrective action" in Reader(site, site.pilot).text(home + "/corrections")
    assert site.pilot.post(decision, ACCEPT)["status"] == "accepted"


def test_a_measured_pilot_does_not_decide_its_own_case(site):
    home = site.comparison("open", participants=[*RESULTS, PILOT], reviewers=[], reference="0", reference_U="0.5")
    for lab in (site.pilot, site.alder):
        lab.post(home + "/submissions", submission("9.0", "1.0"))
    for step in ("close", "evaluations", "draft", "publish"):
        site.pilot.post(f"{home}/{step}")
    own = next(each for each in site.pilot.items(home + "/corrective-actions") if each["lab"] == PILOT)
    site.pilot.put(f"{home}/corrective-actions/{own['id']}", PLAN)
    assert "Name a reviewer" in str(site.pilot.post(f"{home}/corrective-actions/{own['id']}/decision", ACCEPT, 409))
    appeal = site.pilot.post(home + "/appeals", {"text": "We were right"})
    site.pilot.post(f"{home}/appeals/{appeal['id']}/answer", {"text": "So we were"}, 409)


def test_an_amendment_that_changes_a_verdict_goes_through_a_draft(site, verified):
    home, pilot = site.comparison("final"), Reader(site, site.pilot)
    site.alder.post(home + "/comments", {"text": "Too late"}, 409)
    site.pilot.post(home + "/evaluations", TURNED)
    assert "changes a verdict" in pilot.post(home + "/report/amend", WHY).text
    assert pilot.read(home + "/report").xpath("//button[.='Publish an amended report']/@disabled")
    pilot.send(home + "/report/draft-amendment", WHY)

    assert failing(site.alder, home) == 1
    assert site.alder.items(home + "/corrective-actions") == []
    assert "read-draft" in site.alder.tasks()
    draft = next(each for each in site.alder.items(home + "/editions") if each["amends"] == 1)
    text = site.alder.get(f"{home}{REPORT}&edition={draft['id']}").decode()
    assert "draft of an amendment" in text
    assert "is the reference" in text
    assert "Lab Birch" not in text
    assert "draft of an amendment" not in site.alder.get(home + REPORT).decode()

    comment = site.alder.post(home + "/comments", {"text": "Which certificate?"})
    assert comment["version"] == draft["version"] == 2
    assert "Answer each comment" in pilot.post(home + "/report/amend", WHY).text
    site.pilot.post(f"{home}/comments/{comment['id']}/answer", {"text": "No. 7"})
    pilot.send(home + "/report/amend", WHY)
    assert failing(site.alder, home) == 2
    assert [each["status"] for each in site.alder.items(home + "/corrective-actions")] == ["open"]
    site.alder.post(home + "/comments", {"text": "Too late"}, 409)
    assert verified(home)[0] == []


def test_an_amendment_of_the_text_needs_no_draft(site):
    home = site.comparison("final")
    Reader(site, site.pilot).send(home + "/report/amend", WHY | {"advice": "Level the scale"})
    assert "Level the scale" in site.alder.get(home + REPORT).decode()


def test_the_draft_of_an_amendment_can_be_given_up(site, verified):
    home = site.comparison("final")
    site.pilot.post(home + "/withdraw-amendment", WHY, 409)
    site.pilot.post(home + "/evaluations", TURNED)
    site.pilot.post(home + "/draft-amendment", WHY)
    draft = next(each for each in site.alder.items(home + "/editions") if each["amends"])
    site.pilot.post(home + "/withdraw-amendment", WHY)
    site.alder.get(f"{home}{REPORT}&edition={draft['id']}", None, 404)
    assert failing(site.alder, home) == 1
    assert "amend" not in site.pilot.tasks()
    assert "changes a verdict" in Reader(site, site.pilot).post(home + "/report/amend", WHY).text
    faults, notes = verified(home, draft["evidence_hash"])
    assert faults == []
    assert "the draft was withdrawn" in notes[1]


@pytest.mark.parametrize("reviewed", [True, False])
def test_an_appeal_is_answered_by_the_reviewer_or_else_the_pilot(site, verified, reviewed):
    home = site.comparison("final", **({} if reviewed else {"reviewers": []}))
    Reader(site, site.third).send(home + "/appeals", {"text": "The pan was bent"})
    [appeal] = site.third.items(home + "/appeals")
    assert site.alder.items(home + "/appeals") == site.third.items(home + "/comments") == []
    answer, judge = f"{home}/appeals/{appeal['id']}/answer", site.reviewer if reviewed else site.pilot
    assert ("answer-appeal" in site.pilot.tasks()) != reviewed
    assert "answer-appeal" in judge.tasks()
    if reviewed:
        site.pilot.post(answer, {"text": "No"}, 403)
    assert judge.post(answer, {"text": "It was not"})["answered_by"] == judge.name
    judge.post(answer, {"text": "Again"}, 409)
    assert "It was not" in Reader(site, site.third).text(home + "/report")

    site.pilot.post(home + "/amendments", WHY)
    report = site.alder.get(home + REPORT).decode()
    assert "An appeal was answered" in report
    assert "The pan was bent" not in report
    assert verified(home)[0] == []


def test_a_hash_names_its_edition_and_the_later_ones(site, verified):
    home = site.comparison("final")
    site.pilot.post(home + "/amendments", WHY)
    draft, first, second = (each["evidence_hash"] for each in site.pilot.items(home + "/editions"))

    def said(evidence_hash):
        faults, notes = verified(home, evidence_hash)
        assert faults == []
        return [note.partition(" of 20")[0] for note in notes]

    later = ["Note: issued later: the final report, version 1,", "Note: issued later: the final report, version 2,"]
    assert said(draft) == ["The hash is that of draft 1", *later]
    assert said(first.upper()) == ["The hash is that of the final report, version 1,", later[1]]
    assert said(second) == ["The hash is that of the final report, version 2,", "This bundle holds no later edition."]
    [fault] = verified(home, site.pilot.items(home + "/audit")[0]["hash"])[0]
    assert "not of an issued report" in fault
