"""What the laboratories have sent: revisions, rechecks, requests for changes, and budgets side by side."""

from functools import partial
from typing import Annotated

from fastapi import APIRouter, Query, Response

from api.downloads import papers
from api.pages.shell import Paged, Posted, Visit, every
from api.pages.shell.navigation import COMPARISON
from comparison.errors import NotFound
from comparison.language import translator
from comparison.workflow.actors import ABSENT
from comparison.workflow.definition import protocols
from comparison.workflow.results import budgets, changes, completeness, rechecks, submissions

_ = translator("pages")
router = APIRouter(prefix=COMPARISON)


@router.get("/submissions")
def submissions_page(visit: Visit, paging: Paged) -> Response:
    with visit.reading() as seat:
        return visit.page(
            seat,
            "submissions.html",
            tab="submissions",
            submissions=submissions.list_submissions(seat, paging, budgets=False),
            left_out=completeness.points_left_out(seat),
            lacking=completeness.visible_lacks(seat),
            rechecks=every(partial(rechecks.list_rechecks, seat)),
            requests=every(partial(changes.list_requests, seat)),
        )


@router.post("/rechecks/{recheck_id}/confirmation")
def confirm_figures(visit: Visit, recheck_id: str) -> Response:
    with visit.writing() as seat:
        rechecks.confirm_figures(seat, recheck_id)
    return visit.done(_("You have confirmed your figures."))


@router.post("/change-requests/{request_id}/decision")
def decide_change(visit: Visit, form: Posted, request_id: str) -> Response:
    with visit.writing("decide-change") as seat:
        changes.decide_change(seat, request_id, form.read(changes.Decision))
    return visit.done(_("Your decision is recorded."))


@router.get("/attachments/{attachment_id}")
def download_attachment(visit: Visit, attachment_id: str) -> Response:
    return papers.attachment(visit, attachment_id)


@router.get("/budgets")
def budgets_page(visit: Visit, paging: Paged, point: Annotated[int, Query(ge=0)] = 0) -> Response:
    with visit.reading("compare-budgets") as seat:
        protocol = protocols.visible_protocol(seat)
        if point >= len(protocol.points):
            raise NotFound(ABSENT)
        table = None if seat.blind else budgets.compare_budgets(seat, protocol.points[point].name, paging)
        return visit.page(seat, "budgets.html", tab="budgets", table=table, protocol=protocol, chosen=point)
