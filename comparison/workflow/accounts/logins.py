"""Passwords, logging in and out, and the first administrator."""

import unicodedata
from datetime import timedelta
from functools import cache
from typing import Annotated

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError
from argon2.profiles import RFC_9106_LOW_MEMORY
from pydantic import StringConstraints
from sqlalchemy import delete, select, update
from sqlalchemy.orm import Session

from comparison.errors import Conflict, InputError, Throttled, Unauthenticated
from comparison.language import translator
from comparison.quantities.validation import Model, Name, validate
from comparison.store.database import Database, lock_installation
from comparison.store.tables import LoginAttempt, Token, User, now
from comparison.workflow.accounts import administration, tokens
from comparison.workflow.accounts.policy import LENIENT, LoginPolicy
from comparison.workflow.actors import CONSOLE, Actor, record_account_event
from comparison.workflow.trail import digest

_ = translator("workflow")

THROTTLE_MINUTES = 15
# Failures allowed in that time. An institute's users may share one address.
FAILURES = {"login at one address": 5, "login": 25, "address": 100}
MIN_PASSWORD_LENGTH = 10
# Activity is written down no more often than this.
ACTIVITY_STEP = timedelta(seconds=10)

Password = Annotated[str, StringConstraints(min_length=MIN_PASSWORD_LENGTH, max_length=200)]
_hasher = PasswordHasher.from_parameters(RFC_9106_LOW_MEMORY)


class NewPassword(Model):
    password: Password


class _Renewal(Model):
    renewal: Password


class PasswordChange(NewPassword):
    current: Annotated[str, StringConstraints(max_length=200)]


class Registration(administration.Person, NewPassword):
    pass


class FirstAdministrator(Registration):
    organisation: Name


def _bytes(password: str) -> bytes:
    # A Chinese input method may type the same password in full-width characters.
    return unicodedata.normalize("NFKC", password).encode(errors="surrogatepass")


def hash_password(password: str) -> str:
    return _hasher.hash(_bytes(password))


@cache
def _decoy() -> str:
    return hash_password("")


def _matches(password_hash: str | None, password: str) -> bool:
    """Whether the password is right. It takes as long for an unknown user as for a known one."""
    try:
        return _hasher.verify(password_hash or _decoy(), _bytes(password)) and password_hash is not None
    except VerificationError:
        return False


def _count_attempt(session: Session, login: str, address: str, policy: LoginPolicy) -> None:
    lock_installation(session)
    session.execute(delete(LoginAttempt).where(LoginAttempt.created_at < now() - timedelta(minutes=THROTTLE_MINUTES)))
    # Hashed, since people type their password into the login box by mistake.
    key = digest(login)
    related = select(LoginAttempt).where((LoginAttempt.login_digest == key) | (LoginAttempt.address == address))
    attempts = [(attempt.login_digest == key, attempt.address == address) for attempt in session.scalars(related)]
    failures = {
        "login at one address": attempts.count((True, True)),
        "login": sum(same_login for same_login, _same_address in attempts),
        "address": sum(same_address for _same_login, same_address in attempts),
    }
    chosen = dict.fromkeys(("login", "login at one address"), policy.login_failures) if policy.login_failures else {}
    if any(failures[kind] >= limit for kind, limit in (FAILURES | chosen).items()):
        raise Throttled(_("Too many failed attempts. Try again in {minutes} minutes.", minutes=THROTTLE_MINUTES))
    if failures["login"] + 1 == policy.login_failures:
        # The lock runs from the last failure, not the first.
        session.execute(update(LoginAttempt).filter_by(login_digest=key).values(created_at=now()))
    session.add(LoginAttempt(login_digest=key, address=address))


def _verified(database: Database, login: str, password: str, address: str, policy: LoginPolicy) -> User | None:
    """The user with this login and password, if any.

    The attempt is committed first, so that parallel guesses count; the slow hash then runs under no lock.
    """
    login = unicodedata.normalize("NFC", login).strip().lower()
    with database.writing() as session:
        _count_attempt(session, login, address, policy)
        user = administration.user_named(session, login) if login.isprintable() else None
    return user if _matches(user.password_hash if user and user.active else None, password) else None


def _forgive(session: Session, login: str) -> None:
    """Forget the attempts at a login whose password was right, even if a new one is then refused."""
    session.execute(delete(LoginAttempt).filter_by(login_digest=digest(login)))


def start_login(session: Session, user: User) -> str:
    """Log a user in, and return the secret for the browser's cookie."""
    _forgive(session, user.login)
    session.execute(delete(Token).where(Token.expires_at < now()))
    return tokens.issue(session, "login", user_id=user.id)[1]


