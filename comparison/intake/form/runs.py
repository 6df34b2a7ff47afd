"""The raw readings of a protocol's record sheet in a workbook: their headings, and how they are read back."""

from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from comparison.errors import InputError, within
from comparison.intake.cells.numbers import parse_number
from comparison.intake.cells.words import brief, is_nothing, tidy
from comparison.intake.form import labels
from comparison.intake.form.readings import Budgets, WorksheetCells
from comparison.intake.form.worksheet import FormWorksheet
from comparison.intake.tables.header import column_name
from comparison.language import LANGUAGES, Message, say, translator
from comparison.protocol import Point
from comparison.protocol.records.cells import Fields
from comparison.protocol.records.sheet import RUN, SheetRecord, Slot
from comparison.quantities.decimals import plain
from comparison.quantities.validation import validate
from comparison.sheets.budget import SheetBudget
from comparison.sheets.fields import MAX_RUNS
from comparison.sheets.runs import fill

_ = translator("intake")


class Column(NamedTuple):
    """An input's cell. It has a `run` where the runs lie across the row."""

    slot: Slot
    run: int | None = None

    def heading(self, language: str) -> str:
        each = self.slot.input
        number = self.slot.position if each.count else self.run
        heading = f"{say(each.name, language)} {each.symbol}" + ("" if number is None else f" ({number + 1})")
        return heading if each.unit == "1" else f"{heading} / {each.unit}"


def run_columns(record: SheetRecord, runs: int) -> list[Column]:
    if record.runs_across:
        return [Column(slot, run) for slot in record.slots("run") for run in range(runs)]
    return [Column(slot) for slot in record.slots("run")]


def _by_heading(columns: list[Column]) -> dict[str, Column]:
    """Case counts, since t and T may both be symbols."""
    return {tidy(column.heading(language)): column for column in columns for language in LANGUAGES}


def read_runs(worksheet: FormWorksheet, record: SheetRecord, match: Callable[[str], Point]) -> Budgets:
    before, reader = worksheet.log.count, _Reader(worksheet, record, match)
    reader.read()
    if worksheet.log.count > before:
        return {}
    cells, budgets = WorksheetCells(reader.fields, None, worksheet.decimal), {}
    for entry in record.read(cells, lambda _entry, _unit: {}):
        try:
            budget = validate(SheetBudget, entry.budget)
            values = record.plan.impose(budget, record.protocol.point(entry.point).for_sheet).values
            with within("values"):
                fill(record.plan.definition, values)
            budgets[entry.point] = entry.budget
        except InputError as error:
            entry.refuse(cells, error)
    for name, message in cells.errors.items():
        row, column = reader.places.get(name, (0, None))
        worksheet.log.refuse(message, row, column, worksheet.grid.name)
    return {} if worksheet.log.count > before else budgets


