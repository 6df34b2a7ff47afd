"""What becomes of e-mails: which one is being sent, which must wait, and why any failed."""

from datetime import datetime, timedelta

from sqlalchemy import delete, select, true, update
from sqlalchemy.orm import Session

from comparison.language import Message, say
from comparison.store.tables import FailedMail, Notification, now
from comparison.store.tables.journal import ContactNotification
from comparison.workflow import notifications
from comparison.workflow.actors import Actor
from comparison.workflow.views import FIRST_PAGE, Page, Paging, View, page_of

# Longer than a server may take over one message, so that no other worker sends it meanwhile.
CLAIMED_FOR = timedelta(hours=1)
KEPT_FOR = timedelta(days=30)


class FailedMailView(View):
    """The latest failure for an address. It names no comparison, since an administrator may see none."""

    at: datetime
    address: str
    cause: str
    given_up: bool


def claim_letter(session: Session) -> notifications.Letter | None:
    for letter in notifications.claim_letters(session, limit=1):
        put_off(session, letter, CLAIMED_FOR)
        return letter
    return None


def put_off(session: Session, letter: notifications.Letter, delay: timedelta) -> None:
    for table in (Notification, ContactNotification):
        session.execute(update(table).filter_by(id=letter.id).values(next_attempt_at=now() + delay))


def put_off_all_due(session: Session, delay: timedelta) -> None:
    for table, by_mail in ((Notification, true()), (ContactNotification, ContactNotification.channel == "email")):
        due = select(table.id).where(by_mail, table.next_attempt_at <= now()).with_for_update(skip_locked=True)
        session.execute(update(table).where(table.id.in_(due)).values(next_attempt_at=now() + delay))


def forget_failure(session: Session, address: str) -> None:
    """Once mail reaches an address, a failure that was to be tried again is over. One that was given up stays."""
    session.execute(delete(FailedMail).filter_by(address=address, given_up=False))


def record_failure(session: Session, address: str, cause: Message, *, given_up: bool) -> None:
    session.execute(delete(FailedMail).where(FailedMail.created_at < now() - KEPT_FOR))
    session.execute(delete(FailedMail).filter_by(address=address))
    session.add(FailedMail(address=address, cause=cause.translations(), given_up=given_up))


def list_failures(session: Session, actor: Actor, paging: Paging = FIRST_PAGE) -> Page[FailedMailView]:
    actor.require_admin()

    def view(row: FailedMail) -> FailedMailView:
        cause = say(row.cause, actor.language)
        return FailedMailView(at=row.created_at, address=row.address, cause=cause, given_up=row.given_up)

    return page_of(session, select(FailedMail).order_by(FailedMail.created_at.desc(), FailedMail.id), paging, view)
