"""Where the header is, below any title, and what each column is called in its one to four rows."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import islice
from typing import TypedDict, Unpack

from comparison.errors import InputError
from comparison.intake.cells.numbers import looks_numeric, narrow
from comparison.intake.cells.words import brief, is_limit, is_nothing, squeezed
from comparison.intake.formats.grid import Grid, letter
from comparison.intake.limits import MAX_TITLE_ROWS
from comparison.intake.questions import Question
from comparison.intake.tables.headings import Heading, headings_in, read_heading
from comparison.intake.tables.qualifiers import is_repeat
from comparison.intake.tables.vocabulary import (
    LABELLED,
    NOT_A_RESULT,
    NUMERIC_ROLES,
    PRINTED_ROLES,
    STATISTIC_ROLES,
    UNCERTAINTY_ROLES,
    VALUE_ROLES,
)
from comparison.language import Message, translator

_ = translator("intake")

_MAX_HEIGHT = 4
_LETTERED = re.compile("[A-TV-Z]|实验室 ?[A-Z]")
_KEYS = ("lab", "point", "date")


def column_name(index: int, header: Message | str) -> Message:
    if not header:
        return _("column {letter}", letter=letter(index))
    return _("column {letter} “{header}”", letter=letter(index), header=header)


class _Amendment(TypedDict, total=False):
    """What the rest of a table, or the user, may change in a column's heading."""

    role: str | None
    weak: bool
    group: str
    qualifier: str
    unit: str
    scale: int
    beside: str
    side: str
    k: Decimal
    relative: bool
    by_case: bool
    probability: int


@dataclass(frozen=True)
class Column:
    """A column and its heading.

    `stated` means that the user named its role. A folded one comes from the column `origin`, rows `below`,
    where `label` names it. Where labs run across, `lab` is the one that heads it.
    A column of results may have `repeats`. If no column gives their mean, the first of them stands for it, `averaged`.
    """

    index: int
    text: str
    heading: Heading
    stated: bool = False
    origin: int | None = None
    below: int = 0
    label: str = ""
    lab: str = ""
    repeats: "tuple[Column, ...]" = ()
    averaged: bool = False

    @property
    def place(self) -> int:
        return self.index if self.origin is None else self.origin

    @property
    def key(self) -> str:
        """What `ReadOptions.columns` calls it."""
        return self.label or letter(self.place)

    @property
    def role(self) -> str | None:
        return self.heading.role

    @property
    def words(self) -> str:
        """The header without the point above it."""
        return narrow(self.text).removeprefix(self.heading.above).replace("_", " ").strip()

    @property
    def name(self) -> Message:
        return column_name(self.place, brief(self.text))

    def amended(self, **changes: Unpack[_Amendment]) -> "Column":
        return replace(self, heading=replace(self.heading, **changes))

    def stated_as(self, role: str) -> "Column":
        relative = role.endswith("_rel") or (self.heading.relative and role in UNCERTAINTY_ROLES)
        amended = self.amended(role=role.removesuffix("_rel"), relative=relative, weak=False, by_case=False)
        return replace(amended, stated=True)


def asking(cause: Message, columns: Iterable[Column], *roles: str) -> Question:
    """A question about these columns, each of which may have one of these roles."""
    typed = (each for column in columns for each in (column.repeats if column.averaged else [column]))
    return Question(cause, {column.key: roles for column in typed})


def asking_kind(column: Column, *roles: str) -> Question:
    return asking(
        _("{column} may hold standard or expanded uncertainties: say which", column=column.name), [column], *roles
    )


@dataclass(frozen=True)
class Header:
    """A table's header, which takes the rows from `top` up to, but not including, `body`."""

    top: int
    body: int
    columns: list[Column]

    @property
    def roles(self) -> set[str]:
        return {
            column.role for column in self.columns if column.role and column.role not in ("ignore", *STATISTIC_ROLES)
        }


def find_header(grid: Grid, stated: Mapping[str, str]) -> Header | None:
    """The first rows that name a value and something else; failing that, a lab or a point with numbers across."""
    filled = (index for index, row in enumerate(grid.rows) if any(map(str.strip, row)))
    named = {squeezed(name) for name in stated if not re.fullmatch("[A-Z]{1,3}", name)}
    fallback = None
    for index in (rows := list(islice(filled, MAX_TITLE_ROWS))):
        cells = grid.rows[index][:200]
        if not any(_may_head(cell, named) for cell in cells) or _is_caption(grid.rows[index]):
            continue
        header = _with_stated(_header_at(grid, index), stated)
        if _holds_results(grid, header) or (fallback and 2 * sum(map(looks_numeric, cells)) > len(cells)):
            break
        if len(header.roles) > 1 and header.roles.intersection(VALUE_ROLES):
            return header
        if fallback is None and header.roles and _has_numbers(grid, header):
            fallback = header
    if fallback is None and rows and set(stated.values()).intersection(VALUE_ROLES):
        return _by_letters(grid, rows[0], stated)
    return fallback


