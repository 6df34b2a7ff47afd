"""Rendered files. An issued paper's are written from its wording, and each is kept from its first download."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from sqlalchemy import delete, func, select

from comparison.store.tables import Edition, Member, StoredDocument
from comparison.workflow import trail
from comparison.workflow.access import Act
from comparison.workflow.documents.wordings import Copy
from comparison.workflow.evaluating import evaluations
from comparison.workflow.reporting import editions
from comparison.workflow.seats import Seat

# With more labs than this, all share one copy of the report: a copy for each could not be written as fast as they ask.
MOST_OWN_COPIES = 12
# The shared copies: for any participant, and for those who see names and are not measured.
PARTICIPANTS, NAMED = "participants", "named"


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


def stored_notices(seat: Seat, edition: Edition) -> Sequence[str]:
    """The variants of the notices that have been written for an edition."""
    query = select(StoredDocument.variant).filter_by(comparison_id=seat.comparison.id, source=edition.id)
    return seat.session.scalars(query.where(StoredDocument.variant.startswith("notice/"))).all()


def report_reader(seat: Seat, *, for_participants: bool) -> str:
    """Whose copy of the report this seat gets. A measured lab's marks its own results."""
    if for_participants or (not seat.sees_names and is_crowded(seat)):
        return PARTICIPANTS
    return seat.member.id if seat.is_measured else NAMED


def report_readers(seat: Seat) -> list[str]:
    """All for whom an edition has a copy."""
    crowded = is_crowded(seat)
    own = [lab.id for lab in seat.labs() if lab.role == "pilot" or not crowded]
    return [PARTICIPANTS, NAMED, *own]


def readers_seat(seat: Seat, reader: str) -> Seat:
    """For reading only: the seat from which a reader's copy is gathered, whoever asks for it."""
    if reader == PARTICIPANTS:
        return seat
    if reader == NAMED:
        return replace(seat, member=Member(id="", comparison_id=seat.comparison.id, role="reviewer", name=""))
    return replace(seat, member=seat.find_lab(reader))


def report_copy(edition_id: str, reader: str) -> Copy:
    return Copy(edition_id, f"report/{reader}")


def report_key(seat: Seat, edition: Edition | None, reader: str, form: str) -> DocumentKey:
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
