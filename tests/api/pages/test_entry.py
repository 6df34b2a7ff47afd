"""The forms for results. Expected figures are those of published records, or arithmetic done by hand."""

import hashlib
import json
from decimal import Decimal
from importlib.resources import files

import pytest
from lxml import html

from comparison.examples import price_scale
from comparison.language import localized
from comparison.protocol import Protocol
from comparison.protocol.raw_record import submission_data
from comparison.workflow.results import revisions
from tests.support.browsing import Reader
from tests.support.entry import CRANE, SCALE, published, rows
from tests.support.site import PILOT, RESULTS, submission

COMPONENT = ("name", "way", "size", "k")
PLAIN = {"results.0.value": "-1.0", "results.0.U": "1.0"}
BUDGETED = PLAIN | rows("results.0.components", COMPONENT, [("all", "U", "1.0", "2")])


class OpenForm:
    """A form as a browser holds it."""

    def __init__(self, site, home, caller=None, path="/entry", query=""):
        self.reader, self.home, self.path = Reader(site, caller or site.alder), home, home + path
        self.page = self.reader.read(self.path + query)
        self.fields = dict(self.page.xpath("//form[@data-check]")[0].form_values())

    def check(self, typed):
        return self.reader.send(self.home + "/entry/check", self.fields | typed).json()

    def send(self, action, typed=(), status=None):
        return self.reader.send(self.path, self.fields | dict(typed) | {"action": action}, status)

    def problems(self, typed, action="review"):
        return self.reader.problems(self.path, self.fields | typed | {"action": action})

    def submit(self, typed=()):
        return self.send("submit", typed).headers["HX-Redirect"]


def figures(answer, row, *keys):
    return [answer["figures"][f"{row}.{key}"] for key in keys]


def example(name):
    return json.loads((files("comparison.examples") / "budgets" / f"{name}.json").read_text("utf-8"))


def test_the_published_record_gives_the_published_figures(site):
    form = OpenForm(site, site.comparison("open", **SCALE))
    answer = form.check(published())
    keys = ("P", "E", "budget.u_c", "budget.U")
    assert figures(answer, "results.0", *keys) == ["2499.5", "−0.5", "0.18", "0.35"]
    assert figures(answer, "results.1", *keys) == ["14999.0", "−1.0", "0.63", "1.3"]
    assert answer["errors"] == answer["notes"] == {}
    stored = site.alder.get(form.submit(published()))["results"][1]
    assert [round(part["u"], 3) for part in stored["budget"]["components"]] == [0.433, 0, 0.144, 0.433]


def test_a_slip_is_noted_at_its_cell_and_indications_may_be_in_kilograms(site):
    form = OpenForm(site, site.comparison("open", **SCALE))
    typed = {n: str(Decimal(text).scaleb(-3)) if "indication" in n else text for n, text in published().items()}
    typed |= {"shown_in": "kg", "repeats.1.indication": "", "repeats.1.added": "", "repeats.3.indication": "４．５００"}
    answer = form.check(typed)
    assert figures(answer, "results.0", "E") == ["−0.5"]
    assert list(answer["notes"]) == ["repeats.3.indication"]
    assert "4499.5" in answer["notes"]["repeats.3.indication"]
    assert answer["outcome"].count("4499.5") == 1


def test_the_error_at_zero_is_taken_off(site):
    form = OpenForm(site, site.comparison("open", **SCALE))
    answer = form.check(published() | {"zero.indication": "50", "zero.added": "1.5"})
    assert figures(answer, "zero", "E") + figures(answer, "results.0", "E", "budget.value") == ["1.0", "−0.5", "−1.5"]


def test_weights_may_be_used_by_their_certificates(site):
    form = OpenForm(site, site.comparison("open", **SCALE))
    certificate = rows("certificates", ("nominal", "correction", "U", "k"), [("5 kg", "100 mg", "20 mg", "2")])
    result = site.alder.get(form.submit(published() | certificate | {"results.1.weights": "3 × 5 kg"}))["results"][1]
    assert (Decimal(result["value"]), result["budget"]["components"][0]["u"]) == (Decimal("-1.3"), pytest.approx(0.03))
    assert OpenForm(site, form.home).fields["certificates.0.correction"] == "0.100 g"


