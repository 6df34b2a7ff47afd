"""How the artifact travelled, and how it held."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from comparison.dossier.round import Dossier
from comparison.evaluation.record.shapes import CheckRecord, PointRecord
from comparison.language import translator
from comparison.quantities.decimals import EXACT
from reports.charts.kinds import Drift, Series
from reports.content.parts import plots
from reports.content.parts.figures import Rounding, brief, count, fixed, typed
from reports.content.parts.fitness import fitness
from reports.content.parts.front import ACTIONS, CONDITIONS, DATE, LABORATORY, POINT, UNIT
from reports.content.parts.reading import at_points, drifts_at, in_parts, numbered, points_of
from reports.document import Cell, Column, Figure, Paragraph, Part, Row, Table, table
from reports.text import Symbol, Words, sentences

_ = translator("reports")

Checked = Sequence[tuple[PointRecord, Sequence[CheckRecord]]]
_MOST_DAYS = 6
_SPREAD = (Column(_("Range $R$")), Column(_("Between artifacts")), Column(Symbol("u_'e'")))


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
    points = points_of(dossier)
    checked = [(point, checks) for point in points if (checks := plots.checks_at(dossier, point))]
    if not checked and not dossier.protocol:
        return
    days = sorted({check["date"] for _point, checks in checked for check in checks})
    # One column for each day will do if each has at most one check of a point.
    by_day = all(days) and len(days) <= _MOST_DAYS and all(_one_a_day(checks) for _point, checks in checked)
    yield Paragraph(sentences(*_allowance(points, checked)))
    yield _by_day(dossier, checked, days) if by_day else _in_brief(dossier, checked)
    yield from fitness(dossier)
    yield _drift(dossier)
    chart = plots.drift(dossier, points)
    telling = [each for each in (chart.series if chart else ()) if each.line or (_moves(each) and not by_day)]
    caption = _("Change of the artifact since the first check")
    yield from (Figure(Drift(tuple(part)), title) for title, part in numbered(caption, list(in_parts(telling, 10))))


def _one_a_day(checks: Sequence[CheckRecord]) -> bool:
    return len({check["date"] for check in checks}) == len(checks) and len({each["artifact"] for each in checks}) == 1


def _moves(series: Series) -> bool:
    return any(change for _day, change, _u in series.checks)


def _by_day(dossier: Dossier, checked: Checked, days: Sequence[str]) -> Table:
    """Every check. Beside coded results the values would point to the pilot, so such a copy has their changes."""
    rows: list[Row] = []
    for point, checks in checked:
        values = {check["date"]: Decimal(check["value"]) for check in checks}
        first = values[min(values)]
        if dossier.coded:
            values = {day: EXACT.subtract(value, first) for day, value in values.items()}
        rows.append(
            [point["point"], point["unit"], *(typed(values.get(day)) for day in days), *_spread(dossier, point)]
        )
    columns = [POINT, UNIT, *(Column(day) for day in days), *_SPREAD]
    note = _("Each figure is the change since the first check.") if dossier.coded else ""
    return table(_("Stability checks by the pilot"), columns, rows, note)


def _in_brief(dossier: Dossier, checked: Checked) -> Table:
    rows: list[Row] = []
    for point, checks in checked:
        days = [date.fromisoformat(check["date"]) for check in checks if check["date"]]
        span = min(days, default=None), max(days, default=None)
        rows.append([point["point"], point["unit"], count(len(checks)), *span, *_spread(dossier, point)])
    when = Column(_("First check"), "short"), Column(_("Last check"), "short")
    columns = [POINT, UNIT, Column(_("Number of checks")), *when, *_SPREAD]
    return table(_("Stability checks by the pilot"), columns, rows)


def _spread(dossier: Dossier, point: PointRecord) -> Row:
    artifact, rounding = point.get("artifact"), Rounding.of(dossier)
    homogeneity = artifact["homogeneity"] if artifact else None
    return [
        brief(artifact["range"]) if artifact else None,
        rounding.uncertainty(homogeneity["s_between"]) if homogeneity else None,
        rounding.uncertainty(point["u_e"]),
    ]


def _allowance(points: Sequence[PointRecord], checked: Checked) -> Iterator[Words]:
    """Say where the scores allow for the artifact's instability, where there was none, and where they do not."""
    if not checked:
        yield _("No stability checks are on record.")
    if points and all(point["formulas"]["u_e"] == "step" for point in points):
        yield _("The scores allow for as much instability as the step of the readings could hide.")
        return
    allowed = [point["point"] for point in points if point["u_e"] or "drift" in point["formulas"]["corrections"]]
    if len(allowed) == len(points):
        yield _("The behaviour of the artifact is allowed for in the scores, as the method of evaluation describes.")
        return
    steady = [point["point"] for point, checks in checked if _is_steady(checks) and point["point"] not in allowed]
    yield from _partial_allowance([point["point"] for point in points], allowed, steady)


def _is_steady(checks: Sequence[CheckRecord]) -> bool:
    return len(checks) > 1 and len({Decimal(check["value"]) for check in checks}) == 1


def _partial_allowance(points: Sequence[str], allowed: Sequence[str], steady: Sequence[str]) -> Iterator[Words]:
    neither = [point for point in points if point not in allowed and point not in steady]
    if allowed:
        yield _("At {points} the scores allow for the artifact's instability.", points=at_points(allowed))
    if steady and neither:
        yield _("At {points} every check gave the same value, so no allowance is needed.", points=at_points(steady))
    elif steady and allowed:
        yield _("At the other points every check gave the same value, so no allowance is needed.")
    elif steady:
        yield _("At each point every check gave the same value, so no allowance for instability is needed.")
    if len(neither) == len(points):
        yield _("The scores make no allowance for instability.")
    elif neither:
        yield _("No allowance is made at {points}.", points=at_points(neither))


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
