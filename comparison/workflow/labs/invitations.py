"""A pilot invites a lab by a link that works once, expires, and admits to that pilot's comparisons alone."""

from collections.abc import Sequence
from typing import Literal

from sqlalchemy import delete, exists, func, select
from sqlalchemy.orm import Session

from comparison.errors import Conflict, Forbidden, InputError, within
from comparison.intake.lab_names import holds_several_names
from comparison.language import Message, translator
from comparison.store.choices import Role
from comparison.store.database import lock_installation
from comparison.store.tables import Comparison, Member, Organisation, Token, User, now
from comparison.store.tables.accounts import Admission
from comparison.workflow.accounts import administration, logins, tenures, tokens
from comparison.workflow.actors import Actor
from comparison.workflow.labs import members
from comparison.workflow.seats import HAS_TEAM, SEATED, Seat, take_seat, take_seats
from comparison.workflow.views import View

_ = translator("workflow")

Account = Literal["active", "invited", "expired", "uninvited", "needs-administrator"]
ACCOUNT_TITLES: dict[Account, Message] = {
    "active": _("Activated"),
    "invited": _("Not activated"),
    "expired": _("Link expired"),
    "uninvited": _("No link yet"),
    "needs-administrator": _("Ask the administrator"),
}


class Invitation(View):
    member: members.MemberView
    link: tokens.Link | None


class Accepted(View):
    comparison_id: str


class InvitationView(View):
    title: str
    pilot: str
    organisation: str
    role: Role


def may_open_accounts(session: Session, candidates: Sequence[Member]) -> list[Member]:
    """Those of the members that may have a link: nobody has a seat for them, and they have named no team.

    The pilot holds the link, so it must not be a way in beside the lab's own users.
    """
    staffed = exists().where(SEATED).correlate(Member)
    vacant = select(Member.id).where(Member.id.in_([member.id for member in candidates]), ~staffed, ~HAS_TEAM)
    ids = set(session.scalars(vacant))
    return [member for member in candidates if member.id in ids]


def accounts_of(session: Session, candidates: Sequence[Member]) -> dict[str, Account]:
    """How far each member has come towards logging in, by its id."""
    ids = [member.id for member in candidates]
    active = set(session.scalars(select(Member.id).join(User, SEATED).where(Member.id.in_(ids), User.active)))
    openable = {member.id for member in may_open_accounts(session, candidates)}
    newest = select(Token.member_id, func.max(Token.expires_at)).where(Token.member_id.in_(ids))
    expiries = dict(session.execute(newest.group_by(Token.member_id)).all())

    def account(member_id: str) -> Account:
        if member_id in active:
            return "active"
        if member_id not in openable:
            return "needs-administrator"
        if expiry := expiries.get(member_id):
            return "invited" if expiry > now() else "expired"
        return "uninvited"

    return {member_id: account(member_id) for member_id in ids}


def _issue_link(seat: Seat, member: Member) -> tokens.Link:
    token, secret = tokens.issue(seat.session, "invitation", member_id=member.id, user_id=seat.actor.id)
    return tokens.Link.model_validate(
        {"path": tokens.LINK_PATHS["invitation"] + secret, "expires_at": token.expires_at}
    )


def _end_links(session: Session, invited: Sequence[Member]) -> None:
    session.execute(delete(Token).where(Token.member_id.in_([member.id for member in invited])))


def issue_links(seat: Seat, invited: Sequence[Member], *, renew: bool) -> dict[str, tokens.Link]:
    """A link for each of the members that may have one, by its id. Renewing ends their earlier links."""
    openable = may_open_accounts(seat.session, invited)
    if renew:
        _end_links(seat.session, openable)
    if openable:
        seat.record("invitations-issued", names=[member.name for member in openable])
    return {member.id: _issue_link(seat, member) for member in openable}


