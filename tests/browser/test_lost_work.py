"""What is typed outlasts a slow or lost answer, an expired login and a change of language."""

import pytest
from playwright.sync_api import expect
from sqlalchemy import delete

from comparison.store.tables import Token
from comparison.workflow.accounts import administration, logins
from tests.browser import steps
from tests.browser.entry_steps import confirm, field
from tests.browser.test_quick import DROP, TABLE, UNCLEAR

pytestmark = [pytest.mark.parametrize("database_url", ["sqlite"], indirect=True), pytest.mark.long]

WOULD_ASK = "!dispatchEvent(new Event('beforeunload', { cancelable: true }))"
NO_CHARTS = "addEventListener('htmx:confirm', (e) => e.detail.path.endsWith('charts') && e.preventDefault())"


def test_readings_typed_during_a_slow_save_are_saved_too(site, browse):
    home, page, held = site.comparison("open"), browse(site.alder), []
    page.goto(home + "/entry")
    page.route("**/entry", lambda route: held.append(route))
    field(page, "results.0.value").fill("1.5")
    with page.expect_request("**/entry"):
        page.keyboard.press("Control+s")
    field(page, "results.0.U").fill("0.8")
    with page.expect_request("**/entry"):
        held[0].continue_()
    assert page.evaluate(WOULD_ASK)
    expect(page.locator("#entry-saved")).to_be_empty()
    held[1].continue_()
    expect(page.locator("#entry-saved")).to_contain_text("Draft saved")
    assert not page.evaluate(WOULD_ASK)
    assert site.alder.get(home + "/saved-draft")["content"]["form_fields"]["results.0.U"] == "0.8"


def test_a_retry_after_a_lost_answer_makes_no_second_revision(site, browse):
    home, page = site.comparison("open", budget_required=False), browse(site.alder, refusals=[504])
    page.goto(home + "/entry")
    steps.paste(field(page, "results.0.value"), "1.5\t0.8\r\n")
    page.locator("button[value=review]").click()
    expect(page.locator("#review-title")).to_be_visible()
    page.route("**/entry", lambda route: route.fetch() and route.fulfill(status=504), times=1)
    page.locator("button[value=submit]").click()
    expect(page.locator(".problems")).to_be_visible()
    confirm(page)
    assert len(site.alder.items(home + "/submissions")) == 1


def test_logging_out_asks_about_unsaved_work_first(site, browse):
    home, page = site.comparison("open"), browse(site.alder, refusals=[401])  # A last check may follow the logout.
    page.goto(home + "/entry")
    field(page, "results.0.value").fill("1.5")
    asked = []
    page.on("dialog", lambda dialog: (asked.append(dialog.type), dialog.accept() if asked[1:] else dialog.dismiss()))
    page.get_by_role("button", name="Log out").click()
    page.get_by_role("button", name="Save draft").click()
    expect(page.locator("#entry-saved")).to_contain_text("Draft saved")
    field(page, "results.0.value").fill("2.5")
    page.get_by_role("button", name="Log out").click()
    page.wait_for_url("**/login")
    assert asked == ["confirm", "confirm"]


def switch_to_chinese(page):
    page.get_by_role("link", name="中文").click()
    expect(page.locator("html")).to_have_attribute("lang", "zh-CN")


def quick_page(site, browse, **options):
    """Without its charts, which are slow."""
    page = browse(site.alder, **options)
    page.add_init_script(NO_CHARTS)
    page.goto("/quick")
    return page


def give_reference(page):
    """Each answer is awaited, since htmx logs as an error a request that the next one aborts."""
    page.get_by_text("Another method").click()
    page.locator("[name^='reference.']").fill("0.5")
    page.keyboard.press("Tab")
    expect(page.get_by_text("Give both the outside reference value")).to_be_visible()
    page.locator("[name^='reference_U.']").fill("0.6")
    page.keyboard.press("Tab")
    # (1.5 − 0.5) / √(0.8² + 0.6²)
    expect(page.locator(".matrix .score").last).to_contain_text("1.00")


def test_switching_language_keeps_a_dropped_table_with_its_roles_and_rules(site, browse):
    page = quick_page(site, browse)
    page.evaluate(DROP, UNCLEAR)
    page.get_by_label("What column D holds").select_option(label="Expanded uncertainty U")
    give_reference(page)
    field(page, "title").fill("Two scales")
    switch_to_chinese(page)
    expect(page.locator(".matrix .score").last).to_contain_text("1.00")
    expect(page.locator("[name^='reference.']")).to_have_value("0.5")
    expect(field(page, "title")).to_have_value("Two scales")
    assert "Two scales" not in page.evaluate("JSON.stringify(sessionStorage)")


def test_switching_language_keeps_a_typed_budget_with_its_added_rows(site, browse):
    page = browse(site.alder)
    page.goto("/quick/budget/form")
    field(page, "unit").fill("mm")
    steps.paste(field(page, "results.0.components.0.name"), "".join(f"S{n}\tu\t0.1\r\n" for n in range(4)))
    switch_to_chinese(page)
    expect(page.locator("#entry-outcome .totals")).to_contain_text("U = 0.40 mm")
    assert page.evaluate(WOULD_ASK)


def test_an_outside_reference_value_outlasts_a_mended_figure_but_not_its_table(site, browse):
    page = quick_page(site, browse)
    field(page, "text").fill(TABLE)
    give_reference(page)
    field(page, "text").evaluate("(text, at) => (text.focus(), text.setSelectionRange(at, at + 1))", TABLE.index("1.5"))
    page.keyboard.type("2")
    expect(page.locator(".matrix .score").last).to_contain_text("2.00")
    field(page, "text").fill(TABLE.replace("1.5", "4.0"))
    expect(page.locator(".pairs .score")).to_have_text("−5.00")
    expect(page.locator("[name^='reference.']")).to_have_value("")


def test_a_report_comes_after_logging_in_again_and_the_page_stays_as_it_was(site, browse):
    page = quick_page(site, browse, refusals=[401])
    field(page, "text").fill(TABLE)
    expect(page.locator(".pairs .score")).to_be_visible()
    field(page, "title").fill("Two scales")
    with site.database.writing() as session:
        session.execute(delete(Token).filter_by(kind="login"))
        administration.user_named(session, site.alder.login).password_hash = logins.hash_password(steps.PASSWORD)
    page.get_by_role("button", name="Word").click()
    field(page, "password").fill(steps.PASSWORD)
    with page.expect_download() as arrival:
        page.keyboard.press("Enter")
    assert arrival.value.suggested_filename == "Two scales-en.docx"
    expect(page.locator(".masthead")).to_have_count(1)
    expect(field(page, "text")).to_have_value(TABLE)