def _may_head(cell: str, named: set[str]) -> bool:
    return bool(read_heading(cell).role) or squeezed(cell) in named or is_repeat(cell[:60])


def named_header(names: list[str]) -> Header:
    """A header of ours, for rows that start at once."""
    return Header(0, 0, [Column(index, name, read_heading(name), stated=True) for index, name in enumerate(names)])


def _by_letters(grid: Grid, first: int, stated: Mapping[str, str]) -> Header:
    """The header of a table whose columns the user named by letter: its first row, unless that holds a number."""
    header = _with_stated(_header_at(grid, first), stated)
    if not _holds_results(grid, header):
        return header
    blank = [Column(index, "", Heading()) for index in range(len(grid.rows[first]))]
    return _with_stated(Header(first, first, blank), stated)


def _holds_results(grid: Grid, header: Header) -> bool:
    """Whether what would be the header has a number in the one column that the user named as the value."""
    values = [column for column in header.columns if column.stated and column.role in VALUE_ROLES]
    if any(read_heading(cell).role in ("lab", "point") for cell in grid.rows[header.top][:200]):
        return False  # The number is a point's name.
    return len(values) == 1 and looks_numeric(grid.cell(header.top, values[0].index))


def _with_stated(header: Header, stated: Mapping[str, str]) -> Header:
    """The header with the roles that the user stated.

    A header's text takes precedence over a letter: U is more likely a name than the 21st column.
    """
    columns = list(header.columns)
    for name, role in stated.items():
        for column in _called(name, header.columns):
            columns[column.index] = column.stated_as(role)
    return replace(header, columns=columns)


def _called(name: str, columns: list[Column]) -> list[Column]:
    by_text = [column for column in columns if squeezed(column.text) == squeezed(name)]
    return by_text or [column for column in columns if letter(column.index) == name]


def check_stated(columns: list[Column], stated: Mapping[str, str]) -> None:
    for name in stated:
        if not _called(name, columns) and not any(column.label == name for column in columns):
            raise InputError(_("the table has no column “{name}”", name=name))


def _is_caption(row: list[str]) -> bool:
    cells = [cell.strip() for cell in row if cell.strip()]
    labelled = any(LABELLED.match(cell) and read_heading(cell).role in (None, "unit") for cell in cells)
    fewest = 3 if cells[0].endswith((":", "：")) else 2
    return len(cells) < fewest or (labelled and headings_in(cells) < 2)


def _has_numbers(grid: Grid, header: Header) -> bool:
    first = next((row for row in grid.rows[header.body : header.body + 5] if any(row)), [])
    labs = [column for column in header.columns if column.role == "lab"]
    # A second such name, as 比对实验室 beside 本实验室, may head that lab's results.
    others = [column for column in header.columns if column.text and column.role not in (*_KEYS, "ignore")] + labs[1:]
    cells = (first[column.index] for column in others if column.index < len(first))
    return any(looks_numeric(cell) or is_limit(cell) for cell in cells)


def _header_at(grid: Grid, anchor: int) -> Header:
    top, body = anchor, anchor + 1
    while body - top < _MAX_HEIGHT and body < len(grid.rows) and _continues(grid, top, body):
        body += 1
    while body - top < _MAX_HEIGHT and top and _crowns(grid, top):
        top -= 1
    return Header(top, body, _columns(grid, top, body))


def _continues(grid: Grid, top: int, row: int) -> bool:
    """Whether a row below the header's top is part of it: it names no lab or point, but columns, units or points."""
    above = [read_heading(cell) for cell in grid.rows[top]]
    cells = {index: cell for index, cell in enumerate(grid.rows[row]) if cell != grid.cell(top, index)}
    cells = {index: cell for index, cell in cells.items() if not is_nothing(cell)}
    spans = {index for index in range(max(cells, default=0) + 1) if not grid.cell(top, index).strip()}
    spans |= {index - 1 for index in spans}
    keys = [index for index, heading in enumerate(above) if heading.role in _KEYS and index not in spans]
    unknown = {index for index, cell in cells.items() if not _names_something(read_heading(cell))}
    # A lab may be called A or V, which are also units.
    unknown |= {index for index in keys if re.fullmatch("[A-Z]+", cells.get(index, "").strip())}
    if not cells or unknown.intersection(keys):
        return False
    return unknown <= spans if keys else len(unknown) < len(cells) and not any(map(looks_numeric, cells.values()))


