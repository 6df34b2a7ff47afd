"""The results: an overview of all points, then each point, then pairs of labs."""

import re
from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement

from comparison.dossier.round import Dossier
from comparison.evaluation import METHOD_TITLES
from comparison.evaluation.record.shapes import PointRecord
from comparison.evaluation.rules import Rules
from comparison.language import translator
from comparison.quantities.rounding import EN_LIMIT
from reports.content.parts import plots
from reports.content.parts.conclusions import Grade, grade_of, results_by_grade
from reports.content.parts.figures import Rounding, count, fixed, probability
from reports.content.parts.front import LAB_NAME, POINT, UNIT
from reports.content.parts.points import LABS_IN_A_CHART, VERDICT, at_point
from reports.content.parts.reading import (
    by_auto,
    by_subset,
    finding_words,
    in_parts,
    is_given,
    lab_name,
    labs_at,
    numbered,
    points_of,
    public,
    score_at,
    score_cell,
    titled,
    verdict_of,
    wanted,
)
from reports.document import Cell, Column, Figure, Formula, Paragraph, Part, Row, Section, Table, table
from reports.text import Joined, Symbol, sentences
from reports.writers.layout import width

_ = translator("reports")

_SHADING = _("Bold and shaded: unsatisfactory. Shaded only: inconclusive or questionable. A dash: no score.")
_GRADES: dict[Grade, Cell] = {
    "unsatisfactory": titled("unsatisfactory"),
    "questionable": titled("questionable"),
    "inconclusive": titled("inconclusive"),
    "unscored": Cell(_("Not scored")),
    "satisfactory": titled("satisfactory"),
    "reference": Cell(_("Reference")),
}
# A word with the space after it. One also ends where Chinese or a bracket begins.
_WORD = re.compile(r"(?:[（(]?[\u4e00-\u9fff]+[）)]?|[（(]?[^\s\u4e00-\u9fff（(]+|\S)\s*")
_NUMBER = re.compile(r"[-−+±(（]*[\d.]+")
# In ems of a table's type. The last is what 7 points leave beside the verdicts.
_SCORE_EMS, _HEADING_EMS, _SCORES_EMS = 2.7, 3, 56
# Up to so many points have a chart each. More stand side by side, so many to a figure.
_CHARTED_ALONE, _PANELS = 3, 5
_FEW_LABS = 20


def overview(dossier: Dossier, rules: Rules) -> list[Part]:
    points = points_of(dossier)
    remarks = public(dossier.evaluation["findings"]) if dossier.evaluation else []
    return [
        _references(dossier, points, rules),
        *(_scores(dossier, points) if len(points) > 1 else ()),
        _errors(dossier) if wanted(dossier, "charts") else None,
        *(Paragraph(finding_words(dossier, finding, with_point=True), "item") for finding in remarks),
    ]


def at_each_point(dossier: Dossier) -> Iterator[Part]:
    points = points_of(dossier)
    compact = len(points) > _CHARTED_ALONE
    # Short tables are found by their captions, and three fit on a page.
    headed = len(points) > 1 and (not compact or len(labs_at(dossier, points)) > _FEW_LABS)
    yield from _side_by_side(dossier, points) if compact and wanted(dossier, "charts") else ()
    for point in points:
        parts = list(at_point(dossier, point, compact=compact))
        yield from [Section(_("Point {point}", point=point["point"]), parts)] if headed else parts


def _side_by_side(dossier: Dossier, points: Sequence[PointRecord]) -> Iterator[Figure]:
    """The charts of many points, a few to a figure."""
    labs = labs_at(dossier, points)
    named = len(labs) <= LABS_IN_A_CHART
    caption = _("Differences from the reference value, with the results' expanded uncertainties")
    if not named:
        caption = _("{caption}, in order of size", caption=caption)
    for title, part in numbered(caption, list(in_parts(points, _PANELS))):
        yield Figure(plots.panels(dossier, part, labs if named else ()), title)


def _errors(dossier: Dossier) -> Figure | None:
    chart = plots.errors(dossier)
    if chart is None:
        return None
    if dossier.protocol and dossier.protocol.is_scale:
        bare, limited = _("Results against load"), _("Results against load, and the maximum permissible error")
    else:
        bare = _("Results against nominal value")
        limited = _("Results against nominal value, and the maximum permissible error")
    return Figure(chart, limited if chart.staircase else bare)


def _references(dossier: Dossier, points: Sequence[PointRecord], rules: Rules) -> Table:
    rounding = Rounding.of(dossier)
    by_point = by_auto(dossier, rules) or len({point["reference"]["method"] for point in points}) > 1
    unsteady = any(point["u_e"] for point in points)
    symbols = (Column(Symbol(each)) for each in ("x_'ref'", "U_'ref'", "u_'e'", "n"))
    columns = [POINT, UNIT, Column(_("Method"), "text"), *symbols, Column(_("Consistent"), "short")]
    rows: Iterator[Row] = (
        [
            point["point"],
            point["unit"],
            METHOD_TITLES[point["reference"]["method"]] if by_point else None,
            *rounding.result(point["reference"]["value"], point["reference"]["U"]),
            rounding.uncertainty(point["u_e"]) if unsteady else None,
            None if is_given(point) else count(point["reference"]["n"]),
            _agreement(point),
        ]
        for point in points
    )
    return table(_("Reference values"), columns, rows)


