"""A comparison, its protocol and members, and the artifact's journey."""

from datetime import date, datetime
from typing import TYPE_CHECKING

from sqlalchemy import JSON, ForeignKey, UniqueConstraint, exists, false, text
from sqlalchemy.orm import Mapped, column_property, declared_attr, mapped_column, relationship

from comparison.store.choices import Condition, HandoverAction, Phase, Role, Scheme, Topic
from comparison.store.shapes import CitationRecord
from comparison.store.tables.accounts import RemovedReviewer
from comparison.store.tables.base import ComparisonId, Id, MemberId, OrganisationId, Row


class Comparison(Row):
    __tablename__ = "comparisons"

    phase: Mapped[Phase]
    scheme: Mapped[Scheme] = mapped_column(default="round", server_default="round")
    pilot: Mapped[str]
    # These five repeat the newest protocol version, so that a list needs no other table.
    protocol_id: Mapped[Id]
    protocol_version: Mapped[int]
    title: Mapped[str]
    deadline: Mapped[datetime | None]
    time_zone: Mapped[str]
    # The newest evaluation, until one of its inputs changes.
    evaluation_id: Mapped[Id | None]
    edition_id: Mapped[Id | None]
    # The draft of an amendment, while it is out for comment. The final report stands meanwhile.
    draft_amendment_id: Mapped[Id | None]
    narrative: Mapped[dict[str, str]] = mapped_column(JSON, default=dict)
    narrative_version: Mapped[int] = mapped_column(default=0, server_default="0")
    schedule_version: Mapped[int] = mapped_column(default=0, server_default="0")
    # Whether a draft has ever been out. Withdrawing it does not undo what the labs have seen.
    drafted: Mapped[bool] = mapped_column(default=False, server_default=false())
    # Once the artifact has been replaced: the label of the results and checks that name none.
    first_artifact: Mapped[str | None]
    # What travels with the artifact, and is ticked off at each handover.
    accessories: Mapped[list[str]] = mapped_column(default=list, nullable=True)

    if TYPE_CHECKING:  # These are mapped after `Member` and `Edition`.
        has_reviewer: Mapped[bool]
        issued_version: Mapped[int]  # The protocol's, in the report that stands.


class ProtocolVersion(Row):
    __tablename__ = "protocol_versions"
    __table_args__ = (UniqueConstraint("comparison_id", "version"),)

    comparison_id: Mapped[ComparisonId]
    version: Mapped[int]
    phase: Mapped[Phase]
    reason: Mapped[str]
    # A `Protocol`, as JSON.
    content: Mapped[dict[str, object]] = mapped_column(JSON)


class Member(Row):
    """An organisation's part in one comparison. It has a code if it is measured, as a pilot too may be."""

    __tablename__ = "members"
    __table_args__ = (
        UniqueConstraint("comparison_id", "organisation_id"),
        UniqueConstraint("comparison_id", "name"),
        UniqueConstraint("comparison_id", "code"),
    )

    comparison_id: Mapped[ComparisonId]
    organisation_id: Mapped[OrganisationId]
    role: Mapped[Role]
    # As it was called on joining: renaming an institute must not rewrite old records.
    name: Mapped[str]
    code: Mapped[str | None]
    # In an audit: the reference values that score it, from its first result on, and how many notices it has had.
    reference_set_id: Mapped[Id | None]
    notice_count: Mapped[int] = mapped_column(default=0, server_default="0")
    # Its place on the roster, and whom the roster gives to speak to.
    position: Mapped[int | None]
    contact: Mapped[str] = mapped_column(default="", server_default=text("''"))
    phone: Mapped[str] = mapped_column(default="", server_default=text("''"))
    email: Mapped[str] = mapped_column(default="", server_default=text("''"))
    address: Mapped[str] = mapped_column(default="", server_default=text("''"))
    reminded_at: Mapped[datetime | None]
    accepted_version: Mapped[int | None]
    extension: Mapped[datetime | None]
    revision: Mapped[int] = mapped_column(default=0)
    first_submitted_at: Mapped[datetime | None]
    withdrawn: Mapped[bool] = mapped_column(default=False)
    # Its newest revision is left out of evaluations.
    set_aside: Mapped[bool] = mapped_column(default=False, server_default=false())


# A condition on `Member`.
NOT_REMOVED = ~exists().where(RemovedReviewer.member_id == Member.id).correlate(Member)
_REVIEWERS = exists().where(Member.comparison_id == Comparison.id, Member.role == "reviewer", NOT_REMOVED)
Comparison.has_reviewer = column_property(_REVIEWERS.correlate(Comparison), deferred=True)


class MemberRow(Row):
    """Something that one member did, or that concerns it."""

    __abstract__ = True

    comparison_id: Mapped[ComparisonId]
    member_id: Mapped[MemberId]

    @declared_attr
    def member(cls) -> Mapped[Member]:
        return relationship(lazy="joined", innerjoin=True)

    @property
    def lab(self) -> str:
        return self.member.name


class Leg(MemberRow):
    __tablename__ = "legs"

    position: Mapped[int]
    arrives: Mapped[date]
    leaves: Mapped[date]
    journey: Mapped[int] = mapped_column(default=1, server_default="1")


class Handover(MemberRow):
    __tablename__ = "handovers"

    action: Mapped[HandoverAction]
    counterpart: Mapped[str]
    on: Mapped[date] = mapped_column("handed_on")
    condition: Mapped[Condition]
    person: Mapped[str]
    note: Mapped[str]
    resolution: Mapped[str | None]
    # Of the accessories listed at the time: those that were there, and those that were not.
    accessories: Mapped[list[str]] = mapped_column(default=list, nullable=True)
    missing: Mapped[list[str]] = mapped_column(default=list, nullable=True)
    photographs: Mapped[list[CitationRecord]] = mapped_column(JSON, default=list, nullable=True)


class StabilityCheck(Row):
    __tablename__ = "stability_checks"

    comparison_id: Mapped[ComparisonId]
    position: Mapped[int]
    point: Mapped[str]
    on: Mapped[date] = mapped_column("measured_on")
    value: Mapped[str]
    u: Mapped[str | None]
    artifact: Mapped[str | None]
    stage: Mapped[str | None]
    void_reason: Mapped[str | None]


class Comment(MemberRow):
    __tablename__ = "comments"

    topic: Mapped[Topic]
    version: Mapped[int]
    text: Mapped[str]
    answer: Mapped[str | None]
    answered_by: Mapped[str | None]  # Kept for an appeal alone: the pilot answers every other.
    answered_at: Mapped[datetime | None]
    reminded_at: Mapped[datetime | None]  # Of an appeal whose answer was overdue.


class SavedSheet(Row):
    """Titles are not unique, since two organisations may be merged."""

    __tablename__ = "saved_sheets"

    organisation_id: Mapped[Id] = mapped_column(ForeignKey("organisations.id", ondelete="CASCADE"), index=True)
    title: Mapped[str]
    content: Mapped[dict[str, object]] = mapped_column(JSON, deferred=True)
