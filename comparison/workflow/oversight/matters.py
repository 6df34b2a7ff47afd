"""Corrective actions and appeals across comparisons, by due date, and reminding whoever is overdue with one."""

from collections.abc import Collection, Iterator
from datetime import date, datetime
from typing import Literal

from pydantic import Field
from sqlalchemy import select
from sqlalchemy.orm import Session

from comparison.errors import Conflict
from comparison.language import translator
from comparison.store.choices import Scheme
from comparison.store.tables import Comment, CorrectiveAction, Member, now
from comparison.workflow import notifications
from comparison.workflow.actors import Actor
from comparison.workflow.follow_up.corrective_actions import USUAL_TERM
from comparison.workflow.oversight.participations import OWED, Participations, Project
from comparison.workflow.results.reminders import PAUSE
from comparison.workflow.seats import Seat, take_seat
from comparison.workflow.views import FIRST_PAGE, Page, Paging, View, page_from

_ = translator("workflow")

Kind = Literal["corrective-action", "appeal"]
MatterStatus = Literal["open", "submitted", "returned", "accepted", "unanswered", "answered"]
KIND_TITLES = {"corrective-action": _("Corrective action"), "appeal": _("Appeal")}
STATUS_TITLES = {
    "open": _("To be reported"),
    "submitted": _("Awaiting a decision"),
    "returned": _("Returned"),
    "accepted": _("Accepted"),
    "cancelled": _("Cancelled"),
    "unanswered": _("Awaiting an answer"),
    "answered": _("Answered"),
}


class Matter(View):
    id: str
    kind: Kind
    comparison_id: str
    title: str
    scheme: Scheme
    lab: str
    lab_id: str
    contact: str = Field(description="The lab's contact and telephone, for a caller that may read the roster.")
    status: MatterStatus
    settled: bool
    due: date = Field(description="For the lab's report or, 30 days after an appeal, for its answer.")
    overdue: bool
    remindable: bool = Field(description="Whether the caller's reminder would cover it.")
    reminded_at: datetime | None


def _matter(project: Project, kind: Kind, status: str, due: date, *facts: object) -> Matter:
    matter_id, reminded_at, lab_id, lab, contact, phone = facts
    access, overdue = project.access, status in (*OWED, "unanswered") and due < project.today
    # No one is reminded of what it must do itself.
    is_own = overdue and (access.may("answer-appeal") if kind == "appeal" else lab_id == access.member.id)
    knows_roster = project.sees_results and not access.reviews_audit
    return Matter.model_validate(
        {
            "id": matter_id,
            "kind": kind,
            "comparison_id": project.id,
            "title": project.title,
            "scheme": project.scheme,
            "lab": lab,
            "lab_id": lab_id,
            "contact": f"{contact} {phone}".strip() if knows_roster else "",
            "status": status,
            "settled": status in ("accepted", "answered"),
            "due": due,
            "overdue": overdue,
            "remindable": overdue and not is_own and access.may("remind-follow-up"),
            "reminded_at": reminded_at,
        }
    )


def _matters(known: Participations, projects: Collection[Project]) -> Iterator[Matter]:
    readable, lab = known.with_results(projects), (Member.id, Member.name, Member.contact, Member.phone)
    action = CorrectiveAction
    actions = select(action.comparison_id, action.status, action.due, action.id, action.reminded_at, *lab)
    for project_id, status, due, *facts in known.session.execute(
        actions.join(action.member).where(readable, action.status != "cancelled")
    ):
        yield _matter(known.projects[project_id], "corrective-action", status, due, *facts)
    appeals = select(
        Comment.comparison_id, Comment.answered_at, Comment.created_at, Comment.id, Comment.reminded_at, *lab
    )
    for project_id, answered, lodged, *facts in known.session.execute(
        appeals.join(Comment.member).where(readable, Comment.topic == "appeal")
    ):
        project = known.projects[project_id]
        due = project.access.local(lodged).date() + USUAL_TERM
        yield _matter(project, "appeal", "answered" if answered else "unanswered", due, *facts)


def by_due_date(known: Participations, projects: Collection[Project]) -> list[Matter]:
    """What is still to be settled comes first."""
    return sorted(_matters(known, projects), key=lambda each: (each.settled, each.due, each.title, each.lab, each.id))


def of_year(known: Participations, project_ids: Collection[str]) -> list[Matter]:
    """Those of a year's projects. One that is not settled stays in sight whatever the year."""
    return [
        each for each in by_due_date(known, known.overseen) if not each.settled or each.comparison_id in project_ids
    ]


def list_matters(session: Session, actor: Actor, paging: Paging = FIRST_PAGE) -> Page[Matter]:
    known = Participations(session, actor, illustrative=True)
    return page_from(by_due_date(known, known.projects.values()), paging)


def _remindable(session: Session, actor: Actor) -> list[Matter]:
    known = Participations(session, actor, illustrative=True)
    return [each for each in by_due_date(known, known.overseen) if each.remindable]


def remind_overdue(session: Session, actor: Actor) -> list[Matter]:
    """Notify whoever is overdue in the caller's comparisons, unless that has just been done, and return them all."""
    # Comparisons are locked in the order of their ids, as everywhere, and read again under their locks.
    ids = sorted({each.comparison_id for each in _remindable(session, actor)})
    seats = {each: take_seat(session, actor, each) for each in ids}
    session.expire_all()
    overdue, moment = [each for each in _remindable(session, actor) if each.comparison_id in seats], now()
    if not overdue:
        raise Conflict(_("No corrective action or appeal is overdue."))
    due = {each.id for each in overdue if not each.reminded_at or each.reminded_at < moment - PAUSE}
    for matter in overdue:
        if matter.id in due:
            _remind(seats[matter.comparison_id], matter, moment)
    return [each.model_copy(update={"reminded_at": moment}) if each.id in due else each for each in overdue]


def _remind(seat: Seat, matter: Matter, moment: datetime) -> None:
    seat.require("remind-follow-up")
    if matter.kind == "appeal":
        seat.session.get_one(Comment, matter.id).reminded_at = moment
        notifications.notify_role(seat, "appeal-reminder", "reviewer" if seat.comparison.has_reviewer else "pilot")
        seat.record("appeal-reminded", appeal=matter.id, lab=matter.lab)
    else:
        action = seat.session.get_one(CorrectiveAction, matter.id)
        action.reminded_at = moment
        notifications.notify(seat, "correction-reminder", [action.member])
        seat.record("correction-reminded", correction=matter.id, lab=matter.lab)
