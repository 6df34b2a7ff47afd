"""The two input tables, checked, with each point in one unit."""

from dataclasses import dataclass, fields, replace
from datetime import date
from decimal import Decimal
from typing import Self

import numpy as np

from comparison.errors import InputError
from comparison.evaluation.estimators.sample import Flags, Floats, Indices
from comparison.evaluation.inputs.cells import (
    Cells,
    Numbers,
    Objects,
    Tabular,
    answer,
    day,
    numbered,
    objects,
    repeated,
)
from comparison.evaluation.inputs.stages import read_stage
from comparison.evaluation.rules import ONLY_POINT
from comparison.language import translator
from comparison.quantities.decimals import to_decimal

_ = translator("evaluation")

# The one day of a study of homogeneity that names none.
UNDATED = date.min
_INFINITE = ("", "inf", "infinity", "∞")


@dataclass(frozen=True)
class Results:
    """Columns, one entry a result, grouped by point. `point` and `lab` are places in `points` and `labs`."""

    points: list[str]
    units: list[str]
    labs: list[str]
    point: Indices
    lab: Indices
    value: Objects  # Decimal text.
    rough: Floats  # The same, as far as a float can hold it.
    u: Floats  # NaN where the lab gives none, as are the next two.
    U: Floats
    k: Floats
    k_assumed: Flags
    dof: Floats  # NaN for infinite.
    included: Flags
    reason: Objects
    date: Objects
    artifact: Objects
    loop: Objects
    readings: Objects
    step: Objects
    claimed_U: Objects  # Decimal text, at k = 2. Empty where the lab claims nothing.
    # A comparison's raw readings are of many tests, so it names the repeats, and how many of them a result averages.
    repeats: Objects | None
    averaged: Floats

    @property
    def lacks_u(self) -> Flags:
        """The results with no uncertainty at a point where others have one."""
        absent = np.isnan(self.u)
        return absent & np.isin(self.point, self.point[~absent]) if absent.any() else absent

    def take(self, rows: Indices) -> Self:
        columns = {field.name: cells for field in fields(self) if (cells := getattr(self, field.name)) is not None}
        return replace(self, **{name: cells[rows] for name, cells in columns.items() if not isinstance(cells, list)})

    def rows(self, point: int) -> Indices:
        return np.arange(*np.searchsorted(self.point, [point, point + 1]))

    def name(self, row: int) -> str:
        return self.labs[int(self.lab[row])]

    def of_lab(self, name: str, point: str | None = None) -> Indices:
        """The rows of a lab, at one point or at all."""
        if name not in self.labs or (point and point not in self.points):
            return np.array([], dtype=np.intp)
        rows = self.rows(self.points.index(point)) if point else np.arange(len(self.lab))
        return np.extract(self.lab[rows] == self.labs.index(name), rows)


@dataclass(frozen=True)
class Check:
    """A measurement of the artifact by the pilot."""

    artifact: str
    date: date
    value: Decimal
    u: float | None
    stage: str = ""  # "before" or "after" the circulation, if it is said.


def read_results(table: Tabular) -> Results:
    cells = Cells(table, ("lab", "value"))
    if not cells.height:
        raise InputError(_("the table has no results"))
    (point, points), (lab, labs) = cells.names("point", ONLY_POINT), cells.names("lab")
    artifact, loop, unit = cells.parsed("artifact"), cells.parsed("loop"), cells.parsed("unit")
    cells.raise_problems()
    units = _first_of_point(point, unit)
    value = cells.quantities("value", unit, units[point])
    own_unit = cells.parsed("U_unit")
    owner, uncertainty_unit = point * len(labs) + lab, np.where(own_unit == "", unit, own_unit)
    results = Results(
        *(points, units.tolist(), labs, point, lab, *value),
        *_uncertainties(cells, owner, uncertainty_unit, units[point]),
        dof=cells.numbers("dof", blank=_INFINITE).floats,
        included=cells.parsed("included", answer).astype(bool),
        reason=cells.parsed("reason"),
        date=cells.parsed("date", day),
        artifact=artifact,
        loop=loop,
        readings=_readings(cells),
        step=cells.quantities("step", unit, units[point]).text,
        claimed_U=_least_of_owner(cells.quantities("claimed_U", uncertainty_unit, units[point]), owner),
        repeats=_readings(cells, "repeat_readings") if "repeat_readings" in cells else None,
        averaged=cells.numbers("repeats_averaged").floats,
    )
    _refuse_repeats(cells, results)
    cells.raise_problems()
    return results if (np.diff(point) >= 0).all() else results.take(np.argsort(point, kind="stable"))


