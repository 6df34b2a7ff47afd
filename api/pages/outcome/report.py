"""The report: its text, its editions, their review, and the evidence behind them."""

from functools import partial

from fastapi import APIRouter, Response

from api.downloads import notices, papers, responses
from api.pages.shell import Paged, Posted, Visit, event_titles, every
from api.pages.shell.navigation import COMPARISON
from api.routes.bodies import WithReason
from comparison.errors import Conflict, InputError
from comparison.language import Language, Message, translator
from comparison.quantities.validation import validate
from comparison.workflow.evaluating import evaluations
from comparison.workflow.follow_up import appeals
from comparison.workflow.oversight import events
from comparison.workflow.reporting import editions, reviews
from comparison.workflow.results.changes import Decision
from comparison.workflow.seats import Seat

_ = translator("pages")
router = APIRouter(prefix=COMPARISON)


@router.get("/report")
def report_page(visit: Visit) -> Response:
    with visit.reading("read-outcome") as seat:
        to_issue = seat.comparison.evaluation_id if seat.may("evaluate") else None
        draft_id = seat.comparison.draft_amendment_id
        record = evaluations.read_evaluation(seat, to_issue) if to_issue else None
        return visit.page(
            seat,
            "report.html",
            tab="report",
            record=record,
            pulled=record and evaluations.wronged(record),
            editions=every(partial(editions.list_editions, seat)),
            proposed=editions.find_edition(seat, draft_id) if draft_id else None,
            needs_draft=editions.changes_a_verdict_unseen(seat),
            appeals=every(partial(appeals.list_appeals, seat)),
            narrative=editions.read_narrative(seat) if seat.may("evaluate") else None,
            reviews=every(partial(reviews.list_reviews, seat)) if seat.may("follow") else [],
            evaluations=every(partial(evaluations.list_evaluations, seat)) if seat.may("read-evidence") else [],
        )


@router.get("/report/document")
def download_report(
    visit: Visit,
    format: responses.Format,
    language: Language,
    edition: str | None = None,
    preview: bool = False,
    for_participants: bool = False,
) -> Response:
    return papers.report(visit, format, language, edition, preview=preview, for_participants=for_participants)


@router.get("/report/notice")
def download_notice(visit: Visit, format: responses.Format, language: Language, edition: str | None = None) -> Response:
    return notices.notice(visit, None, format, language, edition)


def _keep_text(seat: Seat, form: Posted) -> None:
    """Save the form's text. Issuing does this first, so that what is on the screen is what goes out."""
    saved = editions.read_narrative(seat)
    typed = {name: form.prose(name) for name in dict(saved) if name in form.fields}
    if (narrative := validate(editions.Narrative, dict(saved) | typed)) != saved:
        editions.write_narrative(seat, narrative, form.version())


def _as_read(form: Posted) -> editions.AsRead:
    """The evaluation that the page showed. Its text is on the screen, and is checked as it is saved."""
    return editions.AsRead(evaluation=form.version("_evaluation"))


def _reason(form: Posted) -> str:
    return validate(WithReason, {"reason": form.text("reason")}).reason


def _reason_for_draft(seat: Seat, form: Posted) -> str:
    """The reason to issue a draft with.

    A draft that fails labs by a pulled reference value goes out only with a written reason.
    """
    if not evaluations.wronged(evaluations.current_evaluation(seat).record):
        return ""
    if not form.text("reason").strip():
        raise InputError(_("Say why you keep this reference value, or evaluate by the automatic procedure."), "reason")
    return _reason(form)


def _issued(visit: Visit, notice: Message) -> Response:
    papers.prepare_report(visit)
    return visit.done(notice)


@router.post("/report/narrative")
def write_narrative(visit: Visit, form: Posted) -> Response:
    with visit.writing("evaluate") as seat:
        _keep_text(seat, form)
    return visit.done(_("Saved."))


@router.post("/report/draft")
def issue_draft(visit: Visit, form: Posted) -> Response:
    with visit.writing("draft") as seat:
        _keep_text(seat, form)
        editions.issue_draft(seat, _reason_for_draft(seat, form), _as_read(form))
    return _issued(visit, _("The draft is issued."))


@router.post("/report/redraft")
def reissue_draft(visit: Visit, form: Posted) -> Response:
    with visit.writing("redraft") as seat:
        _keep_text(seat, form)
        editions.reissue_draft(seat, _reason_for_draft(seat, form), _as_read(form))
    return _issued(visit, _("The draft is issued."))


@router.post("/report/publish")
def publish(visit: Visit, form: Posted) -> Response:
    with visit.writing("publish") as seat:
        _keep_text(seat, form)
        editions.publish(seat, _as_read(form))
    return _issued(visit, _("The final report is published."))


@router.post("/report/amend")
def amend(visit: Visit, form: Posted) -> Response:
    with visit.writing("amend") as seat:
        _keep_text(seat, form)
        if editions.changes_a_verdict_unseen(seat):
            raise Conflict(
                _("This amendment changes a verdict. Issue its draft first, so that the laboratories can comment.")
            )
        editions.amend(seat, _reason(form), _as_read(form))
    return _issued(visit, _("The final report is published."))


@router.post("/report/draft-amendment")
def draft_amendment(visit: Visit, form: Posted) -> Response:
    with visit.writing("draft-amendment") as seat:
        _keep_text(seat, form)
        editions.draft_amendment(seat, _reason(form), _as_read(form))
    return _issued(visit, _("The draft is issued."))


@router.post("/report/withdraw-amendment")
def withdraw_amendment(visit: Visit, form: Posted) -> Response:
    with visit.writing("withdraw-amendment") as seat:
        editions.withdraw_amendment(seat, _reason(form))
    return visit.done(_("The draft report is withdrawn."))


@router.post("/reviews")
def record_review(visit: Visit, form: Posted, edition: str | None = None) -> Response:
    with visit.writing("review") as seat:
        reviews.record_review(seat, form.read(Decision), edition)
    return visit.done(_("Your decision is recorded."))


@router.get("/trail")
def trail_page(visit: Visit, paging: Paged) -> Response:
    with visit.reading("follow") as seat:
        found = events.list_events(seat, paging)
        return visit.page(seat, "trail.html", tab="trail", events=found, describe=event_titles.describe)


@router.get("/evidence")
def download_evidence(visit: Visit) -> Response:
    return papers.evidence(visit)
