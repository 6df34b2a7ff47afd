"""A link admits to one pilot's comparisons, a lab sees who has acted for it, and a mistaken organisation can go."""

import secrets
from datetime import UTC, datetime

import sqlalchemy as sa
from alembic import op

revision = "0012"
down_revision = "0011"

_SEATS = """
    SELECT m.id AS member_id, u.id AS user_id, u.login, u.active, m.created_at AS joined, u.created_at AS opened
    FROM members m JOIN users u ON u.organisation_id = m.organisation_id
    WHERE m.id NOT IN (SELECT member_id FROM removed_reviewers)
    AND (m.id NOT IN (SELECT member_id FROM team_places)
        OR EXISTS (SELECT 1 FROM team_places t WHERE t.member_id = m.id AND t.user_id = u.id))
"""
# An administrator's actions stand in a comparison's trail without a seat there.
_DEEDS = """
    SELECT m.id AS member_id, u.id AS user_id, MIN(e.at) AS earliest, MAX(e.at) AS latest
    FROM audit_events e JOIN members m ON m.comparison_id = e.chain AND m.name = e.organisation
    JOIN users u ON u.login = e.login
    WHERE e.action NOT IN ('organisations-merged', 'user-moved', 'team-reset')
    GROUP BY m.id, u.id
"""
_INVITERS = """
    SELECT u.id AS user_id, p.organisation_id AS pilot_id
    FROM audit_events e JOIN members p ON p.comparison_id = e.chain AND p.role = 'pilot'
    JOIN users u ON u.login = e.login
    WHERE e.action = 'invitation-accepted'
"""


def upgrade() -> None:
    op.add_column("organisations", sa.Column("provisional", sa.Boolean(), nullable=False, server_default=sa.false()))
    op.add_column("users", sa.Column("confirmed", sa.Boolean(), nullable=False, server_default=sa.true()))
    admissions = _create(
        "admissions",
        sa.Column("member_id", sa.String(length=32), index=True),
        sa.Column("pilot_id", sa.String(length=32)),
        sa.Column("issuer_id", sa.String(length=32)),
        sa.ForeignKeyConstraint(["member_id"], ["members.id"], name="fk_admissions_member_id", ondelete="SET NULL"),
        sa.ForeignKeyConstraint(["pilot_id"], ["organisations.id"], name="fk_admissions_pilot_id", ondelete="SET NULL"),
        sa.ForeignKeyConstraint(["issuer_id"], ["users.id"], name="fk_admissions_issuer_id"),
    )
    op.create_index("ix_admissions_user_id", "admissions", ["user_id"])
    tenures = _create(
        "tenures",
        sa.Column("member_id", sa.String(length=32), nullable=False, index=True),
        sa.Column("until", sa.DateTime()),
        sa.ForeignKeyConstraint(["member_id"], ["members.id"], name="fk_tenures_member_id", ondelete="CASCADE"),
    )
    _limit_invited_accounts(admissions)
    _recall_tenures(tenures)


def _create(name: str, *more: sa.schema.SchemaItem) -> sa.Table:
    return op.create_table(
        name,
        sa.Column("id", sa.String(length=32), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("user_id", sa.String(length=32), nullable=False),
        *more,
        sa.ForeignKeyConstraint(["user_id"], ["users.id"], name=f"fk_{name}_user_id"),
        sa.PrimaryKeyConstraint("id", name=f"pk_{name}"),
    )


def _insert(table: sa.Table, created_at: datetime, **columns: object) -> None:
    op.get_bind().execute(table.insert(), {"id": secrets.token_hex(12), "created_at": created_at, **columns})


def _moment(text: str) -> datetime:
    return datetime.fromisoformat(text).astimezone(UTC).replace(tzinfo=None)


def _account_events(action: str) -> list[sa.Row[str, str, dict[str, object]]]:
    events = sa.text(
        "SELECT login, at, detail FROM audit_events WHERE chain = 'accounts' AND action = :a ORDER BY number"
    )
    return list(op.get_bind().execute(events.columns(detail=sa.JSON), {"a": action}))


def _limit_invited_accounts(admissions: sa.Table) -> None:
    """An account that a link opened keeps its comparisons, and gains only those of the pilot who invited it.

    It is known by having registered itself. One that an administrator has given a right counts as confirmed.
    """
    connection, now = op.get_bind(), datetime.now(UTC).replace(tzinfo=None)
    own = {
        login
        for login, _at, detail in _account_events("user-added")
        if detail["user"] == login and not detail.get("admin")
    }
    plain = connection.execute(sa.text("SELECT id, login FROM users WHERE NOT organizer AND NOT admin"))
    invited = {user.id for user in plain if user.login in own}
    for user_id in invited:
        connection.execute(sa.text("UPDATE users SET confirmed = :no WHERE id = :id"), {"no": False, "id": user_id})
    members = (
        "SELECT u.id, m.id FROM users u JOIN members m ON m.organisation_id = u.organisation_id WHERE NOT u.confirmed"
    )
    for user_id, member_id in connection.execute(sa.text(members)).all():
        _insert(admissions, now, user_id=user_id, member_id=member_id)
    for user_id, pilot_id in connection.execute(sa.text(_INVITERS)).all():
        if user_id in invited:
            _insert(admissions, now, user_id=user_id, pilot_id=pilot_id)


def _recall_tenures(tenures: sa.Table) -> None:
    """Those who have a seat had it no earlier than both they and the member existed. The trail names who has left."""
    connection, now = op.get_bind(), datetime.now(UTC).replace(tzinfo=None)
    changes = _account_events("user-changed")
    deactivated = {detail["user"]: _moment(at) for _login, at, detail in changes if detail.get("active") is False}
    seats = connection.execute(sa.text(_SEATS).columns(joined=sa.DateTime, opened=sa.DateTime)).all()
    for seat in seats:
        since, until = max(seat.joined, seat.opened), None if seat.active else deactivated.get(seat.login, now)
        if until is None or until > since:
            _insert(tenures, since, member_id=seat.member_id, user_id=seat.user_id, until=until)
    seated = {(seat.member_id, seat.user_id) for seat in seats}
    for member_id, user_id, earliest, latest in connection.execute(sa.text(_DEEDS)).all():
        if (member_id, user_id) not in seated:
            _insert(tenures, _moment(earliest), member_id=member_id, user_id=user_id, until=_moment(latest))
