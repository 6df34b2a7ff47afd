"""The quick evaluation's pages, and turning one into a comparison. All figures are illustrative."""

import io
import math
import re
from urllib.parse import unquote

import openpyxl
import pytest
from lxml import html
from sqlalchemy import func, select

from comparison.evidence.verification import verify_bundle
from comparison.sheets.library import template, template_names
from comparison.store.tables import Row
from comparison.weighing.budgets import compute_budget, parse_budget
from tests.reports.reading import text_of
from tests.support.browsing import Reader
from tests.support.server import ROOT
from tests.support.site import PILOT

on_sqlite = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)

# With U, the weighted mean is -0.5 with u = 1/3.
UNCLEAR = "lab\tvalue (g)\tuncertainty (g)\nLab Alder\t-1.0625\t1.0\nLab Birch\t-1.0625\t1.0\n丙计量所\t4.0\t2.0"
NAMED = {"title": "Title", "artifact": "Scale"}


class Page:
    """The page as a browser holds it: what was pasted or dropped, and the fields of the answers so far."""

    def __init__(self, reader, text="", file=None, path="/quick"):
        self.reader, self.text, self.file, self.path, self.fields = reader, text, file, path, {}

    def send(self, path="", status=None, **typed):
        fields = self.fields | {"text": self.text} | typed
        return self.reader.send(self.path + path, fields, status, files=self.file and {"file": self.file})

    def show(self, **typed):
        self.shown = html.fromstring(f"<form>{self.send(**typed).text}</form>")
        kept = {name: text for name, text in (self.fields | typed).items() if not name.startswith("columns.")}
        self.fields = kept | dict(self.shown.form_values())
        return self.texts("//ul[@class='obstacles']/li")

    def texts(self, path):
        return [" ".join(each.text_content().split()) for each in self.shown.xpath(path)]

    def scores(self):
        return [text.strip("✕* ") for text in self.texts("//table[@class='matrix']//td[contains(@class, 'score')]")]


def row_counts(site):
    with site.database.reading() as session:
        tables = Row.metadata.sorted_tables
        return {table.name: session.scalar(select(func.count()).select_from(table)) for table in tables}


@on_sqlite
def test_a_question_is_answered_above_its_column_and_nothing_is_stored(site):
    page = Page(Reader(site, site.alder), UNCLEAR)
    before = row_counts(site)
    (question,) = page.show()
    assert "column C" in question and "--" not in question
    assert page.shown.xpath("//td[@class='asked']/select/@name") == ["columns.C"] and not page.scores()
    page.send("/report", 422, format="docx")
    assert page.show(**{"columns.C": "U"}) == [] and page.show(method="weighted-mean") == []
    assert page.scores() == ["−0.75", "−0.75", "2.39"]
    assert page.send("/charts").text.count("data:image/svg+xml") == 2
    report = page.send("/report", format="xlsx", title="甲/乙 =1+1")
    assert "2.39" in str([*openpyxl.load_workbook(io.BytesIO(report.content)).worksheets[0].values])
    assert row_counts(site) == before


@on_sqlite
def test_a_report_with_no_title_is_named_for_what_it_is_about(site):
    def name_of(answer):
        return unquote(answer.headers["content-disposition"].partition("UTF-8''")[2])

    reader, table = Reader(site, site.alder, "zh"), UNCLEAR.replace("uncertainty", "U")
    dropped, pasted = Page(reader, file=("计价秤 2.5 kg.csv", table.encode())), Page(reader, table)
    assert name_of(dropped.send("/report", format="html")) == "计价秤 2.5 kg_比对报告-zh.html"
    assert name_of(dropped.send("/report", format="html", title="甲/乙")) == "甲 乙-zh.html"
    assert (
        name_of(pasted.send("/report", format="html", number="7/26", artifact="砝码")) == "7 26_砝码_比对报告-zh.html"
    )
    assert re.fullmatch(r"\d{4}-\d\d-\d\d_比对报告-zh.html", name_of(pasted.send("/report", format="html")))
    budget = (ROOT / "comparison/examples/budgets/price-scale.toml").read_bytes()
    sent = Page(reader, file=("A-7.toml", budget), path="/quick/budget").send("/report", format="html")
    assert name_of(sent) == "A-7_测量不确定度评定报告-zh.html"


