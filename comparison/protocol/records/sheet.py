"""The record of any instrument, as the protocol's sheet defines it.

| The lab's input | Its cell |
|---|---|
| of the record | `values.span`, or `values.rep.0` in a series |
| of a point | `results.0.values.t` |
| of a run | `results.0.runs.2.values.p` |
"""

import hashlib
import json
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from functools import cached_property, partial
from typing import Any, NamedTuple

from pydantic import TypeAdapter

from comparison.errors import InputError, Problem, within
from comparison.language import translator
from comparison.protocol.definition import Point
from comparison.protocol.records import parts
from comparison.protocol.records.cells import Cells, Data, Entry, Fields, within_row
from comparison.protocol.records.description import Field, Further, Printed, RawRecord, Table
from comparison.protocol.records.parts import Part
from comparison.protocol.submission import Result
from comparison.protocol.unfolding import Unfolding
from comparison.quantities.decimals import EXACT, plain
from comparison.quantities.rounding import significant
from comparison.quantities.validation import validate
from comparison.sheets.budget import SheetBudget
from comparison.sheets.definition import SheetInput
from comparison.sheets.fields import MAX_RUNS, Value, Values
from comparison.sheets.illustration import Illustration
from comparison.sheets.model import work_out
from comparison.sheets.plan import SheetPlan
from comparison.uncertainty.components import as_typed, mean
from comparison.uncertainty.shapes import BudgetRecord

_ = translator("intake")

RUN = _("Run no.")
_USUAL_RUNS = 3
# Of a run's result, until there is a U to round it by.
_DIGITS_SHOWN = 7

_VALUES: TypeAdapter[dict[str, Value]] = TypeAdapter(Values)

Numbers = dict[str, list[Decimal]]


class Slot(NamedTuple):
    """The cell of an input, or of the reading at `position` in its series."""

    input: SheetInput
    position: int = 0

    @property
    def key(self) -> str:
        return f"values.{self.input.symbol}" + (f".{self.position}" if self.input.count else "")


def slots_of(each: SheetInput) -> list[Slot]:
    return [Slot(each, position) for position in range(each.count or 1)]


