"""Telling the members why the comparison, or a lab's own part in it, stands as it does."""

from datetime import datetime
from typing import Literal, get_args

from pydantic import Field
from sqlalchemy import select

from comparison.language import Message, translator
from comparison.store.tables import TrailEvent
from comparison.workflow.labs import naming
from comparison.workflow.seats import Seat
from comparison.workflow.views import FIRST_PAGE, Page, Paging, View, page_from

_ = translator("workflow")

Kind = Literal["reopened", "draft-withdrawn", "amendment-withdrawn", "cancelled", "result-set-aside", "result-restored"]
_MESSAGES: dict[str, Message] = {
    "reopened": _("The comparison is reopened. Its report will list each result that changes."),
    "draft-withdrawn": _("The draft report is withdrawn. Do not rely on it."),
    "amendment-withdrawn": _("The draft of an amendment is withdrawn. The final report stands."),
    "cancelled": _("The comparison is cancelled."),
    "result-set-aside": _("Your results are set aside, and are neither evaluated nor scored."),
    "result-restored": _("Your results count again."),
}
# The events that put an end to each kind. One that names a lab counts only for that lab.
_ENDED_BY = {
    "reopened": ("closed", "cancelled"),
    "draft-withdrawn": ("report-issued", "cancelled"),
    "amendment-withdrawn": ("report-issued",),
    "cancelled": (),
    "result-set-aside": ("result-restored", "submitted", "cancelled"),
    "result-restored": ("result-set-aside", "submitted", "report-issued", "cancelled"),
}


class Announcement(View):
    kind: Kind
    at: datetime
    message: str
    reason: str = Field(description="Other labs' names are masked. A participant reads a reopening's in the report.")
    current: bool = Field(description="Whether it still holds.")


def announcements(seat: Seat) -> list[Announcement]:
    actions = {*get_args(Kind), *(action for enders in _ENDED_BY.values() for action in enders)}
    named_lab = TrailEvent.detail["lab"].as_string()
    query = select(TrailEvent).filter_by(chain=seat.comparison.id).where(TrailEvent.action.in_(actions))
    query = query.where(named_lab.is_(None) | (named_lab == seat.member.name)).order_by(TrailEvent.number.desc())
    readable, later, found = naming.as_caller_reads(seat), set[str](), []
    for event in seat.session.scalars(query).all():
        if event.action in _MESSAGES:
            # While the labs may still revise, the pilot's words could hint at the answer.
            withheld = event.action == "reopened" and not seat.sees_names
            facts = {
                "kind": event.action,
                "at": event.at,
                "message": _MESSAGES[event.action].text(seat.actor.language),
                "reason": "" if withheld else readable(event.detail["reason"]),
                "current": later.isdisjoint(_ENDED_BY[event.action]),
            }
            found.append(Announcement.model_validate(facts))
        later.add(event.action)
    return found[::-1]


def list_announcements(seat: Seat, paging: Paging = FIRST_PAGE) -> Page[Announcement]:
    return page_from(announcements(seat), paging)
