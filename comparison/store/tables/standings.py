"""Each lab's standing, as every edition, retest and audit notice left it."""

from typing import TYPE_CHECKING

from sqlalchemy import JSON, ForeignKey, UniqueConstraint, true
from sqlalchemy.orm import Mapped, mapped_column
from typing_extensions import TypedDict

from comparison.store.tables.base import Id
from comparison.store.tables.planning import MemberRow
from comparison.store.tables.retests import RetestReference

if TYPE_CHECKING:
    from comparison.dossier.standing import Outcome, Standing
    from comparison.evaluation.record.shapes import EvaluationRecord
else:
    # Those packages load NumPy, which a backup has no use for. These are what the three are at run time.
    Outcome, Standing, EvaluationRecord = str, dict, dict


class CountedRetest(TypedDict):
    """A retest as it is scored under one final report or notice, at those of its points that still count."""

    id: str
    number: int
    references: list[RetestReference]
    record: EvaluationRecord


class StoredStanding(MemberRow):
    """One lab's standing after one event. A lab has at most one that is `current`, and what it says never changes.

    Where an audit withholds the lab's reference values, it holds no En.
    """

    __tablename__ = "standings"
    __table_args__ = (UniqueConstraint("member_id", "event"),)

    event: Mapped[int]
    current: Mapped[bool]
    # False from the issue until the wording of its papers is stored, so that a restart takes that work up again.
    worded: Mapped[bool] = mapped_column(default=False, server_default=true(), index=True)
    # What it stands under: a round's draft or final report, or the lab's notice in an audit.
    edition_id: Mapped[Id | None] = mapped_column(ForeignKey("editions.id"), index=True)
    notice_id: Mapped[Id | None] = mapped_column(ForeignKey("audit_notices.id"))
    retest: Mapped[int | None]  # The number of the retest whose submission made it.
    outcome: Mapped[Outcome]
    after_retest: Mapped[bool]
    # Of the result with the largest |En|, so that a list need not open the record.
    worst_point: Mapped[str | None]
    worst_En: Mapped[float | None] = mapped_column("worst_en")
    worst_U: Mapped[float | None] = mapped_column("worst_u")
    unit: Mapped[str | None]
    record: Mapped[Standing] = mapped_column(JSON)
    # None in a standing of an earlier release, which scored no retest again.
    retests: Mapped[list[CountedRetest] | None] = mapped_column(JSON(none_as_null=True), deferred=True)
