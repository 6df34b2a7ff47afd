"""Comments on the protocol and on the draft report, and the pilot's answers."""

from datetime import datetime

from sqlalchemy import Select

from comparison.errors import Conflict, NotFound
from comparison.language import translator
from comparison.store.choices import Topic
from comparison.store.tables import Comment, Edition, now
from comparison.workflow import notifications, trail
from comparison.workflow.actors import ABSENT
from comparison.workflow.labs import naming
from comparison.workflow.seats import Seat
from comparison.workflow.views import FIRST_PAGE, Page, Paging, View, page_of

_ = translator("workflow")


class CommentView(View):
    id: str
    lab: str
    topic: Topic
    version: int
    text: str
    created_at: datetime
    answer: str | None
    answered_at: datetime | None


def add_comment(seat: Seat, text: str) -> CommentView:
    """Comment on the draft report while one is out, else on the protocol."""
    seat.require("comment")
    if draft_id := seat.comparison.draft_amendment_id or seat.comparison.edition_id:
        topic, version = "draft", seat.session.get_one(Edition, draft_id).version
    else:
        topic, version = "protocol", seat.comparison.protocol_version
    comment = seat.add(Comment, seat.member, topic=topic, version=version, text=text)
    seat.record("commented", comment=comment.id, topic=topic, version=version, text=text)
    notifications.notify_role(seat, "comment", "pilot")
    return CommentView.model_validate(comment)


def answer_comment(seat: Seat, comment_id: str, text: str) -> CommentView:
    seat.require("answer")
    comment = seat.row(Comment, comment_id, everyones=True)
    if comment.topic == "appeal":
        raise NotFound(ABSENT)
    if comment.answer is not None:
        raise Conflict(_("This comment has its answer already."))
    comment.answer, comment.answered_at = text, now()
    seat.record("comment-answered", comment=comment.id, text=text)
    notifications.notify(seat, "answer", [comment.member])
    return CommentView.model_validate(comment)


def unanswered(seat: Seat) -> Select[Comment]:
    return seat.rows(Comment, everyones=True).where(Comment.answer.is_(None))


def list_comments(seat: Seat, paging: Paging = FIRST_PAGE) -> Page[CommentView]:
    """List the comments. A participant sees its own alone, since a comment may quote a result."""
    query = seat.rows(Comment, everyones=seat.sees_names).where(Comment.topic != "appeal")
    readable = naming.as_caller_reads(seat)

    def view(comment: Comment) -> CommentView:
        answer = comment.answer and readable(comment.answer)
        return CommentView.model_validate(comment).model_copy(update={"answer": answer})

    return page_of(seat.session, trail.in_order(query, Comment, "commented", "comment"), paging, view)
