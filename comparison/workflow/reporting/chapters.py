"""Saving the pilot's chapters. The report's enter its next edition; the protocol's make a new version of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from pydantic import Field
from sqlalchemy import Select, select

from comparison.errors import InputError, NotFound, within
from comparison.language import translator
from comparison.protocol.chapters import MAX_CHAPTERS, MAX_PICTURES, Chapter, Paper, Picture
from comparison.protocol.manuscript import require_printable_tables
from comparison.quantities.validation import Model, Prose
from comparison.store.shapes import CitationRecord
from comparison.store.tables import Attachment, StoredChapters
from comparison.workflow import notifications
from comparison.workflow.access import Act
from comparison.workflow.actors import ABSENT
from comparison.workflow.definition import protocols
from comparison.workflow.editing import EditedVersion, require_newest
from comparison.workflow.reporting.pictures import redrawn
from comparison.workflow.results import attachments
from comparison.workflow.seats import Seat

_ = translator("papers")

ACTS: dict[Paper, Act] = {"report": "add-report-chapters", "protocol": "revise-protocol"}
MAX_PICTURE_MB = 20
_KEPT_PIXELS = (1600, 1600)  # 250 dots to the inch across the page.


class Chapters(Model):
    chapters: list[Chapter] = Field([], max_length=MAX_CHAPTERS)
    version: EditedVersion = None


class ChaptersChange(Chapters):
    reason: Prose = Field("", description="Required for the protocol's, once the comparison has opened.")


@dataclass(frozen=True)
class NewPicture:
    chapter: int  # Its index.
    content: bytes
    caption: str = ""
    for_participants: bool = False


def _saved(seat: Seat, paper: Paper) -> Select[StoredChapters]:
    return select(StoredChapters).filter_by(comparison_id=seat.comparison.id, paper=paper)


def _version(seat: Seat, paper: Paper) -> int:
    return seat.comparison.narrative_version if paper == "report" else seat.comparison.protocol_version


def current(seat: Seat, paper: Paper, version: int | None = None) -> list[Chapter]:
    """A paper's chapters as they stand, or stood at a version of the protocol, whoever asks."""
    query = _saved(seat, paper).where(StoredChapters.version <= (version or _version(seat, paper)))
    row = seat.session.scalar(query.order_by(StoredChapters.version.desc()).limit(1))
    return [Chapter.model_validate(each) for each in row.content] if row else []


def revised_versions(seat: Seat) -> set[int]:
    """The versions of the protocol that changed its chapters."""
    return set(seat.session.scalars(_saved(seat, "protocol").with_only_columns(StoredChapters.version)))


def _pictures(chapters: Sequence[Chapter]) -> list[Picture]:
    return [picture for chapter in chapters for picture in chapter.pictures]


def for_trail(seat: Seat, chapters: Sequence[Chapter]) -> tuple[list[dict[str, object]], list[CitationRecord]]:
    """The chapters as an event holds them, and the citations that bring their pictures into the evidence."""
    cited = attachments.cite(seat, seat.member, [picture.id for picture in _pictures(chapters)])
    return [chapter.model_dump() for chapter in chapters], cited


def visible_pictures(seat: Seat, chapters: Sequence[Chapter]) -> Mapping[str, bytes]:
    """The pictures that this reader may see, by their ids."""
    shown = [picture.id for picture in _pictures(chapters) if seat.sees_names or picture.for_participants]
    query = select(Attachment.id, Attachment.content).where(Attachment.id.in_(shown))
    return dict(seat.session.execute(query).all()) if shown else {}


def read_chapters(seat: Seat, paper: Paper) -> Chapters:
    seat.require(ACTS[paper])
    return Chapters(chapters=current(seat, paper), version=_version(seat, paper))


def read_picture(seat: Seat, paper: Paper, picture_id: str) -> tuple[str, bytes]:
    """A picture of the paper's present chapters, with the name of its file."""
    if picture_id not in {picture.id for picture in _pictures(read_chapters(seat, paper).chapters)}:
        raise NotFound(ABSENT)
    return attachments.download_attachment(seat, picture_id)


def write_chapters(seat: Seat, paper: Paper, change: ChaptersChange, added: Sequence[NewPicture] = ()) -> Chapters:
    """Replace a paper's chapters. They may keep any of its pictures, and take the `added` ones."""
    seat.require(ACTS[paper])
    require_newest(_("The text"), change.version, _version(seat, paper))
    before = current(seat, paper)
    _require_sound(change.chapters, {picture.id for picture in _pictures(before)})
    if len(_pictures(change.chapters)) + len(added) > MAX_PICTURES:
        raise InputError(_("a paper may have at most {limit} pictures", limit=MAX_PICTURES), "chapters")
    chapters = list(change.chapters)
    for new in added:
        if new.chapter >= len(chapters):
            raise NotFound(ABSENT)
        chapter = chapters[new.chapter]
        chapters[new.chapter] = chapter.model_copy(update={"pictures": [*chapter.pictures, _kept(seat, new)]})
    if chapters != before:
        _store(seat, paper, chapters, change.reason)
    return read_chapters(seat, paper)


def _require_sound(chapters: Sequence[Chapter], known: set[str]) -> None:
    for index, chapter in enumerate(chapters):
        with within("chapters", index, "text"):
            require_printable_tables(chapter.text)
        for place, picture in enumerate(chapter.pictures):
            if picture.id not in known:
                raise InputError(_("is not one of this paper's pictures"), "chapters", index, "pictures", place, "id")


def _kept(seat: Seat, new: NewPicture) -> Picture:
    with within("chapters", new.chapter, "file"):
        content = redrawn(new.content, _KEPT_PIXELS, MAX_PICTURE_MB, keep_jpeg=True)
    name = "picture.png" if content.startswith(b"\x89PNG") else "picture.jpg"
    attachment = attachments.store_attachment(seat, seat.member, name, content)
    return Picture(id=attachment.id, caption=new.caption, for_participants=new.for_participants)


def _store(seat: Seat, paper: Paper, chapters: Sequence[Chapter], reason: str) -> None:
    content, cited = for_trail(seat, chapters)
    if paper == "report":
        # They share the text's version, so that a report is not issued over a colleague's change to either.
        seat.comparison.narrative_version += 1
        seat.record("chapters-written", paper=paper)
    else:
        if seat.phase != "planning":
            protocols.require_reason(["chapters"], reason)
        protocols.store_version(seat, seat.protocol, reason)
        seat.record("chapters-written", paper=paper, version=_version(seat, paper), chapters=content, attachments=cited)
        if seat.phase == "open":
            notifications.notify(seat, "protocol", [lab for lab in seat.labs() if not lab.notice_count])
    row = StoredChapters(comparison_id=seat.comparison.id, paper=paper, version=_version(seat, paper), content=content)
    seat.session.add(row)
    seat.session.flush()
