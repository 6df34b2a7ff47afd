"""The floor on u_e where results are read in steps.

Every lab rounds the same true value, so the rounding does not average out. A change of the artifact shows only as the
difference of two rounded readings, each with the variance q²/12 (GUM F.2.2.1), so no check can show it steadier than
q/√6.
"""

from collections.abc import Mapping
from dataclasses import replace
from math import sqrt

import numpy as np

from comparison.evaluation.estimators.sample import Indices
from comparison.evaluation.inputs.data import Data
from comparison.evaluation.inputs.table import Results
from comparison.evaluation.record.notes import Notes
from comparison.evaluation.record.shapes import PointTerms
from comparison.evaluation.rules import Rules, figure_at
from comparison.formulas import FLOOR_OF_STEPS
from comparison.language import Message, translator

_ = translator("evaluation")

# A model's small corrections move readings that are one step apart a little further.
ONE_STEP = 1.01
# Rounding alone gives u = 0.29 q. A column whose steps are this many u holds something else, such as a numbering.
MOST_U_IN_A_STEP = 20


def with_step_floor(data: Data, rules: Rules, terms: Mapping[str, PointTerms] | None, notes: Notes) -> Data:
    """The data with u_e raised to q/√6 wherever the results come in steps of q, unless the pilot states u_e."""
    results = data.results
    if data.version < FLOOR_OF_STEPS or not (terms or rules.step is not None or results.step.any()):
        return data
    u_e, floor = data.u_e.copy(), data.floor.copy()
    refused: dict[int, Message] = {}
    for point in np.flatnonzero(data.has_u).tolist():
        name, rows = results.points[point], results.rows(point)
        agreed = (terms or {}).get(name, {})
        declared = figure_at(rules.step, name)
        from_column = declared is None and terms is None
        q = _median_step(results, rows) if from_column else float(agreed.get("q", 0) if declared is None else declared)
        floor[point] = q / sqrt(6) / data.scale[point]
        stated = figure_at(rules.instability, name) is not None and not agreed.get("instability_measured")
        if stated or floor[point] <= u_e[point] or not _come_in_steps(results, rows, q):
            continue
        if from_column and q > MOST_U_IN_A_STEP * np.nanmedian(results.u[rows]):
            refused[point] = _(
                "the column “step” gives {q:g}, far more than the uncertainties allow for a step of the readings; "
                "correct the column, or ignore it",
                q=q,
            )
        u_e[point] = floor[point]
        notes.formulas[point]["u_e"], notes.points[point]["q"] = "step", q
    data.refuse(refused)
    return replace(data, u_e=u_e, floor=floor)


def _median_step(results: Results, rows: Indices) -> float:
    steps = [float(step) for step in results.step[rows] if step]
    return float(np.median(steps)) if steps else 0.0


def _come_in_steps(results: Results, rows: Indices, q: float) -> bool:
    """Whether most results are one reading, or a mean of readings too alike to average the rounding out."""
    series = results.readings if results.repeats is None else results.repeats
    stepped = 0
    for readings, averaged in zip(series[rows], results.averaged[rows], strict=True):
        if averaged == 1 or len(readings) < 2 or float(max(readings) - min(readings)) <= ONE_STEP * q:
            stepped += 1
    return 2 * stepped > len(rows)
