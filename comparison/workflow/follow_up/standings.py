"""Storing each lab's standing when an edition, a retest or a notice decides it, and reading it back."""

import json
from collections.abc import Sequence

from pydantic import Field
from sqlalchemy import Select, select, update

from comparison.dossier.standing import (
    CountedResult,
    Enlargement,
    Outcome,
    remarks_on,
    without_scores,
    worst_result,
)
from comparison.evaluation.record.shapes import EvaluationRecord
from comparison.store.tables import (
    AuditNotice,
    CorrectiveAction,
    Edition,
    Member,
    Retest,
    StoredStanding,
)
from comparison.workflow import trail
from comparison.workflow.evaluating import evaluations
from comparison.workflow.follow_up import corrective_actions
from comparison.workflow.follow_up.retests import scoring
from comparison.workflow.follow_up.retests.basis import Basis, sent_retests
from comparison.workflow.follow_up.retests.rescoring import Issued, SealedStanding, SealedStandings
from comparison.workflow.seats import Seat, roster_key
from comparison.workflow.views import FIRST_PAGE, Page, Paging, View, page_from


class StandingView(View):
    lab: str
    lab_id: str
    outcome: Outcome
    after_retest: bool = Field(description="Whether a retest counts at some point.")
    final: bool = Field(description="False while the report is a draft.")
    omitted: list[str] = Field(description="The points at which the lab has no result.")
    enlarged: list[Enlargement] = Field(description="The points passed in a retest with a larger U than before.")
    remarks: list[str] = Field(description="What must be said beside the outcome.")
    results: list[CountedResult] = Field(description="Those that count. En is null where an audit withholds it.")


def seal(seat: Seat, record: EvaluationRecord) -> str:
    """Every lab's standing under an edition with this evaluation, as the text that its event hashes."""
    names = [lab.name for lab in seat.labs()]
    return trail.canonical(Issued(seat.protocol, record).standings(names, sent_retests(seat)))


def retest_verdicts(seat: Seat, evaluation_id: str) -> set[tuple[str, str, str | None]]:
    """Each retest's id, point and verdict, as they would be under an evaluation."""
    issued = Issued(seat.protocol, evaluations.stored_record(seat, evaluation_id))
    scored = filter(None, map(issued.score, sent_retests(seat)))
    return {
        (retest["id"], point["point"], point["results"][0]["verdict"])
        for retest in scored
        for point in retest["record"]["points"]
    }


def store_edition(seat: Seat, edition: Edition, event: int) -> None:
    """Store the standings that an edition has sealed. The draft of an amendment changes none that holds."""
    decided: SealedStandings = json.loads(edition.standings or "")
    labs = seat.labs()
    if edition.amends:
        seat.session.add_all(_row(lab, decided[lab.name], edition, event, current=False) for lab in labs)
        return
    _put_in_force(seat, labs, decided, edition, event)
    if edition.final:
        owed = {lab.id: decided[lab.name]["standing"]["to_correct"] for lab in labs}
        corrective_actions.follow_verdicts(seat, owed)
        _note_retests(seat, labs, decided)


def store_notice(seat: Seat, notice: AuditNotice, decided: SealedStanding) -> None:
    lab = notice.member
    _put_in_force(seat, [lab], {lab.name: decided}, notice, notice.event, withheld=notice.verdict_only)
    corrective_actions.follow_verdicts(seat, {lab.id: decided["standing"]["to_correct"]}, only=lab)
    _note_retests(seat, [lab], {lab.name: decided})


def store_retest(seat: Seat, retest: Retest, basis: Basis, decided: SealedStanding, event: int) -> None:
    """Store the standing that a retest has left. In an audit, the next notice opens any corrective action."""
    lab, given = retest.member, [each for one in decided["retests"] for each in one["references"] if not each["issued"]]
    withheld = isinstance(basis, AuditNotice) and (basis.verdict_only or bool(given))
    _put_in_force(seat, [lab], {lab.name: decided}, basis, event, retest=retest.number, withheld=withheld)
    if not seat.is_audit:
        corrective_actions.follow_verdicts(seat, {lab.id: decided["standing"]["to_correct"]}, only=lab)
    _note_retests(seat, [lab], {lab.name: decided})


