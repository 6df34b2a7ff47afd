"""The raw-readings worksheet, turned into the cells of its record, which then gives a budget for each point."""

from collections.abc import Callable
from decimal import Decimal

from comparison.errors import InputError
from comparison.intake.cells.numbers import looks_numeric, parse_number
from comparison.intake.form import labels
from comparison.intake.form.worksheet import FormWorksheet, Line
from comparison.language import Message, translator
from comparison.protocol import Point, Protocol
from comparison.protocol.records import RECORDS, records_for
from comparison.protocol.records.cells import Cells, Data, Fields
from comparison.protocol.records.description import Field, RawRecord, Table
from comparison.quantities.units import compatible, convert
from comparison.weighing.budgets import parse_budget

_ = translator("intake")

Budgets = dict[str, Data]


class WorksheetCells(Cells):
    missing = _("the cell is empty")

    def __init__(self, fields: Fields, unit: str | None, decimal: str | None) -> None:
        super().__init__(fields, unit)
        self.decimal = decimal

    def parse(self, name: str, unit: str, *, uncertainty: bool) -> Decimal:
        return parse_number(self.fields[name], unit, decimal=self.decimal, uncertainty=uncertainty)


def read_readings(worksheet: FormWorksheet, protocol: Protocol, match: Callable[[str], Point]) -> Budgets:
    before = worksheet.log.count
    record = _record_on(worksheet, protocol)
    settings, tests = _sections(worksheet, record)
    if not any(tests.values()) or worksheet.log.count > before:
        return {}
    first = next(line for lines in tests.values() for line in lines)
    if not (unit := settings["unit"].name("unit") if "unit" in settings else None):
        first.refuse(_("the sheet's unit is missing"))
        return {}
    naming = _Naming(record, unit, first, match)
    naming.add_settings(settings)
    for table in record.tables:
        naming.add_table(table, tests[table.name])
    cells, budgets = WorksheetCells(naming.fields, unit, worksheet.decimal), {}
    for entry in record.read(cells, lambda _entry, _unit: {}):
        try:
            parse_budget(entry.budget)
            budgets[entry.point] = entry.budget
        except InputError as error:
            entry.refuse(cells, error)
    for name, message in cells.errors.items():
        naming.refuse(name, message)
    return {} if worksheet.log.count > before else budgets


def _record_on(worksheet: FormWorksheet, protocol: Protocol) -> RawRecord:
    """The kind of record that the worksheet's headings name, since the protocol may have changed after it was made."""
    records = [*records_for(protocol), *(kind(protocol) for kind in RECORDS.values())]
    records = [record for record in records if record.tables]
    for record in records:
        titles = {table.name: table.title for table in record.tables}
        if any(labels.key_of(row[0], titles) for _number, row in worksheet.rows()):
            return record
    return records[0]


def _sections(worksheet: FormWorksheet, record: RawRecord) -> tuple[dict[str, Line], dict[str, list[Line]]]:
    """The settings, and each test's rows that hold a reading."""
    tables = {table.name: table for table in record.tables}
    titles = {table.name: table.title for table in record.tables}
    columns = {column.key: column.heading for table in record.tables for column in table.columns}
    if load := next((table.load for table in record.tables if table.load), None):
        columns["load"] = load.heading
    known = {"unit": labels.WORKSHEET_UNIT} | {field.key: field.heading for field in record.fields}
    settings: dict[str, Line] = {}
    tests: dict[str, list[Line]] = {name: [] for name in tables}
    test, headings, unknown = None, {}, []
    for number, row in worksheet.rows():
        named = labels.key_of(row[0], titles)
        if named and not any(map(looks_numeric, row[1:])):
            test, headings = named, worksheet.headings(number, columns, 1)
        elif test:
            if (line := worksheet.line(number, headings, columns)).cells.keys() & tables[test].observed:
                tests[test].append(line)
        elif key := labels.key_of(row[0], known):
            settings[key] = worksheet.line(number, {1: key}, known)
        elif any(map(looks_numeric, row[1:])):
            worksheet.log.refuse(_("the heading above this row is missing"), number, sheet=worksheet.grid.name)
        elif any(map(str.strip, row[1:])):
            unknown.append(number)
    worksheet.pass_over(unknown, label_lost=settings.keys() != known.keys())
    return settings, tests


