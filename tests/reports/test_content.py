"""What the documents say, read from the model."""

from dataclasses import replace

import pytest

from comparison.dossier.round import ChangedField, Conformity, Dossier, Lab
from comparison.dossier.subject import Subject
from comparison.evaluation import METHODS
from comparison.protocol import Protocol
from reports.content.budgets.uncertainty import uncertainty_report
from reports.content.notices.result_notice import notice
from reports.content.protocol.handover import handover_form
from reports.content.protocol.plan import protocol_document
from reports.content.summary.report import summary
from reports.document import Heading, Table
from reports.titles import FIELD_TITLES
from tests.reports.dossiers import FIVE, as_participant, case, from_table, scale_comparison, weighing_budget
from tests.reports.reading import lines

AGREEING = "point,lab,value,u\nP,A,1.0,0.1\nP,B,1.1,0.1\nQ,A,2.0,0.1\nQ,B,2.1,0.1"
ALL_WELL = "All results are satisfactory."
ALL_MEET = "the results of all meet the specified requirements"


def said(dossier, language="en"):
    return "\n".join(lines(summary(dossier, dossier.evaluation), language))


def with_protocol(dossier, points="PQ", **fields):
    planned = [{"name": name, "unit": "g"} for name in points]
    return replace(dossier, protocol=Protocol(title="T", artifact={"name": "Weight"}, points=planned, **fields))


def test_a_count_chooses_the_plural_form():
    assert "2 laboratories were evaluated at 2 points." in said(from_table(AGREEING))
    one_point = from_table("lab,value,u\nA,1.0,0.1\nB,1.1,0.1")
    assert "2 laboratories were evaluated at one point." in said(one_point)
    assert "2 家实验室在 1 个测量点" in said(one_point, "zh")
    late = replace(one_point, conformity=[Conformity("deadline", checked=1, unchecked=0, departed=1)])
    assert "Submitted after the deadline: 1 of 1 laboratory." in said(late)


def test_a_result_row_has_figures_worked_by_hand():
    # Weights 400, 400, 100 give 1.05667 and u_ref = 1/30. For C, d = 0.25333 and U(d) = 2√(0.01 − 1/900) = 0.18856.
    text = said(from_table("lab,value,U,k\nA,1.00,0.10,2\nB,1.05,0.10,2\nC,1.31,0.20,2", method="weighted-mean"))
    assert "The reference value is 1.057, with Uref = 0.067 (k = 2)." in text
    assert "C | 1.31 | 0.20 | 2 | 0.111 | 0.25 | 0.19 | 1.34 | Unsatisfactory" in text
    assert "C obtained an unsatisfactory result at point 1 (En = 1.34)." in text


def test_a_failing_score_never_reads_as_one():
    text = said(from_table("lab,value,U,k\nA,0.5002,0.4,2\nB,0.5,0.4,2", reference="0", reference_U="0.3"))
    assert "| 1.0004 | Unsatisfactory" in text
    assert "| 1.00 | Satisfactory" in text


def test_the_protocol_may_ask_for_upward_rounding():
    dossier = from_table("point,lab,value,U,k\nP,A,1,0.121,2\nP,B,1,0.121,2")
    assert "A | 1.00 | 0.12 |" in said(with_protocol(dossier, "P"))
    assert "A | 1.00 | 0.13 |" in said(with_protocol(dossier, "P", round_upward=True))


def test_all_satisfactory_is_said_when_it_is_so():
    assert ALL_WELL in said(from_table(AGREEING))
    assert ALL_MEET in said(with_protocol(from_table(AGREEING)))


@pytest.mark.parametrize(
    ("dossier", "sentence"),
    [
        (lambda: from_table(AGREEING, instability="0.5"), "A obtained an inconclusive result at points P"),
        (lambda: from_table(AGREEING, reference_lab="A"), "A gave the reference value"),
        (
            lambda: from_table("lab,value\nA,1\nB,1\nC,1\nD,1", reference="1", reference_U="0.1"),
            "A could not be scored",
        ),
        (
            lambda: with_protocol(from_table(AGREEING + "\nP,C,1.0,0.1")),
            "Meets the specified requirements | C | no result at Q",
        ),
        (lambda: with_protocol(from_table(AGREEING), "PQR"), "No evaluation was made at point R"),
        (lambda: with_protocol(from_table(AGREEING), "PQR", abandoned_points=["R"]), "The pilot abandoned point R"),
        (lambda: case("no-uncertainties"), "F obtained an unsatisfactory result at point 1 (z = "),
    ],
)
def test_anything_short_of_that_is_stated(dossier, sentence):
    text = said(dossier())
    assert sentence in text
    assert ALL_WELL not in text


