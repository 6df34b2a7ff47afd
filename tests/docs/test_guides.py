"""The guides' examples, run as they are printed against a real server."""

import json
import os
import re
import shutil
import subprocess
import sys

import pytest

from tests.support.server import ROOT, Server
from tests.support.site import submission


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text("utf-8"), re.DOTALL)


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    folder = tmp_path_factory.mktemp("guides")
    with Server(f"sqlite:///{folder / 'bidui.db'}", folder) as server:
        yield server, server.site()


def gauge_comparison(site, language="en"):
    """From the shipped template, with a reference value of zero."""
    plan = site.pilot.post("/templates/proposal", {"template": "pressure-gauge"}, headers={"Accept-Language": language})
    plan |= {"participants": [lab.name for lab in site.labs], "method": None, "reference": "0", "reference_U": "0.001"}
    plan["abandoned_points"] = [point["name"] for point in plan["points"][2:]]
    home = f"/comparisons/{site.pilot.post('/comparisons', plan)['id']}"
    site.pilot.post(home + "/open")
    return home


def publish(site, home):
    for step in ("close", "evaluations", "draft", "publish"):
        site.pilot.post(f"{home}/{step}")


@pytest.mark.parametrize(("page", "speech"), [("api.md", "en"), ("api.zh.md", "zh")])
@pytest.mark.parametrize("language", ["sh", "python"])
def test_the_walk_leads_from_token_to_verdict(served, tmp_path, page, speech, language):
    if language == "sh" and not (shutil.which("sh") and shutil.which("curl")):
        pytest.skip("needs sh and curl")
    server, site = served
    home = gauge_comparison(site, speech)
    settings = {"BIDUI_URL": server.url, "BIDUI_TOKEN": site.alder.token, "BIDUI_COMPARISON": home.rpartition("/")[2]}

    def run(*steps):
        (tmp_path / "walk").write_bytes("\n".join(steps).encode())
        command = ["sh", "-e"] if language == "sh" else [sys.executable, "-X", "utf8"]
        env = os.environ | settings | {"no_proxy": "*"}
        return subprocess.check_output([*command, "walk"], cwd=tmp_path, env=env, encoding="utf-8")

    first, sending, reading = blocks(page, language)
    run(first, sending)
    (stored,) = site.alder.items(home + "/submissions")
    assert [float(each["value"]) for each in stored["results"]] == pytest.approx([0.02 / 3, 0.01 / 3], abs=1e-6)
    assert stored["receipt"]["chain_head"] in (tmp_path / "receipt.json").read_text("utf-8")
    publish(site, home)
    printed = run(first, reading) if language == "python" else run(reading)
    assert "passed" in printed and "satisfactory" in printed


@pytest.mark.parametrize("page", ["api.md", "api.zh.md"])
def test_each_call_in_the_tables_exists(served, page):
    server, _site = served
    paths = server.client.get("/openapi.json").json()["paths"]
    routes = {f"{method.upper()} {re.sub('{.*?}', '{}', path)}" for path in paths for method in paths[path]}
    calls = re.findall(r"`(GET|POST|PUT|DELETE) (/[^`?]*)", (ROOT / "docs" / page).read_text("utf-8"))
    assert len(calls) > 50
    for method, path in calls:
        whole = path if path.startswith("/api/v1") else "/api/v1/comparisons/{}" + path
        assert f"{method} {re.sub('{.*?}', '{}', whole)}" in routes


CLIENT = """
import json
import sys
from client import AuthenticatedClient
from client.api.evaluation_and_report import read_outcome
from client.api.results import read_form, read_own_result, submit_results
from client.models import NewSubmission, Result

url, token, comparison, step = sys.argv[1:]
lab = AuthenticatedClient(url, token)
if step == "submit":
    refused = submit_results.sync(comparison, client=lab, body=NewSubmission(results=[Result(point="9 MPa")]))
    example = read_form.sync(comparison, client=lab).example.to_dict()
    stored = submit_results.sync(comparison, client=lab, body=NewSubmission.from_dict(example))
    print(refused.errors[0].code, stored.revision, len(stored.results))
else:
    mine = read_own_result.sync(comparison, client=lab)
    outcome = read_outcome.sync_detailed(comparison, client=lab)
    assert outcome.parsed.to_dict() == json.loads(outcome.content)
    (scored,) = outcome.parsed.points[0].results
    assert scored.d == mine.to_dict()["results"][0]["deviation"]
    print(mine.outcome, mine.results[0].verdict)
"""


