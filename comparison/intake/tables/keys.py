"""The columns that are not numbers. Each distinct cell is read once, however many rows repeat it."""

import re
from collections.abc import Callable, Collection
from functools import partial
from itertools import accumulate, pairwise
from typing import TypeVar

from comparison.errors import InputError
from comparison.intake.cells.dates import date_order, read_date
from comparison.intake.cells.numbers import narrow, parse_number
from comparison.intake.cells.words import MAX_NAME, is_nothing, read_included, read_name, read_qualifier, squeezed
from comparison.intake.limits import MAX_PROBLEMS
from comparison.intake.log import Log
from comparison.intake.options import ReadOptions
from comparison.intake.tables.expected import Expected
from comparison.intake.tables.header import Column
from comparison.intake.tables.layout import Block
from comparison.intake.tables.rows import Body
from comparison.language import translator
from comparison.quantities.decimals import plain

_ = translator("intake")
T = TypeVar("T")

# Stands for a cell that was refused, so that it is not refused again as empty.
UNREAD = "\0"
_DITTO = frozenset(("〃", "同上", "ditto"))
_MAX_PROSE = 5000


def read_keys(block: Block, body: Body, options: ReadOptions, expected: Expected, log: Log) -> dict[str, list[str]]:
    """Read point, lab, unit and date for every row, and the optional columns that the table has."""
    columns, count = block.columns, len(body.numbers)
    keys: dict[str, list[str]] = {role: [""] * count for role in ("point", "lab", "unit", "date")}
    for role in ("lab", "point", "direction", "artifact", "loop"):
        if role in block.fixed:
            keys[role] = [read_name(block.fixed[role])] * count
        elif role in columns:
            keys[role] = _filled_down(_each(_name, columns[role], body, log, UNREAD), role, columns[role], body, log)
        elif role in body.sections:
            keys[role] = list(map(read_name, body.sections[role]))
    readers: dict[str, Callable[[str], str]] = {"unit": _unit, "U_unit": _unit, "reason": _prose}
    readers |= {"qualifier": read_qualifier, "repeat": _name, "stage": _unit}
    readers |= {"readings": _numbers, "step": _numbers}
    for role, read in readers.items():
        if role in columns:
            keys[role] = _each(read, columns[role], body, log, "")
    if "date" in columns:
        keys["date"] = _dates(columns["date"], body, options.date_order, expected, log)
    keys["point"] = _points(keys["point"], columns.get("point"))
    if "direction" in keys:
        pairs = zip(keys["point"], _points(keys.pop("direction"), columns.get("direction")), strict=True)
        keys["point"] = [name and f"{name} {direction}".strip() for name, direction in pairs]
    return keys


def _dates(column: Column, body: Body, order: str | None, expected: Expected, log: Log) -> list[str]:
    """Read a column of dates. One that is unreadable stops no results: a drift adjustment asks for the day it needs."""
    order, needed, aside = order or date_order(set(body.cells(column.index))), "date" in expected.needs, Log()
    dates = _each(partial(read_date, order=order, has_option=True), column, body, log if needed else aside, UNREAD)
    if not aside.failed:
        return dates
    rows = [number + column.below for number, date in zip(body.numbers, dates, strict=True) if date == UNREAD]
    cause = _("no date was read ({cause})", cause=aside.problems[0][1].message)
    log.note("date-unread", cause, rows=rows[:MAX_PROBLEMS], count=len(rows))
    return ["" if date == UNREAD else date for date in dates]


def _each(read: Callable[[str], T], column: Column, body: Body, log: Log, otherwise: T) -> list[T]:
    """Read every cell of a column. One that is refused is logged, and gives `otherwise`."""
    cells = body.cells(column.index)
    meanings: dict[str, T] = {}
    refused: dict[str, InputError] = {}
    for cell in set(cells):
        try:
            meanings[cell] = read(cell)
        except InputError as error:
            meanings[cell], refused[cell] = otherwise, error.with_traceback(None)
    if refused:
        for number, cell in zip(body.numbers, cells, strict=True):
            if cell in refused and not log.full:
                log.refuse(refused[cell].problems[0].message, number + column.below, column.name)
    return list(map(meanings.__getitem__, cells))


def _name(cell: str) -> str:
    return str(cell) if cell.isascii() and cell.isalnum() and len(cell) <= MAX_NAME else read_name(cell)


def _unit(cell: str) -> str:
    return "" if is_nothing(cell) else read_name(cell)


def _prose(cell: str) -> str:
    return read_name(cell, _MAX_PROSE)


def _numbers(cell: str) -> str:
    """Read several numbers in one cell, between semicolons or blanks."""
    entries = re.split(r"[;；、\s]+", "" if is_nothing(cell) else _prose(cell))
    return " ".join(plain(parse_number(entry)) for entry in entries if entry)


def _filled_down(names: list[str], role: str, column: Column, body: Body, log: Log) -> list[str]:
    """Fill each empty name, or ditto mark, from the row above.

    A merged cell that was saved as CSV or pasted leaves its name in the first of its rows only.
    """
    distinct = set(names)
    if distinct & _DITTO:
        names = list(accumulate(names, partial(_or_above, marks=_DITTO)))
    if "" not in distinct or role not in ("lab", "point", "direction") or not names[0]:
        return names
    if any(name and name == below for name, below in pairwise(names)):
        return names
    filled = list(accumulate(names, _or_above))
    rows = [number for number, name in zip(body.numbers, names, strict=True) if not name]
    log.note_rows("filled-down", _("{column} is empty, and was taken from the row above", column=column.name), rows)
    return filled


def _or_above(above: str, name: str, marks: Collection[str] = ("",)) -> str:
    return above if name in marks else name


def read_inclusion(block: Block, body: Body, log: Log) -> list[bool]:
    """Whether each row counts towards the reference value."""
    included = (
        [body.roles.get(number) != "excluded" for number in body.numbers] if body.roles else [True] * len(body.numbers)
    )
    for role in block.columns.keys() & {"included", "excluded"}:
        column = block.columns[role]
        answers: list[bool | None] = _each(
            partial(read_included, inverted=role == "excluded"), column, body, log, False
        )
        if set(answers) == {True, None} and role == "included":
            cause = _("it is empty, and the other rows only say yes: write yes or no")
            log.refuse(cause, body.numbers[answers.index(None)], column.name)
        included = [so_far and answer is not False for so_far, answer in zip(included, answers, strict=True)]
    return included


def _points(names: list[str], column: Column | None) -> list[str]:
    """Spell each point one way: 15 under 测量点(kg) is 15 kg, and so is 15kg."""
    spelt = {name: name for name in dict.fromkeys(names)}
    if column and column.heading.unit:
        spelt |= {name: f"{name} {column.heading.unit}" for name in spelt if re.fullmatch("[-+0-9.]+", narrow(name))}
    first: dict[str, str] = {}
    spelt = {name: first.setdefault(squeezed(full), full) for name, full in spelt.items()}
    if any(name != full for name, full in spelt.items()):
        names = list(map(spelt.__getitem__, names))
    return names
