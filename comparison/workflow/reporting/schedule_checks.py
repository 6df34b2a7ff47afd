"""What is doubtful about a schedule. None of it is refused, since the pilot may know better."""

from collections.abc import Iterator, Sequence

from sqlalchemy import func, select

from comparison.findings import Finding
from comparison.language import translator
from comparison.store.tables import ProtocolVersion, TrailEvent
from comparison.workflow.artifact import circulation
from comparison.workflow.artifact.circulation import StayView
from comparison.workflow.reporting.doubtful_verdicts import some
from comparison.workflow.seats import Seat, stored_protocol
from comparison.workflow.views import count

_ = translator("workflow")


def _planned_route(seat: Seat) -> str:
    """The route of the protocol that was in force when the schedule was last saved."""
    comparison, own = seat.comparison, TrailEvent.chain == seat.comparison.id
    saved = seat.session.scalar(select(func.max(TrailEvent.number)).where(own, TrailEvent.action == "scheduled")) or 0
    since = select(TrailEvent).where(own, TrailEvent.action == "protocol-revised", TrailEvent.number > saved)
    version = comparison.protocol_version - count(seat.session, since)
    then = seat.session.scalar(select(ProtocolVersion.id).filter_by(comparison_id=comparison.id, version=version))
    return stored_protocol(seat.session, then or comparison.protocol_id).circulation


def _overlapping(stays: Sequence[StayView]) -> list[str]:
    """The labs that would have one standard at the same time. It may change hands within a day."""
    holders: dict[int, StayView] = {}
    labs = []
    for stay in sorted(stays, key=lambda stay: (stay.arrives, stay.leaves)):
        holder = holders.setdefault(stay.journey, stay)
        if holder.lab != stay.lab and stay.arrives < holder.leaves:
            labs += [holder.lab, stay.lab]
        if stay.leaves > holder.leaves:
            holders[stay.journey] = stay
    return list(dict.fromkeys(labs))


def check_schedule(seat: Seat) -> Iterator[Finding]:
    """Tell the pilot of a schedule for another route, of overlaps, and of labs that it leaves out or has too late."""
    stays = circulation.read_schedule(seat) if seat.may("schedule") else []
    if not stays:
        return
    protocol = seat.protocol
    if _planned_route(seat) != protocol.circulation:
        message = _("The route has changed since the schedule was made. Fill it afresh, or check it and save it again.")
        yield Finding("route-changed", message)
    one_travels = protocol.circulation != "fixed-site" and not (protocol.artifacts or protocol.loops)
    if one_travels and (together := _overlapping(stays)):
        message = _(
            "These stays overlap, though one transfer standard travels: {labs}. If there are several, name them in "
            "the protocol.",
            labs=some(together),
        )
        yield Finding("stays-overlap", message)
    last_days = {stay.lab: stay.leaves for stay in sorted(stays, key=lambda stay: stay.leaves)}
    guests = [lab for lab in seat.labs() if lab is not seat.member and not lab.withdrawn]
    if unscheduled := [lab.name for lab in guests if lab.name not in last_days]:
        yield Finding("unscheduled", _("Not on the schedule: {labs}.", labs=some(unscheduled)))
    deadlines = {lab.name: deadline.date() for lab in guests if (deadline := seat.deadline_of(lab))}
    if late := [lab for lab, day in last_days.items() if day > deadlines.get(lab, day)]:
        yield Finding("stay-after-deadline", _("These stays end after the deadline: {labs}.", labs=some(late)))
