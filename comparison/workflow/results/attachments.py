"""Raw records and certificates. They live in the database, and are private until cited or handed in."""

import unicodedata
from collections.abc import Sequence
from datetime import datetime
from typing import Annotated

from pydantic import Field, StringConstraints
from sqlalchemy import Select, delete, exists, func, or_, select

from comparison.errors import Conflict, InputError, NotFound, TooLarge
from comparison.language import translator
from comparison.store.shapes import CitationRecord
from comparison.store.tables import Attachment, Enclosure, Member
from comparison.workflow.actors import ABSENT, checked_id
from comparison.workflow.seats import Seat
from comparison.workflow.trail import digest
from comparison.workflow.views import FIRST_PAGE, Page, Paging, View, page_of

_ = translator("workflow")

MAX_ATTACHMENT_MB = 32
MAX_LAB_TOTAL_MB = 256
MAX_LAB_FILES = 500

AttachmentIds = Annotated[
    list[Annotated[str, StringConstraints(pattern="^[0-9a-f]{24}$")]],
    Field(max_length=50, description="Ids of the lab's own attachments."),
]


class Citation(View):
    id: str
    name: str
    size: int
    sha256: str


class AttachmentView(Citation):
    lab: str
    cited: bool
    created_at: datetime


def file_name(given: str) -> str:
    """The last part of a path, without the characters that no file name should hold."""
    base = given.replace("\\", "/").rpartition("/")[2]
    return "".join(mark for mark in base if not unicodedata.category(mark).startswith("C")).strip(" .")[-200:] or "file"


def store_attachment(seat: Seat, owner: Member, name: str, content: bytes) -> Attachment:
    if not content:
        raise InputError(_("the file is empty"), "file")
    if len(content) > MAX_ATTACHMENT_MB * 2**20:
        raise TooLarge(_("a file may have at most {limit} MB", limit=MAX_ATTACHMENT_MB), "file")
    held = select(func.count(), func.coalesce(func.sum(Attachment.size), 0)).where(Attachment.member_id == owner.id)
    files, total = seat.session.execute(held).one()
    if files >= MAX_LAB_FILES or total + len(content) > MAX_LAB_TOTAL_MB * 2**20:
        raise TooLarge(
            _(
                "a laboratory may attach {files} files and {limit} MB in all",
                files=MAX_LAB_FILES,
                limit=MAX_LAB_TOTAL_MB,
            ),
            "file",
        )
    attachment = seat.add(
        Attachment, owner, name=file_name(name), size=len(content), sha256=digest(content), content=content
    )
    # Neither its name nor its unsalted hash, which a pilot that is still blind would see.
    seat.record("attached", attachment=attachment.id)
    return attachment


def attach(seat: Seat, name: str, content: bytes) -> AttachmentView:
    seat.require("attach")
    return AttachmentView.model_validate(store_attachment(seat, seat.member, name, content))


def cite(seat: Seat, owner: Member, attachment_ids: Sequence[str]) -> list[CitationRecord]:
    """Open these attachments to the pilot and the reviewers, and describe them for a record."""
    if not attachment_ids:
        return []
    query = select(Attachment).where(Attachment.member_id == owner.id, Attachment.id.in_(attachment_ids))
    found = {attachment.id: attachment for attachment in seat.session.scalars(query)}
    for index, attachment_id in enumerate(attachment_ids):
        if attachment_id not in found:
            raise InputError(_("is not one of this laboratory's attachments"), "attachments", index)
        found[attachment_id].cited = True
    cited = [found[attachment_id] for attachment_id in dict.fromkeys(attachment_ids)]
    return [CitationRecord(id=each.id, name=each.name, size=each.size, sha256=each.sha256) for each in cited]


def _visible(seat: Seat) -> Select[Attachment]:
    query = seat.rows(Attachment, everyones=seat.sees_results)
    handed_in = exists().where(Enclosure.attachment_id == Attachment.id)
    return query.where(or_(Attachment.cited, handed_in, Attachment.member_id == seat.member.id))


def list_attachments(seat: Seat, paging: Paging = FIRST_PAGE) -> Page[AttachmentView]:
    return page_of(seat.session, _visible(seat), paging, AttachmentView.model_validate)


def download_attachment(seat: Seat, attachment_id: str) -> tuple[str, bytes]:
    attachment = seat.session.scalar(_visible(seat).where(Attachment.id == checked_id(attachment_id)))
    if attachment is None:
        raise NotFound(ABSENT)
    return attachment.name, attachment.content


def is_on_record(seat: Seat, attachment: Attachment) -> bool:
    """Whether a record cites a file. An audit's notice cites none, but may rest on any that is handed in."""
    handed_in = select(Enclosure.id).filter_by(attachment_id=attachment.id).limit(1)
    return attachment.cited or bool(attachment.member.notice_count and seat.session.scalar(handed_in))


def remove_attachment(seat: Seat, attachment_id: str) -> None:
    seat.require("attach")
    attachment = seat.row(Attachment, attachment_id, everyones=False)
    if is_on_record(seat, attachment):
        raise Conflict(_("This file is cited in a record, so it stays."))
    seat.session.execute(delete(Enclosure).filter_by(attachment_id=attachment.id))
    seat.session.delete(attachment)
    seat.record("attachment-removed", attachment=attachment.id)