class _Reader:
    """Gives the worksheet's cells the names that the record knows. `places` has each one's row and column."""

    def __init__(self, worksheet: FormWorksheet, record: SheetRecord, match: Callable[[str], Point]) -> None:
        self.worksheet, self.record, self.match = worksheet, record, match
        self.fields: Fields = {}
        self.places: dict[str, tuple[int, Message]] = {}
        self.indexes = {point.name: index for index, point in enumerate(record.points)}

    def read(self) -> None:
        rows = self.worksheet.rows()
        if headings := self._read_top(rows):
            self._read_points(rows, headings)

    def _refuse(self, message: Message, row: int = 0, column: int | None = None) -> None:
        self.worksheet.log.refuse(
            message, row, None if column is None else column_name(column, ""), self.worksheet.grid.name
        )

    def _read_top(self, rows: Iterator[tuple[int, list[str]]]) -> dict[int, Column | None]:
        """Read the inputs of the whole record, down to the headings of the table of points."""
        known = _by_heading([Column(slot) for slot in self.record.slots("record")])
        for number, row in rows:
            if labels.is_spelling(row[0], labels.POINT):
                missing = [each for each in self.record.slots("record", "lab") if each.key not in self.places]
                for slot in missing:
                    self._refuse(_("the row for {symbol} is missing", symbol=slot.input.symbol))
                return self._headings(number, row)
            filled = [index for index, text in enumerate(row) if index and not is_nothing(text)]
            if column := known.get(tidy(row[0])):
                if column.slot.input.by == "pilot":
                    self._check_given(column.slot, self.record.points[0].name, 0, number, 1)
                else:
                    self._add(column.slot.key, column, number, 1)
                for index in filled[1:] if 1 in filled else filled:
                    self._refuse(_("this cell is outside the form's columns"), number, index)
            elif filled:
                self._refuse(_("“{text}” is not one of the form's headings", text=brief(row[0])), number, 0)
        self._refuse(_("the headings of the table of points are missing"))
        return {}

    def _headings(self, number: int, row: list[str]) -> dict[int, Column | None]:
        """The table's columns. Those of the point's name and of the run's number hold no input."""
        record = self.record
        known = _by_heading([*map(Column, record.slots("point")), *run_columns(record, MAX_RUNS)])
        headings: dict[int, Column | None] = {0: None}
        for index, text in enumerate(row[1:], 1):
            column = known.get(tidy(text))
            if (column and column not in headings.values()) or labels.is_spelling(text, RUN):
                headings[index] = column
            elif text.strip():
                self._refuse(_("“{text}” is not one of the form's headings", text=brief(text)), number, index)
        found = [column.slot for column in headings.values() if column]
        for slot in (*record.slots("point", "lab"), *record.slots("run", "lab")):
            if slot not in found:
                self._refuse(_("the column for {symbol} is missing", symbol=slot.input.symbol), number)
        return headings

    def _read_points(self, rows: Iterator[tuple[int, list[str]]], headings: Mapping[int, Column | None]) -> None:
        runs: dict[str, int] = {}
        for number, row in rows:
            for index, text in enumerate(row):
                if index not in headings and not is_nothing(text):
                    self._refuse(_("this cell is outside the form's columns"), number, index)
            with self.worksheet.log.catching(number, labels.POINT, self.worksheet.grid.name):
                point = self.match(row[0]).name
                if self.record.runs_across and point in runs:
                    raise InputError(_("the point “{name}” is given twice", name=point))
                runs[point] = runs.get(point, -1) + 1
                self._read_row(number, headings, point, runs[point])

    def _read_row(self, number: int, headings: Mapping[int, Column | None], point: str, run: int) -> None:
        row = f"results.{self.indexes[point]}"
        self.fields[f"{row}.point"] = point
        for index, column in headings.items():
            if column and column.slot.input.by == "pilot":
                self._check_given(column.slot, point, run, number, index)
            elif column and column.slot.input.each == "run":
                self._add(f"{row}.runs.{column.run or run}.{column.slot.key}", column, number, index)
            elif column:
                self._add(f"{row}.{column.slot.key}", column, number, index)

    def _check_given(self, slot: Slot, point: str, run: int, number: int, index: int) -> None:
        """Refuse a grey cell that was changed. The lab's readings would be worked out with the pilot's value."""
        each, text = slot.input, self.worksheet.grid.cell(number - 1, index)
        series, position = self.record.given[point][each.symbol], run if each.each == "run" else slot.position
        if is_nothing(text) or position >= len(series) or text.strip() == plain(series[position]):
            return
        with self.worksheet.log.catching(number, column_name(index, each.symbol), self.worksheet.grid.name):
            if parse_number(text, each.unit, decimal=self.worksheet.decimal) != series[position]:
                cause = _(
                    "this grey cell holds the pilot's value, {given}, and was changed to {text}: "
                    "put it back, or ask the pilot to revise the protocol",
                    given=plain(series[position]),
                    text=brief(text),
                )
                raise InputError(cause)

    def _add(self, name: str, column: Column, number: int, index: int) -> None:
        place = number, column_name(index, column.slot.input.symbol)
        self.places.setdefault(name, place)
        text = self.worksheet.grid.cell(number - 1, index)
        if is_nothing(text):
            return
        if self.fields.setdefault(name, text) != text:
            self._refuse(_("an earlier row gives {text} for this", text=brief(self.fields[name])), number, index)
        self.places[name] = place
