"""The trail, and notifications waiting to be e-mailed."""

from datetime import datetime
from typing import Any

from sqlalchemy import JSON, ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from comparison.store.choices import Channel, NotificationKind
from comparison.store.tables.base import Base, ComparisonId, Id, MemberId, Row, now


class TrailEvent(Base):
    """One link of a trail. `chain` is a comparison's id, or "accounts". The key keeps a chain from forking."""

    __tablename__ = "audit_events"

    chain: Mapped[Id] = mapped_column(primary_key=True)
    number: Mapped[int] = mapped_column(primary_key=True, autoincrement=False)
    at: Mapped[str]
    login: Mapped[str]
    organisation: Mapped[str]
    action: Mapped[str]
    detail: Mapped[dict[str, Any]] = mapped_column(JSON)
    salt: Mapped[str]
    previous: Mapped[str]
    hash: Mapped[str]


class Notification(Row):
    __tablename__ = "notices"

    comparison_id: Mapped[ComparisonId]
    user_id: Mapped[Id] = mapped_column(ForeignKey("users.id"))
    kind: Mapped[NotificationKind]
    next_attempt_at: Mapped[datetime] = mapped_column(default=now, index=True)


class ContactNotification(Row):
    """A notification for the contact on the roster, who need have no account."""

    __tablename__ = "contact_notices"

    comparison_id: Mapped[ComparisonId]
    member_id: Mapped[MemberId]
    kind: Mapped[NotificationKind]
    channel: Mapped[Channel]
    next_attempt_at: Mapped[datetime] = mapped_column(default=now, index=True)


class FailedMail(Row):
    """Why the latest e-mail to an address was not delivered."""

    __tablename__ = "failed_mail"

    address: Mapped[str]
    cause: Mapped[dict[str, str]] = mapped_column(JSON)
    given_up: Mapped[bool]
