"""Photographs of a handover. They are attachments, so the evidence bundle holds them."""

from collections.abc import Sequence

from comparison.errors import InputError, NotFound, TooLarge
from comparison.language import translator
from comparison.store.tables import Handover
from comparison.workflow.actors import ABSENT
from comparison.workflow.artifact.circulation import CheckedHandover
from comparison.workflow.results import attachments
from comparison.workflow.seats import Seat

_ = translator("workflow")

MAX_PHOTOGRAPHS = 10
# The kinds that every browser shows, and that can hold no script.
MEDIA_TYPES = {"jpg": "image/jpeg", "png": "image/png", "webp": "image/webp"}


def _extension(content: bytes) -> str | None:
    if content.startswith(b"\xff\xd8\xff"):
        return "jpg"
    if content.startswith(b"\x89PNG\r\n\x1a\n"):
        return "png"
    return "webp" if (content[:4], content[8:12]) == (b"RIFF", b"WEBP") else None


def add_photographs(seat: Seat, handover_id: str, files: Sequence[tuple[str, bytes]]) -> CheckedHandover:
    """Add pictures to one's own record. None is ever taken away."""
    seat.require("hand-over")
    handover = seat.row(Handover, handover_id, everyones=False)
    if len(handover.photographs) + len(files) > MAX_PHOTOGRAPHS:
        raise TooLarge(_("a handover may have at most {limit} photographs", limit=MAX_PHOTOGRAPHS), "file")
    stored = []
    for number, (name, content) in enumerate(files, len(handover.photographs) + 1):
        if not (extension := _extension(content)):
            raise InputError(_("“{name}” is not a JPEG, PNG or WebP picture", name=attachments.file_name(name)), "file")
        # The lab's own name for the file stays out of the trail, which a pilot that is still blind reads.
        name = _("handover-{day}-{number}", day=handover.on, number=number).text(seat.actor.language)
        stored.append(attachments.store_attachment(seat, seat.member, f"{name}.{extension}", content).id)
    if cited := attachments.cite(seat, seat.member, stored):
        handover.photographs = [*handover.photographs, *cited]
        seat.record("photographed", handover=handover.id, attachments=cited)
    return CheckedHandover.model_validate(handover)


def read_photograph(seat: Seat, attachment_id: str) -> tuple[str, bytes]:
    """A picture's media type and content, for whoever may read it as an attachment."""
    _name, content = attachments.download_attachment(seat, attachment_id)
    if not (extension := _extension(content)):
        raise NotFound(ABSENT)
    return MEDIA_TYPES[extension], content
