"""Cookies, the content security policy, and the check against forged requests."""

import re
import secrets
from urllib.parse import urlsplit

from fastapi import Request, Response

from comparison.errors import Forbidden
from comparison.language import translator

_ = translator("pages")

LOGIN, CSRF, LANGUAGE, FLASH = "bidui_login", "bidui_csrf", "bidui_language", "bidui_flash"
ZONE = "bidui_zone"
YEAR = 365 * 24 * 3600
HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; "
        "form-action 'self'; frame-ancestors 'none'; base-uri 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    # Some addresses hold the secret of a one-time link.
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def set_cookie(request: Request, response: Response, name: str, value: str, max_age: int | None = None) -> None:
    secure = request.url.scheme == "https" or request.app.state.settings.base_url.startswith("https:")
    response.set_cookie(name, value, max_age, httponly=True, samesite="lax", secure=secure)


def csrf_token(request: Request) -> str:
    """The browser's token against forgery, or a new one.

    It outlives a login, so that a form begun under one login can be sent under the next.
    """
    token = request.cookies.get(CSRF, "")
    return token if re.fullmatch("[0-9a-f]{64}", token) else secrets.token_hex(32)


def require_own_form(request: Request, token: str) -> None:
    """Refuse a form that is not from our own page.

    The origin is checked as well as the token, since another server on this host could plant a cookie.
    """
    ours = {request.headers.get("host"), urlsplit(request.app.state.settings.base_url).netloc} - {""}
    origin = request.headers.get("origin")
    if origin is not None and origin.partition("://")[2] not in ours:
        raise Forbidden(_("This form was sent from another address. Behind a proxy, set BIDUI_BASE_URL."))
    if not secrets.compare_digest(token.encode(errors="replace"), csrf_token(request).encode()):
        raise Forbidden(_("This form is out of date, or cookies are blocked. Copy what you typed and reload the page."))


def local_address(address: str) -> str:
    """An address on this server, or else the home page."""
    return address if re.fullmatch(r"/(?![/\\])[!-~]{0,2000}", address) else "/"
