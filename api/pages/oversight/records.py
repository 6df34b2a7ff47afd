"""A lab's record, with its En over the years and the comparisons that it adds itself."""

from urllib.parse import urlencode

from fastapi import APIRouter, Response
from sqlalchemy.orm import Session

import reports
from api.downloads import oversight
from api.downloads.responses import Format
from api.pages.oversight.year import record_address
from api.pages.shell import Browse, Browser, Form, Posted, charts
from api.routes.calls import Search
from comparison.language import Language, Message, translator
from comparison.workflow.actors import Actor
from comparison.workflow.oversight import lab_records, outside, years
from reports import worker
from reports.content.notices.lab_record import MOST_CHARTED

_ = translator("pages")
router = APIRouter()

_OUTSIDE = "/outside-comparisons"


@router.get("/history")
def history_page(browser: Browse, search: Search = "") -> Response:
    """Lead a pilot or reviewer to its labs of all years, and a lab to its own record."""
    with browser.reading() as (session, actor):
        oversees = years.roles_of(session, actor) - {"participant"}
    if oversees:
        return browser.done(to=f"/oversight?{urlencode({'year': years.ALL_YEARS, 'search': search})}")
    return browser.done(to=f"/history/{actor.organisation_id}")


@router.get("/history/{organisation_id}")
def record_page(browser: Browse, organisation_id: str) -> Response:
    with browser.reading() as (session, actor):
        record = lab_records.read_record(session, actor, organisation_id)
    return browser.page(
        actor, "oversight/record.html", record=record, record_address=record_address, MOST_CHARTED=MOST_CHARTED
    )


@router.get("/history/{organisation_id}/chart")
def record_chart(browser: Browse, organisation_id: str) -> Response:
    with browser.reading() as (session, actor):
        past = lab_records.past_scores(session, actor, organisation_id, MOST_CHARTED)
    scores = [reports.PastScore(*each) for each in past]
    return charts.picture(worker.run(reports.render_history_chart, scores, browser.language))


@router.get("/history/{organisation_id}/document")
def print_record(browser: Browse, organisation_id: str, format: Format, language: Language) -> Response:
    return oversight.record_of(browser.caller, organisation_id, format, language)


def _to_record(browser: Browser, actor: Actor, flash: Message) -> Response:
    return browser.done(flash, f"/history/{actor.organisation_id}")


def _keep_notice(session: Session, actor: Actor, entry_id: str, form: Form) -> None:
    for name, content in form.files("file")[:1]:
        outside.store_notice(session, actor, entry_id, name, content)


@router.get(_OUTSIDE)
def new_entry_page(browser: Browse) -> Response:
    with browser.reading() as (_session, actor):
        return browser.page(actor, "oversight/outside.html", entry=None)


@router.post(_OUTSIDE)
def add_entry(browser: Browse, form: Posted) -> Response:
    with browser.writing() as (session, actor):
        _keep_notice(session, actor, outside.add_entry(session, actor, form.read(outside.Statement)).id, form)
    return _to_record(browser, actor, _("Saved."))


@router.get(_OUTSIDE + "/{entry_id}")
def entry_page(browser: Browse, entry_id: str) -> Response:
    with browser.reading() as (session, actor):
        return browser.page(actor, "oversight/outside.html", entry=outside.read_entry(session, actor, entry_id))


@router.post(_OUTSIDE + "/{entry_id}")
def change_entry(browser: Browse, form: Posted, entry_id: str) -> Response:
    with browser.writing() as (session, actor):
        outside.change_entry(session, actor, entry_id, form.read(outside.Statement, version=form.version()))
        _keep_notice(session, actor, entry_id, form)
    return _to_record(browser, actor, _("Saved."))


@router.post(_OUTSIDE + "/{entry_id}/removal")
def remove_entry(browser: Browse, entry_id: str) -> Response:
    with browser.writing() as (session, actor):
        outside.remove_entry(session, actor, entry_id)
    return _to_record(browser, actor, _("The entry is removed."))


@router.get(_OUTSIDE + "/{entry_id}/notice")
def download_notice(browser: Browse, entry_id: str) -> Response:
    return oversight.outside_notice(browser.caller, entry_id)
