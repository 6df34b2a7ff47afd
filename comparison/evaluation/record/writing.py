"""Writing the record from the arrays of an evaluation."""

import pickle
from collections.abc import Iterator
from dataclasses import dataclass, make_dataclass
from functools import cached_property
from itertools import islice
from typing import TypeVar, cast

import numpy as np

from comparison.evaluation.diagnostics.fairness import beyond_chance, chance
from comparison.evaluation.estimators.sample import Flags, Indices
from comparison.evaluation.inputs.cells import objects
from comparison.evaluation.inputs.data import Data
from comparison.evaluation.record.notes import Notes, figure, figures
from comparison.evaluation.record.shapes import (
    ConsistencyRecord,
    Formulas,
    LabTally,
    PointRecord,
    RecordHead,
    ResultRecord,
    Verdict,
)
from comparison.evaluation.rules import Rules
from comparison.evaluation.scoring.passing import Passing
from comparison.evaluation.scoring.reference import Reference
from comparison.evaluation.scoring.scores import Scores
from comparison.evaluation.scoring.screening import Consistency
from comparison.language import localized

FORMAT = 1
ROWS_AT_ONCE = 500  # Few enough for their objects to stay in the processor's cache.
T = TypeVar("T")
_WORST_FIRST: tuple[Verdict, ...] = ("unsatisfactory", "inconclusive", "satisfactory")


@dataclass(frozen=True)
class Workings:
    """All that the steps of an evaluation found, as arrays."""

    data: Data
    admitted: Flags  # By the pilot, before any test.
    reference: Reference
    consistency: Consistency
    scores: Scores
    passing: Passing
    wronged: Flags  # Failed only by a pulled reference value.
    notes: Notes

    @cached_property
    def members(self) -> Indices:
        """How many labs count at each point."""
        return self.data.count(self.reference.members)


def record_head(workings: Workings, rules: Rules, language: str | None) -> RecordHead:
    """All of the record but its points."""
    notes = workings.notes
    head: RecordHead = {
        "format": FORMAT,
        "formula_version": workings.data.version,
        "rules": rules.model_dump(mode="json"),
        "labs": _labs(workings),
        "chance": chance(workings.data, workings.scores),
        "beyond_chance": beyond_chance(workings.data, workings.scores, workings.wronged),
        "findings": [finding.record(language) for finding in notes.findings.get(None, ())],
    }
    if notes.pairs:
        head["pairs"] = _copied(notes.pairs)
    if rules.compare_methods:
        changed = {lab for extra in notes.points.values() for lab in extra["sensitivity"]["changed"]}
        head["method_dependent"] = [lab for lab in workings.data.results.labs if lab in changed]
    return head


def record_points(workings: Workings, rules: Rules, language: str | None) -> Iterator[PointRecord]:
    """The points, one at a time, so that a large table can be written without ever being held as objects."""
    data, reference, notes, results = workings.data, workings.reference, workings.notes, _results(workings)
    for point, (name, count) in enumerate(zip(data.results.points, np.bincount(data.point).tolist(), strict=True)):
        scale = data.scale[point]
        yield {
            "point": name,
            "unit": data.results.units[point],
            "reference": {
                **reference.record(data, point),
                "k": float(reference.k[point]),
                "n": int(workings.members[point]),
                "lab": rules.reference_lab,
            },
            "consistency": _consistency(workings.consistency, point),
            "u_e": float(data.u_e[point] * scale),
            "sigma": figure(workings.scores.sigma[point] * scale),
            "formulas": _formulas(workings, point, rules),
            "results": list(islice(results, count)),
            **_copied(notes.points.get(point, {}), language),
            "findings": [found.at(point=name).record(language) for found in notes.findings.get(point, ())],
        }


def _copied(part: T, language: str | None = None) -> T:
    """A copy that the caller may change freely, with its messages in that language or in all."""
    # Pickling copies five times as quickly as `deepcopy`.
    return localized(part, language) if language else cast(T, pickle.loads(pickle.dumps(part)))


