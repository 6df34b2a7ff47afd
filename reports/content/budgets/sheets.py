"""A record sheet in a document, filled or blank. Its symbols and formulas are a user's text, and stay text."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from comparison.language import translator
from comparison.quantities.rounding import round_result
from comparison.sheets.model import parse_model, work_out
from comparison.uncertainty import formula
from comparison.uncertainty.components import mean
from comparison.uncertainty.shapes import BudgetRecord, SheetInputRecord, SheetRecord
from reports.content.parts.figures import count, per, typed
from reports.content.parts.front import POINT
from reports.content.parts.reading import in_parts
from reports.document import Column, Paragraph, Part, Table, table
from reports.text import Joined, Number, Words

_ = translator("budgets")

# Of figures, beside the point's name.
_MOST_COLUMNS = 9
_NAME = Column(POINT.title, "name")


class SheetPoint(NamedTuple):
    """A sheet at one point. On a blank form, what the lab has yet to write is empty."""

    inputs: Sequence[SheetInputRecord]
    results: Sequence[Words]
    value: Words = ""

    def cells(self, symbol: str) -> list[Words]:
        values = next(each["values"] for each in self.inputs if each["symbol"] == symbol)
        return [Number(value) if value else "" for value in values]

    def cell(self, symbol: str) -> Words:
        cells = [cell for cell in self.cells(symbol) if cell]
        return cells[0] if len(cells) == 1 else Joined(tuple(cells), ", ")


def as_printed(text: str) -> str:
    """A formula with the signs of print for those of the keyboard."""
    return text.replace("**", "^").replace("*", " × ").replace("-", "−").replace("  ", " ")


def sheet_model(sheet: SheetRecord) -> Iterator[Part]:
    yield Paragraph(
        _(
            "The model gives the result of each run, and the value is their mean. Sizes and sensitivity coefficients "
            "are taken at the means of the inputs."
        )
    )
    for line in sheet["model"]:
        yield Paragraph(as_printed(line), "item")
    for each in sheet["tables"]:
        columns = [Column("x"), Column(f"{each['name']}(x)")]
        rows = ([typed(x), typed(y)] for x, y in each["rows"])
        yield table(_("The table {name}, interpolated linearly", name=each["name"]), columns, rows)


def means_of(sheet: SheetRecord) -> dict[str, Decimal]:
    """The means of the inputs, and what the model defines from them."""
    means = {each["symbol"]: mean([Decimal(value) for value in each["values"]]) for each in sheet["inputs"]}
    tables = tuple(
        formula.Table(
            each["name"], tuple(Decimal(x) for x, _y in each["rows"]), tuple(Decimal(y) for _x, y in each["rows"])
        )
        for each in sheet["tables"]
    )
    return work_out(parse_model(sheet["model"], list(means), tables), means, _("at the means of the inputs"))


def run_results(budget: BudgetRecord) -> list[Words]:
    """The results of the runs, to at most one digit more than U has."""
    return [
        Number(min(result, round_result(result, budget["U"] / 10)[0], key=len)) for result in budget["sheet"]["results"]
    ]


def filled(budget: BudgetRecord) -> SheetPoint:
    return SheetPoint(budget["sheet"]["inputs"], run_results(budget), Number(budget["rounded"]["value"] or ""))


def sheet_tables(points: Mapping[str, SheetPoint], symbol: str, unit: str) -> Iterator[Table]:
    """One sheet at several points, laid out as its form is: what they share, then a row for each point or run."""
    first, several = next(iter(points.values())), len(points) > 1
    of_runs = [x for x in first.inputs if x["each"] == "run"]
    of_points = [x for x in first.inputs if several and _is_of_each_point(x, points)]
    yield _inputs(first, [*of_points, *of_runs])
    runs = max(len(point.results) for point in points.values())
    across = several and len(of_runs) == 1 and len(of_points) + runs < _MOST_COLUMNS
    if several:
        columns = [(_column(x), [point.cell(x["symbol"]) for point in points.values()]) for x in of_points]
        if across:
            columns += [_run_column(points, of_runs[0], run) for run in range(runs)]
        result = Column(per(_("Result {symbol}", symbol=symbol), unit))
        yield from _by_point(points, [*columns, (result, [point.value for point in points.values()])])
    if not across:
        yield from _runs(points, of_runs, Column(per(symbol, unit)))


def _is_of_each_point(each: SheetInputRecord, points: Mapping[str, SheetPoint]) -> bool:
    """An input of the whole record is one too where a program has sent other values for it at some point."""
    if each["each"] == "record":
        return len({tuple(point.cells(each["symbol"])) for point in points.values()}) > 1
    return each["each"] == "point"


def _run_column(points: Mapping[str, SheetPoint], reading: SheetInputRecord, run: int) -> tuple[Column, list[Words]]:
    cells = [point.cells(reading["symbol"])[run] if run < len(point.results) else "—" for point in points.values()]
    return Column(per(f"{reading['symbol']} ({run + 1})", reading["unit"])), cells


def _by_point(points: Mapping[str, SheetPoint], columns: Sequence[tuple[Column, list[Words]]]) -> Iterator[Table]:
    for some in in_parts(columns, _MOST_COLUMNS):
        rows = [[name, *(cells[index] for _column, cells in some)] for index, name in enumerate(points)]
        yield Table(_("Readings at each point"), [_NAME, *(column for column, _cells in some)], rows)


def _column(each: SheetInputRecord) -> Column:
    return Column(
        per(each["symbol"], each["unit"]), "text" if len(each["values"]) > 1 and each["each"] != "run" else "number"
    )


def _inputs(point: SheetPoint, elsewhere: Sequence[SheetInputRecord]) -> Table:
    columns = [Column(_("Quantity"), "text"), Column(_("Symbol"), "short"), Column(_("Unit"), "short")]
    rows: list[list[Words]] = [
        [x["name"], x["symbol"], x["unit"], _("see below") if x in elsewhere else Joined((point.cell(x["symbol"]),))]
        for x in point.inputs
    ]
    return Table(_("Input quantities"), [*columns, Column(_("Values"), "text")], rows)


def _runs(points: Mapping[str, SheetPoint], inputs: Sequence[SheetInputRecord], result: Column) -> Iterator[Table]:
    named = len(points) > 1
    for some in in_parts(inputs, _MOST_COLUMNS - 1) if inputs else ():
        rows = []
        for name, point in points.items():
            for run, figures in enumerate(zip(*(point.cells(x["symbol"]) for x in some), point.results, strict=True)):
                row: list[Words] = [count(run + 1), *figures]
                rows.append([name if run == 0 else "", *row] if named else row)
        columns = [Column(_("Run"), "short"), *map(_column, some), result]
        yield Table(_("Runs and their results"), [_NAME, *columns] if named else columns, rows)
