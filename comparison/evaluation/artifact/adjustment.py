"""From measurements to one comparable result a lab, with the covariance that declarations, drift and loops bring."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from comparison.errors import InputError
from comparison.evaluation.artifact.covariance import declared_covariance, well_conditioned
from comparison.evaluation.artifact.drift import Drifts
from comparison.evaluation.artifact.notes import note_measurements
from comparison.evaluation.estimators.coupled import Coupled
from comparison.evaluation.estimators.loops import Loops
from comparison.evaluation.estimators.sample import Floats, Indices
from comparison.evaluation.inputs.cells import Objects, numbered, objects, repeated
from comparison.evaluation.inputs.data import Data
from comparison.evaluation.inputs.table import Results
from comparison.evaluation.record.notes import Notes
from comparison.evaluation.record.shapes import Adjustment
from comparison.evaluation.rules import Rules, figure_at
from comparison.formulas import DRIFT_AT_MEAN_DATE, JOINT_LOOPS
from comparison.language import Message, translator

_ = translator("evaluation")


def adjusted(data: Data, drifts: Mapping[int, Drifts], rules: Rules, notes: Notes) -> Data:
    """The data with one result for each lab and point, adjusted for drift and loops, and with their covariances."""
    if not (drifts or rules.correlations or data.results.loop.any() or data.results.artifact.any()):
        return data
    results, groups = data.results, _groups(data.results, rules)
    again = repeated(results.lab, results.point)
    looped = set(results.point[again | (groups != groups[data.starts][results.point])].tolist())
    declared = {correlation.point for correlation in rules.correlations}
    correlated = {point for point, name in enumerate(results.points) if name in declared or None in declared}
    kept = _leading_rows(results) if again.any() and data.version >= JOINT_LOOPS else np.flatnonzero(~again)
    columns = {name: getattr(data, name)[kept] for name in ("x", "v", "own", "included")}
    labs = replace(data, results=results.take(kept), shift=data.shift.copy(), **columns)
    covariances: dict[int, Floats] = {}
    all_loops: dict[int, Loops] = {}
    refused: dict[int, Message] = {}
    for point in sorted(looped | correlated | set(drifts)):
        try:
            covariance, loops = _adjust(
                data, point, drifts.get(point), groups if point in looped else None, labs, rules, notes
            )
            if data.has_u[point] and np.any(covariance != np.diag(np.diag(covariance))):
                covariances[point] = well_conditioned(covariance)
            if loops:
                all_loops[point] = loops
        except InputError as error:
            refused[point] = error.problems[0].message
    data.refuse(refused)
    return replace(labs, covariance=covariances, loops=all_loops)


def _leading_rows(results: Results) -> Indices:
    """For each lab at each point, the row that stands for it: the most precise, whatever the order of the table."""
    owner = numbered((results.point * len(results.labs) + results.lab).tolist())[0]
    keys = np.nan_to_num([results.dof, results.rough, results.k, results.u], nan=np.inf)
    order = np.lexsort((*keys, ~results.included, owner))
    return np.asarray(order[np.unique(owner[order], return_index=True)[1]])


def _adjust(
    data: Data, point: int, drifts: Drifts | None, groups: Objects | None, labs: Data, rules: Rules, notes: Notes
) -> tuple[Floats, Loops | None]:
    """Write one point's results into `labs`, and give their covariance and their loops."""
    rows, targets = data.results.rows(point), labs.results.rows(point)
    steps: list[Adjustment] = []
    x, loops = data.x[rows], None
    covariance = own = declared_covariance(data, rows, rules)
    # By name, so that they are printed in one order whatever that of the table.
    names, group = np.unique([""] * len(rows) if groups is None else groups[rows], return_inverse=True)
    shift: Floats = np.zeros(len(names))
    if drifts:
        adjustment, added, shift = _drift(data, rows, group, drifts, rules)
        x, covariance, labs.shift[point] = x + adjustment, covariance + added, shift[0]
        steps.append("drift")
    if groups is not None:
        design = (group[:, None] == np.arange(len(names))).astype(float)
        measurements = Coupled(x, covariance, design, numbered(data.results.lab[rows].tolist())[0])
        basis = _basis(data, rows, names[group], rules) @ design
        loops = Loops(names.tolist(), measurements, data.included[rows], basis, shift)
        x, covariance = loops.to_labs @ x, loops.to_labs @ covariance @ loops.to_labs.T
        own, labs.shift[point] = loops.averages @ own @ loops.averages.T, basis @ shift
        steps.append("loops")
        note_measurements(data.results, rows, groups, labs, notes)
        if data.has_u[point] and not rules.repeat_correlation:
            message = _("One lab's results in different loops or on different artifacts are taken as independent.")
            notes.add(point, "repeats-independent", message)
    labs.x[targets] = x
    if data.has_u[point]:
        labs.v[targets], labs.own[targets] = np.diag(covariance), np.minimum(np.diag(own), np.diag(covariance))
        missing = targets[np.isnan(labs.results.u[targets])]
        labs.v[missing] = labs.own[missing] = np.nan
    if steps:
        notes.formulas[point]["corrections"] = steps
    return covariance, loops