@on_sqlite
def test_a_chosen_role_outlasts_a_mended_figure_but_not_other_headers(site):
    page = Page(Reader(site, site.alder, "zh"), UNCLEAR)
    assert not re.search("--|[a-z]{4}", page.show()[0].replace("uncertainty", ""))
    page.show(**{"columns.C": "U"})
    page.text = UNCLEAR.replace("4.0", "-1.0625")
    assert page.show() == [] and page.scores() == ["0.00"] * 3
    page.text = UNCLEAR.replace("lab\t", "laboratory\t")
    assert page.show() and page.fields["columns.C"] == ""


@on_sqlite
def test_a_table_with_no_header_is_settled_column_by_column(site):
    page = Page(Reader(site, site.alder), "A,1.0,0.3\nB,2.0,0.4")
    assert page.show() == [] and page.texts("//td[contains(@class, 'score')]") == ["−1.00"]
    assert page.show(**{"columns.C": "U"}) == [] and page.texts("//td[contains(@class, 'score')]") == ["−2.00"]
    page = Page(page.reader, "A\t1.0\t0.3\nB\t2.0\t0.4")
    assert page.show() and page.show(**{"columns.A": "lab"})
    page.show(**{"columns.B": "value"})
    assert page.show(**{"columns.C": "U"}) == [] and page.texts("//td[contains(@class, 'score')]") == ["−2.00"]


@on_sqlite
def test_one_of_several_sheets_is_chosen(site):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for name, value in (("甲", 2), ("乙", 3)):
        sheet = book.create_sheet(name)
        for row in (["lab", "value", "u"], ["A", 1, 0.3], ["B", value, 0.4]):
            sheet.append(row)
    book.save(saved)
    page = Page(Reader(site, site.alder), file=("book.xlsx", saved.getvalue()))
    assert page.show() and page.shown.xpath("//details[@open]//select[@name='sheet']/option/@value")[-1] == "乙"
    page.show(sheet="甲")
    assert page.show(**{"columns.C": "U"}) == [] and page.fields["columns.C"] == "U"
    assert page.show(sheet="乙") == [] and page.texts("//td[contains(@class, 'score')]") == ["−2.00"]


@on_sqlite
def test_an_outside_value_belongs_to_its_point_and_unit(site):
    page = Page(Reader(site, site.alder), "lab,value (g),u (g)\nA,1,0.3\nB,2,0.3")
    page.show()
    value, expanded = (next(name for name in page.fields if name.startswith(x)) for x in ("reference.", "reference_U."))
    assert "Give both" in page.show(**{value: "1"})[0]
    assert "Outside reference value, 1: " in page.show(**{value: "x", expanded: "800 mg"})[0]
    assert page.show(**{value: "1"}) == [] and page.scores() == ["0.00", "1.00"]
    page.text = page.text.replace("(g)", "(mg)")
    assert page.show() == [] and page.scores() == []


def test_it_becomes_a_comparison_with_the_same_scores(site, tmp_path):
    table = f"""lab,point,correction (g),u (g),included,date
        {PILOT},5 kg,0.1,0.3,yes,2026-03-05\nLab Alder,5 kg,0.6,0.4,yes,\n007,5 kg,3,0.4,no,\n007,9 kg,1,1,yes,"""
    page = Page(Reader(site, site.pilot), table)
    page.show()
    before = row_counts(site)
    assert page.reader.problems("/quick/comparison", {"text": table}).keys() == {"title", "artifact"}
    assert row_counts(site) == before
    home = page.send("/comparison", **NAMED).headers["HX-Redirect"]
    assert {each["lab"] for each in site.alder.items(home + "/submissions")} == {"Lab Alder"}
    assert site.alder.items(home + "/attachments") == [] and len(site.pilot.items(home + "/attachments")) == 1
    site.pilot.post(home + "/close")
    (point,) = site.pilot.post(home + "/evaluations")["points"]
    # The weights are 0.64 and 0.36, so the reference value is 0.28 with u = 0.24.
    expected = {PILOT: -0.5, "Lab Alder": 0.5, "007": 2.72 / (2 * math.hypot(0.4, 0.24))}
    assert {each["lab"]: each["En"] for each in point["results"]} == pytest.approx(expected)
    assert page.scores() == ["−0.50", "0.50", "2.92"]
    (tmp_path / "evidence.zip").write_bytes(site.pilot.get(home + "/evidence"))
    assert verify_bundle(tmp_path / "evidence.zip").differences == []


