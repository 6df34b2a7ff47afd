"""Reading the trail."""

from sqlalchemy import Select, select
from sqlalchemy.orm import Session

from comparison.store.tables import TrailEvent
from comparison.workflow import trail
from comparison.workflow.actors import Actor
from comparison.workflow.seats import Seat
from comparison.workflow.views import FIRST_PAGE, Page, Paging, View, page_of


class EventView(View):
    number: int
    at: str
    login: str
    organisation: str
    action: str
    detail: dict[str, object]
    previous: str
    hash: str


def events(chain: str) -> Select[TrailEvent]:
    return select(TrailEvent).filter_by(chain=chain).order_by(TrailEvent.number)


def list_events(seat: Seat, paging: Paging = FIRST_PAGE) -> Page[EventView]:
    seat.require("follow")
    return page_of(seat.session, events(seat.comparison.id), paging, EventView.model_validate)


def list_account_events(session: Session, actor: Actor, paging: Paging = FIRST_PAGE) -> Page[EventView]:
    actor.require_admin()
    return page_of(session, events(trail.ACCOUNTS), paging, EventView.model_validate)
