"""Which of the attachments that the protocol requires each lab still lacks."""

from collections.abc import Iterable, Sequence

from sqlalchemy import select

from comparison.protocol.demands import SEALED_REPORT
from comparison.store.tables import Enclosure, Member
from comparison.workflow.seats import Seat


def still_holds(item: str, revision: int, lab: Member) -> bool:
    """Whether what a lab handed in at one revision counts now. A sealed report is of that revision alone."""
    return item != SEALED_REPORT or revision == lab.revision


def visible_lacks(seat: Seat) -> dict[str, list[str]]:
    """What each lab lacks that the reader may know of. It is empty if nothing is required, or nothing can come yet."""
    if not seat.protocol.required_attachments or seat.phase in ("planning", "cancelled"):
        return {}
    own = [seat.member] if seat.is_measured else []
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
