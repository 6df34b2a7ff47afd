"""The ways back when a round goes wrong. Their forms are folded away on the overview."""

from fastapi import APIRouter, Response

from api.pages.shell import Posted, Visit
from api.pages.shell.navigation import COMPARISON
from api.routes.bodies import WithReason
from comparison.language import translator
from comparison.workflow.reporting import remedies

_ = translator("pages")
router = APIRouter(prefix=COMPARISON)


@router.post("/reopen")
def reopen(visit: Visit, form: Posted) -> Response:
    with visit.writing("reopen") as seat:
        remedies.reopen(seat, form.read(WithReason).reason)
    return visit.done(_("The comparison is reopened."), "")


@router.post("/withdraw-draft")
def withdraw_draft(visit: Visit, form: Posted) -> Response:
    with visit.writing("withdraw-draft") as seat:
        remedies.withdraw_draft(seat, form.read(WithReason).reason)
    return visit.done(_("The draft report is withdrawn."), "")


@router.post("/cancel")
def cancel(visit: Visit, form: Posted) -> Response:
    with visit.writing("cancel") as seat:
        remedies.cancel(seat, form.read(WithReason).reason)
    return visit.done(_("The comparison is cancelled."), "")


@router.post("/deletion")
def delete_comparison(visit: Visit) -> Response:
    with visit.writing("delete") as seat:
        remedies.delete_comparison(seat)
    return visit.browser.done(_("The comparison is deleted."), "/")


@router.post("/set-aside")
def set_aside(visit: Visit, form: Posted) -> Response:
    with visit.writing("set-aside") as seat:
        remedies.set_aside(seat, form.text("_lab"), form.read(WithReason).reason)
    return visit.done(_("Saved."), "evaluation")


@router.post("/restore")
def restore(visit: Visit, form: Posted) -> Response:
    with visit.writing("set-aside") as seat:
        remedies.restore(seat, form.text("_lab"), form.read(WithReason).reason)
    return visit.done(_("Saved."), "evaluation")


@router.post("/replace-artifact")
def replace_artifact(visit: Visit, form: Posted) -> Response:
    with visit.writing("replace-artifact") as seat:
        remedies.replace_artifact(seat, form.read(remedies.Replacement))
    return visit.done(_("Saved."), "protocol")
