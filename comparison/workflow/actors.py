"""Who is acting."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

from sqlalchemy.orm import Session

from comparison.errors import Forbidden, NotFound
from comparison.language import Language, translator
from comparison.store.database import lock_installation
from comparison.store.tables import Member, Row, User
from comparison.workflow import trail

_ = translator("workflow")
R = TypeVar("R", bound=Row)

ABSENT = _("There is no such item, or it is not yours to see.")
_ID = re.compile("[0-9a-f]{24}")


@dataclass(frozen=True)
class Actor:
    id: str
    login: str
    name: str
    email: str
    organisation_id: str
    organisation: str
    organizer: bool
    admin: bool
    language: Language = "en"

    @classmethod
    def of(cls, user: User, language: Language = "en") -> "Actor":
        home = user.organisation
        return cls(user.id, user.login, user.name, user.email, home.id, home.name, user.organizer, user.admin, language)

    def require_admin(self) -> None:
        if not self.admin:
            raise Forbidden(_("Only an administrator may do this."))

    def require_organizer(self) -> None:
        if not self.organizer:
            raise Forbidden(_("Only an organizer may do this. An administrator can make you one."))


# Whoever runs a command on the server has the database already. No login may begin with a bracket.
CONSOLE = Actor("", "(console)", "", "", "", "", organizer=False, admin=True)


def checked_id(text: str) -> str:
    if not _ID.fullmatch(text):
        raise NotFound(ABSENT)
    return text


def find(session: Session, table: type[R], row_id: str) -> R:
    row = session.get(table, checked_id(row_id))
    if row is None:
        raise NotFound(ABSENT)
    return row


def record_account_event(
    session: Session, actor: Actor, action: str, affected: Sequence[Member] = (), /, **detail: object
) -> None:
    """Record an event in the trail of accounts, and of each affected member's comparison, whose lock is held."""
    lock_installation(session)
    trail.append(session, trail.ACCOUNTS, actor.login, actor.organisation, action, detail)
    for member in affected:
        trail.append(
            session, member.comparison_id, actor.login, actor.organisation, action, {"lab": member.name, **detail}
        )
