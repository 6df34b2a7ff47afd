"""Evaluating, issuing and reading the outcome. The expected En are those worked out in tests.support.site."""

import pytest
from lxml import html

from api.pages.shell import figures
from comparison.evaluation import METHODS
from tests.support.browsing import Reader
from tests.support.site import PILOT, RESULTS, result, submission


def scores(page):
    rows = page.xpath("//table[@class='matrix']/tbody/tr")
    return {row.findtext("th").strip(): row.find("td").text_content().strip() for row in rows}


BY_MEAN = {"method": "weighted-mean"}  # The figures below were worked out for it.


class Workbench:
    def __init__(self, site, **fields):
        self.home, self.pilot = site.comparison("closed", **BY_MEAN | fields), Reader(site, site.pilot)
        self.path = self.home + "/evaluation"

    def form(self, changes):
        return self.pilot.fields(self.path) | changes

    def trial(self, changes):
        return html.fromstring(self.pilot.send(self.path + "/trial", self.form(changes)).text)


def test_a_trial_shows_its_effect_and_stores_nothing(site):
    bench = Workbench(site)
    assert scores(bench.trial({})) == {"Lab Alder": "−0.75", "Lab Birch": "−0.75", "丙计量所": "✕ 2.39"}
    # Without the third lab, the reference value is -1.0625 with U = 1/√2, and 5.0625/√(2² + 1/2) = 2.39.
    without = bench.trial({"exclusions[0].lab": "丙计量所"})
    assert scores(without) == {"Lab Alder": "0.00", "Lab Birch": "0.00", "丙计量所": "✕ 2.39*"}
    # With u_e = 3, U(d) = 2·√(1 - 1/9 + 9) and En = 4.5/6.289. Since u_e > 2u, that pass is inconclusive.
    unstable = bench.trial({"instability": "3"})
    assert scores(unstable)["丙计量所"] == "! 0.72"
    assert "Verdicts that these rules change: 3" in unstable.text_content()
    assert site.pilot.items(bench.home + "/evaluations") == []
    assert site.pilot.get(bench.home)["protocol_version"] == 1


def test_a_trial_that_cannot_be_made_shows_the_cause_and_no_figures(site):
    trial = Workbench(site).trial({"instability": "-1"})
    assert (trial.xpath("//li/@data-place"), scores(trial)) == (["instability"], {})


def test_saving_other_rules_needs_reasons(site):
    bench, changes = Workbench(site), {"method": "mean", "exclusions[0].lab": "丙计量所"}
    assert set(bench.pilot.problems(bench.path, bench.form(changes))) == {"exclusions[0].reason"}
    changes["exclusions[0].reason"] = "Wrong weights"
    assert set(bench.pilot.problems(bench.path, bench.form(changes))) == {"reason"}
    bench.pilot.send(bench.path, bench.form(changes | {"reason": "Agreed"}))
    assert site.pilot.get(bench.home + "/outcome")["points"][0]["reference"]["value"] == "-1.0625"
    assert "Saved as evaluation 1." in bench.trial({}).text_content()


def test_every_kind_of_rule_can_be_tried_and_read(site):
    bench = Workbench(site)
    extras = {"compare_methods": "true", "bilateral": "true", "leave_one_out": "true"}
    trials = [{"method": name} for name, method in METHODS.items() if method.least <= len(RESULTS)]
    trials += [
        {"method": "dersimonian-laird", "bootstrap": "100", **extras},
        {"reference_lab": "Lab Alder", **extras},
        {"_reference.15 kg": "0.10", "reference_U": "0.2", **extras},
        {"links[0].lab": "Lab Alder", "links[0].d": "0.1", "links[0].U": "1", "link_U": "0.2"},
        {"correlations[0].labs[]": ["Lab Alder", "Lab Birch"], "correlations[0].r": "0.5"},
    ]
    fields = bench.form({})
    for changes in trials:
        trial = html.fromstring(bench.pilot.send(bench.path + "/trial", fields | changes).text)
        assert set(scores(trial)) == set(RESULTS), (changes, trial.text_content())


def test_drift_shows_corrected_values(site):
    home = site.comparison("open", stability="drift", drift_date="2026-03-01")
    for day, value in (("01", "0.0"), ("11", "1.0"), ("21", "2.0")):
        site.pilot.post(home + "/stability-checks", {"point": "15 kg", "on": f"2026-03-{day}", "value": value})
    for lab, day, value in ((site.alder, "06", "0.5"), (site.birch, "16", "1.5")):
        lab.post(home + "/submissions", submission(value, "1.0", measured_on=f"2026-03-{day}"))
    for step in ("close", "evaluations", "draft"):
        site.pilot.post(f"{home}/{step}")
    reviewer = Reader(site, site.reviewer)
    assert "Lab Birch 1.5 1.0 0.0 " in reviewer.text(home + "/results")
    assert any("/drift?" in source for source in reviewer.read(home + "/results").xpath("//img/@src"))
    assert "Corrected value" in Reader(site, site.alder).text(home + "/results")


def test_a_participant_follows_its_own_en_alone_and_a_reviewer_any(site):
    home = site.comparison("draft", **BY_MEAN)
    own = Reader(site, site.third).read(home + "/results")
    assert scores(own)[site.third.get(home)["code"]] == "✕ 2.39"
    assert len(set(own.xpath("//td[contains(@class, 'score')]/a/@href"))) == 1
    reviewer = Reader(site, site.reviewer)
    link = reviewer.read(home + "/results").xpath("//table[@class='matrix']//tr[th='丙计量所']//a/@href")[0]
    path, anchor = link.split("#")
    record = html.fromstring(reviewer.client.get(path, follow_redirects=True).text)
    assert "丙计量所" in record.text_content() and record.get_element_by_id(anchor) is not None


