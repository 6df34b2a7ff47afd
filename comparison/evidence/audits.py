"""Replaying a measurement audit: which reference values held for each lab, and each notice."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from comparison.dossier.audit import conclusion_of
from comparison.dossier.standing import standings_of
from comparison.evaluation.record.shapes import EvaluationRecord
from comparison.evidence import layout, recomputation
from comparison.evidence.archive import Archive, parsed
from comparison.evidence.retests import FileReader, RetestReplay, Scored
from comparison.formulas import COMPUTED_AGAIN
from comparison.language import Message, translator
from comparison.protocol import Protocol
from comparison.protocol.audits import LodgedPoint, NewReferences, lodged_points, usable_points
from comparison.quantities.validation import validate
from comparison.store.shapes import EventRecord, SealedRevision
from comparison.workflow.audits import scoring
from comparison.workflow.audits.scoring import SealedNotice
from comparison.workflow.follow_up.retests.rescoring import Issued
from comparison.workflow.follow_up.retests.scoring import issued_reference
from comparison.workflow.results.revisions import formula_version

_ = translator("evidence")


@dataclass(frozen=True)
class _Lodged:
    event_hash: str
    points: list[LodgedPoint]
    corrected: bool


@dataclass(frozen=True)
class _Submitted:
    sha256: str
    sealed: SealedRevision
    protocol: Protocol


@dataclass
class AuditReplay:
    """An audit as the events so far have left it. In a round, it does nothing."""

    is_audit: bool = False
    newest: dict[str | None, _Lodged] = field(default_factory=dict)  # By lab. Under None are those for all.
    bound: dict[str, _Lodged] = field(default_factory=dict)  # From each lab's first result on.
    submitted: dict[str, _Submitted] = field(default_factory=dict)
    notices: dict[str, list[str]] = field(default_factory=dict)  # Their numbers.
    notes: list[Message] = field(default_factory=list)

    def step(
        self, event: EventRecord, protocol: Protocol | None, archive: Archive, file: FileReader, retests: RetestReplay
    ) -> Iterator[Message]:
        action, detail = event["action"], event["detail"]
        if action == "defined":
            self.is_audit = detail.get("scheme") == "audit"
        if not (self.is_audit and protocol):
            return
        match action:
            case "references-lodged":
                yield from self._lodge(event, protocol)
            case "member-removed":
                self.newest.pop(detail["name"], None)
            case "submitted":
                yield from self._submit(event, protocol, archive)
            case "notice-issued":
                place = _("notice {number}", number=detail["notice_number"])
                content = file("evaluations", place, layout.notice_path(detail["notice"]), detail["sha256"])
                if content is not None:
                    yield from self._issue(place, event, parsed(content), protocol, retests)

    def _lodge(self, event: EventRecord, protocol: Protocol) -> Iterator[Message]:
        detail = event["detail"]
        lab, new = detail["lab"], validate(NewReferences, {name: detail[name] for name in NewReferences.model_fields})
        self.newest[lab] = _Lodged(event["hash"], lodged_points(protocol, new), lab in self.bound)
        if lab not in self.bound:
            return
        self.bound[lab] = self.newest[lab]
        if new.reason:
            note = _("Note: the reference values of {lab} were corrected after it had submitted.", lab=lab)
            self.notes.append(note)
        else:
            yield _("the reference values of {lab} changed after it had submitted, with no reason", lab=lab)

    def _submit(self, event: EventRecord, protocol: Protocol, archive: Archive) -> Iterator[Message]:
        detail = event["detail"]
        lab = detail["lab"]
        place = _("{lab}, revision {revision}", lab=lab, revision=detail["revision"])
        if lab in self.notices:
            yield _("{place}: it came after the laboratory's notice", place=place)
        sealed: SealedRevision | None = parsed(archive.read(layout.submission_path(detail["submission"])))
        if sealed is None:
            return
        self.submitted[lab] = _Submitted(detail["sha256"], sealed, protocol)
        due = {row["point"] for row in sealed["scored"]} - set(protocol.abandoned_points)
        lodged = self.bound.get(lab) or self.newest.get(lab) or self.newest.get(None)
        if due and lodged and due <= usable_points(protocol, lodged.points).keys():
            self.bound[lab] = lodged
        elif due:
            yield _("{place}: it came before its reference values were lodged", place=place)

    def _issue(
        self, place: Message, event: EventRecord, sealed: SealedNotice, protocol: Protocol, retests: RetestReplay
    ) -> Iterator[Message]:
        detail = event["detail"]
        lab = detail["lab"]
        earlier = self.notices.setdefault(lab, [])
        label = (lab, detail["notice_number"], detail["verdict_only"], len(earlier) + 1, "".join(earlier[-1:]))
        earlier.append(detail["notice_number"])
        if (sealed["lab"], sealed["number"], sealed["verdict_only"], sealed["version"], sealed["replaces"]) != label:
            yield _("{place}: the file is another notice", place=place)
        if lab not in self.bound:
            yield _("{place}: the laboratory had no result to score", place=place)
            return
        sent, lodged, record = self.submitted[lab], self.bound[lab], sealed["record"]
        if (sealed["submission"], sealed["submission_sha256"]) != (sent.sealed["submission"], sent.sha256):
            yield _("{place}: it does not score the laboratory's newest revision", place=place)
        if sealed["references_event"] != lodged.event_hash or bool(sealed["correction"]) != lodged.corrected:
            yield _("{place}: it does not name the reference values that held for the laboratory", place=place)
        # A notice cannot be by earlier formulas than the revision that it scores.
        version = max(formula_version(record), formula_version(sent.sealed))
        scored = recomputation.as_scored(sent.sealed, sent.protocol, protocol, version)
        newest = retests.computed_under[lab] = protocol if version >= COMPUTED_AGAIN else sent.protocol
        inputs = scoring.inputs_for(sent.protocol, newest, lodged.points, scored)
        yield from recomputation.check_record(place, inputs, record)
        issued = Issued(sent.protocol, record, audit=True)
        yield from retests.check_standing([place], issued, lab, sealed.get("standing"))
        yield from _check_conclusion(place, sealed, retests.scored.get(lab, []))
        retests.notices[lab] = sealed["version"], issued


def _still_counted(retest: Scored, first: EvaluationRecord) -> bool:
    """Whether a notice that sealed no standing counted a retest: only while its reference values were uncorrected."""
    issued = [issued_reference(point) for point in first["points"]]
    return all(each in issued for each in retest.references if each["issued"])


def _check_conclusion(place: Message, sealed: SealedNotice, scored: list[Scored]) -> Iterator[Message]:
    lab, record = sealed["lab"], sealed["record"]
    if "standing" in sealed:
        ids = {each["id"] for each in sealed["standing"]["retests"]}
        counted = [each for each in scored if each.sealed["submission"] in ids]
        allowed = {conclusion_of(sealed["standing"]["standing"])}
    else:
        counted = [each for each in scored if _still_counted(each, record)]
        points = {each.sealed["revision"]: each.sealed["record"]["points"] for each in counted}
        standing = standings_of(record, [lab], {lab: points})[lab]
        # Such a notice named no retest of a lab that had never failed.
        allowed = {conclusion_of(standing), conclusion_of({**standing, "after_retest": bool(standing["to_correct"])})}
    if sealed["retests"] != {each.sealed["submission"]: each.sha256 for each in counted}:
        yield _("{place}: it does not give the laboratory's retests as they stand", place=place)
    if sealed["outcome"] not in allowed:
        yield _("{place}: its conclusion does not follow from the verdicts", place=place)
