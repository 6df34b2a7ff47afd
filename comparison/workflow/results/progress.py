"""Where the artifact is, who has submitted, and who is overdue."""

from collections import Counter
from datetime import date, datetime
from typing import Literal

from pydantic import Field

from comparison.errors import InputError
from comparison.language import translator
from comparison.language.collation import name_key
from comparison.protocol import Moment
from comparison.quantities.validation import Model, Reason
from comparison.store.tables import Handover, Member, now
from comparison.workflow import notifications
from comparison.workflow.access import Access
from comparison.workflow.artifact.circulation import UNRESOLVED, CheckedHandover, handovers_in_order
from comparison.workflow.results.completeness import missing_attachments
from comparison.workflow.seats import Seat
from comparison.workflow.views import FIRST_PAGE, Page, Paging, View, page_from

_ = translator("workflow")

Status = Literal["awaited", "overdue", "submitted", "late", "withdrawn", "missing"]
Order = Literal["roster", "name"]


class Extension(Model):
    deadline: Moment = Field(description="With no offset, it is read in the protocol's time zone.")
    reason: Reason


class LabProgress(View):
    id: str
    lab: str
    code: str | None
    status: Status
    revision: int
    first_submitted_at: datetime | None
    deadline: datetime | None
    extended: bool
    accepted_version: int | None
    missing_attachments: list[str] = []


class Whereabouts(View):
    state: Literal["held", "in-transit"]
    lab: str = Field(description="Who holds the artifact, or to whom it was sent.")
    since: date | None


class Progress(View):
    artifact: Whereabouts
    damage: list[CheckedHandover] = Field(description="Reports of damage or loss that the pilot has yet to resolve.")
    counts: dict[Status, int]
    labs: Page[LabProgress]


def status_of(access: Access, lab: Member) -> Status:
    """Where a lab stands with its results.

    A late lab's first result came after its own deadline. A missing lab had sent none by the closing.
    """
    deadline = access.deadline_of(lab)
    if lab.withdrawn:
        return "withdrawn"
    if lab.revision:
        return "late" if deadline and lab.first_submitted_at and lab.first_submitted_at > deadline else "submitted"
    if access.phase not in ("planning", "open"):
        return "missing"
    return "overdue" if deadline and now() > deadline else "awaited"


def lab_progress(access: Access, lab: Member) -> LabProgress:
    return LabProgress(
        id=lab.id,
        lab=lab.name,
        code=lab.code,
        status=status_of(access, lab),
        revision=lab.revision,
        first_submitted_at=lab.first_submitted_at,
        deadline=access.deadline_of(lab),
        extended=lab.extension is not None,
        accepted_version=lab.accepted_version,
    )


def _whereabouts(seat: Seat, handovers: list[Handover]) -> Whereabouts:
    if not handovers:
        return Whereabouts(state="held", lab=seat.comparison.pilot, since=None)
    last = max(reversed(handovers), key=lambda handover: handover.on)
    # The sender may fill in its record after the receiver has.
    arrival = (last.counterpart, "received", last.lab, last.on)
    if last.action == "received":
        return Whereabouts(state="held", lab=last.lab, since=last.on)
    arrived = any((other.lab, other.action, other.counterpart, other.on) == arrival for other in handovers)
    return Whereabouts(state="held" if arrived else "in-transit", lab=last.counterpart, since=last.on)


def read_progress(seat: Seat, paging: Paging = FIRST_PAGE, order: Order = "roster") -> Progress:
    """Until the draft, a reviewer gets no code and no report of damage, whose words may hold a figure."""
    seat.require("read-progress")
    labs = [lab_progress(seat, lab) for lab in seat.labs()]
    if not seat.sees_names:
        labs = [lab.model_copy(update={"code": None}) for lab in labs]
    if order == "name":
        labs.sort(key=lambda lab: name_key(lab.lab))
    if seat.protocol.required_attachments:
        missing = missing_attachments(seat, seat.labs())
        labs = [lab.model_copy(update={"missing_attachments": missing[lab.id]}) for lab in labs]
    handovers = list(seat.session.scalars(handovers_in_order(seat, everyones=True)))
    damage = (
        seat.session.scalars(handovers_in_order(seat, everyones=True).where(UNRESOLVED)).all()
        if seat.sees_names
        else []
    )
    return Progress(
        artifact=_whereabouts(seat, handovers),
        damage=[CheckedHandover.model_validate(handover) for handover in damage],
        counts=Counter(lab.status for lab in labs),
        labs=page_from(labs, paging),
    )


def extend_deadline(seat: Seat, member_id: str, extension: Extension) -> LabProgress:
    seat.require("schedule")
    lab = seat.find_lab(member_id)
    deadline = seat.protocol.in_utc(extension.deadline)
    if seat.comparison.deadline is None or deadline <= seat.comparison.deadline:
        raise InputError(_("must be later than the protocol's deadline, which must be set"), "deadline")
    lab.extension = deadline
    seat.record("deadline-extended", lab=lab.name, deadline=deadline, reason=extension.reason)
    notifications.notify(seat, "extension", [lab])
    return lab_progress(seat, lab)
