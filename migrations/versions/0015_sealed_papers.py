"""The wording of each issued paper, and the signed and sealed files."""

import sqlalchemy as sa
from alembic import op

revision = "0015"
down_revision = "0014"


def _create(table: str, *own: sa.schema.SchemaItem) -> None:
    op.create_table(
        table,
        sa.Column("id", sa.String(length=32), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("comparison_id", sa.String(length=32), nullable=False),
        sa.Column("standing_id", sa.String(length=32)),
        *own,
        sa.Column("content", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(["comparison_id"], ["comparisons.id"], name=f"fk_{table}_comparison_id"),
        sa.ForeignKeyConstraint(["standing_id"], ["standings.id"], name=f"fk_{table}_standing_id", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("id", name=f"pk_{table}"),
    )
    for column in ("comparison_id", "standing_id"):
        op.create_index(f"ix_{table}_{column}", table, [column])


def upgrade() -> None:
    op.add_column("standings", sa.Column("worded", sa.Boolean(), nullable=False, server_default=sa.true()))
    op.create_index("ix_standings_worded", "standings", ["worded"])
    _create(
        "wordings",
        sa.Column("source", sa.Text(), nullable=False),
        sa.Column("copy", sa.Text(), nullable=False),
        sa.Column("number", sa.Text(), nullable=False),
        sa.Column("secret_hash", sa.Text()),
        sa.UniqueConstraint("comparison_id", "source", "copy", name="uq_wordings_comparison_id_source_copy"),
        sa.UniqueConstraint("secret_hash", name="uq_wordings_secret_hash"),
    )
    _create(
        "sealed_papers",
        sa.Column("event", sa.Integer(), nullable=False),
        sa.Column("paper", sa.Text(), nullable=False),
        sa.Column("edition_id", sa.String(length=32)),
        sa.Column("member_id", sa.String(length=32)),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("confirmed", sa.Boolean(), nullable=False),
        sa.Column("format", sa.Text(), nullable=False),
        sa.Column("size", sa.Integer(), nullable=False),
        sa.Column("sha256", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["edition_id"], ["editions.id"], name="fk_sealed_papers_edition_id"),
        sa.ForeignKeyConstraint(["member_id"], ["members.id"], name="fk_sealed_papers_member_id", ondelete="CASCADE"),
    )
    op.create_index("ix_sealed_papers_member_id", "sealed_papers", ["member_id"])