def test_a_lab_that_left_out_a_point_or_sent_nothing_reads_the_results(site):
    points = [{"name": name, "unit": "g"} for name in ("15 kg", "5 kg")]
    home = site.comparison("open", points=points, participants=[*RESULTS, PILOT])
    for lab in (site.pilot, site.alder):
        lab.post(home + "/submissions", {"results": [result("0", "1.0"), result("0", "1.0", "5 kg")]})
    site.birch.post(home + "/submissions", submission("0", "1.0"))
    for step in ("close", "evaluations", "draft"):
        site.pilot.post(f"{home}/{step}")
    texts = [Reader(site, lab).text(home + "/results?point=5 kg") for lab in (site.pilot, site.birch, site.third)]
    assert ["Your result " in text for text in texts] == [True, True, False]


def pulled(site):
    """Lab Alder and Lab Birch agree, and fail only because the third lab's slip has moved the weighted mean."""
    home = site.comparison("open", **BY_MEAN)
    for lab, value in zip(site.labs, ("0.1", "-0.1", "50"), strict=True):
        lab.post(home + "/submissions", submission(value, "1.0"))
    for step in ("close", "evaluations"):
        site.pilot.post(f"{home}/{step}")
    return home


def test_a_pulled_reference_value_is_said_first_and_its_draft_needs_a_reason(site):
    home, pilot = pulled(site), Reader(site, site.pilot)
    for page in ("/results", "/report"):
        first = pilot.read(home + page).xpath("//main//*[@data-code]")[0]
        assert first.get("data-code") == "reference-pulled" and "Lab Birch" in first.text_content()
    assert "reason" in pilot.problems(home + "/report/draft", {"reason": " "}, 409)
    assert site.pilot.get(home)["phase"] == "closed"
    pilot.send(home + "/report/draft", {"reason": "The organiser prescribes this method"})
    pilot.send(home + "/report/redraft")
    pilot.send(home + "/report/publish")
    assert "The organiser prescribes this method" in site.alder.get(home + "/report?lang=en").decode()
    assert [action["lab"] for action in site.pilot.items(home + "/corrective-actions")] == ["丙计量所"]


def test_a_participant_is_told_of_chance_but_not_what_is_beyond_it_nor_what_u_would_pass(site):
    home = site.comparison("final", disclosure="names", **BY_MEAN)
    texts = [Reader(site, reader).text(home + "/results") for reader in (site.pilot, site.reviewer, site.third)]
    assert all("Unsatisfactory results: 1 of 3" in text and "about 0.14" in text for text in texts)
    assert ["to be chance: 丙计量所" in text for text in texts] == [True, True, False]
    passing = site.pilot.get(home + "/outcome")["points"][0]["results"][-1]["U_pass"]
    assert f"{passing:.1f}" == "5.0" and "5.1" not in texts[2].partition("En of every")[0]
    assert 'U_pass":5' not in site.third.request("GET", home + "/outcome").text


@pytest.mark.parametrize(
    ("rules", "shown"),
    [
        ({"reference_lab": "Lab Alder"}, ["Reference laboratory", "No", "No"]),
        ({"reference": "0", "reference_U": "1"}, ["No"] * 3),
        ({}, ["Yes"] * 3),
    ],
)
def test_only_labs_that_form_the_reference_value_are_shown_as_in_it(site, rules, shown):
    page = Reader(site, site.pilot).read(site.comparison("evaluated", **BY_MEAN | rules) + "/results")
    cells = page.xpath("//table[.//th='In the reference value']/tbody/tr/td[last() - 1]")
    assert [cell.text_content().strip() for cell in cells] == shown


def test_issuing_saves_the_text_on_the_screen(site):
    home, pilot = site.comparison("evaluated"), Reader(site, site.pilot)
    pilot.send(home + "/report/draft", {"conclusions": "Typed, and never saved."})
    assert "Typed, and never saved." in pilot.get(home + "/report/document?format=html&language=en").text
    pilot.send(home + "/report/publish")
    assert set(pilot.problems(home + "/report/amend", {"advice": "Later advice"})) == {"reason"}
    assert site.pilot.get(home + "/narrative") == {
        "analysis": "",
        "conclusions": "Typed, and never saved.",
        "advice": "",
    }


def test_a_returned_correction_keeps_its_text_and_files(site):
    home, lab, reviewer = site.comparison("final"), Reader(site, site.third), Reader(site, site.reviewer)
    action = f"{home}/corrections/{site.third.items(home + '/corrective-actions')[0]['id']}"
    lab.send(action, {"cause": "Worn weights", "measures": "New ones"}, files={"file": ("证书.pdf", b"certificate")})
    reviewer.send(action + "/decision", {"outcome": "returned", "reasons": "Measure again"})
    assert "Measure again" in lab.text(home + "/corrections")
    lab.send(action, lab.fields(home + "/corrections", action) | {"evidence": "Measured again"})
    assert "Worn weights" in reviewer.text(home + "/corrections")
    assert (
        reviewer.get(reviewer.read(home + "/corrections").xpath("//a[.='证书.pdf']/@href")[0]).content == b"certificate"
    )


@pytest.mark.parametrize(
    ("shown", "text"),
    [
        (figures.beside("-0.4350", 0.125), "−0.44"),
        (figures.beside(-0.001, 0.5), "0.00"),
        (figures.digits(0.121, upward=True), "0.13"),
        (figures.exact("1000.00012"), "1000.00012"),
        (figures.en(-1.004), "−1.004"),
        (figures.factor(2.0), "2"),
        (figures.en(None), "—"),
    ],
)
def test_figures(shown, text):
    assert shown == text
