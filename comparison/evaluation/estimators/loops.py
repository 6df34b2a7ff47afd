"""Loops and artifacts, each with a reference value of its own. No loop is the first, so names change nothing.

The labs that measured in several loops give the offsets between them, and so each lab one result that any method can
take. The least-squares methods then fit all loops' values together, and a lab's d is its residual from that fit.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from comparison.errors import InputError
from comparison.evaluation.estimators.coupled import Coupled
from comparison.evaluation.estimators.sample import Flags, Floats, Indices
from comparison.language import translator

_ = translator("evaluation")


@dataclass(frozen=True)
class JointFit:
    """`values` and their `covariance` are by loop, and the rest by lab."""

    values: Floats
    covariance: Floats
    d: Floats
    difference: Floats  # The variance of d.
    weight: Floats  # In the value of the lab's own loop.
    reference: Floats  # The variance of that value.


@dataclass(frozen=True)
class Loops:
    """The measurements at one point. `basis` weights the loops' values into the point's reference value."""

    names: list[str]
    measurements: Coupled
    included: Flags
    basis: Floats
    shift: Floats  # By loop: the drift from the date of its scores to the date that is printed.

    def __post_init__(self) -> None:
        group = self.measurements.design.argmax(axis=1)
        _require_connected(self.measurements.lab[self.included], group[self.included], self.names)

    @cached_property
    def in_lab(self) -> Flags:
        """Measurements × labs."""
        return np.asarray(self.measurements.lab[:, None] == np.arange(self.measurements.lab.max() + 1))

    @cached_property
    def averages(self) -> Floats:
        """The linear map from the measurements to each lab's average: of its included ones, if it has any."""
        averages = self.in_lab.T.astype(float)
        for place in np.flatnonzero(averages.sum(axis=1) > 1).tolist():
            own, averages[place] = self.in_lab[:, place], 0
            used = own & self.included if (own & self.included).any() else own
            averages[place, used] = _fit(np.ones((used.sum(), 1)), self.measurements.covariance[np.ix_(used, used)])[0]
        return averages

    @cached_property
    def to_offsets(self) -> Floats:
        """The linear map to each loop's offset from the basis, as the shared labs alone give it."""
        offsets = np.zeros(self.measurements.design.T.shape)
        if len(self.names) > 1:
            shared = self.in_lab[self.included].sum(axis=0) > 1
            rows = self._kept(shared)
            linking = self.measurements.take(rows)
            design = np.hstack([linking.design[:, 1:], self.in_lab[rows][:, shared]])
            offsets[1:, rows] = _fit(design, linking.covariance)[: len(self.names) - 1]
        return np.asarray(offsets - self.basis @ offsets)

    @cached_property
    def to_labs(self) -> Floats:
        """The linear map to each lab's average less its offsets."""
        return np.asarray(self.averages - self.averages @ self.measurements.design @ self.to_offsets)

    def of(self, members: Flags) -> Coupled | None:
        """The included measurements of these labs, if every loop has one."""
        kept = self.measurements.take(self._kept(members))
        return kept if kept.design.any(axis=0).all() else None

    def fitted(self, members: Flags, tau2: float) -> JointFit:
        """One generalised least-squares fit to these labs. As with one loop, τ² stays out of a lab's own term."""
        y, claimed, design = self.measurements.y, self.measurements.covariance, self.measurements.design
        kept, effects = self._kept(members), tau2 * (self.measurements.lab[:, None] == self.measurements.lab)
        to_values = np.zeros(design.T.shape)
        to_values[:, kept] = _fit(design[kept], (claimed + effects)[np.ix_(kept, kept)])
        in_loops = self.averages @ design
        to_own_value = in_loops @ to_values
        to_d = self.averages - to_own_value
        covariance = to_values @ (claimed + effects) @ to_values.T
        difference = _variances(to_d, claimed) + _variances(in_loops, to_values @ effects @ to_values.T)
        # A result that alone fixes its loop's value leaves only float noise to be tested against.
        difference[np.abs(to_d).max(axis=1) < 1e-12] = 0
        return JointFit(
            values=to_values @ y,
            covariance=covariance,
            d=to_d @ y,
            difference=difference,
            weight=(to_own_value * self.in_lab.T).sum(axis=1),
            reference=_variances(in_loops, covariance),
        )

    def _kept(self, members: Flags) -> Flags:
        return np.asarray(self.included & members[self.measurements.lab])


def _variances(linear: Floats, covariance: Floats) -> Floats:
    return np.asarray(((linear @ covariance) * linear).sum(axis=1))


def _fit(design: Floats, covariance: Floats) -> Floats:
    """(XᵀV⁻¹X)⁻¹XᵀV⁻¹, through the whitened design, which keeps twice the digits of the normal equations."""
    root = np.linalg.cholesky(covariance)
    return np.asarray(np.linalg.solve(root.T, np.linalg.pinv(np.linalg.solve(root, design)).T).T)


def _require_connected(lab: Indices, group: Indices, names: list[str]) -> None:
    reached = np.array([0])
    for _step in names:
        reached = np.union1d(reached, group[np.isin(lab, lab[np.isin(group, reached)])])
    if apart := [name for place, name in enumerate(names) if place not in reached]:
        raise InputError(
            _(
                "no included lab joins “{first}” to {others}; if the artifacts are one batch, use homogeneity",
                first=names[0],
                others=apart[:10],
            )
        )
