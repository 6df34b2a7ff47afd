"""The labs' standings under one final report or notice, with each retest scored against what that one gives.

The workflow stores what this returns, and `bidui verify` repeats it.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NotRequired

from typing_extensions import TypedDict

from comparison.dossier.standing import Standing, standings_of
from comparison.evaluation.record.shapes import EvaluationRecord
from comparison.protocol import Protocol
from comparison.protocol.audits import due_points
from comparison.store.shapes import SealedRevision
from comparison.store.tables.retests import RetestReference
from comparison.store.tables.standings import CountedRetest
from comparison.workflow.evaluating import evaluations
from comparison.workflow.follow_up.retests import scoring


class SealedStanding(TypedDict):
    """One lab's standing, with the scores of its retests from which it follows."""

    standing: Standing
    retests: list[CountedRetest]


# By lab: all that the hash `standings` in an edition's event covers.
SealedStandings = dict[str, SealedStanding]


class SealedRetest(SealedRevision):
    """All that the hash in a retest's event covers. `submission` is its id, and `revision` its number."""

    record: EvaluationRecord  # Against the reference values with which it was opened.
    standing: NotRequired[SealedStanding]


@dataclass(frozen=True)
class SentRetest:
    """A retest's results, and the reference values with which it was opened."""

    references: Sequence[RetestReference]
    sealed: SealedRevision


@dataclass(frozen=True)
class Issued:
    """What standings follow from: an edition of a round's report, or one lab's notice in an audit."""

    protocol: Protocol
    record: EvaluationRecord
    audit: bool = False

    def standings(self, labs: Iterable[str], sent: Iterable[SentRetest]) -> SealedStandings:
        counted: dict[str, list[CountedRetest]] = defaultdict(list)
        for retest in sorted(sent, key=lambda each: each.sealed["revision"]):
            if scored := self.score(retest):
                counted[retest.sealed["lab"]].append(scored)
        found = self.standings_after(labs, counted)
        return {lab: SealedStanding(standing=standing, retests=counted[lab]) for lab, standing in found.items()}

    def standings_after(self, labs: Iterable[str], counted: Mapping[str, list[CountedRetest]]) -> dict[str, Standing]:
        retests = {lab: {each["number"]: each["record"]["points"] for each in own} for lab, own in counted.items()}
        # An audit's record has only the points that its one lab reported.
        return standings_of(self.record, labs, retests, due_points(self.protocol) if self.audit else None)

    def score(self, retest: SentRetest) -> CountedRetest | None:
        """A retest's scores at the points where it still counts; None if there is no such point."""
        references = list(filter(None, map(self._in_force, retest.references)))
        if not references:
            return None
        points, sealed = {each["point"] for each in references}, retest.sealed
        rows = [row for row in sealed["scored"] if row["point"] in points]
        inputs = scoring.inputs_for(self.record, references, {**sealed, "scored": rows})
        record = evaluations.compute_for_one_lab(inputs)
        return CountedRetest(id=sealed["submission"], number=sealed["revision"], references=references, record=record)

    def _in_force(self, opened_with: RetestReference) -> RetestReference | None:
        """The pilot's own value stays. An issued one follows an amendment, unless that leaves none which holds."""
        point = next((each for each in self.record["points"] if each["point"] == opened_with["point"]), None)
        if point is None:
            return None
        issued = scoring.issued_reference(point)
        if not opened_with["issued"] or issued == opened_with:
            return opened_with
        holds = scoring.has_one_value(self.protocol, self.record, point) and not scoring.is_in_doubt(point)
        return issued if holds else None