class SheetRecord(RawRecord):
    name = "sheet"
    kind = "sheet"
    shared = True
    component = "SheetComponent"
    widths = ()

    @cached_property
    def points(self) -> list[Point]:
        return self.protocol.points if self.protocol.sheet else []

    @property
    def tables(self) -> Sequence[Table]:
        """None: it is laid out from its inputs."""
        return ()

    @property
    def plan(self) -> SheetPlan:
        assert self.protocol.sheet, "a protocol without a sheet has no points in this record"
        return self.protocol.sheet

    def unit_at(self, point: Point) -> str:
        return self.plan.unit_at(point.for_sheet)

    def inputs(self, each: str, by: str | None = None) -> list[SheetInput]:
        return [x for x in self.plan.definition.inputs if x.each == each and by in (None, x.by)]

    def slots(self, each: str, by: str | None = None) -> list[Slot]:
        return [slot for x in self.inputs(each, by) for slot in slots_of(x)]

    @cached_property
    def given(self) -> dict[str, Numbers]:
        """The pilot's values, by point."""
        return {point.name: self.plan.values_at(point.for_sheet) for point in self.points}

    @cached_property
    def fingerprint(self) -> str:
        """A digest of all that gives a form's cells their meaning: the inputs, and the pilot's values at each point."""
        inputs = [[x.symbol, x.name, x.unit, x.by, x.each, x.count] for x in self.plan.definition.inputs]
        given = {
            point: {symbol: [plain(number.normalize(EXACT)) for number in series] for symbol, series in numbers.items()}
            for point, numbers in self.given.items()
        }
        return "sheet-" + hashlib.sha256(json.dumps([inputs, given], sort_keys=True).encode()).hexdigest()[:16]

    @cached_property
    def runs_across(self) -> bool:
        """Whether a point takes one row. A run of several inputs has a row to itself."""
        return [x.by for x in self.inputs("run")] in ([], ["lab"])

    def set_runs(self, point: Point) -> int:
        """How many runs the pilot gives values for; 0 if their number is up to the lab."""
        return max((len(self.given[point.name][x.symbol]) for x in self.inputs("run", "pilot")), default=0)

    def runs_at(self, point: Point, typed: int = 0) -> int:
        """How many runs a form has room for, where `typed` are in use."""
        if not self.inputs("run"):
            return 0
        return self.set_runs(point) or min(max(typed, self.plan.definition.runs or _USUAL_RUNS), MAX_RUNS)

    def runs_typed(self, cells: Cells) -> int:
        runs = (run for row in cells.rows("results") for run in cells.rows(f"{row}.runs"))
        return max((_number_of(run) + 1 for run in runs), default=0)

    def read(self, cells: Cells, further: Further) -> Iterator[Entry]:
        rows = [row for row in cells.rows("results") if self._is_used(cells, row)]
        faults = cells.faults
        common = _numbers(cells, "", self.inputs("record", "lab"), required=bool(rows))
        is_sound = cells.faults == faults
        for row in rows:
            point, faults = self.protocol.point(cells[f"{row}.point"]), cells.faults
            runs = self._runs(cells, row, point)
            entry = Entry(row, point.name)
            self._place(entry, runs)
            numbers = common | _numbers(cells, f"{row}.", self.inputs("point", "lab"))
            numbers |= self._read_runs(cells, runs, self.given[point.name] | numbers)
            values = {symbol: self._value(symbol, series) for symbol, series in numbers.items()}
            entry.budget = {"kind": self.kind, "unit": self.unit_at(point), "values": values}
            entry.budget |= self._in_first_unit(further(entry, point.unit), point)
            if is_sound and cells.faults == faults:
                yield entry

    def _keys(self, each: str) -> list[str]:
        return [slot.key for slot in self.slots(each, "lab")]

    def _is_used(self, cells: Cells, row: str) -> bool:
        of_point, of_run = self._keys("point"), self._keys("run")
        if not (of_point or of_run):
            return any(cells[key] for key in self._keys("record"))
        return cells.filled(row, "value", "U", *of_point) or bool(cells.filled_rows(f"{row}.runs", *of_run))

    def _runs(self, cells: Cells, row: str, point: Point) -> list[str]:
        """The runs that must be whole: those that the pilot set, else those that were begun, else the first."""
        begun = cells.filled_rows(f"{row}.runs", *self._keys("run"))
        if count := self.set_runs(point):
            for run in begun:
                if _number_of(run) >= count:
                    cells.refuse(run, _("the protocol has no such run"))
            return [f"{row}.runs.{number}" for number in range(count)]
        return begun or ([f"{row}.runs.0"] if self.inputs("run") else [])

    def _place(self, entry: Entry, runs: Sequence[str]) -> None:
        """Tell the entry its cells. A fault of the whole stands beside the first reading."""
        row = entry.row
        starts = {"run": [f"{run}." for run in runs], "point": [f"{row}."], "record": [""]}
        for each, prefixes in starts.items():
            for x in self.inputs(each, "lab"):
                names = [prefix + slot.key for prefix in prefixes for slot in slots_of(x)]
                entry.places.setdefault((), names[0])
                entry.places["values", x.symbol] = names[0]
                entry.places |= {("values", x.symbol, index): name for index, name in enumerate(names)}
        entry.places.setdefault((), f"{row}.value")
        entry.places |= {(key,): f"{row}.{key}" for key in ("value", "U", "k")}
        entry.places |= {("runs", index): run for index, run in enumerate(runs)}

    def _read_runs(self, cells: Cells, runs: Sequence[str], known: Numbers) -> Numbers:
        """The lab's inputs of each run. A run's result is shown as soon as the model has all that it needs."""
        sheet, of_lab = self.plan.definition, self.inputs("run", "lab")
        needed = {symbol for line in sheet.lines for symbol in line.whole.symbols}
        means = {symbol: mean(series) if len(series) > 1 else series[0] for symbol, series in known.items()}
        numbers: Numbers = {x.symbol: [] for x in of_lab}
        for run in runs:
            own = {symbol: number for symbol, (number,) in _numbers(cells, f"{run}.", of_lab).items()}
            for symbol, number in own.items():
                numbers[symbol].append(number)
            inputs = means | own | {x.symbol: known[x.symbol][_number_of(run)] for x in self.inputs("run", "pilot")}
            if needed <= inputs.keys():
                with cells.reading(f"{run}.{Slot(of_lab[-1]).key}" if of_lab else "results"):
                    place = _("in run {run}", run=_number_of(run) + 1)
                    cells.computed[f"{run}.result"] = _brief(work_out(sheet.lines, inputs, place)[sheet.lines[-1].name])
        return numbers

    def _value(self, symbol: str, series: Sequence[Decimal]) -> str | list[str]:
        each = self.plan.definition.input(symbol)
        return [*map(plain, series)] if each.count or each.each == "run" else plain(series[0])

    def _in_first_unit(self, further: Data, point: Point) -> Data:
        """The components of all points are typed in the first one's unit, which another point must be told."""
        unit, components = self.unit_at(self.points[0]), further.get("components")
        if unit == self.unit_at(point) or not isinstance(components, list):
            return further
        return further | {"components": [{"unit": unit} | component for component in components]}

    @property
    def unfolding(self) -> Unfolding:
        """Both the record and each point have `values`."""
        once = [("values", each.symbol) for each in self.inputs("record")]
        read_shared, read_own = (partial(self._read_part, of_record=each) for each in (True, False))
        return Unfolding(self.protocol, ["values"], ["values"], self._result_at, read_shared, read_own, once)

    def _read_part(self, part: Data, *, of_record: bool) -> Data:
        """An input in the wrong place is refused, so no point can contradict the record."""
        sheet = self.plan.definition
        with within("values"):
            values = validate(_VALUES, part.get("values", {}))
            for symbol in values:
                if symbol not in sheet.by_symbol:
                    known = [each.symbol for each in sheet.inputs if each.by == "lab"]
                    message = _("is no input of the sheet, which asks for {known}", known=known)
                    raise InputError(message, symbol, code="unknown-field")
                if (sheet.input(symbol).each == "record") != of_record:
                    message = _("belongs in each point's values") if of_record else _("belongs in the record's values")
                    raise InputError(message, symbol, code="unknown-field")
        return part | {"values": values}

    def _result_at(self, point: Point, shared: dict[str, Any], own: dict[str, Any]) -> Data:
        values = shared["values"] | own["values"]
        if missing := [x.symbol for x in self.plan.definition.inputs if x.by == "lab" and x.symbol not in values]:
            raise InputError(Problem(_("is required"), ("values", symbol), "missing") for symbol in missing)
        budget: Data = {"kind": self.kind, "unit": self.unit_at(point), "values": values}
        components = shared.get("components")
        if isinstance(components, list) and all(isinstance(each, dict) for each in components):
            budget |= self._in_first_unit({"components": components}, point)
        return {"unit": point.unit, "budget": budget}

    @cached_property
    def _illustration(self) -> Illustration:
        return Illustration(self.plan, self.points[0].for_sheet, self.protocol.sign)

    def _values_part(self, point: Point, *kinds: str) -> dict[str, Part]:
        """The lab's inputs of these kinds, with their made-up figures at a point."""
        figures = self._illustration.values_at(point.for_sheet, self.runs_at(point))
        inputs = {}
        for each in (x for kind in kinds for x in self.inputs(kind, "lab")):
            examples = [plain(figure) for figure in figures[each.symbol]]
            inputs[each.symbol] = one = parts.number(each.name, each.unit, examples[0])
            if each.count or each.each == "run":
                exactly = each.count or self.set_runs(point)
                least = exactly or (2 if self.plan.definition.repeatability else 1)
                inputs[each.symbol] = parts.series(each.name, one, examples, least, exactly or MAX_RUNS)
        return {"values": parts.group(None, inputs)}

    def shared_parts(self) -> dict[str, Part]:
        return self._values_part(self.points[0], "record")

    def row_parts(self, point: Point) -> dict[str, Part]:
        return self._values_part(point, "point", "run")

    def stated_unit(self, point: Point) -> str:
        return point.unit

    def blank_row(self, point: Point) -> Fields:
        return {}

    def shared_cells(self, values: Mapping[str, Value]) -> Fields:
        return _spelt(self.slots("record", "lab"), values)

    def row_cells(self, values: Mapping[str, Value]) -> Fields:
        fields = _spelt(self.slots("point", "lab"), values)
        for slot in self.slots("run", "lab"):
            for run, text in enumerate(_texts(values, slot.input)):
                fields |= within_row(f"runs.{run}", {slot.key: text})
        return fields

    def spell_shared(self, results: Sequence[Result]) -> Fields:
        return self.shared_cells(budget.values) if isinstance(budget := results[0].budget, SheetBudget) else {}

    def spell_row(self, result: Result) -> Fields:
        return self.row_cells(result.budget.values) if isinstance(result.budget, SheetBudget) else {}

    @staticmethod
    def printed(budget: BudgetRecord) -> Printed:
        sheet = budget["sheet"]
        of_runs = [x for x in sheet["inputs"] if x["each"] == "run"]
        heads = [*((x["symbol"], x["unit"]) for x in of_runs), (sheet["symbol"], budget["unit"])]
        columns = [Field(symbol, _("{symbol}", symbol=symbol), unit=unit) for symbol, unit in heads]
        return Printed(RUN, columns, list(zip(*(x["values"] for x in of_runs), sheet["results"], strict=True)))


def _number_of(run: str) -> int:
    return int(run.rpartition(".")[2])


def _numbers(cells: Cells, prefix: str, inputs: Sequence[SheetInput], *, required: bool = True) -> Numbers:
    """The inputs whose cells all hold a number."""
    numbers = {}
    for each in inputs:
        texts = [cells.number(prefix + slot.key, each.unit, required=required) for slot in slots_of(each)]
        if all(texts):
            numbers[each.symbol] = [Decimal(text) for text in texts if text]
    return numbers


def _brief(result: Decimal) -> Decimal:
    return significant(result, _DIGITS_SHOWN) if len(result.as_tuple().digits) > _DIGITS_SHOWN else result


def _texts(values: Mapping[str, Value], each: SheetInput) -> list[str]:
    value = values.get(each.symbol, [])
    return [as_typed(figure) for figure in (value if isinstance(value, list) else [value])]


def _spelt(slots: Sequence[Slot], values: Mapping[str, Value]) -> Fields:
    return {slot.key: text for slot in slots for text in _texts(values, slot.input)[slot.position : slot.position + 1]}
