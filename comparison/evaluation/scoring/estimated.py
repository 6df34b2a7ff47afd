"""Reference values that a method finds from the results."""

from dataclasses import replace
from functools import partial

import numpy as np

from comparison.evaluation.estimators.auto import NO_CONSENSUS
from comparison.evaluation.estimators.sample import Estimate, Flags, Floats, Sample, batches, sum_of_others
from comparison.evaluation.estimators.subset import NO_SUBSET, TIED, disagreeing, largest_consistent_subset
from comparison.evaluation.estimators.unweighted import mean_by_spread
from comparison.evaluation.inputs.data import Block, Data
from comparison.evaluation.methods import METHODS, Method
from comparison.evaluation.rules import Rules
from comparison.evaluation.scoring.given import given_references
from comparison.evaluation.scoring.reference import Reference
from comparison.findings import Finding
from comparison.formulas import JOINT_LOOPS, SUBSET_WITH_COVARIANCES, UNDECIDED_WITHOUT_CONSENSUS, FormulaVersion
from comparison.language import translator
from comparison.quantities.rounding import EN_LIMIT

_ = translator("evaluation")

PAIR_DISAGREES = Finding("no-consensus", _("The two results disagree, and the data cannot tell which is wrong."))
# Results that together have under this share of a subset's weight do not make it a majority against a rival.
SLIGHT_WEIGHT = 0.1


def method_of(name: str, rules: Rules, version: FormulaVersion) -> Method:
    """The method as these rules and this version of the formulas have it."""
    if name == "lcs" and version < SUBSET_WITH_COVARIANCES:
        by_name = partial(largest_consistent_subset, twins_together=False)
        return replace(METHODS[name], estimator=by_name, correlated=False, joint=False)
    if name == "mean" and rules.mean_uncertainty == "spread":
        return replace(METHODS[name], estimator=mean_by_spread, needs_u=False, correlated=False)
    return METHODS[name]


def find_reference(data: Data, rules: Rules) -> Reference:
    """Find every point's reference value: the given one where there is one, and otherwise that of the method."""
    reference = given_references(data, rules)
    if rules.method in METHODS:
        estimate_reference(data, rules.method, rules, reference, reference.method == "")
    return reference


def estimate_reference(data: Data, name: str, rules: Rules, reference: Reference, wanted: Flags) -> None:
    """Fill in the `wanted` points by the method of that name."""
    _estimate(data, name, rules, reference, wanted)
    if name == "auto" and data.version >= UNDECIDED_WITHOUT_CONSENSUS:
        _mark_splits(data, rules, reference, wanted & data.has_u & ~np.isnan(reference.value))


def _mark_splits(data: Data, rules: Rules, reference: Reference, found: Flags) -> None:
    """Mark those points, of the ones `found` by `auto`, that have no consensus."""
    telling = data.count(data.telling)
    # A vague result agrees with either camp, and must not be what makes one of them a majority.
    outvoted = 2 * data.count(data.telling & reference.members) <= telling
    tied = {point for point, finding in reference.findings if finding is TIED and found[point]}
    for point in tied.intersection(np.flatnonzero(_has_room_for_rival(data, reference)).tolist()):
        outvoted[point] |= _has_rival_camp(data, reference, point)
    hollow = found & (reference.method == "lcs") & outvoted & (telling > 1)
    if hollow.any():
        reference.findings = [(point, each) for point, each in reference.findings if not hollow[point]]
        reference.findings += [(point, NO_CONSENSUS) for point in np.flatnonzero(hollow).tolist()]
        reference.members[hollow[data.point]] = data.included[hollow[data.point]]
        reference.weight[hollow[data.point]] = 0
        _estimate(data, "median", rules, reference, hollow)
    reference.split |= found & (reference.method == "median")
    for point in np.flatnonzero(found & (telling == 2) & ~reference.split).tolist():
        if _pair_disagrees(data, point):
            reference.split[point] = True
            reference.findings.append((point, PAIR_DISAGREES))


