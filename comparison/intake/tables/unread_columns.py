"""The columns that were not read. Where one could be the result or change its meaning, the reader asks."""

from math import log10
from statistics import median

from comparison.intake.cells.numbers import narrow
from comparison.intake.cells.words import answer_in, is_nothing
from comparison.intake.formats.grid import Grid
from comparison.intake.log import Log
from comparison.intake.questions import Question
from comparison.intake.tables.body import Body
from comparison.intake.tables.expected import Expected
from comparison.intake.tables.header import Column, Header, asking
from comparison.intake.tables.layout import Block
from comparison.intake.tables.peek import Peek
from comparison.intake.tables.qualifiers import names_a_point, names_a_quantity
from comparison.intake.tables.values import CORRECTED, is_understood, place_of
from comparison.intake.tables.vocabulary import (
    ANOTHER_QUANTITY,
    CIRCUMSTANCE,
    COMPONENT,
    EQUIVALENCE,
    FACTOR,
    NOT_A_RESULT,
    UNCERTAINTY_ROLES,
    VALUE_ROLES,
)
from comparison.language import translator
from comparison.quantities.units import compatible, known_unit

_ = translator("intake")

_MAX_ASKED = 200
_OPEN = (*VALUE_ROLES, *UNCERTAINTY_ROLES, "k", None)


def ask_about_unread(grid: Grid, header: Header, blocks: list[Block], body: Body, expected: Expected, log: Log) -> None:
    used = {column.index for block in blocks for column in block.all_columns}
    unread = [c for c in header.columns if c.index not in used and not c.stated and c.role in _OPEN][:_MAX_ASKED]
    peek, places = Peek(grid, header, body.numbers), {place_of(block.columns["value"]) for block in blocks}
    unknown = [column.index for column in unread if column.role is None]
    whole = grid.by_column(header.body, len(header.columns), unknown)[0] if unknown else {}
    for column in unread:
        block, question = _block_of(column, blocks), None
        if column.label in log.choices and column.label:
            continue  # Asked already, of another lab or point.
        if (cells := whole.get(column.index)) and not CIRCUMSTANCE.search(_words(column)):
            typed = {cells[number - header.body - 1].strip() for number in body.numbers}
            question = _as_flag(column, typed) or _as_unit(column, typed, block)
        if not (question or _is_apart(column)) and peek.is_numeric(column) and not _counts_rows(column, peek):
            question = _as_result(column, block, places, peek, expected) or _as_modifier(column, block, peek)
        if question:
            with log.catching(header.body):
                raise question


def _words(column: Column) -> str:
    """The header without the point above it."""
    return narrow(column.text).removeprefix(column.heading.above).replace("_", " ").strip()


def _is_apart(column: Column) -> bool:
    """Whether a column with no role is known to be something else than the results."""
    text, apart = _words(column), (ANOTHER_QUANTITY, NOT_A_RESULT, EQUIVALENCE, CIRCUMSTANCE)
    return column.role is None and not FACTOR.search(text) and any(pattern.search(text) for pattern in apart)


def _block_of(column: Column, blocks: list[Block]) -> Block:
    """The block that a column is headed like, or else the one before it."""

    def nearness(block: Block) -> tuple[bool, bool, int]:
        value = block.columns["value"]
        named = column.heading.group.startswith(value.heading.group)
        return named, value.index < column.index, -abs(value.index - column.index)

    return max(blocks, key=nearness)


def _counts_rows(column: Column, peek: Peek) -> bool:
    numbers = [number for (number,) in peek.numbers(column)]
    return column.role is None and len(numbers) > 2 and numbers == list(range(1, len(numbers) + 1))


def _as_flag(column: Column, typed: set[str]) -> Question | None:
    answers = {answer_in(cell) for cell in typed if not is_nothing(cell)} if len(typed) < 10 else {None}
    if None in answers or not answers or (len(answers) == 1 and not any(map(is_nothing, typed))):
        return None
    cause = _("{column} may say which results count in the reference value: say what it holds", column=column.name)
    return asking(cause, [column], "included", "excluded", "qualifier", "ignore")


def _as_unit(column: Column, typed: set[str], block: Block) -> Question | None:
    units = {cell for cell in typed if not is_nothing(cell)}
    # Methods and grades are called A, F or H.
    if len(units) < 2 or not all(map(known_unit, units)) or all(len(unit) == 1 and unit.isupper() for unit in units):
        return None
    if "unit" in block.columns and "U_unit" in block.columns:
        return None
    return asking(
        _("{column} may hold units: say what it holds", column=column.name), [column], "unit", "U_unit", "ignore"
    )


def _as_result(column: Column, block: Block, places: set[str], peek: Peek, expected: Expected) -> Question | None:
    value = block.columns["value"]
    if column.role not in (*VALUE_ROLES, None):
        return None
    if _is_further_point(column, value, places) or (not value.stated and _is_rival(column, block, peek, expected)):
        cause = _("{first} or {second} may hold the results: say which does", first=value.name, second=column.name)
        return asking(cause, [value, column], "value", "error", "correction", "reading", "ignore")
    return None


