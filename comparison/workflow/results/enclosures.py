"""The attachments that the protocol requires. They come on their own, since the sealed report follows the results."""

from collections import defaultdict

from pydantic import Field
from sqlalchemy import select

from comparison.errors import Conflict, InputError, NotFound
from comparison.language import translator
from comparison.protocol.demands import SEALED_REPORT
from comparison.store.shapes import CitationRecord
from comparison.store.tables import Attachment, Enclosure, Member
from comparison.workflow.actors import ABSENT
from comparison.workflow.results import attachments
from comparison.workflow.results.attachments import Citation
from comparison.workflow.results.completeness import missing_attachments, still_holds
from comparison.workflow.seats import Seat
from comparison.workflow.views import FIRST_PAGE, Page, Paging, View, page_from

_ = translator("papers")


class EnclosedFile(Citation):
    item: str
    current: bool = Field(description="False for the sealed report of an earlier revision.")


class LabEnclosures(View):
    id: str
    lab: str
    missing: list[str]
    files: list[EnclosedFile] = Field(description="Empty while the lab's results are sealed from the caller.")


def _views(seat: Seat, labs: list[Member]) -> list[LabEnclosures]:
    files = defaultdict(list)
    query = seat.rows(Enclosure, everyones=seat.sees_results).add_columns(Attachment)
    for enclosure, file in seat.session.execute(query.join(Attachment, Attachment.id == Enclosure.attachment_id)):
        current = still_holds(enclosure.item, enclosure.revision, enclosure.member)
        cited = dict(Citation.model_validate(file))
        files[enclosure.member_id].append(EnclosedFile(**cited, item=enclosure.item, current=current))
    missing = missing_attachments(seat, labs)
    return [LabEnclosures(id=lab.id, lab=lab.name, missing=missing[lab.id], files=files[lab.id]) for lab in labs]


def list_enclosures(seat: Seat, paging: Paging = FIRST_PAGE) -> Page[LabEnclosures]:
    """What each lab has handed in and what it lacks, those that lack something first. A lab finds only itself."""
    own = [seat.member] if seat.is_measured else []
    views = _views(seat, seat.labs() if seat.sees_names else own)
    return page_from(sorted(views, key=lambda view: not view.missing), paging)


def enclose(seat: Seat, member_id: str, item: str, name: str, content: bytes) -> LabEnclosures:
    """Hand in a file as a required attachment, which opens it to the pilot. The pilot may do so for any lab."""
    seat.require("enclose")
    if member_id != seat.member.id:
        if not seat.is_pilot:
            raise NotFound(ABSENT)
        seat.require_sight()
    lab = seat.find_lab(member_id)
    if item not in seat.protocol.required_attachments:
        raise InputError(_("is not among the attachments that the protocol requires"), "item")
    if item == SEALED_REPORT and (lab.withdrawn or not lab.revision):
        raise Conflict(_("Submit the results first. The report to sign and seal is made from them."))
    file = attachments.store_attachment(seat, lab, name, content)
    file.cited = True
    seat.add(Enclosure, lab, item=item, attachment_id=file.id, revision=lab.revision)
    # A pilot that is still blind reads the trail, so the file's name and hash wait for the report's issue.
    seat.record("enclosed", lab=lab.name, item=item, attachment=file.id)
    return _views(seat, [lab])[0]


def citations(seat: Seat) -> list[CitationRecord]:
    """Every file handed in so far. An audit event that cites them brings them into the evidence bundle."""
    query = select(Attachment).join(Enclosure, Enclosure.attachment_id == Attachment.id)
    files = seat.session.scalars(query.where(Enclosure.comparison_id == seat.comparison.id).order_by(Attachment.id))
    return [CitationRecord(id=each.id, name=each.name, size=each.size, sha256=each.sha256) for each in files]