def require_one_name(name: str) -> None:
    """Refuse to make an organisation of several names that were pasted together."""
    if holds_several_names(name):
        raise InputError(
            _(
                "“{name}” looks like several names. Put each on its own line of the roster. If it is one, write it "
                "with nothing between its parts, or have the administrator add it.",
                name=name,
            )
        )


def invite(seat: Seat, new: members.NewMember) -> Invitation:
    """Invite an organisation, adding it if need be. One whose users reach the comparison gets no link."""
    seat.require("invite")
    member = next((member for member in seat.members() if member.name == new.organisation), None)
    if member is None:
        if not administration.organisation_named(seat.session, new.organisation):
            with within("organisation"):
                require_one_name(new.organisation)
        administration.ensure_organisation(seat.session, seat.actor, new.organisation)
        member = seat.find_member(members.add_member(seat, new).id)
    link = None
    if may_open_accounts(seat.session, [member]):
        _end_links(seat.session, [member])
        link = _issue_link(seat, member)
        seat.record("invitation-issued", name=member.name)
    return Invitation(member=members.MemberView.model_validate(member), link=link)


def read_invitation(session: Session, secret: str) -> InvitationView:
    member = session.get_one(Member, tokens.find_link(session, secret, "invitation").member_id)
    comparison = session.get_one(Comparison, member.comparison_id)
    return InvitationView.model_validate(
        {"title": comparison.title, "pilot": comparison.pilot, "organisation": member.name, "role": member.role}
    )


def _spend(session: Session, secret: str) -> tuple[Member, str | None]:
    """Spend a link. Returns its member, and the id of the user who issued it."""
    member = session.get_one(Member, tokens.find_link(session, secret, "invitation").member_id)
    # The comparison's lock comes before the installation's, as in every other action.
    session.get(Comparison, member.comparison_id, with_for_update={"key_share": True})
    lock_installation(session)
    issuer_id = tokens.find_link(session, secret, "invitation", spend=True).user_id
    session.refresh(member)
    return member, issuer_id


def _require_vacant(session: Session, member: Member) -> None:
    if not may_open_accounts(session, [member]):
        raise Conflict(
            _(
                "“{name}” has an account in this comparison already. Log in with it, or ask the administrator for "
                "your own.",
                name=member.name,
            )
        )


def _admit(session: Session, actor: Actor, member: Member, issuer_id: str | None) -> None:
    pilot = select(Member.organisation_id).filter_by(comparison_id=member.comparison_id, role="pilot")
    session.add(Admission(user_id=actor.id, member_id=member.id, pilot_id=session.scalar(pilot), issuer_id=issuer_id))
    _end_links(session, [member])
    tenures.note_tenures(session, Member.organisation_id == member.organisation_id)
    take_seat(session, actor, member.comparison_id).record("invitation-accepted")


def accept_invitation(session: Session, secret: str, registration: logins.Registration) -> User:
    """Open an account that reaches the comparisons of the link's pilot, and no others."""
    member, issuer_id = _spend(session, secret)
    _require_vacant(session, member)
    organisation = session.get_one(Organisation, member.organisation_id)
    user = administration.register(session, None, registration, organisation, confirmed=False)
    user.password_hash = logins.hash_password(registration.password)
    _admit(session, Actor.of(user), member, issuer_id)
    return user


def accept_as(session: Session, actor: Actor, secret: str) -> Accepted:
    """Let an account that exists reach the comparisons of the link's pilot too."""
    member, issuer_id = _spend(session, secret)
    if member.organisation_id != actor.organisation_id:
        raise Forbidden(
            _(
                "This link is for “{name}”, but your account belongs to “{own}”. If they are one organisation, ask "
                "the administrator to merge them.",
                name=member.name,
                own=actor.organisation,
            )
        )
    if actor not in take_seats(session, [actor], member.comparison_id):
        _require_vacant(session, member)
        _admit(session, actor, member, issuer_id)
    return Accepted(comparison_id=member.comparison_id)
