"""A sheet's components at its values, and the model as a function of them."""

import operator
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from comparison.errors import InputError
from comparison.language import translator
from comparison.quantities.units import compatible, convert, convert_in_budget
from comparison.sheets.definition import SheetComponent
from comparison.sheets.model import substituted
from comparison.sheets.runs import Runs
from comparison.uncertainty.budget import coefficient_of
from comparison.uncertainty.components import WORKING, Input, require_range_coefficient
from comparison.uncertainty.formula import Formula, Step
from comparison.uncertainty.relative import Base

_ = translator("budgets")

_ADD: Step = (operator.add, 2)
_MULTIPLY: Step = (operator.mul, 2)


@dataclass(frozen=True)
class Source:
    """A source of uncertainty. `factor` times it adds to the input `target` or, with none, to the result."""

    input: Input
    target: str | None = None
    factor: Decimal = Decimal(1)


def with_readings(component: SheetComponent, runs: Runs) -> SheetComponent:
    """The component with its unit, and with the readings of the series that it names."""
    unit, readings = runs.sheet.unit_of(component), component.readings
    if isinstance(readings, str):
        source = runs.sheet.input(readings).unit
        readings = [convert(number, source, unit or source) for number in runs.numbers[readings]]
        if len(readings) < 2:
            raise InputError(_("the repeatability needs at least two runs"), "readings")
        require_range_coefficient(component.method, len(readings))
    return component.model_copy(update={"unit": unit, "readings": readings})


def source_of(component: SheetComponent, runs: Runs, unit: str, common: Base | None) -> Source:
    """The source that a component from `with_readings` stands for, where the result is in `unit`."""
    own_unit, size = component.unit or unit, component.size_at(runs.means, runs.sheet.functions)
    if component.input:
        factor = convert_in_budget(Decimal(1), own_unit, runs.sheet.input(component.input).unit)
        base = Base(WORKING.divide(runs.means[component.input], factor), "estimate")
        return Source(component.as_input(1, base if component.relative else None, size), component.input, factor)
    share_of = _base(component, unit, common) if component.relative else None
    return Source(component.as_input(1, share_of, size), None, coefficient_of(component, unit))


def _base(component: SheetComponent, unit: str, common: Base | None) -> Base:
    if component.value:
        return Base(component.value, "estimate")
    if common is None or not compatible(unit, component.unit or unit):
        message = _("“{name}” is relative, so it needs an input or a value to be a share of", name=component.name)
        raise InputError(message, "relative")
    return Base(convert(common.amount, unit, component.unit or unit), common.source)


def propagated(
    runs: Runs, sources: Sequence[Source], value: Decimal
) -> tuple[Formula, dict[str, Decimal], list[Input]]:
    """The result as a formula with one symbol for each source, their estimates, and the sources with sensitivities.

    An input's first source has its mean as the estimate, and all others zero. A constant makes the formula give
    `value` there, since the mean of the runs' results is not quite the result at their means.
    """
    last = runs.sheet.lines[-1]
    estimates: dict[str, Decimal] = {}
    disturbed: dict[str, list[Step]] = {}
    added: list[Step] = [WORKING.subtract(value, runs.means[last.name]), _ADD]
    for index, source in enumerate(sources):
        symbol = f"#{index}"
        estimates[symbol] = Decimal(0)
        term: list[Step] = [symbol] if source.factor == 1 else [symbol, source.factor, _MULTIPLY]
        if source.target is None:
            added += [*term, _ADD]
        elif source.target in disturbed:
            disturbed[source.target] += [*term, _ADD]
        else:
            disturbed[source.target] = term
            estimates[symbol] = WORKING.divide(runs.means[source.target], source.factor)
    parts = {symbol: disturbed.get(symbol, [runs.means[symbol]]) for symbol in runs.numbers}
    formula = Formula((*substituted(last.whole, parts).steps, *added))
    slopes = formula.sensitivities(estimates).values()
    return formula, estimates, [replace(x.input, sensitivity=c) for x, c in zip(sources, slopes, strict=True)]
