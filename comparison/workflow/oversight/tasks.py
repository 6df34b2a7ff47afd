"""What awaits a user, and by when. It is derived from the records, so it cannot fall out of step with them."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, time
from typing import Literal
from zoneinfo import ZoneInfo

from sqlalchemy import ColumnElement, select
from sqlalchemy.orm import Session

from comparison.language import Message, translator
from comparison.store.choices import DecisionOutcome
from comparison.store.tables import (
    ChangeRequest,
    Comment,
    Comparison,
    CorrectiveAction,
    Handover,
    Member,
    MemberRow,
    Recheck,
    Retest,
    Review,
    now,
)
from comparison.store.tables.planning import NOT_REMOVED
from comparison.workflow.access import Access
from comparison.workflow.actors import Actor
from comparison.workflow.artifact.circulation import UNRESOLVED
from comparison.workflow.audits.cases import DUE
from comparison.workflow.audits.register import Register
from comparison.workflow.definition.comparisons import memberships
from comparison.workflow.reporting.reviews import accepted_already, in_order, under_review
from comparison.workflow.results.completeness import labs_that_owe
from comparison.workflow.seats import acts_for
from comparison.workflow.views import FIRST_PAGE, Page, Paging, View, page_from

_ = translator("workflow")

AuditTask = Literal["issue", "lodge-references", "renew-references", "review-notice"]
TaskKind = Literal[
    AuditTask,
    "resolve-damage",
    "receive",
    "accept-protocol",
    "submit",
    "recheck",
    "enclose",
    "retest",
    "correct",
    "read-draft",
    "decide-change",
    "answer",
    "open",
    "close",
    "evaluate",
    "draft",
    "revise-report",
    "publish",
    "review",
    "decide-correction",
    "answer-appeal",
    "amend",
    "follow-retest",
]
TASK_TITLES: dict[TaskKind, Message] = {
    "resolve-damage": _("Deal with reported damage or a missing accessory"),
    "issue": _("Score a laboratory and issue its notice"),
    "lodge-references": _("Lodge the reference values, so that a laboratory can submit"),
    "renew-references": _("Replace reference values that a notice has revealed"),
    "review-notice": _("Review a notice"),
    "receive": _("Record the arrival of the transfer standard"),
    "accept-protocol": _("Read and accept the protocol"),
    "submit": _("Submit your results"),
    "recheck": _("Check your figures, as the pilot asks"),
    "enclose": _("Hand in the required attachments"),
    "retest": _("Submit the results of your retest"),
    "correct": _("Report your corrective action"),
    "read-draft": _("Read the draft report and comment"),
    "decide-change": _("Decide a request to change a result"),
    "answer": _("Answer comments"),
    "open": _("Complete the protocol and open the comparison"),
    "close": _("Close the comparison"),
    "evaluate": _("Evaluate the results"),
    "draft": _("Issue the draft report"),
    "revise-report": _("Revise the report, which a reviewer has returned"),
    "publish": _("Publish the final report"),
    "review": _("Review the report"),
    "decide-correction": _("Decide on a corrective action"),
    "answer-appeal": _("Answer an appeal"),
    "amend": _("Publish the amended report, or withdraw its draft"),
    "follow-retest": _("Follow up the retest that you opened"),
}


class Task(View):
    comparison_id: str
    title: str
    kind: TaskKind
    message: str
    due: datetime | None
    overdue: bool


@dataclass(frozen=True)
class _OpenMatters:
    """Everything unfinished in the actor's comparisons, from a fixed number of queries."""

    audits: dict[str, set[AuditTask]]
    damage: set[str]
    requests: set[str]
    comments: set[str]
    appeals: set[str]
    awaited: set[str]
    extended: set[str]
    submitted_corrective_actions: set[str]
    rechecked_labs: set[str]
    labs_that_owe: set[str]
    retests: set[str]
    retested_labs: set[str]
    corrective_actions_due: dict[str, date]
    reviews: dict[str, dict[str, DecisionOutcome]]
    accepted: set[str]
    shipments: Counter[tuple[str, str]]


