"""Entering results in Chromium. The expected figures are those of the published SC II100 record."""

import json

import pytest
from playwright.sync_api import expect
from sqlalchemy import delete

from comparison.store.tables import Token
from comparison.workflow.accounts import administration, logins
from tests.browser import steps
from tests.browser.entry_steps import confirm, field, submit_result
from tests.support.entry import CERTIFICATE, POSITIONS, REPEATS, SCALE, WEIGHING

pytestmark = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)


def figure(page, name):
    return page.locator(f'[data-figure="{name}"]').first


def paste(page, name, lines):
    """As Excel puts a block on the clipboard."""
    steps.paste(field(page, name), "".join("\t".join(line) + "\r\n" for line in lines))


def test_a_raw_record_is_typed_and_pasted_up_to_its_receipt(site, browse):
    home, page = site.comparison("open", **SCALE), browse(site.alder, "zh")
    page.goto(home + "/entry")
    field(page, "results.0.indication").click()
    page.keyboard.type("2500\n3.0\n15000\n3")
    expect(figure(page, "results.0.E")).to_have_text("−0.5")
    # The figures have come, and the caret is where it was.
    page.keyboard.type(".5\n2500\n3.0\n")
    expect(field(page, "repeats.0.indication")).to_be_focused()
    for key, name in [("ArrowRight", "repeats.0.added"), ("ArrowDown", "repeats.1.added")]:
        page.keyboard.press(key)
        expect(field(page, name)).to_be_focused()
    paste(page, "positions.0.indication", POSITIONS)
    paste(page, "repeats.0.indication", [*REPEATS[:3], ("4500", "3.0"), *REPEATS[3:]])
    expect(field(page, "repeats.10.added")).to_have_value("3.0")
    expect(page.locator('[name="repeats.3.indication"] + .remark')).to_contain_text("4499.5")
    field(page, "repeats.3.indication").fill("7500")
    expect(figure(page, "results.0.budget.U")).to_have_text("0.35")
    expect(figure(page, "results.1.budget.U")).to_have_text("1.3")
    expect(page.locator(".remark")).to_have_count(0)
    field(page, "file").set_input_files({"name": "记录.pdf", "mimeType": "application/pdf", "buffer": b"%PDF"})
    expect(page.get_by_role("checkbox", name="记录.pdf")).to_be_checked()
    page.locator("button[value=review]").click()
    page.get_by_role("button", name="确认提交").dblclick()
    expect(page.locator("#point-1")).to_contain_text("U = 1.3 g")
    _name, receipt = steps.download(page, "回执 (JSON)")
    (stored,) = site.alder.items(home + "/submissions")
    assert json.loads(receipt) == stored["receipt"]
    assert [result["value"] for result in stored["results"]] == ["-0.5", "-1.0", "-0.5"]
    assert [file["name"] for file in stored["attachments"]] == ["记录.pdf"]


@pytest.mark.long
def test_nothing_typed_is_lost_to_an_error_or_to_leaving_or_to_an_expired_login(site, browse):
    home, page = site.comparison("open", **SCALE), browse(site.alder, refusals=[401, 422])
    page.goto(home + "/entry")
    paste(page, "results.0.indication", [(*WEIGHING[0], "2499.5", "-0.5"), ("15000", "3.5 x")])
    expect(page.get_by_text("fell on computed columns").first).to_be_visible()
    expect(field(page, "results.0.weights")).to_have_value("2 kg + 500 g")
    page.locator("button[value=review]").click()
    expect(field(page, "results.1.added")).to_be_focused()
    expect(page.locator(".problem")).to_have_count(1)
    page.keyboard.press("Control+s")
    expect(page.locator("#entry-saved")).to_contain_text("Draft saved")
    page.reload()
    expect(field(page, "results.1.added")).to_have_value("3.5 x")
    field(page, "results.1.added").fill("3.5")
    page.locator("button[value=review]").click()
    expect(page.locator("#review-title")).to_be_visible()
    with site.database.writing() as session:
        session.execute(delete(Token).filter_by(kind="login"))
        administration.user_named(session, site.alder.login).password_hash = logins.hash_password(steps.PASSWORD)
    page.get_by_role("button", name="Submit these results").click()
    field(page, "password").fill(steps.PASSWORD)
    page.keyboard.press("Enter")
    expect(page.locator(".receipt")).to_be_visible()
    assert [each["value"] for each in site.alder.items(home + "/submissions")[0]["results"]] == ["-0.5", "-1.0"]


