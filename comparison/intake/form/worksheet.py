"""A worksheet of a filled form, read by its headings so that rows may be added."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass

from comparison.intake.cells.numbers import parse_number
from comparison.intake.cells.words import brief, is_nothing, read_name
from comparison.intake.form.labels import key_of
from comparison.intake.formats.grid import Grid
from comparison.intake.log import Log
from comparison.intake.tables.header import column_name
from comparison.language import Message, translator
from comparison.quantities.decimals import plain

_ = translator("intake")


@dataclass(frozen=True)
class Line:
    """One row under its headings. `cells` holds only those that are filled."""

    worksheet: "FormWorksheet"
    row: int
    label: str
    cells: dict[str, str]
    columns: Mapping[str, Message]

    def catching(self, key: object = None) -> AbstractContextManager[None]:
        return self.worksheet.log.catching(self.row, self.columns.get(str(key)), self.worksheet.grid.name)

    def refuse(self, cause: Message, key: object = None) -> None:
        self.worksheet.log.refuse(cause, self.row, self.columns.get(str(key)), self.worksheet.grid.name)

    def number(self, key: str, unit: str = "", *, uncertainty: bool = False) -> str | None:
        if key in self.cells:
            with self.catching(key):
                return plain(
                    parse_number(self.cells[key], unit, decimal=self.worksheet.decimal, uncertainty=uncertainty)
                )
        return None

    def name(self, key: str) -> str | None:
        with self.catching(key):
            return read_name(self.cells.get(key, ""), 2000) or None
        return None


@dataclass(frozen=True)
class FormWorksheet:
    grid: Grid
    decimal: str | None
    log: Log

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """The rows that are not empty, numbered from 1."""
        for number, row in enumerate(self.grid.rows, 1):
            if any(map(str.strip, row)) and not self.log.full:
                yield number, row

    def headings(self, number: int, labels: Mapping[str, Message], first: int) -> dict[int, str]:
        """A heading that was changed may have changed its column's meaning, so it is refused."""
        found: dict[int, str] = {}
        for index, text in enumerate(self.grid.rows[number - 1][first:], first):
            if (key := key_of(text, labels)) and key not in found.values():
                found[index] = key
            elif text.strip():
                cause = _("“{text}” is not one of the form's headings", text=brief(text))
                self.log.refuse(cause, number, column_name(index, ""), self.grid.name)
        return found

    def pass_over(self, numbers: Iterable[int], *, label_lost: bool) -> None:
        """Tell of entries beside unknown labels. A lab may add its own, but one that replaces the form's is refused."""
        for number in numbers:
            cause = _("“{text}” is not one of the form's headings", text=brief(self.grid.cell(number - 1, 0)))
            if label_lost:
                self.log.refuse(cause, number, column_name(0, ""), self.grid.name)
            else:
                self.log.note("row-unread", _("{cause}, so its row was not read", cause=cause))

    def line(self, number: int, headings: Mapping[int, str], labels: Mapping[str, Message]) -> Line:
        cells = {index: cell for index, cell in enumerate(self.grid.rows[number - 1]) if not is_nothing(cell)}
        columns = {key: column_name(index, labels[key]) for index, key in headings.items()}
        line = Line(self, number, cells.get(0, ""), {headings[i]: cells[i] for i in cells if i in headings}, columns)
        if cells.keys() - headings.keys() - {0}:
            cause = _("{sheet}: cells outside the form's columns were not read", sheet=brief(self.grid.name))
            self.log.note("columns-unread", cause)
        return line