def consistency(dossier: Dossier) -> Table:
    points, rounding = points_of(dossier), Rounding.of(dossier)
    symbols = (Column(Symbol(each)) for each in ("τ", "χ^2", "χ_'e'^2", "p", "R_'B'"))
    columns = [POINT, UNIT, *symbols]
    rows: list[Row] = []
    for point in points:
        tau, test = point["reference"]["tau"], point["consistency"]
        if tau is not None or test["chi2"] is not None:
            rows.append(
                [
                    point["point"],
                    None if tau is None else point["unit"],
                    rounding.uncertainty(tau),
                    fixed(test["chi2"], 2),
                    fixed(test.get("chi2_e"), 2),
                    probability(test["p"] if test.get("p_e") is None else test["p_e"]),
                    fixed(test["birge"], 2),
                ]
            )
    notes = []
    if any(point["consistency"].get("p_e") is not None for point in points):
        notes.append(_("$p$ is that of $χ_'e'^2$ where one is given."))
    if any(result["exclusion"] for point in points for result in point["results"]):
        notes.append(_("The test of consistency leaves out the excluded results."))
    return table(_("Consistency of the results"), columns, rows, sentences(*notes) if notes else "")


def _agreement(point: PointRecord) -> Cell | None:
    consistent = point["consistency"]["consistent"]
    if consistent is None:
        return None
    if not consistent:
        return Cell(_("No"), "doubtful")
    return Cell(_("Subset only"), "doubtful") if by_subset(point) else Cell(_("Yes"))


def _heading(point: str) -> str:
    """A point's name on lines that break no word, and part no number from its unit."""
    lines: list[str] = []
    for word in _WORD.findall(point):
        if lines and (_NUMBER.fullmatch(lines[-1].strip()) or width(lines[-1] + word) <= _HEADING_EMS):
            lines[-1] += word
        else:
            lines.append(word)
    # A closing line break tells the layout that a single line is to be kept whole too.
    return "\n".join(line.strip() for line in lines) + "\n" * (len(lines) == 1)


def _scores(dossier: Dossier, points: Sequence[PointRecord]) -> Iterator[Table]:
    """The scores of labs × points with each lab's verdict, in as many tables as keep the type readable."""
    kinds = Joined(tuple(map(Symbol, sorted({score_at(point) for point in points}))), " / ")
    headings = {point["point"]: _heading(point["point"]) for point in points}
    widest = max(width(line) for heading in headings.values() for line in heading.split("\n"))
    names = min(16, max(map(width, labs_at(dossier, points))))
    across = max(1, int((_SCORES_EMS - names) / (max(widest, _SCORE_EMS) + 1.1)))
    grades = {lab: grade_of(found) for lab, found in results_by_grade(dossier).items()}
    caption = _("{score} of each laboratory at each point", score=kinds)
    for title, part in numbered(caption, list(in_parts(points, across))):
        cells = [
            {
                result["lab"]: score_cell(result[score_at(point)], verdict_of(point, result))
                for result in point["results"]
            }
            for point in part
        ]
        rows = [
            [lab_name(dossier, lab), *(column.get(lab) or "—" for column in cells), _GRADES[grades[lab]]]
            for lab in labs_at(dossier, part)
        ]
        columns = [LAB_NAME, *(Column(headings[point["point"]]) for point in part), VERDICT]
        yield Table(title, columns, rows, sentences(_SHADING, _("The verdict is a laboratory's worst at any point.")))


def pairs(dossier: Dossier) -> Iterator[Part]:
    points = [point for point in points_of(dossier) if "bilateral" in point]
    worst = plots.worst_pairs(points)
    if not worst:
        return
    yield Paragraph(_("The agreement of two laboratories does not depend on the reference value."))
    correlated = any(point["formulas"]["covariance"] or point["formulas"]["corrections"] for point in points)
    covariance = '-2 "cov"(x_i,x_j)' if correlated else ""
    unsteady = '+u_"e"^2' if any(point["u_e"] for point in points) else ""
    yield Formula(rf'E_{{"n",ij}}=\frac{{x_i-x_j}}{{2\sqrt{{u_i^2+u_j^2{covariance}{unsteady}}}}}')
    agreeing = sum(abs(en) <= EN_LIMIT for en in worst.values()) // 2
    yield Paragraph(
        _(
            "Pairs that agree ($|En|≤1$) at every point that both measured: {count} of {total}.",
            count=agreeing,
            total=len(worst) // 2,
        )
    )
    groups = list(in_parts(labs_at(dossier, points), 50))
    charts = [
        chart
        for rows, columns in combinations_with_replacement(groups, 2)
        if (chart := plots.equivalence(worst, rows, columns))
    ]
    caption = _("Bilateral $En$, row minus column")
    if len(points) > 1:
        caption = _("Bilateral $En$, row minus column, at the point where each pair agrees least")
    yield from (Figure(chart, title) for title, chart in numbered(caption, charts))
