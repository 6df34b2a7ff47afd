"""The columns that were not read. Where one could be the result or change its meaning, the reader asks."""

import re
from math import log10
from statistics import median

from comparison.intake.cells.numbers import narrow
from comparison.intake.cells.words import answer_in, is_nothing
from comparison.intake.log import Log
from comparison.intake.questions import Question
from comparison.intake.tables.expected import Expected
from comparison.intake.tables.header import Column, asking
from comparison.intake.tables.headings import read_heading
from comparison.intake.tables.layout import Block, used_by
from comparison.intake.tables.peek import Peek
from comparison.intake.tables.qualifiers import names_a_point, names_a_quantity
from comparison.intake.tables.rows import Body
from comparison.intake.tables.values import CORRECTED, RESULT_ROLES, is_understood, place_of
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
_CHANGEOVER = re.compile("附加|[Δ△] ?[Lm]|闪变|(?i:added|additional)")
_OPEN = (*VALUE_ROLES, *UNCERTAINTY_ROLES, "k", None)


def ask_about_unread(peek: Peek, blocks: list[Block], body: Body, expected: Expected, log: Log) -> None:
    used = used_by(blocks)
    unread = [c for c in peek.header.columns if c.index not in used and not c.stated and c.role in _OPEN]
    places = {place_of(block.columns["value"]) for block in blocks}
    for column in unread[:_MAX_ASKED]:
        block = _block_of(column, blocks)
        question = _of_words(column, block, body) or _of_numbers(column, block, places, peek, expected)
        # A row's label is asked about once, though it stands for a column of each lab or point.
        if question and not (column.label and column.label in log.choices):
            with log.catching(peek.header.body):
                raise question


def _of_words(column: Column, block: Block, body: Body) -> Question | None:
    if column.role or CIRCUMSTANCE.search(column.words):
        return None
    typed = {cell.strip() for cell in set(body.cells(column.index))}
    return _as_flag(column, typed) or _as_unit(column, typed, block)


def _of_numbers(column: Column, block: Block, places: set[str], peek: Peek, expected: Expected) -> Question | None:
    value = block.columns["value"]
    if not peek.is_numeric(column) or _counts_rows(column, peek):
        return None
    if _CHANGEOVER.search(column.words):
        cause = _(
            "{first} is not a result until {second} is allowed for: give the errors",
            first=value.name,
            second=column.name,
        )
        return asking(cause, [column]) if value.role not in ("error", "correction") else None
    if _is_apart(column):
        return _as_standard(column, block, peek)
    if column.role in (*VALUE_ROLES, None) and (
        _is_further_point(column, value, places) or _is_rival(column, block, peek, expected)
    ):
        cause = _("{first} or {second} may hold the results: say which does", first=value.name, second=column.name)
        return asking(cause, [value, column], *RESULT_ROLES, "reading", "standard", "reference", "ignore")
    return _as_factor(column, peek) or _as_uncertainty(column, block, peek) or _as_coverage(column, block, peek)


def _as_standard(column: Column, block: Block, peek: Peek) -> Question | None:
    """Ask about what may be each lab's own standard, beside values that are then only indications."""
    value = block.columns["value"]
    named = re.search("(?i)标准|约定|参考|实际|ref|standard|true|actual", column.words)
    if not named or value.role not in ("value", "indication") or "standard" in block.columns:
        return None
    if not (peek.varies(column) and peek.alike(value, column)) or EQUIVALENCE.search(column.words):
        return None
    cause = _(
        "{first} may be the standard's value for {second}: say what it holds", first=column.name, second=value.name
    )
    return asking(cause, [column], "standard", "ignore")


def may_be_reference(column: Column, block: Block, peek: Peek) -> bool:
    """Whether a column with no role is the same for all labs at a point, and near their results."""
    value = block.columns["value"]
    if column.role or column.stated or column.heading.above != value.heading.above or not _comparable(value, column):
        return False
    if _is_apart(column) and not re.search("(?i)参考(?!温)|证书值|ref(?!.*temp)", column.words):
        return False
    own, pairs = [x for (x,) in peek.numbers(value)], peek.numbers(value, column)
    near = bool(pairs) and all(abs(x - y) <= max(0.3 * abs(x), 5 * (max(own) - min(own))) for x, y in pairs)
    return near and peek.is_common(column, value) and {y for _x, y in pairs} != {2}


def _comparable(first: Column, second: Column) -> bool:
    units = first.heading.unit, second.heading.unit
    return not all(map(known_unit, units)) or compatible(*units)


def _is_apart(column: Column) -> bool:
    """Whether a column with no role is known to be something else than the results."""
    text, apart = column.words, (ANOTHER_QUANTITY, NOT_A_RESULT, EQUIVALENCE, CIRCUMSTANCE)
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


