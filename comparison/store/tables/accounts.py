"""Organisations, their people, and the secrets that let them in."""

from datetime import datetime

from sqlalchemy import ForeignKey, UniqueConstraint, false, true
from sqlalchemy.orm import Mapped, mapped_column, relationship

from comparison.store.choices import TokenKind
from comparison.store.tables.base import Id, MemberId, OrganisationId, Row


class Organisation(Row):
    __tablename__ = "organisations"

    name: Mapped[str] = mapped_column(unique=True)
    # A pilot's naming made it, perhaps by a slip, so it goes again when nothing is left of it.
    provisional: Mapped[bool] = mapped_column(default=False, server_default=false())


class FormerName(Row):
    """What an organisation, or one that was merged into it, was once called."""

    __tablename__ = "former_names"

    organisation_id: Mapped[Id] = mapped_column(ForeignKey("organisations.id", ondelete="CASCADE"), index=True)
    name: Mapped[str]


class User(Row):
    __tablename__ = "users"

    login: Mapped[str] = mapped_column(unique=True)
    name: Mapped[str] = mapped_column(default="")
    email: Mapped[str] = mapped_column(default="")
    organisation_id: Mapped[OrganisationId]
    password_hash: Mapped[str | None]
    organizer: Mapped[bool] = mapped_column(default=False)
    admin: Mapped[bool] = mapped_column(default=False)
    active: Mapped[bool] = mapped_column(default=True)
    # An administrator made the account or vouches for it. Any other reaches only what its admissions give.
    confirmed: Mapped[bool] = mapped_column(default=True, server_default=true())

    organisation: Mapped[Organisation] = relationship(lazy="joined", innerjoin=True)


class Admission(Row):
    """What an invitation gave its user: one member's seat, and the seats in that pilot's other comparisons."""

    __tablename__ = "admissions"

    user_id: Mapped[Id] = mapped_column(ForeignKey("users.id"), index=True)
    member_id: Mapped[Id | None] = mapped_column(ForeignKey("members.id", ondelete="SET NULL"), index=True)
    pilot_id: Mapped[Id | None] = mapped_column(ForeignKey("organisations.id", ondelete="SET NULL"))
    # The pilot's user who held the link.
    issuer_id: Mapped[Id | None] = mapped_column(ForeignKey("users.id"))


class Tenure(Row):
    """A time in which a user had a seat for a member. It begins at `created_at`. It is a record, and grants nothing."""

    __tablename__ = "tenures"

    member_id: Mapped[MemberId]
    user_id: Mapped[Id] = mapped_column(ForeignKey("users.id"))
    until: Mapped[datetime | None]


class TeamPlace(Row):
    """A user in a member's team. It stays when the user leaves, since an empty team would admit everyone."""

    __tablename__ = "team_places"
    __table_args__ = (UniqueConstraint("member_id", "user_id"),)

    member_id: Mapped[MemberId]
    user_id: Mapped[Id] = mapped_column(ForeignKey("users.id"))


class RemovedReviewer(Row):
    """A reviewer that is a member no longer, but whose comments and reviews stay on record."""

    __tablename__ = "removed_reviewers"

    member_id: Mapped[MemberId]


class Token(Row):
    """An API token, a browser's login or a one-time link. Only the hash of the secret is kept."""

    __tablename__ = "tokens"

    kind: Mapped[TokenKind]
    digest: Mapped[str] = mapped_column(unique=True)
    name: Mapped[str] = mapped_column(default="")
    # Whom it lets in or, for an invitation, who issued it.
    user_id: Mapped[Id | None] = mapped_column(ForeignKey("users.id"), index=True)
    member_id: Mapped[Id | None] = mapped_column(ForeignKey("members.id", ondelete="CASCADE"), index=True)
    expires_at: Mapped[datetime | None]


class LoginAttempt(Row):
    """An attempt to log in. It is kept in the database, so that throttling holds across workers."""

    __tablename__ = "login_attempts"

    login_digest: Mapped[str] = mapped_column(index=True)
    address: Mapped[str] = mapped_column(index=True)
