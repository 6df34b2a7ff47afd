"""A lab's job on a phone of 390 px. With BIDUI_PICTURES=docs/images it makes the participant's guide's pictures afresh.

All names and figures are illustrative.
"""

import io
import os
import re
from pathlib import Path

import pytest
from PIL import Image
from playwright.sync_api import expect

from comparison.examples import price_scale
from comparison.language import localized
from tests.browser.entry_steps import field
from tests.browser.steps import PASSWORD
from tests.support.audits import WITH_FIGURES, open_audit
from tests.support.entry import POSITIONS, REPEATS, WEIGHING
from tests.support.sheets import gauge, templated
from tests.support.site import result

pytestmark = [pytest.mark.long, pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)]

PHONE = {"viewport": {"width": 390, "height": 700}, "is_mobile": True, "has_touch": True}
NAMES = {"en": ("Example Institute", "Example Lab"), "zh": ("示例计量院", "示例计量所")}
SCAN = {"name": "IMG_0001.jpg", "mimeType": "image/jpeg", "buffer": b"\xff\xd8\xff"}

# Whatever lies beyond the screen's edge, has to be scrolled to sideways, or has its Chinese in a column.
OUT_OF_SIGHT = """() => {
    const faults = innerWidth > 390 || document.documentElement.scrollWidth > 390 ? ["the page is too wide"] : [];
    const root = document.querySelector("dialog[open]") ?? document.body;
    for (const element of root.querySelectorAll("*:not(.skip):not(.unseen):not(option)")) {
        const { left, right, width } = element.getBoundingClientRect();
        if (!width || element.closest("details:not([open]) > :not(summary)")) continue;
        const name = `${element.tagName}.${element.className} ${element.textContent.trim().slice(0, 30)}`;
        if (left < 0 || right > 390.5) faults.push(`off the screen: ${name}`);
        const scrolls = /auto|scroll/.test(getComputedStyle(element).overflowX) && !element.matches("textarea");
        if (scrolls && element.scrollWidth > element.clientWidth + 1) faults.push(`scrolls sideways: ${name}`);
        for (const text of element.childNodes) {
            const word = text.nodeType === Node.TEXT_NODE && /[\\u4e00-\\u9fff]{3}/.exec(text.data);
            if (!word) continue;
            const range = document.createRange();
            range.setStart(text, word.index);
            range.setEnd(text, word.index + 3);
            if (range.getClientRects().length > 2) faults.push(`a character to a line: ${name}`);
        }
    }
    return faults.slice(0, 5);
}"""
IS_UNCOVERED = """(cell) => {
    const { left, right, top, bottom } = cell.getBoundingClientRect();
    return [[left + 6, top + 2], [right - 6, bottom - 2]].every(([x, y]) => document.elementFromPoint(x, y) === cell);
}"""


def fits(page):
    assert page.evaluate(OUT_OF_SIGHT) == [], page.url


def visit(page, *paths):
    for path in paths:
        page.goto(path)
        fits(page)


def key(page, name):
    page.locator(f"#entry-keys [data-key={name}]").tap()


def thumb(page, *texts):
    """Type cell after cell as a number pad allows: the sign and the step to the next cell are on the strip."""
    for text in texts:
        cell = page.locator(":focus")
        assert cell.evaluate(IS_UNCOVERED), cell.get_attribute("name")
        assert cell.get_attribute("inputmode") == "decimal"
        page.keyboard.type(text.lstrip("-"))
        if text.startswith("-"):
            key(page, "sign")
        key(page, "next")


def confirmed(page, button):
    with page.expect_navigation():
        button.tap()
        page.locator("#confirmation [value=yes]").tap()


def submit(page):
    expect(page.locator("form.entry")).not_to_have_attribute("data-stale", "")
    fits(page)
    page.locator("button[value=review]").tap()
    expect(page.locator("#review-title")).to_be_visible()
    fits(page)
    page.locator("#entry-review button[value=submit]").tap()
    page.wait_for_url(re.compile("/submissions/[0-9a-f]{24}$"))
    fits(page)


