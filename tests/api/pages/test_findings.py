"""The pages say each finding once, and the truth about what is owed. All figures are illustrative."""

import pytest

from api.pages.shell.findings import said_once
from tests.support.browsing import Reader
from tests.support.site import result, submission

pytestmark = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
POINTS = [f"{load} kg" for load in range(1, 8)]


def tiles(page):
    return {tile[0].tail: int(tile[0].text) for tile in page.find_class("tile")}


def test_findings_are_grouped_across_points_and_figures_and_ranked(database_url):
    found = [{"code": "no-z", "message": "No z.", "point": point} for point in POINTS]
    found += [
        {"code": "uncertainty-high", "message": "U is 5.2 times, at k = 2.", "lab": "A", "point": "1 kg"},
        {"code": "uncertainty-high", "message": "U is 11.0 times, at k = 2.", "lab": "A", "point": "2 kg"},
        {"code": "sign-reversed", "message": "Sign?", "labs": ["B", "C"], "point": "3 kg"},
    ]
    assert [(each.weight, each.message, each.places, each.abridged) for each in said_once(found)] == [
        ("verdict", "Sign?", ["B · C — 3 kg"], False),
        ("doubt", "U is … times, at k = 2.", ["A — 1 kg · 2 kg"], True),
        ("record", "No z.", ["1 kg · 2 kg · 3 kg · 4 kg · 5 kg …"], True),
    ]


def test_an_evaluation_shows_who_left_out_a_point_or_sent_nothing_and_no_empty_z(site):
    more = [site.add_user(f"Lab {name}") for name in ("Cedar", "Elm", "Fir", "Silent")]
    labs = [*site.labs, *more]
    points = [{"name": name, "unit": "g"} for name in POINTS]
    home = site.comparison("open", points=points, participants=[lab.name for lab in labs])
    for lab in labs[:-1]:
        measured = POINTS[:5] if lab is site.birch else POINTS
        lab.post(home + "/submissions", {"results": [result("0.5", "1.0", point) for point in measured]})
    for step in ("close", "evaluations", "draft"):
        site.pilot.post(f"{home}/{step}")
    page = Reader(site, site.pilot).read(home + "/results")
    assert tiles(page) == {
        "Laboratories": 7,
        "Satisfactory at every point": 5,
        "Satisfactory, but with points left out": 1,
        "Unsatisfactory at some point": 0,
        "Inconclusive": 0,
        "With no result to score": 1,
    }
    assert page.xpath("//tr[.//*[@data-omitted]]/th/text() | //*[@data-omitted]/text()") == [
        "Lab Birch",
        "Points left out: 2",
    ]
    assert page.xpath("//tr[@data-absent]/th/text()") == ["Lab Silent"]
    assert len(page.xpath("//*[@data-code='no-z']")) == 1 and not page.xpath("//th//i[.='z']")
    assert "Lab Silent" not in Reader(site, site.alder).text(home + "/results")


def test_an_audits_register_says_that_a_point_was_left_out(site):
    points = [{"name": name, "unit": "g"} for name in ("15 kg", "5 kg")]
    values = [{"point": each["name"], "value": "0", "U": "0.5"} for each in points]
    home = site.comparison("open", scheme="audit", points=points, references=values, participants=["Lab Alder"])
    site.alder.post(home + "/submissions", submission("0.5", "1.0"))
    pilot = Reader(site, site.pilot)
    pilot.send(site.member(home, site.alder).replace("members", "cases") + "/issue")
    assert pilot.read(home).xpath("//*[@data-omitted]/text()") == ["Points left out: 1"]


def test_a_comparison_with_no_labs_does_not_say_that_all_have_submitted(site):
    text = Reader(site, site.pilot).text(site.comparison("open", participants=[]))
    assert "No laboratory takes part yet" in text and "has submitted" not in text


def test_a_result_far_beyond_the_mpe_is_on_the_pilots_overview_until_it_is_mended(site):
    points = [{"name": "15 kg", "unit": "g", "mpe": "7.5"}]
    home = site.comparison("open", points=points, participants=["Lab Alder", "Lab Birch", site.pilot.name])
    site.alder.post(home + "/submissions", submission("1500", "1.0"))

    def marked(caller):
        return Reader(site, caller).read(home).xpath("//*[@data-code='far-beyond-mpe']/div/a[1]/text()")

    assert marked(site.pilot) == []  # It has yet to lodge its own.
    site.pilot.post(home + "/submissions", submission("1.0", "1.0"))
    assert (marked(site.pilot), marked(site.birch), marked(site.reviewer)) == (["Lab Alder"], [], [])
    site.alder.post(home + "/submissions", submission("1.5", "1.0"))
    assert marked(site.pilot) == []
