"""A lab's En point by point across comparisons: its own, or those that the caller pilots or reviews."""

import json
from collections.abc import Iterator, Sequence
from datetime import datetime

from pydantic import Field
from sqlalchemy import select
from sqlalchemy.orm import Session

from comparison.dossier.standing import CountedResult, Outcome
from comparison.evaluation.record.shapes import EvaluationRecord, Verdict
from comparison.store.tables import AuditNotice, Edition, Evaluation, Member, Organisation, StoredStanding
from comparison.workflow.accounts.administration import OrganisationView, page_by_name
from comparison.workflow.actors import Actor, checked_id
from comparison.workflow.oversight.participations import STANDS, Participations, Project
from comparison.workflow.views import FIRST_PAGE, Page, Paging, View, page_from

# A lab's first En and verdict, by point.
FirstScores = dict[str, tuple[float | None, Verdict | None]]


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


def counted_results(known: Participations, organisation_id: str | None = None) -> dict[str, list[CountedResult]]:
    """The results that count, by each lab's id as a member: of one organisation, or of all."""
    query = select(Member.id, StoredStanding.record).join(StoredStanding, STANDS).where(known.with_results())
    if organisation_id:
        query = query.where(Member.organisation_id == organisation_id)
    return {lab: record["counted"] for lab, record in known.session.execute(query)}


def list_scored_labs(
    session: Session, actor: Actor, paging: Paging = FIRST_PAGE, search: str = ""
) -> Page[OrganisationView]:
    """The organisations whose history the caller may read."""
    readable = Participations(session, actor).with_results()
    scored = select(Member.organisation_id).join(StoredStanding, STANDS).where(readable)
    query = select(Organisation).where(
        Organisation.id.in_(scored), Organisation.name.icontains(search, autoescape=True)
    )
    return page_by_name(session, query, paging)


def _first_scores(session: Session, standings: Sequence[StoredStanding]) -> dict[str, FirstScores]:
    """By member. A standing lacks the results that a retest replaced, so those come from the issued record."""

    def scores(record: EvaluationRecord, lab: str, *, withheld: bool = False) -> FirstScores:
        results = ((point["point"], each) for point in record["points"] for each in point["results"])
        return {
            point: (None if withheld else each["En"], each["verdict"]) for point, each in results if each["lab"] == lab
        }

    retested = [each for each in standings if each.after_retest]
    by_edition, by_notice = ({getattr(each, key): each for each in retested} for key in ("edition_id", "notice_id"))
    records = select(Edition.id, Evaluation.record).join(Evaluation, Evaluation.id == Edition.evaluation_id)
    notices = select(AuditNotice.id, AuditNotice.sealed, AuditNotice.verdict_only)
    found = {
        each.member_id: {result["point"]: (result["En"], result["verdict"]) for result in each.record["counted"]}
        for each in standings
    }
    for edition_id, record in session.execute(records.where(Edition.id.in_(by_edition))):
        found[by_edition[edition_id].member_id] = scores(record, by_edition[edition_id].lab)
    for notice_id, sealed, withheld in session.execute(notices.where(AuditNotice.id.in_(by_notice))):
        standing = by_notice[notice_id]
        found[standing.member_id] = scores(json.loads(sealed)["record"], standing.lab, withheld=withheld)
    return found


def _past_scores(project: Project, standing: StoredStanding, at: datetime, first: FirstScores) -> Iterator[PastScore]:
    for result in standing.record["counted"]:
        En, verdict = first.get(result["point"], (None, None))
        yield PastScore(
            comparison_id=project.id,
            title=project.title,
            final=project.is_final,
            issued_at=at,
            point=result["point"],
            En=En,
            verdict=verdict,
            outcome=standing.outcome,
            after_retest=standing.after_retest,
            retest=result if result["retest"] else None,
        )


def read_history(session: Session, actor: Actor, organisation_id: str, paging: Paging = FIRST_PAGE) -> Page[PastScore]:
    known = Participations(session, actor)
    query = (
        select(StoredStanding, Edition.created_at, AuditNotice.created_at)
        .join(Member, STANDS)
        .outerjoin(Edition, Edition.id == StoredStanding.edition_id)
        .outerjoin(AuditNotice, (AuditNotice.member_id == Member.id) & (AuditNotice.version == 1))
        .where(known.with_results(), Member.organisation_id == checked_id(organisation_id))
        .order_by(Member.comparison_id)
    )
    issued = {standing: reported or noticed for standing, reported, noticed in session.execute(query)}
    first = _first_scores(session, list(issued))
    scores = [
        score
        for each in sorted(issued, key=issued.__getitem__, reverse=True)
        for score in _past_scores(known.projects[each.comparison_id], each, issued[each], first[each.member_id])
    ]
    return page_from(scores, paging)


def has_history(session: Session, actor: Actor, organisation_id: str) -> bool:
    theirs = select(Member.id).join(StoredStanding, STANDS).where(Member.organisation_id == organisation_id)
    return session.scalar(theirs.where(Participations(session, actor).with_results()).limit(1)) is not None
