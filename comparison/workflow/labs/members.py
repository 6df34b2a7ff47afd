"""Who takes part in a comparison."""

import secrets
from collections.abc import Collection, Mapping, Sequence
from typing import Literal

from sqlalchemy import ColumnElement, case, delete, select

from comparison.errors import Conflict, InputError, Problem
from comparison.evaluation import check_rules
from comparison.evaluation.rules import named_labs
from comparison.language import translator
from comparison.protocol import Protocol
from comparison.quantities.validation import Model, Name
from comparison.store.choices import Role
from comparison.store.database import lock_installation
from comparison.store.tables import ChangeRequest, Comment, Handover, Member, Organisation, Review, SealedPaper, Token
from comparison.store.tables.accounts import RemovedReviewer
from comparison.store.tables.planning import NOT_REMOVED
from comparison.workflow import notifications
from comparison.workflow.accounts import reorganising, tenures
from comparison.workflow.seats import Seat, roster_key
from comparison.workflow.views import FIRST_PAGE, Page, Paging, View, count, page_from

_ = translator("workflow")

MAX_MEMBERS = 2000
# No I or O, which read as digits.
_CODE_LETTERS = "ABCDEFGHJKLMNPQRSTUVWXYZ"

GuestRole = Literal["participant", "reviewer"]


class NewMember(Model):
    organisation: Name
    role: GuestRole = "participant"


class MemberView(View):
    id: str
    name: str
    role: Role
    code: str | None


def _new_code(taken: Collection[str | None]) -> str:
    """A free code. It is random, so that neither the order of joining nor the alphabet gives a lab away."""
    digits = 2 if len(taken) < 500 else 3
    while (code := f"{secrets.choice(_CODE_LETTERS)}{secrets.randbelow(10**digits):0{digits}}") in taken:
        pass
    return code


def any_result(seat: Seat, besides: Member | None = None) -> bool:
    query = select(Member.id).where(Member.comparison_id == seat.comparison.id, Member.revision > 0)
    return seat.session.scalar((query.where(Member.id != besides.id) if besides else query).limit(1)) is not None


def require_measurable(seat: Seat) -> None:
    if seat.is_audit:
        raise Conflict(_("The provider cannot be audited by itself: it knows the reference values."))
    if any_result(seat):
        raise Conflict(_("The pilot cannot be measured now: it has had sight of other laboratories' results."))


def measure_pilot(seat: Seat, drawn: Collection[str | None] = ()) -> Member:
    """Make the pilot a participant of its own comparison. `drawn` are the codes of labs that are not stored yet."""
    if not seat.is_measured:
        require_measurable(seat)
        seat.member.code = _new_code({*drawn, *(member.code for member in seat.members())})
        seat.record("members-added", names=[seat.member.name], role="participant")
    return seat.member


def write_contact(member: Member, fields: Mapping[str, str]) -> None:
    for name, text in fields.items():
        setattr(member, name, text)


class _Enrolment:
    """Gives each named organisation its member, and refuses one that is in the comparison already."""

    def __init__(self, seat: Seat, role: GuestRole, members: Sequence[Member]) -> None:
        self.seat, self.role = seat, role
        self.taken = {key for member in members for key in (member.name, member.organisation_id)}
        self.codes = {member.code for member in members}
        removed = seat.session.scalars(select(Member).filter_by(comparison_id=seat.comparison.id).where(~NOT_REMOVED))
        self.former = {key: member for member in removed for key in (member.name, member.organisation_id)}

    def add(self, name: str, organisation_id: str | None) -> Member:
        member = self._member(name, organisation_id)
        self.taken.add(name)
        self.codes.add(member.code)
        return member

    def _member(self, name: str, organisation_id: str | None) -> Member:
        seat, role = self.seat, self.role
        if organisation_id is None:
            raise InputError(_("no organisation is called “{name}”; check the name, or invite it", name=name))
        if organisation_id == seat.member.organisation_id and role == "participant" and not seat.is_measured:
            return measure_pilot(seat, self.codes)
        if name in self.taken or organisation_id in self.taken:
            raise InputError(_("“{name}” is in this comparison already", name=name))
        if reviewer := self.former.get(organisation_id) or self.former.get(name):
            if role != "reviewer" or reviewer.organisation_id != organisation_id:
                raise InputError(_("“{name}” has been a reviewer of this comparison", name=name))
            seat.session.execute(delete(RemovedReviewer).filter_by(member_id=reviewer.id))
            return reviewer
        code = _new_code(self.codes) if role == "participant" else None
        return Member(
            comparison_id=seat.comparison.id, organisation_id=organisation_id, role=role, name=name, code=code
        )


