"""Each result against its reference value: En, zeta, z and the verdicts."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from comparison.evaluation.estimators.sample import Floats
from comparison.evaluation.inputs.cells import Objects
from comparison.evaluation.inputs.data import Data
from comparison.evaluation.rules import Rules, figure_at
from comparison.evaluation.scoring.reference import Reference
from comparison.evaluation.scoring.verdicts import first_of, judge
from comparison.quantities.rounding import EN_LIMIT

_QUARTILES: dict[str, Literal["linear", "weibull"]] = {"linear": "linear", "n+1": "weibull"}


@dataclass(frozen=True)
class Scores:
    """Each result's scores, in the scale of the data; NaN or None where there is none. The last two are by point."""

    d: Floats
    u_d: Floats  # Not half of U_d where that takes the labs' own coverage factors.
    U_d: Floats
    En: Floats
    En_tau: Floats
    zeta: Floats
    z: Floats
    z_prime: Floats
    verdict: Objects
    cause: Objects
    z_verdict: Objects
    sigma: Floats
    sigma_source: Objects


def root(variance: Floats) -> Floats:
    """The square root, or NaN where nothing is left to test a difference against."""
    return np.asarray(np.sqrt(np.where(variance > 0, variance, np.nan)))


def score(data: Data, reference: Reference, rules: Rules) -> Scores:
    point = data.point
    d = np.where(reference.is_reference, np.nan, reference.x - reference.value[point])
    u_ref2, correlated = reference.variance_by_row(data), rules.en == "correlated"
    variance = (reference.difference if correlated else reference.v + u_ref2) + data.u_e[point] ** 2
    variance[np.isnan(data.v)] = np.nan
    expanded = 4 * variance
    if rules.en == "iso13528":
        others = reference.v - data.own + data.u_e[point] ** 2
        expanded = data.results.k**2 * data.own + reference.k[point] ** 2 * u_ref2 + 4 * others
    expanded[reference.is_reference] = np.nan
    with_tau = expanded + 4 * (1 - 2 * reference.weight if correlated else 1) * reference.tau2[point]
    sigma, source = _spreads(data, reference, rules)
    En, z = d / root(expanded), d / sigma[point]
    verdict, cause = judge(data, reference, En, rules)
    return Scores(
        d=d,
        u_d=root(variance),
        U_d=root(expanded),
        En=En,
        En_tau=d / root(with_tau),
        zeta=d / root(variance),
        z=z,
        z_prime=d / np.sqrt(sigma[point] ** 2 + u_ref2),
        verdict=verdict,
        cause=cause,
        z_verdict=first_of(
            questionable=(np.abs(z) > 2 * EN_LIMIT) & (np.abs(z) * EN_LIMIT < 3),
            satisfactory=np.abs(z) <= 2 * EN_LIMIT,
            unsatisfactory=~np.isnan(z),
        ),
        sigma=sigma,
        sigma_source=source,
    )


def normalised_iqr(x: Floats, rules: Rules) -> Floats:
    """0.7413 times the interquartile range of each row."""
    low, high = np.quantile(x, [0.25, 0.75], axis=1, method=_QUARTILES[rules.quartiles])
    return np.asarray(0.7413 * (high - low))


def _spreads(data: Data, reference: Reference, rules: Rules) -> tuple[Floats, Objects]:
    """σ as given, else the method's own, else the normalised IQR. Never the plain s, against which few could fail."""
    iqr = np.full(len(data.origin), np.nan)
    for block in data.blocks(data.included, 3):
        iqr[block.points] = block.sample.significant(normalised_iqr(reference.x[block.rows], rules))
    given = np.array([figure_at(rules.sigma_pt, name) for name in data.results.points], dtype=float) / data.scale
    sigma = np.select([~np.isnan(given), ~np.isnan(reference.sigma)], [given, reference.sigma], iqr)
    robust = "iqr" if rules.quartiles == "linear" else "iqr-n+1"
    own = {name: (reference.sigma > 0) & (reference.method == name) for name in ("algorithm-a", "q-hampel")}
    source = first_of(**{"zero": sigma == 0, "given": given > 0, **own, robust: iqr > 0})
    return np.where(sigma > 0, sigma, np.nan), source
