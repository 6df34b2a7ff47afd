"""The artifact's journey: the schedule, and the handover records (交接单)."""

from collections.abc import Sequence
from datetime import date, datetime
from typing import Annotated, Self

from pydantic import Field, model_validator
from sqlalchemy import Select, Text, cast, delete

from comparison.errors import Conflict, InputError
from comparison.language import translator
from comparison.quantities.validation import Line, Model, Name, Prose
from comparison.store.choices import Condition, HandoverAction
from comparison.store.shapes import CitationRecord
from comparison.store.tables import Handover, Leg, Member
from comparison.workflow import notifications, trail
from comparison.workflow.editing import EditedVersion
from comparison.workflow.labs import naming
from comparison.workflow.labs.contacts import ContactView
from comparison.workflow.labs.members import MAX_MEMBERS
from comparison.workflow.seats import Seat, roster_key
from comparison.workflow.views import FIRST_PAGE, Page, Paging, View, page_from, page_of

_ = translator("workflow")

AccessoryNames = Annotated[list[Name], Field(max_length=50)]
# A condition on `Handover`: it reports damage or a loss, and the pilot has yet to say what was done about it.
UNRESOLVED = Handover.resolution.is_(None) & (
    (Handover.condition == "damaged") | (cast(Handover.missing, Text) != "[]")
)


class Stay(Model):
    """When a lab has the artifact; at a fixed site, when it visits."""

    lab: Name
    arrives: date
    leaves: date
    journey: int = Field(1, ge=1, le=500, description="Where several artifacts travel at once: which one's.")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.leaves < self.arrives:
            raise InputError(_("is before the arrival"), "leaves")
        return self


class Schedule(Model):
    """In a star or petal, a stay at the pilot may stand between the others."""

    stays: list[Stay] = Field(max_length=2 * MAX_MEMBERS)
    version: EditedVersion = None


class StayView(View):
    lab: str
    arrives: date
    leaves: date
    journey: int
    receive_from: str | None
    send_to: str | None


class Accessories(Model):
    """What travels with the artifact."""

    accessories: AccessoryNames


class NewHandover(Model):
    action: HandoverAction
    on: date | None = Field(None, description="Today, if absent.")
    condition: Condition = "intact"
    counterpart: Name | None = Field(None, description="The other side. If absent, the one that the schedule gives.")
    person: Line = ""
    note: Prose = Field("", description="Required where there is damage, or an accessory is missing.")
    accessories: AccessoryNames | None = Field(
        None, description="Those of the listed accessories that are there. If absent, they were not checked."
    )

    @model_validator(mode="after")
    def _damage_is_described(self) -> Self:
        if self.condition == "damaged" and not self.note:
            raise InputError(_("describe the damage"), "note")
        return self


class HandoverView(View):
    id: str
    lab: str
    action: HandoverAction
    counterpart: str
    on: date
    condition: Condition
    person: str
    note: str
    resolution: str | None = Field(description="What the pilot did about damage.")
    created_at: datetime


class CheckedHandover(HandoverView):
    """A handover with its checklist and photographs."""

    accessories: list[str] = Field(description="Those that were there.")
    missing: list[str]
    photographs: list[CitationRecord] = Field(description="Each is an attachment.")


class Shipment(View):
    """The sender's record as its receiver reads it: without remarks or photographs, which could show a reading."""

    lab: str
    on: date
    condition: Condition
    person: str
    accessories: list[str]
    missing: list[str]


def _legs(seat: Seat) -> Sequence[Leg]:
    return seat.session.scalars(seat.rows(Leg, everyones=True).order_by(None).order_by(Leg.position)).all()


def _stays(seat: Seat) -> list[StayView]:
    """Every stay, with where the artifact comes from and goes to.

    Only in a ring or petal does the artifact go from lab to lab. Every loop begins and ends at the pilot.
    """
    legs, pilot = _legs(seat), seat.comparison.pilot
    direct = seat.protocol.circulation in ("ring", "petal")

    def neighbour(index: int, step: int) -> str | None:
        lab = legs[index].lab
        adjacent = (direct or lab == pilot) and 0 <= index + step < len(legs)
        other = legs[index + step].lab if adjacent and legs[index + step].journey == legs[index].journey else pilot
        return None if other == lab else other

    return [
        StayView(
            lab=leg.lab,
            arrives=leg.arrives,
            leaves=leg.leaves,
            journey=leg.journey,
            receive_from=neighbour(i, -1),
            send_to=neighbour(i, 1),
        )
        for i, leg in enumerate(legs)
    ]


def read_schedule(seat: Seat) -> list[StayView]:
    """The stays that the caller may see. A participant sees only its own."""
    return [stay for stay in _stays(seat) if seat.sees_names or stay.lab == seat.member.name]


def _holders(seat: Seat) -> dict[str, Member]:
    return {member.name: member for member in sorted(seat.members(), key=roster_key) if member.role != "reviewer"}


def _rescheduled(before: Sequence[StayView], after: Sequence[StayView]) -> set[str]:
    """The labs whose dates or neighbours differ."""
    return {stay.lab for stay in set(before) ^ set(after)}


