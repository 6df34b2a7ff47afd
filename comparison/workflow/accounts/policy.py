"""The stricter rules for logins that an assessment under GB/T 22239 (等保) looks for. Each is off at 0."""

import unicodedata
from dataclasses import dataclass
from datetime import datetime, timedelta

from sqlalchemy import select
from sqlalchemy.orm import Session

from comparison.errors import InputError
from comparison.language import Message, translator
from comparison.store.tables import TrailEvent, User, now
from comparison.workflow import trail

_ = translator("workflow")


@dataclass(frozen=True)
class LoginPolicy:
    password_kinds: int = 0
    password_days: int = 0
    login_failures: int = 0
    idle_minutes: int = 0

    @property
    def complexity(self) -> Message | None:
        if not self.password_kinds:
            return None
        return _(
            "Use at least {kinds} of these: capital letters, small letters, digits, other characters.",
            kinds=self.password_kinds,
        )

    def require_complex(self, password: str, field: str = "password") -> None:
        if self.complexity and _kinds(password) < self.password_kinds:
            raise InputError(self.complexity, field)

    def why_renew(self, session: Session, user: User, password: str) -> Message | None:
        """Why a user may not log in again with a password that is right."""
        if _kinds(password) < self.password_kinds:
            return _("Your password is too simple for this server's rules. Choose a new one.")
        if self.password_days and now() - _password_set_at(session, user) > timedelta(days=self.password_days):
            return _("Your password has expired. Choose a new one.")
        return None


LENIENT = LoginPolicy()


def _kinds(password: str) -> int:
    categories = map(unicodedata.category, unicodedata.normalize("NFKC", password))
    return len({category if category in ("Lu", "Ll", "Nd") else "other" for category in categories})


def _password_set_at(session: Session, user: User) -> datetime:
    """From the trail of accounts. An invited user's first password is as old as the account."""
    events = select(TrailEvent.at).filter_by(chain=trail.ACCOUNTS, action="password-set", login=user.login)
    latest = session.scalar(events.order_by(TrailEvent.number.desc()).limit(1))
    return datetime.fromisoformat(latest) if latest else user.created_at
