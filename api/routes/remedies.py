"""The ways back when a round goes wrong."""

from api.routes.bodies import WithReason
from api.routes.calls import Paged, Visit
from api.routes.description import COMPARISON, about, router_for
from comparison.language import translator
from comparison.workflow.definition.comparisons import ComparisonView
from comparison.workflow.definition.protocols import ProtocolView
from comparison.workflow.reporting import announcements, remedies
from comparison.workflow.views import Page

_ = translator("api")
router = router_for(_("Remedies"), COMPARISON)


@router.get("/announcements", **about(_("List the remedies that concern you, with their reasons"), "view"))
def list_announcements(visit: Visit, paging: Paged) -> Page[announcements.Announcement]:
    with visit.reading() as seat:
        return announcements.list_announcements(seat, paging)


@router.post("/reopen", **about(_("Reopen for results"), "reopen"))
def reopen_comparison(visit: Visit, why: WithReason) -> ComparisonView:
    """Never once a draft has been out."""
    with visit.writing() as seat:
        return remedies.reopen(seat, why.reason)


@router.post("/withdraw-draft", **about(_("Withdraw the draft report"), "withdraw-draft"))
def withdraw_draft(visit: Visit, why: WithReason) -> ComparisonView:
    """The pilot can then correct its own typing, checks and protocol. A lab's own result stays."""
    with visit.writing() as seat:
        return remedies.withdraw_draft(seat, why.reason)


@router.post("/cancel", **about(_("Cancel the comparison"), "cancel"))
def cancel_comparison(visit: Visit, why: WithReason) -> ComparisonView:
    with visit.writing() as seat:
        return remedies.cancel(seat, why.reason)


@router.delete("", **about(_("Delete a comparison that is empty or illustrative"), "delete", status=204))
def delete_comparison(visit: Visit) -> None:
    with visit.writing() as seat:
        remedies.delete_comparison(seat)


@router.post("/members/{member_id}/set-aside", **about(_("Set a laboratory's results aside"), "set-aside", status=204))
def set_results_aside(visit: Visit, member_id: str, why: WithReason) -> None:
    """Unlike an excluded result, they are not scored."""
    with visit.writing() as seat:
        remedies.set_aside(seat, member_id, why.reason)


@router.post("/members/{member_id}/restore", **about(_("Restore results that were set aside"), "set-aside", status=204))
def restore_results(visit: Visit, member_id: str, why: WithReason) -> None:
    with visit.writing() as seat:
        remedies.restore(seat, member_id, why.reason)


@router.post("/replace-artifact", **about(_("Replace the artifact"), "replace-artifact"))
def replace_artifact(visit: Visit, replacement: remedies.Replacement) -> ProtocolView:
    """Later results and checks name their artifact. One lab's results on both link the two."""
    with visit.writing() as seat:
        return remedies.replace_artifact(seat, replacement)
