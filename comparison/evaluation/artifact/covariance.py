"""The covariance of the measurements at a point, from the correlations that the rules declare."""

import numpy as np

from comparison.errors import InputError
from comparison.evaluation.estimators.sample import Floats, Indices
from comparison.evaluation.inputs.data import Data
from comparison.evaluation.rules import Rules
from comparison.language import translator

_ = translator("evaluation")

MAX_CORRELATED = 500  # Measurements at a point that needs a covariance matrix.
MAX_CONDITION = 1e11


def declared_covariance(data: Data, rows: Indices, rules: Rules) -> Floats:
    """The covariance of the measurements as reported. With no uncertainties, they count alike."""
    results, point = data.results, data.point[rows[0]]
    if len(rows) > MAX_CORRELATED:
        raise InputError(_("correlations, drift and loops are limited to {limit} results", limit=MAX_CORRELATED))
    entries = [entry for entry in rules.correlations if entry.point in (None, results.points[point])]
    if entries and not data.has_u[point]:
        raise InputError(_("correlations need the labs' uncertainties"))
    u, names = np.sqrt(np.nan_to_num(data.v[rows], nan=1.0)), [results.name(row) for row in rows]
    same_lab = results.lab[rows, None] == results.lab[rows]
    shared, stated = np.zeros((2, len(rows), len(rows)))
    by_r = np.zeros(shared.shape, dtype=bool)
    for entry in entries:
        members = np.isin(names, entry.labs)
        pairs = np.outer(members, members)
        if entry.r is None:
            shared += pairs * (float(entry.shared_u or 0) / data.scale[point]) ** 2
        else:
            shared += (pairs & ~same_lab) * float(entry.r) * np.outer(u, u)
            by_r |= pairs & ~same_lab
        stated += pairs
    if (by_r & (stated > 1)).any():
        raise InputError(_("the correlation of a pair of labs is declared twice"))
    if (short := np.diag(shared) > u**2 * (1 + 1e-12)).any():
        raise InputError(_("the shared uncertainty exceeds the whole u of “{lab}”", lab=names[short.argmax()]))
    covariance = np.where(same_lab, np.maximum(shared, float(rules.repeat_correlation) * np.outer(u, u)), shared)
    np.fill_diagonal(covariance, u**2)
    if (entries or rules.repeat_correlation) and not _exceeds(covariance, 1e-9 * u**2):
        raise InputError(_("the declared correlations cannot all hold, or leave two labs with no independent error"))
    return covariance


def well_conditioned(covariance: Floats) -> Floats:
    # No eigenvalue exceeds the trace, so they are seldom needed.
    if not _exceeds(covariance, np.full(len(covariance), np.trace(covariance) / MAX_CONDITION)):
        variances = np.linalg.eigvalsh(covariance)
        if variances[0] * MAX_CONDITION < variances[-1]:
            raise InputError(_("the uncertainties are too far apart for their covariance to be used reliably"))
    return covariance


def _exceeds(covariance: Floats, least: Floats) -> bool:
    """Whether it stays positive definite with these variances taken off."""
    try:
        np.linalg.cholesky(covariance - np.diag(least))
    except np.linalg.LinAlgError:
        return False
    return True
