"""The pilot asks a lab to check its figures. The request has no free text, so it gives away no size or sign."""

from datetime import datetime

from pydantic import Field

from comparison.errors import Conflict, within
from comparison.language import translator
from comparison.protocol import MAX_POINTS
from comparison.quantities.validation import Model, Name
from comparison.store.choices import RecheckOutcome
from comparison.store.tables import Recheck
from comparison.workflow import notifications, trail
from comparison.workflow.seats import Seat
from comparison.workflow.views import FIRST_PAGE, Page, Paging, View, page_of

_ = translator("workflow")


class NewRecheck(Model):
    points: list[Name] = Field([], max_length=MAX_POINTS, description="If empty, all of them.")


class RecheckView(View):
    id: str
    lab: str
    points: list[str]
    outcome: RecheckOutcome | None
    created_at: datetime


def ask_recheck(seat: Seat, member_id: str, new: NewRecheck) -> RecheckView:
    seat.require("ask-recheck")
    lab = seat.find_lab(member_id)
    seat.require_unscored(lab)
    for index, name in enumerate(new.points):
        with within("points", index):
            seat.protocol.point(name)
    if not lab.revision or lab.withdrawn:
        raise Conflict(_("“{name}” has no result to check.", name=lab.name))
    # In the protocol's order, since another order could carry a hint.
    points = [point.name for point in seat.protocol.points if point.name in new.points]
    recheck = seat.add(Recheck, lab, points=points)
    seat.record("recheck-asked", recheck=recheck.id, lab=lab.name, points=points)
    notifications.notify(seat, "recheck", [lab])
    return RecheckView.model_validate(recheck)


def confirm_figures(seat: Seat, recheck_id: str) -> RecheckView:
    """The lab stands by its figures. A new revision answers a recheck too."""
    seat.require("request-change")
    recheck = seat.row(Recheck, recheck_id, everyones=False)
    if recheck.outcome is None:
        recheck.outcome = "confirmed"
        seat.record("figures-confirmed", recheck=recheck.id)
    return RecheckView.model_validate(recheck)


def list_rechecks(seat: Seat, paging: Paging = FIRST_PAGE) -> Page[RecheckView]:
    query = trail.in_order(seat.rows(Recheck, everyones=seat.sees_names), Recheck, "recheck-asked", "recheck")
    return page_of(seat.session, query, paging, RecheckView.model_validate)
