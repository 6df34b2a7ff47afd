"""What the quick evaluation of a table gives."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

from comparison.evaluation.record.shapes import EvaluationRecord, PointRecord, ResultRecord, Verdict
from comparison.evaluation.rules import rules_of
from comparison.findings import FindingRecord
from comparison.quantities.rounding import EN_LIMIT
from comparison.uncertainty.setting import Sign

# Up to so many labs, the report is a page or two.
FEW_LABS = 3
# These speak of a reference value or a spread, which a pair does not have.
_NOT_OF_PAIRS = ("inconsistent", "no-z", "weak-test", "reference-pulled")


@dataclass(frozen=True)
class Pair:
    """Two labs at one point. `d` is the first result less the second, and the verdict is on their agreement."""

    point: str
    unit: str
    first: ResultRecord
    second: ResultRecord
    d: float | None
    U_d: float | None
    En: float | None
    u_e: float
    verdict: Verdict | None


@dataclass(frozen=True)
class QuickEvaluation:
    """A table's evaluation.

    `scored` has the points with a reference value. Among few labs, a point that only two measured has none, since
    each would be judged against the other: such points are in `paired`.
    """

    labs: Sequence[str]
    sign: Sign
    scored: EvaluationRecord | None
    paired: EvaluationRecord | None

    @property
    def is_small(self) -> bool:
        return len(self.labs) <= FEW_LABS

    @property
    def pairs(self) -> list[Pair]:
        return self._pairs_in(self.paired)

    @property
    def pairs_among_three(self) -> list[Pair]:
        """Every pair at the scored points. Three results can all pass against a median that none agrees with."""
        return self._pairs_in(self.scored) if len(self.labs) == FEW_LABS else []

    @property
    def pair_findings(self) -> list[FindingRecord]:
        if self.paired is None:
            return []
        found = [*self.paired["findings"], *(each for point in self.paired["points"] for each in point["findings"])]
        return [finding for finding in found if finding["code"] not in _NOT_OF_PAIRS]

    def _pairs_in(self, record: EvaluationRecord | None) -> list[Pair]:
        if record is None:
            return []
        factor = float(rules_of(record).inconclusive_factor)
        pairs = []
        for point in record["points"]:
            results = sorted(map(as_compared, point["results"]), key=lambda result: self.labs.index(result["lab"]))
            pairs += [_pair(point, first, second, factor) for first, second in combinations(results, 2)]
        return pairs


def as_compared(result: ResultRecord) -> ResultRecord:
    """A result with the figures that were compared. They are adjusted where the table has loops or artifacts."""
    adjusted = result.get("correction")
    return {**result, "value": adjusted["value"], "u": adjusted["u"], "U": adjusted["U"]} if adjusted else result


def _pair(point: PointRecord, first: ResultRecord, second: ResultRecord, factor: float) -> Pair:
    matrix, u_e = point["bilateral"], point["u_e"]
    i, j = (matrix["labs"].index(result["lab"]) for result in (first, second))
    en = matrix["En"][i][j]
    verdict: Verdict | None
    if en is None:
        verdict = None
    elif abs(en) > EN_LIMIT:
        verdict = "unsatisfactory"
    elif any(u_e > factor * (result["u"] or 0) * EN_LIMIT for result in (first, second)):
        verdict = "inconclusive"
    else:
        verdict = "satisfactory"
    return Pair(point["point"], point["unit"], first, second, matrix["d"][i][j], matrix["U"][i][j], en, u_e, verdict)
