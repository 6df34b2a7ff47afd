"""A round of many labs in the browser. All names and figures are illustrative."""

import io

import openpyxl
import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.browser.steps import download, fill, follow, paste, press, send, tab
from tests.support.site import result

pytestmark = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
SCREEN = {"viewport": {"width": 1366, "height": 768}}
# Counts what a person does: each click, and each field that is typed or pasted into.
COUNTER = """
addEventListener("click", (event) => event.isTrusted && countAction(), true);
const edited = new WeakSet();
addEventListener("input", ({ target }) => edited.has(target) || (edited.add(target), countAction()), true);
"""


@pytest.mark.long
def test_from_a_pasted_roster_of_25_to_an_open_scheduled_comparison_in_19_actions(site, browse):
    pilot, actions = browse(site.pilot, **SCREEN), []
    pilot.context.expose_function("countAction", lambda: actions.append(None))
    pilot.context.add_init_script(COUNTER)
    names = [f"示例{number}县计量所" for number in range(25, 0, -1)]
    pilot.goto("/")
    follow(pilot, "New comparison")
    fill(pilot, {"Maximum capacity": "15000", "Verification interval": "5"})
    press(pilot, "Continue")
    fill(pilot, {"Title": "Price scales 2026", "Deadline": "2100-01-01T17:00"})
    send(pilot, "Define the comparison", "defined")
    home = "/comparisons/" + pilot.url.rpartition("/")[2]
    follow(pilot, "Invite the laboratories")
    fill(pilot, {"Paste the roster": "\n".join(f"{name}\t业务科\t0571-00000000\t示例路1号" for name in names)})
    press(pilot, "Check the roster")
    expect(pilot.locator("#preview tbody tr")).to_have_count(25)
    assert site.pilot.items(home + "/roster") == []
    press(pilot, "Store the roster")
    expect(pilot.locator("#members tbody tr")).to_have_count(25)
    expect(pilot.get_by_role("button", name="Download all links")).to_be_in_viewport()
    with pilot.expect_download() as arrival:
        pilot.get_by_role("button", name="Download all links").click()
    follow(pilot, "Plan the schedule")
    fill(pilot, {"Start date": "2027-03-01", "Days for each laboratory": "5"})
    send(pilot, "Fill the schedule", "saved")
    tab(pilot, "Overview")
    send(pilot, "Open the comparison", "is open", confirm=True)

    assert len(actions) == 19
    stays = site.pilot.get(home + "/schedule")
    assert ([stay["lab"] for stay in stays], stays[-1]["leaves"]) == (names, "2027-08-20")
    rows = list(openpyxl.load_workbook(io.BytesIO(arrival.value.path().read_bytes())).active.values)[1:]
    assert [row[0] for row in rows] == names and all(row[5] in row[7] for row in rows)
    newcomer = browse()
    newcomer.goto(rows[3][5])
    expect(newcomer.locator("main")).to_contain_text(names[3])


def test_names_pasted_into_the_field_for_one_go_to_the_roster(site, browse):
    pilot = browse(site.pilot)
    pilot.goto(site.comparison() + "/members")
    paste(pilot.get_by_label("Organisation"), "Cedar\r\nElm\r\nFir\r\n")
    expect(pilot.get_by_label("Paste the roster")).to_have_value("Cedar\nElm\nFir")
    expect(pilot.get_by_label("Organisation")).to_have_value("")


