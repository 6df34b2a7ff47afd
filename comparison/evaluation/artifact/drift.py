"""A straight line through the pilot's checks of each artifact."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from math import sqrt

import numpy as np

from comparison.errors import InputError
from comparison.evaluation.estimators.distributions import SIGNIFICANCE, chi2_p
from comparison.evaluation.estimators.sample import Floats
from comparison.evaluation.inputs.data import Data
from comparison.evaluation.inputs.table import Check
from comparison.evaluation.record.notes import Notes
from comparison.evaluation.record.shapes import DatedValue, DriftRecord
from comparison.evaluation.rules import Rules, figure_at
from comparison.formulas import SCATTER_OF_CHECKS
from comparison.language import translator

_ = translator("evaluation")


@dataclass(frozen=True)
class Drift:
    """A straight line through one artifact's checks, scaled like the results. The slope is per day."""

    date: date
    value: float
    u: float
    slope: float
    u_slope: float
    chi2: float | None
    dof: int
    scatter: float  # Of the checks about the line, as far as their own uncertainties do not explain it.


Drifts = Mapping[str, Drift]


def fit_drifts(data: Data, point: int, series: Mapping[str, Sequence[Check]], rules: Rules, notes: Notes) -> Drifts:
    """The drift of each artifact at one point, all taken to one date."""
    if not series or any(run[0].date == run[-1].date for run in series.values()):
        raise InputError(_("a drift needs checks on at least two dates"))
    if not rules.drift_date and figure_at(rules.reference, data.results.points[point]) is not None:
        raise InputError(_("the artifact drifts, so drift_date must say when the outside value held"))
    days = [check.date.toordinal() for run in series.values() for check in run]
    common = rules.drift_date or date.fromordinal(round(sum(days) / len(days)))
    dated = [common, *filter(None, data.results.date[data.results.rows(point)])]
    if not all(min(days) <= day.toordinal() <= max(days) for day in dated):
        notes.add(point, "drift-extrapolated", _("The drift line is used beyond the dates of the checks."))
    drifts = {label: _line(data, point, run, common) for label, run in series.items()}
    if any(drift.chi2 and drift.dof and chi2_p(drift.chi2, drift.dof) < SIGNIFICANCE for drift in drifts.values()):
        message = _(
            "The checks scatter about the drift line more than their uncertainties allow; the excess joins u_e."
        )
        notes.add(point, "drift-poor-fit", message)
    return drifts


def _line(data: Data, point: int, run: Sequence[Check], common: date) -> Drift:
    """Fit the line, weighted by the checks' uncertainties. If they have none, their scatter about it stands in."""
    u = np.array([check.u for check in run], dtype=float) / data.scale[point]
    weighted, dof = not np.isnan(u).all(), len(run) - 2
    if weighted and np.isnan(u).any():
        raise InputError(_("give an uncertainty for every check or for none"))
    if not weighted and not dof:
        raise InputError(_("a drift from two checks needs their uncertainties"))
    t = np.array([(check.date - common).days for check in run], dtype=float)
    y = np.array([data.scaled(point, check.value) for check in run])
    v = u**2 if weighted else np.ones(len(run))
    line = _fitted(t, y, v)
    chi2, variance, scatter = line.chi2, 1.0, 0.0
    if not weighted:
        variance = chi2 / dof
        scatter = sqrt(variance)
    elif dof and chi2_p(chi2, dof) < SIGNIFICANCE and data.version >= SCATTER_OF_CHECKS:
        scatter = _excess_scatter(t, y, v)
        line = _fitted(t, y, v + scatter**2)
    if scatter <= data.noise[point] or data.version < SCATTER_OF_CHECKS:
        scatter = 0.0
    u_value, u_slope = sqrt(variance * line.value_variance), sqrt(variance * line.slope_variance)
    return Drift(common, line.value, u_value, line.slope, u_slope, chi2 if weighted else None, dof, scatter)


@dataclass(frozen=True)
class _Line:
    value: float  # At t = 0.
    value_variance: float
    slope: float
    slope_variance: float
    chi2: float


def _fitted(t: Floats, y: Floats, v: Floats) -> _Line:
    w = 1 / v
    t_mean, y_mean = w @ t / w.sum(), w @ y / w.sum()
    leverage = w @ (t - t_mean) ** 2
    slope = float(w @ ((t - t_mean) * (y - y_mean)) / leverage)
    chi2 = float(w @ (y - y_mean - slope * (t - t_mean)) ** 2)
    return _Line(y_mean - slope * t_mean, 1 / w.sum() + t_mean**2 / leverage, slope, 1 / leverage, chi2)


def _excess_scatter(t: Floats, y: Floats, v: Floats) -> float:
    """The s that, added to each check's u, brings χ² down to its degrees of freedom (Paule and Mandel, 1989)."""
    dof = len(t) - 2
    low, high = 0.0, sqrt(_fitted(t, y, np.ones(len(t))).chi2 / dof)
    for _halving in range(50):
        middle = (low + high) / 2
        low, high = (middle, high) if _fitted(t, y, v + middle**2).chi2 > dof else (low, middle)
    return high


def drift_record(data: Data, point: int, drift: Drift, run: Sequence[Check]) -> DriftRecord:
    def at(day: date) -> DatedValue:
        value = drift.value + drift.slope * (day - drift.date).days
        return {"date": day.isoformat(), "value": data.decimal(point, value)}

    scale = float(data.scale[point])
    return {
        "artifact": run[0].artifact,
        **at(drift.date),
        "u": drift.u * scale,
        "slope": drift.slope * scale,
        "u_slope": drift.u_slope * scale,
        "scatter": drift.scatter * scale,
        "chi2": drift.chi2,
        "dof": drift.dof,
        "line": [at(run[0].date), at(run[-1].date)],
    }
