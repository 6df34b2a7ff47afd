"""The walk of the pilot's guide. With BIDUI_PICTURES=docs/images it makes the guide's pictures afresh.

All names and figures are illustrative.
"""

import io
import os
from datetime import UTC, datetime
from pathlib import Path

import pytest
from PIL import Image
from playwright.sync_api import expect

pytestmark = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
WIDTH = 1240
PILOT = {"en": "Example Institute", "zh": "示例计量院"}
LABS = {
    "en": [f"Example Lab {letter}" for letter in "ABCDEFG"],
    "zh": [f"示例{stem}计量所" for stem in "甲乙丙丁戊己庚"],
}
# Each lab's errors in g, at five loads. The fifth lab reads high, the sixth leaves out a point, the seventh is silent.
ERRORS = [
    ["0.0", "0.5", "0.5", "1.0", "1.0"],
    ["0.0", "0.0", "0.5", "0.5", "1.5"],
    ["0.5", "0.5", "1.0", "1.0", "1.0"],
    ["0.0", "0.5", "0.0", "0.5", "0.5"],
    ["0.0", "0.5", "1.5", "3.0", "4.5"],
    ["0.0", "0.0", "0.5", "1.0"],
]


def submit(lab, home, points, errors):
    results = [
        {"point": point["name"], "value": error, "unit": "g", "U": "1.2", "k": 2}
        for point, error in zip(points, errors, strict=False)
    ]
    lab.post(home + "/submissions", {"results": results})


@pytest.mark.long
@pytest.mark.parametrize("language", ["en", "zh"])
def test_the_pilots_walk(site, browse, tmp_path, language):
    folder = Path(os.environ.get("BIDUI_PICTURES", tmp_path))
    pilot, labs = site.add_user(PILOT[language], organizer=True), [site.add_user(name) for name in LABS[language]]
    page = browse(pilot, language, viewport={"width": WIDTH, "height": 1600}, timezone_id="Asia/Shanghai")

    def picture(name, first, last):
        """From the top of one element to the foot of another."""
        expect(page.locator(last).last).to_be_visible()
        top, foot = page.locator(first).first.bounding_box(), page.locator(last).last.bounding_box()
        clip = {"x": 0, "y": top["y"], "width": WIDTH, "height": foot["y"] + foot["height"] + 8 - top["y"]}
        drawn = Image.open(io.BytesIO(page.screenshot(clip=clip))).convert("RGB")
        drawn.quantize(128, Image.Quantize.MAXCOVERAGE).save(folder / f"pilot-{name}-{language}.png", optimize=True)

    page.goto("/comparisons/new")
    page.locator("[name='instrument.max']").fill("15000")
    page.locator("[name='instrument.e']").fill("5")
    page.locator("#chosen > button").first.click()
    for _unloading in range(4):
        page.locator("[data-rows=points] [data-remove-row]").last.click()
    page.locator("[name=deadline]").fill(f"{datetime.now(UTC).year + 1}-06-30T17:00")
    page.locator("main h1").click()
    picture("define", "main h1", ".terms")
    page.locator("[data-term=budgets] > summary").click()
    page.locator("[name=budget_required][type=checkbox]").uncheck()
    with page.expect_navigation():
        page.locator(".sticky button").click()

    home = "/comparisons/" + page.url.rpartition("/")[2]
    points = pilot.get(home + "/protocol")["protocol"]["points"]
    pilot.post(home + "/roster", {"labs": [{"name": lab.name} for lab in labs]})
    pilot.post(home + "/open")
    for lab, errors in zip(labs, ERRORS, strict=False):
        submit(lab, home, points, errors)
    submit(labs[1], home, points, [*ERRORS[1][:4], "1500"])
    page.reload()
    expect(page.locator("[data-code=far-beyond-mpe]")).to_contain_text(labs[1].name)
    picture("overview", ".banner", "main > .columns")

    submit(labs[1], home, points, ERRORS[1])
    pilot.post(home + "/close")
    page.goto(home + "/evaluation")
    expect(page.locator("[data-absent]")).to_contain_text(labs[-1].name)
    picture("results", ".banner", "#trial > article:first-of-type")
