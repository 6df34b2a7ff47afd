"""Rendered reports. What an edition says is fixed at its issue, and each file is kept from its first download."""

from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import delete, func, select

from comparison.store.tables import Edition, Member, Retest, StoredDocument
from comparison.workflow import trail
from comparison.workflow.access import Act
from comparison.workflow.documents.notice_dossiers import require_notices, seat_of
from comparison.workflow.evaluating import evaluations
from comparison.workflow.follow_up.retests.reading import notice_variant
from comparison.workflow.reporting import editions
from comparison.workflow.seats import Seat

# With more labs than this, all share one copy of the report: a copy for each could not be written as fast as they ask.
MOST_OWN_COPIES = 12


@dataclass(frozen=True)
class DocumentKey:
    """What one reader's copy of one document is stored under."""

    issued: bool
    source: str
    variant: str


def chosen_edition(seat: Seat, edition_id: str | None = None, *, preview: bool = False) -> Edition | None:
    """The edition asked for, else the newest. None is the pilot's working copy."""
    seat.require("read-outcome")
    edition_id = edition_id or seat.comparison.edition_id
    if edition_id and not preview:
        return editions.find_edition(seat, edition_id)
    seat.require("evaluate")
    evaluations.current_evaluation(seat)
    return None


def is_crowded(seat: Seat) -> bool:
    """Whether the participants share one copy of the report. What is a lab's own is then in its result notice."""
    labs = select(func.count(Member.code)).where(Member.comparison_id == seat.comparison.id)
    return seat.session.scalars(labs).one() > MOST_OWN_COPIES


def issued_edition(seat: Seat, edition_id: str | None = None, act: Act = "print-notices") -> Edition:
    """The edition asked for, else the newest, for the notices and the list of passing labs."""
    seat.require(act)
    return editions.find_edition(seat, edition_id or seat.comparison.edition_id or "")


def notice_keys(seat: Seat, labs: Sequence[Member], edition: Edition, form: str) -> list[DocumentKey]:
    """The keys of these labs' notices, which are those under which each finds its own."""
    require_notices(seat, labs)
    retested = set(seat.session.scalars(select(Retest.member_id).filter_by(comparison_id=seat.comparison.id)))
    readers = (lab.id + (notice_variant(seat_of(seat, lab)) if lab.id in retested else "") for lab in labs)
    return [DocumentKey(True, edition.id, f"notice/{reader}/{form}") for reader in readers]


def stored_notices(seat: Seat, edition: Edition) -> Sequence[str]:
    """The variants of the notices that have been written for an edition."""
    query = select(StoredDocument.variant).filter_by(comparison_id=seat.comparison.id, source=edition.id)
    return seat.session.scalars(query.where(StoredDocument.variant.startswith("notice/"))).all()


def report_key(seat: Seat, edition: Edition | None, form: str, *, for_participants: bool = False) -> DocumentKey:
    if for_participants:
        reader = "participants"
    elif seat.is_measured:
        reader = seat.member.id  # A measured lab's copy marks its own results.
    else:
        reader = "named"  # The others who see names share one.
    source = edition.id if edition else trail.head(seat.session, seat.comparison.id)[1]
    return DocumentKey(edition is not None, source, f"report/{reader}/{form}")


def fetch(seat: Seat, key: DocumentKey) -> bytes | None:
    place = {"comparison_id": seat.comparison.id, "source": key.source, "variant": key.variant}
    return seat.session.scalar(select(StoredDocument.content).filter_by(**place))


def keep(seat: Seat, key: DocumentKey, content: bytes) -> bytes:
    """Store a rendered file, and return the copy that stands.

    Where two requests rendered at once, the first copy stands.
    """
    if (first := fetch(seat, key)) is not None:
        return first
    previews = delete(StoredDocument).filter_by(comparison_id=seat.comparison.id, issued=False)
    seat.session.execute(previews.where(StoredDocument.source != key.source))
    seat.session.add(StoredDocument(comparison_id=seat.comparison.id, content=content, **vars(key)))
    return content
