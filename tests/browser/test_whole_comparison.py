"""One comparison from template to corrective action, through all three roles, by pressing what the pages offer."""

import io
import zipfile

import pytest
from playwright.sync_api import expect

from tests.browser.entry_steps import submit_result
from tests.browser.steps import PASSWORD, change, download, fill, follow, paste, press, send, tab
from tests.support.site import RESULTS, REVIEWER

pytestmark = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
NEWCOMER = "Lab Cedar"


def define(pilot):
    pilot.goto("/")
    follow(pilot, "New comparison")
    fill(pilot, {"Maximum capacity": "15000", "Verification interval": "5"})
    press(pilot, "Continue")
    rows = pilot.locator("[data-rows=points] tr")
    expect(rows).to_have_count(9)
    for index in (8, 7, 6, 5, 0, 0, 0, 0):
        rows.nth(index).get_by_role("button", name="Remove this row").click()
    fill(pilot, {"Title": "Price scales 2026", "Deadline": "2100-01-01T17:00"})
    change(pilot, "members")
    pilot.get_by_text("Name other organisations").click()
    pilot.locator("[name=_participants]").fill("Lab Alder\nLab Birch")
    pilot.locator("[name=_reviewers]").fill(REVIEWER)
    send(pilot, "Define the comparison", "defined", confirm=True)
    return pilot.url


def invite(pilot, newcomer):
    tab(pilot, "Laboratories")
    fill(pilot, {"Organisation": NEWCOMER})
    press(pilot, "Invite")
    expect(pilot.get_by_role("link", name=NEWCOMER)).to_be_visible()
    press(pilot, "Copy")
    newcomer.goto(pilot.get_by_label(f"Invitation for {NEWCOMER}").input_value())
    fill(newcomer, {"Login": "cedar", "New password": PASSWORD, "New password again": PASSWORD})
    send(newcomer, "Accept and create", "Welcome")


def schedule_and_open(pilot):
    tab(pilot, "Transfer standard")
    follow(pilot, "Plan the schedule")
    pilot.get_by_text("Type or paste each stay").click()
    paste(
        pilot.get_by_label("From").first, "2026-03-02\t2026-03-03\r\n2026-03-04\t2026-03-05\r\n2026/3/6\t2026年3月7日"
    )
    send(pilot, "Save the schedule", "Saved")
    tab(pilot, "Overview")
    send(pilot, "Open the comparison", "is open", confirm=True)


def take_part(lab, home):
    lab.goto("/")
    follow(lab, "Read and accept the protocol")
    expect(lab.get_by_role("row", name="15 kg loading")).to_contain_text("±7.5")
    send(lab, "Accept the protocol", "accepted", confirm=True)
    tab(lab, "Circulation")
    expect(lab.locator("main")).to_contain_text("2026-03-06 – 2026-03-07")
    lab.get_by_label("Received").check()
    send(lab, "Record the handover", "recorded", confirm=True)
    submit_result(lab, home, *RESULTS["丙计量所"])


def evaluate(pilot):
    tab(pilot, "Transfer standard", "Stability")
    fill(pilot, {"15 kg loading: Value": "-0.5"})
    send(pilot, "Record the checks", "Saved", confirm=True)
    tab(pilot, "Submissions", "Budgets")
    expect(pilot.get_by_role("row", name=NEWCOMER)).to_contain_text("2.0 g")
    tab(pilot, "Overview")
    expect(pilot.locator("main")).to_contain_text(f"The transfer standard is at {NEWCOMER}.")
    send(pilot, "Close the comparison", "closed", confirm=True)
    alder = pilot.locator(".matrix").get_by_role("row", name="Lab Alder")
    expect(alder).to_contain_text("0.00")
    expect(pilot.get_by_text("the largest group that agrees")).to_be_visible()
    # Steps of 0.5 g give u_e² = 0.25/6, so En = -0.5625/(2√(1/4 - 1/9 + 1/24)).
    pilot.get_by_role("radio", name="A smaller uncertainty weighs more").check()
    expect(alder).to_contain_text("−0.66")
    press(pilot, f"Try without {NEWCOMER}")
    expect(alder).to_contain_text("0.00")
    press(pilot, "Remove this row")
    expect(alder).to_contain_text("−0.66")
    pilot.get_by_role("radio", name="Automatic procedure").check()
    expect(alder).to_contain_text("0.00")
    expect(pilot.get_by_role("img", name="En of each laboratory")).not_to_have_js_property("naturalWidth", 0)
    send(pilot, "Save this evaluation", "evaluation 1", confirm=True)
    follow(pilot, "Issue the draft report")
    fill(pilot, {"Conclusions": f"{NEWCOMER} reads high."})
    send(pilot, "Issue the draft", "issued", confirm=True)