def test_a_mechanical_scale_is_read_directly(site):
    scale = {"name": "Child scale", "max": 50000, "e": 50}
    points = [{"name": "40 kg", "unit": "g", "load": 40000}]
    form = OpenForm(site, site.comparison("open", artifact=scale, points=points, preset="mechanical-scale"))
    typed = {"shown_in": "kg", "results.0.indication": "40.02", "repeatability.load": "40 kg"}
    typed |= rows("repeats", ["indication"], [["40.02"], ["40.03"], ["40.01"]]) | {"eccentricity.load": "20 kg"}
    typed |= rows("positions", ["indication"], [[text] for text in ("20.00", "20.02", "20.01", "20.01", "20.00")])
    assert figures(form.check(typed), "results.0", "E", "budget.U") == ["20", "33"]


@pytest.mark.parametrize("left_over", [{}, {"resolution_step": "0.1"}])
def test_a_digital_scale_that_is_read_directly_has_a_step_of_d(site, left_over):
    form = OpenForm(site, site.comparison("open", **SCALE))
    typed = {"read_by": "direct", "results.0.indication": "2500"} | left_over
    assert figures(form.check(typed), "results.0", "budget.U") == ["2.9"]  # 2 × 5 g / (2√3)
    by_changeover = {"read_by": "changeover", "results.0.indication": "", "results.0.stated": "2500.0"}
    assert figures(form.check(typed | by_changeover), "results.0", "budget.U") == ["0.32"]


def test_a_totalizing_scale_takes_runs_and_a_probability(site):
    home = site.comparison("open", **CRANE)
    runs = [(run["control"], run["indication"]) for run in example("crane-scale")["runs"]]
    typed = rows("results.0.runs", ("control", "indication"), runs)
    typed |= {"results.0.control_mpe": "30 kg", "results.0.mpe_percent": "1.0", "results.0.p": "95"}
    result = site.alder.get(OpenForm(site, home).submit(typed))["results"][0]
    assert (float(result["value"]), float(result["U"])) == pytest.approx((2.975, 1.83), abs=0.005)
    again = OpenForm(site, home).fields
    assert (again["form"], again["results.0.p"], again["results.0.runs.7.control"]) == ("runs", "95", str(runs[7][0]))


def test_a_fault_in_a_run_stands_beside_its_own_cell(site):
    typed = rows("results.0.runs", ("control", "indication"), [("-800", "803"), ("900", "901")])
    typed |= {"results.0.control_mpe": "30 kg", "results.0.mpe_percent": "1.0"}
    assert list(OpenForm(site, site.comparison("open", **CRANE)).problems(typed)) == ["results.0.runs.0.control"]


def test_every_fault_is_named_by_its_field_and_the_other_points_still_show(site):
    form = OpenForm(site, site.comparison("open", **SCALE))
    faults = {
        "results.0.added": "",
        "results.2.weights": "3 kg",
        "repeats.4.added": "-3",
        "positions.2.indication": "5,000",
        "measured_on": "yesterday",
    }
    assert form.problems(published() | faults).keys() == faults.keys()
    assert figures(form.check(published() | faults), "results.1", "budget.value") == ["−1.0"]
    assert site.alder.items(form.home + "/submissions") == []


def test_a_general_budget_takes_each_kind_of_component(site):
    form = OpenForm(site, site.comparison("open"))
    parts = [
        ("scatter", "single", "1.0 1.3；１．６"),
        ("display", "rectangular", "±0.1"),
        ("standard", "U", "400 mg", "2"),
        ("drift", "u", "0.008 %"),
    ]
    typed = rows("results.0.components", COMPONENT, parts) | {"results.0.reading": "15 kg"}
    typed |= {f"results.0.components.{n}.larger_of": "a" for n in (0, 1)} | {"results.0.components.2.sensitivity": "-2"}
    answer = form.check(typed)
    # 0.3² + (2 × 0.2)² + 1.2² = 1.3²; the budget shows before there is a value.
    assert figures(answer, "results.0", "budget.u_c", "budget.U", "components.1.share") == ["1.3", "2.6", "not counted"]
    assert list(answer["errors"]) == ["results.0.value"]
    typed["results.0.value"] = "－１．５克"
    stored = site.alder.get(form.submit(typed))["results"][0]
    assert (stored["value"], stored["U"]) == ("-1.5", "2.6")
    assert OpenForm(site, form.home).fields["results.0.components.3.size"] == "0.008 %"


