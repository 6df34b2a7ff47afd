"""A record sheet that is designed from nothing, and carried to a final report."""

import pytest
from playwright.sync_api import expect

from tests.browser.steps import change, fill, paste, press, send

pytestmark = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)

INPUTS = "T0\tSet torque\tN·m\tThe pilot\tEach point\nd\tInterval\tN·m\tThe pilot\tOnce in the record\nT\tTorque\tN·m"


def field(page, name):
    return page.locator(f"[name='{name}']")


def design_a_torque_wrench(page):
    page.goto("/comparisons/new?template=other")
    press(page, "Continue")
    fill(page, {"Title": "Torque wrenches"})
    field(page, "artifact.name").fill("Torque wrench")
    field(page, "sign").select_option("error")
    paste(field(page, "points[0].name"), "Low\tN·m\n")
    change(page, "sheet")
    page.get_by_label("Laboratories enter their raw readings").check()
    paste(field(page, "sheet.definition.inputs[0].symbol"), INPUTS)
    fill(page, {"Set torque T0 / N·m": "50", "Interval d / N·m": "0.6", "Error limit": "0.04*T0"})
    field(page, "sheet.definition.model[0]").fill("e = T - T1")
    press(page, "Add a component")
    paste(field(page, "sheet.definition.components[0].name"), "Reading\tT\tHalf-width a\td/2\trectangular")


def type_readings(page, readings):
    for run, reading in enumerate(readings):
        field(page, f"results.0.runs.{run}.values.T").fill(reading)


def test_a_renamed_symbol_is_renamed_in_every_formula(site, browse):
    page = browse(site.pilot)
    page.goto("/comparisons/new?template=pressure-gauge")
    press(page, "Continue")
    change(page, "sheet")
    page.get_by_text("Design the sheet").click()
    for row, symbol in ((0, "ps"), (1, "p"), (1, "d")):
        field(page, f"sheet.definition.inputs[{row}].symbol").fill(symbol)
        page.keyboard.press("Tab")
    send(page, "Define the comparison", "defined")
    sheet = site.pilot.get(f"/comparisons/{page.url.rpartition('/')[2]}/protocol")["protocol"]["sheet"]["definition"]
    assert (sheet["step"], sheet["nominal"], sheet["model"]) == ("d/5", "ps", ["e = p - ps"])
    assert [each["half_width"] for each in sheet["components"][1:3]] == ["d/10", "kt/100*abs(dt*ps)"]


@pytest.mark.long
def test_a_new_sheet_reaches_the_final_report(site, browse):
    page = browse(site.pilot, refusals=[422])
    design_a_torque_wrench(page)
    press(page, "Try the sheet")
    formula = field(page, "sheet.definition.model[0]")
    expect(formula).to_be_focused()
    expect(formula).to_have_attribute("aria-invalid", "true")
    formula.fill("e = T - T0")

    # A value survives a change of mind about its input.
    for giver in ("lab", "pilot"):
        field(page, "sheet.definition.inputs[1].by").select_option(giver)
    expect(page.get_by_label("Interval d / N·m")).to_have_value("0.6")

    # s = 0.3, so u² = 0.3²/3 + 0.3²/3 = 0.06, and U = 2u = 0.49.
    press(page, "Try the sheet")
    type_readings(page, ["50.2", "50.5", "50.8"])
    page.keyboard.press("Enter")
    expect(page.locator("#sheet-trial")).to_contain_text("0.49")
    change(page, "members")
    page.get_by_text("Name other organisations").click()
    page.locator("[name=_participants]").fill("\n".join(lab.name for lab in site.labs))
    send(page, "Define the comparison", "defined")
    home = "/comparisons/" + page.url.rpartition("/")[2]
    site.pilot.post(home + "/open")

    form = browse(site.alder)
    form.goto(home + "/entry")
    type_readings(form, ["50.2", "50.5", "50.8"])
    expect(form.locator("main")).to_contain_text("0.49")
    press(form, "Review and submit")
    form.get_by_role("button", name="Submit these results").click()
    expect(form.locator(".receipt")).to_be_visible()
    for lab, readings in ((site.birch, ["50.1", "50.4", "50.7"]), (site.third, ["50.3", "50.6", "50.9"])):
        budget = {"kind": "sheet", "values": {"T": readings}}
        lab.post(home + "/submissions", {"results": [{"point": "Low", "budget": budget}]})
    for step in ("close", "evaluations", "draft", "publish"):
        site.pilot.post(f"{home}/{step}")

    # The errors are 0.5, 0.4 and 0.6, with one U.
    point = site.pilot.get(home + "/outcome")["points"][0]
    assert float(point["reference"]["value"]) == pytest.approx(0.5)
    page.goto(home + "/report/document?format=html&language=en")
    expect(page.locator("body")).to_contain_text("Torque wrenches")
    assert site.pilot.get(home)["phase"] == "final"
