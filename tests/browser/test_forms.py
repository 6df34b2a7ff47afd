"""What the scripts promise of every form."""

import pytest
from playwright.sync_api import expect
from sqlalchemy import delete

from comparison.store.tables import Token
from comparison.workflow.accounts import administration, logins
from tests.browser.steps import PASSWORD, fill, paste, press, send

pytestmark = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)


@pytest.mark.long
def test_an_expired_login_loses_neither_text_nor_file(site, browse):
    home, page = site.comparison("final"), browse(site.third, refusals=[401])
    page.goto(home + "/corrections")
    fill(page, {"Cause": "Worn weights", "Measures taken": "New ones"})
    page.get_by_label("Records").set_input_files({"name": "a.txt", "mimeType": "text/plain", "buffer": b"a"})
    with site.database.writing() as session:
        session.execute(delete(Token).filter_by(kind="login"))
        administration.user_named(session, site.third.login).password_hash = logins.hash_password(PASSWORD)
    press(page, "Send for a decision", confirm=True)
    dialog = page.get_by_role("dialog", name="Your login has expired")
    for password, outcome in (("a wrong guess", "password is wrong"), (PASSWORD, "awaits a decision")):
        dialog.get_by_label("Password").fill(password)
        dialog.get_by_label("Password").press("Enter")
        expect(page.locator("body")).to_contain_text(outcome)
    action = site.third.items(home + "/corrective-actions")[0]
    assert (action["cause"], action["attachments"][0]["name"]) == ("Worn weights", "a.txt")


@pytest.mark.long
def test_any_quantity_is_pasted_and_a_fault_stands_beside_its_field(site, browse):
    page = browse(site.pilot, refusals=[422])
    page.goto("/comparisons/new?template=other")
    press(page, "Continue")
    fill(page, {"Title": "Gauge blocks"})
    page.locator("[name='artifact.name']").fill("Steel blocks")
    paste(page.locator("[name='points[0].name']"), "1 mm\tnm\n6 mm\tnm\tsix\n100 mm\tnm\t１．５０\n")
    press(page, "Define the comparison")
    load = page.locator("[name='points[1].load']")
    expect(load).to_be_focused()
    expect(load).to_have_accessible_description("✕ “six” is not a finite number")
    load.fill("")
    send(page, "Define the comparison", "defined")
    protocol = site.pilot.get("/comparisons/" + page.url.rpartition("/")[2] + "/protocol")["protocol"]
    points = [(point["name"], point["unit"], point["load"]) for point in protocol["points"]]
    assert points == [("1 mm", "nm", None), ("6 mm", "nm", None), ("100 mm", "nm", "1.50")]


def test_nothing_irreversible_happens_unless_it_is_confirmed(site, browse):
    home, page = site.comparison("open"), browse(site.pilot)
    page.goto(home)
    for refusal in ("Enter", "Escape"):
        press(page, "Close the comparison")
        expect(page.locator("#confirmation")).to_contain_text("Laboratories with no result: 3.")
        page.keyboard.press(refusal)
        expect(page.locator("#confirmation")).to_be_hidden()
    assert site.pilot.get(home)["phase"] == "open"


def test_nothing_is_sent_before_the_scripts_that_confirm_it_have_arrived(site, browse):
    home, page, held = site.comparison("open"), browse(site.pilot), []
    page.route("**/htmx.min.js*", lambda route: held.append(route))
    page.goto(home, wait_until="commit")
    page.get_by_role("button", name="Close the comparison").first.press("Enter")
    while not held:
        page.wait_for_timeout(20)
    held[0].continue_()
    press(page, "Close the comparison")
    expect(page.locator("#confirmation")).to_be_visible()
    assert site.pilot.get(home)["phase"] == "open"


def test_a_lost_connection_keeps_the_text_and_leaving_asks_first(site, browse):
    home, page = site.comparison("evaluated"), browse(site.pilot, refusals=[502])
    page.goto(home + "/report")
    page.get_by_label("Analysis").click()
    page.keyboard.type("Slow work")
    page.route("**/narrative", lambda route: route.fulfill(status=502, body="Bad gateway"))
    press(page, "Save the text")
    expect(page.get_by_role("alert")).to_contain_text("still here")
    expect(page.get_by_label("Analysis")).to_have_value("Slow work")
    with page.expect_event("dialog") as warning:
        page.close(run_before_unload=True)
    assert warning.value.type == "beforeunload"
    warning.value.dismiss()


@pytest.mark.long
def test_a_handover_is_recorded_on_a_phone(site, browse):
    home = site.comparison("open")
    page = browse(site.alder, "zh", [422], viewport={"width": 360, "height": 640}, is_mobile=True, has_touch=True)
    page.goto(home + "/circulation")
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    for choice in ("接收", "损坏"):
        page.get_by_role("radio", name=choice).tap()
    for note, outcome in (("", "请描述损坏情况"), ("秤盘变形", "交接已登记")):
        page.get_by_label("备注").fill(note)
        page.get_by_role("button", name="提交交接记录").tap()
        page.locator("#confirmation").get_by_role("button", name="确认").tap()
        expect(page.locator("main")).to_contain_text(outcome)
    assert "resolve-damage" in site.pilot.tasks()


@pytest.mark.long
def test_every_field_has_a_name_for_screen_readers(site, browse):
    home, page = site.comparison("submitted"), browse(site.pilot)
    unnamed = """[...document.querySelectorAll("input:not([type=hidden]), select, textarea")]
        .filter(field => !field.labels.length && !field.ariaLabel).map(field => field.name)"""
    for path in ("/protocol/edit", "/members", "/circulation", "/circulation/schedule", "/stability"):
        page.goto(home + path)
        page.evaluate("document.querySelectorAll('[data-add-row]').forEach(button => button.click())")
        assert page.evaluate(unnamed) == [], path