def _has_room_for_rival(data: Data, reference: Reference) -> Flags:
    """By point, whether a camp as large as the subset could share only slight weight with it."""
    inside, w = data.telling & reference.members, 1 / (data.v + data.u_e[data.point] ** 2)
    least_shared = 2 * data.count(inside) - data.count(data.telling)
    lightest = np.fmin.reduceat(np.where(inside, w, np.nan), data.starts)
    total = np.add.reduceat(np.where(inside, w, 0), data.starts)
    return np.asarray(~(least_shared * lightest > SLIGHT_WEIGHT * total))


def _has_rival_camp(data: Data, reference: Reference, point: int) -> bool:
    """Whether as many results are consistent around one outside the subset, and the two groups share only wide ones."""
    rows = data.results.rows(point)
    rows = rows[data.telling[rows]]
    x, v, inside = reference.x[rows], data.v[rows] + data.u_e[point] ** 2, reference.members[rows]
    weights, outside = np.where(inside, 1 / v, 0), np.flatnonzero(~inside)
    for part in batches(len(outside), len(rows)):
        rival = outside[part, None]
        agrees = (x - x[rival]) ** 2 <= 4 * (v + v[rival])
        as_many = agrees.sum(axis=1) >= max(inside.sum(), 2)
        camps = agrees[as_many & (agrees @ weights < SLIGHT_WEIGHT * weights.sum())]
        if any(not disagreeing(Sample(x[None, camp], v[None, camp])).size for camp in camps):
            return True
    return False


def _pair_disagrees(data: Data, point: int) -> bool:
    """Whether the En of the point's two results against each other exceeds 1."""
    rows = data.results.rows(point)
    rows, contrast = rows[data.telling[rows]], np.array([1, -1])
    variance = contrast @ data.matrix(rows) @ contrast + data.u_e[point] ** 2
    return bool(abs(contrast @ data.x[rows]) > 2 * np.sqrt(variance) * EN_LIMIT)


def _refuse_unfit(data: Data, method: Method, reference: Reference, wanted: Flags) -> None:
    """Refuse the points that have too few results for the method, or lack the uncertainties that it needs."""
    counts = data.count(data.included)
    for point in np.flatnonzero(wanted & (counts < method.least)).tolist():
        reference.refused[point] = _(
            "the method “{method}” needs at least {least} included results, not {count}",
            method=method.title,
            least=method.least,
            count=int(counts[point]),
        )
    if method.needs_u:
        cause = _("the method “{method}” needs uncertainties; median and algorithm-a do not", method=method.title)
        reference.refused |= dict.fromkeys(np.flatnonzero(wanted & ~data.can_weigh).tolist(), cause)


def _estimate(data: Data, name: str, rules: Rules, reference: Reference, wanted: Flags) -> None:
    method = method_of(name, rules, data.version)
    reference.method[wanted], reference.estimated[wanted] = name, True
    _refuse_unfit(data, method, reference, wanted)
    wanted = wanted & ~np.isin(np.arange(len(wanted)), list(reference.refused))
    jointly = method.joint and data.version >= JOINT_LOOPS
    looped = [point for point in data.loops if jointly and wanted[point] and data.has_u[point]]
    if name in ("auto", "lcs"):
        # Linking labs can blunder too, so the subset is sought among the measurements themselves.
        chosen = [point for point in looped if _choose_in_loops(data, point, reference)]
        wanted[chosen] = False
        if no_majority := [point for point in chosen if reference.method[point] == "median"]:
            _estimate(data, "median", rules, reference, np.isin(np.arange(len(wanted)), no_majority))
    for block in data.blocks(data.included & wanted[data.point], correlated=method.correlated):
        _store(block, method.estimator(block.sample), reference)
    _compare_excluded(data, rules, reference, wanted)
    for point in looped:
        if METHODS[reference.method[point]].joint and point not in reference.refused:
            _fit_loops(data, point, reference)


