"""What the record says of adjusted results and of loops."""

from collections import defaultdict
from decimal import Decimal
from math import sqrt

import numpy as np

from comparison.evaluation.estimators.sample import Floats, Indices
from comparison.evaluation.inputs.cells import Objects
from comparison.evaluation.inputs.data import Data
from comparison.evaluation.inputs.table import Results
from comparison.evaluation.record.notes import Notes, figure
from comparison.evaluation.scoring.reference import Reference


def note_measurements(results: Results, rows: Indices, groups: Objects, labs: Data, notes: Notes) -> None:
    """Record each lab's measurements in the loops, and include the lab if any of them is included."""
    by_lab = defaultdict(list)
    for row, lab in zip(rows.tolist(), results.lab[rows].tolist(), strict=True):
        by_lab[lab].append(row)
    for target in labs.results.rows(int(results.point[rows[0]])).tolist():
        own = by_lab[labs.results.lab[target]]
        labs.included[target] = any(results.included[row] for row in own)
        notes.rows[target]["measurements"] = [
            {
                "group": groups[row],
                "value": results.value[row],
                "u": figure(results.u[row]),
                "date": results.date[row] and results.date[row].isoformat(),
                "included": bool(results.included[row]),
            }
            for row in own
        ]


def note_adjustments(data: Data, reference: Reference, notes: Notes) -> None:
    """Record each result as it is scored, and each loop's own reference value."""
    for point in [point for point, formulas in notes.formulas.items() if "corrections" in formulas]:
        scale = data.scale[point]
        for row in data.results.rows(point).tolist():
            x, u = reference.x[row], sqrt(reference.v[row])
            notes.rows[row]["correction"] = {
                "value": data.printed(point, x, u),
                "u": figure(u * scale),
                "U": figure(u * scale * data.results.k[row]),
                "shift": figure((x + data.shift[point] - data.scaled(point, Decimal(data.results.value[row]))) * scale),
            }
    for point in data.loops:
        _note_loops(data, point, reference, notes)


def _note_loops(data: Data, point: int, reference: Reference, notes: Notes) -> None:
    loops, rows, scale = data.loops[point], data.results.rows(point), data.scale[point]
    if fit := reference.joint.get(point):
        to_offsets = np.eye(len(loops.names)) - loops.basis
        offsets, u_offsets = to_offsets @ fit.values, _deviations(to_offsets, fit.covariance)
        variances = np.diag(fit.covariance)
    else:
        covariance = loops.measurements.covariance if data.has_u[point] else 0 * loops.measurements.covariance
        offsets, u_offsets = loops.to_offsets @ loops.measurements.y, _deviations(loops.to_offsets, covariance)
        to_value = (reference.weight[rows] + reference.is_reference[rows]) @ loops.to_labs
        variances = reference.variance[point] + u_offsets**2 + 2 * loops.to_offsets @ covariance @ to_value
    offsets, u_values = offsets + loops.shift - data.shift[point], np.sqrt(np.maximum(variances, 0))
    notes.formulas[point]["loops"] = "joint" if fit else "links"
    notes.points[point]["loops"] = [
        {
            "group": name,
            "value": data.printed(point, reference.value[point] + offset, u_value),
            "U": float(reference.k[point] * u_value * scale),
            "offset": float(offset * scale) + 0.0,
            "u": figure(u_offset * scale) if data.has_u[point] else None,
            "labs": [data.results.name(row) for row in rows[loops.measurements.lab[inside > 0]]],
        }
        for name, inside, offset, u_offset, u_value in zip(
            loops.names, loops.measurements.design.T, offsets, u_offsets, u_values, strict=True
        )
    ]


def _deviations(linear: Floats, covariance: Floats) -> Floats:
    return np.asarray(np.sqrt(np.maximum(np.diag(linear @ covariance @ linear.T), 0)))