@pytest.mark.parametrize(("status", "remark"), [("missing", "submitted no results"), ("withdrawn", "withdrew")])
def test_a_lab_without_results_is_counted_and_has_no_outcome(status, remark):
    text = said(replace(with_protocol(from_table(AGREEING)), labs=[Lab("C", status=status)]))
    assert "3 laboratories took part: the results of 2 meet the specified requirements; no conclusion is dr" in text
    assert f"Not scored | C | {remark}" in text
    assert ALL_MEET not in text


@pytest.mark.parametrize(
    ("name", "present", "absent"),
    [
        ("correlated", '(1-2w_i)u_i^2+u_"ref"^2+u_"e"^2', '"cov"'),
        ("independent", r"\frac{s}{\sqrt{n}}", "1-2w_i"),
        ("iso13528", 'U_i^2+U_"ref"^2+(2u_"e")^2', "1-2w_i"),
        ("random-effects", "u_i^2+τ^2", 'u_"e"'),
        ("drift", "x_i-b(t_i-t_0)", "1-2w_i"),
        ("covariance", '2 "cov"(x_i,x_"ref")', "1-2w_i"),
        ("zero-spread", r"1.25 \frac{\sqrt{\sum{u_i^2}}}{n}", "1.483"),
        ("no-uncertainties", "z=", "U(d_i)"),
    ],
)
def test_the_formulas_are_those_used(name, present, absent):
    assert present in said(case(name))
    assert absent not in said(case(name))


def test_each_method_is_described_in_its_own_words():
    texts = [said(from_table(FIVE, method=method)) for method in METHODS]
    assert len({text[text.index("Method of evaluation") : text.index("Consistency is")] for text in texts}) == len(
        METHODS
    )


def test_a_table_alone_gives_no_empty_section_and_claims_nothing_that_it_cannot_know():
    dossier = from_table(AGREEING)
    document = summary(dossier, dossier.evaluation)
    chapters = [str(block.title) for block in document.blocks() if isinstance(block, Heading) and block.level == 1]
    assert chapters == [
        "Overview",
        "Participants",
        "Method of evaluation",
        "Results",
        "Exclusions",
        "Conclusions",
        "Approval",
        "Results at each point",
        "Statistics",
    ]
    assert "departure" not in said(dossier)
    assert not document.draft


def test_reasons_and_the_pilots_words_are_in_the_report():
    points = [{"name": "P", "mpe": "1"}, {"name": "Q"}]
    dossier = scale_comparison(language="en")
    changed = ChangedField("points", points, [{"name": "P", "mpe": "2"}, points[1]], "A new limit", dossier.issued)
    text = said(
        replace(dossier, analysis="First.\nSecond.", advice="Repeat.", amendment="A slip", departures=[changed])
    )
    assert "Analysis\nFirst.\nSecond.\n" in text
    assert "Advice\nRepeat.\n" in text
    assert "Reason: A slip" in text
    assert "Points of the comparison | Name: P, MPE: 1 | Name: P, MPE: 2 | 2026-06-01 | A new limit" in text
    assert "| (5.00 ± 0.35) g |" in text
    assert dossier.evidence_hash in text
    assert "C | P | Excluded by the pilot | A damaged pan" in said(case("correlated"))


def test_every_field_of_a_protocol_has_a_title():
    assert set(Protocol.model_fields) <= set(FIELD_TITLES)