def test_a_model_gives_the_value_and_the_sensitivities(site):
    form = OpenForm(site, site.comparison("open", points=[{"name": "R", "unit": "Ω"}], sign="value"))
    keys = ("name", "symbol", "unit", "value", "way", "size")
    parts = [("Voltage", "V", "V", "10", "u", "6 mV"), ("Current", "I", "A", "2", "u", "0.0016")]
    typed = rows("results.0.components", keys, parts) | {"results.0.model": "V / I"}
    assert figures(form.check(typed), "results.0", "components.1.contribution", "budget.u_c") == ["0.0040", "0.0050"]
    assert site.alder.get(form.submit(typed))["results"][0]["value"] == "5"
    assert list(form.problems(typed | {"results.0.model": "V / J"})) == ["results.0.model"]


@pytest.mark.parametrize("action", ["review", "submit"])
@pytest.mark.parametrize(
    ("typed", "place"),
    [
        ({}, "results"),
        (PLAIN, "results.0.components.0.size"),
        (BUDGETED | {"results.0.U": "-1"}, "results.0.U"),
        (BUDGETED | {"results.0.components.0.k": ""}, "results.0.components.0.k"),
        (BUDGETED | {"results.0.components.0.size": "-1"}, "results.0.components.0.size"),
        (BUDGETED | {"results.0.components.0.way": "other"}, "results.0.components.0.way"),
        (BUDGETED | {"results.0.p": "0.95"}, "results.0.p"),
        (BUDGETED | {"results.0.kept": "{"}, "results.0"),
        (BUDGETED | {"notes": "a\x00b"}, "notes"),
        (BUDGETED | {"attachments.zzz": "on"}, "attachments"),
    ],
)
def test_a_fault_in_the_general_form_names_its_field(site, typed, place, action):
    assert list(OpenForm(site, site.comparison("open")).problems(typed, action)) == [place]


def test_a_linking_lab_reports_in_two_loops(site):
    form = OpenForm(site, site.comparison("open", loops=["A", "B"], budget_required=False))
    assert list(form.problems(PLAIN)) == ["loop"]
    second = rows("results", ("point", "value", "U", "loop"), [(), ("15 kg", "2", "1", "B")])
    results = site.alder.get(form.submit(PLAIN | second | {"loop": "A"}))["results"]
    assert [(each["loop"], each["value"]) for each in results] == [("A", "-1.0"), ("B", "2")]
    assert OpenForm(site, form.home).fields["results.1.loop"] == "B"


def test_a_hundred_points_with_budgets_go_through(site):
    points = [{"name": f"P{n}", "unit": "g"} for n in range(100)]
    form = OpenForm(site, site.comparison("open", points=points, required_components=SCALE["required_components"]))
    typed = {f"results.{n}.components.{m}.size": "0.5" for n in range(100) for m in range(4)}
    typed |= {name.replace("size", "way"): "u" for name in typed} | {f"results.{n}.value": str(n) for n in range(100)}
    assert len(form.fields) > 4000
    results = site.alder.get(form.submit(typed))["results"]
    assert [(each["value"], each["U"]) for each in results] == [(str(n), "2") for n in range(100)]


def test_a_draft_keeps_what_was_typed_and_follows_its_points(site):
    home = site.comparison("planning", **SCALE)
    OpenForm(site, home).send("draft", {"results.1.indication": "1,5 <b>", "repeats.14.added": "3", "notes": "半途"})
    protocol = site.pilot.get(home + "/protocol")["protocol"]
    site.pilot.put(home + "/protocol", {"protocol": protocol | {"points": protocol["points"][1:]}})
    fields = OpenForm(site, home).fields
    assert [fields[name] for name in ("results.0.indication", "repeats.14.added", "notes")] == ["1,5 <b>", "3", "半途"]
    assert OpenForm(site, home, site.birch).fields["notes"] == ""
    Reader(site, site.alder).send(home + "/entry/draft/removal")
    assert OpenForm(site, home).fields["notes"] == ""


