"""Defining and revising a protocol, and the forms of a comparison under way."""

import re
from pathlib import Path

import pytest
from lxml import html

from api.pages.shell.event_titles import ACTIONS
from api.pages.shell.navigation import SECTIONS, TASK_TABS
from comparison import workflow
from comparison.language import catalogue
from comparison.protocol import Artifact, Point, Protocol
from comparison.workflow.oversight.tasks import TASK_TITLES
from tests.support.browsing import Reader
from tests.support.site import PILOT, result, submission

SCALE = {
    "number": "N-1",
    "organiser": "Bureau",
    "purpose": "One line\r\nand another",
    "artifact": {
        "name": "Scale",
        "description": "In a case.\nFragile.",
        "class": "III",
        "max": "15000",
        "e": "5",
        "unit": "g",
        "ranges": [{"max": "6000", "e": "2"}],
    },
    "points": [
        {"name": "15 kg", "unit": "g", "load": "15000", "direction": "loading", "mpe": "7.50"},
        {"name": "A", "unit": "g", "load": "0"},
    ],
    "preset": "price-scale",
    "in_service": True,
    "budget_required": False,
    "required_components": ["air", "resolution", "weights"],
    "round_upward": True,
    "circulation": "petal",
    "loops": ["east", "west"],
    "artifacts": ["1", "2"],
    "abandoned_points": ["A", "15 kg"],
    "deadline": "2100-01-01T09:00:30Z",
    "time_zone": "Europe/Berlin",
    "disclosure": "names",
}
RULES = [
    {"reference": {"15 kg": "0.10"}, "reference_U": "0.020", "instability": {"A": "0"}, "method": "median"},
    {"reference_lab": "Lab Birch", "instability": "0", "stability": "drift", "drift_date": "2026-03-01"},
    {"links": [{"lab": "Lab Alder", "point": "A", "d": "0.1", "U": "0.4", "r": "0.3"}], "link_U": "0.2"},
    {"correlations": [{"labs": ["Lab Birch", "Lab Alder"], "r": "0.5"}], "homogeneity": True, "en": "iso13528"},
    {
        "method": "reml",
        "bootstrap": 100,
        "seed": 0,
        "bilateral": True,
        "exclusions": [{"lab": "Lab Alder", "reason": "R"}],
    },
]


@pytest.fixture
def pilot(site):
    return Reader(site, site.pilot)


def test_the_form_has_every_field_of_a_protocol(site, pilot):
    page = pilot.read(site.comparison(**SCALE) + "/protocol/edit")
    paths = {re.sub(r"\[\d*\]", "", name) for name in page.xpath("//main//@name")}
    wanted = {*Protocol.model_fields, *(f"points.{name}" for name in Point.model_fields)}
    wanted |= {f"artifact.{field.alias or name}" for name, field in Artifact.model_fields.items()}
    assert {name for name in wanted if not any(f"{path}.".startswith(f"{name}.") for path in paths)} == set()


@pytest.mark.parametrize("rules", RULES)
def test_saving_an_untouched_form_changes_nothing(site, pilot, rules):
    home = site.comparison("open", **SCALE, **rules)
    pilot.send(home + "/protocol/edit", pilot.fields(home + "/protocol/edit"))
    assert site.pilot.get(home)["protocol_version"] == 1
    assert "2100-01-01 10:00 (UTC+01:00)" in pilot.text(home + "/protocol")


def test_a_change_after_opening_needs_a_reason_and_faults_name_their_fields(site, pilot):
    edit = site.comparison("open") + "/protocol/edit"
    fields = pilot.fields(edit)
    assert set(pilot.problems(edit, fields | {"method": "median"})) == {"reason"}
    assert set(pilot.problems(edit, fields | {"sign": "value", "reason": "Why"})) == {"sign"}
    faulty = {"points[0].load": "1,5", "points[2].name": "third", "_instability.15 kg": "-1"}
    assert set(pilot.problems(edit, fields | faulty)) == {
        *("points[0].load", "points[1].name", "points[1].unit", "points[2].unit", "instability.15 kg")
    }
    pilot.send(edit, fields | {"method": "median", "reason": "Why"})
    assert "has changed since" in pilot.problems(edit, fields | {"reason": "Stale"}, 409)[""]