def _compare_excluded(data: Data, rules: Rules, reference: Reference, wanted: Flags) -> None:
    """Find the variance of d for the results that the method did not see."""
    outside = wanted[data.point] & ~data.included
    reference.difference[outside] = (data.v + reference.variance[data.point])[outside]
    for point in filter(wanted.__getitem__, data.covariance):
        if method_of(reference.method[point], rules, data.version).correlated:
            rows = data.results.rows(point)
            reference.difference[rows] -= 2 * outside[rows] * (data.covariance[point] @ reference.weight[rows])
        else:
            reference.correlated[point] = False
            message = _("This method uses the uncertainty of each correction, but not the covariances between them.")
            reference.findings.append((point, Finding("covariance-unused", message)))


def _choose_in_loops(data: Data, point: int, reference: Reference) -> bool:
    """Settle the step and the members of `auto` or `lcs` at a point with loops. False if a loop has no result left."""
    rows, is_auto = data.results.rows(point), reference.method[point] == "auto"
    measurements = data.loops[point].of(data.included[rows])
    if measurements is None:
        return False
    rows = rows[data.included[rows]]
    if is_auto:
        measurements = measurements.widened(data.u_e[point] ** 2)
    agree = measurements.agrees() or (is_auto and len(rows) == 2)
    subset = None if agree else measurements.largest_subset(len(rows) // 2 + 1 if is_auto else 2)
    if agree:
        reference.method[point] = "weighted-mean" if is_auto else "lcs"
    elif subset and not (is_auto and subset.arbitrary):
        reference.method[point], reference.members[rows] = "lcs", subset.members
        if subset.tied:
            reference.findings.append((point, TIED))
    elif is_auto:
        reference.method[point] = "median"
        reference.findings.append((point, NO_CONSENSUS))
    else:
        reference.refused[point] = NO_SUBSET
    return True


def _fit_loops(data: Data, point: int, reference: Reference) -> None:
    """Fit the loops' values together. Each result then stands as far from the point's value as from its loop's."""
    rows, loops = data.results.rows(point), data.loops[point]
    if loops.of(reference.members[rows]) is None:
        return
    fit = reference.joint[point] = loops.fitted(reference.members[rows], np.nan_to_num(reference.tau2[point]))
    reference.value[point] = loops.basis @ fit.values
    reference.variance[point] = loops.basis @ fit.covariance @ loops.basis
    reference.x[rows] = reference.value[point] + fit.d
    reference.v[rows] = np.diag(loops.averages @ loops.measurements.covariance @ loops.averages.T)
    reference.weight[rows], reference.difference[rows], reference.correlated[point] = fit.weight, fit.difference, True


def _store(block: Block, estimate: Estimate, reference: Reference) -> None:
    points, rows = block.points, block.rows
    reference.value[points], reference.variance[points] = estimate.value, estimate.variance
    reference.weight[rows], reference.difference[rows] = estimate.weights, difference_variance(block.sample, estimate)
    reference.correlated[points] = block.sample.covariance is not None
    for name, places in (("tau2", points), ("sigma", points), ("fallback", points), ("members", rows)):
        if getattr(estimate, name) is not None:
            getattr(reference, name)[places] = getattr(estimate, name)
    if estimate.steps is not None:
        reference.method[points] = estimate.steps
    reference.findings += [(int(points[place]), finding) for place, finding in estimate.notes.items()]
    reference.refused |= {int(points[place]): cause for place, cause in estimate.refused.items()}


def difference_variance(sample: Sample, estimate: Estimate) -> Floats:
    """(1 − 2w)·u² + u_ref², or u² − 2·cov + u_ref², arranged to keep its digits where w is nearly 1."""
    w, variance = estimate.weights, estimate.variance[:, None]
    rest = np.where(w > 0.5, sum_of_others(w), 1 - w)
    if sample.covariance is None:
        own, explained = rest * sample.v, w * sample.v
    else:
        contrasts = np.where(np.eye(sample.n, dtype=bool), rest[:, :, None], -w[:, None, :])
        own = ((contrasts @ sample.covariance) * contrasts).sum(axis=2)
        explained = np.einsum("pi,pij,pj->p", w, sample.covariance, w)[:, None]
    excess = variance - explained
    return np.asarray(own + np.where(np.abs(excess) < 1e-14 * variance, 0, excess))
