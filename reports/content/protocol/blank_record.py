"""A blank raw record (原始记录) to print and fill in by hand. It has the cells of the entry form."""

from collections.abc import Iterator
from dataclasses import replace

from comparison.language import translator
from comparison.protocol import Point, Protocol
from comparison.protocol.records import description, records_for
from comparison.protocol.records.description import RawRecord
from comparison.protocol.records.sheet import SheetRecord
from comparison.quantities.decimals import plain
from comparison.uncertainty.shapes import SheetInputRecord
from reports.content.budgets.sheets import SheetPoint, sheet_tables
from reports.content.parts.figures import per, typed
from reports.content.parts.front import POINT, UNIT
from reports.document import Column, Facts, Part, Signatures, Table
from reports.text import Joined, Symbol, Words

_ = translator("reports")

_NAME = replace(POINT, kind="name")
_CORRECTED = description.Field("corrected", _("Corrected error"), symbol="E_'c'")


def blank_record(protocol: Protocol) -> Iterator[Part]:
    record = next(iter(records_for(protocol)), None)
    labels: list[Words] = [
        _("Participating laboratory"),
        _("Date and place"),
        _("Temperature and humidity"),
        _("Standards and their certificate numbers"),
        *(field.heading for field in (record.fields if record else ())),
    ]
    yield Facts([(label, "") for label in labels], form=True)
    if record is None:
        tables = _results(protocol)
    elif isinstance(record, SheetRecord):
        tables = _sheet(record)
    else:
        tables = _tests(record)
    yield from (replace(each, numbered=False, form=True) for each in tables)
    yield Signatures([_("Measured by"), _("Checked by")])


def _results(protocol: Protocol) -> Iterator[Table]:
    """With no record defined, the lab keeps its readings in its own way."""
    columns = [
        _NAME,
        UNIT,
        Column(_("Result")),
        Column(_("Expanded uncertainty $U$")),
        Column(_("Coverage factor $k$")),
    ]
    yield Table(_("Results"), columns, [[point.name, point.unit, "", "", ""] for point in protocol.points])


def _sheet(record: SheetRecord) -> Iterator[Table]:
    def blank(point: Point) -> SheetPoint:
        given, runs = record.given[point.name], record.runs_at(point)
        inputs: list[SheetInputRecord] = [
            {
                "symbol": x.symbol,
                "name": x.name,
                "unit": x.unit,
                "by": x.by,
                "each": x.each,
                "values": [*map(plain, given.get(x.symbol, ()))] or [""] * (runs if x.each == "run" else x.count or 1),
            }
            for x in record.plan.definition.inputs
        ]
        return SheetPoint(inputs, [""] * runs)

    for unit in dict.fromkeys(map(record.unit_at, record.points)):
        points = {point.name: blank(point) for point in record.points if record.unit_at(point) == unit}
        yield from sheet_tables(points, record.plan.definition.lines[-1].name, unit)


def _tests(record: RawRecord) -> Iterator[Table]:
    # A scale that is read directly has no load near zero.
    tests = [test for test in record.tables if test.shape != "single" or test.rows[0].load != "0"]
    for point in record.points[:1] if record.shared else record.points:
        for test in tests:
            blank = _test(test, record.unit_at(point))
            if record.shared or len(record.points) == 1:
                yield blank
            else:
                yield replace(blank, caption=_("{place}: {text}", place=point.name, text=blank.caption))


def _test(test: description.Table, unit: str) -> Table:
    def column(field: description.Field) -> Column:
        if field.holds == "text":
            return Column(Joined((field.label, "\u00a0" * 22), "\n"))  # Room to write in.
        quantity = Joined(("\u00a0" * 3, per(Symbol(field.symbol), field.unit or unit), "\u00a0" * 3))
        # The weighing test has too many columns for their names, which the other tests give.
        return Column(Joined((quantity, "\n") if test.shape == "points" else (field.label, "\n", quantity)))

    offered = [field for field in test.columns if field.offered]
    has_zero = test.shape == "points" and any(field.key == "added" for field in offered)
    fields = sorted(
        [*offered, *test.computed, *([_CORRECTED] if has_zero else [])], key=lambda field: field.holds == "text"
    )
    first = _NAME if test.shape == "points" else Column(test.row_title or _("No."), "short")
    loads = [column(test.load)] if test.load else []
    rows = [[row.label, *(typed(row.load) or "" for _load in loads), *[""] * len(fields)] for row in test.rows]
    return Table(test.title, [first, *loads, *map(column, fields)], rows)