def test_a_template_proposes_points_and_their_limits(pilot):
    plate = {"template": "price-scale", "instrument.max": "6000", "instrument.e": "2", "unit": "g"}
    assert set(pilot.problems("/comparisons/proposal", plate | {"instrument.e": "7000"})) == {"instrument.e"}
    rows = html.fromstring(pilot.send("/comparisons/proposal", plate).text).xpath("//tbody[@data-rows='points']/tr")
    limits = {row.xpath("td[3]/input/@value")[0]: row.xpath("td[5]/input/@placeholder")[0] for row in rows}
    # Class III: 0.5 e up to 500 e, 1 e up to 2000 e, then 1.5 e.
    assert limits == {"40": "1", "1000": "1", "3000": "2", "4000": "2", "6000": "3"}


def test_last_year_is_copied_without_what_belonged_to_it(site, pilot):
    home = site.comparison("open", **SCALE, **RULES[0])
    copy = pilot.send("/comparisons", pilot.fields(home + "/copy", "/comparisons")).headers["HX-Redirect"]
    old, new = (site.pilot.get(path + "/protocol")["protocol"] for path in (home, copy))
    assert (new["points"], new["artifact"], new["method"]) == (old["points"], old["artifact"], "median")
    assert (new["reference"], new["deadline"], new["number"]) == (None, None, "")
    assert len(site.pilot.items(copy + "/members")) == 5


def test_a_pilot_can_add_itself_to_be_measured(site, pilot):
    home = site.comparison()
    pilot.send(home + "/members", {"organisation": PILOT})
    assert site.pilot.get(home)["code"]


def test_a_new_invitation_link_ends_the_one_before(site, pilot):
    members, newcomer = site.comparison() + "/members", Reader(site)
    first = html.fromstring(pilot.send(members, {"organisation": "Lab Cedar"}).text).xpath("//input/@value")[0]
    again = pilot.fields(pilot.read(members).xpath("//a[.='Lab Cedar']/@href")[0], members)
    second = html.fromstring(pilot.send(members, again).text).xpath("//input/@value")[0]
    assert (newcomer.get(first).status_code, "Lab Cedar" in newcomer.text(second)) == (404, True)
    # An organisation that has accounts gets no link, with which the pilot could log in as that lab.
    assert pilot.send(members, {"organisation": "Lab Alder"}).status_code == 204


def test_a_days_checks_are_stored_all_or_none(site, pilot):
    home = site.comparison(**SCALE)
    fields = pilot.fields(home + "/stability") | {"artifact": "1", "checks[0].value": "-0.50"}
    assert set(pilot.problems(home + "/stability", fields | {"checks[1].u": "0.1"})) == {"checks[1].value"}
    assert set(pilot.problems(home + "/stability", fields | {"on": "2999-01-01"})) == {"on"}
    assert site.pilot.items(home + "/stability-checks") == []
    pilot.send(home + "/stability", fields)
    pilot.send(pilot.read(home + "/stability").xpath("//td/details/form/@action")[0], {"reason": "Misread"})
    assert "−0.50 — g Voided Misread" in pilot.text(home + "/stability")


