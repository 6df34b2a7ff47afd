"""A lab's standing. This one rule serves rounds, audits, notices, lists and histories, and `bidui verify` repeats it.

At each point the lab's newest retest counts, or else its first result.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, NamedTuple, cast

from typing_extensions import TypedDict

from comparison.evaluation.record.shapes import (
    Capability,
    Claim,
    EvaluationRecord,
    PointRecord,
    ResultRecord,
    Verdict,
    claim_in,
)
from comparison.language import Message, translator
from comparison.quantities.decimals import plain
from comparison.quantities.rounding import significant

_ = translator("workflow")

Outcome = Literal["passed", "failed", "undecided"]
# The first two are the wording of 计量比对管理办法, articles 17 and 18.
OUTCOME_TITLES: dict[Outcome, Message] = {
    "passed": _("Meets the specified requirements"),
    "failed": _("Deviates from the normal range"),
    "undecided": _("Undecided"),
}
# A U that is computed from readings varies a little. Within this factor it is named only if the pass depends on it.
NOTABLY_LARGER = 1.1
_WORST_FIRST: tuple[Capability, ...] = ("contradicted", "untested", "supported")


def outcome_title(outcome: Outcome, *, after_retest: bool) -> Message:
    title = OUTCOME_TITLES[outcome]
    return _("{outcome} (after a retest)", outcome=title) if after_retest else title


class CountedResult(Claim):
    """The result that counts at one point."""

    point: str
    unit: str
    U: float | None
    En: float | None
    verdict: Verdict | None
    excused: bool  # It fails only against a pulled reference value.
    retest: int | None  # The retest's number, or None for the first result.


class Enlargement(TypedDict):
    """A pass in a retest with a larger uncertainty than the lab had claimed before. Both are U with k = 2."""

    point: str
    unit: str
    before: float
    after: float


class Standing(TypedDict):
    outcome: Outcome
    after_retest: bool
    omitted: list[str]  # The points at which the lab has no result.
    enlarged: list[Enlargement]
    to_correct: list[str]  # The points at which it failed, at first or in a retest.
    counted: list[CountedResult]


# The scored points of each of one lab's retests, by the retest's number.
Retests = Mapping[int, Sequence[PointRecord]]


class _Attempt(NamedTuple):
    counted: CountedResult
    point: PointRecord
    result: ResultRecord


def standings_of(
    first: EvaluationRecord,
    labs: Iterable[str],
    retests: Mapping[str, Retests] | None = None,
    points: Sequence[str] | None = None,
) -> dict[str, Standing]:
    """The standing of each of these labs. `points` are those that were due, if not the evaluated ones."""
    attempts: dict[str, dict[str, list[_Attempt]]] = {lab: defaultdict(list) for lab in labs}
    for point in first["points"]:
        excused = {lab for each in point["findings"] if each["code"] == "reference-pulled" for lab in each["labs"]}
        for result in point["results"]:
            if result["lab"] in attempts:
                attempt = _attempt(point, result, None, excused=result["lab"] in excused)
                attempts[result["lab"]][point["point"]].append(attempt)
    for lab, own in (retests or {}).items():
        for number in sorted(own):
            for point in own[number]:
                attempts[lab][point["point"]].append(_attempt(point, point["results"][0], number, excused=False))
    due = points or [point["point"] for point in first["points"]]
    return {lab: _standing(by_point, due) for lab, by_point in attempts.items()}


def _attempt(point: PointRecord, result: ResultRecord, retest: int | None, *, excused: bool) -> _Attempt:
    counted = CountedResult(
        point=point["point"],
        unit=point["unit"],
        U=result["U"],
        En=result["En"],
        verdict=result["verdict"],
        excused=excused,
        retest=retest,
        **claim_in(result),
    )
    return _Attempt(counted, point, result)


def fails(result: CountedResult) -> bool:
    return result["verdict"] == "unsatisfactory" and not result["excused"]


def _outcome(results: Sequence[CountedResult]) -> Outcome:
    if any(map(fails, results)):
        return "failed"
    return "passed" if {result["verdict"] for result in results} == {"satisfactory"} else "undecided"


def _standing(attempts: Mapping[str, Sequence[_Attempt]], due: Sequence[str]) -> Standing:
    measured = [attempts[point] for point in due if point in attempts]
    results = [at_point[-1].counted for at_point in measured]
    enlarged = [enlargement(last.point, (each.result for each in earlier)) for *earlier, last in measured if earlier]
    return Standing(
        outcome=_outcome(results),
        after_retest=any(result["retest"] for result in results),
        omitted=[point for point in due if point not in attempts],
        enlarged=list(filter(None, enlarged)),
        to_correct=[point for point in due if any(fails(each.counted) for each in attempts.get(point, ()))],
        counted=results,
    )


def enlargement(retested: PointRecord, earlier: Iterable[ResultRecord]) -> Enlargement | None:
    """How the uncertainty of a passed retest exceeds the least that the lab had claimed at that point."""
    result = retested["results"][0]
    before, after = min((u for each in earlier if (u := each["u"])), default=None), result["u"]
    if result["verdict"] != "satisfactory" or before is None or after is None or after <= before:
        return None
    # A retest has no weight in its reference value, so its own term of U(d)² is (2u)².
    would_fail = (result["d"] or 0) ** 2 > (result["U_d"] or 0) ** 2 - 4 * (after**2 - before**2)
    if not would_fail and after <= NOTABLY_LARGER * before:
        return None
    return Enlargement(point=retested["point"], unit=retested["unit"], before=2 * before, after=2 * after)


def remarks_on(standing: Standing) -> list[Message]:
    """What must be said beside an outcome: any retest, any U that was enlarged, and any point left out."""
    remarks = [_("after a retest")] if standing["after_retest"] else []
    remarks += map(remark_on, standing["enlarged"])
    if standing["omitted"] and standing["counted"]:
        remarks.append(_("no result at {points}", points=standing["omitted"]))
    return remarks


def remark_on(enlarged: Enlargement) -> Message:
    figures = enlarged["before"], enlarged["after"]
    digits = next((n for n in range(2, 6) if significant(figures[0], n) != significant(figures[1], n)), 6)
    before, after = (f"{plain(significant(figure, digits))} {enlarged['unit']}" for figure in figures)
    return _("U enlarged from {before} to {after} at {point}", before=before, after=after, point=enlarged["point"])


def worst_result(standing: Standing) -> CountedResult | None:
    """The result with the largest |En| among those that count."""
    scored = [result for result in standing["counted"] if result["En"] is not None]
    return max(scored, key=lambda result: abs(result["En"] or 0), default=None)


def capability_of(standing: Standing) -> Capability | None:
    """The worst judgement of the claims among the results that count. None where none was judged."""
    found = {result.get("capability") for result in standing["counted"]}
    return next((each for each in _WORST_FIRST if each in found), None)


def without_scores(standing: Standing) -> Standing:
    """A standing with no En and no judgement of a claim, from which a lab could work out a withheld reference value."""
    counted: list[CountedResult] = [{**_without_claim(result), "En": None} for result in standing["counted"]]
    return {**standing, "counted": counted}


def _without_claim(result: CountedResult) -> CountedResult:
    return cast(CountedResult, {key: part for key, part in result.items() if key not in Claim.__annotations__})


def without_retest_figures(standing: Standing) -> Standing:
    """A standing as other labs read it: a retest's figures, like any claim, are its lab's own."""
    counted: list[CountedResult] = [
        {**result, "U": None, "En": None} if result["retest"] else result
        for result in map(_without_claim, standing["counted"])
    ]
    return {**standing, "enlarged": [], "counted": counted}