def test_a_private_finding_is_left_out():
    dossier = from_table(AGREEING)
    for findings in (dossier.evaluation["findings"], dossier.evaluation["points"][0]["findings"]):
        findings.append({"code": "x", "message": "They may have colluded", "labs": ["A", "B"], "private": True})
        findings.append({"code": "y", "message": "Plain to see", "lab": "A"})
    assert said(dossier).count("A: Plain to see") == 2
    assert "colluded" not in said(dossier)


def test_under_codes_the_order_of_the_input_does_not_show():
    dossier = scale_comparison(12)
    mine = as_participant(dossier, dossier.labs[0].lab)
    points = [point | {"results": point["results"][::-1]} for point in mine.evaluation["points"]]
    reversed_ = replace(
        mine,
        evaluation=mine.evaluation | {"points": points},
        labs=mine.labs[::-1],
        budgets=sorted(mine.budgets, key=lambda each: each.lab, reverse=True),
    )
    assert summary(mine, mine.evaluation) == summary(reversed_, reversed_.evaluation)
    assert said(mine).index("\nL2") < said(mine).index("\nL10")


def test_a_copy_that_links_names_to_codes_says_so():
    dossier = scale_comparison()
    assert "not for distribution" in said(dossier)
    assert "not for distribution" not in said(as_participant(dossier, dossier.labs[0].lab))


def test_a_notice_holds_the_readers_results_and_no_other_labs():
    dossier = scale_comparison(language="en")
    reader, *others = (lab.lab for lab in dossier.labs[1:] + dossier.labs[:1])
    document = notice(dossier, dossier.evaluation, reader)
    text = "\n".join(lines(document)) + repr(document)
    assert "Your laboratory obtained an unsatisfactory result at point 15 kg" in text
    assert [lab for lab in others if lab in text] == []
    assert "there is no verdict" in "\n".join(lines(notice(dossier, dossier.evaluation, "A lab that sent nothing")))


def test_a_protocol_gives_the_deadline_in_its_own_zone_and_the_limits_of_the_scale():
    protocol = scale_comparison().protocol
    protocol = Protocol.model_validate(protocol.model_dump() | {"deadline": "2026-05-08T09:00Z", "in_service": True})
    text = lines(protocol_document(Dossier(), protocol))
    assert "Results are due by 2026-05-08 17:00 (Beijing time)." in text
    assert "3 | 15 kg | g | 15000 | Loading | 15" in text  # 3000 e in class III: 1.5 e, doubled.


def test_a_handover_form_is_the_readers_record_or_blank():
    dossier = scale_comparison(language="en")
    first, second = (
        lines(handover_form(replace(dossier, reader=lab.lab), dossier.protocol)) for lab in dossier.labs[:2]
    )
    assert f"Receiver | {dossier.labs[0].lab}" in first
    assert "Receiver | " in second


def test_a_budget_report_states_its_components_and_result():
    # 5 × 25 mg over √3 is 0.072 g, 0.5 g over 2√3 is 0.14 g, and 0.125 g over √3 is 0.072 g: u_c = 0.177 g.
    text = lines(uncertainty_report({"": weighing_budget(2500)}, "scale.json", Subject()))
    assert "Resolution u3 | B | rectangular | g | 0.144 | 1 | 0.144 | ∞ | 66.7" in text
    assert "The result is E = −0.50 g. The expanded uncertainty is U = 0.35 g (k = 2)." in text


def test_the_overview_has_a_verdict_and_breaks_no_word_of_a_points_name():
    names = ["10.5 kg 卸载", "15kg（加载）", "Eccentricity"]
    rows = "".join(
        f"{name},{lab},{value},0.1\n"
        for name in names
        for lab, value in (("A", 0), ("B", 0), ("C", 0.5 if name == names[0] else 0))
    )
    dossier = from_table("point,lab,value,u\n" + rows, reference="0", reference_U="0.01")
    tables = [block for block in summary(dossier, dossier.evaluation).blocks() if isinstance(block, Table)]
    (overview,) = [table for table in tables if table.columns[0].kind == "name"]
    assert [column.title for column in overview.columns[1:-1]] == ["10.5 kg\n卸载", "15kg\n（加载）", "Eccentricity\n"]
    assert [str(row[-1].words) for row in overview.cells()] == ["Satisfactory", "Satisfactory", "Unsatisfactory"]
