"""Corrective actions: a laboratory reports one, and a reviewer decides on it, or else the pilot."""

from fastapi import APIRouter, Response

from api.pages.shell import Paged, Posted, Visit
from api.pages.shell.navigation import COMPARISON
from comparison.language import translator
from comparison.workflow.follow_up import corrective_actions
from comparison.workflow.results import attachments
from comparison.workflow.results.changes import Decision

_ = translator("pages")
router = APIRouter(prefix=COMPARISON + "/corrections")


@router.get("")
def corrective_actions_page(visit: Visit, paging: Paged) -> Response:
    with visit.reading() as seat:
        actions = corrective_actions.list_corrective_actions(seat, paging)
        return visit.page(seat, "corrective_actions.html", tab="corrections", actions=actions)


@router.post("/{action_id}")
def submit_corrective_action(visit: Visit, form: Posted, action_id: str) -> Response:
    with visit.writing("correct") as seat:
        added = [attachments.attach(seat, name, content).id for name, content in form.files("file")]
        cited = form.texts("attachments[]") + added
        report = form.read(corrective_actions.CorrectiveActionReport, attachments=cited, version=form.version())
        corrective_actions.submit_corrective_action(seat, action_id, report)
    return visit.done(_("Your corrective action awaits a decision."))


@router.post("/{action_id}/labs/{member_id}")
def enter_corrective_action(visit: Visit, form: Posted, action_id: str, member_id: str) -> Response:
    with visit.writing("enter-follow-up") as seat:
        cited = form.texts("attachments[]")
        report = form.read(corrective_actions.CorrectiveActionReport, attachments=cited, version=form.version())
        corrective_actions.enter_corrective_action(seat, member_id, action_id, report, form.files("file"))
    return visit.done(_("Saved."))


@router.post("/{action_id}/decision")
def decide_corrective_action(visit: Visit, form: Posted, action_id: str, version: int | None = None) -> Response:
    with visit.writing("decide-correction") as seat:
        corrective_actions.decide_corrective_action(seat, action_id, form.read(Decision), version)
    return visit.done(_("Your decision is recorded."))
