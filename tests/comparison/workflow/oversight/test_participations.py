"""The list of participations, and a reviewer's sight of progress. All names and figures are illustrative."""

import pytest

from tests.support.audits import open_audit, submitted
from tests.support.site import PILOT, REVIEWER, submission

# With U = 1.0 against this, En is the value over 1.25.
GIVEN = {"reference": "0", "reference_U": "0.75"}


def rows(caller, query=""):
    return {row["lab"]: row for row in caller.items("/participations" + query)}


def test_a_row_follows_its_lab_from_the_opening_to_its_retest(site):
    home = site.comparison(number="2026-A-01", measurand="Error", **GIVEN)
    assert (len(rows(site.pilot)), list(rows(site.third)), rows(site.reviewer)) == (3, ["丙计量所"], {})
    site.pilot.post(home + "/open")
    for lab, value in ((site.alder, "0.5"), (site.third, "2.5")):
        lab.post(home + "/submissions", submission(value, "1.0"))
    site.pilot.post(home + "/close")
    site.pilot.post(home + "/evaluations")
    seen = [(row["status"], row["outcome"], row["En"], row["U"]) for row in rows(site.reviewer).values()]
    assert seen == [("submitted", None, None, None), ("missing", None, None, None), ("submitted", None, None, None)]

    site.pilot.post(home + "/draft", {"reason": "Lab Birch sent nothing"})
    row = rows(site.reviewer)["丙计量所"]
    assert (row["outcome"], row["final"], row["En"], row["U"], row["unit"]) == ("failed", False, 2.0, 1.0, "g")
    assert (row["number"], row["item"], row["pilot"]) == ("2026-A-01", "Price scale · Error", PILOT)
    site.pilot.post(home + "/withdraw-draft", {"reason": "A slip"})
    assert rows(site.third)["丙计量所"]["outcome"] is rows(site.reviewer)["丙计量所"]["En"] is None

    site.pilot.post(home + "/draft", {"reason": "Lab Birch sent nothing"})
    site.pilot.post(home + "/publish")
    retest = site.pilot.post(site.member(home, site.third) + "/retests", {"reason": "New weights"})
    row, due = rows(site.third)["丙计量所"], site.third.items(home + "/corrective-actions")[0]["due"]
    assert (row["final"], row["retest"]) == (True, {"number": 1, "status": "open"})
    assert row["corrective_action"] == {"status": "open", "due": due, "overdue": False}
    site.third.post(f"{home}/retests/{retest['id']}/submissions", submission("0.25", "1.0"))
    row = rows(site.reviewer)["丙计量所"]
    assert (row["outcome"], row["En"], row["remarks"]) == ("passed", pytest.approx(0.2), ["after a retest"])
    assert list(rows(site.alder)) == ["Lab Alder"]


def test_an_audits_reviewer_gets_a_lab_from_its_notice_on_and_no_one_gets_a_withheld_en(site):
    home = open_audit(site)
    alder = submitted(site, home, site.alder, "2.75")
    submitted(site, home, site.birch, "0.25")
    assert rows(site.reviewer) == {}
    site.pilot.post(alder + "/issue", {"verdict_only": True})
    for caller in (site.reviewer, site.alder):
        (row,) = rows(caller).values()
        assert (row["lab"], row["outcome"], row["final"], row["En"]) == ("Lab Alder", "failed", True, None)
        assert row["issued_on"] and row["corrective_action"]["status"] == "open"


def test_the_list_is_filtered_and_paged_and_keeps_invented_comparisons_apart(site):
    real, invented = site.comparison("final"), site.comparison("final", illustrative=True)
    assert {row["comparison_id"] for row in site.pilot.items("/participations")} == {real.rpartition("/")[2]}
    second = site.pilot.get("/participations?illustrative=true&offset=2&limit=2")
    assert (second["total"], [row["illustrative"] for row in second["items"]]) == (6, [True, False])
    birch = site.birch.get("/me")["organisation"]["id"]
    query = f"?illustrative=true&organisation_id={birch}&comparison_id={invented.rpartition('/')[2]}"
    assert (list(rows(site.pilot, query)), rows(site.alder, query)) == (["Lab Birch"], {})


def test_a_colleague_outside_the_team_and_a_removed_reviewer_get_no_row(site):
    home, colleague = site.comparison("final"), site.add_user(PILOT)
    assert rows(colleague) and rows(site.reviewer)
    site.pilot.put(home + "/team", {"team": [site.pilot.login]})
    site.pilot.delete(site.member(home, site.reviewer))
    for caller in (colleague, site.reviewer):
        assert [caller.items(path) for path in ("/participations", "/projects", "/follow-up")] == [[], [], []]


def test_a_reviewer_follows_progress_with_no_code_and_no_ones_words(site):
    home = site.comparison("open", deadline="2020-01-01T17:00")
    site.alder.post(home + "/handovers", {"action": "received", "condition": "damaged", "note": "Reads 3.75 g high"})
    site.alder.post(home + "/submissions", submission("0.5", "1.0"))
    seen = site.reviewer.get(home + "/progress")
    assert (seen["counts"], seen["artifact"]["lab"], seen["damage"]) == ({"late": 1, "overdue": 2}, "Lab Alder", [])
    assert {lab["code"] for lab in seen["labs"]["items"]} == {None}
    assert site.pilot.get(home + "/progress")["damage"]


def test_the_organising_body_is_a_reviewer_only_when_the_pilot_says_so(site):
    named = site.comparison(organiser=REVIEWER, reviewers=[])
    site.reviewer.get(named, status=404)
    for reviewers in ([], [REVIEWER]):
        chosen = site.comparison(organiser=REVIEWER, organiser_reviews=True, reviewers=reviewers)
        assert site.reviewer.get(chosen)["role"] == "reviewer"
    definition = site.pilot.get(named + "/template") | {"organiser_reviews": True}
    for name in ("", "Nobody", "Lab Alder"):
        refusal = site.pilot.post("/comparisons", definition | {"organiser": name}, status=422)
        assert [error["path"] for error in refusal["errors"]] == ["organiser"]
