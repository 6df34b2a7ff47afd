"""Who has had a seat for a member, and when, so that nobody can act for a lab unseen."""

from collections import defaultdict
from datetime import datetime

from pydantic import Field
from sqlalchemy import ColumnElement, exists, select
from sqlalchemy.orm import Session

from comparison.store.database import lock_installation
from comparison.store.tables import Member, TrailEvent, User, now
from comparison.store.tables.accounts import Admission, Tenure
from comparison.workflow import trail
from comparison.workflow.accounts import tokens
from comparison.workflow.seats import SEATED, Seat
from comparison.workflow.views import View


class TenureView(View):
    login: str
    name: str
    since: datetime
    until: datetime | None = Field(description="When the user left, was deactivated, or was left out of the team.")
    invited: bool = Field(description="Whether a pilot's link opened the account. If not, an administrator did.")
    password_links: list[datetime] = Field(description="When an administrator issued a link that sets its password.")


def note_tenures(session: Session, members: ColumnElement[bool]) -> None:
    """Begin and end the tenures of the members that meet a condition. Every action that changes seats calls this."""
    # Otherwise a new user and a new member could each be committed without seeing the other.
    lock_installation(session)
    seated = select(Member.id, User.id).join(User, SEATED).where(members, User.active)
    unnoted = {(member_id, user_id) for member_id, user_id in session.execute(seated)}
    running = select(Tenure).join(Member, Member.id == Tenure.member_id).where(members, Tenure.until.is_(None))
    for tenure in session.scalars(running).all():
        if (tenure.member_id, tenure.user_id) in unnoted:
            unnoted.remove((tenure.member_id, tenure.user_id))
        else:
            tenure.until = now()
    session.add_all(Tenure(member_id=member_id, user_id=user_id) for member_id, user_id in unnoted)


def _password_links(session: Session, logins: list[str]) -> dict[str, list[datetime]]:
    login = TrailEvent.detail["user"].as_string()
    issued = select(login, TrailEvent.at).filter_by(chain=trail.ACCOUNTS, action="password-link-issued")
    times = defaultdict(list)
    for whose, at in session.execute(issued.where(login.in_(logins)).order_by(TrailEvent.number)):
        times[whose].append(datetime.fromisoformat(at))
    return times


def list_tenures(seat: Seat) -> list[TenureView]:
    """All who act or have acted for the caller's own member, the earliest first."""
    invited = exists().where(Admission.user_id == User.id).correlate(User)
    query = select(Tenure, User.login, User.name, invited).join(User, User.id == Tenure.user_id)
    own = query.where(Tenure.member_id == seat.member.id).order_by(Tenure.created_at, User.login)
    rows = seat.session.execute(own).all()
    links = _password_links(seat.session, [row.login for row in rows])
    views = []
    for tenure, login, name, by_link in rows:
        since, until = tenure.created_at, tenure.until
        # A link that was issued shortly before the tenure could still be used in it.
        usable = [at for at in links[login] if since - tokens.PASSWORD_LINK_LIFETIME <= at <= (until or now())]
        views.append(
            TenureView(login=login, name=name, since=since, until=until, invited=by_link, password_links=usable)
        )
    return views
