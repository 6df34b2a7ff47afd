"""Comparisons that were run elsewhere, as a lab states them for its own record."""

from datetime import date
from typing import TYPE_CHECKING

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from comparison.store.tables.base import Id, Row

if TYPE_CHECKING:
    from comparison.dossier.standing import Outcome
else:
    # That package loads NumPy, which a backup has no use for.
    Outcome = str


class OutsideComparison(Row):
    __tablename__ = "outside_comparisons"

    organisation_id: Mapped[Id] = mapped_column(ForeignKey("organisations.id", ondelete="CASCADE"), index=True)
    author_id: Mapped[Id] = mapped_column(ForeignKey("users.id"))
    version: Mapped[int] = mapped_column(default=1)
    number: Mapped[str]
    title: Mapped[str]
    pilot: Mapped[str]
    item: Mapped[str]
    on: Mapped[date] = mapped_column("issued_on")
    U: Mapped[str] = mapped_column("stated_u")
    En: Mapped[str | None] = mapped_column("worst_en")
    outcome: Mapped[Outcome]
    corrective_action: Mapped[str]
    # The scan of its notice.
    notice: Mapped[str | None]
    notice_size: Mapped[int] = mapped_column(default=0)
    notice_content: Mapped[bytes | None] = mapped_column(deferred=True)
