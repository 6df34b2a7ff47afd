"""A pilot invites a lab by a link that works once and expires."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Literal

from sqlalchemy import delete, func, select
from sqlalchemy.orm import Session, aliased

from comparison.errors import Conflict, InputError, within
from comparison.intake.lab_names import holds_several_names
from comparison.language import Message, translator
from comparison.store.choices import Role
from comparison.store.database import lock_installation
from comparison.store.tables import Comparison, Member, Organisation, Token, User, now
from comparison.store.tables.accounts import TeamPlace
from comparison.workflow.accounts import administration, logins, tokens
from comparison.workflow.actors import Actor
from comparison.workflow.labs import members
from comparison.workflow.seats import HAS_TEAM, SEATED, Seat, take_seat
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


class InvitationView(View):
    title: str
    pilot: str
    organisation: str
    role: Role


def _without_accounts(session: Session, candidates: Sequence[Member]) -> list[Member]:
    organisations = [member.organisation_id for member in candidates]
    staffed = set(session.scalars(select(User.organisation_id).where(User.organisation_id.in_(organisations))))
    teamed = set(session.scalars(select(Member.id).where(Member.id.in_([each.id for each in candidates]), HAS_TEAM)))
    return [member for member in candidates if member.organisation_id not in staffed and member.id not in teamed]


def may_open_accounts(session: Session, candidates: Sequence[Member]) -> list[Member]:
    """Those of the members for which an invitation may open an account.

    The pilot holds the link, so it must not lead into anything that the pilot cannot see already.

    It opens only an organisation's first account, and only while no other pilot, nor another team of this
    pilot, has named that organisation.
    """
    new = _without_accounts(session, candidates)
    pilot = aliased(Member)
    namings = (
        select(Member.organisation_id, pilot.id, pilot.organisation_id)
        .join(pilot, (pilot.comparison_id == Member.comparison_id) & (pilot.role == "pilot"))
        .where(Member.organisation_id.in_([member.organisation_id for member in new]))
    )
    places = select(TeamPlace.member_id, TeamPlace.user_id)
    teams: defaultdict[str, set[str]] = defaultdict(set)
    for pilot_id, user_id in session.execute(
        places.where(TeamPlace.member_id.in_(namings.with_only_columns(pilot.id)))
    ):
        teams[pilot_id].add(user_id)
    named_by: defaultdict[str, set[tuple[str, ...]]] = defaultdict(set)
    for organisation_id, pilot_id, pilot_organisation_id in session.execute(namings):
        named_by[organisation_id].add((pilot_organisation_id, *sorted(teams[pilot_id])))
    return [member for member in new if len(named_by[member.organisation_id]) == 1]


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


def issue_links(seat: Seat, invited: Sequence[Member], *, renew: bool) -> dict[str, tokens.Link]:
    """A link for each of the members that may have one, by its id. Renewing ends their earlier links."""
    links = {}
    openable = may_open_accounts(seat.session, invited)
    if renew:
        seat.session.execute(delete(Token).where(Token.member_id.in_([member.id for member in openable])))
    for member in openable:
        token, secret = tokens.issue(seat.session, "invitation", member_id=member.id)
        path = tokens.LINK_PATHS["invitation"] + secret
        links[member.id] = tokens.Link.model_validate({"path": path, "expires_at": token.expires_at})
    if openable:
        seat.record("invitations-issued", names=[member.name for member in openable])
    return links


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
    """Invite an organisation, adding it if need be. One that has accounts gets no link: its users just log in."""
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
        link = tokens.issue_link(seat.session, "invitation", member_id=member.id)
        seat.record("invitation-issued", name=member.name)
    return Invitation(member=members.MemberView.model_validate(member), link=link)


def read_invitation(session: Session, secret: str) -> InvitationView:
    member = session.get_one(Member, tokens.find_link(session, secret, "invitation").member_id)
    comparison = session.get_one(Comparison, member.comparison_id)
    return InvitationView.model_validate(
        {"title": comparison.title, "pilot": comparison.pilot, "organisation": member.name, "role": member.role}
    )


def accept_invitation(session: Session, secret: str, registration: logins.Registration) -> User:
    member = session.get_one(Member, tokens.find_link(session, secret, "invitation").member_id)
    # The comparison's lock comes before the installation's, as in every other action.
    session.get_one(Comparison, member.comparison_id, with_for_update={"key_share": True})
    lock_installation(session)
    tokens.find_link(session, secret, "invitation", spend=True)
    if not may_open_accounts(session, [member]):
        raise Conflict(_("This link can no longer open an account. Ask the administrator for one."))
    session.execute(delete(Token).filter_by(member_id=member.id))
    user = administration.register(session, None, registration, session.get_one(Organisation, member.organisation_id))
    user.password_hash = logins.hash_password(registration.password)
    take_seat(session, Actor.of(user), member.comparison_id).record("invitation-accepted")
    return user
