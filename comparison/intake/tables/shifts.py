"""A quick way for cells that carry units, such as －1.5克 and ±300 mg.

Rows that differ only in their digits are read alike. So one is made up and read in full, and if that only moves the
decimal point of each number, the same is done to the others.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import cache, partial
from typing import NamedTuple

from comparison.errors import InputError
from comparison.intake.cells.numbers import Notation, narrow_all, read_amount
from comparison.intake.tables.figures import Base, BlockContext, RowReader
from comparison.quantities.decimals import plain

_MAX_PATTERNS = 2000
_MAX_SHIFT = 24
_VALUE, _UNCERTAINTY = "3", "7"


def _patterns(mark: str) -> tuple[re.Pattern[str], re.Pattern[str]]:
    """A value with any uncertainty beside it, and an uncertainty alone. Each has its digits, and the text around."""
    digits = rf"(?=[0{mark}]*+[1-9])(?:0|[1-9][0-9]{{0,14}}+)(?:[{mark}][0-9]{{1,15}}+)?+"
    number, end = rf"-?{digits}|0(?:[{mark}]0{{1,15}}+)?+", r"(?![ ']*+[0-9.,])"
    return (
        re.compile(rf"( ?\(?\+?)({number}){end}(?:([^0-9±]*+± ?)({digits}){end})?(.*)"),
        re.compile(rf"( ?(?:± ?|U ?= ?)?)({digits}){end}(.*)"),
    )


_PATTERNS = {".": _patterns("."), ",": _patterns(",")}


@dataclass(frozen=True)
class _Outcome:
    """What becomes of a row: the powers of ten of its value and of its uncertainty, which is a `role`."""

    value: int
    role: str
    uncertainty: int
    figures: dict[str, str]
    typed_unit: bool
    relative: bool


class Shifted(NamedTuple):
    """The rows that must be read in full, and of the others those whose only unit is the value's, or U is relative."""

    left: list[int]
    typed_units: list[int]
    relative: list[int]


def read_by_shifting(
    context: BlockContext, typed: dict[str, list[str]], indexes: Iterable[int], into: dict[str, list[str]]
) -> Shifted:
    """Write the figures of these rows `into` the columns, where that can be done by shifting."""
    shifted, base_at = Shifted([], [], []), cache(partial(Base.at, context))
    for index, outcome, number, size in _outcomes(context, typed, list(indexes)):
        if not outcome:
            shifted.left.append(index)
            continue
        number, size = _shifted(number, outcome.value), outcome.role and _shifted(size, outcome.uncertainty)
        if outcome.relative:
            try:
                base = base_at(typed["point"][index], outcome.figures["unit"])
                size = plain(base.times(Decimal(size), Decimal(number)))
            except InputError:
                shifted.left.append(index)
                continue
            shifted.relative.append(index)
        for role, figure in outcome.figures.items():
            into[role][index] = figure
        into["value"][index] = number
        if outcome.role:
            into[outcome.role][index] = size
        if outcome.typed_unit:
            shifted.typed_units.append(index)
    return shifted


def _outcomes(
    context: BlockContext, typed: dict[str, list[str]], indexes: list[int]
) -> Iterator[tuple[int, _Outcome | None, str, str]]:
    """What becomes of each row, if it is only shifted, with the digits of its value and of its uncertainty."""
    mark, roles = _decimal_mark(context.notation), [role for role in ("u", "U") if role in typed]
    if len(indexes) < 2 or len(roles) > 1 or not mark:
        yield from ((index, None, "", "") for index in indexes)
        return
    value_pattern, uncertainty_pattern = _PATTERNS[mark]
    values, rests = narrow_all(typed["value"]), _rests(context, typed)
    uncertainties = narrow_all(typed[roles[0]]) if roles else None
    outcomes: dict[tuple[object, ...], _Outcome | None] = {}
    for index in indexes:
        value = value_pattern.fullmatch(values[index])
        own = uncertainty_pattern.fullmatch(uncertainties[index]) if uncertainties else None
        if not value or (uncertainties and (not own or value[4])):
            yield index, None, "", ""
            continue
        before, number, between, beside, after = value.groups()
        key = before, between, after, own and own.group(1, 3), rests[index]
        if key not in outcomes and len(outcomes) < _MAX_PATTERNS:
            outcomes[key] = _tried(context, {role: cells[index] for role, cells in typed.items()}, value, own)
        yield index, outcomes.get(key), number, own[2] if own else beside


def _decimal_mark(notation: Notation) -> str | None:
    """The file's decimal mark, or None if it uses both."""
    if len(notation.used) > 1 and not notation.stated:
        return None
    return "," if (notation.stated or next(iter(notation.used), "")) == "comma" else "."


def _rests(context: BlockContext, typed: dict[str, list[str]]) -> list[tuple[str, ...]]:
    """Each row's other cells that bear on how its figures are read. Its point does so only through a protocol."""
    apart = ("value", "u", "U") if context.has_protocol else ("value", "u", "U", "point")
    return list(zip(*(cells for role, cells in typed.items() if role not in apart), strict=True))


def _tried(
    context: BlockContext, cells: dict[str, str], typed: re.Match[str], own: re.Match[str] | None
) -> _Outcome | None:
    """Read a row in full, with made-up digits in its value and in its `own` cell of uncertainty."""
    before, _number, between, beside, after = typed.groups()
    cells["value"] = f"{before}{_VALUE}{between + _UNCERTAINTY if beside else ''}{after}"
    if own:
        cells["U" if "U" in cells else "u"] = f"{own[1]}{_UNCERTAINTY}{own[3]}"
    row = RowReader(context, cells, keeps_shares=True)
    row.read()
    figures = {role: row.figures.get(role, "") for role in ("value", "u", "U", "k", "dof", "unit")}
    roles = [role for role in ("u", "U") if figures[role]]
    if row.problems or len(roles) != bool(own or beside):
        return None
    # The text after the digits may hold an uncertainty of its own, as in 1.25(3).
    if not beside and read_amount(cells["value"], context.notation).beside:
        return None
    value = power_of(figures.pop("value"), _VALUE)
    uncertainty = power_of(figures[roles[0]], _UNCERTAINTY) if roles else 0
    if value is None or uncertainty is None:
        return None
    return _Outcome(value, "".join(roles), uncertainty, figures, row.typed_unit, row.was_relative)


def power_of(figure: str, digit: str) -> int | None:
    """The power of ten that takes a digit to this figure, if there is one."""
    power = Decimal(figure or 0).adjusted()
    return power if abs(power) <= _MAX_SHIFT and figure == _shifted(digit, power) else None


def _shifted(number: str, power: int) -> str:
    number = number.replace(",", ".")
    return plain(Decimal(f"{number}E{power}")) if power else number
