"""Appeals against a final report. They are shown on the report's page."""

from fastapi import APIRouter, Response

from api.pages.shell import Posted, Visit
from api.pages.shell.navigation import COMPARISON
from api.routes.bodies import Text
from comparison.language import translator
from comparison.workflow.follow_up import appeals

_ = translator("pages")
router = APIRouter(prefix=COMPARISON + "/appeals")


@router.post("")
def lodge_appeal(visit: Visit, form: Posted) -> Response:
    with visit.writing("appeal") as seat:
        appeals.lodge_appeal(seat, form.read(Text).text)
    return visit.done(_("Your appeal is recorded."))


@router.post("/{appeal_id}/answer")
def answer_appeal(visit: Visit, form: Posted, appeal_id: str) -> Response:
    with visit.writing("answer-appeal") as seat:
        appeals.answer_appeal(seat, appeal_id, form.read(Text).text)
    return visit.done(_("Your answer is sent."))