def _open_matters(session: Session, actor: Actor, only: str | None) -> _OpenMatters:
    """Those of all the actor's comparisons, or `only` of one, as each of its pages asks."""
    own = acts_for(actor) if only is None else acts_for(actor) & (Member.comparison_id == only)
    mine = select(Member.comparison_id).where(own)

    def comparisons(table: type[MemberRow] | type[Member], where: ColumnElement[bool]) -> set[str]:
        return set(session.scalars(select(table.comparison_id).where(table.comparison_id.in_(mine), where).distinct()))

    reviews: dict[str, dict[str, DecisionOutcome]] = {}
    given = select(Review.edition_id, Review.member_id, Review.outcome).join(Review.member)
    given = given.where(Review.comparison_id.in_(mine), NOT_REMOVED)
    for edition_id, member_id, outcome in session.execute(in_order(given)):
        reviews.setdefault(edition_id, {})[member_id] = outcome
    shipments: Counter[tuple[str, str]] = Counter()
    handovers = select(Handover.comparison_id, Handover.action, Handover.counterpart, Member.name).join(Handover.member)
    for comparison_id, action, counterpart, lab in session.execute(handovers.where(Handover.comparison_id.in_(mine))):
        if action == "sent":
            shipments[comparison_id, counterpart] += 1
        else:
            shipments[comparison_id, lab] -= 1
    rechecked = select(Recheck.member_id).where(Recheck.comparison_id.in_(mine), Recheck.outcome.is_(None))
    retested = select(Retest.member_id).where(Retest.comparison_id.in_(mine), Retest.status == "open")
    unfinished = (
        select(CorrectiveAction.member_id, CorrectiveAction.due)
        .where(CorrectiveAction.comparison_id.in_(mine), CorrectiveAction.status.in_(["open", "returned"]))
        .order_by(CorrectiveAction.created_at)
    )
    awaited = Member.code.is_not(None) & (Member.revision == 0) & ~Member.withdrawn
    return _OpenMatters(
        audits=_audit_tasks(Register(session, actor, only)),
        damage=comparisons(Handover, UNRESOLVED),
        requests=comparisons(ChangeRequest, ChangeRequest.status == "pending"),
        comments=comparisons(Comment, Comment.answer.is_(None) & (Comment.topic != "appeal")),
        appeals=comparisons(Comment, Comment.answer.is_(None) & (Comment.topic == "appeal")),
        awaited=comparisons(Member, awaited),
        extended=comparisons(Member, awaited & (Member.extension > now())),
        submitted_corrective_actions=comparisons(CorrectiveAction, CorrectiveAction.status == "submitted"),
        labs_that_owe=labs_that_owe(session, own),
        rechecked_labs=set(session.scalars(rechecked)),
        retests=comparisons(Retest, Retest.status == "open"),
        retested_labs=set(session.scalars(retested)),
        corrective_actions_due=dict(session.execute(unfinished).all()),
        reviews=reviews,
        accepted=accepted_already(session, actor),
        shipments=shipments,
    )


def _lab_tasks(access: Access, matters: _OpenMatters) -> dict[TaskKind, object]:
    comparison, member, may = access.comparison, access.member, access.may
    is_guest = not access.is_pilot
    return {
        "receive": may("hand-over") and matters.shipments[comparison.id, member.name] > 0,
        "accept-protocol": may("accept-protocol")
        and is_guest
        and member.accepted_version != comparison.protocol_version,
        "recheck": may("request-change") and member.id in matters.rechecked_labs,
        "enclose": may("enclose") and member.id in matters.labs_that_owe,
        "retest": may("retest") and member.id in matters.retested_labs,
        "read-draft": may("read-notice") and may("comment") and is_guest,
    }


