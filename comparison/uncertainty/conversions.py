"""Whether a model or a sensitivity turns its inputs' units into the result's. No number is taken in another unit.

A formula is run on units in place of numbers. Where two units of one dimension meet, the formula's own numbers must
hold the factor between them. Where the dimensions differ, a constant may have a unit, and nothing can be said.
"""

import math
import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal

from comparison.errors import InputError
from comparison.language import translator
from comparison.quantities.dimensions import ONE, Measure, measure_of
from comparison.quantities.units import convert_in_budget, convertible
from comparison.uncertainty.formula import CONSTANTS, EXTREMES, Formula, Table

_ = translator("budgets")

# All three are in decades. 57.3 is near enough to 180/π, and a factor under 30 is easily taken for a plain number.
_EQUAL, _NEAR, _DISTINCT = 1e-9, 0.02, 1.5
_MAX_NAME = 60


@dataclass(frozen=True)
class _Term:
    """A part of a formula, in the unit `name`. `factors` are the decades of the numbers that scale it.

    A `loose` one has a unit that was assumed, or a constant that may have one.
    """

    measure: Measure
    name: str
    factors: tuple[float, ...] = ()
    loose: bool = False


@dataclass(frozen=True)
class _Number:
    """A plain number, with the decades of each that it is the product of: 0.001*pi still shows its 0.001."""

    value: float
    factors: tuple[float, ...]


# None is a part of which nothing is known.
_Part = _Number | _Term | None


def _number(value: float) -> _Number | None:
    return _Number(value, (math.log10(abs(value)),)) if value else None


def _holds(factors: tuple[float, ...], due: float) -> bool:
    """Whether these numbers hold a conversion by so many decades, perhaps with more beside it, as 2000 holds 1000."""
    total = sum(factors)
    if abs(due) < _EQUAL or any(abs(each - due) < _NEAR for each in (total, *factors)):
        return True
    # Another power of ten is another conversion, but for a tenth: d/10000 is how d/10 is converted.
    is_tenth = due < 0 and abs(total - due + 1) < _EQUAL
    is_another_conversion = math.isfinite(total) and abs(total - round(total)) < _EQUAL and not is_tenth
    return abs(due) > _DISTINCT and total / due > 0.5 and not is_another_conversion


def _require_converted(term: _Term, target: _Term) -> None:
    due = term.measure.decades - target.measure.decades
    if not _holds((*term.factors, *(-each for each in target.factors)), due):
        message = _(
            "takes {source} as {target} without converting it: write the factor {factor} into the formula, "
            "or give the numbers in matching units",
            source=term.name,
            target=target.name,
            factor=f"{10 ** max(-300, min(due, 300)):.7g}",
        )
        raise InputError(message)


def _sum(first: _Part, second: _Part) -> _Part:
    if not (isinstance(first, _Term) and isinstance(second, _Term)):
        term, other = (first, second) if isinstance(first, _Term) else (second, first)
        if not isinstance(term, _Term):
            return None
        # In 1 + δ, the 1 is a whole. Any other number is in the unit of what it is added to.
        return _sum(_Term(ONE, "1"), term) if other == _number(1) and term.measure.is_like(ONE) else term
    if not first.measure.is_like(second.measure):
        sure = [term for term in (first, second) if not term.loose]
        return replace(sure[0], loose=True) if len(sure) == 1 else None
    plainer, scaled = sorted((first, second), key=lambda term: abs(sum(term.factors)))
    _require_converted(scaled, plainer)
    return replace(plainer, loose=first.loose and second.loose)


def _product(first: _Part, second: _Part) -> _Part:
    if first is None or second is None:
        return None
    factors = first.factors + second.factors
    if isinstance(first, _Number):
        return _Number(first.value * second.value, factors) if isinstance(second, _Number) else _product(second, first)
    if isinstance(second, _Number):
        return replace(first, factors=factors, loose=True)
    name = first.name + second.name.removeprefix("1") if second.name[:2] == "1/" else f"{first.name}·{second.name}"
    loose = first.loose or second.loose
    return _Term(first.measure * second.measure, name[:_MAX_NAME], factors, loose)


