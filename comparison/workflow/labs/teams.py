"""An organisation limits a comparison to a team of its users. With none named, all its users act."""

from collections.abc import Sequence
from datetime import datetime
from typing import Annotated

from pydantic import Field
from sqlalchemy import delete, exists, select
from sqlalchemy.orm import Session

from comparison.errors import Forbidden, InputError
from comparison.language import translator
from comparison.quantities.validation import Model
from comparison.store.tables import Member, TrailEvent, User
from comparison.store.tables.accounts import Admission, TeamPlace
from comparison.workflow.accounts import tenures
from comparison.workflow.accounts.administration import Login
from comparison.workflow.actors import Actor
from comparison.workflow.seats import ELIGIBLE, SEATED, Seat
from comparison.workflow.views import View

_ = translator("workflow")

UNCONFIRMED = _("An account that a link opened can name a team once the administrator has confirmed it.")

Team = Annotated[
    list[Login],
    Field(
        max_length=500,
        description="The logins of those who act for your organisation, yours among them. With none, all do.",
    ),
]


class NewTeam(Model):
    team: Team


class BackupDownload(View):
    login: str
    at: datetime


class TeamView(View):
    team: list[str]
    colleagues: dict[str, str] = Field(description="The name of each user who may be in the team, by login.")
    may_change: bool = Field(description="An account that a link opened may not, until it is confirmed.")
    acting: list[tenures.TenureView] = Field(description="All who act or have acted for your organisation here.")
    backups_downloaded: list[BackupDownload] = Field(
        description="Each time that an administrator took a backup, with every result, before the final report."
    )


def team_of(session: Session, member: Member) -> list[str]:
    """The logins in a member's team, also of users who have since left."""
    query = select(User.login).join(TeamPlace, TeamPlace.user_id == User.id).where(TeamPlace.member_id == member.id)
    return sorted(session.scalars(query))


def colleagues(session: Session, actor: Actor) -> dict[str, str]:
    """The name of each user who may be in the team of a comparison that the actor defines, by login."""
    query = select(User.login, User.name).filter_by(organisation_id=actor.organisation_id, active=True, confirmed=True)
    return dict(session.execute(query.order_by(User.login)).all())


def _eligible_users(seat: Seat) -> Sequence[User]:
    query = select(User).join(Member, ELIGIBLE).where(Member.id == seat.member.id, User.active)
    return seat.session.scalars(query.order_by(User.login)).all()


def _is_confirmed(seat: Seat) -> bool:
    return seat.session.get_one(User, seat.actor.id).confirmed


def _backup_downloads(seat: Seat) -> list[BackupDownload]:
    events = select(TrailEvent).filter_by(chain=seat.comparison.id, action="backup-downloaded")
    return [BackupDownload.model_validate(event) for event in seat.session.scalars(events.order_by(TrailEvent.number))]


def read_team(seat: Seat) -> TeamView:
    confirmed = _is_confirmed(seat)
    team = team_of(seat.session, seat.member)
    users = {user.login: user.name for user in _eligible_users(seat) if confirmed or not team or user.login in team}
    return TeamView(
        team=[login for login in team if login in users],
        colleagues=users,
        may_change=confirmed,
        acting=tenures.list_tenures(seat),
        backups_downloaded=_backup_downloads(seat),
    )


def _keep_invited_seats(seat: Seat) -> None:
    """Keep the seats that links of other comparisons gave here, which a change of the pilot's team could end."""
    admitted = exists().where(Admission.user_id == User.id, Admission.member_id == Member.id).correlate(User, Member)
    invited = select(User.id, Member.id).join(Member, SEATED).where(~User.confirmed, ~admitted)
    seats = seat.session.execute(invited.where(Member.comparison_id == seat.comparison.id)).all()
    seat.session.add_all(Admission(user_id=user_id, member_id=member_id) for user_id, member_id in seats)


def set_team(seat: Seat, logins: Sequence[str]) -> TeamView:
    """Name the team of the caller's own organisation, or with no logins admit all its users again."""
    seat.require("view")
    # The pilot may hold such an account, and could then shut the lab's own users out.
    if not _is_confirmed(seat):
        raise Forbidden(UNCONFIRMED)
    users = {user.login: user.id for user in _eligible_users(seat)}
    team = sorted(set(logins))
    for login in team:
        if login not in users:
            raise InputError(_("“{login}” is not an active user of your organisation", login=login), "team")
    if team and seat.actor.login not in team:
        raise InputError(_("the team must include you, “{login}”", login=seat.actor.login), "team")
    if team != team_of(seat.session, seat.member):
        if seat.is_pilot and seat.phase != "planning":
            _keep_invited_seats(seat)
        seat.session.execute(delete(TeamPlace).filter_by(member_id=seat.member.id))
        seat.session.add_all(TeamPlace(member_id=seat.member.id, user_id=users[login]) for login in team)
        if team:
            seat.record("team-set", team=team)
        else:
            seat.record("team-lifted")
        tenures.note_tenures(seat.session, Member.comparison_id == seat.comparison.id)
    return read_team(seat)
