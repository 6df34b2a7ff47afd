"""Appeals against a final report."""

from api.routes.bodies import Text
from api.routes.calls import Paged, Visit
from api.routes.description import COMPARISON, about, router_for
from comparison.language import translator
from comparison.workflow.follow_up import appeals
from comparison.workflow.views import Page

_ = translator("api")
router = router_for(_("Appeals"), COMPARISON)


@router.post("/appeals", **about(_("Appeal against the final report"), "appeal", status=201))
def lodge_appeal(visit: Visit, appeal: Text) -> appeals.AppealView:
    with visit.writing() as seat:
        return appeals.lodge_appeal(seat, appeal.text)


@router.get("/appeals", **about(_("List appeals"), "view"))
def list_appeals(visit: Visit, paging: Paged) -> Page[appeals.AppealView]:
    """A participant sees its own alone."""
    with visit.reading() as seat:
        return appeals.list_appeals(seat, paging)


@router.post("/appeals/{appeal_id}/answer", **about(_("Answer an appeal"), "answer-appeal"))
def answer_appeal(visit: Visit, appeal_id: str, answer: Text) -> appeals.AppealView:
    """Where no reviewer is named, the pilot answers."""
    with visit.writing() as seat:
        return appeals.answer_appeal(seat, appeal_id, answer.text)
