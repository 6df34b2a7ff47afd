"""The form on the screen: opening it and its live figures."""

from dataclasses import dataclass, field, replace

from fastapi import APIRouter, Response
from fastapi.responses import JSONResponse

from api.pages.entry import attaching, drafting, lab_work
from api.pages.entry.forms import components
from api.pages.entry.forms.layout import forms_for, laid_out, left_out, rows_in_order
from api.pages.entry.forms.trial import CIRCUMSTANCES, Attempt, ticked_attachments, try_form
from api.pages.entry.showing import SHOWING, live_figures
from api.pages.shell import Paged, Posted, Visit
from api.pages.shell.findings import said_once
from comparison.language import translator
from comparison.protocol import Protocol
from comparison.protocol.records.cells import Fields
from comparison.workflow.artifact import standards
from comparison.workflow.definition import protocols
from comparison.workflow.follow_up.retests.entry import RetestSeat
from comparison.workflow.results import drafts, progress, submissions
from comparison.workflow.results.submissions import SubmissionView
from comparison.workflow.seats import Seat

_ = translator("pages")
router = APIRouter(prefix="/entry")


@dataclass
class Start:
    """What a form opens with, and what else it could have."""

    revision: SubmissionView | None
    draft: drafts.DraftView | None = None
    source: str = "blank"
    fields: Fields = field(default_factory=dict)
    renamed: dict[str, str] = field(default_factory=dict)

    def keep_circumstances(self, fields: Fields) -> None:
        """Take from work in another form what every form has."""
        self.fields = {key: fields[key] for key in CIRCUMSTANCES if key in fields} | self.fields


def _start(seat: Seat, lab_id: str, form_name: str, wanted: str) -> Start:
    """The draft, else the last revision, else nothing; but only one that is in the form asked for."""
    own = lab_id == seat.member.id
    revision = None if isinstance(seat, RetestSeat) else lab_work.last_revision(seat, lab_id)
    start = Start(revision, drafts.find_draft(seat) if own else None)
    if start.draft and not wanted:
        resumed = drafting.resume(seat, start.draft)
        if _is_in_form(resumed.fields, form_name):
            return replace(start, source="draft", fields=resumed.fields, renamed=resumed.renamed)
        start.keep_circumstances(resumed.fields)
    if start.revision and start.revision.content and wanted != "blank":
        fields = lab_work.fields_of(seat, start.revision.content, form_name)
        if _is_in_form(fields, form_name):
            return replace(start, source="revision", fields=fields)
        start.keep_circumstances(fields)
    start.fields["form"] = form_name
    if standard := standards.standard_of(seat, seat.member.name if own else seat.find_lab(lab_id).name):
        start.fields["artifact"] = standard
    return start


def _is_in_form(fields: Fields, form_name: str) -> bool:
    return bool(fields) and form_name in ("", fields.get("form"))


def _form_page(visit: Visit, seat: Seat, start: Start, **context: object) -> Response:
    protocol = protocols.visible_protocol(seat)
    form, typed = laid_out(protocol, start.fields, seat.actor.language)
    return visit.page(
        seat,
        "entry/form.html",
        tab="entry",
        protocol=protocol,
        forms=forms_for(protocol),
        layout=form,
        typed=typed,
        rows=rows_in_order(protocol, typed),
        start=start,
        unopened=start.draft and drafting.unopened_in(seat, start.draft),
        left_out=left_out(form, start.fields),
        revised_at=protocols.read_protocol(seat).created_at,
        page_key=drafting.new_key(),
        ticked=ticked_attachments(typed),
        record=form.record,
        WAYS=components.WAYS,
        **SHOWING | context,
    )


