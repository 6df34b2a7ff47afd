"""Reviews, appeals, corrective actions, the trail and evidence."""

from fastapi import Response

from api.downloads import papers
from api.routes.bodies import Text
from api.routes.calls import Paged, Visit
from api.routes.description import COMPARISON, about, router_for
from comparison.language import translator
from comparison.workflow.follow_up import appeals, corrective_actions, standings
from comparison.workflow.oversight import events
from comparison.workflow.reporting import reviews
from comparison.workflow.results.changes import Decision
from comparison.workflow.views import Page

_ = translator("api")
router = router_for(_("Review and evidence"))


@router.post(COMPARISON + "/reviews", **about(_("Record a review of the newest report"), "review", status=201))
def record_review(visit: Visit, decision: Decision, edition: str | None = None) -> reviews.ReviewView:
    """With the `edition` that you read, it is refused if a newer one has been issued since."""
    with visit.writing() as seat:
        return reviews.record_review(seat, decision, edition)


@router.get(COMPARISON + "/reviews", **about(_("List the reviews"), "follow"))
def list_reviews(visit: Visit, paging: Paged) -> Page[reviews.ReviewView]:
    with visit.reading() as seat:
        return reviews.list_reviews(seat, paging)


@router.get(COMPARISON + "/standings", **about(_("List the laboratories' standings"), "view"))
def list_standings(visit: Visit, paging: Paged) -> Page[standings.StandingView]:
    """From the draft report on or, in an audit, from a lab's notice. A participant sees its own alone."""
    with visit.reading() as seat:
        return standings.list_standings(seat, paging)


@router.get(COMPARISON + "/corrective-actions", **about(_("List corrective actions"), "view"))
def list_corrective_actions(visit: Visit, paging: Paged) -> Page[corrective_actions.CorrectiveActionView]:
    """A participant sees its own alone."""
    with visit.reading() as seat:
        return corrective_actions.list_corrective_actions(seat, paging)


@router.put(COMPARISON + "/corrective-actions/{action_id}", **about(_("Report a corrective action"), "correct"))
def submit_corrective_action(
    visit: Visit, action_id: str, report: corrective_actions.CorrectiveActionReport
) -> corrective_actions.CorrectiveActionView:
    with visit.writing() as seat:
        return corrective_actions.submit_corrective_action(seat, action_id, report)


@router.put(
    COMPARISON + "/members/{member_id}/corrective-actions/{action_id}",
    **about(_("Enter a corrective action that came on paper"), "enter-follow-up"),
)
def enter_corrective_action(
    visit: Visit, member_id: str, action_id: str, report: corrective_actions.CorrectiveActionReport
) -> corrective_actions.CorrectiveActionView:
    with visit.writing() as seat:
        return corrective_actions.enter_corrective_action(seat, member_id, action_id, report)


@router.post(
    COMPARISON + "/corrective-actions/{action_id}/decision",
    **about(_("Accept or return a corrective action"), "decide-correction"),
)
def decide_corrective_action(
    visit: Visit, action_id: str, decision: Decision, version: int | None = None
) -> corrective_actions.CorrectiveActionView:
    """With the `version` that you read, it is refused if the action has changed since."""
    with visit.writing() as seat:
        return corrective_actions.decide_corrective_action(seat, action_id, decision, version)


@router.get(COMPARISON + "/audit", **about(_("Read the audit trail"), "follow"))
def read_audit_trail(visit: Visit, paging: Paged) -> Page[events.EventView]:
    with visit.reading() as seat:
        return events.list_events(seat, paging)


@router.get(
    COMPARISON + "/evidence", **about(_("Download the evidence bundle"), "read-evidence", files=("application/zip",))
)
def download_evidence(visit: Visit) -> Response:
    """`bidui verify` checks it with no server. It holds every lab's name and results."""
    return papers.evidence(visit)


@router.post(COMPARISON + "/appeals", **about(_("Appeal against the final report"), "appeal", status=201))
def lodge_appeal(visit: Visit, appeal: Text) -> appeals.AppealView:
    with visit.writing() as seat:
        return appeals.lodge_appeal(seat, appeal.text)


@router.get(COMPARISON + "/appeals", **about(_("List appeals"), "view"))
def list_appeals(visit: Visit, paging: Paged) -> Page[appeals.AppealView]:
    """A participant sees its own alone."""
    with visit.reading() as seat:
        return appeals.list_appeals(seat, paging)


@router.post(COMPARISON + "/appeals/{appeal_id}/answer", **about(_("Answer an appeal"), "answer-appeal"))
def answer_appeal(visit: Visit, appeal_id: str, answer: Text) -> appeals.AppealView:
    """Where no reviewer is named, the pilot answers."""
    with visit.writing() as seat:
        return appeals.answer_appeal(seat, appeal_id, answer.text)