def test_the_form_starts_from_the_last_revision(site):
    home = site.comparison("open", **SCALE)
    typed = published() | {"results.1.value": "-1.0", "results.1.U": "1.3", "measured_on": "2026年3月5日"}
    first = site.alder.get(OpenForm(site, home).submit(typed))
    form = OpenForm(site, home)
    assert form.fields.items() >= (typed | {"measured_on": "2026-03-05"}).items()
    assert site.alder.get(form.submit())["results"] == first["results"]


def test_a_raw_record_sent_through_the_api_opens_as_one(site):
    home = site.comparison("open", **SCALE)
    protocol = Protocol.model_validate(site.alder.get(home + "/protocol")["protocol"])
    record = localized(price_scale.raw_record(price_scale.LABS[0]), "en")
    site.alder.post(home + "/submissions", submission_data(protocol, record))
    assert OpenForm(site, home).fields.items() >= published().items()


def test_a_budget_that_the_form_cannot_show_is_carried_over(site):
    home = site.comparison("open")
    parts = [{"name": "a", "u": "0.3"}, {"name": "b", "u": "0.4"}]
    budget = {"kind": "general", "unit": "g", "components": parts, "correlations": [["a", "b", "1"]]}
    result = {"point": "15 kg", "value": "0.0010", "unit": "kg", "budget": budget}
    site.alder.post(home + "/submissions", {"results": [result]})
    form = OpenForm(site, home)
    assert form.fields["results.0.value"] == "1.0"
    assert site.alder.get(form.submit({"results.0.value": "2.0"}))["results"][0]["U"] == "1.4"


@pytest.mark.parametrize("by_pilot", [False, True])
def test_a_confirmation_sent_twice_gives_one_revision(site, by_pilot):
    home = site.comparison("open")
    lab = site.member(home, site.alder).rpartition("/")[2]
    form = OpenForm(site, home, site.pilot, f"/entry/labs/{lab}") if by_pilot else OpenForm(site, home)
    typed = PLAIN if by_pilot else BUDGETED
    review = html.fromstring(form.send("review", typed).text)
    assert site.alder.items(home + "/submissions") == []
    typed = typed | {"key": review.xpath("//input[@name='key']/@value")[0]}
    assert form.submit(typed) == form.submit(typed)
    assert [each["entered_by_pilot"] for each in site.alder.items(home + "/submissions")] == [by_pilot]


def test_after_closing_the_form_composes_a_request(site):
    home = site.comparison("closed")
    form, typed = OpenForm(site, home), {"results.0.value": "1.0625"}
    form.send("submit", typed, 409)
    assert list(form.problems(typed, "request")) == ["reason"]
    for _again in range(2):
        form.send("request", typed | {"reason": "The sign was reversed."})
    Reader(site, site.birch).send(home + "/entry/withdrawal", {"reason": "Our weights were out of date."})
    change, withdrawal = site.pilot.items(home + "/change-requests")
    assert [change["differences"][0][side]["value"] for side in ("old", "new")] == ["-1.0625", "1.0625"]
    assert withdrawal["kind"] == "withdrawal"
    assert OpenForm(site, home).fields["results.0.value"] == "1.0625"
    site.pilot.post(f"{home}/change-requests/{withdrawal['id']}/decision", {"outcome": "accepted"})
    last = site.birch.items(home + "/submissions")[-1]
    assert "withdrew" in Reader(site, site.birch).text(f"{home}/submissions/{last['id']}")


def test_after_closing_the_pilot_corrects_its_own_typing_with_a_reason(site):
    home = site.comparison("open")
    path = "/entry/labs/" + site.member(home, site.alder).rpartition("/")[2]
    OpenForm(site, home, site.pilot, path).submit(PLAIN)
    site.pilot.post(home + "/close")
    assert home + "/entry" in Reader(site, site.pilot).sections(home)
    form, typed = OpenForm(site, home, site.pilot, path), {"results.0.value": "1.0"}
    assert 'name="reason"' in form.send("review", typed).text
    assert list(form.problems(typed, "submit")) == ["reason"]
    for _again in range(2):
        form.send("submit", typed | {"reason": "The sign was mistyped."})
    (change,) = site.alder.items(home + "/change-requests")
    assert [change["differences"][0][side]["value"] for side in ("old", "new")] == ["-1.0", "1.0"]


