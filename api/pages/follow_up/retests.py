"""Retests: their list, and opening and cancelling one."""

from fastapi import APIRouter, Response

from api.downloads import papers, responses
from api.pages.shell import Paged, Posted, Visit
from api.pages.shell.navigation import COMPARISON
from api.routes.bodies import WithReason
from comparison.errors import within
from comparison.language import Language, translator
from comparison.quantities.validation import validate
from comparison.workflow.follow_up.retests import actions, reading, scoring

_ = translator("pages")
router = APIRouter(prefix=COMPARISON + "/retests")


@router.get("")
def retests_page(visit: Visit, paging: Paged) -> Response:
    with visit.reading() as seat:
        protocol = seat.protocol
        scored = [lab for lab in seat.labs() if lab.notice_count or not seat.is_audit]
        return visit.page(
            seat,
            "retests/list.html",
            tab="corrections",
            retests=reading.list_retests(seat, paging),
            labs={lab.id: lab.name for lab in scored} if seat.may("open-retest") else {},
            points=[point for point in protocol.points if point.name not in protocol.abandoned_points],
            upward=protocol.round_upward,
        )


@router.post("")
def open_retest(visit: Visit, form: Posted) -> Response:
    with visit.writing("open-retest") as seat:
        data = form.data()
        # Every row names its point, so one with nothing else was left empty.
        rows = {index: row for index, row in enumerate(data.get("references", ())) if set(row) - {"point"}}
        for index, row in rows.items():
            with within("references", index):
                validate(scoring.GivenReference, row)
        actions.open_retest(seat, form.text("_lab"), form.read(scoring.NewRetest, references=list(rows.values())))
    return visit.done(_("The retest is open."), "retests")


@router.post("/{retest_id}/cancel")
def cancel_retest(visit: Visit, form: Posted, retest_id: str) -> Response:
    with visit.writing("open-retest") as seat:
        actions.cancel_retest(seat, retest_id, form.read(WithReason).reason)
    return visit.done(_("The retest is cancelled."))


@router.get("/supplement")
def download_supplement(visit: Visit, format: responses.Format, language: Language) -> Response:
    return papers.supplement(visit, format, language)