@pytest.mark.long
def test_a_budget_is_built_and_copied_to_the_points_of_its_unit(site, browse):
    points = [{"name": name, "unit": unit} for name, unit in [("A", "g"), ("B", "g"), ("C", "mg")]]
    home, page = site.comparison("open", points=points, loops=["I", "II"]), browse(site.alder)
    page.goto(home + "/entry")
    paste(page, "results.0.value", [("1.0",), ("2.0",)])
    field(page, "loop").select_option("I")
    budget = page.locator("[data-budget]").first
    paste(page, "results.0.components.0.size", [("1.0",), ("1.6",)])
    field(page, "results.0.components.0.name").fill("Scatter")
    budget.get_by_role("button", name="Add a source").click()
    paste(page, "results.0.components.2.name", [("Standard", "U", "0.8", "2")])
    budget.get_by_role("button", name="Remove this row").nth(1).click()
    budget.get_by_role("button", name="Copy to the other points in g").click()
    expect(field(page, "results.1.components.0.size")).to_have_value("")
    field(page, "results.1.components.0.size").fill("2.0 2.6")
    # The mean of either pair has u = 0.3, which with 0.4 makes 0.5.
    expect(figure(page, "results.1.budget.U")).to_have_text("1.0")
    expect(figure(page, "results.1.components.2.share")).to_have_text("64.0")
    expect(field(page, "results.2.components.0.size")).to_have_value("")
    budget.get_by_role("button", name="Add another result").click()
    page.keyboard.type("3.0")
    field(page, "results.3.loop").select_option("II")
    expect(field(page, "results.3.components.0.size")).to_have_value("")
    field(page, "results.3.components.0.size").fill("3.0 3.6")
    confirm(page)
    results = site.alder.items(home + "/submissions")[0]["results"]
    assert [(each["point"], each["loop"], each["U"]) for each in results] == [
        ("A", "I", "1"),
        ("A", "II", "1"),
        ("B", "I", "1"),
    ]


@pytest.mark.long
def test_a_copied_budget_awaits_each_points_own_figures_and_shows_its_own_base(site, browse):
    points = [{"name": f"{load} MPa", "unit": "MPa", "load": load} for load in (10, 20, 30)]
    home, page = site.comparison("open", points=points), browse(site.alder)
    page.goto(home + "/entry")
    paste(page, "results.0.value", [("0.004",), ("0.008",), ("0.012",)])
    budget = page.locator("[data-budget]").first
    rows = [
        ("Scatter", "mean", "0.003 0.005"),
        ("Standard", "u", "0.05 %"),
        ("Head", "u", "0", "", "", "", "", "0.001"),
    ]
    paste(page, "results.0.components.0.name", rows)
    paste(page, "results.2.components.0.name", [("Scatter", "mean", "0.011 0.013")])
    expect(figure(page, "results.0.components.1.base")).to_have_text("0.05 % of the nominal value, 10 MPa")
    budget.get_by_text("Model, base of relative sizes").click()
    field(page, "results.0.reading").fill("9.5")
    expect(figure(page, "results.0.components.1.base")).to_have_text("0.05 % of the reading, 9.5 MPa")
    page.once("dialog", lambda dialog: dialog.accept())
    budget.get_by_role("button", name="Copy to the other points").click()
    expect(field(page, "results.1.reading")).to_have_value("")
    for name in ("results.1.components.0.size", "results.1.components.2.value"):
        expect(field(page, name)).to_have_value("")
        expect(field(page, name)).to_have_attribute("aria-invalid", "true")
    expect(field(page, "results.2.components.0.size")).to_have_value("0.011 0.013")
    field(page, "results.2.components.2.value").fill("0")
    expect(figure(page, "results.2.components.1.base")).to_have_text("0.05 % of the nominal value, 30 MPa")
    # 2·√(0.001² + 0.015²)
    expect(figure(page, "results.2.budget.U")).to_have_text("0.030")


@pytest.mark.long
def test_a_form_begun_before_the_closing_becomes_a_request(site, browse):
    home, page = site.comparison("open"), browse(site.alder, refusals=[409, 422])
    submit_result(page, home, "1.0", "1.0")
    with page.expect_navigation():  # Until its scripts have loaded.
        page.get_by_role("button", name="Revise").click()
    field(page, "results.0.value").fill("-1.0")
    page.locator("button[value=review]").click()
    submit = page.get_by_role("button", name="Submit these results")
    expect(submit).to_be_visible()
    site.pilot.post(home + "/close")
    submit.click()
    expect(page.locator(".problems")).to_contain_text("Closed")
    page.locator("button[value=review]").click()
    page.get_by_role("button", name="Send the request").click()
    expect(field(page, "reason")).to_have_attribute("aria-invalid", "true")
    field(page, "reason").fill("The sign was reversed.")
    page.get_by_role("button", name="Send the request").click()
    page.wait_for_url("**/submissions")
    assert site.pilot.items(home + "/change-requests")[0]["differences"][0]["new"]["value"] == "-1.0"


@pytest.mark.long
def test_a_certificate_is_mapped_and_confirmed(site, browse):
    home, page = site.comparison("open", budget_required=False), browse(site.alder)
    page.goto(home + "/entry/upload")
    field(page, "file").set_input_files(CERTIFICATE)
    field(page, "mapping.3").select_option("15 kg")
    page.get_by_role("button", name="Submit these results").click()
    expect(page.locator(".scored tbody").first).to_contain_text("−1.0")
    expect(page.get_by_role("link", name=CERTIFICATE.name)).to_be_visible()
