"""The conclusions follow the standings, and the pilot's own never go out unread against other outcomes."""

import pytest

from tests.reports.test_departures import Report
from tests.support.browsing import Reader
from tests.support.site import submission

pytestmark = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
ONE_FAILS = "the results of 2 meet the specified requirements; the results of 1 deviate from the normal range"
ALL_PASS = {"instability": "5", "inconclusive_factor": "100", "reason": "The scale was unsteady"}


def test_rewritten_conclusions_replace_the_proposal_and_are_read_again_after_a_change(site):
    home = site.comparison("evaluated")
    assert ONE_FAILS in site.pilot.get(home + "/narrative/proposal")["conclusions"]
    assert "is to find the cause" in Report(site.pilot, home + "/report")
    site.pilot.put(home + "/narrative", {"conclusions": "One of three failed."})
    site.pilot.post(home + "/evaluations")  # The same scores.
    site.pilot.post(home + "/draft")
    report = Report(site.alder, home + "/report")
    assert "One of three failed." in report
    assert "is to find the cause" not in report
    assert f"Deviates from the normal range {site.third.get(home)['code']} Unsatisfactory at" in report

    site.pilot.post(home + "/evaluations", ALL_PASS)
    site.pilot.put(home + "/narrative", {"conclusions": "One of three failed.", "advice": "Another part"})
    assert "Read them again" in site.pilot.post(home + "/redraft", status=409)["detail"]
    checked = site.pilot.get(home + "/narrative/proposal")["standings"]
    site.pilot.put(home + "/narrative", {"conclusions": "One of three failed.", "checked": checked})
    site.pilot.post(home + "/redraft")


def test_conclusions_written_before_any_evaluation_follow_the_proposed_ones(site):
    home = site.comparison("closed")
    site.pilot.put(home + "/narrative", {"conclusions": "A good round."})
    site.pilot.post(home + "/evaluations")
    site.pilot.post(home + "/draft")
    assert "take corrective action. A good round." in Report(site.alder, home + "/report")


def test_a_page_that_was_opened_before_a_new_evaluation_issues_no_old_count(site):
    home = site.comparison("evaluated")
    page, action = Reader(site, site.pilot), home + "/report/narrative"
    stale = page.fields(home + "/report", action)
    assert ONE_FAILS in stale["conclusions"][0]
    site.pilot.post(home + "/evaluations", ALL_PASS)
    page.send(action, stale | {"analysis": "Untouched conclusions"})
    assert site.pilot.get(home + "/narrative")["conclusions"] == ""
    fresh = page.fields(home + "/report", action)
    assert "the results of all meet" in fresh["conclusions"][0]

    page.send(action, fresh | {"_standings": stale["_standings"], "conclusions": "One of three failed."})
    assert "have changed since you wrote this" in page.text(home + "/report")
    page.send(home + "/report/draft", page.fields(home + "/report", action), status=409)
    page.send(home + "/report/draft", page.fields(home + "/report", action) | {"_confirmed": "true"})


def test_an_edition_keeps_its_outcomes_and_an_amendment_counts_a_retest_without_its_figures(site):
    home = site.comparison("final")
    first = site.pilot.items(home + "/editions")[-1]["id"]
    retest = site.pilot.post(site.member(home, site.third) + "/retests", {"points": ["15 kg"], "reason": "New weights"})
    site.third.post(f"{home}/retests/{retest['id']}/submissions", submission("0.0", "7.7"))
    site.pilot.post(home + "/amendments", {"reason": "The retest"})
    assert ONE_FAILS in Report(site.reviewer, f"{home}/report?edition={first}")
    named, coded = (Report(reader, home + "/report") for reader in (site.reviewer, site.alder))
    assert "1 did so after a retest" in coded
    assert "to 7.7 g" in named
    assert "7.7 g" not in coded
