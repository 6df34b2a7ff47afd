"""The weighted mean of the largest consistent subset (Cox, 2007)."""

from dataclasses import replace

import numpy as np

from comparison.evaluation.estimators.coupled import Coupled
from comparison.evaluation.estimators.distributions import chi2_limit
from comparison.evaluation.estimators.least_squares import Independent, chi_squared
from comparison.evaluation.estimators.sample import Estimate, Flags, Indices, Sample
from comparison.evaluation.estimators.subset_search import Subset, largest_subsets
from comparison.findings import Finding
from comparison.language import translator

_ = translator("evaluation")

TIED = Finding("lcs-tie", _("Another subset of the same size is also consistent; the one with the least χ² is used."))
NO_SUBSET = _("no two results are consistent, so there is no consistent subset")


def largest_consistent_subset(sample: Sample, *, twins_together: bool = True) -> Estimate:
    members = np.ones(sample.x.shape, dtype=bool)
    notes, refused = {}, {}
    points = disagreeing(sample)
    for point, subset in zip(points.tolist(), subsets(sample.take(points), 2, twins_together), strict=True):
        if subset is None:
            refused[point] = NO_SUBSET
            continue
        members[point] = subset.members
        if subset.tied:
            notes[point] = TIED
    estimate = mean_of(sample, members)
    estimate.value[list(refused)] = np.nan
    return replace(estimate, notes=notes, refused=refused)


def disagreeing(sample: Sample) -> Indices:
    """The points whose results fail the χ² test."""
    return np.flatnonzero(chi_squared(sample) > chi2_limit(sample.n - 1))


def subsets(sample: Sample, least: int, twins_together: bool = True) -> list[Subset | None]:
    """At each point, the largest consistent subset if it has `least` labs or more."""
    if sample.covariance is None:
        return largest_subsets(sample.x, sample.v, least, twins_together=twins_together)
    return [Coupled.of_labs(*point).largest_subset(least) for point in zip(sample.x, sample.covariance, strict=True)]


def mean_of(sample: Sample, members: Flags) -> Estimate:
    """The weighted mean of the members alone."""
    if sample.covariance is None:
        estimate = Independent(sample.x, np.where(members, sample.v, np.inf), np.ones_like(sample.x)).estimate()
        return replace(estimate, members=members)
    among = np.where(members[:, :, None] & members[:, None, :], sample.covariance, np.eye(sample.n))
    shares = np.linalg.solve(among, members[:, :, None].astype(float))[:, :, 0]
    weights = shares / shares.sum(axis=1, keepdims=True)
    return Estimate((weights * sample.x).sum(axis=1), 1 / shares.sum(axis=1), weights, members=members)
