"""Retests (补测), with the keys of the JSON that they hold."""

from datetime import datetime
from typing import Literal, NotRequired

from sqlalchemy import JSON, ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship
from typing_extensions import TypedDict

from comparison.store.tables.audits import AuditNotice
from comparison.store.tables.base import Id
from comparison.store.tables.outcomes import Edition
from comparison.store.tables.planning import MemberRow
from comparison.uncertainty.shapes import CheckedRecord

RetestStatus = Literal["open", "satisfactory", "unsatisfactory", "inconclusive", "cancelled"]


class RetestReference(TypedDict):
    """What one point of a retest is scored against, in the point's unit."""

    point: str
    value: str
    U: str
    k: str
    u_e: str
    issued: bool  # It is the final report's, and not one that the pilot gave.
    traceability: NotRequired[str]


class Retest(MemberRow):
    __tablename__ = "retests"
    __table_args__ = (UniqueConstraint("member_id", "number"),)

    number: Mapped[int]  # Among the lab's own.
    event: Mapped[int] = mapped_column(default=0, server_default="0")  # The number of the event that opened it.
    # What it was opened under: a round's final report, or the lab's notice in an audit.
    edition_id: Mapped[Id | None] = mapped_column(ForeignKey("editions.id"))
    notice_id: Mapped[Id | None] = mapped_column(ForeignKey("audit_notices.id"))
    reason: Mapped[str]
    artifact: Mapped[str | None]  # None is the comparison's own.
    references: Mapped[list[RetestReference]] = mapped_column("reference_values", JSON)
    reference_known: Mapped[bool]
    status: Mapped[RetestStatus] = mapped_column(default="open")
    cancellation: Mapped[str] = mapped_column(default="")
    submitted_at: Mapped[datetime | None]
    # A `SealedRetest`, as the very text that its audit event hashes.
    sealed: Mapped[str | None]
    checked: Mapped[list[CheckedRecord]] = mapped_column(JSON, default=list)
    evidence_hash: Mapped[str] = mapped_column(default="")

    edition: Mapped[Edition | None] = relationship(lazy="joined")
    notice: Mapped[AuditNotice | None] = relationship(lazy="joined")

    @property
    def points(self) -> list[str]:
        return [reference["point"] for reference in self.references]
