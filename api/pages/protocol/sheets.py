"""Record sheets apart from a comparison: trying, saving, importing, exporting and deleting them."""

from fastapi import APIRouter, Response

from api.downloads import responses
from api.pages.entry import showing
from api.pages.protocol import sheet_form
from api.pages.shell import Browse, Form, Paged, Posted
from comparison.errors import InputError, Problem
from comparison.language import translator
from comparison.protocol.design import Design
from comparison.quantities.validation import validate
from comparison.sheets.library import template
from comparison.workflow.definition import saved_sheets

_ = translator("pages")
router = APIRouter(prefix="/sheets")


def _design(form: Form, title: str) -> Design:
    """The sheet in a protocol's form, whose other parts may be unfinished."""
    facts = {name: form.text(name) for name in ("measurand", "sign", "regulation") if form.text(name)}
    drawn = sheet_form.read_sheet(form)
    with sheet_form.refusals_in_place(form):
        return validate(Design, {"title": title, **facts, **drawn})


@router.post("/trial")
def try_sheet(browser: Browse, form: Posted) -> Response:
    """Show the lab's form. A template's opens with its sample readings."""
    with browser.reading() as (_session, actor):
        actor.require_organizer()
    protocol = _design(form, "…").protocol()
    fields = {name: form.text(name) for name in form.fields}
    if form.text("_template") and not any(name.startswith("results.") for name in fields):
        fields = showing.sample_fields(protocol, template(form.text("_template")).sample)
    context = showing.sheet_preview(protocol, fields, browser.language)
    return browser.page(actor, "protocol/sheet_trial.html", zone=None, **context)


@router.get("")
def sheets_page(browser: Browse, paging: Paged) -> Response:
    with browser.reading() as (session, actor):
        sheets = saved_sheets.list_sheets(session, actor, paging)
    return browser.page(actor, "protocol/saved_sheets.html", sheets=sheets, limit=saved_sheets.MAX_FILE_MB)


def _at_saved_title(problem: Problem) -> Problem:
    return Problem(problem.message, ("saved_title",)) if problem.path == ("title",) else problem


@router.post("")
def save_sheet(browser: Browse, form: Posted) -> Response:
    with browser.writing() as (session, actor):
        actor.require_organizer()
        try:
            design = _design(form, form.text("_saved_title"))
            saved = saved_sheets.save_sheet(session, actor, design, replace=form.text("_replace") == "true")
        except InputError as error:
            raise InputError(map(_at_saved_title, error.problems)) from None
    return browser.page(actor, "protocol/sheet_saved.html", saved=saved)


@router.post("/import")
def import_sheet(browser: Browse, form: Posted) -> Response:
    with browser.writing() as (session, actor):
        actor.require_organizer()
        _name, file = form.file("file")
        design = saved_sheets.from_file(file)
        if title := form.text("title").strip():
            design = validate(Design, dict(design) | {"title": title})
        saved_sheets.save_sheet(session, actor, design, replace=form.text("replace") == "true")
    return browser.done(_("Saved."), "/sheets")


@router.get("/{sheet_id}/file")
def export_sheet(browser: Browse, sheet_id: str) -> Response:
    with browser.reading() as (session, actor):
        design = saved_sheets.read_sheet(session, actor, sheet_id)
    return responses.record(design.title, saved_sheets.as_file(design))


@router.post("/{sheet_id}/deletion")
def delete_sheet(browser: Browse, sheet_id: str) -> Response:
    with browser.writing() as (session, actor):
        saved_sheets.delete_sheet(session, actor, sheet_id)
    return browser.done(_("The record sheet is deleted."), "/sheets")