@pytest.fixture
def checks(monkeypatch):
    """Each submission whose budgets the workflow has computed."""
    seen, check = [], revisions.check_submission

    def counted(protocol, sent, **options):
        seen.append(sent)
        return check(protocol, sent, **options)

    monkeypatch.setattr(revisions, "check_submission", counted)
    return seen


@pytest.mark.parametrize("by_pilot", [False, True])
def test_a_submission_computes_its_budgets_once(site, checks, by_pilot):
    home = site.comparison("open", **SCALE)
    lab = site.member(home, site.alder).rpartition("/")[2]
    form = OpenForm(site, home, site.pilot, f"/entry/labs/{lab}") if by_pilot else OpenForm(site, home)
    form.submit(published())
    assert len(checks) == 1


def test_a_pilots_change_is_computed_by_the_action_alone(site, checks):
    home = site.comparison("open")
    path = "/entry/labs/" + site.member(home, site.alder).rpartition("/")[2]
    OpenForm(site, home, site.pilot, path).submit(PLAIN)
    site.pilot.post(home + "/close")
    form = OpenForm(site, home, site.pilot, path)
    checks.clear()
    form.send("submit", {"results.0.value": "1.0", "reason": "The sign was mistyped."})
    # The action checks the results when it records the request, and again when it accepts it.
    assert len(checks) == 1


def test_a_pending_request_is_found_without_checking_it_again(site, checks):
    home = site.comparison("closed")
    OpenForm(site, home).send("request", {"results.0.value": "1.0625", "reason": "The sign was reversed."})
    checks.clear()
    assert "yet to be decided" in Reader(site, site.alder).text(home + "/entry?start=blank")
    assert "yet to be decided" not in Reader(site, site.birch).text(home + "/entry?start=blank")
    assert checks == []


def test_only_ticked_attachments_go_with_the_results(site):
    form = OpenForm(site, site.comparison("open"))
    for name in ("record.pdf", "record.pdf", "private.pdf"):
        form.reader.send(form.home + "/entry/attachments", files={"file": (name, b"%PDF")})
    record, _private = site.alder.items(form.home + "/attachments")
    text = Reader(site, site.pilot).text(form.submit(BUDGETED | {f"attachments.{record['id']}": "on"}))
    assert "record.pdf" in text and "private.pdf" not in text


def test_a_revision_shows_its_record_and_gives_its_receipt(site):
    form = OpenForm(site, site.comparison("open", **SCALE))
    address, pilot = form.submit(published()), Reader(site, site.pilot)
    page = pilot.read(address)
    assert "15 kg" in page.get_element_by_id("point-1").findtext(".//h2")
    assert page.xpath("//table[@class='scored']//tr[2]/td/text()")[:2] == ["−1.0", "1.3"]
    # 0.433² of 0.629² twice, and 0.144² once.
    assert page.get_element_by_id("point-1").xpath(".//progress/@value") == ["0.474", "0.053", "0.474"]
    assert len(page.xpath("//article[@class='raw']//tbody/tr")) == 3 + 10 + 5
    receipt = form.reader.get(address + "/receipt.json").json()
    assert receipt == site.alder.get(address)["receipt"]
    assert hashlib.sha256(form.reader.get(address + "/sealed.json").content).hexdigest() == receipt["sha256"]
    assert "14999.0" in pilot.get(address + "/budgets/1.html").text
    assert pilot.get(address + "/budgets/3.html").status_code == 404
    for path in ("", "/receipt.json", "/sealed.json", "/budgets/1.html"):
        assert Reader(site, site.birch).get(address + path).status_code == 404


def test_a_measured_pilot_enters_its_own_result_first(site):
    home = site.comparison("open", participants=[*RESULTS, PILOT])
    site.alder.post(home + "/submissions", submission("7.125", "1.0"))
    birch = site.member(home, site.birch).rpartition("/")[2]
    for path in ("/entry/labs", f"/entry/labs/{birch}", "/entry/import"):
        assert Reader(site, site.pilot).get(home + path).status_code == 409
    OpenForm(site, home, site.pilot).submit(BUDGETED)
    assert OpenForm(site, home, site.pilot).send("review").text.count('value="request"') == 1
    assert Reader(site, site.pilot).read(home + "/entry/labs").xpath("count(//tbody//a)") == 2