def test_a_recheck_an_extension_and_a_request_reach_the_other_side(site, pilot):
    home, alder = site.comparison("submitted", deadline="2100-01-01T17:00"), Reader(site, site.alder)
    member = site.member(home, site.alder)
    pilot.send(member + "/deadline", {"deadline": "2100-02-01T12:00", "reason": "Snow"})
    assert "2100-02-01 12:00" in alder.text(home)
    pilot.send(member + "/rechecks", {"points[]": "15 kg"})
    alder.send(alder.read(home + "/submissions").xpath("//form[button='They are right']/@action")[0])
    assert "Figures confirmed" in pilot.text(home + "/submissions")
    site.pilot.post(home + "/close")
    site.alder.post(home + "/change-requests", {"reason": "Typo", "submission": submission("-1.00", "1.0")})
    assert "−1.0625 ± 1.0 ( k = 2) −1.00 ± 1.0" in pilot.text(home + "/submissions")
    decision = pilot.read(home + "/submissions").xpath("//main//form/@action")[0]
    assert set(pilot.problems(decision, {"outcome": "returned"})) == {"reasons"}
    pilot.send(decision, {"outcome": "accepted"})
    assert "Lab Alder 2" in alder.text(home + "/submissions")


@pytest.mark.parametrize(
    "fields",
    [
        {"points": "text"},
        {f"list{number}[99]": "a" for number in range(200)},
        {"points[9999].name": "far"},
        {"points[0]": "text", "points[0].name": "too"},
        {"points[0].name": "a", "points.name": "b"},
        {"points[0].name[]": "a", "exclusions[]": "b"},
        {"artifact[0]": "a", "title": "nul\x00"},
        {"method[]": "a", "_reference.": "1"},
    ],
)
def test_a_malformed_form_is_refused(site, pilot, fields):
    assert pilot.problems("/comparisons", fields)


def test_users_text_stays_text_on_every_tab(site):
    markup = '"><img src=x>{x}'
    lab = site.add_user(markup, name=markup)
    points = [{"name": markup, "unit": "g"}]
    home = site.comparison("open", title=markup, purpose=markup, points=points, participants=[markup, "Lab Birch"])
    lab.post(home + "/handovers", {"action": "received", "condition": "damaged", "note": markup})
    lab.post(home + "/comments", {"text": markup})
    for each, value in ((lab, "9"), (site.birch, "0")):
        each.post(home + "/submissions", {"results": [result(value, "1.0", markup)]})
    for step in ("close", "evaluations", "draft", "publish"):
        site.pilot.post(f"{home}/{step}", {"reason": markup} if step == "draft" else None)
    for reader in (Reader(site, site.pilot), Reader(site, lab, "zh")):
        for path in ["/", *reader.sections(home)]:
            page = reader.read(path)
            assert markup in page.text_content() and not page.xpath("//img[@src='x']"), path
            assert not page.xpath("//script[not(@src)] | //style | //*[@style] | //@*[starts-with(name(), 'on')]"), path


def test_no_chinese_page_prints_an_english_message(site):
    """A message that a template turns into text by itself comes out in English."""
    english = {text for domain in ("pages", "reports", "evaluation", "workflow") for text in catalogue(domain, "zh")}
    english -= {text for text in english if not re.search("[a-z]{3}", text)} | {"Excel", "Word", "Max"}
    pilot, planned = Reader(site, site.pilot, "zh"), site.comparison(**SCALE | {"organiser": "", "artifacts": []})
    paths = ["/comparisons/new", "/account", planned + "/protocol/edit"]
    for home in (site.comparison("submitted"), site.comparison("final")):
        paths += pilot.sections(home)
    for path in paths:
        shown = pilot.read(path).xpath("//text() | //@aria-label | //@data-confirm | //@placeholder")
        assert english & {text.strip() for text in shown} == set(), path


def test_every_audit_action_has_a_name_and_every_task_a_place():
    source = "".join(path.read_text("utf-8") for path in Path(workflow.__file__).parent.rglob("*.py"))
    recorded = re.findall(r'(?:\.record\(\s*|record_account_event\([^"\n]*|_advance\(seat, "\w+", )"([a-z-]+)"', source)
    assert set(recorded) == set(ACTIONS)
    assert set(TASK_TITLES) - set(TASK_TABS) == {"open", "close"}
    assert set(TASK_TABS.values()) - set(SECTIONS) == {"enclosures", "retests"}
