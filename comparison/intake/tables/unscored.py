"""The one name that a finished table treats unlike the labs, as it would its reference value."""

from collections.abc import Hashable, Iterator, Sequence
from math import hypot
from typing import NamedTuple

from comparison.intake.cells.words import is_nothing
from comparison.intake.tables.arithmetic import CENTRES, Figure, figure_in, statistics_of
from comparison.intake.tables.header import Column
from comparison.intake.tables.layout import Block, used_by
from comparison.intake.tables.lines import Line, Stated
from comparison.intake.tables.peek import Peek
from comparison.intake.tables.vocabulary import PRINTED_ROLES

_MOST_COLUMNS = 60


class _Entry(NamedTuple):
    """A lab's result at a point, with its cell in one of the columns beside the results."""

    line: Line
    stated: Stated
    cell: str


def unscored(labs: Sequence[Line], blocks: list[Block], peek: Peek) -> Line | None:
    """The line that, at every point, alone has no score or number, or is what the others' scores are taken from."""
    by_point: dict[Hashable, list[tuple[Line, Stated]]] = {}
    for line in labs:
        for point, stated in line.figures.items():
            by_point.setdefault(point, []).append((line, stated))
    names = {line.name for line in labs} if by_point else set()
    used = used_by(blocks)
    spare = [column for column in peek.header.columns if column.index not in used][:_MOST_COLUMNS]
    spare = [column for column in spare if peek.figures(column) and peek.is_numeric(column)]
    for results in by_point.values():
        odd = (_odd_one(entries, is_score=is_score) for entries, is_score in _columns_beside(results, spare, peek))
        names &= {entry.line.name for entry in odd if entry}
        if not names:
            break
    return next((line for line in labs if line.name in names), None)


def _columns_beside(
    results: list[tuple[Line, Stated]], spare: list[Column], peek: Peek
) -> Iterator[tuple[list[_Entry], bool]]:
    """Each column that may score these results, and whether its header says that it scores or numbers them."""

    def entry(line: Line, stated: Stated, column: Column | None) -> _Entry:
        cell = peek.grid.cell(stated.row - 1, column.index) if column else ""
        is_filled = not is_nothing(cell) if column and column.role == "verdict" else figure_in(cell)
        return _Entry(line, stated, cell if is_filled else "")

    for role in PRINTED_ROLES:
        yield [entry(line, stated, stated.block.columns.get(role)) for line, stated in results], True
    for column in spare:
        is_score = column.role == "ignore" and not column.stated  # A serial number, z or ζ.
        yield [entry(line, stated, column) for line, stated in results], is_score


def _odd_one(entries: list[_Entry], *, is_score: bool) -> _Entry | None:
    empty = [entry for entry in entries if not entry.cell and entry.stated.counts]
    filled = [entry for entry in entries if entry.cell]
    if len(filled) < 2:
        return None
    # A lab that gave no uncertainty has no En either.
    scorable = [entry for entry in empty if entry.stated.uncertainty or not filled[0].stated.uncertainty]
    if is_score and len(scorable) == 1:
        return scorable[0]
    if len(empty) == 1:
        return empty[0] if _are_against(filled, empty[0].stated) else None
    # So is a lab's score 0 where it is the median, or the mean.
    ends = [entry for entry in (entries[0], entries[-1]) if (own := figure_in(entry.cell)) and not own.number]
    return next((x for x in ends if _are_against(filled, x.stated) and not _is_centre(x.stated, entries)), None)


def _is_centre(stated: Stated, entries: list[_Entry]) -> bool:
    uncertainties = [entry.stated.uncertainty.number for entry in entries if entry.stated.uncertainty]
    found = statistics_of([entry.stated.value.number for entry in entries], uncertainties)
    return any(stated.value.equals(found[name]) for name in CENTRES if name in found)


def _are_against(entries: list[_Entry], reference: Stated) -> bool:
    """Whether the cells are the labs' differences from a result, or their En against it from U or from u."""
    forms = {"difference", "En", "En from u"}
    for _line, stated, cell in entries:
        if not (printed := figure_in(cell)):
            return False
        size = Figure(abs(printed.number), printed.step)
        d = abs(stated.value.number - reference.value.number)
        U_d = hypot(*(each.uncertainty.number for each in (stated, reference) if each.uncertainty))
        expected = {"difference": d} | ({"En": d / U_d, "En from u": d / U_d / 2} if U_d else {})
        forms &= {form for form, figure in expected.items() if size.equals(figure, 0.03 * figure)}
    return bool(forms) and any(entry.stated.value.number != reference.value.number for entry in entries)
