"""A record sheet from the lab's form to the evidence. `tests/support/sheets.py` has the arithmetic."""

from decimal import Decimal

import pytest
from lxml import html

from api.pages.entry.showing import sample_fields, sheet_preview
from api.pages.shell.templates import render
from comparison.evidence.verification import verify_bundle
from comparison.protocol.requirements import Requirements
from comparison.sheets.library import template, template_names
from comparison.weighing.budgets import compute_budget, parse_budget
from tests.api.pages.test_entry import COMPONENT, OpenForm, figures
from tests.api.test_instrument_words import OF_SCALES, _read_everything, _words
from tests.support.browsing import Reader
from tests.support.entry import rows
from tests.support.sheets import GAUGE_SHEET, GAUGE_VALUES, gauge, protocol_of, sent, templated

pytestmark = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)

FIRST, SECOND = "results.0.runs.0.values.p", "results.0.runs.2.values.p"
TYPED = {"values.Us": "80 kPa", FIRST: "1.01", SECOND: "1.05"}


def stored(site, home):
    return site.alder.items(home + "/submissions?current=true")[0]["results"][0]


def revise(site, home, **changes):
    protocol = site.pilot.get(home + "/protocol")["protocol"]
    site.pilot.put(home + "/protocol", {"protocol": protocol | changes, "reason": "A value was wrong."})


def test_the_figures_follow_the_typing_and_each_fault_stands_at_its_cell(site):
    form = OpenForm(site, site.comparison("open", **gauge()))
    answer = form.check(TYPED)
    keys = ("runs.0.result", "runs.2.result", "budget.value", "budget.U", "budget.conformity")
    assert figures(answer, "results.0", *keys) == ["0.01", "0.05", "0.03", "0.12", "Conforms"]
    assert answer["errors"] == {}
    early = form.check({FIRST: "1.01"})
    assert (early["figures"]["results.0.runs.0.result"], list(early["errors"])) == ("0.01", ["values.Us"])
    assert list(form.check(TYPED | {SECOND: "1,05 x"})["errors"]) == [SECOND]
    assert "two runs" in form.check(TYPED | {SECOND: ""})["errors"][FIRST]
    assert list(form.check(TYPED | {"results.1.U": "0.1"})["errors"]) == ["results.1.runs.0.values.p"]
    assert "results.0.value" in form.check(TYPED | {"results.0.value": "0.30"})["notes"]
    assert not form.page.xpath("//b[.='U']") and "=1+1 <b>U</b>" in form.page.text_content()


def test_a_draft_and_a_submission_open_again_with_their_runs_and_components(site):
    home = site.comparison("open", **gauge())
    # A further 0.08 makes u_c = 0.1.
    further = rows("components", COMPONENT, [("Head", "u", "Us")])
    typed = TYPED | {SECOND: "", "results.0.runs.6.values.p": "1.05", "results.0.value": "0.03"} | further
    OpenForm(site, home).send("draft", typed)
    draft = OpenForm(site, home)
    assert typed.items() <= draft.fields.items()
    page = Reader(site, site.alder).text(draft.submit())
    assert "U = 0.20 MPa" in page and "Us 0.080 MPa" in page and "2 1.05 0.05" in page
    again = OpenForm(site, home).fields
    names = ("form", "results.0.runs.1.values.p", "components.0.size", "results.0.value")
    assert [again[name] for name in names] == ["sheet", "1.05", "Us", "0.03"]


def test_each_template_gives_in_its_form_what_its_budget_gives(site):
    for name in template_names():
        protocol = protocol_of(templated(name))
        context = sheet_preview(protocol, sample_fields(protocol, template(name).sample), "zh")
        direct = compute_budget(parse_budget({"kind": "sheet", "sheet": name, "values": template(name).sample_values}))
        (result,) = context["results"]
        assert (float(result.value), float(result.U)) == pytest.approx(
            (float(direct.computed.value), direct.combination.U), rel=1e-5
        )
        page = html.fromstring(render("entry/sheet_preview.html", "zh", context).decode())
        assert sample_fields(protocol, template(name).sample).items() <= {
            (cell.name, cell.value) for cell in page.iter("input")
        }