def _is_further_point(column: Column, value: Column, places: set[str]) -> bool:
    """Whether a column is headed by a point that has no results: “Result 2” beside “Result”."""
    if place_of(column) in ("", *places):
        return False
    if place_of(value):
        return True
    return not value.stated and (column.role == value.role or (column.role is None and value.heading.weak))


def _is_rival(column: Column, block: Block, peek: Peek, expected: Expected) -> bool:
    value = block.columns["value"]
    # What stands beside indications may be their standard, whatever the user says of them.
    if value.stated and read_heading(value.words).role != "indication":
        return False
    if all(x == y for x, y in peek.numbers(value, column)) or peek.is_common(column, value):
        return False
    # Such a header as 温度修正值 is the result only for want of another.
    partial = value.role == "correction" and CIRCUMSTANCE.search(value.heading.qualifier)
    doubtful = bool(partial) or not is_understood(value, expected) or peek.alike(value, column)
    if column.role is None:
        return doubtful and _comparable(value, column)
    if not is_understood(column, expected):
        return doubtful or value.role in ("value", "indication", column.role) or value.heading.weak
    return column.role != "indication" and "repeat" not in block.columns and _is_other_result(column, block, peek)


def _is_other_result(column: Column, block: Block, peek: Peek) -> bool:
    """Whether a column that is plainly headed as a result is more than a step on the way to the one that was chosen."""
    value = block.columns["value"]
    if value.role != column.role:
        return value.role != "value" and _is_no_plain_error(value, column, block, peek)
    if value.repeats or CORRECTED.search(value.text) or re.search("Ec|修正", value.text):
        return False
    differs = any(not own.equals(other.number) for own, other in peek.figures(value, column))
    return differs and (peek.alike(value, column) or (column.role == "value" and not column.heading.qualifier))


def _is_no_plain_error(error: Column, value: Column, block: Block, peek: Peek) -> bool:
    """Whether an error or a correction, which would be preferred to the value beside it, may be something else."""
    uncertainty = next((block.columns[role].heading for role in UNCERTAINTY_ROLES if role in block.columns), None)
    if error.heading.relative:
        return bool(uncertainty and not (uncertainty.relative or uncertainty.unit in ("%", error.heading.unit or "%")))
    # In English an error is also an uncertainty. A true one is the value less a constant.
    pairs = peek.numbers(error, value)
    english = error.role == "error" and error.text.isascii() and "indication" not in error.text.lower()
    return (
        english and all(x > 0 for x, _y in pairs) and len({f"{y - x:.10g}" for x, y in pairs}) > len(set(peek.points))
    )


def _as_factor(column: Column, peek: Peek) -> Question | None:
    numbers = {number for (number,) in peek.numbers(column)}
    powers = len(numbers) > 1 and all(number > 0 and log10(number).is_integer() for number in numbers)
    if column.role or numbers == {1} or not (powers or FACTOR.search(column.words)):
        return None
    cause = _(
        "{column} may be a factor of the results: apply it to them, or say that it is not to be read",
        column=column.name,
    )
    return asking(cause, [column], "ignore")


def _as_uncertainty(column: Column, block: Block, peek: Peek) -> Question | None:
    text, beside = column.heading.qualifier, re.search("[±(（]", "".join(peek.cells(block.columns["value"])))
    # A standard error is the uncertainty only for want of another.
    if beside or any(not own.heading.weak for role, own in block.columns.items() if role in UNCERTAINTY_ROLES):
        known = COMPONENT.fullmatch(text) or EQUIVALENCE.search(narrow(column.text)) or names_a_quantity(text)
        fitting = column.role in UNCERTAINTY_ROLES and bool(text) and not (known or names_a_point(text))
    else:
        fitting = column.role in (*UNCERTAINTY_ROLES, None) or (column.role == "k" and bool(text))
    if not fitting or min(peek.numbers(column))[0] < 0:
        return None
    cause = _("{column} may hold the uncertainties: say what it holds", column=column.name)
    return asking(cause, [column], "u", "U", "u_rel", "U_rel", "claimed_U", "reference_U", "ignore")


def _as_coverage(column: Column, block: Block, peek: Peek) -> Question | None:
    numbers = [number for (number,) in peek.numbers(column)]
    stated = "k" in block.columns or any(each.heading.k for each in block.columns.values())
    like_k = not (column.role or column.heading.unit) and min(numbers) > 1.6 and median(numbers) < 2.6
    if (
        stated
        or not block.columns.keys() & {"U", "uncertainty"}
        or not (like_k or column.role == "k")
        or set(numbers) == {2}
    ):
        return None
    return asking(
        _("{column} may hold the coverage factors: say what it holds", column=column.name), [column], "k", "ignore"
    )
