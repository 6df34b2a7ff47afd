"""The rows of a table: which hold figures, and which are notes, headings, totals or the header again."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from itertools import compress

from comparison.errors import InputError
from comparison.intake.cells.numbers import looks_numeric
from comparison.intake.cells.plain import PLAIN, places, unusual
from comparison.intake.cells.words import is_limit, is_nothing, squeezed, tidy
from comparison.intake.formats.grid import Grid
from comparison.intake.log import Log
from comparison.intake.points import nominal_of
from comparison.intake.tables.expected import Expected
from comparison.intake.tables.header import Header
from comparison.intake.tables.headings import headings_in
from comparison.intake.tables.layout import Block, used_by
from comparison.intake.tables.peek import filled_down
from comparison.intake.tables.qualifiers import like_labs, names_a_point
from comparison.intake.tables.sections import Section, names_by_row, section_of
from comparison.intake.tables.vocabulary import DIRECTIONS, LABELLED, NOTE, NUMERIC_ROLES, REFERENCE, SUMMARY
from comparison.language import translator

_ = translator("intake")

_STARTS_AS_NUMBER = r"[(（]?[-+−－]?[0-9０-９][^\n]*+"
_NO_PLAIN_NAME = re.compile(r"^\s*(?:[(（]|$)|[:：]")
_UNGROUPED = _("this looks like the heading of a group of rows: give it a column instead")


@dataclass(frozen=True)
class Body:
    """The rows that hold figures, by their `numbers` and column by column. The column `key` labels them.

    `sections` gives each the point or direction that heads its group of rows. `roles` has those of the rows whose
    role is settled, and `notes` the text of each title and note.
    """

    numbers: list[int]
    columns: dict[int, list[str]]
    key: int
    # Whether the labels name labs, or the items of a batch.
    of_labs: bool
    from_workbook: bool
    sections: dict[str, list[str]] = field(default_factory=dict)
    roles: dict[int, str] = field(default_factory=dict)
    notes: dict[int, str] = field(default_factory=dict)

    def cells(self, column: int) -> list[str]:
        return self.columns[column]

    def filled_down(self, column: int) -> list[str]:
        return filled_down(self.columns[column])

    def without(self, numbers: Collection[int]) -> "Body":
        if not numbers:
            return self
        kept = [number not in numbers for number in self.numbers]
        columns = {index: list(compress(cells, kept)) for index, cells in self.columns.items()}
        sections = {role: list(compress(names, kept)) for role, names in self.sections.items()}
        return replace(self, numbers=list(compress(self.numbers, kept)), columns=columns, sections=sections)


def read_body(
    grid: Grid, header: Header, blocks: list[Block], expected: Expected, stated: Mapping[str, str], log: Log
) -> Body:
    """The rows that hold figures. A role that the user `stated` for a row goes before what it looks like."""
    width, used = len(header.columns), used_by(blocks)
    unread = {column.index for column in header.columns if column.role in (None, "ignore") and not column.stated}
    columns, lengths = grid.by_column(header.body, width, used | unread)
    labels = ("artifact" if expected.batch else "lab", "point", "date", "value")
    role = next(role for role in labels if role in blocks[0].columns)
    numbers = list(range(header.body + 1, len(grid.rows) + 1))
    body = Body(numbers, columns, blocks[0].columns[role].index, role == labels[0], not grid.separator)
    kinds, sections = _other_rows(grid, header, body, blocks, expected)
    _take_stated(grid, body, stated, log)
    kinds = _with_stated(kinds, body.roles)
    _account(grid, header, body, kinds, log)
    body = body.without(kinds)
    if grid.separator and not lengths <= {width, 0}:
        _check_lengths(grid, width, max(used), body.numbers, log)
    hidden = [number for number in body.numbers if number - 1 in grid.hidden_rows] if grid.hidden_rows else []
    log.note_rows("hidden-rows", _("hidden in the sheet, but read"), hidden)
    sections = {row: section for row, section in sections.items() if kinds.get(row) == "section"}
    return replace(body, sections=_section_names(grid, header, blocks[0], sections, body.numbers, log))


def _take_stated(grid: Grid, body: Body, stated: Mapping[str, str], log: Log) -> None:
    """Give rows the roles that the user stated, by label and then by number."""
    labels = body.filled_down(body.key) if stated else []
    for key in sorted(stated, key=str.isdecimal):
        by_number = bool(re.fullmatch("[1-9][0-9]{0,6}", key))
        alike = set() if by_number else {label for label in set(labels) if squeezed(label) == squeezed(key)}
        rows = [int(key)] if by_number else [body.numbers[place] for place in places(alike, labels)]
        if not (rows := [row for row in rows if row <= len(grid.rows) and any(grid.rows[row - 1])]):
            raise InputError(_("the table has no row “{name}”", name=key))
        for row in rows:
            body.roles[row] = stated[key]
            log.account(row, stated[key], "" if by_number else key)


def _with_stated(kinds: dict[int, str], stated: dict[int, str]) -> dict[int, str]:
    """The kinds of the other rows, as the user's roles leave them. A note of the reference value stays one."""
    settled = {number for number, role in stated.items() if (kinds.get(number), role) != ("note", "reference")}
    unread = {number: role for number, role in stated.items() if role in ("summary", "note", "ignore")}
    return {number: kind for number, kind in kinds.items() if number not in settled} | unread


