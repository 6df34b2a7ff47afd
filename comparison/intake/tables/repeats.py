"""Numbered columns: a lab's repeated readings, which belong to their mean, or else points."""

from dataclasses import dataclass, replace
from itertools import combinations
from math import sqrt
from statistics import fmean, stdev

from comparison.intake.cells.words import squeezed
from comparison.intake.tables.expected import Expected
from comparison.intake.tables.header import Column, asking
from comparison.intake.tables.headings import read_heading
from comparison.intake.tables.peek import Peek
from comparison.intake.tables.qualifiers import is_point_word, numbering
from comparison.intake.tables.values import place_of
from comparison.intake.tables.vocabulary import MEAN, NUMERIC_ROLES, UNCERTAINTY_ROLES, VALUE_ROLES
from comparison.language import translator

_ = translator("intake")

# Columns this many times further apart than the labs are within them are different points.
_FAR = 5
# Student's t at which, from so many labs on, one column is too steadily above another for both to be repeats.
_STEADY, _MANY = 6, 8
_COMPARED = 10


@dataclass(frozen=True)
class _Series:
    """Columns of one `role` that are numbered from 1, at the point that `rest` names. `said` to be repeats, or not."""

    columns: tuple[Column, ...]
    rest: str
    role: str | None
    said: bool


def with_repeats(columns: list[Column], peek: Peek, expected: Expected) -> list[Column]:
    """Give each series of repeats to the column of its mean, or let its first column stand for the mean."""
    columns = _with_fellows(_with_first_numbers(columns))
    for series in _series(columns):
        mean = _mean_of(series, columns, peek)
        if not _are_repeats(series, mean, columns, peek, expected):
            continue
        groups = {column.heading.group for column in series.columns} - {series.rest}
        for column in columns:
            if column in series.columns:
                columns[column.index] = column.amended(role="reading")
            elif column.role in NUMERIC_ROLES[len(VALUE_ROLES) :] and column.heading.group in groups:
                columns[column.index] = column.amended(role="ignore")  # The U of one reading is not that of the mean.
        holder = _holder(series, mean)
        columns[holder.index] = holder
    return columns


def _with_first_numbers(columns: list[Column]) -> list[Column]:
    """Before 测量值(2), the (1) of 测量值(1) is a number and not the unit one."""
    seconds = {c.role for c in columns if (found := numbering(c.heading.group)) and found.number == 2}
    return [
        column.amended(unit="", group=f"{column.heading.group} 1".strip())
        if column.heading.unit == "1" and not column.heading.scale and column.role in seconds
        else column
        for column in columns
    ]


def _with_fellows(columns: list[Column]) -> list[Column]:
    """Where the user calls one of a numbered series a reading, so are the others."""

    def series_of(column: Column) -> tuple[str, str | None] | None:
        number = numbering(column.heading.group)
        return number and (number.rest, _value_role(column))

    stated = {series_of(column) for column in columns if column.role == "reading"} - {None}
    return [
        c.stated_as("reading")
        if stated and not c.stated and c.role in (*VALUE_ROLES, None) and series_of(c) in stated
        else c
        for c in columns
    ]


def _series(columns: list[Column]) -> list[_Series]:
    found: dict[tuple[str, str | None], dict[int, Column]] = {}
    said = set()
    for column in columns:
        number = numbering(column.heading.group)
        if number and not (column.stated or column.lab) and column.role in (*VALUE_ROLES, None):
            key = number.rest, column.role
            found.setdefault(key, {}).setdefault(number.number, column)
            if number.repeat or column.role == "indication":
                said.add(key)
    series = _stated_series([column for column in columns if column.role == "reading"])
    for (rest, role), own in found.items():
        if len(own) > 1 and (list(own) == list(range(1, len(own) + 1)) or (rest, role) in said):
            series.append(_Series(tuple(own.values()), rest, role, (rest, role) in said))
    # Errors before the readings that they come from, so that they get the mean that both might claim.
    return sorted(series, key=lambda each: (*VALUE_ROLES, None).index(each.role))


def _stated_series(readings: list[Column]) -> list[_Series]:
    """The columns that the user called readings: one series, unless their names make several."""
    by_rest: dict[str, list[Column]] = {}
    for column in readings:
        by_rest.setdefault(number.rest if (number := numbering(column.heading.group)) else "", []).append(column)
    if any(len(own) == 1 for own in by_rest.values()):
        by_rest = {"": readings}
    return [_Series(tuple(own), rest, _value_role(own[0]), True) for rest, own in by_rest.items()]


def _value_role(column: Column) -> str | None:
    roles = (read_heading(part).role for part in (column.text, *column.text.split()))
    return next((role for role in roles if role in VALUE_ROLES), None)