def test_the_pilot_may_give_a_value_for_each_run(site):
    inputs = [x | {"each": "run"} if x["symbol"] == "p0" else x for x in GAUGE_SHEET["inputs"]]
    definition = gauge(1, inputs=inputs, nominal=None)
    definition["sheet"]["points"] = {"1 MPa": {"p0": ["1", "2"]}}
    form = OpenForm(site, site.comparison("open", **definition))
    typed, last = {"values.Us": "0.08", FIRST: "1.01"}, "results.0.runs.1.values.p"
    assert list(form.check(typed)["errors"]) == [last]
    assert figures(form.check(typed | {last: "2.05"}), "results.0", "budget.value", "budget.U") == ["0.03", "0.12"]


def test_a_preview_shows_its_faults(site):
    protocol = protocol_of(gauge())
    context = sheet_preview(protocol, sample_fields(protocol, {"p": [Decimal(1), "x"]}), "en")
    page = html.fromstring(render("entry/sheet_preview.html", "en", context).decode())
    marked = page.xpath("//small[@class='problem']/preceding-sibling::input/@name")
    assert marked == ["values.Us", "results.0.runs.1.values.p"]


def test_a_lab_cannot_override_the_pilot(site):
    path = site.comparison("open", **gauge()) + "/submissions"
    overriding = {
        "values.p0": sent(GAUGE_VALUES | {"p0": "1.03"}),
        "values.div": sent(GAUGE_VALUES | {"div": "0.01"}),
        "sheet": sent(sheet=GAUGE_SHEET | {"model": "e = p - p0 - 0.03"}),
        "unit": sent(unit="kPa"),
    }
    for place, content in overriding.items():
        assert f"results[0].budget.{place}" in str(site.alder.post(path, content, status=422))
    site.alder.post(path, sent(GAUGE_VALUES | {"p0": "1000 kPa"}, mpe="0.001"))
    budget = site.alder.items(path)[0]["results"][0]["budget"]
    assert (budget["value"], budget["U"], budget["mpe"]) == ("0.03", pytest.approx(0.12), 0.4)


def test_a_labs_values_under_the_protocols_sheet_go_through_monte_carlo(site):
    protocol, budget = protocol_of(gauge(repeatability=None)), parse_budget(sent()["results"][0]["budget"])
    imposed = Requirements(protocol).imposed_on(budget, protocol.points[0])
    run = compute_budget(imposed, monte_carlo=20_000, seed=1).record()["monte_carlo"]
    assert (float(run["value"]), run["u"]) == pytest.approx((0.03, 0.04 * 2**0.5), abs=0.002)


def test_a_sheet_meets_required_components_in_either_language(site):
    home = site.comparison("open", **gauge(), required_components=["repeatability", "活塞式压力计", "reading", "Head"])
    findings = site.alder.post(home + "/submissions", sent())["findings"]
    assert [x["component"] for x in findings if x["code"] == "component-missing"] == ["Head"]


def test_a_revised_sheet_gives_new_figures_and_says_what_differs(site):
    home = site.comparison("open", **gauge())
    site.alder.post(home + "/submissions", sent())
    wider = [*GAUGE_SHEET["inputs"], {"symbol": "t", "name": "t", "each": "point"}]
    for changes, scored, said in [
        ({"runs": 5}, ("0.03", "0.12"), None),
        ({"div": "4"}, ("0.03", "0.804984"), "U was computed as 0.12"),
        ({"model": "e = p - p0 + 0.5"}, ("0.53", "0.12"), "today its budget gives 0.53"),
        ({"inputs": wider}, ("0.03", "0.12"), "would be refused"),
    ]:
        revise(site, home, **gauge(**changes))
        result = stored(site, home)
        assert (result["value"], result["U"]) == scored
        found = [
            x["message"] for x in result["findings"] if x["code"] in ("figures-recomputed", "uncertainty-outdated")
        ]
        assert said in found[0] if said else not found
    form = OpenForm(site, home)
    assert "Check each against its heading" in form.page.text_content()
    assert (form.fields[FIRST], list(form.check({})["errors"])) == ("1.01", ["results.0.values.t"])


