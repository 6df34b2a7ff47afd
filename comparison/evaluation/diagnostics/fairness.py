"""What a reader must know before acting on the verdicts: a pulled reference value, weak tests, and chance."""

from math import erfc, exp, lgamma, log, sqrt

import numpy as np

from comparison.evaluation.estimators.distributions import SIGNIFICANCE
from comparison.evaluation.estimators.sample import Flags
from comparison.evaluation.inputs.data import Data
from comparison.evaluation.record.notes import Notes
from comparison.evaluation.record.shapes import BeyondChance, Chance
from comparison.evaluation.rules import Rules
from comparison.evaluation.scoring.estimated import estimate_reference
from comparison.evaluation.scoring.reference import Reference
from comparison.evaluation.scoring.scores import Scores, score
from comparison.evaluation.scoring.screening import consistency
from comparison.findings import Finding
from comparison.language import translator
from comparison.quantities.rounding import EN_LIMIT

_ = translator("evaluation")

WEAK = 1.5  # U(d) over this many times a lab's own 2u no longer tests what the lab claimed.
BY_CHANCE = erfc(sqrt(2))  # An honest result has |En| > 1 this often: 4.55 %.


def note_pulled(data: Data, reference: Reference, scores: Scores, rules: Rules, notes: Notes) -> Flags:
    """Name the labs that fail only because discrepant results have moved the reference value, and give their rows."""
    failed = scores.verdict == "unsatisfactory"
    suspect = reference.estimated & (data.count(failed) > 0)
    if rules.method == "auto" or not suspect.any():
        return np.zeros(len(failed), dtype=bool)
    fair = Reference(data)
    estimate_reference(data, "auto", rules, fair, suspect & consistency(data, data.included).failed)
    wronged: Flags = failed & (np.abs(score(data, fair, rules).En) <= EN_LIMIT)
    message = _(
        "Discrepant results have pulled the reference value: these labs fail by this method, but pass by the "
        "automatic procedure. Evaluate with the method “auto”, or exclude the discrepant results with a reason."
    )
    for point, labs in data.labs_by_point(wronged).items():
        notes.findings[point].insert(0, Finding("reference-pulled", message, {"labs": labs}))
    return wronged


def weak_passes(data: Data, scores: Scores, rules: Rules) -> Flags:
    """The satisfactory results whose U(d) is far wider than the uncertainty that the lab claimed, steps apart."""
    coverage = np.fmax(data.results.k, 2) if rules.en == "iso13528" else 2
    of_steps = (data.u_e - data.unsteadiness)[data.point]
    wide = scores.U_d**2 - 4 * of_steps**2 > (WEAK * EN_LIMIT * coverage) ** 2 * data.own
    return np.asarray(wide & (scores.verdict == "satisfactory"))


def note_weak_tests(data: Data, scores: Scores, rules: Rules, notes: Notes) -> None:
    message = _("U(d) is over 1.5 times the lab's own 2u, so this pass does not confirm the uncertainty claimed.")
    for point, labs in data.labs_by_point(weak_passes(data, scores, rules)).items():
        notes.add(point, "weak-test", message, labs=labs)


def chance(data: Data, scores: Scores) -> Chance | None:
    """Count the failures beside those that chance alone would give. None where nothing has an En."""
    scored = np.bincount(data.results.lab[~np.isnan(scores.En)])
    if not scored.any():
        return None
    failed = data.results.lab[scores.verdict == "unsatisfactory"]
    return {
        "results": int(scored.sum()),
        "failed": len(failed),
        "expected": float(BY_CHANCE * scored.sum()),
        "labs": int(np.count_nonzero(scored)),
        "labs_failed": len(np.unique(failed)),
        "labs_expected": float((1 - (1 - BY_CHANCE) ** scored).sum()),
    }


def beyond_chance(data: Data, scores: Scores, wronged: Flags) -> list[BeyondChance]:
    """The failures that honest labs would give in under one comparison in twenty, by Bonferroni's bound.

    Half of that risk goes to one large En, and half to one lab's failing at many points. A result that is `wronged` by
    a pulled reference value says nothing of its lab.
    """
    results, scored = data.results, np.bincount(data.results.lab[~np.isnan(scores.En)])
    failed = np.flatnonzero((scores.verdict == "unsatisfactory") & ~wronged)
    if not failed.size:
        return []
    large = np.array([erfc(sqrt(2) * abs(En)) for En in scores.En[failed].tolist()]) * scored.sum() < SIGNIFICANCE / 2
    counts = np.bincount(results.lab[failed]).tolist()
    tails = np.array([_binomial_tail(count, int(scored[lab])) for lab, count in enumerate(counts)])
    many = tails * np.count_nonzero(scored) < SIGNIFICANCE / 2
    found: dict[int, list[str]] = {}
    rows = failed[large | many[results.lab[failed]]]
    for lab, point in zip(results.lab[rows].tolist(), results.point[rows].tolist(), strict=True):
        found.setdefault(lab, []).append(results.points[point])
    return [{"lab": results.labs[lab], "points": found[lab]} for lab in sorted(found)]


def _binomial_tail(failures: int, results: int) -> float:
    """The chance that an honest lab fails so often or more."""
    if not failures:
        return 1.0
    ways = lgamma(results + 1) - lgamma(failures + 1) - lgamma(results - failures + 1)
    first = ways + failures * log(BY_CHANCE) + (results - failures) * log(1 - BY_CHANCE)
    more = np.arange(failures, results)
    later = first + np.cumsum(np.log((results - more) / (more + 1) * BY_CHANCE / (1 - BY_CHANCE)))
    return exp(first) + float(np.exp(later).sum())