def store_schedule(seat: Seat, schedule: Schedule) -> list[StayView]:
    """Replace the stays, and tell each lab whose dates or neighbours have changed."""
    holders = _holders(seat)
    for index, stay in enumerate(schedule.stays):
        if stay.lab not in holders:
            raise InputError(_("“{name}” is not a laboratory of this comparison", name=stay.lab), "stays", index, "lab")
    before = _stays(seat)
    seat.session.execute(delete(Leg).filter_by(comparison_id=seat.comparison.id))
    seat.session.add_all(
        Leg(
            comparison_id=seat.comparison.id,
            member=holders[stay.lab],
            position=position,
            arrives=stay.arrives,
            leaves=stay.leaves,
            journey=stay.journey,
        )
        for position, stay in enumerate(schedule.stays)
    )
    seat.comparison.schedule_version += 1
    seat.record("scheduled", stays=schedule.stays)
    after = _stays(seat)
    if seat.phase == "open":
        notifications.notify(seat, "schedule", [holders[lab] for lab in _rescheduled(before, after)])
    return after


def read_accessories(seat: Seat) -> Accessories:
    return Accessories(accessories=seat.comparison.accessories)


def set_accessories(seat: Seat, listed: Accessories) -> Accessories:
    """List what is ticked off at each handover from now on. Earlier records keep their own lists."""
    seat.require("schedule")
    seat.comparison.accessories = list(dict.fromkeys(listed.accessories))
    seat.record("accessories-listed", accessories=seat.comparison.accessories)
    return read_accessories(seat)


def _checklist(seat: Seat, new: NewHandover) -> tuple[list[str], list[str]]:
    """The accessories that are there, and those that are missing."""
    listed = seat.comparison.accessories
    if new.accessories is None:
        return [], []
    for index, name in enumerate(new.accessories):
        if name not in listed:
            raise InputError(_("“{name}” is not on the list of accessories", name=name), "accessories", index)
    missing = [name for name in listed if name not in new.accessories]
    if missing and not new.note:
        raise InputError(_("tick each accessory that is there, or say what became of: {names}", names=missing), "note")
    return [name for name in listed if name in new.accessories], missing


def counterparts(seat: Seat, action: HandoverAction) -> list[str]:
    """Who may be on the other side, the likeliest first. A participant must not learn names by trying them."""
    own = seat.member.name
    planned = [stay.send_to if action == "sent" else stay.receive_from for stay in _stays(seat) if stay.lab == own]
    others = _holders(seat) if seat.is_pilot else [seat.comparison.pilot]
    return [name for name in dict.fromkeys([*planned, *others]) if name and name != own]


def record_handover(seat: Seat, new: NewHandover) -> CheckedHandover:
    seat.require("hand-over")
    known = counterparts(seat, new.action)
    if new.counterpart is None and seat.is_pilot and len(known) != 1:
        raise InputError(_("name the other laboratory"), "counterpart")
    counterpart = new.counterpart or known[0]
    if counterpart not in known:
        raise InputError(_("must be one of: {names}", names=known[:20]), "counterpart")
    if new.on and new.on > seat.today:
        raise InputError(_("is in the future"), "on")
    facts = new.model_dump() | {"counterpart": counterpart, "on": new.on or seat.today}
    facts["accessories"], facts["missing"] = _checklist(seat, new)
    handover = seat.add(Handover, seat.member, **facts)
    seat.record("handed-over", handover=handover.id, **facts)
    if new.condition == "damaged":
        notifications.notify_role(seat, "damage", "pilot")
    elif handover.missing:
        notifications.notify_role(seat, "missing-accessory", "pilot")
    if new.action == "sent":
        notifications.notify(seat, "shipment", [_holders(seat)[counterpart]])
    return CheckedHandover.model_validate(handover)


def resolve_damage(seat: Seat, handover_id: str, text: str) -> CheckedHandover:
    seat.require("resolve-damage")
    handover = seat.row(Handover, handover_id, everyones=True)
    if not (handover.condition == "damaged" or handover.missing) or handover.resolution is not None:
        raise Conflict(_("This record reports no damage that is still unresolved."))
    handover.resolution = text
    seat.record("damage-resolved", handover=handover.id, text=text)
    return CheckedHandover.model_validate(handover)


def handovers_in_order(seat: Seat, *, everyones: bool) -> Select[Handover]:
    return trail.in_order(seat.rows(Handover, everyones=everyones), Handover, "handed-over", "handover")


def list_shipments(seat: Seat) -> list[Shipment]:
    """What others have recorded as sent to a caller that cannot read their records."""
    if seat.sees_names:
        return []
    query = handovers_in_order(seat, everyones=True)
    sent = query.where(Handover.action == "sent", Handover.counterpart == seat.member.name)
    return [Shipment.model_validate(handover) for handover in seat.session.scalars(sent)]


def list_handovers(seat: Seat, paging: Paging = FIRST_PAGE) -> Page[CheckedHandover]:
    readable = naming.as_caller_reads(seat)

    def view(handover: Handover) -> CheckedHandover:
        resolution = handover.resolution and readable(handover.resolution)
        return CheckedHandover.model_validate(handover).model_copy(update={"resolution": resolution})

    return page_of(seat.session, handovers_in_order(seat, everyones=seat.sees_names), paging, view)


def known_contacts(seat: Seat) -> list[ContactView]:
    """The contacts that the caller may see. A lab knows the pilot's, and those of its neighbours on the route."""
    known = seat.members()
    if not seat.sees_names:
        neighbours = {name for stay in read_schedule(seat) for name in (stay.receive_from, stay.send_to)}
        known = [each for each in known if each is seat.member or each.role == "pilot" or each.name in neighbours]
    return [ContactView.model_validate(member) for member in sorted(known, key=roster_key)]


def list_contacts(seat: Seat, paging: Paging = FIRST_PAGE) -> Page[ContactView]:
    return page_from(known_contacts(seat), paging)
