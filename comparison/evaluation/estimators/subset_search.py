"""The largest consistent subset (Cox, 2007) of independent results, found exactly without trying every subset.

For a trial value, the subset of each size with the least χ² is that of the labs nearest to it in units of their u.
That order changes only where two labs tie, so one trial between each two such places meets every best subset.
Bounds first narrow the range of values that can hold the answer, which leaves few ties to try.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from comparison.evaluation.estimators.distributions import chi2_limit
from comparison.evaluation.estimators.least_squares import Fit, Independent
from comparison.evaluation.estimators.sample import Flags, Floats, Indices, batches

PIECES = 4  # Into which an interval is cut at each step.
MAX_SLACK = 0.2  # In χ²: an interval whose bound is this tight is cut no further.
MAX_CUTS = 100


@dataclass(frozen=True)
class Subset:
    members: Flags
    tied: bool  # Another subset of this size is consistent too.
    arbitrary: bool = False  # That other one has the same χ² and the same uncertainty.


@dataclass(frozen=True)
class _Intervals:
    """Ranges of trial values, each at one point, with the largest size that a subset centred there could have."""

    point: Indices
    low: Floats
    high: Floats
    most: Indices

    def take(self, chosen: Flags | Indices | slice) -> "_Intervals":
        return _Intervals(self.point[chosen], self.low[chosen], self.high[chosen], self.most[chosen])

    def spans(self) -> "_Intervals":
        """One interval for each point, which covers all of that point's."""
        ordered = self.take(np.argsort(self.point))
        points, starts = np.unique(ordered.point, return_index=True)
        low, high = np.minimum.reduceat(ordered.low, starts), np.maximum.reduceat(ordered.high, starts)
        return _Intervals(points, low, high, np.maximum.reduceat(ordered.most, starts))

    @classmethod
    def joined(cls, parts: list["_Intervals"]) -> "_Intervals":
        columns = ((part.point, part.low, part.high, part.most) for part in parts)
        return cls(*map(np.concatenate, zip(*columns, strict=True)))