def _labs(workings: Workings) -> list[LabTally]:
    results, verdicts = workings.data.results, workings.scores.verdict
    counts = {
        name: np.bincount(results.lab[verdicts == name], minlength=len(results.labs)).tolist() for name in _WORST_FIRST
    }
    return [
        {
            "lab": lab,
            "unsatisfactory": counts["unsatisfactory"][place],
            "inconclusive": counts["inconclusive"][place],
            "satisfactory": counts["satisfactory"][place],
            "verdict": next((name for name in _WORST_FIRST if counts[name][place]), None),
        }
        for place, lab in enumerate(results.labs)
    ]


def _formulas(workings: Workings, point: int, rules: Rules) -> Formulas:
    reference, source = workings.reference, workings.scores.sigma_source[point]
    by_spread = reference.method[point] == "mean" and rules.mean_uncertainty == "spread"
    return {
        "u_ref": "fallback" if reference.fallback[point] else "spread" if by_spread else "method",
        "en": rules.en if workings.data.has_u[point] else None,
        "covariance": bool(reference.correlated[point]),
        "sigma": None if source == "zero" else source,
        "u_e": None,
        "corrections": [],
        "U_pass": "reference-held" if workings.passing.held[point] else "recomputed",
        **_copied(workings.notes.formulas.get(point, {})),
    }


def _consistency(consistency: Consistency, point: int) -> ConsistencyRecord:
    chi2, dof = figure(consistency.chi2[point]), int(consistency.dof[point])
    return {
        "chi2": chi2,
        "dof": None if chi2 is None else dof,
        "p": figure(consistency.p[point]),
        "birge": None if chi2 is None else (chi2 / dof) ** 0.5,
        "chi2_e": figure(consistency.chi2_e[point]),
        "p_e": figure(consistency.p_e[point]),
        "consistent": None if chi2 is None else not consistency.failed[point],
    }


def _results(workings: Workings) -> Iterator[ResultRecord]:
    columns = _columns(workings)
    # The attributes of a class make dictionaries that share their keys, three times as quickly as `dict(zip(...))`.
    row_class = make_dataclass("Row", list(columns))
    for start in range(0, len(workings.data.x), ROWS_AT_ONCE):
        part = slice(start, start + ROWS_AT_ONCE)
        lists = [figures(cells[part]) if cells.dtype == float else cells[part].tolist() for cells in columns.values()]
        results = cast(list[ResultRecord], list(map(vars, map(row_class, *lists))))
        for row in workings.notes.rows.keys() & range(part.start, part.stop):
            results[row - part.start] = {**results[row - part.start], **_copied(workings.notes.rows[row])}
        yield from results


def _columns(workings: Workings) -> dict[str, np.ndarray]:
    """An array for each key that every result has."""
    data, members, scores = workings.data, workings.reference.members, workings.scores
    results, scale = data.results, data.scale[data.point]
    stages_passed = workings.admitted.astype(int) + data.included + members
    # Left out for want of an uncertainty, a result is not one that the pilot excluded.
    stages_passed[results.lacks_u & ~workings.admitted & (results.reason == "")] = 3
    columns = {
        "lab": objects(results.labs)[results.lab],
        **{name: getattr(results, name) for name in ("value", "u", "U", "k", "dof")},
        "included": members,
        "exclusion": objects(["pilot", "grubbs", "lcs", None])[stages_passed],
        "reason": np.where(workings.admitted | (results.reason == ""), np.array(None), results.reason),
        "weight": workings.reference.weight,
        "d": scores.d * scale,
        "U_d": scores.U_d * scale,
        **{name: getattr(scores, name) for name in ("En", "En_tau", "zeta", "z", "z_prime", "verdict", "z_verdict")},
        "cause": scores.cause,
        "U_pass": workings.passing.U,
    }
    if any(results.date):
        columns["date"] = objects([day and day.isoformat() for day in results.date])
    return columns
