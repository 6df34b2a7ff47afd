"""What goes into the papers besides results: the pilot's presentation, and the attachments required of each lab."""

from sqlalchemy import JSON, ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from comparison.protocol.chapters import Paper
from comparison.store.tables.base import ComparisonId, Id, Row
from comparison.store.tables.planning import MemberRow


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
