"""What goes into the papers besides results, what each issued paper says, and the sealed files."""

from typing import Literal

from sqlalchemy import JSON, ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from comparison.protocol.chapters import Paper
from comparison.store.tables.base import ComparisonId, Id, Row
from comparison.store.tables.planning import MemberRow

SealedKind = Literal["report", "participants-report", "notice"]
SealedStatus = Literal["current", "replaced", "withdrawn"]
SealedFormat = Literal["pdf", "docx"]


class StoredPresentation(Row):
    """The presentation that enters the next edition. An edition keeps its own copy, in its snapshot."""

    __tablename__ = "presentations"
    __table_args__ = (UniqueConstraint("comparison_id"),)

    comparison_id: Mapped[ComparisonId]
    # A `Presentation`, as JSON.
    content: Mapped[dict[str, object]] = mapped_column(JSON)
    # A PNG in base 64, or nothing.
    logo: Mapped[str]


class StoredChapters(Row):
    """The pilot's chapters of one paper, from a version on: the protocol's, or that of the report's text."""

    __tablename__ = "chapters"
    __table_args__ = (UniqueConstraint("comparison_id", "paper", "version"),)

    comparison_id: Mapped[ComparisonId]
    paper: Mapped[Paper]
    version: Mapped[int]
    # Each `Chapter`, as JSON.
    content: Mapped[list[dict[str, object]]] = mapped_column(JSON)


class Enclosure(MemberRow):
    """An attachment that was handed in as one of those that the protocol requires."""

    __tablename__ = "enclosures"

    item: Mapped[str]
    attachment_id: Mapped[Id] = mapped_column(ForeignKey("attachments.id", ondelete="CASCADE"))
    # The lab's newest revision at the time.
    revision: Mapped[int]


class Wording(Row):
    """All that one copy of an issued paper says, in both languages. Each of its files is written from it."""

    __tablename__ = "wordings"
    __table_args__ = (UniqueConstraint("comparison_id", "source", "copy"),)

    comparison_id: Mapped[ComparisonId]
    source: Mapped[str]  # The id of an edition, or of an audit's notice.
    copy: Mapped[str]
    number: Mapped[str]  # As it is printed.
    # For a notice with a QR code: the standing that it tells of, and the hash of its link's secret.
    standing_id: Mapped[Id | None] = mapped_column(ForeignKey("standings.id", ondelete="CASCADE"), index=True)
    secret_hash: Mapped[str | None] = mapped_column(unique=True)
    # The JSON of `reports.frozen`, compressed by zlib.
    content: Mapped[bytes] = mapped_column(deferred=True)


class SealedPaper(Row):
    """A signed and sealed file, as the pilot uploaded it. Only its status ever changes."""

    __tablename__ = "sealed_papers"

    comparison_id: Mapped[ComparisonId]
    event: Mapped[int]
    paper: Mapped[SealedKind]
    edition_id: Mapped[Id | None] = mapped_column(ForeignKey("editions.id"))
    # For a notice: its lab, and the standing that it tells of.
    member_id: Mapped[Id | None] = mapped_column(ForeignKey("members.id", ondelete="CASCADE"), index=True)
    standing_id: Mapped[Id | None] = mapped_column(ForeignKey("standings.id", ondelete="CASCADE"), index=True)
    status: Mapped[SealedStatus] = mapped_column(default="current")
    confirmed: Mapped[bool]  # The pilot has vouched for what could not be searched.
    format: Mapped[SealedFormat]
    size: Mapped[int]
    sha256: Mapped[str]
    content: Mapped[bytes] = mapped_column(deferred=True)