def _is_further_point(column: Column, value: Column, places: set[str]) -> bool:
    """Whether a column is headed by a point that has no results: “Result 2” beside “Result”."""
    if place_of(column) in ("", *places):
        return False
    if place_of(value):
        return True
    return not value.stated and (column.role == value.role or (column.role is None and value.heading.weak))


def _is_rival(column: Column, block: Block, peek: Peek, expected: Expected) -> bool:
    value = block.columns["value"]
    pairs = peek.numbers(value, column)
    if all(x == y for x, y in pairs) or _is_common(column, block, peek):
        return False
    # Such a header as 温度修正值 is the result only for want of another.
    loose = not is_understood(value, expected) or bool(
        value.role == "correction" and CIRCUMSTANCE.search(value.heading.qualifier)
    )
    if column.role is None:
        units = value.heading.unit, column.heading.unit
        if all(map(known_unit, units)) and not compatible(*units):
            return False
        return loose or peek.alike(value, column)
    if not is_understood(column, expected):
        return (
            value.role in ("value", "indication", column.role)
            or value.heading.weak
            or loose
            or peek.alike(value, column)
        )
    if column.role == "indication" or "repeat" in block.columns:
        return False
    if value.role != column.role:
        return value.role != "value" and _is_no_plain_error(value, column, block, peek)
    if value.repeats or CORRECTED.search(value.text) or "Ec" in value.text or "修正" in value.text:
        return False
    differs = any(abs(x - y) > _rounding(peek, value) for x, y in pairs)
    return differs and (peek.alike(value, column) or (column.role == "value" and not column.heading.qualifier))


def _is_no_plain_error(error: Column, value: Column, block: Block, peek: Peek) -> bool:
    """Whether an error or a correction, which would be preferred to the value beside it, may be something else."""
    uncertainty = next((block.columns[role].heading for role in UNCERTAINTY_ROLES if role in block.columns), None)
    if error.heading.relative:
        return bool(uncertainty and not (uncertainty.relative or uncertainty.unit in ("%", error.heading.unit or "%")))
    # In English an error is also an uncertainty. A true one is the value less a constant.
    pairs = peek.numbers(error, value)
    english = error.role == "error" and error.text.isascii() and "indication" not in error.text.lower()
    return english and all(x > 0 for x, _y in pairs) and len({f"{y - x:.10g}" for x, y in pairs}) > _points(block, peek)


def _rounding(peek: Peek, column: Column) -> float:
    places = min((len(cell.strip().partition(".")[2]) for cell in peek.cells(column) if cell.strip()), default=0)
    return 0.51 * 10.0 ** -min(places, 30)


def _points(block: Block, peek: Peek) -> int:
    names = [peek.cells(block.columns[role]) for role in ("point", "direction") if role in block.columns]
    return len({row for row in zip(*names, strict=True) if any(row)}) or 1


def _is_common(column: Column, block: Block, peek: Peek) -> bool:
    """Whether a column is the same for all labs at a point, as a reference value is, though their results differ."""
    return len(set(peek.numbers(column))) <= _points(block, peek) < len(set(peek.numbers(block.columns["value"])))


def _as_modifier(column: Column, block: Block, peek: Peek) -> Question | None:
    numbers = [number for (number,) in peek.numbers(column)]
    uncertain = block.columns.keys() & set(UNCERTAINTY_ROLES)
    beside = any(mark in cell for cell in peek.cells(block.columns["value"]) for mark in "±(（")
    powers = len(set(numbers)) > 1 and all(number > 0 and log10(number).is_integer() for number in numbers)
    if column.role is None and set(numbers) != {1} and (powers or FACTOR.search(narrow(column.text))):
        cause = _(
            "{column} may be a factor of the results: apply it to them, or say that it is not to be read",
            column=column.name,
        )
        return asking(cause, [column], "ignore")
    # A standard error is the uncertainty only for want of another.
    has_one = beside or any(not block.columns[role].heading.weak for role in uncertain)
    if _may_be_uncertainty(column, has_one=has_one) and min(numbers) >= 0:
        cause = _("{column} may hold the uncertainties: say what it holds", column=column.name)
        return asking(cause, [column], "u", "U", "u_rel", "U_rel", "ignore")
    stated_k = "k" in block.columns or any(each.heading.k for each in block.columns.values())
    like_k = column.role == "k" or (
        not (column.role or column.heading.unit) and min(numbers) > 1.6 and median(numbers) < 2.6
    )
    if uncertain - {"u"} and not stated_k and like_k and set(numbers) != {2}:
        cause = _("{column} may hold the coverage factors: say what it holds", column=column.name)
        return asking(cause, [column], "k", "ignore")
    return None


def _may_be_uncertainty(column: Column, *, has_one: bool) -> bool:
    text = column.heading.qualifier
    if not has_one:
        return column.role in (*UNCERTAINTY_ROLES, None) or (column.role == "k" and bool(text))
    known = COMPONENT.fullmatch(text) or EQUIVALENCE.search(narrow(column.text)) or names_a_quantity(text)
    return column.role in UNCERTAINTY_ROLES and bool(text) and not (known or names_a_point(text))
