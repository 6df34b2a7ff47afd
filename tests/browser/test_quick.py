"""The quick evaluation, as a person uses it. All figures are illustrative."""

import pytest
from playwright.sync_api import expect

from api.pages.shell.protection import LOGIN
from tests.browser.steps import fill, press
from tests.reports.reading import text_of

pytestmark = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)

TABLE = "实验室\t测量点\t示值误差(g)\tU(g)\tk\n甲所\t15 kg\t-1.0\t0.6\t2\n乙所\t15 kg\t1.5\t0.8\t2\n"
UNCLEAR = "lab,point,value (g),uncertainty (g)\nLab Alder,15 kg,-1.0,0.6\nLab Birch,15 kg,1.5,0.8"
# A click, a paste, or typing in one field is an action.
COUNT_ACTIONS = """() => {
    window.actions = [];
    for (const kind of ["click", "paste", "input"]) {
        document.addEventListener(kind, (event) => {
            if (event.isTrusted && event.inputType !== "insertFromPaste") actions.push(kind);
        }, true);
    }
}"""
DROP = """(text) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], "round.csv"));
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""


def word_report(page):
    with page.expect_download() as arrival:
        page.get_by_role("button", name="Word").click()
    return arrival.value.suggested_filename, text_of(arrival.value.path().read_bytes(), "docx")


def test_from_a_pasted_table_to_a_word_report_in_three_actions(site, browse):
    page = browse(site.alder, "zh", permissions=["clipboard-read", "clipboard-write"])
    page.goto("/quick")
    page.evaluate("text => navigator.clipboard.writeText(text)", TABLE)
    page.evaluate(COUNT_ACTIONS)
    page.keyboard.press("ControlOrMeta+v")
    expect(page.locator(".pairs .score")).to_have_text("−2.50")
    expect(page.locator(".chart img")).to_be_visible()
    page.get_by_label("标题").fill("计价秤比对")
    name, text = word_report(page)
    assert page.evaluate("actions") == ["paste", "input", "click"]
    assert name == "计价秤比对-zh.docx" and "−2.50" in text and "无法判断是哪一方有误" in text
    expect(page.get_by_role("button", name="转为比对")).to_have_count(0)


def test_a_row_is_settled_and_a_finished_table_is_checked(site, browse):
    page = browse(site.alder, "zh")
    page.goto("/quick")
    rows = ["比对结果", "实验室,误差/g,U/g,En,结论", "甲,1.5,0.4,1.00,满意", "乙,2.0,0.4,0.80,满意", "某值,1.0,0.3,,"]
    page.locator("textarea[name=text]").fill("\n".join(rows))
    expect(page.locator(".asked select")).to_have_id("row-5")
    page.locator("#row-5").select_option("reference")
    expect(page.locator("#printed")).to_contain_text("原表所列 En = 0.80，而按其数据算得 2.00")
    assert "而按其数据算得2.00" in word_report(page)[1]
    # The choice outlasts a mended figure, but does not pass to another row.
    page.locator("textarea[name=text]").fill("\n".join(rows).replace("2.0,", "1.4,"))
    expect(page.locator("#printed li")).to_have_count(1)
    page.locator("textarea[name=text]").fill("\n".join([*rows[:4], "丙,1.1,0.4,,", rows[4]]))
    expect(page.locator(".asked select")).to_have_id("row-6")


@pytest.mark.long
def test_a_dropped_file_has_a_column_settled_and_becomes_a_comparison(site, browse):
    page = browse(site.pilot, refusals=[422])
    page.goto("/quick")
    page.evaluate(DROP, UNCLEAR)
    expect(page.locator(".asked select")).to_have_id("column-D")
    expect(page.get_by_role("button", name="Word")).to_be_disabled()
    page.get_by_label("What column D holds").select_option(label="Expanded uncertainty U")
    expect(page.locator(".pairs .score")).to_have_text("−2.50")
    page.get_by_text("Another method").click()
    fill(page, {"Reference laboratory": "Lab Alder"})
    expect(page.locator(".matrix .score.bad")).to_contain_text("2.50")
    press(page, "Turn into a comparison", confirm=True)
    expect(page.locator("#report .problem")).to_have_count(2)
    fill(page, {"Title": "Two scales", "Transfer standard": "Scale"})
    with page.expect_navigation():
        press(page, "Turn into a comparison", confirm=True)
    expect(page.locator("h1")).to_have_text("Two scales")
    (stored,) = site.birch.items(page.evaluate("location.pathname") + "/submissions")
    assert stored["results"][0]["U"] == "0.8"


@pytest.mark.long
def test_a_typed_budget_gives_its_report(site, browse):
    page = browse(site.alder, refusals=[401])
    page.goto("/quick/budget/form")
    for name, text in {"0.name": "Scatter", "0.size": "1.0 1.6"}.items():
        page.locator(f"[name='results.0.components.{name}']").fill(text)
    fill(page, {"Unit of the result": "mm", "Approved by": "Head"})
    expect(page.locator("#entry-outcome .totals")).to_contain_text("U = 0.60 mm")
    text = word_report(page)[1]
    assert "y=1.30mm" in text and "Approvedby:Head" in text
    page.context.clear_cookies(name=LOGIN)
    page.get_by_role("button", name="Word").click()
    expect(page.locator("#expired")).to_be_visible()


@pytest.mark.long
def test_the_upload_page_settles_a_column_in_the_same_way(site, browse):
    page = browse(site.pilot)
    page.goto(site.comparison("open") + "/entry/import")
    page.locator("[name=file]").set_input_files({"name": "a.csv", "mimeType": "text/csv", "buffer": UNCLEAR.encode()})
    expect(page.locator(".asked select")).to_have_id("column-D")
    page.get_by_label("What column D holds").select_option(label="Standard uncertainty u")
    with page.expect_navigation():
        press(page, "Import these results")
    assert [each["results"][0]["U"] for each in site.alder.items(page.evaluate("location.pathname"))] == ["1.2"]
