"""Lists as workbooks, read back by another program."""

import io
from datetime import datetime
from urllib.parse import unquote

import openpyxl
import pytest
from lxml import html

from api.pages.exports import LISTS
from api.pages.shell.navigation import SECTIONS
from tests.support import lifetime
from tests.support.audits import open_audit
from tests.support.browsing import Reader
from tests.support.site import RESULTS

pytestmark = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)


def book(reader, path):
    answer = reader.get(path)
    assert answer.status_code == 200, (path, answer.text)
    return openpyxl.load_workbook(io.BytesIO(answer.content))


def test_each_tab_with_a_list_offers_a_workbook_of_it(site):
    home, pilot = lifetime.busy_comparison(site), Reader(site, site.pilot, "zh")
    site.comparison("draft")
    offered = [
        link
        for path in SECTIONS
        if path not in ("", "entry", "references")
        for link in pilot.read(f"{home}/{path}").xpath("//p[@class='export']/a/@href")
    ]
    assert offered == [f"{home}/export?tab={tab}" for tab in LISTS if tab != "progress"]
    for link in [*offered, "/export?page=comparisons", "/export?page=history"]:
        assert book(pilot, link).worksheets[0].max_row > 1, link


def test_every_export_that_an_audit_offers_works(site):
    home, pilot = open_audit(site), Reader(site, site.pilot)
    pages = [pilot.read(tab) for tab in pilot.sections(home)]
    offered = [link for page in pages for link in page.xpath("//p[@class='export']/a/@href")]
    assert len(offered) > 3 and all(book(pilot, link).worksheets for link in offered)


def test_results_are_numbers_and_a_participants_copy_is_in_the_order_of_the_codes(site):
    home = site.comparison("draft", title="Scales: 1/2", method="weighted-mean")
    pilot = Reader(site, site.pilot)
    assert list(book(pilot, home + "/export?tab=results").worksheets[0].values)[1:] == [
        ("Lab Alder", "Satisfactory", -0.75),
        ("Lab Birch", "Satisfactory", -0.75),
        ("丙计量所", "Unsatisfactory", 2.39),
    ]
    name = unquote(pilot.get(home + "/export?tab=results").headers["content-disposition"])
    assert name.endswith("Scales 1 2_En of every laboratory_confidential.xlsx")
    for sheet in book(Reader(site, site.alder), home + "/export?tab=results"):
        assert [row[0] for row in sheet.values][1:] == sorted(lab.get(home)["code"] for lab in site.labs)
    value = book(pilot, home + "/export?tab=submissions").worksheets[0]["F4"]
    assert (value.value, value.number_format) == (4, "0.0")


@pytest.mark.parametrize("language", ["en", "zh"])
def test_the_list_of_labs_keeps_text_as_text_and_is_a_roster_for_the_next_round(site, language):
    home, pilot = site.comparison(), Reader(site, site.pilot, language)
    labs = [{"name": "=1+1", "contact": "<b>Desk</b>", "phone": "0571000", "email": "a@b.example", "address": "@A1"}]
    site.pilot.post(home + "/roster", {"labs": labs})
    assert {cell.data_type for cell in book(pilot, home + "/export?tab=members").active[2][:5]} == {"s"}
    file = {"file": ("labs.xlsx", pilot.get(home + "/export?tab=members").content)}
    following = site.comparison(participants=[])
    shown = html.fromstring(pilot.send(following + "/members/roster/preview", files=file).text)
    assert ("<b>Desk</b>" in shown.xpath("//td/text()"), site.pilot.items(following + "/roster")) == (True, [])
    pilot.send(following + "/members/roster", dict(shown.xpath("//form")[0].form_values()))
    stored = site.pilot.items(following + "/roster")
    assert ([lab["name"] for lab in stored], stored[0].items() >= labs[0].items()) == (["=1+1", *RESULTS], True)


def test_the_preview_lets_the_pilot_drop_a_row(site):
    home, pilot = site.comparison(), Reader(site, site.pilot)
    shown = pilot.send(home + "/members/roster/preview", {"text": "1\t甲所\n\t华东片区\n2\t乙所\n3\t丙所"})
    fields = dict(html.fromstring(shown.text).xpath("//form")[0].form_values())
    assert fields["drop"] == "1"
    pilot.send(home + "/members/roster", fields | {"drop": ["0", "1", "2", "3"]}, 422)
    pilot.send(home + "/members/roster", fields | {"drop": ["1", "2"]})
    assert {lab["name"] for lab in site.pilot.items(home + "/roster")} - set(RESULTS) == {"甲所", "丙所"}


def test_a_roster_is_refused_by_its_rows_and_a_near_name_is_pointed_out(site):
    path, pilot = site.comparison() + "/members/roster/preview", Reader(site, site.pilot)
    refusal = pilot.send(path, {"text": "单位\t邮箱\n甲所\n\n\tb@c.example\n甲所"}, 422).text
    assert all(place in refusal for place in ("row 4, Laboratory", "row 5: “甲所” is on the roster twice"))
    assert "Resembles Lab Alder" in pilot.send(path, {"text": "LAB  ALDER"}).text


@pytest.mark.parametrize(("zone", "hour"), [("Europe%2FBerlin", 10), ("../etc", 17)])
def test_times_are_in_the_users_zone_or_else_the_comparisons(site, zone, hour):
    home, pilot = site.comparison("open", deadline="2100-01-01T17:00"), Reader(site, site.pilot)
    pilot.client.cookies.set("bidui_zone", zone, domain="testserver.local")
    assert all(f"2100-01-01 {hour}:00" in pilot.text(path) for path in ("/", home + "/members"))
    assert book(pilot, home + "/export?tab=members").active["K2"].value == datetime(2100, 1, 1, hour)  # noqa: DTZ001
