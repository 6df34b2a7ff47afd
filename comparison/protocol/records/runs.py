"""A record of runs at each point, whose fields and tables are named as the keys of its budget are."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from pydantic import TypeAdapter

from comparison.errors import InputError, within
from comparison.language import translator
from comparison.protocol.definition import Point
from comparison.protocol.records import parts
from comparison.protocol.records.cells import Cells, Data, Entry, Fields, places_of, spell, table_of
from comparison.protocol.records.description import Field, Further, RawRecord, Table
from comparison.protocol.records.parts import Part
from comparison.protocol.submission import Result
from comparison.protocol.unfolding import Unfolding
from comparison.quantities.validation import Name, validate

_ = translator("intake")

_UNIT: TypeAdapter[str] = TypeAdapter(Name)


class RunsRecord(RawRecord):
    """A kind that derives from this declares its fields and tables, and needs no code to read or spell them."""

    def computed(self, run: Data) -> dict[str, Decimal]:
        """The computed columns of a run whose cells are all filled."""
        return {}

    def read(self, cells: Cells, further: Further) -> Iterator[Entry]:
        for row in cells.rows("results"):
            has_runs = any(cells.filled_rows(f"{row}.{table.name}", *table.observed) for table in self.tables)
            if not (has_runs or cells.filled(row, "value", "U")):
                continue
            point, faults = self.protocol.point(cells[f"{row}.point"]), cells.faults
            unit = cells.unit or self.unit_at(point)
            entry = Entry(row, point.name, places=places_of(row, (), "value", "U", "k", *_keys(self.fields)))
            entry.places["unit",] = "unit"
            entry.budget = {"kind": self.kind, "unit": unit}
            for table in self.tables:
                entry.budget[table.name] = self._read_table(cells, entry, table, unit)
            entry.budget |= _numbers(cells, row, self.fields, unit) | further(entry, unit)
            if cells.faults == faults:
                yield entry

    def _read_table(self, cells: Cells, entry: Entry, table: Table, unit: str) -> list[Data]:
        name, keys = f"{entry.row}.{table.name}", _keys(table.columns)
        rows = cells.filled_rows(name, *table.observed)
        if len(rows) < 2:
            cells.refuse(name, table.fault)
        runs = []
        for index, row in enumerate(rows):
            # A fault of the whole run stands beside its last cell.
            entry.places |= places_of(row, (table.name, index), *reversed(keys))
            run = _numbers(cells, row, table.columns, unit)
            if all(run.values()):
                try:
                    with within(table.name, index):
                        cells.computed |= {f"{row}.{key}": figure for key, figure in self.computed(run).items()}
                except InputError as error:
                    entry.refuse(cells, error)
            runs.append(run)
        return runs

    @property
    def unfolding(self) -> Unfolding:
        keys = [*(table.name for table in self.tables), *_keys(self.fields)]

        def result_at(point: Point, shared: Data, own: Data) -> Data:
            with within("unit"):
                unit = validate(_UNIT, shared.get("unit", self.unit_at(point)))
            budget = {"kind": self.kind, "unit": unit} | {key: own[key] for key in keys if key in own}
            return {"unit": unit, "budget": budget}

        return Unfolding(self.protocol, ["unit"], keys, result_at)

    def shared_parts(self) -> dict[str, Part]:
        return {"unit": parts.text(_("Unit"))}

    def row_parts(self, point: Point) -> dict[str, Part]:
        def parts_of(fields: Sequence[Field]) -> dict[str, Part]:
            return {field.key: field.part(self.unit_at(point), field.example) for field in fields}

        tables = {}
        for table in self.tables:
            run = parts.group(table.row_title, parts_of(table.columns))
            tables[table.name] = parts.series(table.title, run, [run.example] * len(table.rows), least=2)
        return tables | parts_of(self.fields)

    def blank_row(self, point: Point) -> Fields:
        return {name: text for table in self.tables for name, text in table.blank().items()}

    def spell_row(self, result: Result) -> Fields:
        fields = _spelt(result.budget, self.fields)
        for table in self.tables:
            fields |= table_of(table.name, [_spelt(run, table.columns) for run in getattr(result.budget, table.name)])
        return fields


def _keys(fields: Sequence[Field]) -> list[str]:
    return [field.key for field in fields]


def _numbers(cells: Cells, row: str, fields: Sequence[Field], unit: str) -> Data:
    return {
        each.key: cells.number(f"{row}.{each.key}", each.unit or unit, required=True, uncertainty=each.holds == "size")
        for each in fields
    }


def _spelt(part: object, fields: Sequence[Field]) -> Fields:
    return {field.key: spell(getattr(part, field.key)) for field in fields}