def withdraw(seat: Seat) -> None:
    """Take a withdrawn draft's standings out of force."""
    seat.session.execute(update(StoredStanding).filter_by(comparison_id=seat.comparison.id).values(current=False))


def _row(
    lab: Member,
    decided: SealedStanding,
    basis: Basis,
    event: int,
    *,
    current: bool = True,
    retest: int | None = None,
    withheld: bool = False,
) -> StoredStanding:
    standing = without_scores(decided["standing"]) if withheld else decided["standing"]
    row = StoredStanding(
        comparison_id=lab.comparison_id,
        member=lab,
        event=event,
        current=current,
        edition_id=basis.id if isinstance(basis, Edition) else None,
        notice_id=basis.id if isinstance(basis, AuditNotice) else None,
        retest=retest,
        outcome=standing["outcome"],
        after_retest=standing["after_retest"],
        record=standing,
        retests=decided["retests"],
    )
    if worst := worst_result(standing):
        row.worst_point, row.worst_En, row.worst_U, row.unit = worst["point"], worst["En"], worst["U"], worst["unit"]
    return row


def _put_in_force(
    seat: Seat,
    labs: Sequence[Member],
    decided: SealedStandings,
    basis: Basis,
    event: int,
    *,
    retest: int | None = None,
    withheld: bool = False,
) -> None:
    earlier = update(StoredStanding).where(StoredStanding.member_id.in_([lab.id for lab in labs]))
    seat.session.execute(earlier.values(current=False))
    seat.session.add_all(_row(lab, decided[lab.name], basis, event, retest=retest, withheld=withheld) for lab in labs)


def _note_retests(seat: Seat, labs: Sequence[Member], decided: SealedStandings) -> None:
    """Put each retest's verdict, as it now stands, on the retest and on its lab's corrective actions."""
    ids = [lab.id for lab in labs]
    submitted = select(Retest).where(Retest.member_id.in_(ids), Retest.sealed.is_not(None))
    for retest in seat.session.scalars(submitted).all():
        counted = [each["record"] for each in decided[retest.lab]["retests"] if each["id"] == retest.id]
        retest.status = scoring.worst_verdict(counted[0]) if counted else "inconclusive"
    for action in seat.session.scalars(select(CorrectiveAction).where(CorrectiveAction.member_id.in_(ids))).all():
        retested = [each for each in decided[action.lab]["standing"]["counted"] if each["retest"]]
        action.retested = {each["point"]: each["verdict"] for each in retested if each["point"] in action.points}


def under_edition(seat: Seat, edition: Edition, labs: Sequence[Member] = ()) -> dict[str, StoredStanding]:
    """Each lab's last standing under an edition, by its name: as issued, or after the retests that followed."""
    query = select(StoredStanding).filter_by(edition_id=edition.id).order_by(StoredStanding.event)
    if labs:
        query = query.where(StoredStanding.member_id.in_([lab.id for lab in labs]))
    return {row.lab: row for row in seat.session.scalars(query)}


def _visible(seat: Seat) -> Select[StoredStanding]:
    return seat.rows(StoredStanding, everyones=seat.sees_results).where(StoredStanding.current)


def _view(seat: Seat, row: StoredStanding) -> StandingView:
    return StandingView(
        lab=row.lab,
        lab_id=row.member_id,
        outcome=row.outcome,
        after_retest=row.after_retest,
        final=seat.is_audit or seat.phase == "final",
        omitted=row.record["omitted"],
        enlarged=row.record["enlarged"],
        remarks=[remark.text(seat.actor.language) for remark in remarks_on(row.record)],
        results=row.record["counted"],
    )


def visible_standings(seat: Seat) -> list[StandingView]:
    """The standings that hold now, in the roster's order. A participant sees its own alone."""
    rows = sorted(seat.session.scalars(_visible(seat)), key=lambda row: roster_key(row.member))
    return [_view(seat, row) for row in rows]


def list_standings(seat: Seat, paging: Paging = FIRST_PAGE) -> Page[StandingView]:
    return page_from(visible_standings(seat), paging)
