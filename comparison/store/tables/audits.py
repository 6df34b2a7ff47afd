"""Measurement audits (测量审核): the provider's reference values, and each lab's notices."""

from typing import TYPE_CHECKING

from sqlalchemy import JSON, ForeignKey, UniqueConstraint, false
from sqlalchemy.orm import Mapped, mapped_column, relationship
from typing_extensions import TypedDict

from comparison.store.choices import DecisionOutcome
from comparison.store.tables.base import ComparisonId, Id, Row
from comparison.store.tables.planning import Member, MemberRow

if TYPE_CHECKING:
    from comparison.dossier.audit import Conclusion
    from comparison.protocol.audits import LodgedPoint
else:
    # That package loads NumPy, which a backup has no use for. These are what the two are at run time.
    LodgedPoint, Conclusion = dict, str


class RevealedValue(TypedDict):
    """A reference value that a notice printed."""

    artifact: str  # Its serial number or, with none, the audit's id.
    point: str
    unit: str
    value: str
    U: str


class NoticeReview(TypedDict):
    reviewer: str
    outcome: DecisionOutcome
    reasons: str
    at: str


class ReferenceSet(Row):
    """Reference values as they were lodged, for one lab or for all. It is never updated."""

    __tablename__ = "reference_sets"

    comparison_id: Mapped[ComparisonId]
    member_id: Mapped[Id | None] = mapped_column(ForeignKey("members.id", ondelete="CASCADE"), index=True)
    event: Mapped[int]  # The number of its audit event.
    evidence_hash: Mapped[str]
    artifact: Mapped[str | None]  # None is the protocol's.
    points: Mapped[list[LodgedPoint]] = mapped_column(JSON)
    correction: Mapped[str]  # Why it was lodged after its lab had submitted.

    member: Mapped[Member | None] = relationship(lazy="joined")


class AuditNotice(MemberRow):
    """A lab's notice as issued. What it says never changes."""

    __tablename__ = "audit_notices"
    __table_args__ = (UniqueConstraint("member_id", "version"),)

    version: Mapped[int]  # Among the lab's own.
    number: Mapped[str]
    outcome: Mapped[Conclusion]
    verdict_only: Mapped[bool]
    # Its figures were withheld while other labs could submit against the same values.
    shared: Mapped[bool] = mapped_column(default=False, server_default=false())
    event: Mapped[int] = mapped_column(default=0, server_default="0")
    protocol_id: Mapped[Id] = mapped_column(ForeignKey("protocol_versions.id"))
    reference_set_id: Mapped[Id] = mapped_column(ForeignKey("reference_sets.id"))
    revealed: Mapped[list[RevealedValue]] = mapped_column(JSON, deferred=True)
    reviews: Mapped[list[NoticeReview]] = mapped_column(JSON, default=list)
    # A `SealedNotice`, as the very text that its audit event hashes.
    sealed: Mapped[str] = mapped_column(deferred=True)
    # A PNG in base 64. Lists read the sealed text, so that holds only its hash.
    logo: Mapped[str | None] = mapped_column(deferred=True)
    evidence_hash: Mapped[str]
