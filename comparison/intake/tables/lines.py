"""The figures that stand under each name in a table, and whether one name's are a statistic of the others'."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import repeat
from math import prod
from statistics import fmean
from typing import NamedTuple

from comparison.intake.cells.words import answer_in, tidy
from comparison.intake.log import Log
from comparison.intake.tables.arithmetic import CENTRES, Figure, figure_in, statistics_of, uncertainties_of_centre
from comparison.intake.tables.header import Column
from comparison.intake.tables.layout import Block
from comparison.intake.tables.rows import Body
from comparison.intake.tables.vocabulary import UNCERTAINTY_ROLES

_MOST_POINTS = 20


class Stated(NamedTuple):
    value: Figure
    uncertainty: Figure | None
    counts: bool
    row: int
    block: Block


class _Fit(NamedTuple):
    """The statistics that a line equals at all its points, and the `chance` of that. Its uncertainty may `disagree`."""

    statistics: set[str]
    chance: float
    disagrees: bool


@dataclass
class Line:
    """What stands under one name, by point: in `rows`, or in `columns` of which the first has the values."""

    name: str
    columns: list[Column] = field(default_factory=list)
    rows: list[int] = field(default_factory=list)
    figures: dict[Hashable, Stated] = field(default_factory=dict)

    @property
    def has_uncertainty(self) -> bool:
        return any(stated.uncertainty for stated in self.figures.values())

    @property
    def place(self) -> list[int] | Column:
        return self.rows or self.columns[0]

    def is_settled(self, log: Log) -> bool:
        """Whether the user, or a remark, has shown it to be a lab's."""
        if self.columns:
            return self.columns[0].stated
        return any(row in log.rows and log.rows[row]["role"] != "note" for row in self.rows)


class Labs:
    """The statistics of some labs at each point: of all of them, and of those that count."""

    def __init__(self, lines: Iterable[Line]) -> None:
        everyone: dict[Hashable, list[Stated]] = {}
        for line in lines:
            for point, stated in line.figures.items():
                everyone.setdefault(point, []).append(stated)
        self.everyone = everyone
        counting = {point: [each for each in own if each.counts] for point, own in everyone.items()}
        groups = [everyone] if counting == everyone else [counting, everyone]
        self.groups = [{point: _Point(own) for point, own in group.items() if own[1:]} for group in groups]

    def fit(self, line: Line, *, loosely: bool = False) -> _Fit | None:
        for points in self.groups:
            if line.figures and line.figures.keys() <= points.keys():
                fits = [points[point].fit(stated, loosely=loosely) for point, stated in line.figures.items()]
                if statistics := set.intersection(*(fit.statistics for fit in fits)):
                    return _Fit(statistics, prod(fit.chance for fit in fits), any(fit.disagrees for fit in fits))
        return None

    def are_near(self, line: Line) -> bool:
        """Whether a line could be the same quantity as the results, and is not the nominal value of errors."""
        for point, stated in line.figures.items():
            sizes = [
                abs(x.number) for each in self.everyone.get(point, ()) for x in (each.value, each.uncertainty) if x
            ]
            if sizes and abs(stated.value.number) > 10 * max(sizes):
                return False
        return True


class _Point:
    def __init__(self, results: Sequence[Stated]) -> None:
        self.values, self.step = [each.value.number for each in results], max(each.value.step for each in results)
        self.uncertainties = [each.uncertainty.number for each in results if each.uncertainty]
        self.statistics = statistics_of(self.values, self.uncertainties)

    def fit(self, stated: Stated, *, loosely: bool) -> _Fit:
        """`loosely` allows for results that were rounded after the statistic was taken."""
        value, uncertainty, spread = stated.value, stated.uncertainty, self.statistics["range"]
        far = abs(value.number - self.statistics["median"]) > 3 * spread
        if value.step > spread and not (far or loosely):
            value = Figure(value.number, 0)  # 100 is not the mean of 100.02 and 100.04.
        found = {name for name, x in self.statistics.items() if value.equals(x, self.step / 2 if loosely else 0)}
        chance = 1e-4 if far else min(1, 3 * stated.value.step / (spread or stated.value.step))
        if not uncertainty:
            return _Fit(found, chance, False)
        possible = uncertainties_of_centre(self.values, self.uncertainties)
        agrees = found.intersection(CENTRES) and any(uncertainty.equals(x, x / 10) for x in possible)
        return _Fit(found, chance / 10 if agrees else 1, not agrees)


def lines_of(
    blocks: list[Block], asides: list[tuple[Block, list[Column]]], body: Body
) -> tuple[list[Line], list[Line]]:
    """What stands under each name in the order of the table, and what stands in the columns beside them."""
    lines, beside, points = dict[str, Line](), dict[int, Line](), set[Hashable]()
    for block in blocks:
        _gather(block, body, lines, points)
    for block, columns in asides:
        line = beside.setdefault(columns[0].index, Line(columns[0].text, columns))
        for index, point in enumerate(_points(block, body)):
            if point in points and point not in line.figures:
                _note_figure(line, point, columns, index, block, body)
    return list(lines.values()), list(beside.values())


def _gather(block: Block, body: Body, lines: dict[str, Line], points: set[Hashable]) -> None:
    """Add a block's figures to the lines, at the first points only."""
    figures = [block.columns[role] for role in ("value", *UNCERTAINTY_ROLES) if role in block.columns]
    own = [figures[0], *(column for role, column in block.columns.items() if role not in block.shared)]
    names = map(tidy, body.filled_down(body.key)) if body.of_labs else repeat(block.fixed["lab"])
    for index, (number, name, point) in enumerate(zip(body.numbers, names, _points(block, body), strict=False)):
        if not name or body.roles.get(number, "result") not in ("result", "excluded"):
            continue
        line = lines.get(name) or lines.setdefault(name, Line(name, [] if body.of_labs else own))
        if body.of_labs and (not line.rows or number > line.rows[-1]):
            line.rows.append(number)
        if point in points or len(points) < _MOST_POINTS:
            points.add(point)
            _note_figure(line, point, figures, index, block, body)


def _points(block: Block, body: Body) -> Iterable[Hashable]:
    keys = [body.filled_down(block.columns[role].index) for role in ("point", "direction") if role in block.columns]
    fixed = [(block.fixed.get("point"), block.fixed.get("direction"))] * len(body.numbers)
    return zip(fixed, *keys, *body.sections.values(), strict=True)


def _note_figure(line: Line, point: Hashable, columns: list[Column], index: int, block: Block, body: Body) -> None:
    value, *others = columns
    cells = [body.cells(column.index)[index] for column in (value.repeats if value.averaged else [value])]
    if figures := list(filter(None, map(figure_in, cells))):
        typed = body.cells(others[0].index)[index] if others else ""
        flags = [(role, body.cells(c.index)[index]) for role, c in block.columns.items() if role.endswith("cluded")]
        left_out = any(answer_in(cell) is (role == "excluded") for role, cell in flags)
        mean = Figure(fmean(figure.number for figure in figures), figures[0].step)
        counts = not left_out and body.roles.get(body.numbers[index]) != "excluded"
        uncertainty = figure_in(typed or cells[0].partition("±")[2])
        line.figures[point] = Stated(mean, uncertainty, counts, body.numbers[index], block)
