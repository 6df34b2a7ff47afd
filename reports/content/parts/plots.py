"""The values of each chart, taken from a dossier. Each function gives None where there is nothing to draw."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal

from comparison.dossier.round import Dossier
from comparison.evaluation.record.shapes import CheckRecord, DatedValue, PointRecord, ResultRecord
from comparison.language import translator
from comparison.protocol import Point, Protocol
from comparison.protocol.checking import point_mpe
from comparison.quantities.decimals import EXACT
from comparison.quantities.units import compatible, convert
from comparison.uncertainty.shapes import BudgetRecord
from comparison.weighing.limits import staircase
from comparison.weighing.terms import COMPONENTS
from reports.charts.kinds import Drift, Errors, HeatMap, LoadedPoint, Panels, Result, Results, Series, Shares
from reports.content.parts.figures import per
from reports.content.parts.reading import (
    Score,
    as_scored,
    drifts_at,
    is_given,
    labs_at,
    points_of,
    results_at,
    score_at,
    verdict_of,
)
from reports.text import Symbol, Words
from reports.titles import nominal_title

_ = translator("reports")

# Beyond this ratio of a value to its spread, an axis's labels would differ only in their last digits.
_LONG_LABELS = 10_000
_NAMED_SHARES = 5


def measured(dossier: Dossier) -> Words:
    names = {"error": _("Error of indication"), "correction": _("Correction")}
    return names.get(dossier.protocol.sign if dossier.protocol else "", _("Result"))


def results(dossier: Dossier, point: PointRecord, chosen: Sequence[ResultRecord] | None = None) -> Results:
    reference, score = point["reference"], score_at(point)
    rows = tuple(
        Result(
            result["lab"],
            result["d"] or 0.0,
            as_scored(result)["U"],
            result[score],
            result["included"] or is_given(point),
            verdict_of(point, result),
            own=dossier.coded and result["lab"] == dossier.reader,
        )
        for result in chosen or results_at(dossier, point)
    )
    origin, band = float(reference["value"]), reference["U"] or 0.0
    if abs(origin) > _LONG_LABELS * band:
        return Results(per(_("Difference from the reference value"), point["unit"]), 0.0, band, rows, score)
    return Results(per(measured(dossier), point["unit"]), origin, band, rows, score)


def panels(dossier: Dossier, points: Sequence[PointRecord], labs: Sequence[str]) -> Panels:
    charts = (replace(results(dossier, point), axis=per(Symbol("d"), point["unit"]), origin=0.0) for point in points)
    own = dossier.reader if dossier.coded else None
    return Panels(tuple(point["point"] for point in points), tuple(charts), tuple(labs), own)


def heat_map(dossier: Dossier, points: Sequence[PointRecord], labs: Sequence[str] = ()) -> HeatMap | None:
    score: Score = "En" if any(score_at(point) == "En" for point in points) else "z"
    labs = labs or labs_at(dossier, points)
    columns = [{result["lab"]: result[score] for result in point["results"]} for point in points]
    scores = tuple(tuple(column.get(lab) for column in columns) for lab in labs)
    if all(each is None for row in scores for each in row):
        return None
    return HeatMap(tuple(labs), tuple(point["point"] for point in points), scores, score)


def worst_pairs(points: Sequence[PointRecord]) -> dict[tuple[str, str], float]:
    """For each pair of labs, row less column, the En of greatest size at any of the points."""
    worst: dict[tuple[str, str], float] = {}
    for matrix in (point["bilateral"] for point in points if "bilateral" in point):
        for row, scores in zip(matrix["labs"], matrix["En"], strict=True):
            for column, en in zip(matrix["labs"], scores, strict=True):
                if en is not None and abs(en) >= abs(worst.get((row, column), 0)):
                    worst[row, column] = en
    return worst


def equivalence(pairs: Mapping[tuple[str, str], float], rows: Sequence[str], columns: Sequence[str]) -> HeatMap | None:
    scores = tuple(tuple(pairs.get((row, column)) for column in columns) for row in rows)
    return HeatMap(tuple(rows), tuple(columns), scores, pairs=True) if pairs else None


def checks_at(dossier: Dossier, point: PointRecord) -> Sequence[CheckRecord]:
    """The stability checks at a point: those that the evaluation used, or else those on file."""
    if "artifact" in point:
        return point["artifact"]["checks"]
    return [
        {"artifact": "", "date": check.on.isoformat(), "value": check.value, "u": float(check.u) if check.u else None}
        for check in dossier.checks
        if check.point == point["point"]
    ]


def drift(dossier: Dossier, points: Sequence[PointRecord]) -> Drift | None:
    series = []
    for point in points:
        dated = [check for check in checks_at(dossier, point) if check["date"]]
        lines = {fit["artifact"]: fit["line"] for fit in drifts_at(point)}
        for artifact in dict.fromkeys(check["artifact"] for check in dated):
            checks = [check for check in dated if check["artifact"] == artifact]
            if len({check["date"] for check in checks}) > 1:
                title = " · ".join(filter(None, (point["point"], artifact)))
                series.append(_series(title, point, checks, lines.get(artifact, ())))
    return Drift(tuple(series)) if series else None


def _series(title: str, point: PointRecord, checks: Sequence[CheckRecord], line: Sequence[DatedValue]) -> Series:
    first = Decimal(min(checks, key=lambda check: check["date"])["value"])

    def placed(entry: DatedValue) -> tuple[date, float]:
        return date.fromisoformat(entry["date"]), float(EXACT.subtract(Decimal(entry["value"]), first))

    marks = tuple((*placed(check), check["u"] or 0.0) for check in checks)
    return Series(title, per(_("Change"), point["unit"]), marks, tuple(map(placed, line)), point["reference"]["U"] or 0)


def errors(dossier: Dossier) -> Errors | None:
    protocol = dossier.protocol
    if protocol is None or protocol.sign == "value":
        return None
    loads = {point.name: point for point in protocol.points if point.load is not None}
    points = [point for point in points_of(dossier) if point["point"] in loads]
    if not points or not all(compatible(point["unit"], points[0]["unit"]) for point in points):
        return None
    unit = points[0]["unit"]
    heaviest = max(
        convert(point.load or Decimal(0), point.unit, unit) for point in loads.values() if compatible(point.unit, unit)
    )
    load_unit = "kg" if unit == "g" and heaviest >= 2000 else unit
    loaded = [_loaded(dossier, point, loads[point["point"]], unit, load_unit) for point in points]
    limits = _limits(protocol, unit, load_unit)
    way_back = next((point.direction for point in loads.values() if point.returning), None) or "unloading"
    return Errors(
        per(nominal_title(protocol), load_unit), per(measured(dossier), unit), tuple(loaded), limits, way_back
    )


def _loaded(dossier: Dossier, point: PointRecord, planned: Point, unit: str, load_unit: str) -> LoadedPoint:
    factor = _scale(1, point["unit"], unit)
    values = {result["lab"]: factor * float(as_scored(result)["value"]) for result in point["results"]}
    return LoadedPoint(
        _scale(planned.load or 0, planned.unit, load_unit),
        planned.returning,
        factor * float(point["reference"]["value"]),
        factor * (point["reference"]["U"] or 0),
        tuple(sorted(values.values())),
        values.get(dossier.reader or "") if dossier.coded else None,
    )


def _scale(figure: Decimal | int, source: str, target: str) -> float:
    return float(convert(Decimal(figure), source, target))


def _limits(protocol: Protocol, unit: str, load_unit: str) -> tuple[tuple[float, float, float], ...]:
    """The MPE as (from, to, MPE): the steps of the accuracy class, or else each point's own limit."""
    instrument, plate = protocol.artifact.instrument, protocol.artifact_unit
    if instrument and compatible(plate, unit) and not any(_overrides(protocol, point) for point in protocol.points):
        steps = [
            (step.start, step.end, step.mpe, plate) for step in staircase(instrument, in_service=protocol.in_service)
        ]
    else:
        steps = [
            (point.load, point.load, mpe, point.unit)
            for point in protocol.points
            if point.load is not None and compatible(point.unit, unit) and (mpe := point_mpe(protocol, point))
        ]
    return tuple((_scale(a, of, load_unit), _scale(b, of, load_unit), _scale(mpe, of, unit)) for a, b, mpe, of in steps)


