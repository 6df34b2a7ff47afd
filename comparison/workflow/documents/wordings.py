"""What each issued paper says. It is stored once, and every file of the paper is written from it."""

import zlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from sqlalchemy import select, update
from sqlalchemy.orm import Session

from comparison.errors import NotFound
from comparison.store.tables import Comparison, Member, StoredStanding, Wording
from comparison.workflow import trail
from comparison.workflow.actors import ABSENT, CONSOLE
from comparison.workflow.seats import Seat


@dataclass(frozen=True)
class Copy:
    """One reader's copy of an issued paper. `source` is the id of its edition, or of its audit notice."""

    source: str
    name: str


@dataclass(frozen=True)
class NewWording:
    copy: Copy
    number: str
    text: str
    # For a notice with a QR code: the standing that it tells of, and the secret of its link.
    standing_id: str | None = None
    secret: str = ""


def _place(seat: Seat, copy: Copy) -> dict[str, str]:
    return {"comparison_id": seat.comparison.id, "source": copy.source, "copy": copy.name}


def number_of(seat: Seat, copy: Copy) -> str | None:
    """The number that a copy prints, or None if its wording is not stored yet."""
    return seat.session.scalar(select(Wording.number).filter_by(**_place(seat, copy)))


def fetch(seat: Seat, copy: Copy) -> str | None:
    content = seat.session.scalar(select(Wording.content).filter_by(**_place(seat, copy)))
    return None if content is None else zlib.decompress(content).decode()


def keep(seat: Seat, new: NewWording) -> str:
    """Store a wording, and return the one that stands. Of two that were made at once, that is the first."""
    if (first := fetch(seat, new.copy)) is not None:
        return first
    row = Wording(**_place(seat, new.copy), number=new.number, content=zlib.compress(new.text.encode()))
    if new.secret:
        row.standing_id, row.secret_hash = new.standing_id, trail.digest(new.secret)
    seat.session.add(row)
    return new.text


def comparisons_awaiting(session: Session) -> Sequence[str]:
    """The ids of the comparisons that have issued something whose wording may not be stored yet."""
    return session.scalars(select(StoredStanding.comparison_id).filter_by(worded=False).distinct()).all()


def next_awaiting(seat: Seat, most: int) -> Sequence[StoredStanding]:
    """The oldest few of the standings whose papers await their wording. They share their edition, if they have one."""
    query = select(StoredStanding).filter_by(comparison_id=seat.comparison.id, worded=False)
    rows = seat.session.scalars(query.order_by(StoredStanding.event).limit(most)).all()
    return [row for row in rows if row.edition_id == rows[0].edition_id]


def standings_among(seat: Seat, standing_ids: Iterable[str]) -> Sequence[StoredStanding]:
    query = select(StoredStanding).where(StoredStanding.id.in_(standing_ids))
    return seat.session.scalars(query.order_by(StoredStanding.event)).all()


def mark_worded(seat: Seat, standing_ids: Iterable[str]) -> None:
    seat.session.execute(update(StoredStanding).where(StoredStanding.id.in_(standing_ids)).values(worded=True))


def pilots_seat(session: Session, comparison_id: str) -> Seat:
    """The seat in which the server itself words what the pilot has issued. A writer takes the comparison's lock."""
    query = select(Comparison, Member).join(Member, Member.comparison_id == Comparison.id)
    query = query.where(Comparison.id == comparison_id, Member.role == "pilot")
    if session.info.get("writing"):
        query = query.with_for_update(key_share=True, of=[Comparison])
    if (found := session.execute(query).first()) is None:
        raise NotFound(ABSENT)
    comparison, pilot = found
    return Seat(comparison, pilot, session, CONSOLE)
