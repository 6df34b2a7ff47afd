"""The parametric bootstrap of a random-effects reference value and of its degrees of equivalence."""

import numpy as np

from comparison.errors import TooLarge
from comparison.evaluation.estimators.sample import Floats, Indices, Sample, batches
from comparison.evaluation.inputs.data import Data
from comparison.evaluation.methods import METHODS
from comparison.evaluation.record.notes import Notes
from comparison.evaluation.rules import Rules
from comparison.evaluation.scoring.reference import Reference
from comparison.language import translator

_ = translator("evaluation")

MAX_DRAWS = 20_000_000


def note_bootstrap(data: Data, reference: Reference, rules: Rules, notes: Notes) -> None:
    points = np.flatnonzero(reference.method == rules.method).tolist()
    counts = np.bincount(data.point).tolist()
    if rules.bootstrap * sum(counts[point] ** (2 if point in data.covariance else 1) for point in points) > MAX_DRAWS:
        raise TooLarge(_("is limited to {limit} draws in all; ask for fewer replicates", limit=MAX_DRAWS), "bootstrap")
    for point in points:
        rows = data.results.rows(point)
        rows = rows[~np.isnan(data.v[rows])]
        # The draws follow the figures, so that neither names nor the table's order change them.
        rows = rows[np.lexsort((data.results.dof[rows], data.v[rows].round(9), data.x[rows].round(9)))]
        random = np.random.default_rng(rules.seed)
        parts = batches(rules.bootstrap, len(rows) ** (2 if point in data.covariance else 1))
        draws = [_replicates(data, rows, reference, part.stop - part.start, random) for part in parts]
        errors, d = (np.concatenate(column) for column in zip(*draws, strict=True))
        u, scale = float(errors.std(ddof=1)), float(data.scale[point])
        low, high = (data.printed(point, x, u) for x in reference.value[point] + np.quantile(errors, [0.025, 0.975]))
        notes.points[point]["bootstrap"] = {
            "replicates": rules.bootstrap,
            "seed": rules.seed,
            "u": u * scale,
            "low": low,
            "high": high,
        }
        for row, U_d in zip(rows.tolist(), np.quantile(np.abs(d), 0.95, axis=0).tolist(), strict=True):
            notes.rows[row]["bootstrap"] = {"U_d": U_d * scale}


def _replicates(
    data: Data, rows: Indices, reference: Reference, count: int, random: "np.random.Generator"
) -> tuple[Floats, Floats]:
    """Errors of the reference value, and each lab's d. A first comparison is simulated only to draw its τ."""
    point = data.point[rows[0]]
    method, inside = METHODS[reference.method[point]], data.included[rows]
    correlated = reference.correlated[point]
    mixing = np.linalg.cholesky(data.matrix(rows)) if correlated else None

    def results(tau2: Floats) -> Floats:
        errors, effects = random.standard_normal((2, count, len(rows)))
        measured = errors * np.sqrt(data.v[rows]) if mixing is None else errors @ mixing.T
        return np.asarray(measured + effects * np.sqrt(tau2)[:, None])

    def sample(x: Floats, factors: Floats) -> Sample:
        widths = np.sqrt(factors)
        covariance = data.matrix(rows[inside]) * widths[:, :, None] * widths[:, None, :] if correlated else None
        return Sample(x[:, inside], data.v[rows[inside]] * factors, covariance)

    tau2 = method.estimator(sample(results(np.full(count, reference.tau2[point])), np.ones((count, inside.sum())))).tau2
    assert tau2 is not None
    x, dof = results(tau2), data.results.dof[rows[inside]]
    # A variance with ν degrees of freedom is reported as σ²·χ²(ν)/ν. The floor keeps a tiny ν from giving zero.
    factors, finite = np.ones((count, len(dof))), ~np.isnan(dof)
    factors[:, finite] = np.maximum(random.chisquare(dof[finite], (count, finite.sum())) / dof[finite], 1e-4)
    errors = method.estimator(sample(x, factors)).value
    return errors, x - errors[:, None] + data.u_e[point] * random.standard_normal(x.shape)
