"""What a lab still lacks: attachments that the protocol requires, and points."""

from collections.abc import Iterable, Sequence

from sqlalchemy import ColumnElement, select
from sqlalchemy.orm import Session

from comparison.protocol.audits import due_points
from comparison.protocol.demands import SEALED_REPORT
from comparison.store.tables import Comparison, Enclosure, Member, ProtocolVersion, Revision
from comparison.workflow.seats import Seat


def still_holds(item: str, revision: int, lab: Member) -> bool:
    """Whether what a lab handed in at one revision counts now. A sealed report is of that revision alone."""
    return item != SEALED_REPORT or revision == lab.revision


def visible_lacks(seat: Seat) -> dict[str, list[str]]:
    """What each lab lacks that the reader may know of. It is empty if nothing is required, or nothing can come yet."""
    if not seat.protocol.required_attachments or seat.phase in ("planning", "cancelled"):
        return {}
    # A lab that has no results, and can no longer send any, has nothing to back up.
    own = [seat.member] if seat.is_measured and (seat.member.revision or seat.may("submit")) else []
    return missing_attachments(seat, seat.labs() if seat.sees_names else own)


def missing_attachments(seat: Seat, labs: Sequence[Member]) -> dict[str, list[str]]:
    """The items that each of these labs lacks, by its id. A lab that has withdrawn owes none."""
    required = seat.protocol.required_attachments
    handed_in: Iterable[tuple[str, str, int]] = ()
    if required:
        query = select(Enclosure.member_id, Enclosure.item, Enclosure.revision)
        handed_in = seat.session.execute(query.filter_by(comparison_id=seat.comparison.id))
    by_id = {lab.id: lab for lab in labs}
    held = {
        (lab, item) for lab, item, revision in handed_in if lab in by_id and still_holds(item, revision, by_id[lab])
    }
    return {lab.id: [item for item in required if not lab.withdrawn and (lab.id, item) not in held] for lab in labs}


def labs_that_owe(session: Session, among: ColumnElement[bool]) -> set[str]:
    """The ids of those of these labs, in any comparisons, that have results and lack a required attachment."""
    submitted = (among, Member.revision > 0, ~Member.withdrawn)
    query = (
        select(Member, ProtocolVersion.content["required_attachments"])
        .join(Comparison, Comparison.id == Member.comparison_id)
        .join(ProtocolVersion, ProtocolVersion.id == Comparison.protocol_id)
    )
    required = {lab: set(items) for lab, items in session.execute(query.where(*submitted)) if items}
    handed_in = select(Member, Enclosure.item, Enclosure.revision).join(Enclosure, Enclosure.member_id == Member.id)
    for lab, item, revision in session.execute(handed_in.where(*submitted)):
        if lab in required and still_holds(item, revision, lab):
            required[lab].discard(item)
    return {lab.id for lab, lacking in required.items() if lacking}


def points_left_out(seat: Seat) -> list[str]:
    """The points at which the reader's own newest revision has no result."""
    lab = seat.member
    if not lab.revision or lab.withdrawn:
        return []
    scored = seat.session.scalars(select(Revision.scored).filter_by(member_id=lab.id, number=lab.revision)).one()
    reported = {row["point"] for row in scored}
    return [point for point in due_points(seat.protocol) if point not in reported]
