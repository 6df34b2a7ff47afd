"""Filling the schedule from a start date, and changing it as the round goes on."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import pairwise
from typing import Annotated, TypeVar

from pydantic import Field

from comparison.errors import Conflict, InputError
from comparison.language import translator
from comparison.quantities.validation import Model, Name, validate
from comparison.workflow.artifact import circulation, standards
from comparison.workflow.artifact.circulation import Schedule, Stay, StayView
from comparison.workflow.definition import protocols
from comparison.workflow.editing import EditedVersion, require_newest
from comparison.workflow.seats import Seat

_ = translator("workflow")
T = TypeVar("T")

Days = Annotated[int, Field(ge=1, le=366)]
Position = Annotated[int, Field(ge=0, description="A stay's place in the schedule, from 0.")]
_FIRST_DAY, _LAST_DAY = date(1900, 1, 1), date(2200, 12, 31)


class Dated(Model):
    working_days: bool = Field(False, description="Count Monday to Friday only.")
    version: EditedVersion = None


class Plan(Dated):
    """Every lab in the roster's order, on the route that the protocol's `circulation` gives."""

    start: date
    days: Days = Field(description="At each lab.")
    transit: int = Field(0, ge=0, le=366, description="Days between two stays.")
    pilot_days: Days = Field(1, description="In a star or petal: at the pilot, after each return.")
    petals: int = Field(2, ge=1, le=500, description="In a petal: how many.")
    at_once: int = Field(1, ge=1, le=500, description="Artifacts that travel, or labs that visit, at the same time.")


class Shift(Dated):
    position: Position
    days: int = Field(ge=-366, le=366, description="Later or, if negative, earlier.")
    keeps_arrival: bool = Field(False, description="This stay grows or shrinks, and only those after it move.")


class Insertion(Dated):
    lab: Name
    position: Position | None = Field(None, description="The stay that it comes before. If absent, it comes last.")
    days: Days


class Move(Model):
    position: Position
    to: Position
    version: EditedVersion = None


@dataclass(frozen=True)
class Calendar:
    """Numbers the days that count, so that dates can be added to."""

    working_days: bool

    def number(self, day: date) -> int:
        """A weekend takes the number of the Monday after it. Day 1 of the ordinals is a Monday."""
        weeks, weekday = divmod(day.toordinal() - 1, 7)
        return 5 * weeks + min(weekday, 5) if self.working_days else 7 * weeks + weekday

    def day(self, number: int) -> date:
        weeks, weekday = divmod(number, 5 if self.working_days else 7)
        ordinal = 7 * weeks + weekday + 1
        if not _FIRST_DAY.toordinal() <= ordinal <= _LAST_DAY.toordinal():
            raise InputError(_("the year must be between 1900 and 2200"))
        return date.fromordinal(ordinal)

    def stay(self, lab: str, first: int, days: int, journey: int) -> Stay:
        return Stay(lab=lab, arrives=self.day(first), leaves=self.day(first + days - 1), journey=journey)

    def length(self, stay: Stay | StayView) -> int:
        return self.number(stay.leaves) - self.number(stay.arrives) + 1

    def moved(self, stay: Stay, days: int) -> Stay:
        return self.stay(stay.lab, self.number(stay.arrives) + days, self.length(stay), stay.journey)


def _shares(items: Sequence[T], count: int) -> list[Sequence[T]]:
    """Cut a list into so many parts, which differ in length by one at most. The longer come first."""
    size, extra = divmod(len(items), count)
    cuts = [index * size + min(index, extra) for index in range(count + 1)]
    return [items[start:end] for start, end in pairwise(cuts) if end > start]


def _name_standards(seat: Seat, stays: Sequence[Stay]) -> None:
    """Have the protocol name each standard that travels, so that their results are never evaluated as one scale."""
    protocol, planned = seat.protocol, [stay.model_dump() for stay in stays]
    if seat.is_audit or protocol.circulation == "fixed-site":
        return
    if standards.by_lab(protocol, planned) != standards.by_lab(protocol, standards.scheduled_stays(seat)):
        seat.comparison.evaluation_id = None
    names = standards.names_for(protocol, planned)
    if len(names) > len(protocol.artifacts):
        reason = _("The schedule has {count} transfer standards travelling at once.", count=len(names))
        named = protocol.model_copy(update={"artifacts": names})
        protocols.revise_protocol(
            seat, protocols.ProtocolChange(protocol=named, reason=reason.text(seat.actor.language))
        )


def set_schedule(seat: Seat, schedule: Schedule) -> list[StayView]:
    seat.require("schedule")
    require_newest(_("The schedule"), schedule.version, seat.comparison.schedule_version)
    _name_standards(seat, schedule.stays)
    return circulation.store_schedule(seat, schedule)


def _store(seat: Seat, stays: Sequence[Stay], version: int | None) -> list[StayView]:
    return set_schedule(seat, validate(Schedule, {"stays": stays, "version": version}))


def fill_schedule(seat: Seat, plan: Plan) -> list[StayView]:
    """Replace the schedule. In a star or petal, the artifact has a stay at the pilot after each loop."""
    seat.require("schedule")
    route, calendar = seat.protocol.circulation, Calendar(plan.working_days)
    labs = [lab.name for lab in seat.labs() if lab is not seat.member and not lab.withdrawn]
    if not labs:
        raise Conflict(_("There is no laboratory to schedule. Store the roster first."))
    loops = _shares(labs, {"ring": 1, "petal": plan.petals}.get(route, len(labs)))
    if plan.at_once > len(loops) and route in ("ring", "petal"):
        raise InputError(_("each transfer standard needs a petal of its own"), "at_once")
    stays = []
    for journey, own_loops in enumerate(_shares(loops, plan.at_once), 1):
        day = calendar.number(plan.start)
        for loop in own_loops:
            visits = [(lab, plan.days) for lab in loop]
            if route in ("star", "petal"):
                visits.append((seat.member.name, plan.pilot_days))
            for lab, days in visits:
                stays.append(calendar.stay(lab, day, days, journey))
                day += days + plan.transit
    return _store(seat, stays, plan.version)


def _current(seat: Seat, version: int | None, **positions: int | None) -> list[Stay]:
    seat.require("schedule")
    require_newest(_("The schedule"), version, seat.comparison.schedule_version)
    stays = [Stay(**each.model_dump(include=set(Stay.model_fields))) for each in circulation.read_schedule(seat)]
    if not stays:
        raise Conflict(_("There is no schedule yet. Fill it first."))
    for name, position in positions.items():
        if position is not None and position >= len(stays):
            raise InputError(_("the schedule has no such stay"), name)
    return stays


def _rest_of_journey(stays: Sequence[Stay], position: int) -> list[int]:
    return [index for index in range(position, len(stays)) if stays[index].journey == stays[position].journey]


def shift_schedule(seat: Seat, shift: Shift) -> list[StayView]:
    """Move a stay and the rest of its journey. At a fixed site, all the visits from that day on move."""
    stays, calendar = _current(seat, shift.version, position=shift.position), Calendar(shift.working_days)
    first = stays[shift.position]
    if not shift.days:
        raise InputError(_("must not be zero"), "days")
    moving = _rest_of_journey(stays, shift.position)
    if seat.protocol.circulation == "fixed-site":
        since = first.leaves.toordinal() + 1 if shift.keeps_arrival else first.arrives.toordinal()
        moving = [index for index, stay in enumerate(stays) if stay.arrives.toordinal() >= since]
    moved = list(stays)
    for index in moving:
        moved[index] = calendar.moved(stays[index], shift.days)
    if shift.keeps_arrival:
        length = calendar.length(first) + shift.days
        if length < 1:
            raise InputError(_("“{name}” would be left with no day", name=first.lab), "days")
        leaves = calendar.day(calendar.number(first.leaves) + shift.days)
        moved[shift.position] = first.model_copy(update={"leaves": max(leaves, first.arrives)})
    elif shift.days < 0:
        before = next((stay for stay in reversed(stays[: shift.position]) if stay.journey == first.journey), None)
        if before and moved[shift.position].arrives < before.leaves:
            message = _("“{name}” has the transfer standard until {day}", name=before.lab, day=before.leaves)
            raise InputError(message, "days")
    return _store(seat, moved, shift.version)


def _usual(figures: Sequence[int], otherwise: int) -> int:
    return Counter(figures).most_common(1)[0][0] if figures else otherwise


def _usual_transit(stays: Sequence[Stay], calendar: Calendar) -> int:
    steps = [(before, stay) for before, stay in pairwise(stays) if before.journey == stay.journey]
    return max(_usual([calendar.number(b.arrives) - calendar.number(a.leaves) - 1 for a, b in steps], 0), 0)


def insert_stay(seat: Seat, new: Insertion) -> list[StayView]:
    """Give a lab a stay, and put off the rest of that journey to make room. A star gains a return to the pilot too."""
    stays, calendar = _current(seat, new.version, position=new.position), Calendar(new.working_days)
    pilot = seat.member.name
    if new.lab not in {pilot, *(lab.name for lab in seat.labs())}:
        raise InputError(_("“{name}” is not a laboratory of this comparison", name=new.lab), "lab")
    transit = _usual_transit(stays, calendar)
    returns = [calendar.length(stay) for stay in stays if stay.lab == pilot]
    position = len(stays) if new.position is None else new.position
    journey = stays[min(position, len(stays) - 1)].journey
    visits = [(new.lab, new.days)]
    if seat.protocol.circulation == "star" and returns and new.lab != pilot:
        after_a_lab = position > 0 and stays[position - 1].lab != pilot and stays[position - 1].journey == journey
        visits.insert(0 if after_a_lab else 1, (pilot, _usual(returns, 1)))
    elif seat.protocol.circulation == "petal" and new.position is None and stays[-1].lab == pilot != new.lab:
        position -= 1  # The last petal still ends at the pilot.
    if position < len(stays):
        start, rest = calendar.number(stays[position].arrives), _rest_of_journey(stays, position)
    else:
        start, rest = calendar.number(stays[-1].leaves) + 1 + transit, []
    added, day = [], start
    for lab, days in visits:
        added.append(calendar.stay(lab, day, days, journey))
        day += days + transit
    for index in rest:
        stays[index] = calendar.moved(stays[index], day - start)
    return _store(seat, [*stays[:position], *added, *stays[position:]], new.version)


def move_lab(seat: Seat, move: Move) -> list[StayView]:
    """Give a lab another's turn. The labs between move up or down by one; the dates and the pilot's stays remain."""
    stays = _current(seat, move.version, position=move.position, to=move.to)
    turns = [index for index, stay in enumerate(stays) if stay.lab != seat.member.name]
    for name, position in (("position", move.position), ("to", move.to)):
        if position not in turns:
            raise InputError(_("is a stay at the pilot, which keeps its place"), name)
    labs = [stays[index].lab for index in turns]
    labs.insert(turns.index(move.to), labs.pop(turns.index(move.position)))
    for index, lab in zip(turns, labs, strict=True):
        stays[index] = stays[index].model_copy(update={"lab": lab})
    return _store(seat, stays, move.version)
