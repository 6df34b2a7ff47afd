"""The raw record behind several budgets, laid out as its form is. What the points share stands once."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

from comparison.language import translator
from comparison.protocol.records import RECORDS
from comparison.uncertainty.shapes import BudgetRecord
from comparison.weighing.terms import TESTS
from reports.content.budgets.components import Budgets
from reports.content.budgets.models import is_corrected
from reports.content.budgets.sheets import filled, sheet_tables
from reports.content.parts.figures import count, symbol, typed
from reports.content.parts.front import POINT, SERIAL
from reports.content.parts.reading import some
from reports.document import Column, Row, Table, table
from reports.text import Words

_ = translator("reports")


def raw_record(budgets: Budgets, directions: Mapping[str, Words] | None = None) -> Iterator[Table]:
    """`directions` says of each point whether it was reached on the way up or down."""
    for scale in _alike(budgets, "weighing", lambda budget: (budget["unit"], budget["readings"][1:])):
        yield from _scale(scale, directions or {})
    for sheet in _alike(budgets, "sheet", _layout):
        first = next(iter(sheet.values()))
        points = {point: filled(budget) for point, budget in sheet.items()}
        for each in sheet_tables(points, first["sheet"]["symbol"], first["unit"]):
            yield _placed(each, sheet, budgets)
    for point, budget in budgets.items():
        if budget["kind"] == "totalizing":
            rows = ([count(number), *row] for number, row in enumerate(_figures(budget), 1))
            yield _placed(table(_("Readings and errors"), [SERIAL, *_columns(budget)], rows), {point: budget}, budgets)


def _alike(budgets: Budgets, kind: str, key: Callable[[BudgetRecord], object]) -> list[Budgets]:
    """The budgets of one kind, in groups that can share their tables."""
    groups: dict[str, dict[str, BudgetRecord]] = {}
    for point, budget in budgets.items():
        if budget["kind"] == kind:
            groups.setdefault(repr(key(budget)), {})[point] = budget
    return list(groups.values())


def _layout(budget: BudgetRecord) -> object:
    sheet = budget["sheet"]
    return budget["unit"], sheet["symbol"], [(x["symbol"], x["name"], x["unit"], x["each"]) for x in sheet["inputs"]]


def _placed(readings: Table, these: Budgets, budgets: Budgets) -> Table:
    if len(these) == len(budgets):
        return readings
    return replace(readings, caption=_("{place}: {text}", place=some(list(these), 3), text=readings.caption))


def _columns(budget: BudgetRecord) -> list[Column]:
    fields = RECORDS[budget["kind"]].printed(budget).columns
    return [Column(symbol(field.symbol, field.unit or budget["unit"])) for field in fields]


def _figures(budget: BudgetRecord) -> list[Row]:
    return [[typed(figure) for figure in row] for row in RECORDS[budget["kind"]].printed(budget).rows]


def _scale(budgets: Budgets, directions: Mapping[str, Words]) -> Iterator[Table]:
    """The weighing test, then the repeatability and eccentricity tests that its loads share."""
    first = next(iter(budgets.values()))
    columns, figures = _columns(first), _figures(first)

    def test(*names: str) -> Sequence[Row]:
        return [row for row, seen in zip(figures, first["readings"], strict=True) if seen["test"] in names]

    rows: list[Row] = [[TESTS["zero"], None, *row, None, None] for row in test("zero")]
    for point, budget in budgets.items():
        corrected = typed(budget["value"]) if is_corrected(budget) else None
        rows.append([point or TESTS["load"], directions.get(point), *_figures(budget)[0], corrected, budget["weights"]])
    before = [replace(POINT, kind="name"), Column(_("Direction"), "short")]
    after = [Column(symbol("E_'c'", first["unit"])), Column(_("Weights used"), "text")]
    yield table(_("Weighing test"), [*before, *columns, *after], rows)
    repeats = ([count(number), *row] for number, row in enumerate(test("repeatability"), 1))
    yield table(_("Test of repeatability"), [SERIAL, *columns], repeats)
    positions = (
        [count(number) if number else _("Centre"), *row] for number, row in enumerate(test("centre", "position"))
    )
    yield table(_("Eccentricity test"), [Column(_("Position"), "short"), *columns], positions)
