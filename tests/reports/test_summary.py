"""The summary report as its signatory reads it: its length, its tables and its charts."""

import re
from dataclasses import replace

import pytest

import reports
from comparison.protocol.presentation import Presentation
from reports.charts import drawing
from reports.charts.kinds import Drift, Errors, LoadedPoint, Panels
from reports.charts.measurements import _error_range
from reports.content.summary.report import summary
from reports.document import Column, Document, Figure, Paragraph, Section, Signatures, Table
from reports.rendering import written
from reports.text import Number
from tests.reports.dossiers import as_participant, case, frame, from_table, scale_comparison
from tests.reports.reading import pdf_text
from tests.reports.test_content import AGREEING, said, with_protocol
from tests.reports.test_fairness import BLUNDER


def charts(dossier):
    return [block.chart for block in summary(dossier, dossier.evaluation).blocks() if isinstance(block, Figure)]


@pytest.mark.parametrize("language", ["zh", "en"])
def test_thirteen_labs_at_nine_points_fit_in_sixteen_pages(language):
    dossier = replace(scale_comparison(13, 9, language), presentation=Presentation())
    assert pdf_text(reports.render_summary(dossier, "pdf", language)).count("\f") <= 16


def test_every_result_is_in_a_chart_when_points_stand_side_by_side():
    dossier = scale_comparison(6, 7)
    panels = [chart for chart in charts(dossier) if isinstance(chart, Panels)]
    assert [title for chart in panels for title in chart.titles] == [p["point"] for p in dossier.evaluation["points"]]
    # The second lab fails at the last point alone: one square, in the alert's colour.
    squares = [re.findall(r'fill="#9C1C1C"[^>]*d="M[\d.]+ [\d.]+h', drawing(chart, "en")) for chart in panels]
    assert list(map(len, squares)) == [0, 1]


def test_checks_are_a_table_and_only_a_fitted_drift_is_a_chart():
    checks = frame("point,date,value\nP,2026-03-01,1.05\nP,2026-04-01,1.25\nQ,2026-03-01,2.0\nQ,2026-04-01,2.0")
    dossier = with_protocol(from_table(AGREEING, stability="range", checks=checks))
    text = said(dossier)
    assert "P | 1.05 | 1.25 | 0.2 | 0.058" in text  # 0.2 / 2√3.
    assert "At point P the scores allow for the artifact’s instability. At the other points every check gave" in text
    assert "P | 0.00 | 0.20 | 0.2" in said(replace(dossier, coded=True))
    assert not [chart for chart in charts(dossier) if isinstance(chart, Drift)]
    assert [chart for chart in charts(case("drift")) if isinstance(chart, Drift)]


def test_a_blunder_is_left_off_the_chart_of_errors():
    def shown(*errors):
        point = LoadedPoint(7.5, False, -0.5, 0.3, (-1.0, -0.5, -0.5, 0.0, *errors))
        return _error_range(Errors("Load", "Error", (point,), ((0, 15, 5.0),)))

    assert shown(49.5) == shown() == pytest.approx((-5.7, 5.7))
    assert shown(8.0)[1] > 8


def test_the_method_is_said_in_a_sentence_with_no_markup_left():
    agreeing = "".join(f"\n{point},{lab},1.0,0.1" for point in "QR" for lab in "ABCDE")
    dossier = with_protocol(from_table(BLUNDER + agreeing), "PQR")
    assert "the weighted mean of the laboratories’ results. At point P it is the weighted mean of the l" in said(
        dossier
    )
    assert "本次比对以各实验室测量结果的加权平均值作为参考值。" in said(dossier, "zh")
    assert "$" not in said(dossier) + said(dossier, "zh")


def test_the_outcomes_are_in_the_order_of_the_codes():
    dossier = scale_comparison(12, language="en")
    text = said(as_participant(dossier, dossier.labs[1].lab))
    passed = next(line for line in text.splitlines() if line.startswith("Meets the specified requirements"))
    assert re.findall(r"L(\d+)", passed) == [str(n) for n in range(1, 13) if f"L{n}" != dossier.labs[1].code]
    assert f"Deviates from the normal range | {dossier.labs[1].code} (you) | Unsatisfactory at point 15 kg" in text


def test_signatures_never_stand_alone_on_a_page():
    closing = Section("Approval", [Signatures(["Signed"] * 3, "Seal"), Paragraph("The hash", "note")])
    for count in range(25, 41, 3):
        body = Section("Body", [Paragraph(f"Sentence {number}.") for number in range(count)])
        last = pdf_text(written(Document("Title", "", [body, closing], ending="End"), "pdf", "en")).split("\f")[-2]
        assert all(words in last for words in (f"Sentence {count - 1}.", "Signed", "The hash", "End")), count


def test_a_long_table_keeps_each_lab_beside_its_figures():
    names = [f"Lab {number}" + " of a very long name" * 6 * (number == 57) for number in range(130)]
    rows = [[name, Number(f"{number}.5"), "" if number % 7 else "x"] for number, name in enumerate(names)]
    table = Table("Long", [Column("Lab", "text"), Column("Value"), Column("Mark", "short")], rows)
    text = pdf_text(written(Document("Title", "", [table]), "pdf", "en"), "-layout").replace("\u2060", "")
    found = re.findall(r"Lab (\d+)\s+(\d+)\.5[^\S\n]*(x?)", text)
    assert found == [(str(n), str(n), "" if n % 7 else "x") for n in range(130) if n != 57]
