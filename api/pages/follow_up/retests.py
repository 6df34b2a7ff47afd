"""Retests: the pilot opens one, and the lab fills in the usual form of entry."""

from contextlib import suppress
from functools import partial

from fastapi import APIRouter, Response

from api.downloads import papers, responses
from api.pages.entry import lab_work, posted
from api.pages.entry.editing import Start, live_answer
from api.pages.entry.forms import components
from api.pages.entry.forms.layout import as_posted, forms_for, laid_out
from api.pages.entry.forms.reopening import reopened
from api.pages.entry.forms.trial import try_form
from api.pages.entry.showing import SHOWING
from api.pages.shell import Paged, Posted, Visit
from api.pages.shell.navigation import COMPARISON
from api.routes.bodies import WithReason
from comparison.errors import InputError, within
from comparison.language import Language, translator
from comparison.protocol.records.cells import Fields
from comparison.quantities.validation import validate
from comparison.store.tables import Retest
from comparison.workflow.follow_up.retests import actions, reading, scoring
from comparison.workflow.results import revisions
from comparison.workflow.seats import Seat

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


def _first_fields(seat: Seat, retest: Retest, form_name: str) -> Fields:
    """The lab's first results at the retest's points, as a form's fields, so that it need not type its budget again."""
    revision = lab_work.last_revision(seat, seat.member.id)
    content = (revision.content if revision else None) or {}
    results = content.get("results")
    if not isinstance(results, list):
        return {}
    kept = {
        each["point"]: each | {"loop": None, "artifact": None} for each in results if each["point"] in retest.points
    }
    again = {"results": list(kept.values()), "standards": content.get("standards", "")}
    attempt = partial(actions.try_retest, seat, retest)
    with suppress(InputError):
        return reopened(actions.protocol_of(seat, retest), again, attempt, seat.actor.language, form_name)
    return {}


@router.get("/{retest_id}/entry")
def entry_page(visit: Visit, retest_id: str, form: str = "", start: str = "") -> Response:
    with visit.reading("retest") as seat:
        retest = actions.own_retest(seat, retest_id)
        actions.require_open(retest)
        protocol = actions.protocol_of(seat, retest)
        fields = {"form": form} | (_first_fields(seat, retest, form) if start == "first" else {})
        layout, typed = laid_out(protocol, fields, seat.actor.language)
        return visit.page(
            seat,
            "retests/form.html",
            tab="corrections",
            retest=reading.retest_view(seat, retest),
            protocol=protocol,
            forms=forms_for(protocol),
            layout=layout,
            typed=typed,
            rows=[(row, protocol.point(typed[f"{row}.point"])) for row in typed.rows("results")],
            record=layout.record,
            files=lab_work.own_attachments(seat),
            ticked=[],
            lab=None,
            purpose="submit",
            start=Start(revision=None),
            WAYS=components.WAYS,
            **SHOWING,
        )


@router.post("/{retest_id}/check")
def check(visit: Visit, form: Posted, retest_id: str) -> Response:
    """What the script writes beside the fields. It holds no score."""
    with visit.reading("retest") as seat:
        retest = actions.own_retest(seat, retest_id)
        attempt = partial(actions.try_retest, seat, retest)
        return live_answer(visit, seat, form, actions.protocol_of(seat, retest), attempt)


@router.post("/{retest_id}/entry")
def send(visit: Visit, form: Posted, retest_id: str) -> Response:
    """Show the results for a last look, or submit them."""
    confirmed = form.text("action") == "submit"
    with visit.writing("retest") if confirmed else visit.reading("retest") as seat:
        retest = seat.row(Retest, retest_id, everyones=False)
        protocol = actions.protocol_of(seat, retest)
        layout, typed = as_posted(protocol, posted.typed_fields(form))
        trial = try_form(layout, typed, partial(actions.try_retest, seat, retest))
        if trial.lodgement is None:
            raise typed.refusal()
        if not confirmed:
            scoring.require_points(retest.points, [result.point for result in trial.results])
            facts = {"protocol": protocol, "content": revisions.typed_content(trial.lodgement)}
            return visit.part(seat, "retests/review.html", results=trial.results, **facts, **SHOWING)
        actions.submit_retest(seat, retest, trial.lodgement)
    return visit.done(_("The retest has been received and scored."), "retests")
