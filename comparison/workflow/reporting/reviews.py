"""The accreditation body's review of a report."""

from datetime import datetime

from sqlalchemy import Select, func, or_, select
from sqlalchemy.orm import Session, aliased

from comparison.errors import Conflict
from comparison.language import translator
from comparison.store.choices import DecisionOutcome
from comparison.store.tables import Comparison, Edition, Member, Review
from comparison.store.tables.planning import NOT_REMOVED
from comparison.workflow import notifications, trail
from comparison.workflow.actors import Actor
from comparison.workflow.results.changes import Decision
from comparison.workflow.seats import Seat, acts_for
from comparison.workflow.views import FIRST_PAGE, Columns, Page, Paging, View, page_of

_ = translator("workflow")


class ReviewView(View):
    id: str
    lab: str
    edition_id: str
    outcome: DecisionOutcome
    reasons: str
    created_at: datetime


# The edition that awaits a review: the draft of an amendment while one is out, else the newest report.
UNDER_REVIEW = func.coalesce(Comparison.draft_amendment_id, Comparison.edition_id)


def under_review(comparison: Comparison) -> str | None:
    return comparison.draft_amendment_id or comparison.edition_id


def in_order(query: Select[*Columns]) -> Select[*Columns]:
    return trail.in_order(query, Review, "reviewed", "review")


def record_review(seat: Seat, decision: Decision, edition_id: str | None = None) -> ReviewView:
    """Review the newest edition. A reviewer's later review takes the place of its earlier one, and both are kept."""
    seat.require("review")
    edition = seat.session.get_one(Edition, under_review(seat.comparison))
    if edition_id not in (None, edition.id):
        raise Conflict(_("A newer report has been issued since. Read that one first."))
    review = seat.add(Review, seat.member, edition_id=edition.id, **decision.model_dump())
    seat.record("reviewed", review=review.id, final=edition.final, version=edition.version, **decision.model_dump())
    notifications.notify_role(seat, "review", "pilot")
    return ReviewView.model_validate(review)


def is_returned(seat: Seat, edition_id: str) -> bool:
    """Whether an edition stands returned. A removed reviewer's review no longer counts."""
    reviews = seat.rows(Review, everyones=True).filter_by(edition_id=edition_id)
    given = seat.session.scalars(in_order(reviews.join(Review.member).where(NOT_REMOVED)))
    return "returned" in {review.member_id: review.outcome for review in given}.values()


def accepted_already(session: Session, actor: Actor) -> set[str]:
    """The comparisons whose newest edition says just what one said that the actor's organisation accepted."""
    read, newest = aliased(Edition), aliased(Edition)
    query = (
        select(Comparison.id, read.narrative, newest.narrative)
        .select_from(Review)
        .join(Member, Member.id == Review.member_id)
        .join(Comparison, Comparison.id == Review.comparison_id)
        .join(read, read.id == Review.edition_id)
        .join(newest, newest.id == UNDER_REVIEW)
        .where(acts_for(actor), Review.outcome == "accepted", newest.amends.is_(None))
        .where(read.evaluation_id == newest.evaluation_id, or_(read.reason == newest.reason, newest.reason == ""))
    )
    return {comparison_id for comparison_id, before, after in session.execute(query) if before == after}


def list_reviews(seat: Seat, paging: Paging = FIRST_PAGE) -> Page[ReviewView]:
    seat.require("follow")
    return page_of(seat.session, in_order(seat.rows(Review, everyones=True)), paging, ReviewView.model_validate)