@pytest.mark.long
def test_a_table_of_ten_points_sorts_filters_and_keeps_lab_and_verdict_in_view(site, browse):
    places = ["自贡", "长沙", "安庆", "厦门", "重庆", "蚌埠", "吕梁"]
    labs = [site.add_user(f"{place}市示例计量检定测试技术研究所") for place in places]
    points = [f"{number * 1500} g loading" for number in range(1, 11)]
    home = site.comparison(
        "open", participants=[], points=[{"name": name, "unit": "g"} for name in points], method="median"
    )
    site.pilot.post(home + "/roster", {"labs": [{"name": lab.name} for lab in labs]})
    for lab, value in zip(labs, ["0.1", "-0.3", "0.2", "19", "-0.1", "0.0", "0.3"], strict=True):
        lab.post(home + "/submissions", {"results": [result(value, "1.0", point) for point in points]})
    site.pilot.post(home + "/close")
    pilot = browse(site.pilot, **SCREEN)
    pilot.goto(home + "/evaluation")
    table = pilot.locator("[data-list=matrix]")

    def shows(order):
        expect(table.locator("tbody tr:visible th")).to_contain_text(order.split())
        expect(table.locator("tbody tr:visible")).to_have_count(len(order.split()))

    shows(" ".join(places))
    table.get_by_role("button", name="Laboratory").click()
    shows("安庆 蚌埠 长沙 重庆 吕梁 厦门 自贡")
    table.get_by_role("button", name=points[0]).first.click()
    shows("长沙 重庆 蚌埠 自贡 安庆 吕梁 厦门")
    table.get_by_label("Failures first").check()
    shows("厦门 长沙 重庆 蚌埠 自贡 安庆 吕梁")
    table.get_by_label("Filter the rows").fill("庆")
    shows("重庆 安庆")
    # Another point fetches the tables afresh.
    with pilot.expect_response("**/trial"):
        pilot.get_by_label("Point in detail").select_option(points[1])
    expect(table.get_by_label("Filter the rows")).to_have_value("庆")
    shows("重庆 安庆")
    for width in (1366, 800):
        pilot.set_viewport_size({"width": width, "height": 768})
        table.scroll_into_view_if_needed()
        for left in (0, 5000):
            table.locator(".scroll").evaluate("(box, left) => box.scrollLeft = left", left)
            for cell in ("th", "td.verdict"):
                expect(table.locator("tbody tr:visible").first.locator(cell)).to_be_in_viewport(ratio=0.99)


@pytest.mark.long
def test_a_handover_takes_photographs_and_times_are_the_users_own(site, browse):
    home = site.comparison("open", deadline="2100-01-01T17:00")
    site.pilot.put(home + "/accessories", {"accessories": ["Case", "Adapter"]})
    lab = browse(site.alder, timezone_id="Asia/Tokyo")
    lab.goto(home + "/circulation")
    lab.get_by_label("Received").check()
    for name in ("Case", "Adapter"):
        lab.get_by_label(name).check()
    Image.new("RGB", (8, 6)).save(picture := io.BytesIO(), "PNG")
    files = [{"name": name, "mimeType": "image/png", "buffer": picture.getvalue()} for name in ("a.png", "b.png")]
    lab.get_by_label("Photographs").set_input_files(files)
    send(lab, "Record the handover", "recorded", confirm=True)
    lab.get_by_text("Photographs: 2").click()
    expect(lab.locator(".photographs img").last).to_have_js_property("naturalWidth", 8)
    expect(lab.locator("main")).to_contain_text("Accessories: Case, Adapter")
    expect(lab.locator(".headline")).to_contain_text("2100-01-01 18:00 (UTC+09:00)")
    assert download(lab, "Export to Excel")[0] == "Price scale comparison_Schedule.xlsx"


def test_links_are_not_left_or_replaced_unasked_until_they_are_kept(site, browse):
    home, pilot, asked = site.comparison(), browse(site.pilot, **SCREEN), []
    pilot.on("dialog", lambda dialog: (asked.append(dialog.type), dialog.dismiss()))
    pilot.goto(home + "/members")
    fill(pilot, {"Paste the roster": "示例甲计量所\n示例乙计量所"})
    press(pilot, "Check the roster")
    press(pilot, "Store the roster")
    expect(pilot.locator("#members tbody tr")).to_have_count(5)
    copies = pilot.locator("#answer").get_by_role("button", name="Copy")
    copies.first.click()
    with pilot.expect_event("dialog"):
        press(pilot, "Renew all links", confirm=True)
    with pilot.expect_event("dialog"):
        pilot.get_by_role("button", name="Plan the schedule").click(no_wait_after=True)
    copies.last.click()
    follow(pilot, "Plan the schedule")
    assert asked == ["confirm", "beforeunload"]
