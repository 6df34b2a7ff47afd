"""Reminding the labs that are overdue, with their results or with passing the artifact on."""

from collections import Counter
from datetime import date, datetime, timedelta

from pydantic import Field

from comparison.errors import Conflict
from comparison.language import translator
from comparison.store.tables import Handover, Member, now
from comparison.workflow import notifications
from comparison.workflow.artifact import circulation
from comparison.workflow.labs.contacts import ContactView
from comparison.workflow.results import progress
from comparison.workflow.seats import Seat

_ = translator("workflow")

# Asking for the texts again must not send every lab another SMS.
PAUSE = timedelta(hours=1)


class OverdueLab(ContactView):
    deadline: datetime | None = Field(description="If its results are overdue.")
    leaves: date | None = Field(description="If it still holds the artifact: when that was to leave.")
    reminded_at: datetime | None


def _overstaying(seat: Seat) -> dict[str, date]:
    """The labs that have recorded an arrival and whose time is up, while nobody has recorded the departure."""
    if seat.protocol.circulation == "fixed-site":
        return {}
    received: Counter[str] = Counter()
    sent: Counter[str] = Counter()
    taken_over: Counter[str] = Counter()
    for handover in seat.session.scalars(seat.rows(Handover, everyones=True)):
        if handover.action == "received":
            received[handover.lab] += 1
            taken_over[handover.counterpart] += 1
        else:
            sent[handover.lab] += 1
    leaving: dict[str, list[date]] = {}
    for stay in circulation.read_schedule(seat):
        leaving.setdefault(stay.lab, []).append(stay.leaves)
    holders = [lab for lab in leaving if received[lab] > max(sent[lab], taken_over[lab])]
    due = {lab: leaving[lab][min(received[lab], len(leaving[lab])) - 1] for lab in holders}
    return {lab: day for lab, day in due.items() if day < seat.today}


def _overdue(seat: Seat) -> dict[Member, OverdueLab]:
    overstaying, found = _overstaying(seat), {}
    for lab in seat.labs():
        deadline = (
            seat.deadline_of(lab) if seat.phase == "open" and progress.status_of(seat, lab) == "overdue" else None
        )
        leaves = overstaying.get(lab.name)
        if (deadline or leaves) and lab is not seat.member:
            contact = ContactView.model_validate(lab).model_dump()
            found[lab] = OverdueLab(**contact, deadline=deadline, leaves=leaves, reminded_at=lab.reminded_at)
    return found


def list_overdue(seat: Seat) -> list[OverdueLab]:
    seat.require("remind")
    return list(_overdue(seat).values())


def remind_overdue(seat: Seat) -> list[OverdueLab]:
    """Send each overdue lab a notice, unless it has just had one, and return them all."""
    seat.require("remind")
    overdue, moment = _overdue(seat), now()
    if not overdue:
        raise Conflict(_("No laboratory is overdue."))
    due = [lab for lab in overdue if not lab.reminded_at or lab.reminded_at < moment - PAUSE]
    notifications.notify(seat, "reminder", [lab for lab in due if overdue[lab].deadline])
    notifications.notify(seat, "return-reminder", [lab for lab in due if overdue[lab].leaves])
    for lab in due:
        lab.reminded_at = moment
    if due:
        seat.record("reminded", labs=[lab.name for lab in due])
    return [view.model_copy(update={"reminded_at": lab.reminded_at}) for lab, view in overdue.items()]
