"""How the artifact travelled, and how it held."""

from collections.abc import Iterator, Sequence
from datetime import date

from comparison.dossier.round import Dossier
from comparison.evaluation.record.shapes import CheckRecord, PointRecord
from comparison.language import translator
from reports.charts.kinds import Drift
from reports.content.parts import plots
from reports.content.parts.figures import Rounding, brief, count, fixed
from reports.content.parts.fitness import fitness
from reports.content.parts.front import ACTIONS, CONDITIONS, DATE, LABORATORY, POINT, UNIT
from reports.content.parts.reading import at_points, drifts_at, in_parts, numbered, points_of
from reports.document import Cell, Column, Figure, Paragraph, Part, Row, Table, table
from reports.text import Symbol, Words, sentences

_ = translator("reports")


def handovers(dossier: Dossier) -> Table:
    columns = [DATE, LABORATORY, Column(_("Handover"), "short"), Column(_("Other party"), "text")]
    columns += [Column(_("Condition"), "short"), Column(_("Remarks"), "text")]
    rows: Iterator[Row] = (
        [
            each.on,
            each.lab,
            ACTIONS[each.action],
            each.counterpart,
            Cell(CONDITIONS[each.condition], "bad" if each.condition == "damaged" else ""),
            each.note,
        ]
        for each in dossier.handovers
    )
    return table(_("Handovers of the artifact"), columns, rows)


def stability(dossier: Dossier) -> Iterator[Part]:
    points, rounding = points_of(dossier), Rounding.of(dossier)
    checked = [(point, checks) for point in points if (checks := plots.checks_at(dossier, point))]
    if not checked and not dossier.protocol:
        return
    yield Paragraph(sentences(*_allowance(points, checked=bool(checked))))
    columns = [
        POINT,
        UNIT,
        Column(_("Number of checks")),
        Column(_("First check"), "short"),
        Column(_("Last check"), "short"),
    ]
    columns += [Column(_("Range $R$")), Column(_("Between artifacts")), Column(Symbol("u_'e'"))]
    rows = (_checks_row(point, checks, rounding) for point, checks in checked)
    yield table(_("Stability checks by the pilot"), columns, rows)
    yield from fitness(dossier)
    yield _drift(dossier)
    if chart := plots.drift(dossier, points):
        caption = _("Change of the artifact since the first check")
        yield from (
            Figure(Drift(tuple(part)), title) for title, part in numbered(caption, list(in_parts(chart.series, 10)))
        )


def _checks_row(point: PointRecord, checks: Sequence[CheckRecord], rounding: Rounding) -> Row:
    days = [date.fromisoformat(check["date"]) for check in checks if check["date"]]
    artifact = point.get("artifact")
    homogeneity = artifact["homogeneity"] if artifact else None
    return [
        point["point"],
        point["unit"],
        count(len(checks)),
        min(days, default=None),
        max(days, default=None),
        brief(artifact["range"]) if artifact else None,
        rounding.uncertainty(homogeneity["s_between"]) if homogeneity else None,
        rounding.uncertainty(point["u_e"]),
    ]


def _allowance(points: Sequence[PointRecord], *, checked: bool) -> Iterator[Words]:
    """Say where the scores allow for the artifact's instability, and where they do not."""
    if not checked:
        yield _("No stability checks are on record.")
    if points and all(point["formulas"]["u_e"] == "step" for point in points):
        yield _("The scores allow for as much instability as the step of the readings could hide.")
        return
    without = [point["point"] for point in points if not (point["u_e"] or "drift" in point["formulas"]["corrections"])]
    if len(without) == len(points):
        yield _("The scores make no allowance for instability.")
        return
    yield _("The behaviour of the artifact is allowed for in the scores, as the method of evaluation describes.")
    if without:
        yield _("No allowance is made at {points}.", points=at_points(without))


def _drift(dossier: Dossier) -> Table:
    rounding = Rounding.of(dossier)
    columns = [POINT, Column(_("Artifact"), "text"), UNIT, Column(_("Common date $t_0$"), "short")]
    columns += [Column(_("Slope $b$ per day")), *(Column(Symbol(each)) for each in ("u(b)", "s", "χ^2", "ν"))]
    rows = (
        [
            point["point"],
            fit["artifact"],
            point["unit"],
            date.fromisoformat(fit["date"]),
            *rounding.result(fit["slope"], fit["u_slope"]),
            rounding.uncertainty(fit.get("scatter") or None),
            fixed(fit["chi2"], 2),
            count(fit["dof"]),
        ]
        for point in points_of(dossier)
        for fit in drifts_at(point)
    )
    return table(_("Fitted drift"), columns, rows)