def test_a_form_that_was_open_while_a_unit_changed_is_not_misread(site):
    home = site.comparison("open", **gauge())
    form = OpenForm(site, home)
    inputs = [x | {"unit": "kPa"} if x["symbol"] == "Us" else x for x in GAUGE_SHEET["inputs"]]
    standard, reading = GAUGE_SHEET["components"]
    revise(site, home, **gauge(inputs=inputs, components=[standard | {"unit": "kPa"}, reading]))
    form.send("submit", TYPED, status=409)
    form.send("draft", TYPED)
    assert "Check each against its heading" in OpenForm(site, home).page.text_content()


def test_the_unit_of_readings_that_were_sent_stays(site):
    home = site.comparison("open", **gauge())
    site.alder.post(home + "/submissions", sent())
    inputs = [x | {"unit": "kPa"} if x["symbol"] == "Us" else x for x in GAUGE_SHEET["inputs"]]
    protocol = site.pilot.get(home + "/protocol")["protocol"] | gauge(inputs=inputs)
    refusal = site.pilot.put(home + "/protocol", {"protocol": protocol, "reason": "A slip"}, 422)
    assert "inputs[2].unit" in str(refusal)


def test_sheets_are_compared_and_their_evidence_verifies(site, tmp_path):
    home = site.comparison("open", **gauge(1))
    copied = ["1.013", "1.057", "0.981", "1.122", "0.934", "1.005", "1.071", "0.968", "1.039", "1.094"]
    site.alder.post(home + "/submissions", sent())
    revise(site, home, **gauge(1, div="0.2"))
    for lab in site.labs[1:]:
        lab.post(home + "/submissions", sent(GAUGE_VALUES | {"p": copied}))
    site.pilot.post(home + "/close")
    assert "identical" in str(site.pilot.post(home + "/evaluations"))
    pilot = Reader(site, site.pilot, "zh")
    table = pilot.read(home + "/budgets")
    assert "活塞式压力计" in table.xpath("//th/text()")
    revision = table.xpath("//tbody//a/@href")[0].partition("#")[0]
    assert "1 1.01 0.01" in pilot.text(revision)
    assert "1.05" in _words(pilot.get(revision + "/budgets/0.docx").content)
    (bundle := tmp_path / "evidence.zip").write_bytes(site.pilot.get(home + "/evidence"))
    assert verify_bundle(bundle).differences == []


@pytest.mark.parametrize("language", ["en", "zh"])
def test_a_thermometers_sheet_never_speaks_of_scales(site, language):
    definition = templated("thermometer", language) | {"title": "Thermometers"}
    definition["sheet"]["limit"] = "0.2"
    home = site.comparison("open", **definition)
    form = OpenForm(site, home)
    form.submit(sample_fields(protocol_of(definition), template("thermometer").sample))
    pages = _read_everything(site, home, site.alder, language)
    # A thermometer has a scale interval too.
    pages = {path: words.replace("cale interval", "").replace("分度值", "") for path, words in pages.items()}
    found = [(path, word) for path, words in pages.items() for word in OF_SCALES.findall(words)]
    assert found == [] and any("workbook" in path for path in pages)


def test_a_general_budget_takes_a_mean_of_m_and_a_formula(site):
    home = site.comparison("open")
    # s = 0.6 and m = 4 give 0.3, and the formula 0.4.
    lines = [("Scatter", "mean-of-m", "9.4 10 10.6", "4"), ("Standard", "u", "0.04*x")]
    typed = rows("results.0.components", COMPONENT, lines) | {"results.0.value": "10"}
    typed |= {"results.0.components.0.symbol": "x"}
    form = OpenForm(site, home)
    assert figures(form.check(typed), "results.0", "budget.U") == ["1.0"]
    for name, text in {"results.0.components.0.k": "2.5", "results.0.components.1.size": "0.04*z"}.items():
        assert list(form.check(typed | {name: text})["errors"]) == [name]
    form.submit(typed)
    assert typed.items() <= OpenForm(site, home).fields.items()
