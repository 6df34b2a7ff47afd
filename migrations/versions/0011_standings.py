"""Each lab's standing, the order of retests and notices, and a corrective action's own dates."""

import json
import secrets
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0011"
down_revision = "0010"


def upgrade() -> None:
    standings = op.create_table(
        "standings",
        sa.Column("id", sa.String(length=32), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("event", sa.Integer(), nullable=False),
        sa.Column("current", sa.Boolean(), nullable=False),
        sa.Column("edition_id", sa.String(length=32)),
        sa.Column("notice_id", sa.String(length=32)),
        sa.Column("retest", sa.Integer()),
        sa.Column("outcome", sa.Text(), nullable=False),
        sa.Column("after_retest", sa.Boolean(), nullable=False),
        sa.Column("worst_point", sa.Text()),
        sa.Column("worst_en", sa.Double()),
        sa.Column("worst_u", sa.Double()),
        sa.Column("unit", sa.Text()),
        sa.Column("record", sa.JSON(), nullable=False),
        sa.Column("retests", sa.JSON(none_as_null=True)),
        sa.Column("comparison_id", sa.String(length=32), nullable=False),
        sa.Column("member_id", sa.String(length=32), nullable=False),
        sa.ForeignKeyConstraint(["comparison_id"], ["comparisons.id"], name="fk_standings_comparison_id"),
        sa.ForeignKeyConstraint(["edition_id"], ["editions.id"], name="fk_standings_edition_id"),
        sa.ForeignKeyConstraint(["member_id"], ["members.id"], name="fk_standings_member_id", ondelete="CASCADE"),
        sa.ForeignKeyConstraint(["notice_id"], ["audit_notices.id"], name="fk_standings_notice_id"),
        sa.PrimaryKeyConstraint("id", name="pk_standings"),
        sa.UniqueConstraint("member_id", "event", name="uq_standings_member_id_event"),
    )
    for column in ("comparison_id", "member_id", "edition_id"):
        op.create_index(f"ix_standings_{column}", "standings", [column])
    op.add_column("editions", sa.Column("standings", sa.Text()))
    for table in ("retests", "audit_notices"):
        op.add_column(table, sa.Column("event", sa.Integer(), nullable=False, server_default="0"))
    op.add_column("audit_notices", sa.Column("shared", sa.Boolean(), nullable=False, server_default=sa.false()))
    op.add_column("corrective_actions", sa.Column("complete_by", sa.Date()))
    op.add_column(
        "corrective_actions", sa.Column("entered_by_pilot", sa.Boolean(), nullable=False, server_default=sa.false())
    )
    connection = op.get_bind()
    if connection.scalar(sa.text("SELECT count(*) FROM comparisons")):
        stored = _Stored(connection)
        stored.number_events()
        stored.restore_deadlines()
        for rows in stored.standings():
            op.bulk_insert(standings, rows)


class _Stored:
    """The tables as they are at this schema."""

    def __init__(self, connection: sa.Connection) -> None:
        self.connection, metadata = connection, sa.MetaData()
        metadata.reflect(connection)
        self.tables = metadata.tables
        steps = ("report-issued", "notice-issued", "retest-opened", "retest-submitted", "correction-opened")
        events = self.tables["audit_events"]
        self.events = connection.execute(
            sa.select(events).where(events.c.action.in_(steps)).order_by(events.c.number)
        ).all()
        self.number_of = {event.hash: event.number for event in self.events}

    def rows(self, table: str, /, **having: object) -> Sequence[Any]:
        return self.connection.execute(sa.select(self.tables[table]).filter_by(**having)).all()

    def change(self, table: str, row_id: str, /, **values: object) -> None:
        self.connection.execute(sa.update(self.tables[table]).filter_by(id=row_id).values(**values))

    def number_events(self) -> None:
        for event in self.events:
            if event.action == "retest-opened":
                self.change("retests", event.detail["retest"], event=event.number)
            elif event.action == "notice-issued":
                self.change("audit_notices", event.detail["notice"], event=event.number)

    def restore_deadlines(self) -> None:
        """A lab's own date used to overwrite the deadline. The trail has the one that was set."""
        opened = [event.detail for event in self.events if event.action == "correction-opened"]
        deadlines = {each["correction"]: date.fromisoformat(each["due"]) for each in reversed(opened)}
        for action in self.rows("corrective_actions"):
            if (due := deadlines.get(action.id, action.due)) != action.due:
                self.change("corrective_actions", action.id, due=due, complete_by=action.due)

    def standings(self) -> Iterator[list[dict[str, object]]]:
        """The standings of each edition and each notice, with the outcomes that they printed."""
        for comparison in self.rows("comparisons"):
            labs = [each for each in self.rows("members", comparison_id=comparison.id) if each.code]
            retests = [each for each in self.rows("retests", comparison_id=comparison.id) if each.sealed]
            editions = self.rows("editions", comparison_id=comparison.id)
            versions = {each.id: each.version for each in editions}
            for edition in editions:
                counted = [each for each in retests if edition.final and versions[each.edition_id] <= edition.version]
                yield self._of_edition(edition, labs, counted, current=edition.id == comparison.edition_id)
            for lab in labs:
                if lab.notice_count:
                    yield self._of_audit(lab, [each for each in retests if each.member_id == lab.id])

    def _of_edition(
        self, edition: Any, labs: Sequence[Any], retests: Sequence[Any], *, current: bool
    ) -> list[dict[str, object]]:
        # Here and below, since the package loads NumPy, which an empty database does not need.
        from comparison.dossier.standing import standings_of

        record = self.rows("evaluations", id=edition.evaluation_id)[0].record
        scores = [(each, point["point"]) for point in record["points"] for each in point["results"]]
        passed = {(each["lab"], point) for each, point in scores if each["verdict"] == "satisfactory"}
        names = {lab.id: lab.name for lab in labs}
        retested: dict[str, dict[int, list[Any]]] = defaultdict(dict)
        for retest in retests:
            # A round let a first result that had passed stand, whatever a retest gave.
            name, points = names[retest.member_id], json.loads(retest.sealed)["record"]["points"]
            retested[name][retest.number] = [each for each in points if (name, each["point"]) not in passed]
        found = standings_of(record, names.values(), retested)
        event = self.number_of[edition.evidence_hash]
        return [_row(lab, found[lab.name], edition.created_at, event, current, edition_id=edition.id) for lab in labs]

    def _of_audit(self, lab: Any, retests: Sequence[Any]) -> list[dict[str, object]]:
        """A standing for each of a lab's notices, and one more if a retest came after the last."""
        from comparison.dossier.standing import standings_of, without_scores

        def row(notice: Any, counted: Sequence[Any], later: Any = None) -> dict[str, object]:
            protocol = self.rows("protocol_versions", id=notice.protocol_id)[0].content
            due = [each["name"] for each in protocol["points"]]
            due = [name for name in due if name not in protocol.get("abandoned_points", ())]
            points = {each.number: json.loads(each.sealed)["record"]["points"] for each in counted}
            found = standings_of(json.loads(notice.sealed)["record"], [lab.name], {lab.name: points}, due)[lab.name]
            if notice.verdict_only or later:
                found = without_scores(found)
            at, event = later.submitted_at if later else notice.created_at, (later or notice).evidence_hash
            retest = later.number if later else None
            return _row(lab, found, at, self.number_of[event], False, notice_id=notice.id, retest=retest)

        rows = []
        for notice in sorted(self.rows("audit_notices", member_id=lab.id), key=lambda each: each.version):
            printed = [each for each in retests if each.id in json.loads(notice.sealed)["retests"]]
            rows.append(row(notice, printed))
        if since := [each for each in retests if self.number_of[each.evidence_hash] > notice.event]:
            rows.append(row(notice, printed + since, max(since, key=lambda each: each.number)))
        rows[-1]["current"] = True
        return rows


def _row(lab: Any, standing: Any, at: object, event: int, current: bool, **under: object) -> dict[str, object]:
    scored = [result for result in standing["counted"] if result["En"] is not None]
    worst: dict[str, object] = max(scored, key=lambda result: abs(result["En"]), default={})
    return {
        "id": secrets.token_hex(12),
        "created_at": at,
        "comparison_id": lab.comparison_id,
        "member_id": lab.id,
        "event": event,
        "current": current,
        "edition_id": None,
        "notice_id": None,
        "retest": None,
        "outcome": standing["outcome"],
        "after_retest": standing["after_retest"],
        "worst_point": worst.get("point"),
        "worst_en": worst.get("En"),
        "worst_u": worst.get("U"),
        "unit": worst.get("unit"),
        # No paper of that time remarked on an enlarged U.
        "record": standing | {"enlarged": []},
        "retests": None,
        **under,
    }
