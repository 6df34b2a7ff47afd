"""Which results count, and whether they agree: exclusions, missing uncertainties, Grubbs' test and χ²."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from comparison.errors import InputError
from comparison.evaluation.estimators.distributions import SIGNIFICANCE, chi2_p, grubbs_limit
from comparison.evaluation.estimators.least_squares import chi_squared
from comparison.evaluation.estimators.sample import Flags, Floats, Indices, Sample, sum_of_others
from comparison.evaluation.inputs.data import Data
from comparison.evaluation.inputs.table import Results
from comparison.evaluation.methods import METHODS
from comparison.evaluation.record.notes import Notes
from comparison.evaluation.rules import Rules, figure_at
from comparison.formulas import CONSISTENCY_WITH_INSTABILITY, GRUBBS_HEEDS_UNCERTAINTY, JOINT_LOOPS
from comparison.language import translator
from comparison.quantities.rounding import EN_LIMIT

_ = translator("evaluation")


@dataclass(frozen=True)
class Consistency:
    """χ² about the weighted mean. NaN at a point with no uncertainties or fewer than two labs.

    Where the artifact has a u_e, `chi2_e` and `p_e` allow for it, and they decide.
    """

    chi2: Floats
    dof: Indices
    p: Floats
    chi2_e: Floats
    p_e: Floats

    @cached_property
    def failed(self) -> Flags:
        return np.asarray(np.fmax(self.p, self.p_e) < SIGNIFICANCE)


def with_exclusions(results: Results, rules: Rules) -> Results:
    included, reason = results.included.copy(), results.reason.copy()
    # One that names the point has the last word on the reason.
    for exclusion in sorted(rules.exclusions, key=lambda exclusion: bool(exclusion.point)):
        rows = results.of_lab(exclusion.lab, exclusion.point)
        included[rows], reason[rows] = False, exclusion.reason
    return replace(results, included=included, reason=reason)


def with_missing_uncertainties(results: Results, rules: Rules, notes: Notes) -> Results:
    """Name the results that lack an uncertainty where others have one, and leave them out of a weighted value."""
    missing = results.lacks_u
    if not missing.any():
        return results
    by_spread = rules.method == "mean" and rules.mean_uncertainty == "spread"
    weighted = (
        rules.method == "auto" or rules.method not in METHODS or (METHODS[rules.method].needs_u and not by_spread)
    )
    # Loops and links are joined by weighted means, whatever the method.
    weighted |= bool(rules.links or results.loop.any() or (results.artifact.any() and not rules.homogeneity))
    if weighted:
        message = _("No uncertainty is given, so the result has no En and is not in the reference value.")
    else:
        message = _("No uncertainty is given, so the result has no En.")
    for point in np.unique(results.point[missing]).tolist():
        rows = results.rows(point)
        labs = [results.name(row) for row in rows[missing[rows]]]
        notes.add(point, "no-uncertainty", message, labs=labs)
        given = rules.reference_lab or rules.links or figure_at(rules.reference, results.points[point]) is not None
        if weighted and not given and (results.included[rows] & ~missing[rows]).sum() < 2:
            cause = _(
                "point “{point}”: with no uncertainty from {labs}, too few results remain for a reference value",
                point=results.points[point],
                labs=labs[:20],
            )
            raise InputError(cause)
    return replace(results, included=results.included & ~missing) if weighted else results


def grubbs_statistics(x: Floats) -> Floats:
    spread = x.std(axis=1, ddof=1, keepdims=True)
    varies = np.ptp(x, axis=1, keepdims=True) > 0
    statistics: Floats = np.abs(x - x.mean(axis=1, keepdims=True)) / np.where(varies, spread, np.inf)
    return statistics


def _stands_apart(sample: Sample) -> Flags:
    """Whether each result differs from the mean of the others by more than noise, and than all their uncertainties."""
    others = sample.n - 1
    d = np.abs(sample.x - sum_of_others(sample.x) / others)
    U_d = 2 * np.sqrt(sample.with_instability().v + sum_of_others(sample.v) / others**2)
    return np.asarray(~(d <= U_d * EN_LIMIT) & (sample.significant(np.ptp(sample.x, axis=1)) > 0)[:, None])


def screened(data: Data, rules: Rules, notes: Notes) -> Data:
    """Grubbs' test, repeated until it finds nothing. Results that are equally far out go together."""
    testing, outliers = data.included.copy(), np.zeros_like(data.included)
    if rules.reference_lab and data.version >= GRUBBS_HEEDS_UNCERTAINTY:
        testing[data.results.of_lab(rules.reference_lab)] = False
    while testing.any():
        found = np.zeros_like(testing)
        for block in data.blocks(testing, 3):
            statistics, limit = grubbs_statistics(block.sample.x), grubbs_limit(block.sample.n)
            if data.version >= GRUBBS_HEEDS_UNCERTAINTY:
                statistics[~_stands_apart(block.sample)] = 0
            worst = (statistics > limit) & (statistics >= statistics.max(axis=1, keepdims=True) * (1 - 1e-12))
            found[block.rows[worst]] = True
            for row, statistic in zip(block.rows[worst], statistics[worst].tolist(), strict=True):
                message = _("Grubbs' test finds an outlier: G = {G:.3f}, above {limit:.3f}.", G=statistic, limit=limit)
                notes.add(
                    data.point[row], "grubbs-outlier", message, lab=data.results.name(row), G=statistic, limit=limit
                )
        outliers |= found
        testing &= ~found & (data.count(found) > 0)[data.point]
    return replace(data, included=data.included & ~outliers) if rules.outliers == "grubbs" else data


def consistency(data: Data, members: Flags) -> Consistency:
    chi2, chi2_e = np.full((2, len(data.origin)), np.nan)
    members = members & ~np.isnan(data.v)
    dof = data.count(members) - 1
    for point, loops in data.loops.items() if data.version >= JOINT_LOOPS else ():
        if data.has_u[point] and (measurements := loops.of(members[data.results.rows(point)])):
            chi2[point], dof[point] = measurements.chi2(), measurements.dof
            if data.u_e[point]:
                chi2_e[point] = measurements.widened(data.u_e[point] ** 2).chi2()
    for block in data.blocks(members & (data.has_u & np.isnan(chi2))[data.point], 2, correlated=True):
        chi2[block.points] = chi_squared(block.sample)
        if data.u_e[block.points].any():
            chi2_e[block.points] = chi_squared(block.sample.with_instability())
    chi2[dof < 1] = np.nan
    chi2_e[(dof < 1) | (data.u_e == 0) | (data.version < CONSISTENCY_WITH_INSTABILITY)] = np.nan
    return Consistency(chi2, dof, _chances(chi2, dof), chi2_e, _chances(chi2_e, dof))


def _chances(chi2: Floats, dof: Indices) -> Floats:
    p, tested = np.full(len(chi2), np.nan), ~np.isnan(chi2)
    p[tested] = list(map(chi2_p, chi2[tested].tolist(), dof[tested].tolist()))
    return p