def _groups(results: Results, rules: Rules) -> Objects:
    """The loop or artifact of each measurement. Those of different groups are apart by an unknown offset."""
    if rules.homogeneity or not results.artifact.any():
        return results.loop
    return objects([" / ".join(filter(None, pair)) for pair in zip(results.loop, results.artifact, strict=True)])


def _drift(data: Data, rows: Indices, group: Indices, drifts: Drifts, rules: Rules) -> tuple[Floats, Floats, Floats]:
    """Each measurement's adjustment, the covariance that the slope adds, and each loop's shift to the printed date.

    Scores are computed at the weighted mean date of a loop's labs (Zhang and others, 2004), where the slope matters
    least. The date that the pilot chooses then moves all values alike, and so no score.
    """
    results, point = data.results, data.point[rows[0]]
    if undated := [results.name(row) for row in rows if results.date[row] is None]:
        raise InputError(_("the drift correction needs the date of measurement of {labs}", labs=undated[:20]))
    labels = objects([_series(results, row, drifts, rules) for row in rows])
    days = np.array([(results.date[row] - drifts[label].date).days for row, label in zip(rows, labels, strict=True)])
    slopes, u_slopes = np.array([(drifts[label].slope, drifts[label].u_slope) for label in labels]).T
    middle = np.zeros(group.max() + 1)
    # An outside value held on the pilot's date, so the results must be taken there.
    if data.version >= DRIFT_AT_MEAN_DATE and figure_at(rules.reference, results.points[point]) is None:
        # An excluded result counts only in a loop that has no other.
        weights = np.where(data.included[rows], 1, 1e-40) / np.nan_to_num(data.v[rows], nan=1.0)
        middle = np.bincount(group, weights * days) / np.bincount(group, weights)
    since = days - middle[group]
    shift = -middle * np.bincount(group, slopes) / np.bincount(group)
    return -slopes * since, np.outer(u_slopes * since, u_slopes * since) * (labels[:, None] == labels), shift


def _series(results: Results, row: int, drifts: Drifts, rules: Rules) -> str:
    """Which artifact's checks apply to a measurement."""
    for label in (results.artifact[row], results.loop[row], ""):
        if label in drifts and (label or len(drifts) == 1):
            return str(label)
    if len(drifts) == 1 and (rules.homogeneity or not (results.artifact[row] or results.loop[row])):
        return next(iter(drifts))
    raise InputError(_("no checks name the artifact or the loop that “{lab}” measured", lab=results.name(row)))


def _basis(data: Data, rows: Indices, groups: Objects, rules: Rules) -> Floats:
    """Weights of the measurements that say whose loop the point's reference value is of: by default, the mean one."""
    results, names = data.results, sorted(set(groups.tolist()))
    if "" in names and len(names) > 1:
        lab = results.name(rows[groups == ""][0])
        raise InputError(_("“{lab}” has no loop or artifact, though others have", lab=lab))
    if data.version < JOINT_LOOPS:
        names = names[:1]
    elif figure_at(rules.reference, results.points[data.point[rows[0]]]) is not None and len(names) > 1:
        if rules.reference_loop not in names:
            raise InputError(
                _("reference_loop must say to which of {names} the outside value belongs", names=names[:20])
            )
        names = [rules.reference_loop]
    elif rules.reference_lab:
        names = sorted(set(groups[np.isin(rows, results.of_lab(rules.reference_lab))].tolist())) or names
    return np.asarray(np.mean([(groups == name) / (groups == name).sum() for name in names], axis=0))