def _named_members(seat: Seat, names: Sequence[str], role: GuestRole) -> list[Member]:
    # No organisation may be merged away between reading its id and storing its member.
    lock_installation(seat.session)
    found = select(Organisation.name, Organisation.id).where(Organisation.name.in_(names))
    organisations, members = dict(seat.session.execute(found).all()), seat.members()
    if len(members) + len(names) > MAX_MEMBERS:
        raise InputError(_("a comparison may have at most {limit} members", limit=MAX_MEMBERS))
    enrolment, added, problems = _Enrolment(seat, role, members), [], []
    for index, name in enumerate(names):
        try:
            added.append(enrolment.add(name, organisations.get(name)))
        except InputError as error:
            problems.append(Problem(error.problems[0].message, (index,)))
    if problems:
        raise InputError(problems)
    return added


def enrol(
    seat: Seat, names: Sequence[str], role: GuestRole, contacts: Sequence[Mapping[str, str]] = ()
) -> list[Member]:
    """Add organisations by name, each with the fields of its contact if given. A problem's path is the name's index."""
    added = _named_members(seat, names, role)
    for member, contact in zip(added, contacts, strict=False):
        write_contact(member, contact)
    if guests := [member for member in added if member is not seat.member]:
        seat.session.add_all(guests)
        seat.record("members-added", names=[member.name for member in guests], role=role)
    seat.session.flush()
    tenures.note_tenures(seat.session, Member.comparison_id == seat.comparison.id)
    if role == "participant" and seat.phase == "open":
        notifications.notify(seat, "open", added)
    return added


def add_member(seat: Seat, new: NewMember) -> MemberView:
    seat.require("enrol" if new.role == "participant" else "name-reviewer")
    try:
        return MemberView.model_validate(enrol(seat, [new.organisation], new.role)[0])
    except InputError as error:
        raise InputError(error.problems[0].message, "organisation") from None


def require_known_names(seat: Seat, protocol: Protocol) -> None:
    check_rules(protocol.rules, [point.name for point in protocol.points], [lab.name for lab in seat.labs()])


def _has_records(seat: Seat, member: Member) -> bool:
    """Whether a member has results, a request to send some late, a sealed notice, or a handover to or from it."""
    handled = (Handover.member_id == member.id) | (Handover.counterpart == member.name)
    handovers = seat.rows(Handover, everyones=True).where(handled)
    requests = seat.rows(ChangeRequest, everyones=True).where(ChangeRequest.member_id == member.id)
    sealed = select(SealedPaper.id).filter_by(member_id=member.id)
    session = seat.session
    return bool(member.revision or count(session, handovers) or count(session, requests) or count(session, sealed))


def remove_member(seat: Seat, member_id: str, reason: str = "") -> None:
    """Remove a reviewer, in any phase, or a lab that has no records. An organisation made by mistake goes too."""
    seat.require("name-reviewer")
    member = seat.find_member(member_id)
    organisation_id = member.organisation_id
    lock_installation(seat.session)
    if member.role == "reviewer":
        _remove_reviewer(seat, member, reason)
    else:
        _remove_lab(seat, member)
    tenures.note_tenures(seat.session, Member.id == member_id)
    reorganising.remove_unused(seat.session, seat.actor, [organisation_id])


def _remove_reviewer(seat: Seat, member: Member, reason: str) -> None:
    """Take a reviewer's seats away, and keep whatever it wrote."""
    seat.record("reviewer-removed", lab=member.name, reason=reason)
    comments = select(Comment).filter_by(member_id=member.id)
    reviews = select(Review).filter_by(member_id=member.id)
    if count(seat.session, comments) or count(seat.session, reviews):
        seat.session.add(RemovedReviewer(member_id=member.id))
        seat.session.execute(delete(Token).filter_by(member_id=member.id))
    else:
        seat.session.execute(delete(Member).filter_by(id=member.id))


def _remove_lab(seat: Seat, member: Member) -> None:
    """Remove a lab that has neither submitted nor held the artifact. The pilot merely ceases to be measured."""
    seat.require("remove-member")
    if member is seat.member and seat.phase != "planning":
        raise Conflict(_("Whether the pilot is measured is fixed at opening."))
    if _has_records(seat, member):
        raise Conflict(_("“{name}” has records in this comparison and stays on its list.", name=member.name))
    if any(name == member.name for _path, name in named_labs(seat.protocol)):
        raise Conflict(_("The rules of evaluation name “{name}”. Change them first.", name=member.name))
    seat.record("member-removed", name=member.name)
    if member is seat.member:
        member.code = None
    else:
        seat.session.execute(delete(Member).filter_by(id=member.id))


def list_members(seat: Seat, paging: Paging = FIRST_PAGE) -> Page[MemberView]:
    """The members that the caller may see.

    A participant sees itself alone: the others' codes are never beside their names.
    """
    known = seat.members() if seat.sees_names else [seat.member]
    ordered = sorted(known, key=lambda member: (member.role, roster_key(member)))
    return page_from([MemberView.model_validate(member) for member in ordered], paging)


def roster_place(seat: Seat) -> ColumnElement[int]:
    """What to sort a query of labs by, to have them in the roster's order."""
    places = {lab.id: place for place, lab in enumerate(seat.labs())}
    return case(places or {"": 0}, value=Member.id)
