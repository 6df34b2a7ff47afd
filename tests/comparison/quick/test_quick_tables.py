"""The quick evaluation of a table, and its reports. All figures are illustrative."""

import math
from datetime import date

import pytest

from comparison.errors import InputError, TooLarge
from comparison.evaluation import Rules
from comparison.intake import ReadOptions
from comparison.quick import tables
from comparison.quick.outcome import Particulars
from reports.content.quick.report import table_report
from reports.quick import render_table_report
from tests.reports.reading import lines, pdf_text, text_of

PAIR = "A,5 kg,-0.5,0.4,2\nB,5 kg,-0.4,0.3,2\nB,15 kg,1.5,1.2,3\nA,15 kg,-1.0,0.6,2"
PARTICULARS = Particulars(title="<b>T</b> $x$", artifact="Scale 7", prepared_by="P. One", approved_by="批准人甲")
DAY = date(2026, 3, 5)


def read(rows, header="lab,point,error (g),U (g),k", **options):
    return tables.read(f"{header}\n{rows}".encode(), "t.csv", ReadOptions(**options))


def outcome(rows, **rules):
    return tables.evaluate_table(read(rows).required(), Rules(**rules), for_report=True)


def said(outcome):
    return "\n".join(lines(table_report(outcome, PARTICULARS, "", DAY)))


def test_two_labs_get_the_en_of_the_pair_and_neither_is_blamed():
    found = outcome(PAIR)
    # (x1 − x2) / (2 √(u1² + u2²)), and the first lab is the first at every point.
    assert [(pair.first["lab"], pair.En, pair.verdict) for pair in found.pairs] == [
        ("A", pytest.approx(-0.1 / 0.5), "satisfactory"),
        ("A", pytest.approx(-2.5 / 1.0), "inconclusive"),
    ]
    text = said(found)
    assert found.scored is None and "cannot tell which is wrong" in text
    assert "A and B are inconclusive at point 15 kg (En = −2.50): the two results disagree" in text
    assert "nsatisfactory" not in text and "eference value" not in text


def test_an_unsteady_artifact_widens_the_pair_and_leaves_a_pass_unconfirmed():
    steady, unsteady = outcome(PAIR, instability={"15 kg": "1.2"}).pairs
    assert (steady.En, steady.verdict) == (pytest.approx(-0.2), "satisfactory")
    assert (unsteady.En, unsteady.verdict) == (pytest.approx(-2.5 / 2.6), "inconclusive")


def test_a_reference_value_does_tell_which_of_two_is_wrong():
    assert [each["verdict"] for each in outcome(PAIR, reference_lab="A").scored["labs"]] == [None, "unsatisfactory"]
    partly = outcome(PAIR, reference={"15 kg": "1.5"}, reference_U={"15 kg": "0.8"})
    (point,) = partly.scored["points"]
    assert {each["lab"]: each["En"] for each in point["results"]} == {"B": 0, "A": pytest.approx(-2.5)}
    assert [pair.point for pair in partly.pairs] == ["5 kg"]


def test_among_three_a_point_of_two_is_a_pair_and_a_point_of_one_is_left_out():
    found = outcome(PAIR + "\nC,5 kg,-0.5,0.4,2\nC,30 kg,0,1,2")
    assert [point["point"] for point in found.scored["points"]] == ["5 kg"]
    assert {lab["verdict"] for lab in found.scored["labs"]} == {"satisfactory"}
    assert [(pair.point, pair.verdict) for pair in found.pairs] == [("15 kg", "inconclusive")]
    text = said(found)
    assert "30 kg: Fewer than two laboratories" in text and "All results are satisfactory" not in text


def test_three_labs_that_all_disagree_are_not_simply_passed():
    rows = "A,1,1,1,2\nB,1,3,1,2\nC,1,6,1,2"
    assert {lab["verdict"] for lab in outcome(rows).scored["labs"]} == {"inconclusive"}
    text = said(outcome(rows, method="median"))
    assert "no two of the three laboratories agree" in text and "All results are satisfactory" not in text
    assert f"1 | −{2 / math.sqrt(2):.2f} | −{5 / math.sqrt(2):.2f} | −{3 / math.sqrt(2):.2f}" in text


