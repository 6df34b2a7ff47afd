"""A seat is one person's place in one comparison, for the length of one transaction."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from sqlalchemy import ColumnElement, Select, and_, bindparam, exists, or_, select
from sqlalchemy.orm import Session, aliased

from comparison.errors import NotFound
from comparison.evaluation.rules import as_stored
from comparison.language import localized
from comparison.language.collation import NameKey, name_key
from comparison.protocol import Protocol
from comparison.store.tables import Comparison, Member, MemberRow, Organisation, ProtocolVersion, TrailEvent, User
from comparison.store.tables.accounts import Admission, TeamPlace
from comparison.store.tables.planning import NOT_REMOVED
from comparison.workflow import trail
from comparison.workflow.access import Access
from comparison.workflow.actors import ABSENT, Actor, checked_id
from comparison.workflow.memo import Memo

M = TypeVar("M", bound=MemberRow)
T = TypeVar("T")

# A protocol version never changes, and parsing one costs more than the rest of a small request.
_protocols = Memo[Protocol](256)


def _admitted() -> ColumnElement[bool]:
    """The condition on `User` and `Member` that a link of the member's pilot has admitted the user.

    Whoever issued a link could have used it, so it leads into no comparison that is closed to the issuer by a team.
    """
    pilot, place = aliased(Member), aliased(TeamPlace)
    team = exists().where(place.member_id == pilot.id).correlate_except(place)
    same_pilot = exists().where(
        pilot.comparison_id == Member.comparison_id,
        pilot.organisation_id == Admission.pilot_id,
        pilot.role == "pilot",
        Member.role != "pilot",
        or_(~team, team.where(place.user_id == Admission.issuer_id)),
    )
    reaches = or_(Admission.member_id == Member.id, same_pilot.correlate_except(pilot))
    return exists().where(Admission.user_id == User.id, reaches).correlate_except(Admission)


# Conditions on `Member`. `ELIGIBLE` joins it to each user that may act for it, and `SEATED` to each that does: its team
# or, with none named, all of them. All that a user sees of any comparison follows from `SEATED`.
HAS_TEAM = exists().where(TeamPlace.member_id == Member.id).correlate(Member)
_IN_TEAM = exists().where(TeamPlace.member_id == Member.id, TeamPlace.user_id == User.id).correlate(Member, User)
ELIGIBLE = and_(User.organisation_id == Member.organisation_id, or_(User.confirmed, _admitted()))
SEATED = and_(ELIGIBLE, NOT_REMOVED, or_(~HAS_TEAM, _IN_TEAM))

_SEATS = (
    select(Comparison, Member, User.id)
    .join(Member, Member.comparison_id == Comparison.id)
    .join(User, SEATED)
    .where(Comparison.id == bindparam("comparison"), User.id.in_(bindparam("users")))
)
_LOCKED_SEATS = _SEATS.with_for_update(key_share=True, of=[Comparison, Member])


def acts_for(actor: Actor) -> ColumnElement[bool]:
    """The condition on `Member` that leaves those for which the actor has a seat."""
    seated = exists().where(User.id == actor.id, SEATED).correlate(Member)
    # The organisation lets the database use its index.
    return and_(Member.organisation_id == actor.organisation_id, seated)


def known_to(actor: Actor) -> ColumnElement[bool]:
    """The condition on `Organisation` that leaves the actor's own, its pilots, and the members of what it pilots."""
    joined = select(Member.comparison_id).where(acts_for(actor))
    other = aliased(Member)
    dealt_with = or_(
        other.comparison_id.in_(joined.where(Member.role == "pilot")),
        and_(other.comparison_id.in_(joined), other.role == "pilot"),
    )
    partners = select(other.organisation_id).where(dealt_with)
    return or_(Organisation.id == actor.organisation_id, Organisation.id.in_(partners))


def roster_key(member: Member) -> tuple[bool, int, NameKey]:
    """Members in the roster's order, and after them by name those that it does not list."""
    listed = member.position is not None
    return not listed, member.position or 0, () if listed else name_key(member.name)


