"""One's own profile, password and API tokens."""

from functools import partial

from fastapi import APIRouter, Response

from api.pages.accounts.login import typed_twice
from api.pages.shell import Browse, Posted, every
from api.routes.bodies import Named
from comparison.language import translator
from comparison.workflow.accounts import administration, logins, tokens

_ = translator("pages")
router = APIRouter(prefix="/account")


def contact(form: Posted) -> dict[str, str]:
    """The name and e-mail address, even if empty: emptying one is a change too."""
    return {name: form.text(name) for name in ("name", "email")}


@router.get("")
def account_page(browser: Browse) -> Response:
    with browser.reading() as (session, actor):
        return browser.page(actor, "account/own.html", tokens=every(partial(tokens.list_tokens, session, actor)))


@router.post("")
def change_profile(browser: Browse, form: Posted) -> Response:
    with browser.writing() as (session, actor):
        administration.change_profile(session, actor, form.read(administration.Profile, **contact(form)))
    return browser.done(_("Saved."))


@router.post("/password")
def change_password(browser: Browse, form: Posted) -> Response:
    with browser.reading() as (_session, actor):
        typed_twice(form)
    change = form.read(logins.PasswordChange)
    secret = logins.change_password(browser.database, actor, change, browser.client, browser.policy)
    return browser.logged_in(browser.done(_("Your password is changed, and your other logins have ended.")), secret)


@router.post("/tokens")
def create_token(browser: Browse, form: Posted) -> Response:
    with browser.writing() as (session, actor):
        token = tokens.create_token(session, actor, form.read(Named).name)
    return browser.page(actor, "account/token.html", token=token)


@router.post("/tokens/{token_id}/revocation")
def revoke_token(browser: Browse, token_id: str) -> Response:
    with browser.writing() as (session, actor):
        tokens.revoke_token(session, actor, token_id)
    return browser.done(_("The token is revoked."))
