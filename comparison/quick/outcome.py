"""What the quick evaluation of a table gives, and what a person adds to make a report of it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

from comparison.evaluation.record.shapes import Cause, EvaluationRecord, PointRecord, ResultRecord, Verdict, cause_of
from comparison.findings import FindingRecord
from comparison.quantities.rounding import EN_LIMIT
from comparison.quantities.validation import Line, Model
from comparison.uncertainty.setting import Sign

# Up to so many labs, the report is a page or two.
FEW_LABS = 3
# These speak of a reference value or a spread, which a pair does not have.
_NOT_OF_PAIRS = ("inconsistent", "no-consensus", "no-z", "weak-test", "reference-pulled")


class Particulars(Model):
    title: Line = ""
    artifact: Line = ""
    organisation: Line = ""
    number: Line = ""
    prepared_by: Line = ""
    reviewed_by: Line = ""
    approved_by: Line = ""
    # For the evaluation of an uncertainty.
    measurand: Line = ""
    regulation: Line = ""
    standards: Line = ""
    conditions: Line = ""


@dataclass(frozen=True)
class Pair:
    """Two labs at one point. `d` is the first result less the second."""

    point: str
    unit: str
    first: ResultRecord
    second: ResultRecord
    d: float | None
    U_d: float | None
    En: float | None
    u_e: float

    @property
    def disagrees(self) -> bool:
        return self.En is not None and abs(self.En) > EN_LIMIT

    @property
    def cause(self) -> Cause | None:
        return cause_of(self.first) or cause_of(self.second)

    @property
    def verdict(self) -> Verdict | None:
        """Of two labs that are alone at their point: the worse of their two verdicts."""
        if self.En is None:
            return None
        return "inconclusive" if self.cause else self.first["verdict"]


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
        """Every pair at the scored points. Three results can all pass although two of them disagree."""
        return self._pairs_in(self.scored) if len(self.labs) == FEW_LABS else []

    @property
    def pair_findings(self) -> list[FindingRecord]:
        if self.paired is None:
            return []
        found = [*self.paired["findings"], *(each for point in self.paired["points"] for each in point["findings"])]
        return [finding for finding in found if finding["code"] not in _NOT_OF_PAIRS]

    def _pairs_in(self, record: EvaluationRecord | None) -> list[Pair]:
        return [pair for point in record["points"] for pair in _pairs_at(point, self.labs)] if record else []


def as_compared(result: ResultRecord) -> ResultRecord:
    """A result with the figures that were compared. They are adjusted where the table has loops or artifacts."""
    adjusted = result.get("correction")
    return {**result, "value": adjusted["value"], "u": adjusted["u"], "U": adjusted["U"]} if adjusted else result


def _pairs_at(point: PointRecord, labs: Sequence[str]) -> Iterator[Pair]:
    matrix = point["bilateral"]
    results = sorted(map(as_compared, point["results"]), key=lambda result: labs.index(result["lab"]))
    for first, second in combinations(results, 2):
        i, j = (matrix["labs"].index(result["lab"]) for result in (first, second))
        d, U_d, En = matrix["d"][i][j], matrix["U"][i][j], matrix["En"][i][j]
        yield Pair(point["point"], point["unit"], first, second, d, U_d, En, point["u_e"])
