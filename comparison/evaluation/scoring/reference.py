"""The reference value of every point, and the variance of each lab's difference from it."""

from math import sqrt

import numpy as np

from comparison.evaluation.estimators.loops import JointFit
from comparison.evaluation.estimators.sample import Floats
from comparison.evaluation.inputs.data import Data
from comparison.evaluation.record.notes import figure
from comparison.evaluation.record.shapes import Estimated, LinkRecord
from comparison.findings import Finding
from comparison.language import Message


class Reference:
    """The reference values, filled in point by point in the scale of the data. What does not exist is NaN."""

    def __init__(self, data: Data) -> None:
        points, rows = len(data.origin), len(data.x)
        self.method = np.full(points, "", dtype=object)
        self.value, self.variance, self.tau2, self.sigma = np.full((4, points), np.nan)
        self.k = np.full(points, 2.0)
        self.fallback = np.zeros(points, dtype=bool)
        self.correlated = np.zeros(points, dtype=bool)  # Covariances entered the value and the differences.
        self.estimated = np.zeros(points, dtype=bool)  # The value comes from the results, by a method.
        self.split = np.zeros(points, dtype=bool)  # `auto` found no consensus, so the value settles nothing.
        self.x, self.v = data.x.copy(), data.v.copy()  # The results as scored: a joint fit moves them.
        self.members = data.included.copy()
        self.weight = np.zeros(rows)
        self.difference = np.full(rows, np.nan)  # The variance of x − x_ref.
        self.is_reference = np.zeros(rows, dtype=bool)
        self.text: dict[int, str] = {}  # A value that was given, as it was typed.
        self.joint: dict[int, JointFit] = {}
        self.links: dict[int, list[LinkRecord]] = {}
        self.findings: list[tuple[int, Finding]] = []
        self.refused: dict[int, Message] = {}

    def variance_by_row(self, data: Data) -> Floats:
        """The variance of the value that each result is judged by: the point's, or that of the result's own loop."""
        variance: Floats = self.variance[data.point]
        for point, fit in self.joint.items():
            variance[data.results.rows(point)] = fit.reference
        return variance

    def record(self, data: Data, point: int) -> Estimated:
        u, scale = sqrt(self.variance[point]), float(data.scale[point])
        return {
            "method": self.method[point],
            "value": self.text.get(point) or data.printed(point, self.value[point], u),
            "u": u * scale,
            "U": u * scale * float(self.k[point]),
            "tau": figure(sqrt(self.tau2[point]) * scale),
        }