def log_in(
    database: Database, login: str, password: str, address: str, policy: LoginPolicy = LENIENT, renewal: str = ""
) -> str:
    """Returns a login. Where the policy no longer accepts the password, `renewal` must give a new one."""
    user = _verified(database, login, password, address, policy)
    with database.writing() as session:
        lock_installation(session)
        # The password may have been changed while the hash was being checked.
        if user is None or session.get_one(User, user.id).password_hash != user.password_hash:
            raise Unauthenticated(_("The login or the password is wrong."))
        reason = policy.why_renew(session, user, password)
        if not reason and not renewal:
            return start_login(session, user)
        _forgive(session, user.login)
    if reason and not renewal:
        raise InputError(reason, "renewal")
    new = validate(_Renewal, {"renewal": renewal}).renewal
    with database.writing() as session:
        lock_installation(session)
        present = session.get_one(User, user.id)
        if present.password_hash != user.password_hash:
            raise Unauthenticated(_("The login or the password is wrong."))
        return _store_password(session, present, new, policy, "renewal")


def note_activity(database: Database, secret: str, policy: LoginPolicy) -> None:
    """Let a login that is still valid end `idle_minutes` from now, or at the end of its lifetime if that is sooner."""
    if not policy.idle_minutes or not secret:
        return
    valid = (Token.kind == "login", Token.digest == digest(secret), Token.expires_at > now())
    with database.reading() as session:
        found = session.execute(select(Token.created_at, Token.expires_at).where(*valid)).first()
    if found:
        end = min(now() + timedelta(minutes=policy.idle_minutes), found.created_at + tokens.LOGIN_LIFETIME)
        if abs(end - found.expires_at) > ACTIVITY_STEP:
            with database.writing() as session:
                session.execute(update(Token).where(*valid).values(expires_at=end))


def log_out(session: Session, secret: str) -> None:
    session.execute(delete(Token).filter_by(kind="login", digest=digest(secret)))


def _store_password(session: Session, user: User, password: str, policy: LoginPolicy, field: str = "password") -> str:
    administration.require_active(user)
    policy.require_complex(password, field)
    if policy.password_days and user.password_hash and _matches(user.password_hash, password):
        raise InputError(_("The new password must differ from the old one."), field)
    user.password_hash = hash_password(password)
    record_account_event(session, Actor.of(user), "password-set")
    tokens.revoke_all(session, user.id, "login", "password")
    return start_login(session, user)


def change_password(
    database: Database, actor: Actor, change: PasswordChange, address: str, policy: LoginPolicy = LENIENT
) -> str:
    """Ends every login of the user, and returns a new one."""
    if _verified(database, actor.login, change.current, address, policy) is None:
        raise InputError(_("is not your present password"), "current")
    with database.writing() as session:
        _forgive(session, actor.login)
    with database.writing() as session:
        return _store_password(session, session.get_one(User, actor.id), change.password, policy)


def password_link_login(session: Session, secret: str) -> str:
    """Whose password the link sets."""
    user = session.get_one(User, tokens.find_link(session, secret, "password").user_id)
    administration.require_active(user)
    return user.login


def has_password(session: Session, login: str) -> bool:
    return session.scalar(select(User.password_hash).filter_by(login=login)) is not None


def set_password(session: Session, secret: str, new: NewPassword, policy: LoginPolicy = LENIENT) -> str:
    """Spends a set-password link, and returns a login.

    A reset revokes the API tokens too. A first password does not: `bidui user add` gives a token with its link.
    """
    lock_installation(session)
    link = tokens.find_link(session, secret, "password", spend=True)
    user = session.get_one(User, link.user_id)
    if user.password_hash is not None:
        tokens.revoke_all(session, user.id, "api")
        record_account_event(session, Actor.of(user), "tokens-revoked")
    return _store_password(session, user, new.password, policy)


def has_users(session: Session) -> bool:
    return session.scalar(select(User.id).limit(1)) is not None


def issue_setup_link(session: Session) -> tokens.Link | None:
    """On a first start: the link that creates the administrator."""
    return None if has_users(session) else tokens.issue_link(session, "setup")


def create_first_administrator(
    session: Session, secret: str, first: FirstAdministrator, policy: LoginPolicy = LENIENT
) -> str:
    """Spends the set-up link, and returns a login."""
    lock_installation(session)
    tokens.find_link(session, secret, "setup", spend=True)
    if has_users(session):
        raise Conflict(_("This installation has users already. Ask its administrator for an account."))
    organisation = administration.ensure_organisation(session, CONSOLE, first.organisation, provisional=False)
    user = administration.register(session, None, first, organisation, admin=True, organizer=True)
    return _store_password(session, user, first.password, policy)
