"""An organisation limits a comparison to a team of its users. With none named, all its users act."""

from collections.abc import Sequence
from typing import Annotated

from pydantic import Field
from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from comparison.errors import InputError
from comparison.language import translator
from comparison.quantities.validation import Model
from comparison.store.tables import Member, User
from comparison.store.tables.accounts import TeamPlace
from comparison.workflow.accounts.administration import Login
from comparison.workflow.actors import Actor
from comparison.workflow.seats import Seat
from comparison.workflow.views import View

_ = translator("workflow")


Team = Annotated[
    list[Login],
    Field(
        max_length=500,
        description="The logins of those who act for your organisation, yours among them. With none, all do.",
    ),
]


class NewTeam(Model):
    team: Team


class TeamView(View):
    team: list[str]
    colleagues: dict[str, str] = Field(description="The name of each user who may be in the team, by login.")


def team_of(session: Session, member: Member) -> list[str]:
    """The logins in a member's team, also of users who have since left."""
    query = select(User.login).join(TeamPlace, TeamPlace.user_id == User.id).where(TeamPlace.member_id == member.id)
    return sorted(session.scalars(query))


def _active_users(session: Session, actor: Actor) -> Sequence[User]:
    query = select(User).where(User.organisation_id == actor.organisation_id, User.active)
    return session.scalars(query.order_by(User.login)).all()


def colleagues(session: Session, actor: Actor) -> dict[str, str]:
    """The name of each active user of the actor's organisation, by login."""
    return {user.login: user.name for user in _active_users(session, actor)}


def read_team(seat: Seat) -> TeamView:
    users = colleagues(seat.session, seat.actor)
    return TeamView(team=[login for login in team_of(seat.session, seat.member) if login in users], colleagues=users)


def set_team(seat: Seat, logins: Sequence[str]) -> TeamView:
    """Name the team of the caller's own organisation, or with no logins admit all its users again."""
    seat.require("view")
    users = {user.login: user.id for user in _active_users(seat.session, seat.actor)}
    team = sorted(set(logins))
    for login in team:
        if login not in users:
            raise InputError(_("“{login}” is not an active user of your organisation", login=login), "team")
    if team and seat.actor.login not in team:
        raise InputError(_("the team must include you, “{login}”", login=seat.actor.login), "team")
    if team != team_of(seat.session, seat.member):
        seat.session.execute(delete(TeamPlace).filter_by(member_id=seat.member.id))
        seat.session.add_all(TeamPlace(member_id=seat.member.id, user_id=users[login]) for login in team)
        if team:
            seat.record("team-set", team=team)
        else:
            seat.record("team-lifted")
    return read_team(seat)
