"""The form of a new comparison shows the usual case, and says the rest in sentences that stay true."""

import pytest
from playwright.sync_api import expect

from comparison.workflow.definition.templates import list_templates
from tests.browser.steps import change, fill, press, send
from tests.support.site import RESULTS

pytestmark = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
SHEETS = [each.name for each in list_templates("en") if each.group == "sheet"]


def propose(page, template):
    page.goto(f"/comparisons/new?template={template}")
    if template == "price-scale":
        fill(page, {"Maximum capacity": "15000", "Verification interval": "5"})
    press(page, "Continue")
    expect(page.locator("[data-term=rules]")).to_be_visible()


def fields_in_view(page):
    fields = page.locator("main").locator("input:visible, select:visible, textarea:visible")
    return [name for name in fields.evaluate_all("all => all.map(each => each.name)") if not name.startswith("points[")]


def test_a_scale_has_few_fields_four_methods_and_no_record_sheet(site, browse):
    page = browse(site.pilot)
    propose(page, "price-scale")
    assert len(fields_in_view(page)) == 8
    expect(page.get_by_text("Record sheet", exact=True)).to_have_count(0)
    expect(page.locator(".terms")).to_contain_text("A scale with Max = 15000 g and e = 5 g.")
    change(page, "rules")
    expect(page.get_by_role("radio")).to_have_count(4)
    page.get_by_text("Other methods").click()
    page.get_by_role("radio", name="Median").check()
    change(page, "attachments")
    sentence = page.locator("[data-term=attachments] .says :visible")
    expect(sentence).to_have_text("No attachment is required.")
    page.get_by_label("Further attachments").fill("Photograph\nSite plan")
    page.keyboard.press("Tab")
    expect(sentence).to_have_text("Each laboratory hands in: Photograph, Site plan.")
    expect(page.locator("[data-term=rules] .says")).to_contain_text("The reference value: Median.")
    send(page, "Define the comparison", "defined")
    assert site.pilot.get(f"/comparisons/{page.url.rpartition('/')[2]}/protocol")["protocol"]["method"] == "median"
    expect(page.locator(".tabs a")).to_have_count(7)


@pytest.mark.long
def test_no_other_instrument_has_more_than_12_fields_or_any_of_a_scale(site, browse):
    page = browse(site.pilot)
    for template in SHEETS:
        propose(page, template)
        assert 8 < len(fields_in_view(page)) <= 12, template
        expect(page.locator("[data-plate]")).to_have_count(0)


def test_a_reference_lab_is_no_change_by_itself_and_gives_way_to_another_method(site, browse):
    home, page = site.comparison("closed", reference_lab="Lab Alder"), browse(site.pilot)
    page.goto(home + "/evaluation")
    expect(page.locator("#trial")).to_contain_text("Under the protocol's rules")
    page.get_by_role("radio", name="A smaller uncertainty weighs more").check()
    expect(page.locator(".matrix").get_by_role("row", name=list(RESULTS)[2])).to_contain_text("2.39")
    lab = browse(site.alder)
    lab.goto(home)
    expect(lab.locator(".tabs a")).to_have_count(4)