@pytest.mark.long
def test_a_generated_client_submits_a_raw_record_and_reads_the_verdict(served, tmp_path):
    server, site = served
    home = gauge_comparison(site)

    def python(*arguments):
        env = os.environ | {"no_proxy": "*"}
        ran = subprocess.run([sys.executable, *arguments], cwd=tmp_path, env=env, capture_output=True, text=True)
        assert ran.returncode == 0, ran.stdout + ran.stderr
        return ran.stdout.strip()

    (tmp_path / "plain.yml").write_text("post_hooks: []")
    options = ("--meta", "none", "--output-path", "client", "--config", "plain.yml", "--fail-on-warning")
    python("-m", "openapi_python_client", "generate", "--url", server.url + "/openapi.json", *options)
    assert all(path.name.isascii() for path in tmp_path.rglob("*"))
    place = (server.url, site.alder.token, home.rpartition("/")[2])
    assert python("-c", CLIENT, *place, "submit") == "unknown-point 1 10"
    publish(site, home)
    assert python("-c", CLIENT, *place, "read") == "passed satisfactory"


@pytest.mark.parametrize("page", ["api.md", "api.zh.md"])
def test_the_stated_result_suits_the_pilots_definition(served, page):
    _server, site = served
    results, definition, _rules = map(json.loads, blocks(page, "json"))
    home = f"/comparisons/{site.pilot.post('/comparisons', definition)['id']}"
    site.pilot.post(home + "/open")
    stored = site.alder.post(home + "/submissions", results)
    assert (stored["results"][0]["value"], stored["results"][0]["U"], stored["findings"]) == ("-1.0", "1.3", [])


@pytest.mark.parametrize(("third", "verdict"), [("-0.5", "unsatisfactory"), ("4.0", "inconclusive")])
def test_the_pilots_exclusion_leaves_the_lab_scored(served, third, verdict):
    """The two that remain agree on -0.75 with u² = 1/8, or disagree, and then are no reference for Lab Birch."""
    _server, site = served
    home = site.comparison("open")
    for lab, value in zip(site.labs, ("-1.0", "1.5", third), strict=True):
        lab.post(home + "/submissions", submission(value, "1.0"))
    site.pilot.post(home + "/close")
    evaluation = site.pilot.post(home + "/evaluations", json.loads(blocks("api.md", "json")[2]))
    birch = evaluation["points"][0]["results"][1]
    assert (birch["lab"], birch["included"], birch["verdict"]) == ("Lab Birch", False, verdict)
    assert birch["En"] == pytest.approx((1.5 - (float(third) - 1) / 2) / (2 * (1 / 4 + 1 / 8) ** 0.5))


def headings(page):
    prose = re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.DOTALL)
    return re.findall(r"^(#+) (.*)", prose, re.MULTILINE)


def leads_somewhere(page, link):
    file, _, anchor = link.partition("#")
    target = page.parent / file if file else page
    if not (anchor and target.exists()):
        return target.exists()
    return anchor in [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for _, title in headings(target)]


def test_each_link_between_pages_leads_to_a_file_and_its_heading():
    pages = [*ROOT.glob("*.md"), *(ROOT / "docs").rglob("*.md")]
    links = [(page, link) for page in pages for link in re.findall(r"\]\(([\w./#-]+)\)", page.read_text("utf-8"))]
    assert len(links) > 20
    assert [(page.name, link) for page, link in links if not leads_somewhere(page, link)] == []


@pytest.mark.parametrize(
    "guide", ["../README", "api", "audits", "operator", "participant", "pilot", "quick", "reviewer"]
)
def test_a_guide_has_the_same_sections_and_rows_in_chinese(guide):
    def outline(page):
        rows = re.findall(r"^\|", page.read_text("utf-8"), re.MULTILINE)
        return [level for level, _ in headings(page)], len(rows)

    assert outline(ROOT / "docs" / f"{guide}.zh.md") == outline(ROOT / "docs" / f"{guide}.md")