def _account(grid: Grid, header: Header, body: Body, kinds: dict[int, str], log: Log) -> None:
    """Record what each row with no result is, above the header too."""
    titles = {row + 1: "note" for row in range(header.top) if any(map(str.strip, grid.rows[row]))}
    for number, kind in (titles | kinds).items():
        if kind in ("note", "section"):
            body.notes[number] = tidy(" ".join(grid.rows[number - 1]))
        if kind == "heading":
            log.refuse(_UNGROUPED, number)
        elif kind == "header":
            log.refuse(_("this header differs from the first: make them alike, with a column for the unit"), number)
        elif number not in body.roles and any(grid.rows[number - 1]):
            log.account(number, {"section": "note", "empty": "ignore"}.get(kind, kind))
    summaries = [number for number, kind in kinds.items() if kind == "summary"]
    log.note_rows("summary-skipped", _("left out as a total or a summary"), summaries)
    figures = [number for number in titles if sum(map(looks_numeric, grid.rows[number - 1])) > 1]
    unlabelled = [number for number in figures if not LABELLED.match(body.notes.get(number, "ignored:"))]
    log.note_rows("above-header", _("the numbers above the header were not read"), unlabelled)


def _section_names(
    grid: Grid, header: Header, block: Block, sections: dict[int, Section], numbers: list[int], log: Log
) -> dict[str, list[str]]:
    """The point or direction that a group's heading gives each result.

    A heading with no results below it is a note. The first group's heading may stand above the header.
    """
    sections = {row: section for row, section in sections.items() if numbers and row < numbers[-1]}
    if not sections:
        return {}
    roles = {role for role, _name in sections.values()}
    titles = {row + 1: section_of(grid.rows[row], ()) for row in range(header.top)}
    names = names_by_row({row: x for row, x in titles.items() if x and x[0] in roles} | sections, numbers)
    if not all(named[0] for named in names.values()) or "point" not in {*names, *block.columns, *block.fixed}:
        log.refuse(_UNGROUPED, min(sections))
        return {}
    log.note_rows("read-sections", _("read as a heading that names the rows below it"), list(sections))
    return names


def _other_rows(
    grid: Grid, header: Header, body: Body, blocks: list[Block], expected: Expected
) -> tuple[dict[int, str], dict[int, Section]]:
    """The kind of each row that holds no figures, and the headings of groups, by their rows' numbers."""
    roles, labels = blocks[0].columns, body.cells(body.key)
    numeric = {c.index for block in blocks for c in block.all_columns if c.role in (*NUMERIC_ROLES, "reading")}
    headers = {tuple(map(str.strip, filter(None, row))) for row in grid.rows[header.top : header.body]}
    kinds, sections = dict[int, str](), dict[int, Section]()
    for index in _unusual_rows(grid, header, body, roles["value"].index):
        number, row = body.numbers[index], grid.rows[header.body + index]
        if tuple(map(str.strip, filter(None, row))) in headers:
            kinds[number] = "empty"
        elif section := section_of(row, {*roles, *blocks[0].fixed}):
            kinds[number], sections[number] = "section", section
        elif not _is_point(labels[index], roles, expected):
            figures = [body.cells(column)[index] for column in numeric]
            if not labels[index].strip() and (stray := _stray_label(row, header)) is not None:
                labels[index] = row[stray]
                if stray in body.columns:
                    body.cells(stray)[index] = ""
            if kind := _kind(row, labels[index], figures, kinds.get(number - 1), of_labs=body.of_labs):
                kinds[number] = kind
    return kinds, sections


