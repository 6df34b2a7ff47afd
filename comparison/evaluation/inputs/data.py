"""Results ready for float arithmetic."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from math import floor, log10

import numpy as np

from comparison.errors import InputError, Problem
from comparison.evaluation.estimators.loops import Loops
from comparison.evaluation.estimators.sample import Flags, Floats, Indices, Sample, batches
from comparison.evaluation.inputs.table import Results
from comparison.evaluation.record.shapes import PointTerms
from comparison.formulas import IMPLAUSIBLE_UNCERTAINTY, NOISE_IS_NO_SPREAD, FormulaVersion
from comparison.language import Message, translator
from comparison.quantities.decimals import EXACT, plain
from comparison.quantities.rounding import EN_LIMIT
from comparison.quantities.validation import MAX_PROBLEMS

_ = translator("evaluation")

FLOAT_DIGITS = 15  # A value written with more characters is `long`: a float may not hold it.
MAX_RATIO = 1e12  # Of the largest u to the smallest.
MAX_DISTANCE = 1e30  # From the origin, in units of the scale.
# A U is implausible over these multiples of the other labs' median and of the MPE. Key comparisons reach 45 medians.
MOST_MEDIANS, MOST_MPES = 100, 10
# What float arithmetic leaves of a short decimal, such as 0.30000000000000004 or 0.09999999999854481.
_FLOAT_NOISE = re.compile(r"(?=.{16})-?(?:[1-9]\d*\.|0\.0*(?=[1-9]))\d*(?:0{7}|9{7})\d")


@dataclass(frozen=True)
class Data:
    """x = (value − origin)/scale, subtracted in decimal, so that no answer depends on unit or origin.

    `v` is the variance of x with that of any correction, and `own` the part that the lab reported. A point with
    correlations also has its `covariance`, and one with loops its `loops`. By point, a spread up to `noise` counts as
    none, and `shift` is the drift from the date of the scores to the date that is printed. `floor` is the u_e that
    reading in steps alone gives. `mpe`, `U_limit` and `others_u` are the point's terms, or NaN.
    """

    version: FormulaVersion
    results: Results
    origin: list[Decimal]
    scale: Floats
    x: Floats
    v: Floats
    own: Floats
    included: Flags
    u_e: Floats
    noise: Floats
    shift: Floats
    floor: Floats
    mpe: Floats
    U_limit: Floats
    others_u: Floats
    covariance: Mapping[int, Floats] = field(default_factory=dict)
    loops: Mapping[int, Loops] = field(default_factory=dict)

    @property
    def point(self) -> Indices:
        return self.results.point

    @cached_property
    def starts(self) -> Indices:
        return np.searchsorted(self.point, np.arange(len(self.origin)))

    @cached_property
    def has_u(self) -> Flags:
        """By point, whether any lab gives an uncertainty."""
        return self.count(~np.isnan(self.v)) > 0

    @cached_property
    def can_weigh(self) -> Flags:
        """By point, whether there are uncertainties, and every included result has one."""
        return np.asarray(self.has_u & (self.count(self.included & np.isnan(self.v)) == 0))

    @cached_property
    def unsteadiness(self) -> Floats:
        """By point, u_e where it exceeds the floor. Up to the floor it is no fault of the artifact or of the test."""
        return np.where(self.u_e > self.floor * EN_LIMIT, self.u_e, 0.0)

    @cached_property
    def over_limit(self) -> Flags:
        """The results whose U at k = 2 exceeds the protocol's limit."""
        return np.asarray(2 * np.sqrt(self.own) > self.U_limit[self.point] * EN_LIMIT)

    @cached_property
    def beyond_mpe(self) -> Flags:
        return np.asarray(2 * np.sqrt(self.own) > MOST_MPES * self.mpe[self.point] * EN_LIMIT)

    @cached_property
    def vague(self) -> Flags:
        """The results whose U is so far beyond the MPE, or beyond the others' U, that they agree with anything."""
        vague, u = self.beyond_mpe.copy(), np.sqrt(self.own)
        if self.version < IMPLAUSIBLE_UNCERTAINTY:
            return vague
        vague |= u > MOST_MEDIANS * self.others_u[self.point] * EN_LIMIT
        uneven = np.fmax.reduceat(u, self.starts) > MOST_MEDIANS * np.fmin.reduceat(u, self.starts)
        for block in self.blocks(uneven[self.point] & ~np.isnan(u), 3):
            # For any u above the median, the others' median is that of all but the largest.
            others = np.median(np.sort(u[block.rows], axis=1)[:, :-1], axis=1, keepdims=True)
            vague[block.rows] |= u[block.rows] > MOST_MEDIANS * others * EN_LIMIT
        return vague

    @cached_property
    def telling(self) -> Flags:
        """The included results that can make or break a consensus."""
        return self.included & ~self.vague

    @cached_property
    def order(self) -> Indices:
        """Rows by point and then by name, so that not even rounding depends on the order of the table."""
        return np.argsort(self.point * len(self.results.labs) + _ranks(self.results), kind="stable")

    def count(self, rows: Flags) -> Indices:
        return np.asarray(np.add.reduceat(rows, self.starts, dtype=np.intp))

    def labs_by_point(self, rows: Flags) -> dict[int, list[str]]:
        found = defaultdict(list)
        for point, lab in zip(self.point[rows].tolist(), self.results.lab[rows].tolist(), strict=True):
            found[point].append(self.results.labs[lab])
        return found

    def blocks(self, rows: Flags, least: int = 1, *, correlated: bool = False) -> Iterator["Block"]:
        """The chosen rows as dense samples, each of points with the same number of labs."""
        counts, chosen = self.count(rows), self.order[rows[self.order]]
        firsts = np.cumsum(counts) - counts
        tangled = np.isin(np.arange(len(counts)), list(self.covariance) if correlated else [])
        for n, with_matrix in sorted(set(zip(counts.tolist(), tangled.tolist(), strict=True))):
            points = np.flatnonzero((counts == n) & (tangled == with_matrix) & (counts >= least))
            for part in batches(len(points), n * n if with_matrix else n):
                members = chosen[firsts[points[part], None] + np.arange(n)]
                covariance = np.array([self.matrix(row) for row in members]) if with_matrix else None
                at = points[part]
                yield Block(
                    at, members, Sample(self.x[members], self.v[members], covariance, self.noise[at], self.u_e[at])
                )

    def matrix(self, rows: Indices) -> Floats:
        """The covariance of some rows of one point."""
        point = int(self.point[rows[0]])
        if point not in self.covariance:
            return np.diag(self.v[rows])
        places = rows - self.starts[point]
        return np.asarray(self.covariance[point][np.ix_(places, places)])

    def scaled(self, point: int, value: Decimal) -> float:
        return float(float(EXACT.subtract(value, self.origin[point])) / self.scale[point])

    def decimal(self, point: int, x: float, u: float = 1.0) -> str:
        """`x` as a value, to about ten digits of its uncertainty `u`: what lies beyond is float noise."""
        scale = float(self.scale[point])
        noise = max((u if u > 0 else 1.0) * 1e-10, abs(x) * 1e-14) * scale
        offset = Decimal(x * scale).quantize(Decimal(1).scaleb(floor(log10(noise)) + 1), context=EXACT)
        return plain(EXACT.add(self.origin[point], offset.normalize(EXACT)))

    def printed(self, point: int, x: float, u: float) -> str:
        """A corrected result or a reference value, as it was on the date that is printed."""
        return self.decimal(point, x + self.shift[point], u)

    def refuse(self, causes: Mapping[int, Message]) -> None:
        if causes:
            names = self.results.points
            raise InputError(
                Problem(_("point “{point}”: {cause}", point=names[point], cause=causes[point]))
                for point in sorted(causes)[:MAX_PROBLEMS]
            )


