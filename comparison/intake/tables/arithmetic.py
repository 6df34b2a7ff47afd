"""Whether a figure is a statistic of others, as far as its digits tell. No figure that is scored comes from here."""

import re
from collections.abc import Sequence
from functools import lru_cache
from math import fsum, hypot, sqrt
from statistics import fmean, median, quantiles
from typing import NamedTuple

from comparison.intake.cells.numbers import narrow

_NUMBER = re.compile(
    r"['(]?±? ?([+-]?(?=\.?[0-9])[0-9]{0,30}(?:[.,]([0-9]{1,30}))?(?:[eE]([+-]?[0-9]{1,2}))?)(?![-/:.]?[0-9年])"
)
CENTRES = ("weighted mean", "mean", "median")


class Figure(NamedTuple):
    """A number as it is printed, with the `step` of its last digit."""

    number: float
    step: float

    def equals(self, exact: float, slack: float = 0) -> bool:
        """Whether it is `exact`, rounded. `slack` allows for the rounding of what that was computed from."""
        return abs(self.number - exact) <= 0.51 * self.step + slack + 1e-13 * abs(exact)


@lru_cache(maxsize=4096)
def figure_in(cell: str) -> Figure | None:
    """About the number that a cell starts with. A date or a time is none."""
    found = _NUMBER.match(narrow(cell[:60]))
    if not found:
        return None
    return Figure(float(found[1].replace(",", ".")), 10.0 ** (int(found[3] or 0) - len(found[2] or "")))


def is_root_sum(stated: Figure, parts: Sequence[Figure]) -> bool:
    """Whether a figure is the root sum of squares of these, which are rounded too. It may itself be rounded up."""
    exact, slack = hypot(*(part.number for part in parts)), hypot(*(part.step for part in parts)) / 2
    return stated.equals(exact, slack) or stated.equals(exact + stated.step / 2, slack)


def statistics_of(values: Sequence[float], uncertainties: Sequence[float] = ()) -> dict[str, float]:
    """What a table may print below two or more results, by name. The robust ones are those of ISO 13528, Annex C."""
    count, mean, middle = len(values), fmean(values), median(values)
    s, mad = sqrt(fsum((x - mean) ** 2 for x in values) / (count - 1)), median(abs(x - middle) for x in values)
    found = {"mean": mean, "median": middle, "least": min(values), "greatest": max(values), "count": count}
    found |= {"sum": fsum(values), "range": max(values) - min(values), "s": s, "s of the mean": s / sqrt(count)}
    found |= {"variance": s * s, "MAD": mad, "MADe": 1.483 * mad}
    for method in ("inclusive", "exclusive") if count > 2 else ():
        low, _middle, high = quantiles(values, method=method)
        found |= {f"IQR {method}": high - low, f"nIQR {method}": 0.7413 * (high - low)}
    if mean and middle:
        found |= {"CV": 100 * s / abs(mean), "robust CV": 100 * found.get("nIQR inclusive", s) / abs(middle)}
    if len(uncertainties) == count and all(uncertainties):
        found["weighted mean"] = fmean(values, [u**-2 for u in uncertainties])
    return found


def uncertainties_of_centre(values: Sequence[float], uncertainties: Sequence[float]) -> list[float]:
    """What a table may print as the uncertainty of a mean or a median: from the labs' own, or from their spread."""
    found, root = statistics_of(values), sqrt(len(values))
    spreads = [found["s"], 1.25 * found["MADe"], 1.25 * found.get("nIQR inclusive", 0), 1.9 * found["MAD"]]
    possible = [k * spread / root for spread in spreads for k in (1, 2)]
    if len(uncertainties) == len(values) and all(uncertainties):
        possible += [1 / hypot(*(1 / u for u in uncertainties)), hypot(*uncertainties) / len(values)]
    return possible


def is_derived(rows: Sequence[Sequence[Figure]]) -> bool:
    """Whether each row's first figure is one and the same function of its others."""
    fitting = []
    for first, *others in rows:
        values = [figure.number for figure in others]
        found = {name: x for name, x in statistics_of(values).items() if name in ("mean", "sum", "range", "s")}
        found |= {"difference": values[0] - values[1], "reversed": values[1] - values[0]}
        found |= {f"{name} of a split level": x / sqrt(2) for name, x in found.items()}
        fitting.append({name for name, x in found.items() if first.equals(x)})
    return bool(set.intersection(*fitting))