def largest_subsets(x: Floats, v: Floats, least: int, *, twins_together: bool = True) -> list[Subset | None]:
    """For each point, the largest consistent subset if it has `least` labs or more.

    Twins have the same result and u. Only a name could choose between them, so they stay or go together.
    """
    if not len(x):
        return []
    limits = np.array([-np.inf, *map(chi2_limit, range(1, x.shape[1]))])
    limits[: least - 1] = -np.inf
    labs = np.lexsort((v, x), axis=1) if twins_together else np.broadcast_to(np.arange(x.shape[1]), x.shape)
    x, v = np.take_along_axis(x, labs, axis=1), np.take_along_axis(v, labs, axis=1)
    has_twin_next = np.zeros(x.shape, dtype=bool)
    if twins_together:
        has_twin_next[:, :-1] = (x[:, :-1] == x[:, 1:]) & (v[:, :-1] == v[:, 1:])
    u, found = np.sqrt(v), list[Subset | None]([None] * len(x))
    spans, reached = _narrowed(x, u, limits, least)
    for part in batches(len(spans.point), x.shape[1] ** 2 // 4):
        at = spans.point[part]
        rim = _Rim.of(x[at], u[at], spans.take(part), reached[at])
        candidates = _candidates(rim, limits, has_twin_next[at])
        for place, subset in _best(x[at], v[at], *candidates, limits):
            point = int(at[place])
            found[point] = replace(subset, members=subset.members[np.argsort(labs[point])])
    return found


def _narrowed(x: Floats, u: Floats, limits: Floats, least: int) -> tuple[_Intervals, Indices]:
    """The span that holds the mean of a largest subset, at each point that can have one, and the least size to seek."""
    point, reached = np.arange(len(x)), np.full(len(x), least)
    edges = np.sort(x, axis=1)[:, np.linspace(0, x.shape[1] - 1, PIECES + 1).round().astype(int)]
    settled = []
    for cut in range(MAX_CUTS + 1):
        loose = []
        for part in batches(len(point), x.shape[1] * (PIECES + 1)):
            at = point[part]
            sizes, most, slack = _bounds(x[at], u[at], edges[part], limits)
            np.maximum.at(reached, at, sizes)
            pieces = _Intervals(at.repeat(PIECES), edges[part, :-1].ravel(), edges[part, 1:].ravel(), most.ravel())
            divisible = pieces.high - pieces.low > PIECES * np.spacing(np.abs(pieces.low))
            again = (slack.ravel() > MAX_SLACK) & divisible & (cut < MAX_CUTS)
            settled.append(pieces.take(~again))
            loose.append(pieces.take(again))
        left = _Intervals.joined(loose)
        left = left.take(left.most >= reached[left.point])
        if not left.point.size:
            break
        point, edges = left.point, np.linspace(left.low, left.high, PIECES + 1, axis=1)
    found = _Intervals.joined(settled)
    return found.take(found.most >= reached[found.point]).spans(), reached


def _bounds(x: Floats, u: Floats, edges: Floats, limits: Floats) -> tuple[Indices, Indices, Floats]:
    """A size that is surely reached; and between each two edges, a size that none exceeds, and that bound's slack.

    A subset's Σz² is a parabola in the trial value, so between two edges it dips at most Σw·width²/4 below them.
    """
    z = (edges[:, :, None] - x[:, None, :]) / u[:, None, :]
    reach = np.sqrt(limits[-1])
    near = (z[:, :-1] <= reach) & (z[:, 1:] >= -reach)
    slack = np.einsum("pei,pi->pe", near, u**-2) * np.diff(edges, axis=1) ** 2 / 4
    z *= z
    z.sort(axis=2)
    excess = np.cumsum(z, axis=2) - limits
    consistent = excess <= 0
    consistent[:, :, :-1] &= z[:, :, :-1] < z[:, :, 1:]  # Or it might part twins.
    possible = np.minimum(excess[:, :-1], excess[:, 1:]) <= slack[:, :, None] + 1e-9
    return _largest(consistent).max(axis=1), np.minimum(_largest(possible), near.sum(axis=2)), slack


def _largest(by_size: Flags) -> Indices:
    """The largest size that is flagged along the last axis, or 0."""
    return np.where(by_size.any(axis=-1), by_size.shape[-1] - by_size[..., ::-1].argmax(axis=-1), 0)


@dataclass(frozen=True)
class _Rim:
    """The labs that only some values in a point's span take into a largest subset, and those `inside` for all.

    `labs` are the rim's places among all, and `x` and `u` its figures, in rows that are filled up with NaN.
    `core` is the fit to those inside, which can stand for them all.
    """

    spans: _Intervals
    reached: Indices
    inside: Flags
    core: Fit
    labs: Indices
    x: Floats
    u: Floats

    @classmethod
    def of(cls, x: Floats, u: Floats, spans: _Intervals, reached: Indices) -> "_Rim":
        points, low, high = np.arange(len(x)), spans.low[:, None], spans.high[:, None]
        nearest, farthest = np.maximum(np.maximum(low - x, x - high), 0) / u, np.maximum(x - low, high - x) / u
        inside = farthest < np.sort(nearest)[points, reached - 2, None]
        rim = ~inside & (nearest <= np.sort(farthest)[points, np.minimum(spans.most, x.shape[1] - 1), None])
        labs = np.argsort(~rim, axis=1, kind="stable")[:, : rim.sum(axis=1).max()]
        with np.errstate(invalid="ignore"):  # There may be none inside.
            core = Independent(x, np.where(inside, u**2, np.inf), np.ones(x.shape)).fit()
        own_x, own_u = (np.take_along_axis(np.where(rim, each, np.nan), labs, axis=1) for each in (x, u))
        return cls(spans, reached, inside, core, labs, own_x, own_u)

    def trials(self) -> tuple[Indices, Floats]:
        """Points, each with a value between two places where labs at the rim change their order."""
        spans, points, within = self.spans, np.arange(len(self.x)), self.inside.sum(axis=1)
        point, ties, tied_at = _ties(self.x, self.u, spans.low[:, None], spans.high[:, None])
        # A change of order well inside or outside the subset changes nothing.
        at_rim = np.zeros(len(ties), dtype=bool)
        for part in batches(len(ties), self.x.shape[1]):
            at, level = point[part], tied_at[part, None]
            z = np.abs(self.x[at] - ties[part, None]) / self.u[at]
            nearer, as_near = ((z <= level * factor).sum(axis=1) + within[at] for factor in (1 - 1e-6, 1 + 1e-6))
            at_rim[part] = (nearer <= spans.most[at] + 2) & (as_near >= self.reached[at] - 2)
        point = np.concatenate([point[at_rim], points, points])
        places = np.concatenate([ties[at_rim], spans.low, spans.high])
        order = np.lexsort((places, point))
        point, places = point[order], places[order]
        has_width = (spans.low < spans.high)[point[1:]]
        gaps = (point[:-1] == point[1:]) & ((places[:-1] < places[1:]) | ~has_width)
        return point[1:][gaps], (places[:-1] + places[1:])[gaps] / 2

    def running_chi2(self, at: Indices, order: Indices) -> Floats:
        """χ² of those inside with the first 1, 2, … of the rim, by Welford's update, in which nothing cancels."""
        x, w = self.x[at[:, None], order], self.u[at[:, None], order] ** -2
        has_core = self.core.total[at] > 0
        x = x - np.where(has_core, self.core.value[at], x[:, 0])[:, None]
        totals = np.cumsum(np.column_stack([self.core.total[at], w]), axis=1)
        means = np.column_stack([np.zeros(len(x)), np.cumsum(w * x, axis=1) / totals[:, 1:]])
        steps = (x - means[:, :-1]) ** 2 * w * totals[:, :-1] / totals[:, 1:]
        return np.asarray(np.where(has_core, self.core.chi2[at], 0)[:, None] + np.cumsum(steps, axis=1))


def _ties(x: Floats, u: Floats, low: Floats, high: Floats) -> tuple[Indices, Floats, Floats]:
    """The values in each span from which two labs are equally many of their u away: the point, the value, how many."""
    labs = np.sort(x + 1j * u)  # Complex numbers sort and compare as pairs.
    distinct = ~np.isnan(labs) & (np.diff(labs, prepend=np.nan) != 0)
    labs = np.sort(np.where(distinct, labs, complex(np.nan, np.nan)))[:, : distinct.sum(axis=1).max()]
    x, u = labs.real, labs.imag
    i, j = np.tril_indices(labs.shape[1], -1)
    with np.errstate(divide="ignore", invalid="ignore"):
        z = (x[:, j] - x[:, i]) / np.array([u[:, i] + u[:, j], u[:, i] - u[:, j]])
    ties = x[:, i] + z * u[:, i]
    within = (ties > low) & (ties < high)
    return np.nonzero(within)[1], ties[within], np.abs(z[within])


def _candidates(rim: _Rim, limits: Floats, has_twin_next: Flags) -> tuple[Indices, Flags]:
    """The best and the second best subset of each trial that reaches its point's largest size, once each.

    A consistent rival of the best of all is always among them. Twins must come next to each other.
    """
    point, trials = rim.trials()
    n, width, within = rim.inside.shape[1], rim.x.shape[1], rim.inside.sum(axis=1)
    largest = np.ones(len(within), dtype=np.intp)  # Of labs taken from the rim.
    found: dict[tuple[int, int, bytes], Flags] = {}
    for part in batches(len(trials), n):
        at = point[part]
        order = np.argsort(np.abs(rim.x[at] - trials[part, None]) / rim.u[at], axis=1, kind="stable")
        labs = rim.labs[at[:, None], order]
        agree = rim.running_chi2(at, order) <= limits.take(within[at, None] + np.arange(width), mode="clip")
        taken = _largest(agree & ~has_twin_next[at[:, None], labs])
        np.maximum.at(largest, at, taken)
        kept = taken == largest[at]
        at, labs, taken, rank = at[kept], labs[kept], taken[kept, None], np.arange(width)
        is_lab = ~np.isnan(rim.x[at])
        for chosen in (rank < taken, (rank <= taken) & (rank != taken - 1) & is_lab):
            subsets = np.zeros((len(at), n), dtype=bool)
            np.put_along_axis(subsets, labs, chosen, axis=1)
            subsets |= rim.inside[at]
            parts_twins = ((subsets[:, :-1] != subsets[:, 1:]) & has_twin_next[at, :-1]).any(axis=1)
            keys = zip(at.tolist(), chosen.sum(axis=1).tolist(), map(bytes, ~subsets), strict=True)
            found.update(compress(zip(keys, subsets, strict=True), ~parts_twins))
    best = sorted(key for key in found if key[1] == largest[key[0]])
    return np.array([key[0] for key in best], dtype=np.intp), np.array([found[key] for key in best]).reshape(-1, n)


def _best(x: Floats, v: Floats, point: Indices, subsets: Flags, limits: Floats) -> Iterator[tuple[int, Subset]]:
    """Of each point's subsets, that with the least χ². Of equals, the first."""
    fit = Independent(x[point], np.where(subsets, v[point], np.inf), np.ones(subsets.shape)).fit()
    # Results in coarse steps tie in χ² too. Rounding keeps float noise from deciding between them.
    chi2, width = fit.chi2.round(9), -np.log(fit.total).round(9)
    points, starts, place = np.unique(point, return_index=True, return_inverse=True)
    best = np.lexsort((fit.value.round(9), width, chi2, point))[starts]
    tied = np.bincount(place, chi2 <= limits[subsets.sum(axis=1, dtype=np.intp) - 1]) > 1
    arbitrary = np.bincount(place, (chi2 == chi2[best][place]) & (width == width[best][place])) > 1
    return zip(points.tolist(), map(Subset, subsets[best], tied.tolist(), arbitrary.tolist()), strict=True)