def point_names(cells: Cells, default: str) -> Objects:
    places, names = cells.names("point", default)
    return objects(names)[places]


def _first_of_point(point: Indices, unit: Objects) -> Objects:
    units = np.full(point.max() + 1, "", dtype=object)
    given = np.flatnonzero(unit != "")
    places, first = np.unique(point[given], return_index=True)
    units[places] = unit[given[first]]
    return units


def _uncertainties(
    cells: Cells, owner: Indices, units: Objects, targets: Objects
) -> tuple[Floats, Floats, Floats, Flags]:
    """u, U, k, and where k had to be assumed. The rows of one lab at one point have one `owner`."""
    u, U = (cells.quantities(name, units, targets).floats for name in ("u", "U"))
    k = cells.numbers("k").floats
    cells.raise_problems()
    absent = np.isnan(u) & np.isnan(U)
    cells.refuse(
        np.flatnonzero(absent & np.isin(owner, owner[~absent])) if absent.any() else (),
        "U" if "U" in cells else "u",
        _("is empty, though this lab gives an uncertainty in another loop at this point"),
    )
    # Two digits each can put a rounded U and a rounded u this far apart.
    cells.refuse(np.flatnonzero(np.abs(U / (k * u) - 1) > 0.11), "U", _("does not equal k times u"))
    assumed = np.isnan(k) & np.isnan(u) & ~absent
    k = np.where(np.isnan(k), U / u, k)
    k = np.where(np.isnan(k), 2.0, k)
    return np.where(np.isnan(u), U / k, u), np.where(np.isnan(U), k * u, U), np.where(absent, np.nan, k), assumed


def _least_of_owner(claims: Numbers, owner: Indices) -> Objects:
    """A lab that has several results at a point claims one capability there: the best that it states."""
    if not claims.text.any():
        return claims.text
    order = np.lexsort((claims.floats, owner))  # NaN sorts last.
    return np.asarray(claims.text[order[np.searchsorted(owner[order], owner)]])


def _readings(cells: Cells, name: str = "readings") -> Objects:
    readings = np.empty(cells.height, dtype=object)
    readings.fill(())
    for row, cell in enumerate(cells.as_given(name) if name in cells else ()):
        try:
            if isinstance(cell, list | tuple | np.ndarray):
                readings[row] = tuple(map(to_decimal, cell))
            else:
                readings[row] = tuple(map(to_decimal, str(cell).replace(";", " ").split()))
        except InputError as error:
            cells.refuse([row], name, error.problems[0].message)
    return readings


def _refuse_repeats(cells: Cells, results: Results) -> None:
    keys = [results.lab, results.point]
    if "artifact" in cells or "loop" in cells:
        keys += [numbered(results.artifact)[0], numbered(results.loop)[0]]
    for row in np.flatnonzero(repeated(*keys)).tolist():
        point = results.points[results.point[row]]
        cells.refuse([row], "lab", _("“{lab}” already has a result at “{point}”", lab=results.name(row), point=point))


def read_checks(table: Tabular, known: dict[str, str]) -> dict[str, list[Check]]:
    """The checks of each point, by date, in its `known` unit. With one point, the table need not name it."""
    cells = Cells(table, ("value",) if "artifact" in table else ("date", "value"))
    point = point_names(cells, next(iter(known)) if len(known) == 1 else "")
    unit, stage = cells.parsed("unit"), cells.parsed("stage", read_stage)
    cells.raise_problems()
    targets = objects([known.get(name) or own for name, own in zip(point, unit, strict=True)])
    value, u = (cells.quantities(name, unit, targets).text for name in ("value", "u"))
    dates, artifact = cells.parsed("date", day), cells.parsed("artifact")
    if any(dates) or not all(artifact):
        dates = cells.parsed("date", day, required=True)
    else:
        dates.fill(UNDATED)
    cells.raise_problems()
    checks: dict[str, list[Check]] = {}
    for row in np.argsort(dates, kind="stable"):
        check = Check(artifact[row], dates[row], Decimal(value[row]), float(u[row]) if u[row] else None, stage[row])
        checks.setdefault(point[row], []).append(check)
    return checks
