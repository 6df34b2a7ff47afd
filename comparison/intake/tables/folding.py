"""A table whose quantities run down, a row of errors above a row of U, folded so that each result is in one row."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from comparison.intake.cells.numbers import looks_numeric
from comparison.intake.cells.words import squeezed, tidy
from comparison.intake.formats.grid import Grid, check_extent
from comparison.intake.log import Log
from comparison.intake.points import nominal_of
from comparison.intake.tables.header import Column, Header, stacked
from comparison.intake.tables.headings import Heading, read_heading
from comparison.intake.tables.vocabulary import REFERENCE_ROLES, UNCERTAINTY_ROLES, VALUE_ROLES
from comparison.language import translator

_ = translator("intake")

_MAX_QUANTITIES = 20


def folded(grid: Grid, header: Header, stated: Mapping[str, str], log: Log, *, needs_lab: bool) -> tuple[Grid, Header]:
    """The table with each result in one row, or as it is if its quantities do not run down.

    Rows keep their numbers. The folded cells become further columns, each of which knows where it came from.
    A role may be `stated` for the label of a row as for a column.
    """
    if header.roles.intersection(UNCERTAINTY_ROLES):
        return grid, header
    label = next((column for column in header.columns[:5] if _names_quantities(grid, header, column)), None)
    after = header.columns[label.index + 1 :] if label else []
    data = [column for column in after if column.text and column.role in (None, "reference", "lab", *VALUE_ROLES)]
    if not label or not data:
        return grid, header
    names, width = _quantities(grid, header, label), len(header.columns)
    check_extent(0, width + len(data) * len(names), 0)
    columns = [Column(c.index, "", Heading("ignore")) if c == label or c in data else c for c in header.columns]
    of_labs = label.role == "lab" or (needs_lab and _may_be_labs(columns + data, label))
    for column in data:
        for below, name in enumerate(names):
            made = _made(column, label, name, of_labs=of_labs)
            made = replace(made, index=len(columns), origin=column.index, below=below)
            columns.append(made.stated_as(stated[name]) if name in stated else made)
    return _with_rows_joined(grid, _groups(grid, header, label, names, log), columns), replace(header, columns=columns)


def _made(column: Column, label: Column, name: str, *, of_labs: bool) -> Column:
    """The column that one row of each group becomes. What the user said of the whole column holds for its figures."""
    above, quantity = (
        stacked(label.heading, column.heading) if label.role == "point" else column.heading,
        read_heading(name),
    )
    if of_labs and above.role:
        above = Heading(group=column.text, unit=above.unit)
    heading = stacked(above, quantity) if quantity.role else replace(stacked(above, quantity), role=None)
    if column.role == "reference":
        heading = replace(
            heading, role=REFERENCE_ROLES.get("value" if heading.role in VALUE_ROLES else str(heading.role))
        )
    lab = heading.above if of_labs and heading.role in VALUE_ROLES else ""
    return Column(0, f"{column.text} {name}", heading, stated=column.stated and of_labs, label=name, lab=lab)


def _with_rows_joined(grid: Grid, groups: Iterator[range], columns: list[Column]) -> Grid:
    rows = list(grid.rows)
    for group in groups:
        first = [grid.cell(group.start + column.below, column.place) for column in columns]
        rows[group.start : group.stop] = [first, *([] for _row in group[1:])]
    return replace(grid, rows=rows)


def _quantities(grid: Grid, header: Header, column: Column) -> list[str]:
    """The labels of the first rows, up to a gap, a note or the first that comes again."""
    names: list[str] = []
    for row in range(header.body, header.body + _MAX_QUANTITIES):
        name = tidy(grid.cell(row, column.index))
        if not name or name in names or not any(grid.rows[row][column.index + 1 :]):
            break
        names.append(name)
    return names


def _names_quantities(grid: Grid, header: Header, column: Column) -> bool:
    # Labs may be coded E and U.
    names = (name for name in _quantities(grid, header, column) if name[1:] or name == "U" or column.role != "lab")
    roles = {read_heading(name).role for name in names}
    return bool(roles.intersection(VALUE_ROLES) and roles.intersection(UNCERTAINTY_ROLES))


def _groups(grid: Grid, header: Header, label: Column, names: list[str], log: Log) -> Iterator[range]:
    """The rows of each run of the labels. Numbers outside such a run belong to nothing."""
    top, width = header.body, len(header.columns)
    while top < len(grid.rows) and not log.full:
        run = range(top, top + len(names))
        if all(squeezed(grid.cell(row, label.index)) == squeezed(name) for row, name in zip(run, names, strict=True)):
            for row in run:
                strays = (i for i in range(label.index) if grid.cell(row, i).strip() not in ("", grid.cell(top, i)))
                if any(grid.rows[row][width:]) or next(strays, None) is not None:
                    log.refuse(_("it does not line up with row {row}, or with the header", row=top + 1), row + 1)
            yield run
            top = run.stop
            continue
        if any(map(looks_numeric, grid.rows[top][label.index + 1 :])):
            log.refuse(_("the rows do not repeat in the order {names}", names=names), top + 1, label.name)
        top += 1


def _may_be_labs(columns: list[Column], label: Column) -> bool:
    """Whether labs, and not points, may head the columns."""
    if label.role == "point" and not label.heading.weak:
        return False
    return not any(nominal_of(c.heading.group) or (c.role == "lab" and c.index < label.index) for c in columns)
