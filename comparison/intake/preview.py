"""A table's rows with what each row and column was read as, so that a person can settle them."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

from comparison.errors import InputError
from comparison.intake.cells.words import brief, squeezed
from comparison.intake.formats import nist
from comparison.intake.formats.grid import Grid, letter
from comparison.intake.options import ReadOptions
from comparison.intake.shapes import ColumnRecord, RowRecord, Understood
from comparison.intake.table import open_into
from comparison.intake.tables.header import find_header
from comparison.intake.tables.reading import Reading

ROWS_SHOWN = 100
COLUMNS_SHOWN = 200


@dataclass(frozen=True)
class PreviewColumn:
    """A column, the `role` that the reader gave it, and the one that a person has `chosen`.

    `key` names this column, and no other, to the reader. It is None if nothing does. A row's label has no `letter`.
    """

    letter: str
    key: str | None
    header: str
    role: str | None = None
    chosen: str | None = None
    unit: str | None = None
    asked: bool = False


@dataclass(frozen=True)
class PreviewRow:
    """A row, numbered as in a spreadsheet. It has no `key` where an earlier row with its label stands for it."""

    number: int
    cells: Sequence[str]
    key: str | None = None
    role: str | None = None
    chosen: str | None = None


@dataclass(frozen=True)
class Preview:
    """`sheets` are all that a workbook shows."""

    columns: Sequence[PreviewColumn] = ()
    rows: Sequence[PreviewRow] = ()
    has_more: bool = False
    sheets: Sequence[str] = ()

    @property
    def headers(self) -> list[str]:
        return [column.header for column in self.columns if column.letter]


def first_rows(
    grid: Grid, top: int, records: Iterable[RowRecord] = (), chosen: Mapping[str, str] = {}, usual: str | None = None
) -> tuple[list[PreviewRow], bool]:
    """The first filled rows from `top` down and the first with `records`, and whether any are left out.

    A row with no record has the `usual` role. With none of that either, rows have no roles to choose.
    """
    filled = (index + 1 for index in range(top, len(grid.rows)) if any(map(str.strip, grid.rows[index])))
    first, known = list(islice(filled, ROWS_SHOWN + 1)), {record["row"]: record for record in records}
    telling = sorted(known, key=lambda number: known[number]["role"] is not None and known[number]["key"] not in chosen)
    rows, keys = [], set()
    for number in sorted({*first[:ROWS_SHOWN], *telling[:ROWS_SHOWN]}):
        record = known.get(number, RowRecord(row=number, key=str(number), role=usual))
        cells, key = [brief(cell) for cell in grid.rows[number - 1][:COLUMNS_SHOWN]], record["key"]
        own = key if usual and key not in keys else None
        rows.append(PreviewRow(number, cells, own, record["role"], chosen.get(key)))
        keys.add(key)
    return rows, len(first) > ROWS_SHOWN


def preview_table(content: bytes | str, options: ReadOptions, understood: Understood) -> Preview:
    """The preview of a table, also of one that was refused. Any other kind of file has no columns to settle."""
    if understood["format"] in ("dcc", "form", "ncb"):
        return Preview()
    try:
        sheets = open_into(Reading(), content, options).sheets
    except InputError:
        return Preview()
    names = [sheet.name for sheet in sheets if sheet.name and not sheet.hidden]
    grid = _sheet_read(sheets, understood["sheet"] or options.sheet)
    if grid is None:
        return Preview(sheets=names)
    header = find_header(grid, options.columns)
    rows, has_more = first_rows(grid, header.body if header else 0, understood["rows"], options.rows, "result")
    headers = [column.text for column in header.columns[:COLUMNS_SHOWN]] if header else []
    headers += [""] * (max((len(row.cells) for row in rows), default=0) - len(headers))
    records = understood["columns"] if header else _of_bare_lines(grid, understood["columns"])
    return Preview(_columns(headers, records, options.columns), rows, has_more, names)


def _sheet_read(sheets: Sequence[Grid], name: str | None) -> Grid | None:
    """The sheet of that name or, where the reader came to none, the only one that is filled."""
    named = [sheet for sheet in sheets if sheet.name == name]
    found = named or [sheet for sheet in sheets if not sheet.hidden and any(map(any, sheet.rows))]
    return found[0] if len(found) == 1 else None


def _of_bare_lines(grid: Grid, records: list[ColumnRecord]) -> list[ColumnRecord]:
    """The columns of lines with no header. Where these name no lab, the reader has put a column before them."""
    bare = nist.read_bare(grid)
    if bare is None or any(row[0] for row in bare.rows if row):
        return records
    return [{**record, "column": letter(index)} for index, record in enumerate(records[1:])]


def _key(index: int, headers: Sequence[str]) -> str | None:
    """The column's letter, unless that is another column's header, as E or U may be: then its own header."""
    spelt = [squeezed(header) for header in headers]
    if letter(index) not in spelt[:index] + spelt[index + 1 :]:
        return letter(index)
    return headers[index] if spelt[index] and spelt.count(spelt[index]) == 1 else None


def _columns(headers: Sequence[str], records: list[ColumnRecord], chosen: Mapping[str, str]) -> list[PreviewColumn]:
    # A folded column has a record for each of its quantities, and the first that was read stands for it.
    read = {record["column"]: record for record in reversed(records) if record["role"]}
    asked = {record["column"] for record in records if "choices" in record}
    columns = []
    for index, header in enumerate(headers):
        key, record = _key(index, headers), read.get(letter(index))
        role, unit = (record["role"], record["unit"]) if record else (None, None)
        choice = chosen.get(key or "")
        columns.append(PreviewColumn(letter(index), key, brief(header), role, choice, unit, letter(index) in asked))
    # Where quantities run down, the reader asks about a row by its label. A choice stays in sight, to be undone.
    shown = {name for column in columns for name in (column.letter, column.key)}
    labels = [record["column"] for record in records if not re.fullmatch("[A-Z]{1,3}", record["column"])]
    others = [name for name in dict.fromkeys([*labels, *chosen]) if name not in shown]
    return columns + [PreviewColumn("", name, name, chosen=chosen.get(name)) for name in others]
