"""What the pilot's checks say of the artifact: its instability, its drift, and the homogeneity of a batch."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import hypot, sqrt

import numpy as np

from comparison.errors import InputError
from comparison.evaluation.artifact.drift import Drifts, drift_record, fit_drifts
from comparison.evaluation.artifact.fitness import anova, fitness
from comparison.evaluation.inputs.data import Data
from comparison.evaluation.inputs.table import UNDATED, Check
from comparison.evaluation.record.notes import Notes
from comparison.evaluation.record.shapes import Homogeneity
from comparison.evaluation.rules import Rules, figure_at
from comparison.language import Message, translator
from comparison.quantities.decimals import EXACT, plain

_ = translator("evaluation")


def assess_artifact(
    data: Data, checks: Mapping[str, Sequence[Check]], rules: Rules, notes: Notes
) -> tuple[Data, dict[int, Drifts]]:
    """The data with each point's u_e, and the drift of each artifact at the points that have one."""
    if not checks and (rules.stability == "drift" or rules.homogeneity):
        raise InputError(_("needs the pilot's check measurements"), "homogeneity" if rules.homogeneity else "stability")
    for name in checks:
        if name not in data.results.points:
            notes.add(None, "checks-unused", _("The artifact was checked at a point that has no results."), point=name)
    u_e, drifts = np.zeros(len(data.origin)), {}
    refused: dict[int, Message] = {}
    for point, name in enumerate(data.results.points):
        given = figure_at(rules.instability, name)
        if given is not None:
            u_e[point], notes.formulas[point]["u_e"] = float(given), "given"
        if name in checks:
            try:
                u_e[point], drifts[point] = _assess(data, point, checks[name], rules, notes)
            except InputError as error:
                refused[point] = error.problems[0].message
        elif checks and (
            rules.stability == "drift" or rules.homogeneity or (rules.stability == "range" and given is None)
        ):
            notes.add(
                point, "no-checks", _("The artifact was not checked at this point, so no check enters its scores.")
            )
    data.refuse(refused)
    return replace(data, u_e=u_e / data.scale), {point: found for point, found in drifts.items() if found}


def _assess(data: Data, point: int, checks: Sequence[Check], rules: Rules, notes: Notes) -> tuple[float, Drifts]:
    series: dict[str, list[Check]] = {}
    for check in checks:
        series.setdefault(check.artifact, []).append(check)
    # In a batch, repeats on one day measure homogeneity and say nothing of stability.
    followed = {label: run for label, run in series.items() if not rules.homogeneity or run[0].date != run[-1].date}
    spread = max((_range(run) for run in followed.values()), default=0.0)
    given = figure_at(rules.instability, data.results.points[point])
    u_stability = float(given or 0)
    fit = notes.points[point]["fitness"] = fitness(checks, rules, data.results.points[point])
    if given is None and rules.stability == "range":
        if any(len(run) > 1 for run in followed.values()):
            u_stability, notes.formulas[point]["u_e"] = spread / (2 * sqrt(3)), "range"
        elif fit["stability"]:
            message = _("No one artifact was checked on two days, so the scores allow for no instability.")
            notes.add(point, "no-checks", message)
        else:
            notes.add(point, "no-checks", _("No artifact was checked a second time, so its stability is unknown."))
    drifts = fit_drifts(data, point, followed, rules, notes) if rules.stability == "drift" else {}
    u_scatter = max((drift.scatter for drift in drifts.values()), default=0.0) * float(data.scale[point])
    if u_scatter:
        notes.formulas[point]["scatter"] = True
    homogeneity = _homogeneity(list(series.values())) if rules.homogeneity else None
    notes.points[point]["artifact"] = {
        "checks": [
            {
                "artifact": c.artifact,
                "date": "" if c.date == UNDATED else c.date.isoformat(),
                "value": plain(c.value),
                "u": c.u,
            }
            for c in checks
        ],
        "range": spread,
        "u_stability": u_stability,
        "u_scatter": u_scatter,
        "homogeneity": homogeneity,
        "drift": [drift_record(data, point, drift, series[label]) for label, drift in drifts.items()],
    }
    return hypot(u_stability, u_scatter, homogeneity["s_between"] if homogeneity else 0), drifts


def _range(run: Sequence[Check]) -> float:
    return float(EXACT.subtract(max(check.value for check in run), min(check.value for check in run)))


def _homogeneity(series: Sequence[Sequence[Check]]) -> Homogeneity:
    if len(series) < 2:
        raise InputError(_("homogeneity needs checks of at least two artifacts"))
    batch = anova(series)
    return {"artifacts": batch.items, "s_within": batch.s_w, "s_between": batch.s_s}
