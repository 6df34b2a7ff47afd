"""A stated reference value that is the weighted mean, the mean or the median of the table's own results.

Each lab then has a share in it, which its En must allow for. So the table gives the method, and not an outside value.
"""

from decimal import Decimal
from math import hypot, sqrt
from statistics import median_high
from typing import NamedTuple

from comparison.intake.log import Log
from comparison.intake.tables.arithmetic import CENTRES, Figure, statistics_of
from comparison.intake.tables.header import Column
from comparison.intake.tables.results import Results
from comparison.intake.tables.summaries import UNLIKELY, ask_about
from comparison.language import translator
from comparison.quantities.decimals import last_digit

_ = translator("intake")

_TITLES = {"weighted mean": _("weighted mean"), "mean": _("mean"), "median": _("median")}


class _Match(NamedTuple):
    """A centre that the stated value equals, and the `chance` of that. A stated U `agrees` if it is the centre's."""

    chance: float
    agrees: bool


class _Point:
    """The included results at a point: their values, and the U at k = 2 of those that have one."""

    def __init__(self, values: list[float], expanded: list[float]) -> None:
        self.values, self.expanded, self.statistics = values, expanded, statistics_of(values, expanded)

    def centres_equal_to(self, stated: Figure) -> list[str]:
        # As methods, both means need every lab's uncertainty.
        possible = CENTRES if len(self.expanded) == len(self.values) else ["median"]
        return [centre for centre in possible if stated.equals(self.statistics[centre])]

    def match(self, centre: str, stated: Figure, stated_U: Figure | None) -> _Match:
        chance = min(1, 3 * stated.step / (self.statistics["range"] or stated.step))
        is_own_result = centre == "median" and stated.number in self.values
        if is_own_result:
            chance = max(chance, 1 / len(self.values))  # It may be that of a reference lab.
        if stated_U and not self._has_uncertainty(centre, stated_U):
            return _Match(chance, False)
        if stated_U:
            has_two_digits = stated_U.number > 9.5 * stated_U.step
            return _Match(chance / (25 if has_two_digits else 5), True)
        if not self.expanded:
            # An exact median gives the same z scores, wherever it came from.
            return _Match(0 if Figure(stated.number, 0).equals(self.statistics[centre]) else chance, True)
        # A value from outside would come with its U.
        return _Match(chance if is_own_result else chance / 10, True)

    def _has_uncertainty(self, centre: str, stated_U: Figure) -> bool:
        """Whether the method gives a centre this U. That of a mean may be rounded up, or come from finer figures."""
        count = len(self.values)
        if centre == "median":
            return stated_U.equals(2 * 1.25 * self.statistics["MADe"] / sqrt(count))  # ISO 13528
        U = hypot(*self.expanded) / count if centre == "mean" else 1 / hypot(*(1 / U for U in self.expanded))
        return any(stated_U.equals(U + raised, U / 50) for raised in (0, stated_U.step / 2))


def settle_consensus(results: Results, place: list[int] | Column, log: Log) -> None:
    """Replace the stated reference value, which stands at `place`, by the method that gives it, if one surely does.

    One that equals a centre by chance stands as it is. The reader asks where that cannot be told, and changes an En.
    """
    matches = _matches(results)
    has_U, needs_U = "reference_U" in results.columns, any(results["u"] + results["U"])
    sure = [centre for centre, match in matches.items() if match.agrees and match.chance < UNLIKELY]
    # No lab has a share in a median, so with its stated U it gives the same En wherever it came from.
    doubtful = [
        centre
        for centre, match in matches.items()
        if needs_U and (not has_U or (centre != "median" and (match.agrees or match.chance < UNLIKELY)))
    ]
    if sure:
        del results.columns["reference"]
        results.columns.pop("reference_U", None)
        results.columns["reference_method"] = [sure[0].replace(" ", "-")] * len(results)
        cause = _(
            "the table's reference value is the {centre} of its results, so that is the method, "
            "unless the rules give another",
            centre=_TITLES[sure[0]],
        )
        log.note("reference-recomputed", cause)
    elif doubtful:
        cause = _(
            "the reference value equals the {centre} of the results: say whether it is used as it stands, "
            "or is a summary that the chosen method computes anew",
            centre=_TITLES[doubtful[0]],
        )
        ask_about(cause, "", place, ("reference", "summary"), log)


def _matches(results: Results) -> dict[str, _Match]:
    """The centres of the included results that the stated value equals at every point."""
    by_point: dict[str, list[int]] = {point: [] for point in results["point"]}
    for index, point in enumerate(results["point"]):
        if results.included[index]:
            by_point[point].append(index)
    matches = dict.fromkeys(CENTRES, _Match(1, True))
    for indexes in by_point.values():
        here = _matches_at(results, indexes)
        matches = {
            centre: _Match(match.chance * here[centre].chance, match.agrees and here[centre].agrees)
            for centre, match in matches.items()
            if centre in here
        }
        if not matches:
            break
    return matches


def _matches_at(results: Results, indexes: list[int]) -> dict[str, _Match]:
    stated = _figure(results, "reference", indexes[0]) if indexes[1:] else None
    if not stated:
        return {}
    typed = [Decimal(results["value"][index]) for index in indexes]
    point = _Point(list(map(float, typed)), [U for index in indexes if (U := _expanded(results, index))])
    # A centre is printed to no fewer digits than the results, though a spreadsheet drops its last zeros.
    stated = Figure(stated.number, min(stated.step, float(median_high(map(last_digit, typed)))))
    stated_U = _figure(results, "reference_U", indexes[0])
    return {centre: point.match(centre, stated, stated_U) for centre in point.centres_equal_to(stated)}


def _figure(results: Results, name: str, index: int) -> Figure | None:
    text = results[name][index] if name in results.columns else ""
    return Figure(float(text), float(last_digit(Decimal(text)))) if text else None


def _expanded(results: Results, index: int) -> float:
    """A result's U at k = 2, or 0 if it has none."""
    u, U, k = (float(results[name][index] or 0) for name in ("u", "U", "k"))
    return 2 * (u or U / (k or 2))
