import pytest

from tests.support.leaky import LeakyWorld, secrets_in
from tests.support.site import PILOT, RESULTS, result, submission


def test_each_comment_is_answered_before_publishing(site):
    home = site.comparison("draft")
    comment = site.third.post(home + "/comments", {"text": "Was the scale level?"})
    site.pilot.post(home + "/publish", status=409)
    site.pilot.post(f"{home}/comments/{comment['id']}/answer", {"text": "Yes."})
    assert site.pilot.post(home + "/publish")["phase"] == "final"
    assert site.third.items(home + "/comments")[0]["answer"] == "Yes."


def test_a_new_evaluation_or_a_returned_review_calls_for_a_new_draft(site):
    home = site.comparison("draft")
    seen = site.alder.get(home + "/outcome")
    site.pilot.post(home + "/evaluations", {"method": "median", "reason": "A comment"})
    assert site.alder.get(home + "/outcome")["points"] == seen["points"]
    site.pilot.post(home + "/publish", status=409)
    site.pilot.post(home + "/redraft")
    site.reviewer.post(home + "/reviews", {"outcome": "returned", "reasons": "Explain the method"})
    assert "revise-report" in site.pilot.tasks()
    site.pilot.post(home + "/publish", status=409)
    site.pilot.post(home + "/redraft")
    site.pilot.post(home + "/publish")
    assert [(row["final"], row["version"]) for row in site.alder.items(home + "/editions")] == [
        (False, 1),
        (False, 2),
        (False, 3),
        (True, 1),
    ]


def test_an_amendment_stands_beside_the_final_report_which_downloads_the_same(site):
    home = site.comparison("final")
    first, edition = site.reviewer.get(home + "/report"), site.pilot.items(home + "/editions")[-1]
    site.pilot.put(home + "/narrative", {"advice": "Recalibrate the weights."})
    assert b"Recalibrate" in site.pilot.get(home + "/report?preview=true")
    site.reviewer.get(home + "/report?preview=true", status=403)
    assert site.reviewer.get(home + "/report") == first
    site.pilot.post(home + "/amendments", {"reason": "The advice was left out"})
    assert all(words in site.reviewer.get(home + "/report") for words in (b"Recalibrate", b"The advice was left out"))
    assert site.reviewer.get(f"{home}/report?edition={edition['id']}") == first
    assert b"Recalibrate" not in site.alder.get(f"{home}/report?edition={edition['id']}")


@pytest.mark.parametrize(("disclosure", "named"), [("codes", False), ("names", True)])
def test_the_protocol_says_whether_the_final_report_names_labs(site, disclosure, named):
    home = site.comparison("draft", disclosure=disclosure)
    labs = [row["lab"] for row in site.alder.get(home + "/outcome")["points"][0]["results"]]
    assert labs == sorted(labs)
    assert site.alder.get(home)["code"] in labs
    draft = site.alder.items(home + "/editions")[0]["id"]
    site.pilot.post(home + "/publish")
    for path in ("/outcome", "/report", "/report?format=docx", "/report?format=xlsx"):
        assert ("name" in secrets_in(site.alder.request("GET", home + path).content)) == named
    assert b"Birch" not in site.alder.get(f"{home}/report?edition={draft}")


def test_a_name_in_the_pilots_text_becomes_its_code(site):
    home = site.comparison("evaluated")
    text = "只有丙计量所En偏高, unlike lab  birch and Lab Birchwood."
    site.pilot.put(home + "/narrative", {"analysis": text})
    site.pilot.post(home + "/evaluations", {"exclusions": [{"lab": site.third.name, "reason": text}]})
    site.pilot.post(home + "/draft")
    third, birch = (lab.get(home)["code"] for lab in (site.third, site.birch))
    report = site.alder.get(home + "/report").decode()
    assert f"只有{third}En偏高, unlike {birch} and Lab Birchwood." in report
    assert "丙计量所" not in report


def test_the_reason_for_a_correlation_does_not_tell_which_codes_share_a_standard(site):
    home = site.comparison("closed")
    correlations = [{"labs": ["Lab Birch", "丙计量所"], "r": "0.3"}]
    site.pilot.post(home + "/evaluations", {"correlations": correlations, "reason": "丙计量所 traces to Lab Birch"})
    site.pilot.post(home + "/draft")
    assert "*** traces to ***" in site.alder.get(home + "/report").decode()
    assert "丙计量所 traces to Lab Birch" in site.reviewer.get(home + "/report").decode()


def test_the_pilot_gets_the_participants_copy_before_and_after_issuing_it(site):
    world = LeakyWorld(site)
    path, phases = world.home + "/report?for_participants=true", world.advance()
    assert "closed" in phases
    site.alder.get(path, status=409)
    preview = site.pilot.get(path)
    assert "draft" in phases
    issued = site.pilot.get(path)
    assert secrets_in(preview) == secrets_in(issued) == secrets_in(site.alder.get(world.home + "/report"))
    assert all(words not in issued for words in (b"Alder", b"(you)"))
    assert site.reviewer.get(path) == issued
    assert {"name", "budget"} <= secrets_in(site.pilot.get(world.home + "/report"))


