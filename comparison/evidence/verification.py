"""Checking a bundle: the chain, then each file that it vouches for, replayed in order."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from pathlib import Path

from comparison.errors import Refusal
from comparison.evaluation.rules import as_stored
from comparison.evidence import editions, layout, recomputation, today
from comparison.evidence import sealed as sealed_papers
from comparison.evidence.archive import Archive, parsed
from comparison.evidence.audits import AuditReplay
from comparison.evidence.retests import RetestReplay
from comparison.formulas import LABELS_FROM_SCHEDULE, FormulaVersion
from comparison.language import Message, translator
from comparison.protocol import Protocol
from comparison.quantities.validation import validate
from comparison.store.shapes import CheckRow, CitationRecord, EventRecord, ScoredRow, SealedRevision
from comparison.workflow import trail
from comparison.workflow.artifact import standards
from comparison.workflow.evaluating.evaluations import SealedEvaluation
from comparison.workflow.results.revisions import Receipt, formula_version, labelled

_ = translator("evidence")

# What a record of the wrong shape raises.
_MALFORMED = (LookupError, TypeError, ValueError, AttributeError, ArithmeticError, RecursionError)
_INPUTS = (
    "protocol-revised",
    "submitted",
    "stability-checked",
    "check-voided",
    "result-set-aside",
    "result-restored",
    "artifact-replaced",
)
_REMEDIES = ("reopened", "draft-withdrawn", "cancelled", "result-set-aside", "result-restored", "artifact-replaced")


@dataclass
class Verification:
    """What checking a bundle found.

    `checked` counts the events, protocols, submissions, attachments, evaluations and sealed papers. A note is no fault.
    """

    title: str = ""
    head: str = ""
    checked: Counter[str] = field(default_factory=Counter)
    differences: list[Message] = field(default_factory=list)
    notes: list[Message] = field(default_factory=list)


@dataclass
class _Replay:
    """The comparison as the events so far have left it."""

    archive: Archive
    outcome: Verification
    events: Sequence[EventRecord]
    protocol: Protocol | None = None
    sent: dict[str, tuple[SealedRevision, Protocol | None]] = field(default_factory=dict)  # With the protocol then.
    revisions: Counter[str] = field(default_factory=Counter)
    checks: dict[str, CheckRow] = field(default_factory=dict)
    closed: bool = False
    drafted: bool = False  # Ever.
    report_out: bool = False
    published: bool = False
    ended: bool = False  # By a final report, or by cancelling.
    typed_in: set[str] = field(default_factory=set)  # The other labs whose results the pilot typed in.
    set_aside: set[str] = field(default_factory=set)
    first_artifact: str | None = None
    stays: standards.Stays = ()
    accepted_change: str | None = None  # The lab whose request the last event accepted.
    evaluation: int | None = None  # The newest, until one of its inputs changes.
    revisions_today: dict[str, today.RevisionToday] = field(default_factory=dict)  # Each lab's newest.
    evaluation_notes: dict[int, list[Message]] = field(default_factory=dict)
    issued: set[int] = field(default_factory=set)
    retests: RetestReplay = field(default_factory=RetestReplay)
    audit: AuditReplay = field(default_factory=AuditReplay)

    def notes_on_formulas(self) -> Iterator[Message]:
        """The notes that still matter: on issued evaluations, on the newest, and on each lab's newest revision."""
        newest = max(self.evaluation_notes, default=None)
        for number, notes in self.evaluation_notes.items():
            if number in self.issued or number == newest:
                yield from notes
        for revision in self.revisions_today.values():
            yield from revision.notes

    def file(self, kind: str, place: Message, path: str, sha256: str) -> bytes | None:
        self.outcome.checked[kind] += 1
        content = self.archive.read(path)
        if content is None:
            self.outcome.differences.append(_("{place}: the file {path} is missing", place=place, path=path))
        elif trail.digest(content) != sha256:
            self.outcome.differences.append(_("{place}: the file {path} was altered", place=place, path=path))
        return content

    def attachments(self, citations: Sequence[CitationRecord]) -> None:
        for cited in citations:
            self.file(
                "attachments",
                _("attachment “{name}”", name=cited["name"]),
                layout.attachment_path(cited),
                cited["sha256"],
            )

    def step(self, event: EventRecord) -> Iterator[Message]:
        """Replay one event, and name what is wrong with it."""
        action, detail = event["action"], event["detail"]
        self.attachments(detail.get("attachments", ()))
        yield from self.retests.step(event, self.protocol, self.archive, self.file)
        yield from self.audit.step(event, self.protocol, self.archive, self.file, self.retests)
        yield from sealed_papers.step(event, self.events, self.file)
        accepted, self.accepted_change = self.accepted_change, None
        if action in _INPUTS:
            self.evaluation = None
        if action in _REMEDIES:
            yield from self._remedy(event)
        match action:
            case "protocol-revised":
                self._revised(detail["version"], detail["sha256"])
            case "closed":
                self.closed = True
            case "change-decided" if detail["outcome"] == "accepted":
                self.accepted_change = detail["lab"]
            case "submitted":
                yield from self._submitted(event, requested=accepted == detail["lab"])
            case "stability-checked":
                self.checks[detail["check"]] = CheckRow(
                    date=detail["on"],
                    point=detail["point"],
                    value=detail["value"],
                    u=detail["u"],
                    artifact=detail["artifact"],
                )
                if "stage" in detail:
                    self.checks[detail["check"]]["stage"] = detail["stage"]
            case "scheduled":
                self.stays = detail["stays"]
            case "check-voided":
                del self.checks[detail["check"]]
            case "evaluated":
                yield from self._evaluated(detail["number"], detail["sha256"])
            case "report-issued":
                self.drafted = self.report_out = True
                if detail["final"]:
                    self.published = self.ended = True
                self.issued.add(detail["evaluation"])
                if self.evaluation is None or detail["evaluation"] != self.evaluation:
                    yield _("a report gives evaluation {number}, which was not current", number=detail["evaluation"])

    def _remedy(self, event: EventRecord) -> Iterator[Message]:
        action, detail = event["action"], event["detail"]
        too_late = self.report_out and action not in ("draft-withdrawn", "cancelled")
        if self.ended or too_late or (self.drafted and action == "reopened"):
            yield _(
                "audit event {number} ({action}) came too late to be allowed", number=event["number"], action=action
            )
            return
        match action:
            case "reopened":
                self.closed = False
            case "draft-withdrawn":
                self.report_out = False
            case "cancelled":
                self.ended = True
            case "result-set-aside":
                self.set_aside.add(detail["lab"])
            case "result-restored":
                self.set_aside.remove(detail["lab"])
            case "artifact-replaced":
                self.first_artifact = detail["earlier"]

    def _revised(self, version: int, sha256: str) -> None:
        place = _("protocol version {version}", version=version)
        content = self.file("protocols", place, layout.protocol_path(version), sha256)
        if content is not None:
            self.protocol = validate(Protocol, as_stored(parsed(content) or {}))
            self.outcome.title = self.protocol.title

    def _submitted(self, event: EventRecord, *, requested: bool) -> Iterator[Message]:
        detail = event["detail"]
        lab = detail["lab"]
        place = _("{lab}, revision {revision}", lab=lab, revision=detail["revision"])
        self.revisions[lab] += 1
        if detail["revision"] != self.revisions[lab]:
            yield _("{place}: revision {expected} was due", place=place, expected=self.revisions[lab])
        # After the final report, a retyped result counts only through an amendment.
        retyping = requested and lab in self.typed_in and (self.published or not self.report_out)
        if self.drafted and not retyping:
            yield _("{place}: it came after the draft report", place=place)
        elif self.ended and not self.published:
            yield _("{place}: it came after the comparison was cancelled", place=place)
        elif self.closed and not requested:
            yield _("{place}: it came after the closing, with no accepted request", place=place)
        content = self.file("submissions", place, layout.submission_path(detail["submission"]), detail["sha256"])
        if content is not None:
            sealed: SealedRevision = parsed(content)
            self.sent[lab] = sealed, self.protocol
            self.set_aside.discard(lab)
            if sealed["entered_by_pilot"] and sealed["content"] and lab != event["organisation"]:
                self.typed_in.add(lab)
            else:
                self.typed_in.discard(lab)
                if self.drafted and retyping:
                    yield _("{place}: it came after the draft report", place=place)
            if any(sealed.get(name) != detail[name] for name in detail.keys() - {"sha256"}):
                yield _("{place}: the file is another submission", place=place)
            self.attachments(sealed["attachments"])
            if self.protocol:
                yield from recomputation.check_submission(place, sealed, self.protocol)
                self.revisions_today[lab] = today.revision_today(place, sealed, self.protocol)

    def _scored(self, protocol: Protocol, version: FormulaVersion) -> dict[str, list[ScoredRow]]:
        """By lab, the rows that an evaluation by these formulas had to take."""
        had = standards.by_lab(protocol, self.stays) if version >= LABELS_FROM_SCHEDULE else {}
        scored = {}
        for lab, (sealed, sent_under) in self.sent.items():
            if lab not in self.set_aside:
                rows = recomputation.as_scored(sealed, sent_under or protocol, protocol, version)["scored"]
                scored[lab] = labelled(rows, had.get(lab, self.first_artifact))
        return scored

    def _evaluated(self, number: int, sha256: str) -> Iterator[Message]:
        place = _("evaluation {number}", number=number)
        self.evaluation = number
        content = self.file("evaluations", place, layout.evaluation_path(number), sha256)
        if content is not None:
            sealed: SealedEvaluation = parsed(content)
            if self.protocol:
                checks = labelled(self.checks.values(), self.first_artifact)
                scored = self._scored(self.protocol, formula_version(sealed["inputs"]))
                yield from recomputation.check_inputs(place, sealed["inputs"], self.protocol, scored, checks)
            else:
                yield _("{place}: there is no protocol to check it against", place=place)
            yield from recomputation.check_record(place, sealed["inputs"], sealed["record"])
            # Beside a fault, a note on what else might have been would only mislead.
            if self.protocol and not self.outcome.differences:
                counted = {
                    lab: replace(revision, scored=labelled(revision.scored, self.first_artifact))
                    for lab, revision in self.revisions_today.items()
                    if lab not in self.set_aside
                }
                notes = today.evaluation_notes(place, sealed, self.protocol, counted)
                self.evaluation_notes[number] = notes


