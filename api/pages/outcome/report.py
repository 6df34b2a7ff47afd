"""The report: its text, its editions, their review, and the evidence behind them."""

from collections.abc import Callable
from functools import partial

from fastapi import APIRouter, Response

from api.downloads import notices, papers, responses
from api.pages.shell import Paged, Posted, Visit, event_titles, every
from api.pages.shell.navigation import COMPARISON
from api.routes.bodies import Text, WithOptionalReason, WithReason
from api.routes.reporting import Amendment
from comparison.language import Language, Message, translator
from comparison.quantities.validation import validate
from comparison.workflow.access import Step
from comparison.workflow.evaluating import evaluations
from comparison.workflow.follow_up import appeals
from comparison.workflow.oversight import events
from comparison.workflow.reporting import editions, narrative, readiness, reminders, reviews
from comparison.workflow.results.changes import Decision
from comparison.workflow.seats import Seat

_ = translator("pages")
router = APIRouter(prefix=COMPARISON)


@router.get("/report")
def report_page(visit: Visit) -> Response:
    with visit.reading("read-outcome") as seat:
        draft_id = seat.comparison.draft_amendment_id
        text = narrative.read_narrative(seat) if seat.may("evaluate") else None
        proposal = narrative.read_proposal(seat) if text and seat.comparison.evaluation_id else None
        return visit.page(
            seat,
            "report.html",
            tab="report",
            evaluation=evaluations.current_evaluation(seat).number if seat.comparison.evaluation_id else 0,
            readiness=readiness.read_readiness(seat).items if seat.may("evaluate") else [],
            standing_id=seat.comparison.edition_id,
            editions=every(partial(editions.list_editions, seat)),
            proposed=editions.find_edition(seat, draft_id) if draft_id else None,
            appeals=every(partial(appeals.list_appeals, seat)),
            narrative=text,
            proposal=proposal,
            conclusions=text and _to_edit(text, proposal),
            reviews=every(partial(reviews.list_reviews, seat)) if seat.may("follow") else [],
            evaluations=every(partial(evaluations.list_evaluations, seat)) if seat.may("read-evidence") else [],
        )


def _to_edit(text: narrative.Narrative, proposal: narrative.Proposal | None) -> str:
    """The conclusions as the report would print them."""
    if proposal is None or proposal.replaced:
        return text.conclusions
    return f"{proposal.conclusions}\n{text.conclusions}".strip()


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
    saved = narrative.read_narrative(seat)
    typed = {name: form.prose(name) for name in dict(saved) if name in form.fields}
    # Conclusions that the pilot has not touched go on following the evaluation, which may be newer than the page.
    if "_conclusions" in form.fields and form.prose("conclusions").strip() == form.prose("_conclusions").strip():
        typed.pop("conclusions", None)
    text, confirmed = validate(narrative.Narrative, dict(saved) | typed), form.text("_confirmed") == "true"
    if text != saved or confirmed:
        checked = form.text("_standings") if confirmed or text.conclusions != saved.conclusions else ""
        narrative.write_narrative(seat, text, form.version_of(saved), checked)


def _as_read(form: Posted) -> editions.AsRead:
    """The evaluation that the page showed. Its text is on the screen, and is checked as it is saved."""
    return editions.AsRead(evaluation=form.version("_evaluation"))


def _reason(form: Posted) -> str:
    return validate(WithReason, {"reason": form.text("reason")}).reason


def _justified(form: Posted) -> tuple[str, editions.AsRead]:
    return validate(WithOptionalReason, {"reason": form.text("reason")}).reason, _as_read(form)


def _amendment(form: Posted) -> tuple[str, editions.AsRead, str]:
    typed = validate(Amendment, {name: form.text(name) for name in ("reason", "justification")})
    return typed.reason, _as_read(form), typed.justification


def _issue(visit: Visit, form: Posted, step: Step, action: Callable[[Seat], object], flash: Message) -> Response:
    """Save the text and issue it. The check on the page has not seen new text, so a clue in that comes first."""
    with visit.writing(step) as seat:
        pointed_out = list(reminders.clues(seat))
        _keep_text(seat, form)
        if (clues := list(reminders.clues(seat))) and clues != pointed_out:
            return visit.done(_("Your text is saved, but nothing is issued yet: it may point to a laboratory."))
        action(seat)
    papers.prepare_report(visit)
    return visit.done(flash)


@router.post("/report/narrative")
def write_narrative(visit: Visit, form: Posted) -> Response:
    with visit.writing("evaluate") as seat:
        _keep_text(seat, form)
    return visit.done(_("Saved."))


_DRAFTED, _PUBLISHED = _("The draft is issued."), _("The final report is published.")


@router.post("/report/draft")
def issue_draft(visit: Visit, form: Posted) -> Response:
    return _issue(visit, form, "draft", lambda seat: editions.issue_draft(seat, *_justified(form)), _DRAFTED)


@router.post("/report/redraft")
def reissue_draft(visit: Visit, form: Posted) -> Response:
    return _issue(visit, form, "redraft", lambda seat: editions.reissue_draft(seat, *_justified(form)), _DRAFTED)


@router.post("/report/publish")
def publish(visit: Visit, form: Posted) -> Response:
    return _issue(visit, form, "publish", lambda seat: editions.publish(seat, *_justified(form)), _PUBLISHED)


@router.post("/report/amend")
def amend(visit: Visit, form: Posted) -> Response:
    return _issue(visit, form, "amend", lambda seat: editions.amend(seat, *_amendment(form)), _PUBLISHED)


@router.post("/report/draft-amendment")
def draft_amendment(visit: Visit, form: Posted) -> Response:
    return _issue(
        visit, form, "draft-amendment", lambda seat: editions.draft_amendment(seat, *_amendment(form)), _DRAFTED
    )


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


@router.post("/appeals")
def lodge_appeal(visit: Visit, form: Posted) -> Response:
    with visit.writing("appeal") as seat:
        appeals.lodge_appeal(seat, form.read(Text).text)
    return visit.done(_("Your appeal is recorded."))


@router.post("/appeals/{appeal_id}/answer")
def answer_appeal(visit: Visit, form: Posted, appeal_id: str) -> Response:
    with visit.writing("answer-appeal") as seat:
        appeals.answer_appeal(seat, appeal_id, form.read(Text).text)
    return visit.done(_("Your answer is sent."))
