"""Replaying the retests of a bundle, and the standings that each edition and each retest gave."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from comparison.dossier.standing import Standing
from comparison.evaluation.record.shapes import EvaluationRecord
from comparison.evidence import layout, recomputation
from comparison.evidence.archive import Archive, parsed
from comparison.evidence.differences import Place, compare_records, compare_values, paired
from comparison.language import Message, translator
from comparison.protocol import Protocol
from comparison.quantities.validation import validate
from comparison.store.shapes import EventRecord
from comparison.store.tables.retests import RetestReference
from comparison.workflow.follow_up.retests import scoring
from comparison.workflow.follow_up.retests.rescoring import (
    Issued,
    SealedRetest,
    SealedStanding,
    SealedStandings,
    SentRetest,
)
from comparison.workflow.follow_up.retests.scoring import NewRetest
from comparison.workflow.results.revisions import formula_version

_ = translator("evidence")

# Reads a file of some kind, for a place, and checks it against its hash.
FileReader = Callable[[str, Message, str, str], bytes | None]


@dataclass(frozen=True)
class Scored:
    sha256: str
    references: list[RetestReference]
    sealed: SealedRetest
    sent_under: Protocol


@dataclass(frozen=True)
class _Opened:
    lab: str
    protocol: Protocol  # The whole of it.
    issued: EvaluationRecord
    references: list[RetestReference]


@dataclass
class RetestReplay:
    """The newest final report or each lab's newest notice, and the retests so far."""

    final: tuple[int, Issued] | None = None  # With its version, as is each notice.
    notices: dict[str, tuple[int, Issued]] = field(default_factory=dict)
    computed_under: dict[str, Protocol] = field(default_factory=dict)  # By lab: that of its newest notice's figures.
    opened: dict[str, _Opened] = field(default_factory=dict)
    scored: dict[str, list[Scored]] = field(default_factory=dict)  # By lab.
    seals_standings: bool = False  # Earlier releases sealed none. Once one is there, no later one may be missing.

    def step(
        self, event: EventRecord, protocol: Protocol | None, archive: Archive, file: FileReader
    ) -> Iterator[Message]:
        action, detail = event["action"], event["detail"]
        if action == "report-issued" and protocol:
            yield from self._edition(event, protocol, archive, file)
        if not action.startswith("retest-"):
            return
        place = _("the retest of {lab}", lab=detail["lab"])
        if action == "retest-opened":
            yield from self._open(place, event)
        elif (opened := self.opened.pop(detail["retest"], None)) is None:
            yield _("{place}: it was not open", place=place)
        elif action == "retest-submitted":
            content = file("retests", place, layout.retest_path(detail["retest"]), detail["sha256"])
            if content is not None:
                sealed: SealedRetest = parsed(content)
                yield from _check_submitted(place, detail["retest"], opened, sealed)
                scored = Scored(detail["sha256"], opened.references, sealed, opened.protocol)
                self.scored.setdefault(opened.lab, []).append(scored)
                _version, issued = self.final or self.notices[opened.lab]
                yield from self.check_standing([place], issued, opened.lab, sealed.get("standing"))

    def _edition(self, event: EventRecord, protocol: Protocol, archive: Archive, file: FileReader) -> Iterator[Message]:
        detail = event["detail"]
        evaluation = parsed(archive.read(layout.evaluation_path(detail["evaluation"])))
        if evaluation is None:
            return  # The evaluation's own event has named the fault.
        issued, place = (
            Issued(protocol, evaluation["record"]),
            _("the standings of event {number}", number=event["number"]),
        )
        if detail["final"]:
            self.final = detail["version"], issued
        if "standings" not in detail:
            yield from self._unsealed([place])
        elif content := file("standings", place, layout.standings_path(event["number"]), detail["standings"]):
            yield from self._check_standings([place], issued, parsed(content))

    def _unsealed(self, place: Place) -> Iterator[Message]:
        if self.seals_standings:
            yield _("{place}: is missing", place=place)

    def check_standing(
        self, place: Place, issued: Issued, lab: str, stored: SealedStanding | None
    ) -> Iterator[Message]:
        """Check the standing that one lab's retest or notice has sealed."""
        if stored is None:
            yield from self._unsealed([*place, _("standing")])
        else:
            yield from self._check_standings([*place, _("standing")], issued, {lab: stored}, whole=False)

    def _check_standings(
        self, place: Place, issued: Issued, stored: SealedStandings, *, whole: bool = True
    ) -> Iterator[Message]:
        self.seals_standings = True
        if whole:
            for lab in sorted({each["lab"] for each in issued.record["labs"]}.union(self.scored) - stored.keys()):
                yield _("{place}: is missing", place=[*place, lab])
        # From the stored scores, each of which is checked first. Computed again, their last bits could differ.
        fresh = issued.standings_after(stored, {lab: each["retests"] for lab, each in stored.items()})
        for lab, each in stored.items():
            here = [*place, lab] if whole else place
            yield from self._check_scores(here, issued, lab, each)
            yield from compare_records(here, each["standing"], fresh[lab], Standing)

    def _as_scored(self, issued: Issued, lab: str, retest: Scored) -> SentRetest:
        if not issued.audit:
            return SentRetest(retest.references, retest.sealed)
        protocols, version = (retest.sent_under, self.computed_under[lab]), formula_version(issued.record)
        return SentRetest(retest.references, recomputation.as_scored(retest.sealed, *protocols, version))

    def _check_scores(self, place: Place, issued: Issued, lab: str, stored: SealedStanding) -> Iterator[Message]:
        again = [issued.score(self._as_scored(issued, lab, each)) for each in self.scored.get(lab, ())]
        for here, old, new in (yield from paired(place, stored["retests"], list(filter(None, again)), "id")):
            yield from compare_values(here, "number", old["number"], new["number"])
            yield from compare_values(here, "references", old["references"], new["references"])
            yield from compare_records(here, old["record"], new["record"], EvaluationRecord)

    def _open(self, place: Message, event: EventRecord) -> Iterator[Message]:
        detail = event["detail"]
        newest = self.final or self.notices.get(detail["lab"])
        if newest is None or newest[0] != detail["version"]:
            yield _("{place}: it does not follow the newest final report", place=place)
            return
        protocol, issued = newest[1].protocol, newest[1].record
        new = validate(NewRetest, {name: detail[name] for name in NewRetest.model_fields})
        references = scoring.references_for(protocol, issued, detail["lab"], new)
        if references != detail["scored_against"]:
            yield _("{place}: its reference values are neither those issued nor those given", place=place)
        protocol = self.computed_under.get(detail["lab"], protocol)
        self.opened[detail["retest"]] = _Opened(detail["lab"], protocol, issued, references)


def _check_submitted(place: Message, retest_id: str, opened: _Opened, sealed: SealedRetest) -> Iterator[Message]:
    if (sealed["submission"], sealed["lab"]) != (retest_id, opened.lab):
        yield _("{place}: the file is another submission", place=place)
    points = [each["point"] for each in opened.references]
    scoring.require_points(points, [row["point"] for row in sealed["scored"]])
    yield from recomputation.check_submission(place, sealed, scoring.retest_protocol(opened.protocol, points))
    inputs = scoring.inputs_for(opened.issued, opened.references, sealed)
    yield from recomputation.check_record(place, inputs, sealed["record"])