@dataclass(frozen=True)
class Block:
    points: Indices
    rows: Indices
    sample: Sample


def centred(results: Results, version: FormulaVersion, terms: Mapping[str, PointTerms]) -> Data:
    starts = np.searchsorted(results.point, np.arange(len(results.points)))
    least, most = np.fmin.reduceat(results.u, starts), np.fmax.reduceat(results.u, starts)
    typical, ranks = np.sqrt(least * most), _ranks(results)
    parts = map(slice, starts.tolist(), [*starts[1:].tolist(), len(ranks)])
    origins = np.array([_origin_row(results, part, ranks, u) for part, u in zip(parts, typical, strict=True)])
    long = np.fromiter(map(len, results.value.tolist()), int) > FLOAT_DIGITS
    offsets = _offsets(results, origins[results.point], starts, long)
    reach = np.maximum.reduceat(np.abs(offsets), starts)
    scale = np.where(np.isnan(typical), np.where(reach > 0, reach, 1.0), typical)
    x, u = offsets / scale[results.point], results.u / scale[results.point]
    origin = [Decimal(text) for text in results.value[origins]]
    u_e, noise, shift, of_steps = np.zeros((4, len(starts)))
    limits = np.full((3, len(starts)), np.nan)
    if terms and version >= IMPLAUSIBLE_UNCERTAINTY:
        agreed = [terms.get(name, {}) for name in results.points]
        texts = [(each.get("mpe", "nan"), each.get("U_limit", "nan"), each.get("others_u", "nan")) for each in agreed]
        limits = np.array(texts, dtype=float).T / scale
    if version >= NOISE_IS_NO_SPREAD:
        noise = _noise(results, starts, reach, long) / scale
    data = Data(version, results, origin, scale, x, u**2, u**2, results.included, u_e, noise, shift, of_steps, *limits)
    cause = _("the results or their uncertainties are too many orders of magnitude apart to be computed reliably")
    data.refuse(
        dict.fromkeys(np.flatnonzero((most / least > MAX_RATIO) | (reach / scale > MAX_DISTANCE)).tolist(), cause)
    )
    return data


