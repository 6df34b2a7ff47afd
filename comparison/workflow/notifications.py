"""Notifications to a comparison's members. They are queued with the action, and sent apart from it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import timedelta

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from comparison.language import Message, translator
from comparison.store.choices import Channel, NotificationKind, Role
from comparison.store.tables import Comparison, Member, Notification, User, now
from comparison.store.tables.journal import ContactNotification
from comparison.workflow.seats import SEATED, Seat

_ = translator("workflow")

# Fixed sentences, so that a message can hold no result and no lab's name.
SENTENCES: dict[NotificationKind, Message] = {
    "protocol": _("The protocol has changed. Please read and accept it."),
    "open": _("The comparison is open for results."),
    "extension": _("Your deadline has changed."),
    "schedule": _("Your dates or neighbours on the route have changed."),
    "reminder": _("Your results are overdue. Please submit them."),
    "return-reminder": _("Your time with the transfer standard is over. Please pass it on, and record the handover."),
    "missing-accessory": _("An accessory of the transfer standard has been reported missing."),
    "shipment": _("The transfer standard is on its way to you."),
    "damage": _("Damage to the transfer standard has been reported."),
    "comment": _("A comment awaits your answer."),
    "answer": _("The pilot laboratory has answered your comment."),
    "recheck": _("The pilot laboratory asks you to check your figures."),
    "recomputed": _("The protocol has changed, and your budgets have been computed again. Look at your results."),
    "change-request": _("A request to change a result awaits your decision."),
    "change-decision": _("The pilot laboratory has decided on your request."),
    "draft": _("The draft report is ready for comment."),
    "final": _("The final report has been issued."),
    "review": _("The reviewer has recorded its review."),
    "correction": _("A corrective action awaits your decision."),
    "correction-decision": _("Your corrective action has been decided."),
    "correction-reminder": _("Your corrective action is overdue. Please report it."),
    "draft-withdrawn": _("The draft report is withdrawn. Do not rely on it. The comparison's overview says why."),
    "cancelled": _("The comparison is cancelled. Its overview says why."),
    "reopened": _("The comparison is reopened for results."),
    "set-aside": _("Your results are set aside. The comparison's overview says why."),
    "restored": _("Your results count again."),
    "appeal": _("A laboratory has appealed against the final report."),
    "appeal-answer": _("An appeal has been answered."),
    "appeal-reminder": _("The answer to an appeal is overdue."),
    "audit-submitted": _("A laboratory has submitted its results, and awaits its notice."),
    "audit-notice": _("A notice of the measurement audit has been issued."),
    "sealed-paper": _("A signed and sealed paper is ready for you to download."),
    "retest": _("The pilot laboratory has opened a retest for you."),
    "retest-cancelled": _("Your retest has been cancelled."),
    "retest-submitted": _("A retest has been submitted and scored."),
}
# What may go to a contact on the roster, and through an operator's gateway. A recheck, a retest or a corrective
# action is not among these: the mere notification would tell that the lab has failed.
FOR_CONTACTS: tuple[NotificationKind, ...] = (
    "protocol",
    "open",
    "reopened",
    "extension",
    "schedule",
    "reminder",
    "return-reminder",
    "shipment",
    "draft",
    "final",
    "draft-withdrawn",
    "cancelled",
)
RETRY_AFTER = timedelta(minutes=5)
GIVE_UP_AFTER = timedelta(days=3)


@dataclass(frozen=True)
class Letter:
    id: str
    address: str
    comparison_id: str
    title: str
    sentence: Message


@dataclass(frozen=True)
class ContactLetter(Letter):
    """`address` is the contact's telephone number or e-mail address, as the channel needs."""

    kind: NotificationKind
    lab: str
    contact: str


