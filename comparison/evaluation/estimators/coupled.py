"""The measurements at one point where they are correlated, or fall into loops with a value each."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from comparison.evaluation.estimators.distributions import chi2_limit
from comparison.evaluation.estimators.least_squares import whitened
from comparison.evaluation.estimators.sample import Flags, Floats, Indices, dot
from comparison.evaluation.estimators.subset_search import Subset

# How many subsets of each size the search follows: all of them up to ten labs, and fewer as each costs more.
MOST_FOLLOWED, LEAST_FOLLOWED, WORK = 256, 4, 10_000_000


@dataclass(frozen=True)
class Coupled:
    """y = design·values + errors with this covariance. `lab` numbers the labs from 0."""

    y: Floats
    covariance: Floats
    design: Floats
    lab: Indices

    @classmethod
    def of_labs(cls, x: Floats, covariance: Floats) -> Self:
        """One measurement a lab, all of one value."""
        return cls(x, covariance, np.ones((len(x), 1)), np.arange(len(x)))

    def take(self, kept: Flags) -> Self:
        lab = np.unique(self.lab[kept], return_inverse=True)[1]
        return replace(
            self,
            y=self.y[kept],
            covariance=self.covariance[kept].compress(kept, axis=1),
            design=self.design[kept],
            lab=lab,
        )

    def widened(self, variance: float) -> Self:
        """With that variance added to each measurement."""
        return replace(self, covariance=self.covariance + variance * np.eye(len(self.y)))

    @property
    def dof(self) -> int:
        return int(len(self.y) - self.design.shape[1])

    def chi2(self) -> float:
        columns = whitened(self.covariance, np.column_stack([self.y, self.design]))
        y, fitted = columns[:, 0], np.linalg.qr(columns[:, 1:]).Q
        return float(((y - fitted @ (y @ fitted)) ** 2).sum())

    def agrees(self) -> bool:
        """Whether the measurements pass the χ² test."""
        return self.dof < 1 or self.chi2() <= chi2_limit(self.dof)

    def largest_subset(self, least: int) -> Subset | None:
        """The most labs that are consistent, if they are `least` or more: then the most measurements, the least χ².

        Then the lower results win. Subsets alike even in those are passed over: only a name could choose among them.
        """
        followed = min(max(WORK // len(self.y) ** 3, LEAST_FOLLOWED), MOST_FOLLOWED)
        search = _Search(self)
        for _size in range(int(self.lab.max()), least - 1, -1):
            if not search.leave_one_out(followed):
                break
            if subset := search.best():
                return subset
        return None


class _Search:
    """Subsets of the labs, all of one size, each with its fit.

    To leave a measurement out is to give it a parameter of its own. That adds one direction to the fit, so no subset
    needs a factorisation of its own.
    """

    def __init__(self, measurements: Coupled) -> None:
        self.y, self.design, self.lab = measurements.y, measurements.design, measurements.lab
        self.whitening = np.linalg.inv(np.linalg.cholesky(measurements.covariance))
        self.in_loops = np.zeros((self.lab.max() + 1, self.design.shape[1]))  # Each lab's measurements in each loop.
        np.add.at(self.in_loops, self.lab, self.design)
        self.subsets: Flags = np.ones((1, len(self.in_loops)), dtype=bool)
        # By subset: the orthonormal directions of its fit, and what they leave of each measurement's precision.
        self.fitted = np.linalg.qr(self.whitening @ self.design).Q.T[None]
        self.precision = ((self.whitening - self.fitted.mT @ (self.fitted @ self.whitening)) ** 2).sum(axis=1)
        self.residuals = self._unfitted(self.y[None] @ self.whitening.T)

    @property
    def chi2(self) -> Floats:
        return dot(self.residuals, self.residuals)

    def best(self) -> Subset | None:
        """The one to take, if any is consistent."""
        chi2, kept = self.chi2, self.subsets[:, self.lab]
        dof = kept.sum(axis=1) - self.design.shape[1]
        consistent = chi2 <= np.array([chi2_limit(each) for each in dof.tolist()])
        if not consistent.any():
            return None
        total = kept @ self.y
        equals = np.isclose(chi2[:, None], chi2, rtol=0, atol=1e-9) & (dof[:, None] == dof)
        unique = (equals & np.isclose(total[:, None], total, rtol=1e-12, atol=1e-9)).sum(axis=1) == 1
        eligible = np.flatnonzero(consistent & unique)
        if not eligible.size:
            return None
        best = eligible[np.lexsort((total[eligible], chi2[eligible].round(9), -dof[eligible]))[0]]
        tied = (consistent & (dof == dof[best])).sum() > 1
        return Subset(self.subsets[best], bool(tied), bool(equals[best].sum() > 1))

    def leave_one_out(self, followed: int) -> bool:
        """Go on to that many of the most promising subsets with one lab fewer. False if there is none."""
        steps: dict[bytes, tuple[int, int]] = {}
        for parent, lab in self._promising():
            smaller = self.subsets[parent].copy()
            smaller[lab] = False
            steps.setdefault(smaller.tobytes(), (parent, lab))
            if len(steps) == followed:
                break
        if not steps:
            return False
        parents, labs = np.array(list(steps.values())).T
        self.subsets, self.fitted, self.precision = self.subsets[parents], self.fitted[parents], self.precision[parents]
        self.subsets[np.arange(len(labs)), labs] = False
        leaving = self.lab == labs[:, None]
        while leaving.any():
            rows = leaving.argmax(axis=1)
            self._free(self.whitening.T[rows] * leaving.any(axis=1, keepdims=True))
            leaving[np.arange(len(rows)), rows] = False
        # From the kept results alone, so that a gross blunder takes no digits with it.
        self.residuals = self._unfitted((self.subsets[:, self.lab] * self.y) @ self.whitening.T)
        return True

    def _promising(self) -> Iterator[tuple[int, int]]:
        """Each subset with a lab that it can spare, by the χ² that would be left.

        A subset must still test something, and leave no loop empty.
        """
        gains = (self.residuals @ self.whitening) ** 2 / np.maximum(self.precision, 1e-100)
        by_lab = np.zeros(self.subsets.shape)
        np.maximum.at(by_lab.T, self.lab, gains.T)
        left: Floats = (self.subsets @ self.in_loops)[:, None] - self.in_loops
        parents, labs = np.nonzero(self.subsets & left.all(axis=2) & (left.sum(axis=2) > self.design.shape[1]))
        order = np.argsort(self.chi2[parents] - by_lab[parents, labs], kind="stable")
        return zip(parents[order].tolist(), labs[order].tolist(), strict=True)

    def _free(self, directions: Floats) -> None:
        """Add a direction to each fit, by Gram-Schmidt done twice. A zero adds nothing."""
        directions = self._unfitted(self._unfitted(directions))
        directions = directions / np.maximum(np.linalg.norm(directions, axis=1, keepdims=True), 1e-100)
        self.fitted = np.concatenate([self.fitted, directions[:, None]], axis=1)
        self.precision = self.precision - (directions @ self.whitening) ** 2

    def _unfitted(self, vectors: Floats) -> Floats:
        """What each subset's fit leaves of its vector."""
        return np.asarray(vectors - (vectors[:, None] @ self.fitted.mT @ self.fitted)[:, 0])