class _Naming:
    """Gives the worksheet's cells the names that the record knows. `lines` has the line that each name came from."""

    def __init__(self, record: RawRecord, unit: str, first: Line, match: Callable[[str], Point]) -> None:
        self.record, self.unit, self.first, self.match = record, unit, first, match
        self.fields: Fields = {}
        self.lines: dict[str, Line] = {}
        self.prefix = ""
        if not record.shared:
            self.prefix = "results.0."
            self.fields["results.0.point"] = record.protocol.points[0].name

    def refuse(self, name: str, message: Message) -> None:
        row, _dot, key = name.rpartition(".")
        (self.lines.get(name) or self.lines.get(row) or self.first).refuse(message, key or name)

    def add_settings(self, settings: dict[str, Line]) -> None:
        self.lines["unit"] = settings["unit"]
        for field in self.record.fields:
            if line := settings.get(field.key):
                self._add_cell(self.prefix + field.key, line, field)

    def add_table(self, table: Table, lines: list[Line]) -> None:
        rows = self._rows(table, lines)
        for row, line in rows.items():
            self.lines.setdefault(self.prefix + table.name, line)
            for column in table.columns:
                self._add_cell(f"{row}.{column.key}", line, column)
        if rows and table.load and table.shape != "points":
            self._add_load(table.load, list(rows.values()))

    def _add_cell(self, name: str, line: Line, field: Field) -> None:
        self.lines[name] = line
        if text := line.name(field.key) if field.holds == "text" else line.cells.get(field.key):
            self.fields[name] = text

    def _rows(self, table: Table, lines: list[Line]) -> dict[str, Line]:
        """The lines by the names of their rows, as far as they have the table's shape."""
        name = self.prefix + table.name
        if table.shape == "points":
            return self._rows_at_points(table, lines)
        if table.shape == "single":
            for line in lines[1:]:
                line.refuse(table.fault)
            return {name: lines[0]} if lines else {}
        if table.shape == "centred" and lines:
            is_centre = labels.is_spelling(lines[0].label, table.rows[0].label)
            if not is_centre or len(lines) < 2:
                lines[0].refuse(table.fault)
                return {}
        return {f"{name}.{index}": line for index, line in enumerate(lines)}

    def _rows_at_points(self, table: Table, lines: list[Line]) -> dict[str, Line]:
        if not lines:
            self.first.refuse(table.fault)
        rows: dict[str, Line] = {}
        seen = set()
        for line in lines:
            with line.catching():
                point = self.match(line.label)
                if point.name in seen:
                    raise InputError(_("the point “{name}” is given twice", name=point.name))
                seen.add(point.name)
                self._check_load(line, point)
                row = f"{table.name}.{len(rows)}"
                rows[row] = line
                self.fields[f"{row}.point"] = point.name
        return rows

    def _check_load(self, line: Line, point: Point) -> None:
        load = line.number("load", self.unit)
        known = load and point.load is not None and compatible(point.unit, self.unit)
        if known and convert(Decimal(str(load)), self.unit, point.unit) != point.load:
            line.refuse(_("the protocol's load here is {load} {unit}", load=point.load, unit=point.unit), "load")

    def _add_load(self, field: Field, lines: list[Line]) -> None:
        loads = [(line, Decimal(load)) for line in lines if (load := line.number("load", self.unit))]
        if other := next((line for line, load in loads if load != loads[0][1]), None):
            other.refuse(_("all readings of one test are at the same load"), "load")
        name, line = self.prefix + field.key, loads[0][0] if loads else lines[0]
        self.lines[name] = line
        self.fields[name] = line.cells.get("load", field.if_empty)