def _conducting_tasks(access: Access, matters: _OpenMatters) -> dict[TaskKind, object]:
    comparison, may = access.comparison, access.may
    past_deadline = comparison.deadline and comparison.deadline < now() and comparison.id not in matters.extended
    return {
        "resolve-damage": may("resolve-damage") and comparison.id in matters.damage,
        "follow-retest": may("open-retest") and comparison.id in matters.retests,
        "decide-change": may("decide-change") and comparison.id in matters.requests,
        "answer": may("answer") and comparison.id in matters.comments,
        "open": may("open"),
        "close": may("close") and not access.is_audit and (past_deadline or comparison.id not in matters.awaited),
    }


def _reporting_tasks(access: Access, matters: _OpenMatters) -> dict[TaskKind, object]:
    comparison, may = access.comparison, access.may
    reviews = matters.reviews.get(under_review(comparison) or "", {})
    returned = "returned" in reviews.values()
    return {
        "evaluate": may("evaluate") and not comparison.evaluation_id,
        "draft": may("draft") and comparison.evaluation_id,
        "revise-report": access.is_pilot and returned,
        "publish": may("publish") and not returned,
        "review": may("review") and access.member.id not in reviews and comparison.id not in matters.accepted,
        "decide-correction": comparison.id in matters.submitted_corrective_actions and may("decide-correction"),
        "answer-appeal": comparison.id in matters.appeals and may("answer-appeal"),
        "amend": may("amend") and comparison.draft_amendment_id and not returned,
    }


def _due(access: Access, matters: _OpenMatters) -> Iterator[tuple[TaskKind, datetime | None]]:
    comparison, member, may = access.comparison, access.member, access.may
    awaiting = _lab_tasks(access, matters) | _conducting_tasks(access, matters) | _reporting_tasks(access, matters)
    yield from ((kind, None) for kind in sorted(matters.audits.get(comparison.id, ())))
    yield from ((kind, None) for kind, awaits in awaiting.items() if awaits)
    if may("submit") and not (member.revision or member.withdrawn):
        yield "submit", access.deadline_of(member)
    if day := matters.corrective_actions_due.get(member.id):
        yield "correct", datetime.combine(day, time(23, 59), ZoneInfo(comparison.time_zone))


def list_tasks(
    session: Session, actor: Actor, paging: Paging = FIRST_PAGE, comparison_id: str | None = None
) -> Page[Task]:
    """What awaits the actor. Damage comes first, then whatever has a date, soonest first."""
    matters = _open_matters(session, actor, comparison_id)
    query = memberships(actor) if comparison_id is None else memberships(actor).where(Comparison.id == comparison_id)
    tasks = [
        Task(
            comparison_id=comparison.id,
            title=comparison.title,
            kind=kind,
            message=TASK_TITLES[kind].text(actor.language),
            due=due,
            overdue=due is not None and due < now(),
        )
        for comparison, member in session.execute(query)
        for kind, due in _due(Access(comparison, member), matters)
    ]
    tasks.sort(key=lambda task: (task.kind != "resolve-damage", task.due.timestamp() if task.due else float("inf")))
    return page_from(tasks, paging)


def _audit_tasks(register: Register) -> dict[str, set[AuditTask]]:
    """The actor's tasks, by the id of each audit."""
    tasks: dict[str, set[AuditTask]] = defaultdict(set)
    for case in register.cases:
        access, state = case.access, case.state
        measuring = access.may("enrol") and not case.lab.revision
        awaiting: dict[AuditTask, object] = {
            "issue": state in DUE and access.may("issue"),
            "lodge-references": measuring and state == "awaiting-reference",
            "renew-references": measuring and register.warning(case),
            "review-notice": access.may("review-notice") and access.member.name not in case.reviews,
        }
        tasks[access.comparison.id] |= {kind for kind, awaits in awaiting.items() if awaits}
    return tasks
