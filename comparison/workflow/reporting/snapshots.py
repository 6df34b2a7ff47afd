"""What a report draws on that could change later. It is stored with each edition, at its issue."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from typing import TypeVar, cast, get_args

from pydantic import TypeAdapter
from sqlalchemy import select

from comparison.dossier.round import ChangedResult, Check, Handover, Justification, Lab, Leg, Remedy, RemedyKind
from comparison.language.names import STARS, name_replacer
from comparison.protocol.chapters import Chapter
from comparison.protocol.presentation import AdvanceTests, LabRemark, Presentation
from comparison.store import tables
from comparison.store.tables import Edition, Revision, TrailEvent
from comparison.workflow.artifact import circulation, stability
from comparison.workflow.definition import protocols
from comparison.workflow.evaluating.disclosure import Disclosure
from comparison.workflow.reporting import changed_results, chapters, presentations
from comparison.workflow.results import progress, revisions
from comparison.workflow.results.completeness import missing_attachments
from comparison.workflow.seats import Seat

Texts = TypeVar("Texts", Presentation, AdvanceTests, LabRemark)
_REMEDIES = get_args(RemedyKind)
_MILESTONES = (*changed_results.ACTIONS, "report-issued")


@dataclass(frozen=True)
class Participation:
    """One lab's part. `timed` is false where the pilot typed its results in."""

    lab: Lab
    revision_id: str | None
    stays: list[Leg]
    timed: bool
    lacking: list[str] = field(default_factory=list)  # Of the required attachments.


@dataclass(frozen=True)
class Snapshot:
    """The facts, under the labs' names. Stored ones are read through this class, so a new field needs a default."""

    labs: list[Participation]
    route: list[Leg]
    handovers: list[Handover]
    checks: list[Check]
    changes: list[ChangedResult]
    sealed_labs: list[str]  # Their figures are not for other participants.
    remedies: list[Remedy]
    # Each free text as participants read it: with codes for names, or with stars.
    coded: dict[str, str]
    masked: dict[str, str]
    presentation: Presentation | None = None
    public_presentation: Presentation | None = None  # With stars for names, but for a lab's own in the remark on it.
    logo: str = ""  # In base 64.
    justifications: list[Justification] | None = None  # Earlier releases kept a reason with the draft alone.
    chapters: list[Chapter] = field(default_factory=list)
    public_chapters: list[Chapter] = field(default_factory=list)  # With stars for names.


_STORED = TypeAdapter(Snapshot)


def handovers(seat: Seat, until: datetime | None = None, *, everyones: bool) -> list[Handover]:
    query = circulation.handovers_in_order(seat, everyones=everyones)
    if until:
        query = query.where(tables.Handover.created_at <= until)
    views = map(circulation.CheckedHandover.model_validate, seat.session.scalars(query))
    return [Handover(**view.model_dump(exclude={"id", "resolution", "created_at", "photographs"})) for view in views]


def justifications_of(seat: Seat, edition: Edition, snapshot: Snapshot) -> list[Justification]:
    if snapshot.justifications is not None:
        return snapshot.justifications
    reason = _draft_reason(seat, edition)
    return [Justification("reference-pulled", reason)] if reason else []


def _draft_reason(seat: Seat, edition: Edition) -> str:
    """The reason given with this draft or, for a final report, with the last draft of its evaluation that had one."""
    if not (edition.final or edition.amends):
        return edition.reason
    drafts = select(Edition.reason).filter_by(evaluation_id=edition.evaluation_id, final=False, amends=None)
    return seat.session.scalar(drafts.where(Edition.reason != "").order_by(Edition.version.desc()).limit(1)) or ""


def _participations(seat: Seat, route: Sequence[Leg], events: Sequence[TrailEvent]) -> Iterator[Participation]:
    # By the events, since the pilot may have retyped a result after this edition.
    newest = {event.detail["lab"]: event.detail["submission"] for event in events if event.action == "submitted"}
    rows = seat.session.execute(select(Revision.member_id, Revision.sealed).where(Revision.id.in_(newest.values())))
    submitted = {member_id: revisions.unsealed(sealed) for member_id, sealed in rows}
    labs = seat.labs()
    lacking = missing_attachments(seat, labs)
    for member in labs:
        status = progress.status_of(seat, member)
        assert status not in ("awaited", "overdue"), "a report comes after the closing"
        sealed = submitted.get(member.id)
        content = (sealed["content"] if sealed else None) or {}
        lab = Lab(
            member.name,
            member.code,
            status,
            measured_on=date.fromisoformat(day) if (day := content.get("measured_on")) else None,
            conditions=content.get("conditions", ""),
            standards=content.get("standards", ""),
            entered_by_pilot=bool(sealed and sealed["entered_by_pilot"]),
            set_aside=member.set_aside,
        )
        stays = sorted((leg for leg in route if leg.lab == member.name), key=lambda leg: (leg.arrives, leg.leaves))
        timed = member.first_submitted_at is not None
        yield Participation(lab, sealed["submission"] if sealed else None, stays, timed, lacking[member.id])


def _events(seat: Seat, edition: Edition | None) -> Iterator[TrailEvent]:
    """The events that a report tells of, up to the edition's issue."""
    query = select(TrailEvent).filter_by(chain=seat.comparison.id).order_by(TrailEvent.number)
    for event in seat.session.scalars(query.where(TrailEvent.action.in_([*_REMEDIES, *_MILESTONES]))).all():
        if edition and event.hash == edition.evidence_hash:
            return
        yield event