def notify(seat: Seat, kind: NotificationKind, members: Iterable[Member]) -> None:
    """Notify each member's users, and its contact by the webhook and, failing users, by e-mail."""
    others = [member for member in members if member.id != seat.member.id]
    readers = select(User.id, Member.id).join(Member, SEATED).where(User.active, User.email != "")
    users = dict(seat.session.execute(readers.where(Member.id.in_([member.id for member in others]))).all())
    about = {"comparison_id": seat.comparison.id, "kind": kind}
    seat.session.add_all([Notification(user_id=user_id, **about) for user_id in users])
    if kind not in FOR_CONTACTS:
        return
    mailed = set(users.values())
    for member in others:
        if member.phone:
            seat.session.add(ContactNotification(member_id=member.id, channel="webhook", **about))
        if member.email and member.id not in mailed:
            seat.session.add(ContactNotification(member_id=member.id, channel="email", **about))


def notify_role(seat: Seat, kind: NotificationKind, role: Role) -> None:
    notify(seat, kind, [member for member in seat.members() if member.role == role])


def any_due(session: Session) -> bool:
    """Whether there is e-mail to send."""
    due = select(Notification.id).where(Notification.next_attempt_at <= now())
    return session.scalar(due.limit(1)) is not None or any_due_to_contacts(session, "email")


def any_due_to_contacts(session: Session, channel: Channel) -> bool:
    due = select(ContactNotification.id).where(
        ContactNotification.channel == channel, ContactNotification.next_attempt_at <= now()
    )
    return session.scalar(due.limit(1)) is not None


def claim_contact_letters(session: Session, channel: Channel, limit: int = 20) -> list[ContactLetter]:
    """Due notifications to contacts, put off until the next retry so that no other worker sends them meanwhile."""
    address = Member.email if channel == "email" else Member.phone
    # The pilot may have struck out the address since the notification was queued.
    unreachable = (
        select(Member.id)
        .where(Member.id == ContactNotification.member_id, address == "")
        .correlate(ContactNotification)
    )
    stale = (ContactNotification.created_at < now() - GIVE_UP_AFTER) | unreachable.exists()
    session.execute(delete(ContactNotification).where(ContactNotification.channel == channel, stale))
    due = (
        select(ContactNotification, address, Comparison.title, Member.name, Member.contact)
        .join(Member, Member.id == ContactNotification.member_id)
        .join(Comparison, Comparison.id == ContactNotification.comparison_id)
        .where(ContactNotification.channel == channel, ContactNotification.next_attempt_at <= now())
        .order_by(ContactNotification.created_at)
        .limit(limit)
        .with_for_update(of=ContactNotification, skip_locked=True)
    )
    letters = []
    for notice, to, title, lab, contact in session.execute(due):
        notice.next_attempt_at = now() + RETRY_AFTER
        sentence = SENTENCES[notice.kind]
        letters.append(ContactLetter(notice.id, to, notice.comparison_id, title, sentence, notice.kind, lab, contact))
    return letters


def claim_letters(session: Session, limit: int = 20) -> list[Letter]:
    """Due notifications, put off until the next retry so that no other worker sends them meanwhile."""
    # A user may have lost its seat since the notification was queued.
    readers = (
        select(User.id).join(Member, SEATED).where(Member.comparison_id == Notification.comparison_id, User.active)
    )
    unseated = ~readers.where(User.id == Notification.user_id).correlate(Notification).exists()
    session.execute(delete(Notification).where((Notification.created_at < now() - GIVE_UP_AFTER) | unseated))
    due = (
        select(Notification, User.email, Comparison.title)
        .join(User, User.id == Notification.user_id)
        .join(Comparison, Comparison.id == Notification.comparison_id)
        .where(Notification.next_attempt_at <= now())
        .order_by(Notification.created_at)
        .limit(limit)
        .with_for_update(of=Notification, skip_locked=True)
    )
    letters = []
    for notice, address, title in session.execute(due):
        notice.next_attempt_at = now() + RETRY_AFTER
        letters.append(Letter(notice.id, address, notice.comparison_id, title, SENTENCES[notice.kind]))
    return [*letters, *claim_contact_letters(session, "email", limit - len(letters))]


def discard_letters(session: Session, letters: Sequence[Letter]) -> None:
    for table in (Notification, ContactNotification):
        session.execute(delete(table).where(table.id.in_([letter.id for letter in letters])))
