"""The changes of results that a report lists: each one since the first closing, and each granted request."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import select

from comparison.dossier.round import ChangedResult
from comparison.store.shapes import FiguresRecord
from comparison.store.tables import ChangeRequest, Revision, TrailEvent
from comparison.workflow.results import changes, revisions
from comparison.workflow.seats import Seat

ACTIONS = ("closed", "reopened", "submitted", "change-requested", "change-decided")


@dataclass(frozen=True)
class _Moment:
    """An event, with the state of the comparison when it came."""

    event: TrailEvent
    is_open: bool
    was_closed: bool


def _moments(events: Sequence[TrailEvent]) -> Iterator[_Moment]:
    is_open, was_closed = True, False
    for event in events:
        if event.action in ("closed", "reopened"):
            is_open, was_closed = event.action == "reopened", True
        else:
            yield _Moment(event, is_open, was_closed)


def _requests(seat: Seat) -> dict[str, ChangeRequest]:
    return {request.id: request for request in seat.session.scalars(seat.rows(ChangeRequest, everyones=True))}


def withdrew_while_open(seat: Seat, events: Sequence[TrailEvent]) -> list[str]:
    """The labs that left in time, so that their figures are not for the other participants."""
    requests = _requests(seat)
    asked = [
        requests[each.event.detail["request"]]
        for each in _moments(events)
        if each.event.action == "change-requested" and each.is_open
    ]
    return [request.lab for request in asked if (request.kind, request.status) == ("withdrawal", "accepted")]


def _value_and_U(figures: FiguresRecord | None) -> tuple[str, str] | None:
    return (figures["value"], figures["U"]) if figures else None


def _rows(
    seat: Seat, moment: _Moment, request: ChangeRequest | None, old: Revision | None, new: Revision
) -> Iterator[ChangedResult]:
    detail, day = moment.event.detail, seat.local(datetime.fromisoformat(moment.event.at)).date()
    differences = changes.between(seat, old, new.scored, new.checked)
    by_pilot = revisions.unsealed(new.sealed)["entered_by_pilot"]
    is_first = not any(each["old"] for each in differences) and detail["revision"] == 1
    for each in request.differences if request else differences:
        yield ChangedResult(
            detail["lab"],
            each["point"],
            _value_and_U(each["old"]),
            _value_and_U(each["new"]),
            request.reason if request else "",
            day,
            by_pilot=by_pilot,
            reopened=moment.is_open and moment.was_closed,
            late_arrival=is_first and moment.is_open and detail["lab"] != seat.comparison.pilot,
        )


def _listed(seat: Seat, events: Sequence[TrailEvent]) -> Iterator[tuple[_Moment, ChangeRequest | None]]:
    """The submissions that are changes, each with the request that was granted for it.

    Before the first closing a lab revises freely, and that also undoes its earlier requests.
    """
    requests, granted = _requests(seat), None
    for moment in _moments(events):
        action, detail = moment.event.action, moment.event.detail
        if action == "submitted":
            request = granted if granted and granted.lab == detail["lab"] else None
            if moment.was_closed or (request and request.status == "accepted"):
                yield moment, request
        is_granted = action == "change-decided" and detail["outcome"] == "accepted"
        granted = requests[detail["request"]] if is_granted else None


def changed_results(seat: Seat, events: Sequence[TrailEvent]) -> Iterator[ChangedResult]:
    """The changes among these events, in their order."""
    listed = list(_listed(seat, events))
    changed = select(Revision.member_id).where(Revision.id.in_([each.event.detail["submission"] for each, _ in listed]))
    of_those_labs = seat.session.scalars(select(Revision).where(Revision.member_id.in_(changed.correlate(None)))).all()
    by_id = {each.id: each for each in of_those_labs}
    by_number = {(each.member_id, each.number): each for each in of_those_labs}
    for moment, request in listed:
        new = by_id[moment.event.detail["submission"]]
        yield from _rows(seat, moment, request, by_number.get((new.member_id, new.number - 1)), new)