def _remedies(seat: Seat, events: Sequence[TrailEvent]) -> Iterator[Remedy]:
    for event in events:
        if event.action in _REMEDIES:
            day, detail = seat.local(datetime.fromisoformat(event.at)).date(), event.detail
            yield Remedy(cast(RemedyKind, event.action), day, detail.get("reason") or "", detail.get("lab", ""))


def _as_participants_read(presentation: Presentation, public: Disclosure) -> Presentation:
    """The presentation with stars for the labs' names. Beside a task such as transport, a code would be a clue."""

    def masked(part: Texts, hide: Callable[[str], str], *names: str) -> Texts:
        return part.model_copy(update={name: hide(getattr(part, name)) for name in names})

    remarks = []
    for remark in presentation.remarks:
        hide = public.masked
        # A replacer for each of 300 labs would be slow, and few remarks name anyone.
        if hide(remark.problems + remark.advice) != remark.problems + remark.advice:
            hide = public.masked_for(remark.lab)
        remarks.append(masked(remark, hide, "problems", "advice"))
    tests = masked(presentation.advance_tests, public.masked, *AdvanceTests.model_fields)
    whole = masked(presentation, public.masked, "traceability", "outsourced")
    return whole.model_copy(update={"remarks": remarks, "advance_tests": tests})


def _coded_texts(seat: Seat, edition: Edition | None, public: Disclosure) -> dict[str, str]:
    texts = ["", *(edition or seat.comparison).narrative.values()]
    if edition:
        texts += [edition.reason, _draft_reason(seat, edition)]
    return {text: public.text(text) for text in texts}


def _masked_texts(seat: Seat, remedies: Sequence[Remedy], public: Disclosure) -> dict[str, str]:
    reasons = [version.reason for version in seat.session.scalars(protocols.versions(seat))]
    masked = {reason: public.masked(reason) for reason in reasons}
    # A remedy may concern the pilot or a former member, whose names are otherwise left as they are.
    hide = name_replacer({remedy.lab: STARS for remedy in remedies if remedy.lab})
    return masked | {remedy.reason: hide(public.masked(remedy.reason)) for remedy in remedies}


def _take(seat: Seat, edition: Edition | None, *, shaped: bool) -> Snapshot:
    """Gather the facts as they now stand, whoever asks. Only a `shaped` one has the pilot's presentation."""
    legs = seat.session.scalars(seat.rows(tables.Leg, everyones=True).order_by(None).order_by(tables.Leg.position))
    route = [Leg(leg.lab, leg.arrives, leg.leaves) for leg in legs]
    events = list(_events(seat, edition))
    labs = list(_participations(seat, route, events))
    set_aside = [each.lab.lab for each in labs if each.lab.set_aside]
    return replace(
        _texts(seat, edition, events, shaped=shaped),
        labs=labs,
        route=route,
        handovers=handovers(seat, edition.created_at if edition and not shaped else None, everyones=True),
        checks=[Check(check.point, check.on, check.value, check.u) for check in stability.valid_checks(seat)],
        sealed_labs=changed_results.withdrew_while_open(seat, events) + set_aside,
    )


def working_texts(seat: Seat) -> Snapshot:
    """The snapshot of the pilot's working copy, with only what holds free text."""
    return _texts(seat, None, list(_events(seat, None)), shaped=True)


def _texts(seat: Seat, edition: Edition | None, events: Sequence[TrailEvent], *, shaped: bool) -> Snapshot:
    """A snapshot without the labs' records, which take the longest to read."""
    changes, remedies = list(changed_results.changed_results(seat, events)), list(_remedies(seat, events))
    public = Disclosure.of(seat.as_any_participant(), final=False)
    # A lab knows whom its request names, so a code there would tell it whose code that is.
    reasons = {reason: public.masked(reason) for reason in {change.reason for change in changes}}
    presentation, logo = presentations.current(seat) if shaped else (None, "")
    written = chapters.current(seat, "report") if shaped else []
    return Snapshot(
        labs=[],
        route=[],
        handovers=[],
        checks=[],
        changes=changes,
        sealed_labs=[],
        remedies=remedies,
        coded=_coded_texts(seat, edition, public) | reasons,
        masked=_masked_texts(seat, remedies, public),
        presentation=presentation,
        public_presentation=presentation and _as_participants_read(presentation, public),
        logo=logo,
        chapters=written,
        # Beside a date, a place or a standard, a code would tell whose it is.
        public_chapters=[chapter.masked(public.masked) for chapter in written],
    )


def freeze_at_issue(seat: Seat, edition: Edition, justifications: list[Justification]) -> None:
    taken = _take(seat, edition, shaped=True)
    # A doubt concerns labs that the report shows by code, so a reason for it names none.
    public = Disclosure.of(seat.as_any_participant(), final=False)
    masked = taken.masked | {
        each.reason: public.masked(each.reason) for each in justifications if each.reason not in taken.masked
    }
    edition.snapshot = _STORED.dump_python(replace(taken, justifications=justifications, masked=masked), mode="json")


def freeze(seat: Seat, edition: Edition) -> None:
    """Store an edition's snapshot, unless it has one."""
    if edition.snapshot is None:
        edition.snapshot = _STORED.dump_python(_take(seat, edition, shaped=False), mode="json")


def snapshot_of(seat: Seat, edition: Edition | None) -> Snapshot:
    """An edition's snapshot, or with none that of the pilot's working copy.

    An edition of the first release has none until it is withdrawn, and up to then its results and checks are fixed.
    """
    if edition is None or edition.snapshot is None:
        return _take(seat, edition, shaped=edition is None)
    return _STORED.validate_python(edition.snapshot)
