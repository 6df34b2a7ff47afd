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
    first = next(iter(points.values()))
    of_runs = [x for x in first.inputs if x["each"] == "run"]
    # A program may send other values for the whole record at each point.
    of_points = [
        x
        for x in first.inputs
        if x["each"] != "run" and len(points) > 1
        if x["each"] == "point"
        or any(point.cells(x["symbol"]) != first.cells(x["symbol"]) for point in points.values())
    ]
    yield _inputs(first, [*of_points, *of_runs])
    columns = {x["symbol"]: _column(x) for x in of_points}
    cells = {name: {key: point.cell(key) for key in columns} for name, point in points.items()}
    runs = max(len(point.results) for point in points.values())
    across = len(of_runs) == 1 and len(points) > 1 and len(of_points) + runs < _MOST_COLUMNS
    if across:
        (reading,) = of_runs
        for run in range(runs):
            columns[f"#{run}"] = Column(per(f"{reading['symbol']} ({run + 1})", reading["unit"]))
            for name, point in points.items():
                cells[name][f"#{run}"] = point.cells(reading["symbol"])[run] if run < len(point.results) else "—"
    if len(points) > 1:
        columns["#"] = Column(per(_("Result {symbol}", symbol=symbol), unit))
        for keys in in_parts(list(columns), _MOST_COLUMNS):
            rows = [[name, *(cells[name].get(key, point.value) for key in keys)] for name, point in points.items()]
            yield Table(_("Readings at each point"), [_NAME, *map(columns.__getitem__, keys)], rows)
    if not across:
        yield from _runs(points, of_runs, Column(per(symbol, unit)))


_NAME = Column(POINT.title, "name")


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