def _noise(results: Results, starts: Indices, reach: Floats, long: Flags) -> Floats:
    """A millionth of the typical u, or what rounding may have left in the values, up to a thousandth of that u."""
    given = np.bincount(results.point, ~np.isnan(results.u))
    typical_u = np.exp(np.add.reduceat(np.nan_to_num(np.log(results.u)), starts) / np.where(given, given, np.nan))
    rounding = 1e-11 * reach
    for row in np.flatnonzero(long).tolist():
        if _FLOAT_NOISE.match(results.value[row]):
            point = results.point[row]
            rounding[point] = max(rounding[point], 1e-9 * abs(results.rough[row]))
    return np.where(np.isnan(typical_u), rounding, np.clip(rounding, 1e-6 * typical_u, 1e-3 * typical_u))


def _ranks(results: Results) -> Indices:
    return np.argsort(np.argsort(np.array(results.labs, dtype=object)))[results.lab]


def _origin_row(results: Results, rows: slice, ranks: Indices, typical_u: float) -> int:
    """The most precise lab, whose deviation needs the most digits; but the middle one if that lab is far astray."""
    rough = results.rough[rows]
    middle = rough.argsort()[len(rough) // 2]
    best = np.lexsort((ranks[rows], results.u[rows], ~results.included[rows]))[0]
    near = abs(rough[best] - rough[middle]) < 1e4 * max(typical_u, results.u[rows][middle])
    return int(rows.start + (best if near else middle))


def _offsets(results: Results, origins: Indices, starts: Indices, long: Flags) -> Floats:
    """Each value less that of its origin's row, exactly.

    Fifteen digits survive in a float, so most values can be subtracted as whole numbers of their fifteenth digit.
    """
    largest = np.maximum(np.maximum.reduceat(np.abs(results.rough), starts), 1e-8)
    unit = (10.0 ** np.maximum(14 - np.floor(np.log10(largest)), 0))[results.point]
    whole = np.rint(results.rough * unit)
    exact = ~long & (np.abs(whole) <= 1e15) & (whole / unit == results.rough)
    offsets: Floats = (whole - whole[origins]) / unit
    for row in np.flatnonzero(~(exact & exact[origins])).tolist():
        offsets[row] = float(EXACT.subtract(Decimal(results.value[row]), Decimal(results.value[origins[row]])))
    return offsets