@on_sqlite
def test_a_budget_is_pasted_or_dropped(site):
    page = Page(Reader(site, site.alder), "source\tu (g)\tweight\nA\t0.3\t1\nB\t0.2\t2", path="/quick/budget")
    assert page.show() and page.shown.xpath("//td[@class='asked']/select/@name") == ["columns.C"]
    assert page.show(**{"columns.C": "sensitivity", "unit": "g"}) == []
    text = text_of(page.send("/report", format="docx", artifact="Weight 7", reviewed_by="R").content, "docx")
    assert "U=1.0g" in text and "Weight7" in text and "Reviewedby:R" in text
    file = ROOT / "comparison/examples/budgets/price-scale.toml"
    page = Page(page.reader, file=(file.name, file.read_bytes()), path="/quick/budget")
    assert page.show() == [] and "U = 0.35 g" in page.texts("//p[@class='totals']")[0]


@on_sqlite
def test_a_typed_budget_checks_the_users_own_u(site):
    reader = Reader(site, site.alder)
    fields = {"results.0.k": "2", "results.0.U": "2.0"} | {
        f"results.0.components.0.{key}": text for key, text in {"name": "all", "way": "u", "size": "0.5"}.items()
    }
    assert reader.send("/quick/budget/form", fields).json()["errors"].keys() == {"unit"}
    reader.send("/quick/budget/form/report", fields | {"format": "docx"}, 422)
    answer = reader.send("/quick/budget/form", fields | {"unit": "g"}).json()
    assert answer["figures"]["results.0.budget.U"] == "1.0" and "expanded-mismatch" in answer["outcome"]


@on_sqlite
def test_a_scales_record_follows_its_plate_and_a_bad_plate_is_named(site):
    reader, address = Reader(site, site.alder), "/quick/budget/form?template=price-scale&unit=g&"
    plate = "instrument.max=15+kg&instrument.e=5&instrument.ranges[0].max=6000&instrument.ranges[0].e=2"
    form = reader.read(f"{address}{plate}&loads=3000&in_service=false&in_service=true").get_element_by_id("quick")
    fields = dict(form.form_values()) | {"results.0.indication": "3000", "results.0.added": "0.6"}
    answer = reader.send("/quick/budget/form", fields).json()
    # In the lower range e is 2 g, and 1500 e has an MPE of 1 e, doubled in service.
    assert (answer["errors"], answer["figures"]["results.0.budget.value"]) == ({}, "0.4")
    assert "±4 g" in answer["outcome"]
    for query in ("instrument=x", "instrument.ranges=x", f"{plate}&loads=two", f"{plate}&loads=5+5+5", "unit=mm"):
        assert reader.read(address + query).find_class("obstacles"), query


@on_sqlite
def test_each_record_sheet_gives_the_budget_that_its_file_would(site):
    reader = Reader(site, site.alder)
    for name in template_names():
        chosen = template(name)
        form = reader.read(f"/quick/budget/form?template={name}").get_element_by_id("quick")
        fields = dict(form.form_values())
        for symbol, value in chosen.sample_values.items():
            each, numbers = chosen.sheet.input(symbol), value if isinstance(value, list) else [value]
            for index, number in enumerate(numbers):
                stem = {"record": "", "point": "results.0.", "run": f"results.0.runs.{index}."}[each.each]
                fields[f"{stem}values.{symbol}" + (f".{index}" if each.count else "")] = str(number)
        answer = reader.send("/quick/budget/form", fields).json()
        budget = compute_budget(parse_budget({"kind": "sheet", "sheet": name, "values": chosen.sample_values}))
        assert (answer["errors"], answer["figures"]["results.0.budget.U"]) == ({}, budget.record()["rounded"]["U"])


@on_sqlite
def test_the_method_that_a_table_shows_is_offered_first_and_another_may_be_chosen(site):
    # The mean is 1.3 with U = 0.2, so A's U(d) is √(0.5 × 0.16 + 0.04). Without D it is 1.0.
    page = Page(
        Reader(site, site.alder), "lab,x,U\nA,0.90,0.40\nB,1.00,0.40\nC,1.10,0.40\nD,2.20,0.40\n参考值,1.30,0.20"
    )
    assert page.show() == []
    assert page.texts("//select[@name='method']/option")[0] == "The method of the table's own reference value"
    assert page.scores()[0] == "−1.15"
    page.show(method="auto")
    assert page.scores()[0] == "−0.31"
