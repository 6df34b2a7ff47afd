"""The tabs of a comparison: few, in the order of the work, and never leading to a refusal."""

import pytest

from api.pages.shell.navigation import SECTIONS
from tests.support.audits import open_audit
from tests.support.browsing import Reader
from tests.support.site import RESULTS, submission

pytestmark = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
PILOTS = ["Overview", "Protocol", "Laboratories", "Transfer standard", "Submissions", "Results", "Report"]
LABS = ["Overview", "Circulation", "Your submission", "Results"]


def tabs(reader, home):
    return {link.text: link.get("href") for link in reader.read(home).xpath("//nav[@class='tabs']/a")}


@pytest.mark.parametrize("stage", ["planning", "final"])
def test_the_tabs_are_the_same_in_every_phase_and_each_page_marks_its_own(site, stage):
    home = site.comparison(stage)
    for caller, expected in ((site.pilot, PILOTS), (site.alder, LABS), (site.reviewer, None)):
        reader = Reader(site, caller)
        assert expected is None or list(tabs(reader, home)) == expected
        for path in reader.sections(home):
            assert len(reader.read(path).xpath("//nav[@class='tabs']/a[@aria-current]")) == 1, path


def test_every_section_is_reached_from_a_tab(site):
    pilot = Reader(site, site.pilot)
    homes = [site.comparison("open"), site.comparison("final"), open_audit(site)]
    reached = {path.removeprefix(home).strip("/") for home in homes for path in pilot.sections(home)}
    assert reached >= set(SECTIONS)
    assert len(tabs(pilot, homes[-1])) == 7


def test_an_empty_tab_says_what_will_come_and_its_address_leads_there_later(site):
    home, pilot = site.comparison("submitted"), Reader(site, site.pilot)
    lab = Reader(site, site.alder)
    assert "when the pilot issues the draft report" in lab.text(tabs(lab, home)["Results"])
    bookmark = tabs(pilot, home)["Results"]
    assert "Once you close the comparison" in pilot.text(bookmark)
    site.pilot.post(home + "/close")
    assert pilot.get(bookmark).headers["location"] == home + "/evaluation"


def test_a_labs_own_tab_opens_the_form_until_it_has_submitted(site):
    home, lab = site.comparison("open"), Reader(site, site.alder)
    assert tabs(lab, home)["Your submission"] == home + "/entry"
    site.alder.post(home + "/submissions", submission(*RESULTS["Lab Alder"]))
    assert tabs(lab, home)["Your submission"] == home + "/submissions"


def test_no_link_on_a_protocols_page_is_refused(site):
    pilot = Reader(site, site.pilot)
    for home in (site.comparison("open"), open_audit(site)):
        links = pilot.read(home + "/protocol").xpath("//main//a/@href[not(contains(., '?'))]")
        assert home + "/chapters/protocol" in links
        assert {link: pilot.get(link).status_code for link in links} == dict.fromkeys(links, 200)


def test_the_form_names_beijing_time_in_chinese(site):
    page = Reader(site, site.pilot).read(site.comparison() + "/protocol/edit?lang=zh")
    (chosen,) = page.xpath("//select[@name='time_zone']/option[@selected]")
    assert (chosen.get("value"), chosen.text) == ("Asia/Shanghai", "北京时间")
