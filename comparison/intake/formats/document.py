"""The tables of a Word document or a web page as sheets, each with the title above it and the notes below."""

import re
from dataclasses import dataclass, field
from itertools import pairwise

from comparison.errors import InputError, TooLarge
from comparison.intake.cells.numbers import looks_numeric
from comparison.intake.formats.book import Book, Worksheet
from comparison.intake.formats.grid import Grid, check_extent
from comparison.intake.formats.rich import Look, Run, Seen, seen
from comparison.intake.limits import MAX_CHARACTERS, MAX_COLUMNS, MAX_SHEETS
from comparison.intake.tables.sections import section_of
from comparison.intake.tables.vocabulary import NOTE
from comparison.language import translator

_ = translator("intake")

_EMPTY = Seen("")
_TITLE_LINES, _NOTE_LINES = 3, 8
_CONTINUED = re.compile(r".{0,20}(?:续|continued|cont\.).{0,20}", re.IGNORECASE)
_NUMBERED = re.compile(r"[(（]?[0-9]{1,2}[.、)）]\s?[^0-9]|[①-⑳]")
# A line that gives the unit or k belongs to the table below, even if other lines come between.
_SETTING = re.compile(r"(?:计量)?单位\s?[:：]|units?\s?:|.{0,20}(?<![a-z])k\s?[=＝].{0,20}$", re.IGNORECASE)


@dataclass
class Cell:
    """A cell from `column` on. One that `continues` is the lower part of the cell above."""

    column: int
    width: int = 1
    height: int = 1
    continues: bool = False
    content: Seen = _EMPTY


@dataclass
class Table:
    above: list[str]
    below: list[str] = field(default_factory=list)
    rows: list[list[Cell]] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    has_hidden_text: bool = False


@dataclass
class _Level:
    """The document itself, or a table that is open. `lines` are its paragraphs since the `last` table within it."""

    table: Table | None = None
    lines: list[str] = field(default_factory=list)
    last: Table | None = None
    cell: Cell | None = None
    runs: list[Run] = field(default_factory=list)


class Document:
    """Takes a document's text and tables in their order. A table within another's cell is a table of its own."""

    def __init__(self) -> None:
        self._tables: list[Table] = []
        self._levels = [_Level()]
        self._paragraph: list[Run] = []
        self._cells = self._characters = 0

    @property
    def table(self) -> Table | None:
        return self._levels[-1].table

    @property
    def cell(self) -> Cell | None:
        return self._levels[-1].cell

    def add(self, text: str, look: Look) -> None:
        self._characters += len(text)
        if self._characters > MAX_CHARACTERS:
            raise TooLarge(_("the cells hold more than {limit} characters in all", limit=MAX_CHARACTERS))
        self._paragraph.append(Run(text, look))

    def end_paragraph(self) -> None:
        level, runs, self._paragraph = self._levels[-1], self._paragraph, []
        if not any(run.text.strip() for run in runs):
            return
        if level.cell:
            level.runs += [Run(" "), *runs] if level.runs else runs
        if not (line := seen(runs)).struck:
            # A caption is the only text that a table holds outside its cells.
            lines = level.table.above if level.table and not level.cell else level.lines
            lines.append(line.text.strip())

    def start_table(self) -> None:
        self.end_paragraph()
        level = self._levels[-1]
        if level.last:
            level.last.below = _notes(level.lines)
        lines = level.lines[len(level.last.below) :] if level.last else level.lines
        settings = [line for line in lines[:-_TITLE_LINES] if _SETTING.match(line)]
        level.last, level.lines = Table([*settings[-_TITLE_LINES:], *lines[-_TITLE_LINES:]]), []
        self._tables.append(level.last)
        self._levels.append(_Level(level.last))
        self._grow(0, 0)

    def start_row(self) -> None:
        self.end_cell()
        if self.table:
            self.table.rows.append([])
            self._grow(len(self.table.rows), 0)

    def start_cell(self, cell: Cell) -> None:
        self.end_cell()
        if self.table:
            if not self.table.rows:
                self.start_row()
            self.table.rows[-1].append(cell)
            self._levels[-1].cell = cell
            self._grow(0, cell.column + 1)

    def end_cell(self) -> None:
        self.end_paragraph()
        level = self._levels[-1]
        if level.cell:
            content = seen(level.runs)
            level.cell.content = content._replace(text=content.text.strip())
        level.cell, level.runs = None, []

    def end_table(self) -> None:
        if self.table:
            self.end_cell()
            self._close(self._levels.pop())

    def _close(self, level: _Level) -> None:
        if level.last:
            level.last.below = level.lines[:_NOTE_LINES]

    def _grow(self, rows: int, columns: int) -> None:
        self._cells += 1
        check_extent(rows, columns, self._cells)

    def finish(self) -> list[Grid]:
        """One sheet for each table, named by its number. The parts of one table make one sheet."""
        while self.table:
            self.end_table()
        self.end_paragraph()
        self._close(self._levels[0])
        groups: list[list[Table]] = []
        for table in self._tables:
            table.rows = _aligned(table.rows)
            if groups and _continues(groups[-1], table):
                groups[-1].append(table)
            elif any(cell.content.text for row in table.rows for cell in row):
                groups.append([table])
        if not groups:
            raise InputError(_("the document has no table: put the results in one, not in a picture or a text box"))
        if len(groups) > MAX_SHEETS:
            raise TooLarge(_("the document has more than {limit} tables", limit=MAX_SHEETS))
        book = Book()
        for number, group in enumerate(groups, 1):
            sheet, top = book.add_worksheet(str(number) if groups[1:] else ""), 0
            for table in group:
                top = _write(table, sheet, top)
            if groups[1:]:
                message = _(
                    "of the document's {count} tables, only table {number} was read", count=len(groups), number=number
                )
                sheet.grid.remark("table-chosen", message)
        return book.finish()