def comment(lab, pilot):
    lab.goto("/")
    follow(lab, "Read the draft report")
    follow(lab, "All results")
    expect(lab.locator(".matrix tr.own")).to_contain_text("✕ 2.34")
    assert "Alder" not in lab.content()
    tab(lab, "Results", "Comments")
    fill(lab, {"Your comment": "Was the scale level?"})
    send(lab, "Send the comment", "with the pilot", confirm=True)
    pilot.reload()
    follow(pilot, "Answer comments")
    fill(pilot, {"Your answer": "It was."})
    send(pilot, "Send the answer", "sent", confirm=True)


def review(reviewer, home):
    reviewer.goto(home)
    expect(reviewer.get_by_role("listitem").filter(has_text=NEWCOMER)).to_contain_text("Unsatisfactory")
    follow(reviewer, "All results")
    expect(reviewer.get_by_role("img", name="Error against load")).not_to_have_js_property("naturalWidth", 0)
    follow(reviewer, "2.34")
    assert reviewer.url.endswith("#point-0")
    expect(reviewer.locator("main")).to_contain_text(NEWCOMER)
    tab(reviewer, "Overview", "Audit trail")
    expect(reviewer.locator("main")).to_contain_text("Closed the comparison")
    name, bundle = download(reviewer, "Evidence bundle")
    assert name.endswith("_confidential.zip") and zipfile.ZipFile(io.BytesIO(bundle)).testzip() is None
    follow(reviewer, "Review the report")
    send(reviewer, "Accept the report", "recorded", confirm=True)


def correct(lab, reviewer):
    lab.goto("/")
    follow(lab, "Report your corrective action")
    fill(lab, {"Cause": "Worn weights", "Measures taken": "Recalibrated them"})
    lab.get_by_label("Records and certificates").set_input_files(
        {"name": "证书.txt", "mimeType": "text/plain", "buffer": b"certificate"}
    )
    send(lab, "Send for a decision", "awaits a decision", confirm=True)
    reviewer.goto("/")
    follow(reviewer, "Decide on a corrective action")
    assert download(reviewer, "证书.txt") == ("证书.txt", b"certificate")
    send(reviewer, "Accept the corrective action", "recorded", confirm=True)
    reviewer.get_by_role("link", name="History").click()
    follow(reviewer, NEWCOMER)
    expect(reviewer.get_by_role("row", name="Price scales 2026")).to_contain_text("2.34")
    expect(reviewer.get_by_role("img", name="En across comparisons")).not_to_have_js_property("naturalWidth", 0)


def test_a_whole_comparison(site, browse):
    pilot, reviewer, lab = browse(site.pilot), browse(site.reviewer), browse()
    home = define(pilot)
    invite(pilot, lab)
    schedule_and_open(pilot)
    for other in (site.alder, site.birch):
        submit_result(browse(other, "zh"), home, *RESULTS[other.name])
    take_part(lab, home)
    evaluate(pilot)
    comment(lab, pilot)
    review(reviewer, home)
    follow(pilot, "Publish the final report")
    send(pilot, "Publish the final report", "published", confirm=True)
    name, report = download(pilot, "PDF")
    assert name.endswith("_final 1_named_confidential.pdf") and report.startswith(b"%PDF")
    correct(lab, reviewer)
