"""The attachments that the protocol requires. They come on their own, since the sealed report follows the results."""

from collections import defaultdict

from pydantic import Field
from sqlalchemy import select

from comparison.errors import Conflict, InputError, NotFound
from comparison.language import translator
from comparison.protocol.demands import SEALED_REPORT
from comparison.store.shapes import CitationRecord
from comparison.store.tables import Attachment, Enclosure, Member, TrailEvent
from comparison.workflow.actors import ABSENT, checked_id
from comparison.workflow.results import attachments
from comparison.workflow.results.attachments import Citation
from comparison.workflow.results.completeness import missing_attachments, still_holds
from comparison.workflow.seats import Seat
from comparison.workflow.views import FIRST_PAGE, Page, Paging, View, page_from

_ = translator("papers")


class EnclosedFile(Citation):
    item: str
    current: bool = Field(description="False for the sealed report of an earlier revision.")
    removable: bool = Field(description="Whether it is the caller's to take back: its lab's, or one that it handed in.")


class LabEnclosures(View):
    id: str
    lab: str
    missing: list[str]
    files: list[EnclosedFile] = Field(description="Empty while the lab's results are sealed from the caller.")


def _handed_in_by_caller(seat: Seat) -> set[str]:
    events = select(TrailEvent.detail).filter_by(chain=seat.comparison.id, action="enclosed")
    return {detail["attachment"] for detail in seat.session.scalars(events.filter_by(organisation=seat.member.name))}


def _views(seat: Seat, labs: list[Member]) -> list[LabEnclosures]:
    files, entered = defaultdict(list), _handed_in_by_caller(seat) if seat.is_pilot else set()
    everyones = seat.sees_results and labs != [seat.member]
    query = seat.rows(Enclosure, everyones=everyones).add_columns(Attachment)
    for enclosure, file in seat.session.execute(query.join(Attachment, Attachment.id == Enclosure.attachment_id)):
        current = still_holds(enclosure.item, enclosure.revision, enclosure.member)
        cited = dict(Citation.model_validate(file))
        removable = enclosure.member_id == seat.member.id or file.id in entered
        files[enclosure.member_id].append(
            EnclosedFile(**cited, item=enclosure.item, current=current, removable=removable)
        )
    missing = missing_attachments(seat, labs)
    return [LabEnclosures(id=lab.id, lab=lab.name, missing=missing[lab.id], files=files[lab.id]) for lab in labs]


def list_enclosures(seat: Seat, paging: Paging = FIRST_PAGE) -> Page[LabEnclosures]:
    """What each lab has handed in and what it lacks, those that lack something first. A lab finds only itself."""
    own = [seat.member] if seat.is_measured else []
    views = _views(seat, seat.labs() if seat.sees_names else own)
    return page_from(sorted(views, key=lambda view: not view.missing), paging)


def own_enclosures(seat: Seat) -> LabEnclosures | None:
    """Those of the caller's own lab, if it owes any."""
    owes = seat.is_measured and seat.protocol.required_attachments and not seat.member.withdrawn
    return _views(seat, [seat.member])[0] if owes else None


def _lab_of(seat: Seat, member_id: str) -> Member:
    """The lab whose attachments the caller may hand in: its own, or as the pilot any."""
    seat.require("enclose")
    if member_id != seat.member.id:
        if not seat.is_pilot:
            raise NotFound(ABSENT)
        seat.require_sight()
    return seat.find_lab(member_id)


def _require_due(seat: Seat, lab: Member, item: str) -> None:
    if item not in seat.protocol.required_attachments:
        raise InputError(_("is not among the attachments that the protocol requires"), "item")
    if item == SEALED_REPORT and (lab.withdrawn or not lab.revision):
        raise Conflict(_("Submit the results first. The report to sign and seal is made from them."))


def _hand_in(seat: Seat, lab: Member, item: str, file: Attachment) -> LabEnclosures:
    facts = {"item": item, "attachment_id": file.id}
    earlier = seat.session.scalars(select(Enclosure.revision).filter_by(**facts)).all()
    if not any(still_holds(item, revision, lab) for revision in earlier):
        seat.add(Enclosure, lab, **facts, revision=lab.revision)
        # A pilot that is still blind reads the trail, so the file's name and hash wait for the report's issue.
        seat.record("enclosed", lab=lab.name, item=item, attachment=file.id)
    return _views(seat, [lab])[0]


def enclose(seat: Seat, member_id: str, item: str, name: str, content: bytes) -> LabEnclosures:
    """Hand in a file as a required attachment, which opens it to the pilot. The pilot may do so for any lab."""
    lab = _lab_of(seat, member_id)
    _require_due(seat, lab, item)
    return _hand_in(seat, lab, item, attachments.store_attachment(seat, lab, name, content))


def enclose_attached(seat: Seat, item: str, attachment_id: str) -> LabEnclosures:
    """Hand in a file that the caller's lab has attached already, such as the workbook of its results."""
    lab = _lab_of(seat, seat.member.id)
    _require_due(seat, lab, item)
    return _hand_in(seat, lab, item, seat.row(Attachment, attachment_id, everyones=False))


def take_back(seat: Seat, member_id: str, item: str, attachment_id: str) -> None:
    """Take a wrong file off a required attachment. It is deleted, unless a record cites it or it serves another.

    The pilot can take back only what it handed in itself.
    """
    lab = _lab_of(seat, member_id)
    query = select(Enclosure).filter_by(member_id=lab.id, attachment_id=checked_id(attachment_id))
    uses = seat.session.scalars(query).all()
    taken = [each for each in uses if each.item == item]
    if not taken:
        raise NotFound(ABSENT)
    if lab.id != seat.member.id and attachment_id not in _handed_in_by_caller(seat):
        raise Conflict(_("“{name}” handed this in itself, and only it can take it back.", name=lab.name))
    file = seat.session.get_one(Attachment, attachment_id)
    file.cited = attachments.is_on_record(seat, file)
    for enclosure in taken:
        seat.session.delete(enclosure)
    seat.session.flush()
    if not file.cited and len(taken) == len(uses):
        seat.session.delete(file)
    seat.record("attachment-removed", lab=lab.name, item=item, attachment=attachment_id)


def citations(seat: Seat) -> list[CitationRecord]:
    """Cite every file handed in so far, for an edition's event, which brings them into the evidence bundle."""
    query = select(Attachment).join(Enclosure, Enclosure.attachment_id == Attachment.id)
    found = seat.session.scalars(query.where(Enclosure.comparison_id == seat.comparison.id).order_by(Attachment.id))
    files = list(dict.fromkeys(found))
    for file in files:
        file.cited = True
    return [CitationRecord(id=each.id, name=each.name, size=each.size, sha256=each.sha256) for each in files]
