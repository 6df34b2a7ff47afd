"""A lab's own entries in its record, and reminders of follow-up. The standings hold all that `scores` repeated."""

import sqlalchemy as sa
from alembic import op

revision = "0014"
down_revision = "0013"


def upgrade() -> None:
    op.create_table(
        "outside_comparisons",
        sa.Column("id", sa.String(length=32), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("organisation_id", sa.String(length=32), nullable=False, index=True),
        sa.Column("author_id", sa.String(length=32), nullable=False),
        sa.Column("version", sa.Integer(), nullable=False),
        sa.Column("number", sa.Text(), nullable=False),
        sa.Column("title", sa.Text(), nullable=False),
        sa.Column("pilot", sa.Text(), nullable=False),
        sa.Column("item", sa.Text(), nullable=False),
        sa.Column("issued_on", sa.Date(), nullable=False),
        sa.Column("stated_u", sa.Text(), nullable=False),
        sa.Column("worst_en", sa.Text()),
        sa.Column("outcome", sa.Text(), nullable=False),
        sa.Column("corrective_action", sa.Text(), nullable=False),
        sa.Column("notice", sa.Text()),
        sa.Column("notice_size", sa.Integer(), nullable=False),
        sa.Column("notice_content", sa.LargeBinary()),
        sa.ForeignKeyConstraint(["author_id"], ["users.id"], name="fk_outside_comparisons_author_id"),
        sa.ForeignKeyConstraint(
            ["organisation_id"], ["organisations.id"], name="fk_outside_comparisons_organisation_id", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name="pk_outside_comparisons"),
    )
    for table in ("corrective_actions", "comments"):
        op.add_column(table, sa.Column("reminded_at", sa.DateTime()))
    op.drop_table("scores")