def _unusual_rows(grid: Grid, header: Header, body: Body, value: int) -> list[int]:
    """Only a row with an unusual value or label needs a closer look. A number with its unit is usual."""
    labels, values = body.cells(body.key), body.cells(value)
    headers = {grid.cell(row, body.key).strip() for row in range(header.top, header.body)}
    odd = {
        x for x in set(labels) if x.strip() in headers or _NO_PLAIN_NAME.search(x) or (not body.of_labs and _sums_up(x))
    }
    odd_values = unusual(PLAIN if body.key == value else _STARTS_AS_NUMBER, values)
    return sorted({*places(odd_values, values), *places(odd, labels)})


def _is_point(label: str, roles: Collection[str], expected: Expected) -> bool:
    """A point may be called "Total", and one that was not measured may stand alone in its row."""
    if "point" not in roles or not label.strip() or label.lower() in DIRECTIONS:
        return False
    return bool(expected.find(label) or ("lab" not in roles and nominal_of(label)))


def _stray_label(row: list[str], header: Header) -> int | None:
    """The column of a summary's label, which may stand under the serial number or the point."""
    for column, cell in zip(header.columns, row, strict=False):
        if not (is_nothing(cell) or (looks_numeric(cell) and column.role not in NUMERIC_ROLES)):
            return column.index if (column.role == "ignore" and not column.index) or _sums_up(cell) else None
    return None


def _sums_up(label: str) -> bool:
    return bool(SUMMARY.fullmatch(name := squeezed(label)) or REFERENCE.fullmatch(name)) and not names_a_point(name)


def _kind(row: list[str], label: str, figures: list[str], previous: str | None, *, of_labs: bool) -> str | None:
    """What a row is, or None if it holds figures. Among labs, arithmetic will tell whether those are a summary."""
    cells = [cell.strip() for cell in row if not is_nothing(cell)]
    if [*map(squeezed, cells)] == [f"({number})" for number in range(1, len(cells) + 1)]:
        return "empty"
    has_figures = any(looks_numeric(cell) or is_limit(cell) for cell in figures)
    if _sums_up(label.strip() or cells[0]) and not (has_figures and of_labs):
        return "summary"
    if has_figures:
        return None
    if headings_in(cells) > 2 and headings_in(figures) == len(figures):
        return "header"
    return _kind_of_text(cells, previous, alone=sum(bool(cell.strip()) for cell in row) == 1, bare=not any(figures))


def _kind_of_text(cells: list[str], previous: str | None, *, alone: bool, bare: bool) -> str | None:
    """Words `alone` in their row are a note, unless they may be a lab that gave no result."""
    first, labelled = cells[0], [cell for cell in cells if LABELLED.match(cell)]
    if NOTE.match(first) or (labelled[:1] == [first] and (labelled[1:] or bare)):
        return "note"
    if not alone:
        return None
    if previous != "note" and (first.lower() in DIRECTIONS or nominal_of(first)):
        return "heading"
    is_name = len(first.encode()) <= 6 or (
        like_labs([first]) and re.fullmatch(r"[\w ]{,20}", first) and "不" not in first
    )
    return None if is_name and previous != "note" else "note"


def _check_lengths(grid: Grid, width: int, last_used: int, numbers: list[int], log: Log) -> None:
    """Check each row of a text file: a stray or a missing separator moves every later cell into the wrong column."""
    lengths, short = {len(grid.rows[number - 1]) for number in numbers}, []
    for number in numbers:
        row = grid.rows[number - 1]
        spills = any(map(str.strip, row[width:])) or (len(row) > width and grid.separator == "," and width in lengths)
        if spills or (1 < len(row) < width and grid.separator.isspace() and grid.separator != "\t"):
            cause = _(
                "it has {count} cells, but the header has {width}; a number such as 1,25 needs quotation marks",
                count=len(row),
                width=width,
            )
            log.refuse(cause, number)
        elif len(row) <= last_used:
            short.append(number)
    log.note_rows("short-rows", _("fewer cells than the header, so the last were taken as empty"), short)
