"""The notes that the steps of an evaluation leave for its record."""

from collections import defaultdict
from dataclasses import dataclass, field
from math import isnan
from typing import SupportsInt, Unpack

import numpy as np

from comparison.evaluation.estimators.sample import Floats
from comparison.evaluation.record.shapes import FormulaNotes, PointExtras, ResultExtras
from comparison.evaluation.record.statistics import PairRecord
from comparison.findings import Finding, Where
from comparison.language import Message


@dataclass
class Notes:
    """Findings and the optional parts of the record, by point and by row. Findings about no one point are at None."""

    findings: defaultdict[int | None, list[Finding]] = field(default_factory=lambda: defaultdict(list))
    points: defaultdict[int, PointExtras] = field(default_factory=lambda: defaultdict(PointExtras))
    rows: defaultdict[int, ResultExtras] = field(default_factory=lambda: defaultdict(ResultExtras))
    formulas: defaultdict[int, FormulaNotes] = field(default_factory=lambda: defaultdict(FormulaNotes))
    pairs: list[PairRecord] = field(default_factory=list)

    def add(self, point: SupportsInt | None, code: str, message: Message, /, **where: Unpack[Where]) -> None:
        self.findings[None if point is None else int(point)].append(Finding(code, message, where))


def figures(numbers: Floats) -> list[float | None]:
    """As JSON: None for a figure that does not exist, and no negative zero."""
    absent = np.isnan(numbers)
    if absent.all():
        return [None] * len(numbers)
    cells: list[float | None] = (
        np.where(absent, np.array(None), numbers + 0.0) if absent.any() else numbers + 0.0
    ).tolist()
    return cells


def figure(number: float) -> float | None:
    return None if isnan(number) else float(number) + 0.0
