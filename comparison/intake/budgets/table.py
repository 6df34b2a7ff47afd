"""A budget as labs tabulate it (标准不确定度汇总表): a row for each source of uncertainty."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice

from comparison.errors import InputError, Problem
from comparison.intake.budgets.columns import AMOUNTS, BUDGET_COLUMN_TITLES, Column, headings_in, read_columns
from comparison.intake.budgets.roles import BUDGET_ROW_TITLES, RowRoles
from comparison.intake.budgets.rows import Row, figure_of
from comparison.intake.budgets.totals import figure_stated, kind_of
from comparison.intake.cells.numbers import narrow
from comparison.intake.cells.words import brief
from comparison.intake.formats.grid import Grid, letter
from comparison.intake.formats.source import not_a_table, open_source
from comparison.intake.limits import MAX_TITLE_ROWS
from comparison.intake.log import Log
from comparison.intake.preview import COLUMNS_SHOWN, Preview, PreviewColumn, first_rows
from comparison.intake.tables.arithmetic import figure_in
from comparison.intake.tables.sheets import named_sheet
from comparison.language import translator
from comparison.protocol.records.cells import Data
from comparison.quantities.units import convertible, known_unit
from comparison.uncertainty.components import MAX_COMPONENTS
from comparison.weighing.budgets import Budget, compute_budget, parse_budget

_ = translator("intake")

_MAX_ROWS = 2 * MAX_COMPONENTS
_UNIT_ABOVE = re.compile(r"(?:单位|(?i:units?)) ?: ?([^\s(),;]+)")


@dataclass
class BudgetTable:
    """A table as far as it was read. There is a `budget` if the log has no problem."""

    preview: Preview = field(default_factory=Preview)
    log: Log = field(default_factory=Log)
    budget: Budget | None = None


def read_budget_table(
    content: bytes | str,
    unit: str = "",
    columns: Mapping[str, str] = {},
    rows: Mapping[str, str] = {},
    encoding: str | None = None,
    sheet: str | None = None,
) -> BudgetTable:
    """Read a table into a budget whose result is in `unit`. `columns` and `rows` give roles. Nothing raises."""
    table = BudgetTable()
    log = table.log
    with log.catching():
        for chosen, titles in ((columns, BUDGET_COLUMN_TITLES), (rows, BUDGET_ROW_TITLES)):
            if unknown := sorted(set(chosen.values()) - titles.keys()):
                raise InputError(_("“{role}” is none of: {roles}", role=brief(unknown[0]), roles=list(titles)))
        grid = _worksheet(open_source(content, encoding, headings_in).sheets, sheet)
        grid.tell(log)
        headers, top = _header(grid)
        lines = _lines(grid, headers, top)
        headers += [""] * (max(map(len, lines.values())) - len(headers))
        read = read_columns(headers, {number: line for number, line in lines.items() if _is_entry(line)}, columns, log)
        if not log.failed:
            with log.catching():
                body = [Row.of(number, line + [""] * len(headers), read) for number, line in lines.items()]
                title = narrow(" ".join(cell for line in grid.rows[:top] for cell in line)[:2000])
                table.budget = _budget(body, unit or _unit_of_result(body, title), rows, log)
        table.preview = Preview(
            [_shown(each, log) for each in read], *first_rows(grid, top, log.rows.values(), rows, "source")
        )
    return table


def _shown(column: Column, log: Log) -> PreviewColumn:
    key = letter(column.index)
    return PreviewColumn(key, key, brief(column.header), column.role, column.chosen, column.unit, key in log.choices)


def _worksheet(sheets: list[Grid], name: str | None) -> Grid:
    filled = [named_sheet(sheets, name)] if name else [each for each in sheets if each.rows and not each.hidden]
    headed = [each for each in filled if any(headings_in(row) > 1 for row in islice(each.rows, MAX_TITLE_ROWS))]
    if not filled:
        raise not_a_table()
    if len(headed or filled) > 1:
        names = [brief(each.name) for each in headed or filled]
        raise InputError(_("several sheets may hold a budget ({names}): choose one, or paste its cells", names=names))
    return (headed or filled)[0]


def _is_entry(line: Sequence[str]) -> bool:
    """Whether a row tells what the columns hold, as a title or a note does not."""
    return sum(bool(cell.strip()) for cell in line) > 1


def _header(grid: Grid) -> tuple[list[str], int]:
    """The headers, with a row of symbols or units below them, and the index of the row that follows."""
    merits = [headings_in(line) * _is_entry(line) for line in islice(grid.rows, MAX_TITLE_ROWS)]
    first_figure = next((i for i in range(len(merits)) if any(merits[:i]) and any(map(figure_in, grid.rows[i]))), None)
    if not any(merits := merits[:first_figure]):
        return [], 0
    top = merits.index(max(merits))
    headers, below = list(grid.rows[top][:COLUMNS_SHOWN]), [grid.cell(top + 1, i).strip() for i in range(COLUMNS_SHOWN)]
    added = [
        (index, cell) for index, cell in enumerate(below[: len(headers)]) if cell and cell != headers[index].strip()
    ]
    if not added or added[0][0] == 0 or not all(headings_in([cell]) or _is_unit_cell(cell) for _index, cell in added):
        return headers, top + 1
    for index, cell in added:
        headers[index] += f"/{cell.strip('/()（）')}" if _is_unit_cell(cell) else f" {cell}"
    return headers, top + 2


def _is_unit_cell(cell: str) -> bool:
    return known_unit(cell.strip("/()（）")) is not None and not figure_in(cell)


def _lines(grid: Grid, headers: list[str], top: int) -> dict[int, list[str]]:
    """The filled rows below the header, by number. A header that comes again on a new page is none."""
    cut = ((index + 1, grid.rows[index][:COLUMNS_SHOWN]) for index in range(top, len(grid.rows)))
    filled = ((number, line) for number, line in cut if "".join(line).strip(" -:|") and line != headers)
    lines = dict(islice(filled, _MAX_ROWS + 1))
    if not 0 < len(lines) <= _MAX_ROWS:
        raise _too_many()
    return lines


def _too_many() -> InputError:
    return InputError(_("a budget has 1 to {limit} sources of uncertainty", limit=MAX_COMPONENTS))


def _common_unit(rows: Sequence[Row]) -> str:
    """The unit that most sizes have, if all the others convert to it."""
    sizes = (next(filter(None, map(row.readable, ("contribution", *AMOUNTS))), None) for row in rows)
    units = Counter(size.unit for size in sizes if size)
    unit = units.most_common(1)[0][0] if units else ""
    return unit if all(convertible(other, unit) for other in units) else ""


def _unit_of_result(rows: Sequence[Row], title: str) -> str:
    """The unit of the result, where the table leaves no doubt of it."""
    totals = [row for row in rows if kind_of(row.label) in (("total", True), ("expanded", True))]
    sources = [row for row in rows if row not in totals and row.has_size]
    factors = [c for row in sources if (c := row.readable("sensitivity"))]
    is_scaled = "contribution" not in rows[0].columns and any(abs(c.number) != 1 for c in factors)
    if not is_scaled and (unit := _common_unit(sources)):
        return unit
    stated = [amount.unit for row in totals if (amount := figure_stated(row))]
    above = [c.unit.partition("/")[0] for c in factors if "/" in c.unit]
    if units := [each for each in (*stated, *above, *_UNIT_ABOVE.findall(title)) if each]:
        return str(units[0])
    raise InputError(_("give the unit of the result"))


def _budget(rows: Sequence[Row], unit: str, chosen: Mapping[str, str], log: Log) -> Budget | None:
    roles = RowRoles(rows, unit, chosen, log)
    roles.settle()
    for row in rows:
        if row.role not in (None, "source"):
            log.account(row.number, str(row.role))
    for role, code, message in (
        ("subtotal", "subtotal", _("a subtotal of other rows, which were counted in its place")),
        ("ignore", "source-left-out", _("not counted as a source of uncertainty")),
    ):
        log.note_rows(code, message, [row.number for row in rows if row.role == role])
    sources = [row for row in rows if row.role == "source"]
    if not log.failed and not 0 < len(sources) <= MAX_COMPONENTS:
        raise _too_many()
    components, totals = [], roles.totals
    for row in sources:
        with log.catching(row.number):
            components.append(row.component(unit, log, needs_dof=bool(totals.p and not totals.k)))
            _check_contribution(row, unit, log)
    if log.failed:
        return None
    _tell_apart(components, sources)
    try:
        budget = parse_budget({"kind": "general", "unit": unit, "components": components, **totals.keys()})
        compute_budget(budget)  # What only computing finds is told at its row too.
    except InputError as error:
        for problem in error.problems:
            _place(problem, sources, log)
        return None
    return budget


def _check_contribution(row: Row, unit: str, log: Log) -> None:
    """Compare a stated |c|·u with the product. Far apart, they are in other units than they seem."""
    stated, product, c = row.readable("contribution"), row.product(unit), row.sensitivity
    if not stated or not product or not c or c.unit or row.parent:
        return
    figure = figure_of(stated, unit)
    if figure.equals(product.number, product.step + figure.step + 0.05 * product.number):
        return
    cause = _("its contribution is not its sensitivity times its u")
    if not 0.2 * figure.number < product.number < 5 * figure.number:
        log.refuse(_("{cause}: correct it, or say which column is not read", cause=cause), row.number)
        log.choices |= {letter(row.columns[role].index): [role, "ignore"] for role in ("sensitivity", "contribution")}
    log.note_rows("contribution-mismatch", cause, [row.number])


def _tell_apart(components: list[Data], rows: Sequence[Row]) -> None:
    """Add to a name that comes twice its symbol, or the name of what it is part of."""
    counts = Counter(component.get("name") for component in components)
    for component, row in zip(components, rows, strict=True):
        mark = row.parent.label if row.parent else row.cells.get("symbol")
        if mark and counts[component.get("name")] > 1:
            component["name"] = f"{component.get('name', '')} ({brief(mark)})"


def _place(problem: Problem, rows: Sequence[Row], log: Log) -> None:
    """Record a problem of the budget at the row of its component."""
    match problem.path:
        case ("components", int(index), *steps):
            column: Column | None = rows[index].columns.get(str(steps[0])) if steps else None
            log.refuse(problem.message, rows[index].number, column.name if column else None)
        case _:
            log.refuse(problem.message)