def test_under_drift_only_a_lab_and_those_who_see_names_read_the_figures_of_its_change(site):
    home = site.comparison("open", stability="drift", participants=[*RESULTS, PILOT])
    for day, lab in enumerate((site.pilot, *site.labs), 1):
        lab.post(home + "/submissions", submission(f"1.{day}77", "0.050", measured_on=f"2026-03-0{day}"))
        site.pilot.post(home + "/stability-checks", {"point": "15 kg", "on": f"2026-03-0{day}", "value": day**2})
    site.pilot.post(home + "/close")
    change = {"reason": "A slip of the pen", "submission": submission("1.888", "0.050", measured_on="2026-03-04")}
    request = site.third.post(home + "/change-requests", change)
    site.pilot.post(f"{home}/change-requests/{request['id']}/decision", {"outcome": "accepted"})
    for step in ("/evaluations", "/draft"):
        site.pilot.post(home + step, {"reason": "As planned"})
    for reader, query, figures in (
        (site.third, "", True),
        (site.reviewer, "", True),
        (site.alder, "", False),
        (site.pilot, "?for_participants=true", False),
    ):
        report = reader.get(home + "/report" + query)
        assert [words in report for words in (b"A slip of the pen", b"(1.477", b"(1.888")] == [True, figures, figures]
        assert (b"Withheld" in report) != figures


def test_a_review_is_of_the_edition_that_was_read_and_holds_while_nothing_changes(site):
    home = site.comparison("draft")
    site.pilot.post(home + "/redraft")
    stale, newest = (f"{home}/reviews?edition={edition['id']}" for edition in site.reviewer.items(home + "/editions"))
    site.reviewer.post(stale, {"outcome": "accepted"}, 409)
    site.reviewer.post(newest, {"outcome": "accepted"})
    site.pilot.post(home + "/publish")
    assert site.reviewer.tasks() == []
    site.pilot.post(home + "/amendments", {"reason": "A misprint"})
    assert site.reviewer.tasks() == ["review"]


def test_an_unsatisfactory_result_opens_a_corrective_action_that_the_reviewer_decides(site):
    home = site.comparison("final")
    (action,) = site.reviewer.items(home + "/corrective-actions")
    assert (action["lab"], action["points"], action["status"]) == ("丙计量所", ["15 kg"], "open")
    path = f"{home}/corrective-actions/{action['id']}"
    site.reviewer.post(path + "/decision", {"outcome": "accepted"}, 409)
    report = {"cause": "A worn weight", "measures": "Replaced", "due": "2100-01-01"}
    site.third.put(path, report)
    site.reviewer.post(path + "/decision", {"outcome": "returned", "reasons": "Show the certificate"})
    assert site.third.tasks() == ["correct"]
    certificate = site.third.post(home + "/attachments", files={"file": ("证书.pdf", b"certificate")})
    site.third.put(path, report | {"attachments": [certificate["id"]]})
    assert site.reviewer.get(f"{home}/attachments/{certificate['id']}") == b"certificate"
    assert site.reviewer.post(path + "/decision", {"outcome": "accepted"})["status"] == "accepted"
    site.third.put(path, report, 409)
    site.pilot.post(home + "/amendments", {"reason": "A misprint"})
    assert [row["status"] for row in site.third.items(home + "/corrective-actions")] == ["accepted"]


def test_an_amendment_that_changes_verdicts_cancels_and_opens_corrective_actions(site):
    home = site.comparison("final")
    site.pilot.post(home + "/evaluations", {"reference_lab": "丙计量所", "reason": "It holds the primary standard"})
    for step in ("/draft-amendment", "/amendments"):
        site.pilot.post(home + step, {"reason": "The wrong reference value"})
    statuses = {row["lab"]: row["status"] for row in site.pilot.items(home + "/corrective-actions")}
    assert statuses == {"丙计量所": "cancelled", "Lab Alder": "open", "Lab Birch": "open"}


def test_a_point_that_fails_only_in_an_amendment_reopens_the_action_and_is_logged(site):
    home = site.comparison("open", points=[{"name": name, "unit": "g"} for name in "PQ"], instability={"Q": "9"})
    for lab in site.labs:
        lab.post(home + "/submissions", {"results": [result(*RESULTS[lab.name], name) for name in "PQ"]})
    for step in ("/close", "/evaluations", "/draft", "/publish"):
        site.pilot.post(home + step)
    (action,) = site.third.items(home + "/corrective-actions")
    site.third.put(f"{home}/corrective-actions/{action['id']}", {"cause": "At P", "measures": "Mended"})
    site.pilot.post(home + "/evaluations", {"instability": None, "reason": "The scale was steady"})
    for step in ("/draft-amendment", "/amendments"):
        site.pilot.post(home + step, {"reason": "The wrong u_e"})
    (action,) = site.third.items(home + "/corrective-actions")
    assert (action["status"], action["points"]) == ("open", ["P", "Q"])
    assert site.pilot.items(home + "/audit")[-1]["detail"]["points"] == ["P", "Q"]


def test_a_lab_sees_its_whole_history_and_a_reviewer_what_it_was_named_for(site):
    site.comparison("final", title="Reviewed")
    site.comparison("draft", title="Not reviewed", reviewers=[])
    site.comparison("evaluated", title="Not issued")
    history = f"/history/{site.third.get('/me')['organisation']['id']}"
    assert [(row["title"], row["final"]) for row in site.third.items(history)] == [
        ("Not reviewed", False),
        ("Reviewed", True),
    ]
    assert [(row["title"], row["En"]) for row in site.reviewer.items(history)] == [
        ("Reviewed", pytest.approx(2.3865, abs=1e-4))
    ]
    assert site.alder.items(history) == []
    assert [site.alder.get("/history")["total"], site.reviewer.get("/history")["total"]] == [1, 3]
