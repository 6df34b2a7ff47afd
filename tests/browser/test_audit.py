"""A measurement audit in the browser. All figures are illustrative."""

import pytest

pytest.importorskip("playwright")
from playwright.sync_api import expect

from tests.browser.steps import download, fill, follow, press, send, tab
from tests.reports.reading import text_of
from tests.support.audits import open_audit
from tests.support.site import submission

pytestmark = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)

# Counts what the person does, from one page to the next.
COUNTER = """
for (const kind of ["click", "change"]) document.addEventListener(kind, (event) => {
    if (event.isTrusted) sessionStorage.actions = Number(sessionStorage.actions ?? 0) + 1;
}, true);
"""


@pytest.mark.long
def test_from_a_submitted_result_to_its_notice_in_two_actions(site, browse):
    home = open_audit(site, participants=["Lab Alder"], number="MA-7")
    site.alder.post(home + "/submissions", submission("1.5", "1.0"))
    page = browse(site.pilot)
    page.add_init_script(COUNTER)
    page.goto("/")
    follow(page, "Score a laboratory and issue its notice")
    expect(page.locator("main article").first).to_contain_text("1.00")
    send(page, "Issue with the verdict alone", "is issued")
    expect(page.get_by_role("heading", name="Notice MA-7-")).to_be_visible()
    assert page.evaluate("sessionStorage.actions") == "2"
    lab = browse(site.alder)
    lab.goto(home)
    name, content = download(lab, "Word")
    assert name == "MA-7_result notice_Lab Alder_version 1_confidential.docx"
    assert "LabAlder" in text_of(content, "docx")


@pytest.mark.long
def test_a_provider_defines_an_audit_and_is_warned_before_reusing_its_value(site, browse):
    page = browse(site.pilot, refusals=[422])
    page.goto("/comparisons/new?template=other")
    press(page, "As a measurement audit")
    fields = {"title": "Scales", "artifact.name": "Scale", "points[0].name": "15 kg", "points[0].unit": "g"}
    for name, text in fields.items():
        page.locator(f'[name="{name}"]').fill(text)
    send(page, "Define the audit", "Now lodge its reference values")
    fill(page, {"Traceability": "F1 weights", "15 kg: U": "0.75"})
    fill(page, {"15 kg: Measured before": "0.25", "15 kg: Measured after": "0.25"})
    send(page, "Lodge these values", "lodged")
    send(page, "Open the audit", "The audit is open")
    for lab in (site.alder, site.birch):
        fill(page, {"Organisation": lab.name})
        send(page, "Invite", f"{lab.name} is a member")
    fill(page, {"Organisation": "Lab New"})
    press(page, "Invite")
    expect(page.get_by_role("row", name="Lab New")).to_contain_text("Results awaited")
    press(page, "Copy")
    home = "/comparisons/" + site.pilot.items("/comparisons")[0]["id"]
    site.alder.post(home + "/submissions", submission("1.5", "1.0"))
    page.reload()
    expect(page.locator("[data-code=reference-shared]")).to_be_visible()
    send(page, "Issue with the figures", "is issued", confirm=True)
    tab(page, "Overview")
    expect(page.get_by_role("row", name="Lab Birch")).to_contain_text("Reference values revealed")
    tab(page, "Reference values")
    press(page, "Lodge for the next laboratories only")
    expect(page.locator("main form .problem")).to_contain_text("has revealed these reference values")
    assert site.pilot.get(home + "/references")["total"] == 1
    page.get_by_label("Use them even if").check()
    send(page, "Lodge for the next laboratories only", "keep the earlier values")
    assert site.pilot.get(home + "/references")["total"] == 2
    page.goto(home + "/protocol/edit")
    send(page, "Save the protocol", "Saved", confirm=True)
    assert site.pilot.get(home)["protocol_version"] == 1