def _notes(lines: list[str]) -> list[str]:
    """Of the lines between two tables, those that are notes on the first."""
    notes: list[str] = []
    for line in lines[:_NOTE_LINES]:
        if not (NOTE.match(line) or (notes and _NUMBERED.match(line) and line is not lines[-1])):
            break
        notes.append(line)
    return notes


def _aligned(rows: list[list[Cell]]) -> list[list[Cell]]:
    """The rows with each cell in the column of the one above, where only a border was dragged a little."""
    for above, row in pairwise(rows):
        if len(above) == len(row) and all(map(_overlap, above, row)):
            for upper, cell in zip(above, row, strict=True):
                cell.column, cell.width = upper.column, upper.width
    return rows


def _overlap(first: Cell, second: Cell) -> bool:
    return first.column < second.column + second.width and second.column < first.column + first.width


def _continues(group: list[Table], table: Table) -> bool:
    """Whether a table goes on from those before: over the page, or under the same header for another point."""
    first, last = group[0], group[-1]
    if not table.rows or not last.rows or first.hidden_columns != table.hidden_columns:
        return False
    if [cell.column for cell in last.rows[-1]] != [cell.column for cell in table.rows[-1]]:
        return False
    same_header = [cell.content.text for cell in first.rows[0]] == [cell.content.text for cell in table.rows[0]]
    if not last.below and all(map(_CONTINUED.fullmatch, table.above)):
        # A web page may have its header in a table of its own.
        only_header = last is first and not any(_figures(row) for row in first.rows[:5])
        return same_header or (_figures(table.rows[0]) and (only_header or _figures(last.rows[-1])))
    return same_header and all(any(section_of([line], ()) for line in part.above) for part in (first, table))


def _figures(row: list[Cell]) -> bool:
    return any(looks_numeric(cell.content.text) for cell in row[1:])


def _write(table: Table, sheet: Worksheet, top: int) -> int:
    """Write a table with its lines from row `top`, and give the row after it."""
    for line in table.above:
        if not (top and _CONTINUED.fullmatch(line) and not section_of([line], ())):
            sheet.put(top, 0, line)
            top += 1
    sheet.hidden_columns |= table.hidden_columns
    sheet.grid.hidden_rows.update(top + row for row in table.hidden_rows)
    if table.has_hidden_text:
        sheet.grid.remark("not-shown", _("hidden text was not read"))
    origins: dict[int, tuple[int, Cell]] = {}
    spans: list[tuple[int, Cell]] = []
    for row, cells in enumerate(table.rows, top):
        for cell in cells:
            start, origin = origins.get(cell.column, (0, None))
            if cell.continues and origin and start + origin.height == row:
                origin.height += 1
                continue
            origins[cell.column] = row, cell
            spans.append((row, cell))
            sheet.put_seen(row, cell.column, cell.content)
    top += len(table.rows)
    for row, cell in spans:
        if cell.height * cell.width > 1:
            right = min(cell.column + cell.width, MAX_COLUMNS) - 1
            sheet.merged.append((row, cell.column, min(row + cell.height, top) - 1, right))
    for line in table.below:
        # The mark tells a note from a lab that has no results.
        sheet.put(top, 0, line if NOTE.match(line) else f"* {line}")
        top += 1
    return top