def check_chain(events: Sequence[EventRecord], chain: str, *, gaps: bool = False) -> Iterator[Message]:
    """Check each event's hash and link. With `gaps`, events after the first may have been left out."""
    previous, expected = trail.GENESIS, 1
    for event in events:
        if gaps and event["number"] > expected > 1:
            previous, expected = event["previous"], event["number"]
        if trail.event_hash(event) != event["hash"]:
            yield _("audit event {number} ({action}) was altered", number=event["number"], action=event["action"])
        if (event["previous"], event["number"], event["chain"]) != (previous, expected, chain):
            yield _("audit event {number} does not follow from the one before it", number=event["number"])
        previous, expected = event["hash"], event["number"] + 1


def _is_event(event: EventRecord) -> bool:
    try:
        trail.event_hash(event)
    except _MALFORMED:
        return False
    # Any further field would lie outside the hash.
    return (
        len(event) == len(trail.HASHED_FIELDS) + 1
        and isinstance(event.get("hash"), str)
        and isinstance(event["number"], int)
    )


def _events(archive: Archive, outcome: Verification) -> list[EventRecord]:
    events = []
    for line, text in enumerate((archive.read(layout.AUDIT) or b"").splitlines(), 1):
        if (event := parsed(text)) and _is_event(event):
            events.append(event)
        else:
            outcome.differences.append(_("line {line} of {path} is not an audit event", line=line, path=layout.AUDIT))
    return events


