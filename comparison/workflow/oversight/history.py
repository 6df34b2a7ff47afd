"""A lab's En across comparisons: its own, or those that the caller pilots or reviews."""

from datetime import datetime

from pydantic import Field
from sqlalchemy import ColumnElement, func, select
from sqlalchemy.orm import Session

from comparison.dossier.standing import CountedResult, Outcome, Standing
from comparison.evaluation.record.shapes import Verdict
from comparison.store.tables import Comparison, Edition, Member, Organisation, ProtocolVersion, Score, StoredStanding
from comparison.workflow.accounts.administration import OrganisationView, page_by_name
from comparison.workflow.actors import Actor, checked_id
from comparison.workflow.seats import acts_for
from comparison.workflow.views import FIRST_PAGE, Page, Paging, View, page_of


class PastScore(View):
    comparison_id: str
    title: str
    final: bool
    issued_at: datetime
    point: str
    En: float | None
    verdict: Verdict | None
    outcome: Outcome = Field(description="The lab's, in that comparison.")
    after_retest: bool
    retest: CountedResult | None = Field(description="The retest that counts at this point in place of the first.")


def _past_score(
    comparison_id: str, title: str, final: bool, issued_at: datetime, score: Score, standing: Standing
) -> PastScore:
    retested = (each for each in standing["counted"] if each["retest"] and each["point"] == score.point)
    return PastScore(
        comparison_id=comparison_id,
        title=title,
        final=final,
        issued_at=issued_at,
        point=score.point,
        En=score.En,
        verdict=score.verdict,
        outcome=standing["outcome"],
        after_retest=standing["after_retest"],
        retest=next(retested, None),
    )


def _visible_to(actor: Actor) -> ColumnElement[bool]:
    """The condition on scores, joined to their members, that leaves those which the actor may see.

    Scores exist only from the draft on, which is when a lab and a reviewer may first see them. Those of an
    illustrative comparison are invented, and belong in no history.
    """
    real = (
        select(Member.comparison_id)
        .join(Comparison, Comparison.id == Member.comparison_id)
        .join(ProtocolVersion, ProtocolVersion.id == Comparison.protocol_id)
        .where(acts_for(actor), ProtocolVersion.content["illustrative"].as_boolean().is_not(True))
        .correlate(None)
    )
    own = (Member.organisation_id == actor.organisation_id) & Score.comparison_id.in_(real)
    return own | Score.comparison_id.in_(real.where(Member.role.in_(["pilot", "reviewer"])))


def list_scored_labs(
    session: Session, actor: Actor, paging: Paging = FIRST_PAGE, search: str = ""
) -> Page[OrganisationView]:
    """The organisations whose history the caller may read."""
    scored = select(Member.organisation_id).join(Score, Score.member_id == Member.id).where(_visible_to(actor))
    query = select(Organisation).where(
        Organisation.id.in_(scored), Organisation.name.icontains(search, autoescape=True)
    )
    return page_by_name(session, query, paging)


def read_history(session: Session, actor: Actor, organisation_id: str, paging: Paging = FIRST_PAGE) -> Page[PastScore]:
    # An audit has no edition: its scores come with the lab's notice.
    final, issued = func.coalesce(Edition.final, True), func.coalesce(Edition.created_at, Score.created_at)
    query = (
        select(Comparison.id, Comparison.title, final, issued, Score, StoredStanding.record)
        .select_from(Score)
        .join(Member, Member.id == Score.member_id)
        .join(Comparison, Comparison.id == Score.comparison_id)
        .join(StoredStanding, (StoredStanding.member_id == Score.member_id) & StoredStanding.current)
        .outerjoin(Edition, Edition.id == Comparison.edition_id)
        .where(_visible_to(actor), Member.organisation_id == checked_id(organisation_id))
        .order_by(issued.desc(), Comparison.id, Score.position)
    )
    return page_of(session, query, paging, _past_score)


def has_history(session: Session, actor: Actor, organisation_id: str) -> bool:
    return read_history(session, actor, organisation_id, Paging(offset=0, limit=1)).total > 0