def _overrides(protocol: Protocol, point: Point) -> bool:
    """Whether a point's own MPE differs from that of the accuracy class."""
    return point.mpe not in (None, point_mpe(protocol, point.model_copy(update={"mpe": None})))


def budget_shares(budget: BudgetRecord) -> Shares:
    """The shares of one budget's components. A correlation can make one negative, and it is drawn to the left."""
    counted = sorted((part for part in budget["components"] if part["counted"]), key=lambda part: -part["share"])[:40]
    return Shares(tuple(part["label"] for part in counted), ("",), tuple((100 * part["share"],) for part in counted))


def lab_shares(budgets: Mapping[str, BudgetRecord]) -> Shares:
    """The shares in each lab's budget. The components that weigh most over all labs are named, the rest gathered."""
    labels: dict[str, Words] = {}
    by_lab: dict[str, Counter[str]] = {lab: Counter() for lab in budgets}
    overall: Counter[str] = Counter()
    for lab, shares in by_lab.items():
        counted = [part for part in budgets[lab]["components"] if part["counted"]]
        total = sum(part["contribution"] ** 2 for part in counted) or 1
        for part in counted:
            key = part["standard"] or part["name"].casefold()
            labels.setdefault(key, COMPONENTS[key] if part["standard"] else part["label"])
            shares.update({key: 100 * part["contribution"] ** 2 / total})
        overall.update(shares)
    named = [key for key, share in overall.most_common(_NAMED_SHARES) if share]
    rows = [
        [*(shares[key] for key in named), sum(shares[key] for key in shares if key not in named)]
        for shares in by_lab.values()
    ]
    parts = [labels[key] for key in named]
    if any(row[-1] for row in rows):
        parts.append(_("Other"))
    return Shares(tuple(by_lab), tuple(parts), tuple(tuple(row[: len(parts)]) for row in rows))