def _power(base: _Part, power: _Part) -> _Part:
    if base is None or not isinstance(power, _Number):
        return None
    exponent = power.value
    factors = tuple(each * exponent for each in base.factors)
    if not all(map(math.isfinite, (exponent, *factors))):
        return None
    if isinstance(base, _Number):
        return _Number(math.pow(base.value, exponent), factors)
    name = f"({base.name})" if set(base.name) & set("·/") else base.name
    name = f"1/{name}" if exponent == -1 else f"{name}^{exponent:g}"
    return _Term(base.measure**exponent, name[:_MAX_NAME], factors, base.loose)


def _function(name: str, argument: _Part) -> _Part:
    """A function of a pure number or of an angle, which is in radians."""
    if isinstance(argument, _Term) and argument.measure.is_like(ONE):
        _require_converted(argument, _Term(ONE, "rad" if name in ("sin", "cos", "tan") else "1"))
    if name in ("log", "ln", "log10"):
        return None
    return _Term(ONE, "rad" if name in ("asin", "acos", "atan") else "1", loose=True)


_OPERATIONS: dict[object, Callable[..., _Part]] = {
    **dict.fromkeys((operator.add, operator.sub, *EXTREMES), _sum),
    **dict.fromkeys((operator.pos, "abs"), lambda part: part),
    operator.neg: lambda part: replace(part, value=-part.value) if isinstance(part, _Number) else part,
    operator.mul: _product,
    operator.truediv: lambda first, second: _product(first, _power(second, _number(-1))),
    operator.pow: _power,
    "sqrt": lambda part: _power(part, _number(0.5)),
}


def _applied(action: object, operands: list[_Part]) -> _Part:
    try:
        if isinstance(action, Table):
            return None
        return _OPERATIONS[action](*operands) if action in _OPERATIONS else _function(str(action), operands[0])
    except InputError:
        raise
    except (ArithmeticError, ValueError):
        return None  # Working out its value will say what is wrong.


def _term(unit: str | None, *, loose: bool = False) -> _Term | None:
    measure = measure_of(unit) if unit else None
    # A unit that was left blank is 1.
    return _Term(measure, unit, loose=loose or unit == "1") if measure and unit else None


def require_units(formula: Formula, units: Mapping[str, str | None], unit: str, *, strict: bool = True) -> None:
    """Refuse a formula whose symbols, in these units, do not give its result in `unit`.

    A symbol with no unit is taken to be in the result's. If `strict`, another dimension is refused too, where no
    constant could account for it.
    """
    stack: list[_Part] = []
    for step in formula.steps:
        if isinstance(step, tuple):
            action, count = step
            stack[-count:] = [_applied(action, stack[-count:])]
        elif isinstance(step, str) and step in units:
            stack.append(_term(units[step]) if units[step] else _term(unit, loose=True))
        else:
            stack.append(_number(float(CONSTANTS[step] if isinstance(step, str) else step)))
    result, target = stack[0], _term(unit)
    if not (isinstance(result, _Term) and target):
        return
    if result.measure.is_like(target.measure):
        _require_converted(result, target)
    elif strict and not (result.loose or target.loose):
        raise InputError(_("gives {source}, which does not convert to {target}", source=result.name, target=unit))


def converted_sensitivity(c: Decimal | None, source: str, unit: str) -> Decimal | None:
    """The sensitivity that turns a component in `source` into a result in `unit`, where there is no model.

    One of about ±1 is a pure number, so the unit converts. Any other must hold the conversion itself.
    """
    if source == unit or c == 0 or not convertible(source, unit):
        return c
    if c is None or abs(abs(c) - 1) <= Decimal("0.1"):
        return convert_in_budget(c or Decimal(1), source, unit)
    factor = convert_in_budget(Decimal(1), source, unit)
    due = float(factor.log10())
    if not due or float(abs(c).log10()) / due > (0.5 if abs(due) > _DISTINCT else 1 - _NEAR):
        return c
    message = _(
        "{c} does not seem to turn {source} into {target}: multiply it by {factor}, "
        "or give this component's numbers in {target}",
        c=f"{c:g}",
        source=source,
        target=unit,
        factor=f"{float(factor):.7g}",
    )
    raise InputError(message, "sensitivity")
