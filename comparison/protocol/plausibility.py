"""Figures that cannot be right: a protocol that no scale could meet, and a result far beyond its error limit."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from statistics import median

from comparison.errors import InputError, within
from comparison.findings import Finding
from comparison.language import translator
from comparison.protocol.definition import Point, Protocol
from comparison.quantities.decimals import plain
from comparison.quantities.units import compatible, convert
from comparison.sheets.illustration import Illustration
from comparison.sheets.units import checked_sheet, require_size_in
from comparison.uncertainty.checks import shown
from comparison.uncertainty.conformity import FAR
from comparison.weighing.budgets import BudgetResult, GeneralBudget
from comparison.weighing.instrument import Instrument
from comparison.weighing.limits import FEWEST_INTERVALS, MOST_INTERVALS

_ = translator("budgets")

FAR_FINDING = "far-beyond-mpe"


def require_possible(protocol: Protocol) -> None:
    """Refuse a new protocol that cannot be meant. The model does not, since a stored one must still open."""
    if plate := protocol.artifact.instrument:
        _require_intervals(plate, protocol.artifact_unit)
        for index, point in enumerate(protocol.points):
            with within("points", index):
                _require_on_plate(point, plate, protocol.artifact_unit)
    if plan := protocol.sheet:
        for point in protocol.points:
            with within("sheet"):
                plan.require_signs(point.for_sheet, [each.formula for each in plan.definition.components])
        for unit in dict.fromkeys(plan.unit_at(point.for_sheet) for point in protocol.points):
            with within("sheet", "definition"):
                checked_sheet(plan.definition, unit)
            if plan.limit:
                with within("sheet", "limit"):
                    require_size_in(plan.definition, plan.limit, unit)


def calls_difference_a_value(protocol: Protocol, results: Iterable[tuple[str, Decimal]] = ()) -> bool:
    """Whether the sign is "value", though a sheet gives a difference from the nominal value. The sheet may insist.

    A model such as p − p₀ shows it. Of p₀ − p only the `results`, each with its point's name, can tell: p may be a
    reading or a small deviation.
    """
    if protocol.sign != "value" or not (plan := protocol.sheet) or plan.definition.sign:
        return False
    nominals = {point.name: point.load for point in protocol.points if point.load}
    small = [10 * abs(value) < abs(nominals[point]) for point, value in results if point in nominals]
    if small and all(small):
        return True
    point = next((each for each in protocol.points if each.load), protocol.points[0]).for_sheet
    return Illustration(plan, point, protocol.sign).subtracts_nominal(point)


def require_true_sign(protocol: Protocol) -> None:
    """Refuse the sign "value" for a model of an error, since every paper would print it."""
    if calls_difference_a_value(protocol):
        raise InputError(
            _("the sheet's model subtracts the nominal value, so its result is an error: choose that"), "sign"
        )


def _require_intervals(plate: Instrument, unit: str) -> None:
    # A scale somewhat beyond its class's table exists, and gets a finding. Ten times beyond it, a unit has slipped.
    most = FAR * MOST_INTERVALS.get(plate.accuracy_class, 10**8)
    for partial in plate.partial_ranges:
        count = partial.max / partial.e
        if not FEWEST_INTERVALS <= count <= most:
            message = _(
                "Max {max} {unit} and e = {e} {unit} make {count} intervals, which no scale of class {name} has; "
                "check the class, and the unit of each",
                max=plain(partial.max),
                e=plain(partial.e),
                unit=unit,
                count=f"{float(count):.10g}",
                name=plate.accuracy_class,
            )
            raise InputError(message, "artifact", "e")


def _require_on_plate(point: Point, plate: Instrument, unit: str) -> None:
    if not compatible(point.unit, unit):
        return
    capacity = convert(plate.max, unit, point.unit)
    for field, mass in (("load", point.load), ("mpe", point.mpe)):
        if mass and mass > capacity:
            figures = {"load": plain(mass), "max": plain(capacity), "unit": point.unit}
            raise InputError(_("{load} {unit} is more than Max, {max} {unit}", **figures), field)


def check_result(point: Point, value: Decimal, origin: Decimal | None, U: Decimal, mpe: Decimal) -> Iterator[Finding]:
    """Mark a value or a U that is many times the MPE, as a wrong unit or a misplaced point makes it.

    `origin` is the value that a faultless instrument would give, if it is known.
    """
    figures = {"unit": point.unit, "mpe": shown(float(mpe)), "times": FAR}
    if origin is not None and abs(value - origin) > FAR * mpe:
        message = _(
            "The result, {value} {unit}, is off by more than {times} times the MPE of {mpe} {unit}. "
            "Check its unit and its decimal point, and whether an error or a value is asked for.",
            value=f"{float(value):.10g}",
            **figures,
        )
        yield Finding(FAR_FINDING, message, {"field": "value", "limit": float(mpe)})
    elif FAR * mpe < U:
        message = _(
            "U = {U} {unit} is more than {times} times the MPE of {mpe} {unit}. Check its unit and its decimal point.",
            U=shown(float(U)),
            **figures,
        )
        yield Finding(FAR_FINDING, message, {"field": "U", "limit": float(mpe)})


def check_readings(result: BudgetResult, point: Point, mpe: Decimal) -> Iterator[Finding]:
    """Mark each run or reading that lies many times the MPE from the others. A mean would hide it.

    A scale's readings have a check of their own.
    """
    for field, series in _series(result, point.unit):
        middle = median(series)
        if far := [number for number, reading in enumerate(series, 1) if abs(reading - middle) > FAR * mpe]:
            message = _(
                "Reading {numbers} lies more than {times} times the MPE of {mpe} {unit} from the middle of its series. "
                "Check what was typed.",
                numbers=far[:10],
                times=FAR,
                mpe=shown(float(mpe)),
                unit=point.unit,
            )
            yield Finding(FAR_FINDING, message, {"field": field, "limit": float(mpe)})


def _series(result: BudgetResult, unit: str) -> Iterator[tuple[str, list[Decimal]]]:
    """Each series of a budget with its field, as it moves the result, in `unit`."""
    budget, details = result.budget, result.computed.details
    factor = convert(Decimal(1), budget.unit, unit)
    if "sheet" in details:
        yield "budget.values", [factor * Decimal(each) for each in details["sheet"]["results"]]
    elif isinstance(budget, GeneralBudget):
        for index, (component, x) in enumerate(zip(budget.components, result.combination.inputs, strict=True)):
            if component.readings:
                slope = factor * Decimal(repr(x.sensitivity))
                yield f"budget.components[{index}].readings", [slope * each for each in component.readings]