def _mean_of(series: _Series, columns: list[Column], peek: Peek) -> Column | None:
    """The column in which the lab states the result of these readings."""
    free = [c for c in columns if c.role in VALUE_ROLES and not c.repeats and c not in series.columns]
    here = [column for column in free if squeezed(column.heading.group) == squeezed(series.rest)]
    if series.role or series.said:
        fitting = [column for column in here if _may_be_mean(series, column, peek)]
    else:
        fitting = [column for column in here if _is_mean(series, column, peek)]
    # As in R1, R2, R3, Mean, the names may have nothing in common.
    fitting = fitting or [
        c for c in free if (c.stated or place_of(c) in ("", series.rest)) and _is_mean(series, c, peek)
    ]
    return min(fitting, key=lambda column: (not column.stated, column.heading.weak), default=None)


def _may_be_mean(series: _Series, column: Column, peek: Peek) -> bool:
    if series.role == column.role or (column.role == "value" and MEAN.search(column.text)):
        return True
    same_kind = series.role is None or {series.role, column.role} <= {"value", "indication"}
    return same_kind and peek.alike(series.columns[0], column)


def _is_mean(series: _Series, column: Column, peek: Peek) -> bool:
    """Whether most of a column's numbers lie among the readings beside them."""
    among = [min(readings) <= mean <= max(readings) for mean, *readings in peek.numbers(column, *series.columns)]
    return 2 * sum(among) > len(among)


def _are_repeats(series: _Series, mean: Column | None, columns: list[Column], peek: Peek, expected: Expected) -> bool:
    first, groups = series.columns[0], {column.heading.group for column in series.columns}
    uncertainties = [column for column in columns if column.role in UNCERTAINTY_ROLES]
    own = [c for c in uncertainties if c.heading.group in groups or first.index < c.index < series.columns[-1].index]
    if not first.stated and (own or "±" in "".join(peek.cells(first))):
        # Each has an uncertainty of its own, so each is a result, unless their mean has one too.
        return bool(mean and own != uncertainties and not _far_apart(series, peek, 0))
    if series.said:
        return True
    if mean or series.role is None or is_point_word(series.rest):
        return mean is not None and not _far_apart(series, peek, 0)
    return not all(map(expected.find, groups)) and _scatter_as_repeats(series, columns, peek)


def _scatter_as_repeats(series: _Series, columns: list[Column], peek: Peek) -> bool:
    size = max((abs(x) for c in columns if c.role in UNCERTAINTY_ROLES for (x,) in peek.numbers(c)), default=0)
    has_points = bool(series.rest) or any(column.role == "point" and not column.heading.weak for column in columns)
    if not has_points and _far_apart(series, peek, size):
        return False
    if _set_apart(series, peek, size):
        cause = _(
            "{columns} may be repeats of one measurement, or different points: say what they hold",
            columns=[column.name for column in series.columns[:20]],
        )
        raise asking(cause, series.columns, "reading", str(series.role), "ignore")
    return True


def _pairs(series: _Series, peek: Peek) -> list[list[tuple[float, ...]]]:
    return [rows for pair in combinations(series.columns[:_COMPARED], 2) if len(rows := peek.numbers(*pair)) > 1]


def _gap(rows: list[tuple[float, ...]]) -> tuple[float, float]:
    """The gap between two columns, and the range of the wider."""
    first, second = zip(*rows, strict=True)
    return max(min(first) - max(second), min(second) - max(first)), max(max(x) - min(x) for x in (first, second))


def _far_apart(series: _Series, peek: Peek, uncertainty: float) -> bool:
    sizes = [(*_gap(rows), max(map(abs, rows[0]))) for rows in _pairs(series, peek)]
    return any(
        gap > max(_FAR * width, _FAR * uncertainty, 0 if width and uncertainty else size / 10)
        for gap, width, size in sizes
    )


def _set_apart(series: _Series, peek: Peek, uncertainty: float) -> bool:
    """Whether the columns differ more steadily than repeats would."""
    for rows in _pairs(series, peek):
        gap, width = _gap(rows)
        differences = [x - y for x, y in rows]
        steady = abs(fmean(differences)) * sqrt(len(rows)) > _STEADY * stdev(differences)
        if gap > max(width, uncertainty) * (1 + 1e-9) or (len(rows) >= _MANY and steady):
            return True
    return False


def _holder(series: _Series, mean: Column | None) -> Column:
    """The column of results that the readings belong to."""
    first = series.columns[0]
    if mean is None:
        role = series.role or "indication"
        qualifier = series.rest if series.rest in first.heading.qualifier and not first.stated else ""
        holder = first.amended(role=role, weak=role == "indication", group=series.rest, qualifier=qualifier)
        return replace(holder, stated=False, repeats=series.columns, averaged=True)
    if series.role in ("error", "correction") and not mean.stated:
        mean = mean.amended(role=series.role)
    if not mean.heading.unit and len({(c.heading.unit, c.heading.scale) for c in series.columns}) == 1:
        mean = mean.amended(unit=first.heading.unit, scale=mean.heading.scale or first.heading.scale)
    return replace(mean.amended(weak=False), repeats=series.columns)
