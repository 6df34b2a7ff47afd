"""Appeals (申诉) against a final report. A reviewer answers them, or the pilot where there is none."""

from datetime import datetime

from pydantic import Field

from comparison.errors import Conflict
from comparison.language import translator
from comparison.store.tables import Comment, Edition, now
from comparison.workflow import notifications, trail
from comparison.workflow.labs import naming
from comparison.workflow.seats import Seat
from comparison.workflow.views import FIRST_PAGE, Page, Paging, View, page_of

_ = translator("workflow")


class AppealView(View):
    id: str
    lab: str
    version: int = Field(description="Of the final report or, in an audit, of the lab's notice.")
    text: str
    created_at: datetime
    answer: str | None
    answered_by: str | None
    answered_at: datetime | None


def lodge_appeal(seat: Seat, text: str) -> AppealView:
    seat.require("appeal")
    version = seat.member.notice_count or seat.session.get_one(Edition, seat.comparison.edition_id).version
    appeal = seat.add(Comment, seat.member, topic="appeal", version=version, text=text)
    seat.record("appealed", appeal=appeal.id, lab=appeal.lab, version=version, text=text)
    notifications.notify(seat, "appeal", [member for member in seat.members() if member.role != "participant"])
    return AppealView.model_validate(appeal)


def answer_appeal(seat: Seat, appeal_id: str, text: str) -> AppealView:
    """Answer an appeal. The report stays as it is: only the pilot's amendment changes it."""
    seat.require("answer-appeal")
    appeal = seat.row(Comment, appeal_id, everyones=True)
    if appeal.topic != "appeal" or appeal.answer is not None:
        raise Conflict(_("This is no appeal that awaits an answer."))
    seat.require_uninvolved(appeal.member)
    appeal.answer, appeal.answered_by, appeal.answered_at = text, seat.member.name, now()
    seat.record("appeal-answered", appeal=appeal.id, lab=appeal.lab, text=text)
    pilot = [member for member in seat.members() if member.role == "pilot"]
    notifications.notify(seat, "appeal-answer", [appeal.member, *pilot])
    return AppealView.model_validate(appeal)


def list_appeals(seat: Seat, paging: Paging = FIRST_PAGE) -> Page[AppealView]:
    """List the appeals. A participant sees its own alone."""
    query = seat.rows(Comment, everyones=seat.sees_results).filter_by(topic="appeal")
    readable = naming.as_caller_reads(seat)

    def view(appeal: Comment) -> AppealView:
        answer = appeal.answer and readable(appeal.answer)
        return AppealView.model_validate(appeal).model_copy(update={"answer": answer})

    return page_of(seat.session, trail.in_order(query, Comment, "appealed", "appeal"), paging, view)
