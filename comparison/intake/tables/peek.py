"""A first look at the cells below a header, to tell what a column holds. No figure that is scored comes from here."""

from dataclasses import dataclass
from functools import cached_property
from statistics import median

from comparison.intake.cells.words import is_nothing
from comparison.intake.formats.grid import Grid
from comparison.intake.tables.arithmetic import Figure, figure_in
from comparison.intake.tables.header import Column, Header

_SAMPLE = 50


@dataclass(frozen=True)
class Peek:
    """The first rows of a table, or of those `numbered` from 1."""

    grid: Grid
    header: Header
    numbered: list[int] | None = None

    @cached_property
    def _rows(self) -> list[list[str]]:
        if self.numbered is None:
            return list(self.grid.rows[self.header.body : self.header.body + _SAMPLE])
        return [self.grid.rows[number - 1] for number in self.numbered[:_SAMPLE]]

    def cells(self, column: Column) -> list[str]:
        return [row[column.index] if column.index < len(row) else "" for row in self._rows]

    def filled(self, column: Column) -> list[str]:
        return [cell for cell in self.cells(column) if not is_nothing(cell)]

    def figures(self, *columns: Column) -> list[list[Figure]]:
        """The rows in which all these columns have a number."""
        rows = zip(*(map(figure_in, self.cells(column)) for column in columns), strict=True)
        return [list(filter(None, row)) for row in rows if all(row)]

    def numbers(self, *columns: Column) -> list[tuple[float, ...]]:
        return [tuple(figure.number for figure in row) for row in self.figures(*columns)]

    def is_numeric(self, column: Column) -> bool:
        return 2 * len(self.figures(column)) >= max(1, len(self.filled(column)))

    def alike(self, first: Column, second: Column) -> bool:
        """Whether two columns could be the same quantity: they differ by little, against its size or its scatter."""
        if not (pairs := self.numbers(first, second)):
            return False
        own = [x for x, _y in pairs]
        scatter = max(own) - min(own) if min(own) <= 0 <= max(own) else 0
        return median(abs(x - y) - max(0.3 * abs(x), scatter) for x, y in pairs) <= 0

    @cached_property
    def points(self) -> list[tuple[str, ...]]:
        """The point of each row, as it is typed there or above."""
        keys = [filled_down(self.cells(key)) for key in self.header.columns if key.role in ("point", "direction")]
        return list(zip(*keys, strict=True)) or [()] * len(self._rows)

    def varies(self, column: Column) -> bool:
        """Whether a column has several figures at some point."""
        figures = {(at, x.number) for at, x in zip(self.points, map(figure_in, self.cells(column)), strict=True) if x}
        return len(dict(figures)) < len(figures)

    def is_common(self, column: Column, value: Column) -> bool:
        """Whether a column is the same for all labs at a point, as a reference value is, while their results differ."""
        return self.varies(value) and not self.varies(column)


def filled_down(cells: list[str]) -> list[str]:
    above = ""
    return [above := cell if cell.strip() else above for cell in cells]
