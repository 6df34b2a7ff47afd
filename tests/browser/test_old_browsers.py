"""What old browsers get. CI also runs the tests of the entry forms in Chromium 86 and 109."""

import pytest
from playwright.sync_api import expect

from tests.support.entry import SCALE
from tests.support.server import FULL

pytestmark = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)

STYLES = """
() => [...document.querySelectorAll("body *")].flatMap((element) => ["", ":before", ":after"].map((part) => {
    const style = getComputedStyle(element, part);
    const names = ["display", "color", "background-color", "border", "padding", "margin", "font", "width", "height"];
    return [element.tagName, element.className, part, ...names.map((name) => style.getPropertyValue(name))].join("|");
}))"""
# Neither a browser that needs the lowered styles nor one up to 104 knows :has.
LOAD = """async (folder) => {
    const drop = (group) => {
        for (let index = group.cssRules.length; index--; ) {
            const rule = group.cssRules[index];
            if (rule.selectorText?.includes(":has(")) group.deleteRule(index);
            else if (rule.cssRules) drop(rule);
        }
    };
    for (const link of document.querySelectorAll("link[rel=stylesheet]")) {
        link.href = link.href.replace("/static/", folder) + "0";
        await new Promise((loaded) => (link.onload = loaded));
        drop(link.sheet);
    }
    document.getAnimations().forEach((animation) => animation.finish());
}"""


@pytest.mark.long
def test_the_lowered_styles_draw_the_same_pages(site, browse):
    home, page = site.comparison("open", **SCALE), browse(site.pilot)
    if not page.evaluate("CSS.supports('selector(:is(a))')"):
        pytest.skip("this browser cannot draw the original")
    for path in ("", "/protocol/edit", "/circulation", "/entry") if FULL else ("/circulation",):
        page.goto(home + path, wait_until="networkidle" if path == "/entry" else "load")
        drawn = []
        for folder in ("/static/", "/static/lowered/"):
            page.evaluate(LOAD, folder)
            drawn.append(page.evaluate(STYLES))
        assert len(drawn[0]) > 100 and [pair for pair in zip(*drawn, strict=True) if pair[0] != pair[1]] == [], path


def test_buttons_have_their_style_and_no_notice_is_shown(browse):
    page = browse()
    page.goto("/login")
    expect(page.get_by_role("button", name="Log in")).to_have_css("background-color", "rgb(33, 102, 172)")
    expect(page.get_by_label("Login")).to_have_css("border-top-color", "rgb(33, 102, 172)")
    assert page.locator("#old-browser").is_hidden()


def test_a_browser_before_chromium_86_is_told_so(browse):
    page = browse(language="zh")
    page.add_init_script("delete Element.prototype.replaceChildren")
    page.goto("/login")
    expect(page.get_by_role("alert")).to_contain_text("浏览器版本过低")
