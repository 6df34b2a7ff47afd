"""The guides' examples, run as they are printed against a real server."""

import json
import re

import pytest

from tests.support.server import ROOT, Server


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text("utf-8"), re.DOTALL)


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    folder = tmp_path_factory.mktemp("guides")
    with Server(f"sqlite:///{folder / 'bidui.db'}", folder) as server:
        yield server, server.site()


@pytest.mark.parametrize("page", ["api.md", "api.zh.md"])
def test_the_stated_result_suits_the_pilots_definition(served, page):
    _server, site = served
    results, definition, _rules = map(json.loads, blocks(page, "json"))
    home = f"/comparisons/{site.pilot.post('/comparisons', definition)['id']}"
    site.pilot.post(home + "/open")
    stored = site.alder.post(home + "/submissions", results)
    assert (stored["results"][0]["value"], stored["results"][0]["U"], stored["findings"]) == ("-1.0", "1.3", [])


def test_the_pilots_exclusion_leaves_the_lab_scored(served):
    _server, site = served
    evaluation = site.pilot.post(site.comparison("closed") + "/evaluations", json.loads(blocks("api.md", "json")[2]))
    birch = evaluation["points"][0]["results"][1]
    assert (birch["lab"], birch["included"], birch["verdict"]) == ("Lab Birch", False, "satisfactory")


def test_each_link_between_pages_leads_to_a_file():
    pages = [*ROOT.glob("*.md"), *(ROOT / "docs").rglob("*.md")]
    links = [
        (page, link) for page in pages for link in re.findall(r"\]\(([\w./-]+)(?:#[^)]*)?\)", page.read_text("utf-8"))
    ]
    assert len(links) > 20
    assert [(page.name, link) for page, link in links if not (page.parent / link).exists()] == []
