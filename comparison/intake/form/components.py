"""The budget worksheet: a general budget for each point, or further components for one made from raw readings."""

from collections.abc import Callable
from decimal import Decimal

from comparison.errors import InputError, Problem
from comparison.intake.budgets.component import SIZES, read_component
from comparison.intake.form import labels
from comparison.intake.form.worksheet import FormWorksheet, Line
from comparison.language import translator
from comparison.protocol import Point
from comparison.protocol.records.cells import Data
from comparison.uncertainty.components import MAX_COMPONENTS
from comparison.weighing.budgets import parse_budget

_ = translator("intake")


def read_components(worksheet: FormWorksheet, match: Callable[[str], Point]) -> dict[str | None, list[Line]]:
    """The filled rows by point; under None, those for all points."""
    lines: dict[str | None, list[Line]] = {}
    headings: dict[int, str] = {}
    for number, row in worksheet.rows():
        if not headings:
            headings = worksheet.headings(number, labels.COMPONENTS, 0) if any(map(str.strip, row[1:])) else {}
        elif (line := worksheet.line(number, headings, labels.COMPONENTS)).cells.keys() - {"point", "name"}:
            with line.catching("point"):
                point = None if _is_for_every_point(line) else match(line.cells.get("point", "")).name
                lines.setdefault(point, []).append(line)
    return lines


def with_components(budget: Data, lines: list[Line], point: Point) -> Data:
    """The budget with these rows as its components. What is wrong with them is told at their cells."""
    log, before = lines[0].worksheet.log, lines[0].worksheet.log.count
    components = [_component(line, point.unit, str(budget["unit"])) for line in lines[: MAX_COMPONENTS + 1]]
    budget = budget | {"components": components}
    if reading := _reading(budget, lines, point):
        budget["reading"] = reading
    if log.count == before:
        try:
            parse_budget(budget)
        except InputError as error:
            for problem in error.problems:
                _tell(problem, lines)
    return budget


def _tell(problem: Problem, lines: list[Line]) -> None:
    """Tell a problem at its component's row, or else at the first."""
    line = lines[0]
    match problem.path:
        case ("components", int(index), *_rest):
            line = lines[index]
    line.refuse(problem.message, next((step for step in reversed(problem.path) if step in line.columns), None))


def _reading(budget: Data, lines: list[Line], point: Point) -> str | None:
    """The base of the point's relative sizes, where the lab gives one."""
    reading = None
    for line in lines:
        if not (typed := line.number("reading", point.unit)):
            continue
        if _is_for_every_point(line):
            line.refuse(_("a base belongs to one point, so name the point in this row"), "reading")
        elif budget["kind"] == "sheet":
            line.refuse(_("leave it empty: a record sheet takes no other base"), "reading")
        elif budget["kind"] != "general":
            line.refuse(_("leave it empty: with raw readings, a size in % is a share of the indication"), "reading")
        elif reading and Decimal(typed) != Decimal(reading):
            line.refuse(_("a point has one base, and an earlier row gives {base}", base=reading), "reading")
        else:
            reading = typed
    return reading


def _is_for_every_point(line: Line) -> bool:
    return labels.is_spelling(line.cells.get("point", ""), labels.EVERY_POINT)


def _component(line: Line, point_unit: str, budget_unit: str) -> Data:
    cells = {key: cell for key, cell in line.cells.items() if key not in ("point", "reading")}
    component = read_component(cells, point_unit, line.catching, line.worksheet.decimal)
    # Raw readings may be in another unit than the point.
    if point_unit != budget_unit and not component.keys() & {"unit", "relative"}:
        component |= {key: f"{component[key]} {point_unit}" for key in SIZES if key in component}
    return component
