"""Replaying the retests of a bundle."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from comparison.evaluation.record.shapes import EvaluationRecord
from comparison.evidence import layout, recomputation
from comparison.evidence.archive import Archive, parsed
from comparison.language import Message, translator
from comparison.protocol import Protocol
from comparison.quantities.validation import validate
from comparison.store.shapes import EventRecord
from comparison.store.tables.retests import RetestReference
from comparison.workflow.follow_up.retests import scoring
from comparison.workflow.follow_up.retests.scoring import NewRetest, SealedRetest

_ = translator("evidence")

# Reads a file of some kind, for a place, and checks it against its hash.
FileReader = Callable[[str, Message, str, str], bytes | None]


@dataclass(frozen=True)
class Issued:
    """What a retest can be opened under: a final report, or a lab's notice in an audit."""

    version: int
    protocol: Protocol
    record: EvaluationRecord


@dataclass(frozen=True)
class Scored:
    id: str
    lab: str
    sha256: str
    references: list[RetestReference]
    record: EvaluationRecord


@dataclass(frozen=True)
class _Opened:
    lab: str
    protocol: Protocol
    issued: EvaluationRecord
    references: list[RetestReference]


@dataclass
class RetestReplay:
    """The newest final report or each lab's newest notice, and the retests so far."""

    final: EventRecord | None = None
    notices: dict[str, Issued] = field(default_factory=dict)
    opened: dict[str, _Opened] = field(default_factory=dict)
    scored: list[Scored] = field(default_factory=list)

    def step(
        self, event: EventRecord, protocol: Protocol | None, archive: Archive, file: FileReader
    ) -> Iterator[Message]:
        action, detail = event["action"], event["detail"]
        if action == "report-issued" and detail["final"]:
            self.final = event
        if not action.startswith("retest-"):
            return
        place = _("the retest of {lab}", lab=detail["lab"])
        if action == "retest-opened":
            yield from self._open(place, event, protocol, archive)
        elif (opened := self.opened.pop(detail["retest"], None)) is None:
            yield _("{place}: it was not open", place=place)
        elif action == "retest-submitted":
            content = file("retests", place, layout.retest_path(detail["retest"]), detail["sha256"])
            if content is not None:
                sealed: SealedRetest = parsed(content)
                yield from _check_submitted(place, detail["retest"], opened, sealed)
                scored = Scored(detail["retest"], opened.lab, detail["sha256"], opened.references, sealed["record"])
                self.scored.append(scored)

    def _issued(self, lab: str, protocol: Protocol | None, archive: Archive) -> Issued | None:
        if not (protocol and self.final):
            return self.notices.get(lab)
        detail = self.final["detail"]
        evaluation = parsed(archive.read(layout.evaluation_path(detail["evaluation"])) or b"")
        return Issued(detail["version"], protocol, evaluation["record"])

    def _open(
        self, place: Message, event: EventRecord, protocol: Protocol | None, archive: Archive
    ) -> Iterator[Message]:
        detail = event["detail"]
        basis = self._issued(detail["lab"], protocol, archive)
        if basis is None or basis.version != detail["version"]:
            yield _("{place}: it does not follow the newest final report", place=place)
            return
        protocol, issued = basis.protocol, basis.record
        new = validate(NewRetest, {name: detail[name] for name in NewRetest.model_fields})
        references = scoring.references_for(protocol, issued, detail["lab"], new)
        if references != detail["scored_against"]:
            yield _("{place}: its reference values are neither those issued nor those given", place=place)
        protocol = scoring.retest_protocol(protocol, new.points)
        self.opened[detail["retest"]] = _Opened(detail["lab"], protocol, issued, references)


def _check_submitted(place: Message, retest_id: str, opened: _Opened, sealed: SealedRetest) -> Iterator[Message]:
    if (sealed["submission"], sealed["lab"]) != (retest_id, opened.lab):
        yield _("{place}: the file is another submission", place=place)
    scoring.require_points([each["point"] for each in opened.references], [row["point"] for row in sealed["scored"]])
    yield from recomputation.check_submission(place, sealed, opened.protocol)
    inputs = scoring.inputs_for(opened.issued, opened.references, sealed)
    yield from recomputation.check_record(place, inputs, sealed["record"])