def _is_receipt_for(receipt: Receipt, event: EventRecord) -> bool:
    detail = event["detail"]
    if event["action"] == "retest-submitted":
        named = [detail.get(key) for key in ("retest", "lab", "sha256")]
        return named == [receipt.submission, receipt.lab, receipt.sha256]
    return detail == receipt.model_dump(exclude={"event", "chain_head"})


def _check_receipt(receipt: Receipt, events: Sequence[EventRecord]) -> Iterator[Message]:
    place = _("the receipt of {lab}, revision {revision}", lab=receipt.lab, revision=receipt.revision)
    event = next((event for event in events if event["number"] == receipt.event), None)
    if events and events[0]["chain"] != receipt.comparison:
        yield _("{place}: it is for another comparison", place=place)
    elif event is None:
        yield _("{place}: its audit event {number} is missing", place=place, number=receipt.event)
    elif not _is_receipt_for(receipt, event):
        yield _("{place}: the bundle holds another submission in its place", place=place)
    elif event["hash"] != receipt.chain_head:
        yield _("{place}: the audit trail up to event {number} was rewritten", place=place, number=receipt.event)


def _replayed(replay: _Replay, event: EventRecord) -> Iterator[Message]:
    try:
        yield from replay.step(event)
    except Refusal as refusal:
        causes = recomputation.causes_of(refusal)
        yield _("the record of event {number} cannot be recomputed: {cause}", number=event["number"], cause=causes)
    except _MALFORMED:
        yield _("the record of event {number} is malformed", number=event["number"])


