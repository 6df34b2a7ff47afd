"""Evaluations, issued reports, and what follows from them."""

from datetime import date, datetime
from typing import TYPE_CHECKING

from sqlalchemy import JSON, ForeignKey, UniqueConstraint, false, select
from sqlalchemy.orm import Mapped, column_property, mapped_column

from comparison.store.choices import CorrectiveActionStatus, DecisionOutcome
from comparison.store.shapes import CitationRecord, EvaluationInputs
from comparison.store.tables.base import ComparisonId, Id, Row
from comparison.store.tables.planning import Comparison, MemberRow, ProtocolVersion

if TYPE_CHECKING:
    from comparison.evaluation.record.shapes import EvaluationRecord, Verdict
else:
    # That package loads NumPy, which a backup has no use for. These are what the two are at run time.
    EvaluationRecord, Verdict = dict, str


class Evaluation(Row):
    """A frozen evaluation. `inputs` holds the results, checks and rules from which `record` can be recomputed."""

    __tablename__ = "evaluations"
    __table_args__ = (UniqueConstraint("comparison_id", "number"),)

    comparison_id: Mapped[ComparisonId]
    number: Mapped[int]
    protocol_version: Mapped[int]
    inputs: Mapped[EvaluationInputs] = mapped_column(JSON, deferred=True)
    record: Mapped[EvaluationRecord] = mapped_column(JSON, deferred=True)


class Edition(Row):
    """A draft or final report as issued. What it says never changes."""

    __tablename__ = "editions"
    __table_args__ = (UniqueConstraint("comparison_id", "final", "version"),)

    comparison_id: Mapped[ComparisonId]
    final: Mapped[bool]
    version: Mapped[int]
    evaluation_id: Mapped[Id] = mapped_column(ForeignKey("evaluations.id"))
    protocol_id: Mapped[Id] = mapped_column(ForeignKey("protocol_versions.id"))
    narrative: Mapped[dict[str, str]] = mapped_column(JSON)
    reviewers: Mapped[list[str]]
    reason: Mapped[str]
    evidence_hash: Mapped[str]
    # For the draft of an amendment: the final version that it would replace.
    amends: Mapped[int | None]
    withdrawn: Mapped[bool] = mapped_column(default=False, server_default=false())
    # A `Snapshot`, as JSON. The first release stored none.
    snapshot: Mapped[dict[str, object] | None] = mapped_column(JSON(none_as_null=True), deferred=True)
    # A `SealedStandings`, as the very text that its event hashes. Earlier releases sealed none.
    standings: Mapped[str | None] = mapped_column(deferred=True)


_ISSUED_VERSION = (
    select(ProtocolVersion.version)
    .join(Edition, Edition.protocol_id == ProtocolVersion.id)
    .where(Edition.id == Comparison.edition_id)
)
Comparison.issued_version = column_property(_ISSUED_VERSION.correlate(Comparison).scalar_subquery(), deferred=True)


class StoredDocument(Row):
    """A rendered file. One of an edition is kept for ever; a preview, until the comparison changes."""

    __tablename__ = "documents"
    __table_args__ = (UniqueConstraint("comparison_id", "source", "variant"),)

    comparison_id: Mapped[ComparisonId]
    issued: Mapped[bool]
    source: Mapped[str]
    variant: Mapped[str]
    content: Mapped[bytes]


class Review(MemberRow):
    __tablename__ = "reviews"

    edition_id: Mapped[Id] = mapped_column(ForeignKey("editions.id"))
    outcome: Mapped[DecisionOutcome]
    reasons: Mapped[str]


class CorrectiveAction(MemberRow):
    __tablename__ = "corrective_actions"

    points: Mapped[list[str]]
    status: Mapped[CorrectiveActionStatus]
    due: Mapped[date]
    complete_by: Mapped[date | None]  # The lab's own date, which never moves `due`.
    entered_by_pilot: Mapped[bool] = mapped_column(default=False, server_default=false())
    cause: Mapped[str] = mapped_column(default="")
    measures: Mapped[str] = mapped_column(default="")
    evidence: Mapped[str] = mapped_column(default="")
    attachments: Mapped[list[CitationRecord]] = mapped_column(JSON, default=list)
    decision: Mapped[str] = mapped_column(default="")
    decided_at: Mapped[datetime | None]
    reminded_at: Mapped[datetime | None]
    retested: Mapped[dict[str, Verdict | None]] = mapped_column(JSON, default=dict, server_default="{}")
    version: Mapped[int] = mapped_column(default=0, server_default="0")
