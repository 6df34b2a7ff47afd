"""From choosing the organising body to its circular, and a lab's own entry. All figures are illustrative."""

import docx
import pytest
from playwright.sync_api import expect

from tests.browser.steps import fill, follow, press, send
from tests.support.site import REVIEWER

pytestmark = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)


def test_an_organiser_from_the_list_becomes_a_reviewer_once_the_pilot_confirms(site, browse):
    pilot = browse(site.pilot)
    pilot.goto(site.comparison(participants=[]) + "/copy")
    pilot.evaluate("() => document.querySelector('[name=\"reviewers[]\"]:checked').click()")
    box = pilot.get_by_label("The organiser has an account here")
    expect(box).to_be_hidden()
    fill(pilot, {"Organiser": "Another body"})
    expect(box).not_to_be_checked()
    fill(pilot, {"Organiser": REVIEWER, "Title": "Organised"})
    expect(box).to_be_checked()
    send(pilot, "Define the comparison", "defined", confirm=True)
    assert site.reviewer.items("/comparisons")[0]["title"] == "Organised"


def test_a_reviewer_follows_progress_and_writes_the_circular(site, browse):
    site.comparison("final", title="Finished")
    running = site.comparison("open", title="Running")
    reviewer = browse(site.reviewer, refusals=(422,))
    reviewer.goto(running)
    follow(reviewer, "All laboratories")
    expect(reviewer.get_by_role("row", name="Lab Birch")).to_contain_text("Awaited")
    reviewer.goto("/")
    follow(reviewer, "Write the circular")
    reviewer.get_by_label("Finished").uncheck()
    press(reviewer, "Word")
    expect(reviewer.locator("main")).to_contain_text("Tick at least one")
    reviewer.get_by_label("Finished").check()
    with reviewer.expect_download() as arrival:
        press(reviewer, "Word")
    with arrival.value.path().open("rb") as file:
        cells = [cell.text for table in docx.Document(file).tables for row in table.rows for cell in row.cells]
    assert "Lab Birch" in cells and "丙计量所" not in cells
