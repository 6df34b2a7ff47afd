"""Sending the form: as a draft, for a last look, as a revision, or as a request to change one."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from fastapi import APIRouter, Response

from api.pages.entry import drafting, lab_work
from api.pages.entry.forms.trial import read_form, try_form
from api.pages.entry.showing import SHOWING
from api.pages.shell import Form, Posted, Visit
from comparison.errors import Conflict, Refusal
from comparison.language import translator
from comparison.quantities.validation import validate
from comparison.workflow.definition import protocols
from comparison.workflow.follow_up.retests import actions
from comparison.workflow.follow_up.retests.entry import RetestSeat
from comparison.workflow.results import changes, drafts, revisions, submissions
from comparison.workflow.results.revisions import Lodgement
from comparison.workflow.results.submissions import CheckedResult
from comparison.workflow.seats import Seat

_ = translator("pages")
router = APIRouter(prefix="/entry")


def _checked(seat: Seat, form: Form, *, by_pilot: bool = False) -> tuple[Lodgement, list[CheckedResult]]:
    """The form as a submission with its checked results, or a refusal that names each faulty field."""
    layout, typed = drafting.read_posted(seat, form)
    trial = try_form(layout, typed, lab_work.attempt(seat, by_pilot=by_pilot))
    if trial.lodgement is None:
        raise typed.refusal()
    return trial.lodgement, trial.results


@contextmanager
def _lodging(seat: Seat, form: Form, *, by_pilot: bool = False) -> Iterator[Lodgement]:
    """The form as a submission, for an action that computes the budgets itself.

    The action holds the lock, so the form is tried only after a refusal, to put each fault beside its field.
    """
    lodgement = read_form(*drafting.read_posted(seat, form))
    if lodgement is None:
        lodgement, _results = _checked(seat, form, by_pilot=by_pilot)
    try:
        yield lodgement
    except Refusal:
        _checked(seat, form, by_pilot=by_pilot)
        raise


def _review(visit: Visit, seat: Seat, form: Form, purpose: str, lab: str) -> Response:
    lodgement, results = _checked(seat, form, by_pilot=purpose == "enter")
    if isinstance(seat, RetestSeat):
        actions.require_complete(seat, seat.retest, lodgement)
        lab = seat.retest.lab
    files = [each.name for each in lab_work.own_attachments(seat) if each.id in lodgement.attachments]
    return visit.part(
        seat,
        "entry/review.html",
        protocol=protocols.visible_protocol(seat),
        content=revisions.typed_content(lodgement),
        results=results,
        files=files,
        purpose=purpose,
        lab=lab,
        reason=form.text("reason"),
        key=drafting.new_key(),
        **SHOWING,
    )


def received(visit: Visit, submission_id: str) -> Response:
    return visit.done(_("The results have been received. Keep the receipt."), to=f"submissions/{submission_id}")


@router.post("")
def send(visit: Visit, form: Posted) -> Response:
    action = form.text("action")
    with visit.writing("prepare") if action in ("draft", "submit", "request") else visit.reading("prepare") as seat:
        match action:
            case "draft":
                return _saved(visit, seat, drafting.save_form(seat, form))
            case "submit":
                with _lodging(seat, form) as lodgement:
                    stored = lab_work.submit(seat, lodgement, drafting.key_of(form))
                drafting.end_draft_in(seat, form)
                return received(visit, stored)
            case "request":
                seat.require("request-change")
                with _lodging(seat, form) as lodgement:
                    # If the pilot returns the request, the lab need not type it all again. A colleague's draft stays.
                    with suppress(Conflict):
                        drafting.save_form(seat, form, revisions.typed_content(lodgement))
                    return _request(visit, seat, form, lodgement)
        return _review(visit, seat, form, lab_work.purpose(seat), seat.member.name)


def _saved(visit: Visit, seat: Seat, draft: drafts.DraftView) -> Response:
    response = visit.part(seat, "entry/saved.html", draft=draft)
    response.headers.update({"HX-Retarget": "#entry-saved", "X-Saved": "1"})
    return response


@router.post("/draft/removal")
def discard_draft(visit: Visit, form: Posted) -> Response:
    with visit.writing("prepare") as seat:
        drafts.discard_draft(seat, form.version())
    return visit.done(_("The draft is discarded."), to="entry")


@router.post("/labs/{member_id}")
def enter(visit: Visit, member_id: str, form: Posted) -> Response:
    """The pilot enters a lab's results. After the closing it is a change with a reason, which the report shows."""
    confirmed = form.text("action") == "submit"
    with visit.writing("decide-change") if confirmed else visit.reading("decide-change") as seat:
        seat.require_sight()
        lab = seat.find_lab(member_id)
        if not confirmed:
            return _review(visit, seat, form, "enter", lab.name)
        with _lodging(seat, form, by_pilot=True) as lodgement:
            if seat.may("enter-results"):
                return received(visit, submissions.enter_results(seat, lab.id, lodgement, drafting.key_of(form)).id)
            changes.change_entered_results(seat, lab.id, _new_request(form, lodgement))
    return visit.done(_("Saved."), to="submissions")


@router.post("/withdrawal")
def withdraw(visit: Visit, form: Posted) -> Response:
    with visit.writing("request-change") as seat:
        return _request(visit, seat, form, None)


def _new_request(form: Form, lodgement: Lodgement | None) -> changes.NewRequest:
    kind = "change" if lodgement else "withdrawal"
    return validate(changes.NewRequest, {"kind": kind, "reason": form.prose("reason"), "submission": lodgement})


def _request(visit: Visit, seat: Seat, form: Form, lodgement: Lodgement | None) -> Response:
    """Send a request for a change, unless the same one is pending already."""
    new = _new_request(form, lodgement)
    earlier, content = lab_work.pending_request(seat), lodgement and revisions.typed_content(lodgement)
    if earlier is None or (earlier.reason, earlier.content) != (new.reason, content):
        changes.request_change(seat, new)
    return visit.done(_("Your request has gone to the pilot."), to="submissions")
