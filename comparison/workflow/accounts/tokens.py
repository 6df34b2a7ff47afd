"""Secrets that let someone in: API tokens, browser logins and one-time links."""

import secrets
from collections.abc import Sequence
from datetime import datetime, timedelta

from sqlalchemy import and_, bindparam, delete, or_, select
from sqlalchemy.orm import Session

from comparison.errors import NotFound, Unauthenticated
from comparison.language import Language, translator
from comparison.store.choices import TokenKind
from comparison.store.tables import Organisation, Token, User, now
from comparison.workflow.actors import ABSENT, Actor, find, record_account_event
from comparison.workflow.trail import digest
from comparison.workflow.views import FIRST_PAGE, Page, Paging, View, page_of

_ = translator("workflow")

LOGIN_LIFETIME = timedelta(hours=12)
PASSWORD_LINK_LIFETIME = timedelta(days=7)
LIFETIMES: dict[TokenKind, timedelta | None] = {
    "api": None,
    "login": LOGIN_LIFETIME,
    "password": PASSWORD_LINK_LIFETIME,
    "invitation": timedelta(days=14),
    "setup": timedelta(days=1),
}
# Where each one-time link leads, after the server's address.
LINK_PATHS: dict[TokenKind, str] = {"password": "/password/", "invitation": "/invitation/", "setup": "/setup/"}

_VALID = and_(
    Token.digest.in_(bindparam("digests")),
    Token.kind == bindparam("kind"),
    or_(Token.expires_at.is_(None), Token.expires_at > bindparam("now")),
)
# Every request runs this query, and building one costs more than running it.
_HOLDERS = (
    select(User.id, User.login, User.name, User.email, User.organisation_id, User.organizer, User.admin)
    .add_columns(Organisation.name.label("organisation"), Token.digest)
    .join(User.organisation)
    .join(Token, Token.user_id == User.id)
    .where(User.active, _VALID)
)


class TokenView(View):
    id: str
    name: str
    created_at: datetime


class NewToken(TokenView):
    """The secret is shown this once; only its hash is stored."""

    token: str


class Link(View):
    """Works once. `path` follows the server's address."""

    path: str
    expires_at: datetime


def issue(session: Session, kind: TokenKind, **columns: str | None) -> tuple[Token, str]:
    # 256 random bits need no slow hash. The prefix keeps a secret from reading as a command's option.
    secret = "bd_" + secrets.token_urlsafe(32)
    lifetime = LIFETIMES[kind]
    token = Token(kind=kind, digest=digest(secret), expires_at=lifetime and now() + lifetime, **columns)
    session.add(token)
    session.flush()
    return token, secret


def issue_link(session: Session, kind: TokenKind, *, user_id: str | None = None) -> Link:
    """Issue a one-time link, which ends the one before it."""
    session.execute(delete(Token).filter_by(kind=kind, user_id=user_id))
    token, secret = issue(session, kind, user_id=user_id)
    return Link.model_validate({"path": LINK_PATHS[kind] + secret, "expires_at": token.expires_at})


def _valid(digests: Sequence[str], kind: TokenKind) -> dict[str, object]:
    """The parameters of `_VALID`."""
    return {"digests": digests, "kind": kind, "now": now()}


def find_link(session: Session, secret: str, kind: TokenKind, *, spend: bool = False) -> Token:
    token = session.scalar(select(Token).where(_VALID), _valid([digest(secret)], kind))
    # Of two who spend a link at once, one deletes no row. SQLite has no RETURNING before 3.35.
    if token is None or (spend and not session.connection().execute(delete(Token).filter_by(id=token.id)).rowcount):
        raise NotFound(_("This link was used already, has expired, or is incomplete. Ask for a new one."))
    return token


def authenticate_each(
    session: Session, callers: Sequence[tuple[str, Language]], kind: TokenKind = "api"
) -> list[Actor | None]:
    """The holder of each secret, who reads the language beside it; None where it is not valid."""
    digests = [digest(secret) for secret, _language in callers]
    rows = map(dict, session.connection().execute(_HOLDERS, _valid(digests, kind)).mappings())
    holders = {row.pop("digest"): row for row in rows}
    return [
        Actor(**holders[key], language=language) if key in holders else None
        for key, (_secret, language) in zip(digests, callers, strict=True)
    ]


def require_holder(actor: Actor | None) -> Actor:
    if actor is None:
        raise Unauthenticated(_("A valid token or login is needed."))
    return actor


def authenticate(session: Session, secret: str | None, kind: TokenKind = "api", language: Language = "en") -> Actor:
    return require_holder(authenticate_each(session, [(secret or "", language)], kind)[0])


def create_token(session: Session, actor: Actor, name: str) -> NewToken:
    token, secret = issue(session, "api", user_id=actor.id, name=name)
    record_account_event(session, actor, "token-created", token=token.id, name=name)
    return NewToken(id=token.id, name=name, created_at=token.created_at, token=secret)


def list_tokens(session: Session, actor: Actor, paging: Paging = FIRST_PAGE) -> Page[TokenView]:
    query = select(Token).filter_by(user_id=actor.id, kind="api").order_by(Token.created_at, Token.id)
    return page_of(session, query, paging, TokenView.model_validate)


def revoke_token(session: Session, actor: Actor, token_id: str) -> None:
    token = find(session, Token, token_id)
    if token.user_id != actor.id or token.kind != "api":
        raise NotFound(ABSENT)
    session.delete(token)
    record_account_event(session, actor, "token-revoked", token=token.id)


def revoke_all(session: Session, user_id: str, *kinds: TokenKind) -> None:
    session.execute(delete(Token).where(Token.user_id == user_id, Token.kind.in_(kinds)))
