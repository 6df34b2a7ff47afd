"""Logging in and out, and the one-time links that open an account."""

from fastapi import APIRouter, Response

from api.pages.shell import Browse, Posted
from api.pages.shell.navigation import address
from api.pages.shell.protection import LOGIN, local_address
from comparison.errors import InputError
from comparison.language import translator
from comparison.workflow.accounts import logins, tokens
from comparison.workflow.labs import invitations

_ = translator("pages")
router = APIRouter()


def typed_twice(form: Posted, field: str = "password") -> None:
    if form.text(field) != form.text("_again"):
        raise InputError(_("The two passwords differ."), "_again")


@router.get("/login")
def login_page(browser: Browse, next: str = "/") -> Response:
    with browser.database.reading() as session:
        return browser.page(None, "account/login.html", next=local_address(next), ready=logins.has_users(session))


@router.post("/login")
def log_in(browser: Browse, form: Posted) -> Response:
    typed_twice(form, "renewal")
    login, password, renewal = map(form.text, ("login", "password", "renewal"))
    secret = logins.log_in(browser.database, login, password, browser.client, browser.policy, renewal)
    with browser.database.writing() as session:
        logins.log_out(session, browser.secret)
    # With no `next`, this is the dialog over a page whose login has expired, and that page stays.
    to = form.text("next")
    stays = browser.scripted and not to
    return browser.logged_in(Response(status_code=204) if stays else browser.done(to=local_address(to)), secret)


@router.post("/login/activity")
def note_activity(browser: Browse, form: Posted) -> Response:
    """Typing sends no request of its own. Like any other, this one puts off the idle logout."""
    with browser.reading() as (_session, actor):
        # Someone else may have logged in, in another tab.
        if form.text("login") not in ("", actor.login):
            tokens.require_holder(None)
    return Response(status_code=204)


@router.post("/logout")
def log_out(browser: Browse) -> Response:
    with browser.database.writing() as session:
        logins.log_out(session, browser.secret)
    response = browser.done(_("You have logged out."), "/login")
    response.delete_cookie(LOGIN)
    return response


@router.get("/password/{secret}")
def password_page(browser: Browse, secret: str) -> Response:
    with browser.database.reading() as session:
        login = logins.password_link_login(session, secret)
        return browser.page(None, "account/password.html", login=login, reset=logins.has_password(session, login))


@router.post("/password/{secret}")
def set_password(browser: Browse, form: Posted, secret: str) -> Response:
    typed_twice(form)
    with browser.database.writing() as session:
        login = logins.set_password(session, secret, form.read(logins.NewPassword), browser.policy)
    return browser.logged_in(browser.done(_("Your password is set."), "/"), login)


@router.get("/invitation/{secret}")
def invitation_page(browser: Browse, secret: str) -> Response:
    with browser.database.reading() as session:
        (actor,) = tokens.authenticate_each(session, [(browser.secret, browser.language)], "login")
        return browser.page(actor, "account/invitation.html", invitation=invitations.read_invitation(session, secret))


def _accept_as(browser: Browse, login: str, secret: str) -> Response:
    with browser.writing() as (session, actor):
        # Someone else may have logged in, in another tab.
        accepted = invitations.accept_as(
            session, tokens.require_holder(actor if actor.login == login else None), secret
        )
    return browser.done(_("You have accepted the invitation."), address(accepted.comparison_id))


@router.post("/invitation/{secret}")
def accept_invitation(browser: Browse, form: Posted, secret: str) -> Response:
    if form.text("_as"):
        return _accept_as(browser, form.text("_as"), secret)
    typed_twice(form)
    browser.policy.require_complex(form.text("password"))
    with browser.database.writing() as session:
        user = invitations.accept_invitation(session, secret, form.read(logins.Registration))
        login = logins.start_login(session, user)
    return browser.logged_in(browser.done(_("Welcome. Your account is ready."), "/"), login)


@router.get("/setup/{secret}")
def setup_page(browser: Browse, secret: str) -> Response:
    with browser.database.reading() as session:
        tokens.find_link(session, secret, "setup")
    return browser.page(None, "account/setup.html")


@router.post("/setup/{secret}")
def set_up(browser: Browse, form: Posted, secret: str) -> Response:
    typed_twice(form)
    with browser.database.writing() as session:
        login = logins.create_first_administrator(session, secret, form.read(logins.FirstAdministrator), browser.policy)
    return browser.logged_in(browser.done(_("Welcome. Your account is ready."), "/"), login)