def stored_protocol(session: Session, protocol_id: str) -> Protocol:
    def parse() -> Protocol:
        return Protocol.model_validate(as_stored(session.get_one(ProtocolVersion, protocol_id).content))

    return _protocols.get(protocol_id, parse)


@dataclass(frozen=True)
class Seat(Access):
    session: Session
    actor: Actor

    @property
    def protocol(self) -> Protocol:
        """The whole protocol, with what participants may not read. `protocols.read_protocol` gives what they may."""
        return stored_protocol(self.session, self.comparison.protocol_id)

    def as_any_participant(self) -> "Seat":
        """For reading only: a seat that sees what all participants see, and has nothing of its own."""
        return replace(self, member=Member(id="", comparison_id=self.comparison.id, role="participant", name=""))

    def localized(self, record: T) -> T:
        return localized(record, self.actor.language)

    def record(self, action: str, /, **detail: object) -> TrailEvent:
        return trail.append(self.session, self.comparison.id, self.actor.login, self.member.name, action, detail)

    def members(self) -> Sequence[Member]:
        query = select(Member).where(Member.comparison_id == self.comparison.id, NOT_REMOVED)
        return self.session.scalars(query.order_by(Member.created_at, Member.name)).all()

    def labs(self) -> list[Member]:
        """The members that are measured, in the roster's order."""
        return sorted((member for member in self.members() if member.code), key=roster_key)

    def find_member(self, member_id: str) -> Member:
        query = select(Member).filter_by(id=checked_id(member_id), comparison_id=self.comparison.id)
        member = self.session.scalar(query.where(NOT_REMOVED))
        if member is None:
            raise NotFound(ABSENT)
        return member

    def find_lab(self, member_id: str) -> Member:
        member = self.find_member(member_id)
        if not member.code:
            raise NotFound(ABSENT)
        return member

    def rows(self, table: type[M], *, everyones: bool) -> Select[M]:
        """This comparison's rows of a table, oldest first: every member's, or the caller's own."""
        query = select(table).where(table.comparison_id == self.comparison.id).order_by(table.created_at, table.id)
        if everyones and self.reviews_audit:
            noticed = select(Member.id).where(Member.comparison_id == self.comparison.id, Member.notice_count > 0)
            return query.where(table.member_id.in_(noticed.correlate(None)))
        return query if everyones else query.where(table.member_id == self.member.id)

    def row(self, table: type[M], row_id: str, *, everyones: bool) -> M:
        row = self.session.scalar(self.rows(table, everyones=everyones).where(table.id == checked_id(row_id)))
        if row is None:
            raise NotFound(ABSENT)
        return row

    def add(self, table: type[M], member: Member, /, **columns: object) -> M:
        row = table(comparison_id=self.comparison.id, member=member, **columns)
        self.session.add(row)
        self.session.flush()
        return row


class Seating(dict[Actor, Seat]):
    def __missing__(self, actor: Actor) -> Seat:
        """Refuse an outsider, an administrator included, as if the comparison did not exist."""
        raise NotFound(ABSENT)


def take_seats(session: Session, actors: Sequence[Actor], comparison_id: str) -> Seating:
    """Seat those of the actors who act for a member of the comparison.

    A writer holds the comparison's lock from here to its commit, so that a submission and the closing take turns.
    """
    if not actors:
        return Seating()
    place = {"comparison": checked_id(comparison_id), "users": [actor.id for actor in actors]}
    rows = session.execute(_LOCKED_SEATS if session.info.get("writing") else _SEATS, place)
    found = {user_id: (comparison, member) for comparison, member, user_id in rows}
    return Seating({actor: Seat(*found[actor.id], session, actor) for actor in actors if actor.id in found})


def take_seat(session: Session, actor: Actor, comparison_id: str) -> Seat:
    return take_seats(session, [actor], comparison_id)[actor]