def _unreceipted(receipts: Sequence[Receipt], newest: Counter[str]) -> Iterator[Message]:
    """Note each lab whose newest revision has no receipt here.

    A receipt says nothing of what came after it, and the newest revision is the one that is scored.
    """
    held = {(receipt.lab, receipt.revision) for receipt in receipts}
    for lab in dict.fromkeys(receipt.lab for receipt in receipts):
        if newest[lab] and (lab, newest[lab]) not in held:
            yield _(
                "Note: what counts for {lab} is revision {revision}, which these receipts do not cover.",
                lab=lab,
                revision=newest[lab],
            )


def _extracted_lab(manifest: Mapping[str, object], events: Sequence[EventRecord]) -> str | None:
    """The lab whose part of an audit this is, if it is not the whole. Only an audit has such extracts."""
    detail = events[0]["detail"] if events else None
    is_audit = isinstance(detail, dict) and detail.get("scheme") == "audit"
    return str(manifest["lab"]) if is_audit and "lab" in manifest else None


def verify_bundle(
    path: Path,
    receipts: Sequence[Receipt] = (),
    evidence_hash: str | None = None,
    papers: Sequence[tuple[str, bytes]] = (),
) -> Verification:
    """Check a bundle against itself, and against any receipts, report's hash, and sealed `papers` with their names.

    `evidence_hash` is the one printed in a report. It and the receipts are what a forger cannot rewrite.
    """
    outcome = Verification()
    found = outcome.differences
    with closing(Archive(path)) as archive:
        manifest, events = archive.manifest(), _events(archive, outcome)
        outcome.checked["events"] = len(events)
        outcome.head = events[-1]["hash"] if events else ""
        lab = _extracted_lab(manifest, events)
        found += check_chain(events, str(manifest.get("comparison", "")), gaps=lab is not None)
        if not events or (manifest.get("events"), manifest.get("head")) != (len(events), outcome.head):
            found.append(_("the audit trail does not end where {path} says", path=layout.MANIFEST))
        replay = _Replay(archive, outcome, events)
        for event in events:
            found.extend(_replayed(replay, event))
        found += [
            _("the file {path} is not in the audit trail, or is there twice", path=name) for name in archive.strays()
        ]
    for receipt in receipts:
        found += _check_receipt(receipt, events)
    if lab is not None:
        note = _(
            "Note: this is the part of the audit that concerns {lab}. Only the whole bundle shows that no event "
            "was left out, and in what order those on either side of a gap came.",
            lab=lab,
        )
        outcome.notes.append(note)
    outcome.notes += replay.audit.notes
    retests = {each.sealed["submission"] for own in replay.retests.scored.values() for each in own}
    outcome.notes += _unreceipted([each for each in receipts if each.submission not in retests], replay.revisions)
    if not found:
        outcome.notes += replay.notes_on_formulas()
    if evidence_hash is not None:
        since = editions.from_hash(events, evidence_hash)
        found += editions.faults(since)
        if not found:
            outcome.notes[:0] = editions.notes(since)
    if not found:
        found += sealed_papers.unknown(papers, events)
        outcome.notes += sealed_papers.notes(papers, events)
    return outcome
