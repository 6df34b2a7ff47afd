"""What a report draws on that could change later. It is stored with each edition, at its issue."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from typing import TypeVar, cast, get_args

from pydantic import TypeAdapter
from sqlalchemy import select

from comparison.dossier.round import ChangedResult, Check, Handover, Lab, Leg, Remedy, RemedyKind
from comparison.evaluation.record.coding import name_replacer
from comparison.protocol.presentation import AdvanceTests, LabRemark, Presentation
from comparison.store import tables
from comparison.store.shapes import FiguresRecord
from comparison.store.tables import ChangeRequest, Edition, Member, Revision, TrailEvent, now
from comparison.workflow.artifact import circulation, stability
from comparison.workflow.definition import protocols
from comparison.workflow.evaluating.disclosure import Disclosure
from comparison.workflow.reporting import presentations
from comparison.workflow.results import progress, revisions
from comparison.workflow.results.completeness import missing_attachments
from comparison.workflow.seats import Seat

Texts = TypeVar("Texts", Presentation, AdvanceTests, LabRemark)
_REMEDIES = get_args(RemedyKind)
_MILESTONES = ("closed", "change-requested", "change-decided", "report-issued")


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


_STORED = TypeAdapter(Snapshot)


def handovers(seat: Seat, until: datetime, *, everyones: bool) -> list[Handover]:
    query = seat.rows(tables.Handover, everyones=everyones).where(tables.Handover.created_at <= until)
    views = map(circulation.CheckedHandover.model_validate, seat.session.scalars(query))
    return [Handover(**view.model_dump(exclude={"id", "resolution", "created_at", "photographs"})) for view in views]


def draft_reason(seat: Seat, edition: Edition) -> str:
    """The reason given with this draft or, for a final report, with the last draft of its evaluation that had one."""
    if not (edition.final or edition.amends):
        return edition.reason
    drafts = select(Edition.reason).filter_by(evaluation_id=edition.evaluation_id, final=False, amends=None)
    return seat.session.scalar(drafts.where(Edition.reason != "").order_by(Edition.version.desc()).limit(1)) or ""


def _participations(seat: Seat, route: Sequence[Leg]) -> Iterator[Participation]:
    rows = seat.session.execute(revisions.counted(seat, select(Member.id, Revision.sealed)))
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


def _requests_while_open(events: Sequence[TrailEvent], action: str) -> set[str]:
    """The ids of the requests whose event of this kind came while the comparison was open."""
    is_open, found = True, set()
    for event in events:
        if event.action in ("closed", "reopened"):
            is_open = event.action == "reopened"
        elif event.action == action and is_open:
            found.add(event.detail["request"])
    return found


def _value_and_U(figures: FiguresRecord | None) -> tuple[str, str] | None:
    return (figures["value"], figures["U"]) if figures else None


def _changes(seat: Seat, requests: Sequence[ChangeRequest], events: Sequence[TrailEvent]) -> Iterator[ChangedResult]:
    decided_while_open = _requests_while_open(events, "change-decided")
    reopened = any(event.action == "reopened" for event in events)
    for request in requests:
        late_arrival = request.lab != seat.comparison.pilot and not any(each["old"] for each in request.differences)
        if late_arrival and reopened and request.id in decided_while_open:
            continue
        day = seat.local(request.decided_at or request.created_at).date()
        for each in request.differences:
            old, new = _value_and_U(each["old"]), _value_and_U(each["new"])
            yield ChangedResult(request.lab, each["point"], old, new, request.reason, day)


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
        if remark.lab in remark.problems + remark.advice:
            hide = replace(
                public, labels={lab: code for lab, code in public.labels.items() if lab != remark.lab}
            ).masked
        remarks.append(masked(remark, hide, "problems", "advice"))
    tests = masked(presentation.advance_tests, public.masked, *AdvanceTests.model_fields)
    whole = masked(presentation, public.masked, "traceability", "outsourced")
    return whole.model_copy(update={"remarks": remarks, "advance_tests": tests})


def _take(seat: Seat, edition: Edition | None, *, shaped: bool) -> Snapshot:
    """Gather the facts as they now stand, whoever asks. Only a `shaped` one has the pilot's presentation."""
    legs = seat.session.scalars(seat.rows(tables.Leg, everyones=True).order_by(None).order_by(tables.Leg.position))
    route = [Leg(leg.lab, leg.arrives, leg.leaves) for leg in legs]
    labs, events = list(_participations(seat, route)), list(_events(seat, edition))
    requests = seat.session.scalars(seat.rows(ChangeRequest, everyones=True).filter_by(status="accepted")).all()
    asked_while_open = _requests_while_open(events, "change-requested")
    withdrew = [request.lab for request in requests if request.kind == "withdrawal" and request.id in asked_while_open]
    remedies = list(_remedies(seat, events))

    public = Disclosure.of(seat.as_any_participant(), final=False)
    texts = ["", *(edition or seat.comparison).narrative.values()]
    if edition:
        texts += [edition.reason, draft_reason(seat, edition)]
    coded = {text: public.text(text) for text in texts}
    # A lab knows whom its request names, so a code there would tell it whose code that is.
    coded |= {request.reason: public.masked(request.reason) for request in requests}
    reasons = [version.reason for version in seat.session.scalars(protocols.versions(seat))]
    masked = {reason: public.masked(reason) for reason in reasons}
    # A remedy may concern the pilot or a former member, whose names are otherwise left as they are.
    concerned = {remedy.lab: "***" for remedy in remedies if remedy.lab}
    hide = name_replacer(concerned) if concerned else str
    masked |= {remedy.reason: hide(public.masked(remedy.reason)) for remedy in remedies}
    presentation, logo = presentations.current(seat) if shaped else (None, "")
    return Snapshot(
        labs=labs,
        route=route,
        handovers=handovers(seat, edition.created_at if edition else now(), everyones=True),
        checks=[Check(check.point, check.on, check.value, check.u) for check in stability.valid_checks(seat)],
        changes=list(_changes(seat, requests, events)),
        sealed_labs=withdrew + [each.lab.lab for each in labs if each.lab.set_aside],
        remedies=remedies,
        coded=coded,
        masked=masked,
        presentation=presentation,
        public_presentation=presentation and _as_participants_read(presentation, public),
        logo=logo,
    )


def freeze(seat: Seat, edition: Edition, *, at_issue: bool = False) -> None:
    """Store an edition's snapshot, unless it has one."""
    if edition.snapshot is None:
        edition.snapshot = _STORED.dump_python(_take(seat, edition, shaped=at_issue), mode="json")


def snapshot_of(seat: Seat, edition: Edition | None) -> Snapshot:
    """An edition's snapshot, or with none that of the pilot's working copy.

    An edition of the first release has none until it is withdrawn, and up to then its results and checks are fixed.
    """
    if edition is None or edition.snapshot is None:
        return _take(seat, edition, shaped=edition is None)
    return _STORED.validate_python(edition.snapshot)
