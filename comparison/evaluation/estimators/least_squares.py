"""The weighted mean by generalised least squares, with any between-lab variance τ²."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from comparison.evaluation.estimators.sample import Estimate, Flags, Floats, Indices, Sample, dot, sum_of_others


@dataclass(frozen=True)
class Fit:
    w: Floats  # 1/(v + τ²)
    shares: Floats
    total: Floats
    value: Floats
    residuals: Floats

    @property
    def chi2(self) -> Floats:
        return dot(self.w * self.residuals, self.residuals)


@dataclass(frozen=True)
class Independent:
    """A sample on the axes where its errors are independent: y = a·μ + error of variance v + τ².

    Adding τ² to each lab leaves those axes as they are, so correlated labs need no formulas of their own.
    """

    y: Floats
    v: Floats
    a: Floats
    axes: Floats | None = None

    @classmethod
    def of(cls, sample: Sample) -> Self:
        if sample.covariance is None:
            return cls(sample.x, sample.v, np.ones_like(sample.x))
        v, axes = np.linalg.eigh(sample.covariance)
        return cls(np.einsum("pij,pi->pj", axes, sample.x), v, axes.sum(axis=1), axes)

    def take(self, points: Indices | Flags | slice) -> "Independent":
        return Independent(self.y[points], self.v[points], self.a[points])

    def fit(self, tau2: Floats | None = None) -> Fit:
        w = 1 / (self.v if tau2 is None else self.v + tau2[:, None])
        shares = w * self.a
        total = dot(shares, self.a)
        value = dot(shares, self.y) / total
        return Fit(w, shares, total, value, self.y - value[:, None] * self.a)

    def slope(self, fit: Fit) -> Floats:
        """How fast the expected χ² grows with τ²: Σw − Σw²/Σw for independent labs."""
        return dot(fit.w, sum_of_others(fit.shares * self.a)) / fit.total

    def log_likelihood(self, fit: Fit) -> Floats:
        """Restricted, which is also the likelihood of τ² under a flat prior on the value."""
        likelihood: Floats = (np.einsum("pi->p", np.log(fit.w)) - np.log(fit.total) - fit.chi2) / 2
        return likelihood

    def scatter(self) -> Floats:
        """The plain variance s² of the results."""
        residuals = self.y - (dot(self.y, self.a) / dot(self.a, self.a))[:, None] * self.a
        scatter: Floats = dot(residuals, residuals) / (self.y.shape[1] - 1)
        return scatter

    def of_labs(self, weights: Floats) -> Floats:
        return weights if self.axes is None else np.einsum("pij,pj->pi", self.axes, weights)

    def estimate(self, tau2: Floats | None = None) -> Estimate:
        fit = self.fit(tau2)
        return Estimate(fit.value, 1 / fit.total, self.of_labs(fit.shares / fit.total[:, None]), tau2)


def whitened(covariance: Floats, columns: Floats) -> Floats:
    """The columns on axes where their errors are independent and of variance 1."""
    return np.asarray(np.linalg.solve(np.linalg.cholesky(covariance), columns))


def chi_squared(sample: Sample) -> Floats:
    """χ² about the weighted mean. With no τ² to add, any independent axes do, and Cholesky's are the quickest."""
    if sample.covariance is None:
        return Independent.of(sample).fit().chi2
    ones = np.ones_like(sample.x)
    columns = whitened(sample.covariance, np.stack([sample.x, ones], axis=2))
    return Independent(columns[:, :, 0], ones, columns[:, :, 1]).fit().chi2


def weighted_mean(sample: Sample) -> Estimate:
    return Independent.of(sample).estimate()