@pytest.mark.parametrize("language", ["zh", "en"])
def test_a_scale_from_the_invitation_to_the_notice(site, browse, tmp_path, language):
    pilot_name, lab_name = NAMES[language]
    site.pilot, page = site.add_user(pilot_name, organizer=True), browse(None, language, **PHONE)
    demo = localized(price_scale.definition(), language)
    terms = {name: demo[name] for name in ("title", "artifact", "points", "preset", "required_components")}
    home = site.comparison("open", **terms, required_attachments=["raw-record", "sealed-report"])

    def picture(name, top=None):
        page.locator(".toast").evaluate_all("all => all.forEach((toast) => toast.remove())")
        if top:
            page.locator(top).first.evaluate("top => scrollBy(0, top.getBoundingClientRect().top - 8)")
        drawn = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
        path = Path(os.environ.get("BIDUI_PICTURES", tmp_path)) / f"lab-{name}-{language}.png"
        drawn.quantize(128, Image.Quantize.MAXCOVERAGE).save(path, optimize=True)

    visit(page, site.pilot.post(home + "/invitations", {"organisation": lab_name})["link"]["path"])
    for name, text in {"login": "example", "password": PASSWORD, "_again": PASSWORD}.items():
        field(page, name).fill(text)
    with page.expect_navigation():
        page.locator("main button.wide").tap()
    site.pilot.post(home + "/handovers", {"action": "sent", "counterpart": lab_name})
    visit(page, "/", home + "/members/team", home)
    picture("overview")
    visit(page, home + "/protocol")
    confirmed(page, page.locator("form[action$='/acceptance'] button"))
    visit(page, home + "/circulation")
    page.locator("[name=action][value=received]").tap()
    picture("handover", ".shipment")
    confirmed(page, page.locator("form[action$='/handovers'] button"))
    fits(page)

    visit(page, home + "/entry")
    field(page, "results.0.indication").tap()
    thumb(page, *(text for reading in WEIGHING + REPEATS + POSITIONS for text in reading))
    page.locator("[data-item=raw-record] input").set_input_files(SCAN)
    expect(page.locator("[data-item=raw-record] .badge.good")).to_be_visible()
    # P = I + e/2 − ΔL = 15000 + 2.5 − 3.5.
    expect(page.locator("[data-figure='results.1.E']")).to_have_text("−1.0")
    field(page, "results.1.added").tap()
    expect(page.locator("#entry-keys output")).to_have_text("15 kg ΔL")
    expect(page.locator("form.entry")).not_to_have_attribute("data-stale", "")
    picture("entry", "tr[data-row='results.0']")
    assert language == "en" or not page.locator(".series.stacked").count()
    submit(page)
    picture("attachments", "#enclosed")
    with page.expect_navigation():
        page.locator("[data-item=sealed-report] input").set_input_files(SCAN)
    confirmed(page, page.locator("[data-item=sealed-report] button.danger"))
    visit(page, home + "/submissions", home + "/enclosures")
    with page.expect_navigation():
        page.locator("[data-item=sealed-report] input").set_input_files(SCAN)
    expect(page.locator(".enclosed .badge.good")).to_have_count(2)

    for lab, error in zip(site.labs, ("-0.5", "-1.0", "0.0"), strict=True):
        results = [result(error, "1.5", point["name"]) for point in terms["points"]]
        for each in results:
            each["budget"]["components"] += [{"name": name, "u": "0.001"} for name in terms["required_components"]]
        lab.post(home + "/submissions", {"results": results})
    for step in ("/close", "/evaluations", "/draft"):
        site.pilot.post(home + step)
    visit(page, home + "/report", home + "/comments")
    site.pilot.post(home + "/publish")
    visit(page, home, "/history", home + "/results")
    picture("result", "main article")
    visit(page, home + "/report")
    notice = page.locator("a[href*='/report/notice'][href$=pdf]").first
    assert page.request.get(notice.get_attribute("href")).body().startswith(b"%PDF")


def test_a_record_sheet_with_a_negative_reading(site, browse):
    home, page = site.comparison("open", **gauge(2)), browse(site.alder, "zh", **PHONE)
    visit(page, site.comparison("open", **templated("weight", "zh")) + "/entry", home + "/entry")
    field(page, "values.Us").tap()
    thumb(page, "0.08", "1.01", "1.05", "", "-0.02", "-0.04")
    submit(page)
    (stored,) = site.alder.items(home + "/submissions")
    # The mean less the nominal value: 1.03 − 1, and −0.03 − 2.
    assert [each["value"] for each in stored["results"]] == ["0.03", "-2.03"]


def test_a_general_budget_in_an_audit_to_its_notice_and_corrective_action(site, browse):
    home, page = open_audit(site), browse(site.alder, "zh", **PHONE)
    visit(page, home, home + "/entry/upload", home + "/entry")
    field(page, "results.0.value").tap()
    thumb(page, "-2.75", "1.0")
    field(page, "results.0.components.0.name").fill("重复性")
    field(page, "results.0.components.1.name").fill("标准砝码")
    field(page, "run.1").tap()
    thumb(page, "-2.5", "-3.0")
    field(page, "results.0.components.1.size").tap()
    key(page, "letters")
    expect(page.locator(":focus")).to_have_attribute("inputmode", "text")
    page.keyboard.type("750 mg")
    submit(page)
    (stored,) = site.alder.items(home + "/submissions")
    # u² = 0.25² + 0.75²/3 = 0.25.
    assert (stored["results"][0]["value"], stored["results"][0]["budget"]["U"]) == ("-2.75", pytest.approx(1.0))
    site.pilot.post(site.member(home, site.alder) + "/issue", WITH_FIGURES)
    visit(page, home + "/corrections", home + "/retests", home)
    # En = (−2.75 − 0.25) / √(1² + 0.75²) = −2.4.
    expect(page.locator("td[data-label=En]")).to_contain_text("2.40")
