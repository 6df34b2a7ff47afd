"""Corrective actions (整改). An unsatisfactory result in a final report, or in an audit's notice, opens one."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date, datetime, timedelta
from functools import partial

from pydantic import AliasChoices, Field

from comparison.errors import Conflict, InputError, NotFound
from comparison.language import translator
from comparison.quantities.validation import Model, Prose, Reason
from comparison.store.choices import CorrectiveActionStatus
from comparison.store.tables import CorrectiveAction, Member, new_id, now
from comparison.workflow import notifications
from comparison.workflow.actors import ABSENT
from comparison.workflow.editing import EditedVersion, require_newest
from comparison.workflow.labs import naming
from comparison.workflow.results import attachments
from comparison.workflow.results.attachments import AttachmentIds, Citation
from comparison.workflow.results.changes import Decision
from comparison.workflow.seats import Seat
from comparison.workflow.views import FIRST_PAGE, Page, Paging, View, page_of

_ = translator("workflow")

USUAL_TERM = timedelta(days=30)


class CorrectiveActionReport(Model):
    cause: Reason
    measures: Reason
    evidence: Prose = ""
    attachments: AttachmentIds = []
    due: date | None = Field(
        None, description="When the measures will be complete: the view's `complete_by`. It moves no deadline."
    )
    version: EditedVersion = None


class CorrectiveActionView(View):
    id: str
    lab: str
    lab_id: str = Field(validation_alias=AliasChoices("member_id", "lab_id"))
    points: list[str]
    status: CorrectiveActionStatus
    due: date = Field(description="The deadline for reporting it.")
    complete_by: date | None = Field(description="When the lab says that its measures will be complete.")
    entered_by_pilot: bool
    cause: str
    measures: str
    evidence: str
    attachments: list[Citation]
    decision: str
    created_at: datetime
    decided_at: datetime | None
    retested: dict[str, str | None] = Field(description="The verdict of the newest retest, by point.")
    version: int


def follow_verdicts(seat: Seat, failures: Mapping[str, list[str]], only: Member | None = None) -> None:
    """Open an action for each failing lab. After an amendment, add to or cancel those that are still under way.

    With `only`, the verdicts are that lab's alone, and the other labs' actions stay as they are.
    """
    remaining = {member_id: list(points) for member_id, points in failures.items()}
    query = seat.rows(CorrectiveAction, everyones=True)
    actions = seat.session.scalars(query.filter_by(member_id=only.id) if only else query).all()
    for action in actions:
        points = remaining.get(action.member_id, [])
        if action.status == "accepted":
            remaining[action.member_id] = [point for point in points if point not in action.points]
    for action in actions:
        if action.status in ("accepted", "cancelled"):
            continue
        points = remaining.pop(action.member_id, [])
        if not points:
            action.status = "cancelled"
            seat.record("correction-cancelled", correction=action.id, lab=action.lab)
        elif points != action.points:
            # What the lab has reported does not cover a point that fails only now.
            if action.status == "submitted" and not set(points) <= set(action.points):
                action.status = "open"
            action.points = points
            action.version += 1
            seat.record("correction-opened", correction=action.id, lab=action.lab, points=points, due=action.due)
    for lab in [only] if only else seat.labs():
        if points := remaining.get(lab.id, []):
            # With its id given, all are inserted at once.
            facts = {"points": points, "status": "open", "due": seat.today + USUAL_TERM}
            action = CorrectiveAction(id=new_id(), comparison_id=seat.comparison.id, member=lab, **facts)
            seat.session.add(action)
            seat.record("correction-opened", correction=action.id, lab=lab.name, points=points, due=action.due)


def _report(seat: Seat, action: CorrectiveAction, report: CorrectiveActionReport) -> CorrectiveActionView:
    if action.status in ("accepted", "cancelled"):
        raise Conflict(_("This corrective action is closed."))
    require_newest(_("The corrective action"), report.version, action.version)
    facts = report.model_dump(exclude={"version", "due"}) | {
        "attachments": attachments.cite(seat, action.member, report.attachments),
        "complete_by": report.due or action.complete_by,
        "entered_by_pilot": action.member_id != seat.member.id,
    }
    for name, value in facts.items():
        setattr(action, name, value)
    action.status = "submitted"
    action.version += 1
    seat.record("correction-submitted", correction=action.id, lab=action.lab, **facts)
    notifications.notify_role(seat, "correction", "reviewer" if seat.comparison.has_reviewer else "pilot")
    return _view(naming.as_caller_reads(seat), action)


def _view(readable: Callable[[str], str], action: CorrectiveAction) -> CorrectiveActionView:
    words = ("decision", "cause", "measures", "evidence") if action.entered_by_pilot else ("decision",)
    masked = {name: readable(getattr(action, name)) for name in words}
    return CorrectiveActionView.model_validate(action).model_copy(update=masked)


def submit_corrective_action(seat: Seat, action_id: str, report: CorrectiveActionReport) -> CorrectiveActionView:
    seat.require("correct")
    return _report(seat, seat.row(CorrectiveAction, action_id, everyones=False), report)


def enter_corrective_action(
    seat: Seat, member_id: str, action_id: str, report: CorrectiveActionReport, scans: Sequence[tuple[str, bytes]] = ()
) -> CorrectiveActionView:
    """The pilot enters a report that came on paper. Its `scans`, by name, become the lab's attachments."""
    seat.require("enter-follow-up")
    action = seat.row(CorrectiveAction, action_id, everyones=True)
    if action.member_id != member_id:
        raise NotFound(ABSENT)
    if action.cause and not action.entered_by_pilot:
        raise Conflict(_("“{name}” has submitted for itself, and only it can revise that.", name=action.lab))
    # Citing would open a file that is still private to the lab.
    if not set(report.attachments) <= {each["id"] for each in action.attachments}:
        raise InputError(_("only a laboratory itself can cite its attachments"), "attachments")
    added = [attachments.store_attachment(seat, action.member, name, content).id for name, content in scans]
    return _report(seat, action, report.model_copy(update={"attachments": [*report.attachments, *added]}))


def decide_corrective_action(
    seat: Seat, action_id: str, decision: Decision, version: int | None = None
) -> CorrectiveActionView:
    seat.require("decide-correction")
    action = seat.row(CorrectiveAction, action_id, everyones=True)
    if action.status != "submitted":
        raise Conflict(_("This corrective action is not awaiting a decision."))
    seat.require_uninvolved(action.member)
    require_newest(_("The corrective action"), version, action.version)
    action.version += 1
    action.status, action.decision, action.decided_at = decision.outcome, decision.reasons, now()
    seat.record("correction-decided", correction=action.id, **decision.model_dump())
    notifications.notify(seat, "correction-decision", [action.member])
    return CorrectiveActionView.model_validate(action)


def list_corrective_actions(seat: Seat, paging: Paging = FIRST_PAGE) -> Page[CorrectiveActionView]:
    query = seat.rows(CorrectiveAction, everyones=seat.sees_results)
    return page_of(seat.session, query, paging, partial(_view, naming.as_caller_reads(seat)))
