"""Whether the artifact is fit for the comparison: homogeneous and stable (ISO 13528, Annex B)."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from decimal import Context, Decimal
from math import sqrt

import numpy as np

from comparison.evaluation.inputs.cells import Tabular
from comparison.evaluation.inputs.table import Check, read_checks
from comparison.evaluation.record.statistics import Fitness, HomogeneityCheck, PointFitness, StabilityCheck
from comparison.evaluation.rules import Rules, figure_at
from comparison.quantities.decimals import EXACT, plain
from comparison.quantities.rounding import EN_LIMIT

SHARE = 0.3  # Of σ, which the artifact may take up.
_DIGITS = Context(prec=12)


@dataclass(frozen=True)
class Anova:
    """A one-way analysis of variance of a batch. `size` is the effective number of checks of an item."""

    items: int
    checks: int
    size: float
    s_x: float
    s_w: float | None
    s_s: float


def anova(series: Sequence[Sequence[Check]]) -> Anova:
    """Analyse the checks of two or more items. With no repeats, all of the spread counts as between items."""
    groups = [np.array([float(EXACT.subtract(check.value, series[0][0].value)) for check in run]) for run in series]
    sizes, means = np.array([len(group) for group in groups]), np.array([group.mean() for group in groups])
    total, count = int(sizes.sum()), len(groups)
    within = sum(((group - group.mean()) ** 2).sum() for group in groups) / max(total - count, 1)
    between = sizes @ (means - sizes @ means / total) ** 2 / (count - 1)
    size = float((total - sizes @ sizes / total) / (count - 1))
    s_w = sqrt(within) if total > count else None
    return Anova(count, total, size, float(means.std(ddof=1)), s_w, sqrt(max(0, between - within) / size))


def assess_checks(checks: Tabular, units: dict[str, str], rules: Rules) -> list[PointFitness]:
    """The fitness at each point of `units`, from a table of checks alone."""
    found = read_checks(checks, units) if len(checks) else {}
    return [{"point": name, "unit": unit, **fitness(found.get(name, []), rules, name)} for name, unit in units.items()]


def fitness(checks: Sequence[Check], rules: Rules, point: str) -> Fitness:
    """Judge one point's checks, which are in order of date. A batch is one artifact; others are followed apart."""
    expected_u = figure_at(rules.expected_u, point)
    sigma = expected_u or figure_at(rules.sigma_pt, point)
    limit = SHARE * float(sigma) if sigma else None
    followed = [list(checks)] if rules.homogeneity else _grouped(checks, lambda check: check.artifact)
    changes = [change for run in followed if (change := _stability(run, limit))]
    items = _grouped(_stages(checks)[0], lambda check: check.artifact) if rules.homogeneity else []
    return {
        "sigma": float(sigma) if sigma else None,
        "criterion": "expected_u" if expected_u else "sigma_pt" if sigma else None,
        "homogeneity": _homogeneity(anova(items), limit) if len(items) > 1 else None,
        "stability": max(changes, key=_badness, default=None),
    }


def _grouped(checks: Iterable[Check], key: Callable[[Check], Hashable]) -> list[list[Check]]:
    groups: dict[Hashable, list[Check]] = {}
    for check in checks:
        groups.setdefault(key(check), []).append(check)
    return list(groups.values())


def _stages(checks: Sequence[Check]) -> tuple[list[Check], list[Check], list[Check]]:
    """The checks before, between and after. Where none names a stage, it is the first day's, or the last day's."""
    before = [check for check in checks if check.stage == "before"]
    after = [check for check in checks if check.stage == "after"]
    rest = [check for check in checks if not check.stage]
    if not before:
        before = [check for check in rest if check.date == checks[0].date]
    rest = [check for check in rest if before and check.date > before[-1].date]
    if not after:
        after = [check for check in rest if check.date == rest[-1].date]
    return before, [check for check in rest if check.date < after[0].date], after


def _mean(checks: Sequence[Check]) -> Decimal:
    origin = checks[0].value
    total = sum((EXACT.subtract(check.value, origin) for check in checks), Decimal(0))
    return EXACT.add(origin, _DIGITS.divide(total, len(checks)))


def _within(figure: float, limit: float | None) -> bool | None:
    return None if limit is None else abs(figure) <= limit * EN_LIMIT


def _stability(checks: Sequence[Check], limit: float | None) -> StabilityCheck | None:
    before, between, after = _stages(checks)
    if not (before and after):
        return None
    start, end = _mean(before), _mean(after)
    difference = float(EXACT.subtract(end, start))
    days = _grouped(between, lambda check: check.date)
    farthest = max((float(EXACT.subtract(_mean(day), start)) for day in days), key=abs, default=0.0)
    return {
        "before": plain(start),
        "after": plain(end),
        "difference": difference,
        "limit": limit,
        "passed": _within(difference, limit),
        "excursion": farthest if _within(farthest, limit) is False else None,
    }


def _badness(change: StabilityCheck) -> tuple[bool, bool, float]:
    return change["passed"] is False, change["excursion"] is not None, abs(change["difference"])


def _homogeneity(batch: Anova, limit: float | None) -> HomogeneityCheck:
    wider = None if limit is None or batch.s_w is None else _wider_limit(batch, batch.s_w, limit)
    return {
        "items": batch.items,
        "checks": batch.checks,
        "s_x": batch.s_x,
        "s_w": batch.s_w,
        "s_s": batch.s_s,
        "limit": limit,
        "passed": _within(batch.s_s, limit),
        "wider_limit": wider,
        "wider_passed": _within(batch.s_s, wider),
    }


def _wider_limit(batch: Anova, s_w: float, limit: float) -> float:
    """√(F₁·limit² + F₂·s_w²), which a batch that is just fit exceeds in one study of twenty."""
    from scipy.special import chdtri, fdtri  # Slow to load, and most comparisons have no batch.

    dof = batch.items - 1
    F1 = chdtri(dof, 0.05) / dof
    F2 = (fdtri(dof, batch.checks - batch.items, 0.95) - 1) / batch.size
    return sqrt(F1 * limit**2 + F2 * s_w**2)
