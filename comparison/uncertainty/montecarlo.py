"""Propagation of distributions (JCGM 101, JJF 1059.2), and whether it validates the linear result."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from comparison.errors import InputError
from comparison.findings import Finding
from comparison.language import translator
from comparison.quantities.decimals import last_digit
from comparison.quantities.rounding import significant
from comparison.uncertainty.checks import TOLERANCE, USUAL_K, USUAL_P, shown
from comparison.uncertainty.components import Input
from comparison.uncertainty.computed import Computed
from comparison.uncertainty.formula import Table
from comparison.uncertainty.propagation import LARGEST, Combination
from comparison.uncertainty.shapes import MonteCarloRecord

_ = translator("budgets")

MIN_TRIALS = 1000
MAX_TRIALS = 10_000_000
MAX_DRAWS = 100_000_000
# Trials beyond the interval, below which its ends would rest on a handful of draws.
MIN_OUTSIDE = 20
# Small enough to stay in the processor's cache, and to bound memory whatever the number of components.
BLOCK = 32_768
# Runs that nobody asked for are made on each keystroke. These fix a 95 % interval to about 0.5 %, and u to about 1 %.
_INTERVAL_TRIALS, _DEVIATION_TRIALS = 40_000, 200_000
_UNASKED_DRAWS, _UNASKED_SEED = 1_000_000, 1
_NUMPY_NAMES = {"ln": "log", "asin": "arcsin", "acos": "arccos", "atan": "arctan", "max": "maximum", "min": "minimum"}
Array = NDArray[np.float64]
# A block of trials, or one number for a quantity that does not vary.
Draws = Array | np.float64


def simulate(computed: Computed, trials: int, seed: int, unit: str) -> tuple[MonteCarloRecord, list[Finding]]:
    """The record of a run, and what it found.

    A fixed k stands for its probability under a normal distribution. One below 2 stands for 95 %: labs choose it for a
    rectangular or trapezoidal result.
    """
    total = computed.combination
    small_k = total.p is None and total.k < USUAL_K
    p = total.p or (USUAL_P if small_k else 2 * NormalDist().cdf(total.k) - 1)
    _require_limits(trials, seed, len(total.inputs), p)
    value = float(computed.value or 0)
    if not _has_digits(computed):
        raise InputError(_("has too many digits for Monte Carlo: subtract the values' common part"), "model")
    deviations = _deviations(computed, trials, seed, range(len(total.inputs)))
    deviations.sort()
    if not -LARGEST < deviations[0] <= deviations[-1] < LARGEST:
        raise InputError(_("is undefined or unbounded for some of the values that Monte Carlo drew"), "model")
    inside = int(p * trials + 0.5)  # JCGM 101, 7.7
    shortest = int(np.argmin(deviations[inside:] - deviations[: trials - inside]))
    symmetric = (trials - inside - 1) // 2
    ends = (symmetric, symmetric + inside)
    # JCGM 101, 8.2, for two significant digits. The symmetric interval is compared: its ends converge far sooner.
    tolerance = float(last_digit(significant(total.u_c))) / 2
    if small_k:
        # Such a k comes from the largest inputs alone (EA-4/02, S9.14), so it is held to the rule for stated figures.
        tolerance = max(tolerance, TOLERANCE * float(deviations[ends[1]] - deviations[ends[0]]) / 2)
    noise = 3 * max(_standard_error(deviations, end) for end in ends)
    gap = float(max(abs(deviations[ends[0]] + total.U), abs(deviations[ends[1]] - total.U)))
    record: MonteCarloRecord = {
        "trials": trials,
        "seed": seed,
        "p": p,
        "value": value + float(deviations.mean()),
        "u": float(deviations.std(ddof=1)),
        "low": value + float(deviations[shortest]),
        "high": value + float(deviations[shortest + inside]),
        "symmetric": [value + float(deviations[end]) for end in ends],
        "linear": [value - total.U, value + total.U],
        "tolerance": max(tolerance, noise),
        "validates": gap <= max(tolerance, noise),
    }
    return record, list(_findings(total, gap, tolerance, noise, unit))


def half_width(computed: Computed, p: float) -> float | None:
    """The U for which y ± U holds the result with probability p, or None if Monte Carlo cannot tell."""
    deviations = _unasked_run(computed, _INTERVAL_TRIALS)
    if deviations is None or len(deviations) * (1 - p) < MIN_OUTSIDE:
        return None
    return float(np.quantile(np.abs(deviations), p))


def standard_deviation(computed: Computed) -> float:
    """The result's standard uncertainty, or zero if Monte Carlo cannot tell.

    As in the law of propagation, an input's u is its standard deviation whatever its degrees of freedom.
    """
    total = computed.combination
    normal = replace(total, inputs=[replace(x, dof=math.inf) for x in total.inputs])
    deviations = _unasked_run(replace(computed, combination=normal), _DEVIATION_TRIALS)
    return 0.0 if deviations is None else float(deviations.std(ddof=1))


def _unasked_run(computed: Computed, trials: int) -> Array | None:
    """A short seeded run. Inputs are drawn in the model's order or by size, so their names and rows do not count."""
    inputs = computed.combination.inputs
    order = sorted(range(len(inputs)), key=lambda i: (inputs[i].contribution, inputs[i].distribution, inputs[i].dof))
    if computed.formula:
        used, symbols = computed.formula.symbols, list(computed.estimates)
        order.sort(key=lambda i: used.index(symbols[i]) if symbols[i] in used else len(used))
    if computed.combination.u_c and not _has_digits(computed):
        return None
    deviations = _deviations(computed, min(trials, _UNASKED_DRAWS // len(inputs)), _UNASKED_SEED, order)
    return deviations if np.abs(deviations).max() < LARGEST else None


def _require_limits(trials: int, seed: int, components: int, p: float) -> None:
    most = min(MAX_TRIALS, MAX_DRAWS // components)
    if not MIN_TRIALS <= trials <= most:
        raise InputError(_("Monte Carlo takes {least} to {most} trials for this budget", least=MIN_TRIALS, most=most))
    if trials * (1 - p) < MIN_OUTSIDE:
        raise InputError(_("{trials} trials are too few for so high a coverage probability", trials=trials))
    if seed < 0:
        raise InputError(_("the seed must not be negative"))


def _has_digits(computed: Computed) -> bool:
    """Whether floats can carry a model's trials: their own steps must be small beside the uncertainty."""
    if computed.formula is None:
        return True
    total = computed.combination
    steps = zip(total.inputs, computed.estimates.values(), strict=True)
    return max(abs(x.sensitivity) * math.ulp(float(estimate)) for x, estimate in steps) <= total.u_c / 100


def _standard_error(ordered: Array, index: int) -> float:
    """The standard error of a quantile. The count of draws below it is binomial."""
    spread = math.ceil(math.sqrt(index * (1 - index / len(ordered))))
    return float(ordered[min(index + spread, len(ordered) - 1)] - ordered[max(index - spread, 0)]) / 2


def _deviations(computed: Computed, trials: int, seed: int, order: Sequence[int]) -> Array:
    """Each trial's result less the linear value. The inputs are drawn in `order`."""
    total, result, generator = computed.combination, np.zeros(trials), np.random.default_rng(seed)
    paired = {index for pair in total.correlations for index in pair}
    correlated = [index for index in order if index in paired]
    root = root_of_correlations(total, correlated)
    for start in range(0, trials, BLOCK):
        block = result[start : start + BLOCK]
        normals = dict(zip(correlated, root @ generator.standard_normal((len(correlated), len(block))), strict=True))
        draws: list[Draws] = [np.float64(0)] * len(order)
        for index in order:
            x = total.inputs[index]
            if total.counted[index] and x.u:
                draws[index] = _from_normal(x, normals[index]) if index in normals else _draw(x, generator, len(block))
        with np.errstate(all="ignore"):
            block += _output(computed, draws)
    return result


def _output(computed: Computed, draws: list[Draws]) -> Draws | float:
    """The result of each trial in a block, less the linear value."""
    if computed.formula is None:
        return sum(x.sensitivity * draw for x, draw in zip(computed.combination.inputs, draws, strict=True))
    values = {symbol: float(x) + draw for (symbol, x), draw in zip(computed.estimates.items(), draws, strict=True)}
    output: Draws = computed.formula.run(values, _function, np.float64)
    return output - float(computed.value or 0)


def _function(name: str | Table) -> Callable[..., Draws]:
    if isinstance(name, Table):
        return lambda x: _interpolated(name, x)
    listed: Callable[..., Draws] = getattr(np, _NUMPY_NAMES.get(name, name))
    return listed


def _interpolated(table: Table, x: Draws) -> Draws:
    """The table at each draw. Draws about an estimate may pass its ends, where its end stretches go on."""
    xs, ys = np.array(table.x, dtype=np.float64), np.array(table.y, dtype=np.float64)
    row = np.clip(np.searchsorted(xs, x, side="right") - 1, 0, len(xs) - 2)
    values: Draws = ys[row] + (np.diff(ys) / np.diff(xs))[row] * (x - xs[row])
    return values


def root_of_correlations(total: Combination, correlated: list[int]) -> Array:
    """The correlation matrix's square root, from its eigenvectors: Cholesky's method fails at a coefficient of 1."""
    matrix = np.eye(len(total.inputs))
    for (i, j), r in total.correlations.items():
        matrix[i, j] = matrix[j, i] = r
    eigenvalues, vectors = np.linalg.eigh(matrix[np.ix_(correlated, correlated)])
    root: Array = (vectors * np.sqrt(eigenvalues.clip(0))) @ vectors.T
    return root


def _draw(x: Input, generator: np.random.Generator, count: int) -> Array:
    if x.distribution == "normal":
        return x.u * generator.standard_normal(count)
    if x.distribution == "t":
        return x.u * generator.standard_t(x.dof, count)  # JCGM 101, 6.4.9
    return _bounded(x, generator.uniform(-1, 1, count))


def _from_normal(x: Input, normal: Array) -> Array:
    """Turn correlated normal draws into the input's own distribution (a Gaussian copula)."""
    if x.distribution == "normal":
        return x.u * normal
    from scipy.special import ndtr, stdtrit  # Slow to import, and seldom needed.

    if x.distribution == "t":
        return x.u * np.asarray(stdtrit(x.dof, ndtr(normal)), dtype=np.float64)
    return _bounded(x, 2 * ndtr(normal) - 1)


def _bounded(x: Input, uniform: Array) -> Array:
    """The inverse distribution function, for `uniform` on −1 to 1."""
    half_width, beta = x.u * x.shape.divisor, x.shape.beta
    if x.shape.name == "rectangular":
        return half_width * uniform
    if x.shape.name == "arcsine":
        return np.asarray(half_width * np.sin(np.pi / 2 * uniform))
    if x.shape.name == "two-point":
        return np.copysign(half_width, uniform)
    # A triangle is a trapezoid with no top.
    on_top = np.abs(uniform) * (1 + beta) / 2
    on_slope = 1 - np.sqrt((1 - np.abs(uniform)) * (1 - beta**2))
    return np.asarray(np.copysign(half_width * np.where(on_top <= beta, on_top, on_slope), uniform))


def _findings(total: Combination, gap: float, tolerance: float, noise: float, unit: str) -> Iterator[Finding]:
    if gap > max(tolerance, noise):
        message = _(
            "Monte Carlo does not validate the linear result: an end of the coverage interval differs by "
            "{gap} {unit}, and the tolerance is {tolerance} {unit}.",
            gap=shown(gap),
            tolerance=shown(max(tolerance, noise)),
            unit=unit,
        )
        yield Finding("monte-carlo-disagrees", message)
    elif noise > tolerance:
        message = _(
            "So few trials fix the interval's ends only to {noise} {unit}, which is used as the tolerance; "
            "more are needed to validate to {tolerance} {unit}.",
            noise=shown(noise),
            tolerance=shown(tolerance),
            unit=unit,
        )
        yield Finding("monte-carlo-few-trials", message)
    inputs = zip(total.inputs, total.counted, strict=True)
    if names := [x.name for x, counts in inputs if counts and x.u and x.distribution == "t" and x.dof <= 2]:
        message = _(
            "With 2 degrees of freedom or fewer ({names}) a t distribution has no standard deviation: "
            "use the Monte Carlo interval, not its u.",
            names=names,
        )
        yield Finding("monte-carlo-heavy-tails", message, {"components": names})