def test_nothing_is_called_all_satisfactory_beside_a_disagreement():
    # Each is within 0.92 of its U(d), but A and C are 1.06 of theirs apart.
    text = said(outcome("A,1,-0.75,1,2\nB,1,0,1,2\nC,1,0.75,1,2"))
    assert "A and C each pass against the reference value, but disagree" in text and "All results" not in text
    # A and B pass where C measured too, and disagree where it did not.
    assert "only satisfactory" not in said(outcome(PAIR + "\nC,5 kg,9,0.4,2"))


def test_one_lab_needs_an_outside_value():
    with pytest.raises(InputError, match="two laboratories"):
        outcome("A,1,1,0.6,2")
    (point,) = outcome("A,1,1,0.6,2", reference={"1": 0}, reference_U={"1": "0.8"}).scored["points"]
    assert point["results"][0]["En"] == pytest.approx(1)


def test_a_table_too_long_to_show_is_refused():
    refused = read("\n".join(f"L{n},1,0,1,2" for n in range(tables.MAX_LABS + 1)))
    assert refused.table is None and "up to 300 laboratories" in str(TooLarge(refused.problems))


@pytest.mark.parametrize(("labs", "points", "pages"), [(2, 3, 1), (3, 6, 2)])
def test_the_report_of_few_labs_is_a_page_or_two(labs, points, pages):
    rows = (f"Lab {n},{p} kg,{3 * (n == p)},1.0,2" for p in range(1, points + 1) for n in range(labs))
    content = render_table_report(outcome("\n".join(rows)), PARTICULARS, "", DAY, "pdf", "zh")
    assert pdf_text(content).count("\f") == pages


@pytest.mark.parametrize("more", ["", "\nC,5 kg,0,1,2\nD,5 kg,0,1,2"])
@pytest.mark.parametrize("format", ["docx", "xlsx"])
def test_the_particulars_are_printed_as_typed(more, format):
    text = text_of(render_table_report(outcome(PAIR + more), PARTICULARS, "t.csv", DAY, format, "en"), format)
    for typed in ("<b>T</b>$x$", "Scale7", "Preparedby:P.One", "Approvedby:批准人甲", "t.csv", "2026-03-05"):
        assert typed in text
    assert ("SummaryReport" in text) == bool(more)


def test_a_refused_table_still_shows_its_columns_and_rows():
    refused = read("A,1.0,0.2\n\nB,1.1,0.2", header="Round 3\nlab,value,uncertainty")
    assert refused.table is None and refused.preview.headers == ["lab", "value", "uncertainty"]
    assert [(row.number, row.cells) for row in refused.preview.rows[1:]] == [
        (3, ["A", "1.0", "0.2"]),
        (5, ["B", "1.1", "0.2"]),
    ]


def test_a_column_is_not_named_by_a_letter_that_is_another_columns_header():
    rows, header = "A,1,2,2,0.3\nB,1,2,2,0.4", "lab,E,U,k,other"
    key = read(rows, header).preview.columns[4].key
    chosen = read(rows, header, columns={key: "ignore"})
    assert list(chosen.table.frame["value"]) == ["1", "1"]
    assert [column.chosen for column in chosen.preview.columns] == [None, None, None, None, "ignore"]


@pytest.mark.parametrize("more", ["", "\nC,0,1,0,1\nD,0,1,0,1"])
def test_a_report_does_not_tell_how_its_columns_were_read(more):
    table = read("A,0.1,1,0.2,1\nB,0.3,1,0.1,1" + more, header="lab,5 kg,,15 kg,\n,修正值(g),U(k=2),修正值(g),U(k=2)")
    assert {"read-across", "corrections"} <= {each.code for each in table.required().findings}
    evaluated = tables.evaluate_table(table.required(), Rules(), for_report=True)
    text = text_of(render_table_report(evaluated, PARTICULARS, "", DAY, "docx", "zh"), "docx")
    assert "修正值，即" in text and "一列结果" not in text and "符号与示值误差相反" not in text
