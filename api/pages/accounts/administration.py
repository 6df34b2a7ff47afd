"""Organisations and users."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from fastapi import APIRouter, Response
from sqlalchemy.orm import Session

from api.pages.accounts.account import contact
from api.pages.shell import Browse, Browser, Paged, Posted, event_titles, every
from api.routes.bodies import Named, WithReason
from api.routes.calls import Search
from comparison.language import translator
from comparison.workflow.accounts import administration, reorganising, tokens
from comparison.workflow.actors import Actor
from comparison.workflow.oversight import events

_ = translator("pages")
router = APIRouter(prefix="/admin")


@contextmanager
def _administering(browser: Browser) -> Iterator[tuple[Session, Actor]]:
    with browser.reading() if browser.request.method == "GET" else browser.writing() as (session, actor):
        actor.require_admin()
        yield session, actor


def _password_link(browser: Browser, actor: Actor, login: str, link: tokens.Link, *, added: bool = False) -> Response:
    address = browser.link(link.path)
    return browser.page(actor, "admin/link.html", login=login, address=address, link=link, added=added)


@router.get("/users")
def users_page(browser: Browse, paging: Paged, search: Search = "") -> Response:
    with _administering(browser) as (session, actor):
        users = administration.list_users(session, actor, paging, search)
        organisations = every(partial(administration.list_organisations, session, actor))
    return browser.page(actor, "admin/users.html", users=users, organisations=organisations, search=search)


@router.post("/users")
def add_user(browser: Browse, form: Posted) -> Response:
    with _administering(browser) as (session, actor):
        created = administration.add_user(session, actor, form.read(administration.NewUser))
    return _password_link(browser, actor, created.user.login, created.password_link, added=True)


@router.get("/users/{user_id}")
def user_page(browser: Browse, user_id: str) -> Response:
    with _administering(browser) as (session, actor):
        return browser.page(actor, "admin/user.html", user=administration.read_user(session, actor, user_id))


@router.post("/users/{user_id}")
def change_user(browser: Browse, form: Posted, user_id: str) -> Response:
    with _administering(browser) as (session, actor):
        change = form.read(administration.UserChange, version=form.version(), **contact(form))
        administration.change_user(session, actor, user_id, change)
    return browser.done(_("Saved."))


@router.post("/users/{user_id}/password-link")
def issue_password_link(browser: Browse, form: Posted, user_id: str) -> Response:
    with _administering(browser) as (session, actor):
        link = administration.issue_password_link(session, actor, user_id, form.version())
        login = administration.read_user(session, actor, user_id).login
    return _password_link(browser, actor, login, link)


@router.post("/users/{user_id}/move")
def move_user(browser: Browse, form: Posted, user_id: str) -> Response:
    with _administering(browser) as (session, actor):
        reorganising.move_user(session, actor, user_id, form.read(reorganising.Destination), form.version())
    return browser.done(_("Saved."))


@router.get("/organisations")
def organisations_page(browser: Browse, paging: Paged, search: Search = "") -> Response:
    with _administering(browser) as (session, actor):
        organisations = administration.list_organisations(session, actor, paging, search)
    return browser.page(actor, "admin/organisations.html", organisations=organisations, search=search)


@router.post("/organisations")
def add_organisation(browser: Browse, form: Posted) -> Response:
    with _administering(browser) as (session, actor):
        administration.add_organisation(session, actor, form.read(Named).name)
    return browser.done(_("Saved."))


@router.post("/organisations/{organisation_id}")
def rename_organisation(browser: Browse, form: Posted, organisation_id: str) -> Response:
    with _administering(browser) as (session, actor):
        administration.rename_organisation(session, actor, organisation_id, form.read(Named).name, form.version())
    return browser.done(_("Saved."))


@router.post("/organisations/{organisation_id}/removal")
def remove_organisation(browser: Browse, form: Posted, organisation_id: str) -> Response:
    with _administering(browser) as (session, actor):
        reorganising.remove_organisation(session, actor, organisation_id, form.version())
    return browser.done(_("The organisation is removed."))


@router.post("/organisations/{organisation_id}/merge")
def merge_organisation(browser: Browse, form: Posted, organisation_id: str) -> Response:
    with _administering(browser) as (session, actor):
        into = form.read(reorganising.Destination)
        reorganising.merge_organisation(session, actor, organisation_id, into, form.version())
    return browser.done(_("The organisations are merged."))


@router.post("/organisations/{organisation_id}/team-reset")
def reset_teams(browser: Browse, form: Posted, organisation_id: str) -> Response:
    with _administering(browser) as (session, actor):
        reset = reorganising.reset_teams(session, actor, organisation_id, form.read(WithReason).reason, form.version())
    return browser.done(_("Teams reset: {count}.", count=reset.count))


@router.get("/trail")
def account_trail_page(browser: Browse, paging: Paged) -> Response:
    with _administering(browser) as (session, actor):
        found = events.list_account_events(session, actor, paging)
    return browser.page(actor, "admin/trail.html", events=found, describe=event_titles.describe)