def _names_something(heading: Heading) -> bool:
    return bool(heading.role or (not heading.group and (heading.unit or heading.k)))


def _crowns(grid: Grid, top: int) -> bool:
    """Whether the row above holds the names of groups of columns, which would otherwise repeat."""
    cells = [cell.strip() for cell in grid.rows[top - 1] if cell.strip()]
    roles = [heading.role for heading in map(read_heading, grid.rows[top]) if heading.role in NUMERIC_ROLES]
    return len(cells) > 1 and len(set(roles)) < len(roles) and not any(map(LABELLED.match, cells))


def _levels(grid: Grid, top: int, body: int) -> list[list[str]]:
    """The header's rows, with a group's name repeated over each of its columns."""
    width = max(map(len, grid.rows[top:body]))
    typed = [[grid.cell(row, column).strip() for column in range(width)] for row in range(top, body)]
    levels = [list(row) for row in typed]
    for depth, level in enumerate(levels[:-1]):
        merged = [(left, right) for first, left, _last, right in grid.merged if first == top + depth and right > left]
        covered = {column for left, right in merged for column in range(left + 1, right + 1)}
        for column in range(1, width):
            # A CSV file has lost its merges: there a name runs on until the next, at its level or above.
            runs_on = any(row[column] for row in typed[depth:]) and not any(row[column] for row in typed[: depth + 1])
            in_group = column in covered if merged else runs_on
            if in_group:
                level[column] = level[column - 1]
    return levels


def _columns(grid: Grid, top: int, body: int) -> list[Column]:
    levels = _levels(grid, top, body)
    # Labs A, B and C across the top are not amperes.
    lettered = [len({cell for cell in level if re.fullmatch("(?:实验室 ?)?[ABD]", cell)}) > 1 for level in levels]
    columns = []
    for index, cells in enumerate(zip(*levels, strict=True)):
        headings = {
            cell: Heading(group=cell) if letters and _LETTERED.fullmatch(cell) else read_heading(cell)
            for cell, letters in zip(cells, lettered, strict=True)
            if not is_nothing(cell)
        }
        heading = Heading()
        for lower in headings.values():
            heading = stacked(heading, lower)
        if heading.role in NUMERIC_ROLES and NOT_A_RESULT.search(heading.group):
            heading = replace(heading, role=None)
        if not heading.role and not heading.group and len(headings) == 1 and cells[0].isalpha():
            heading = Heading(group=cells[0])  # Mg is magnesium here.
        columns.append(Column(index, " ".join(headings), heading))
    return columns


def stacked(upper: Heading, lower: Heading) -> Heading:
    """One heading from two rows: 15 kg over U, 修正值 over 15 kg, U over (mg), 测量点(kg) over 15."""
    if upper.role and upper.role not in NUMERIC_ROLES and (lower.role or lower.group):
        return _under_a_name(upper, lower)
    measured = lower if lower.unit else upper
    if lower.role and lower.role not in NUMERIC_ROLES:
        unit = measured.unit if lower.role == "claimed_U" else lower.unit
        return replace(lower, group=upper.group, above=upper.group, unit=unit)
    named = upper if _refines(lower, upper) else lower
    return replace(
        named,
        group=f"{upper.group} {lower.group}".strip(),
        above=upper.group if lower.group or lower.role else upper.above,
        unit=measured.unit,
        scale=measured.scale,
        k=lower.k or upper.k,
        side=lower.side or upper.side,
        probability=lower.probability or upper.probability,
        relative=lower.relative or (upper.relative and (upper.role in UNCERTAINTY_ROLES or named is upper)),
    )


def _refines(lower: Heading, upper: Heading) -> bool:
    """Whether the lower cell only says more of what the upper one names."""
    if lower.role == "uncertainty":
        return upper.role in UNCERTAINTY_ROLES
    return lower.role is None or (lower.role == "value" and upper.role in NUMERIC_ROLES)


def _under_a_name(upper: Heading, lower: Heading) -> Heading:
    """The heading of a cell below the name of something else than a result or its uncertainty."""
    if upper.role in ("claimed_U", *PRINTED_ROLES) or (upper.role == "sd" and lower.role in (None, "value")):
        return replace(upper, group=lower.group, unit=lower.unit or upper.unit)
    if upper.role in ("readings", "repeat", "n") and lower.role is None and lower.group.isdigit():
        return Heading(group=f"{upper.group} 第{lower.group}次".strip(), above=upper.group, unit=upper.unit)
    bare = upper.role == "point" and upper.unit and re.fullmatch("[-+0-9.]+", lower.group)
    return replace(lower, group=f"{lower.group} {upper.unit}") if bare else lower