@router.get("")
def entry_page(visit: Visit, paging: Paged, form: str = "", start: str = "") -> Response:
    with visit.reading("prepare") as seat:
        if not seat.is_measured:
            return _labs_page(visit, seat, paging)
        opened = _start(seat, seat.member.id, form, start)
        facts = {
            "purpose": lab_work.purpose(seat),
            "pending": lab_work.pending_request(seat),
        } | attaching.shown(seat)
        return _form_page(visit, seat, opened, lab=None, **facts)


def retest_page(visit: Visit, seat: RetestSeat, form: str, start: str) -> Response:
    """The same form for a retest. It starts from the first results only when asked, since the readings must be new."""
    lab = seat.retest.member
    opened = _start(seat, lab.id, form, start)
    if start == "first" and (fields := lab_work.fields_of(seat, lab_work.first_results(seat), form)):
        opened = replace(opened, source="first", fields=fields)
    named = {"id": lab.id, "name": lab.name} if seat.on_paper else None
    return _form_page(visit, seat, opened, lab=named, purpose="retest", pending=None, **attaching.shown(seat))


@router.get("/withdrawal")
def withdrawal_page(visit: Visit) -> Response:
    with visit.reading("request-change") as seat:
        facts = {"revision": lab_work.last_revision(seat, seat.member.id), "purpose": lab_work.purpose(seat)}
        return visit.page(seat, "entry/withdrawal.html", tab="entry", pending=lab_work.pending_request(seat), **facts)


@router.get("/labs")
def labs_page(visit: Visit, paging: Paged) -> Response:
    with visit.reading("decide-change") as seat:
        seat.require_sight()
        return _labs_page(visit, seat, paging)


def _labs_page(visit: Visit, seat: Seat, paging: Paged) -> Response:
    labs = progress.read_progress(seat, paging).labs
    own_work = submissions.sent_their_own(seat, [lab.id for lab in labs.items])
    return visit.page(seat, "entry/labs.html", tab="entry", labs=labs, sent_their_own=own_work, **SHOWING)


@router.get("/labs/{member_id}")
def paper_page(visit: Visit, member_id: str, form: str = "", start: str = "") -> Response:
    with visit.reading("decide-change") as seat:
        seat.require_sight()
        lab = seat.find_lab(member_id)
        submissions.require_enterable(seat, lab)
        named = {"id": lab.id, "name": lab.name}
        return _form_page(visit, seat, _start(seat, lab.id, form, start), lab=named, purpose="enter", pending=None)


@router.post("/check")
def check(visit: Visit, form: Posted) -> Response:
    """What the script writes beside the fields. An unfinished form is no refusal."""
    with visit.reading("prepare") as seat:
        by_pilot = seat.is_pilot and bool(form.text("on_paper"))
        return _live_answer(
            visit, seat, form, protocols.visible_protocol(seat), lab_work.attempt(seat, by_pilot=by_pilot)
        )


def _live_answer(visit: Visit, seat: Seat, form: Posted, protocol: Protocol, attempt: Attempt) -> Response:
    """The figures, faults and findings of a form as it now stands."""
    language = seat.actor.language
    layout, typed = drafting.read_posted(seat, form)
    trial = try_form(layout, typed, attempt)
    figures = live_figures(typed, trial, language)
    typed.errors.pop("results", None)
    panel = visit.part(
        seat,
        "entry/outcome.html",
        protocol=protocol,
        results=trial.results,
        stated=[entry.data for entry, _result in trial.checked if not entry.provisional],
        record=layout.record,
        unfinished=bool(typed.errors),
        **SHOWING,
    )
    tally = _(
        "Results: {results} of {points} points · Findings: {findings}",
        results=len({result.point for result in trial.results}),
        points=len(protocol.points),
        findings=len(said_once(finding for result in trial.results for finding in result.findings)),
    )
    answer = {
        "figures": figures | {"tally": tally.text(language)},
        "errors": {name: message.text(language) for name, message in typed.errors.items()},
        "notes": trial.notes(),
        "outcome": bytes(panel.body).decode(),
    }
    return JSONResponse(answer, headers={"Cache-Control": "no-store"})
