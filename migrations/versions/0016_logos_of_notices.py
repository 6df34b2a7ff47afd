"""The provider's logo, as each notice of an audit was issued with it."""

import sqlalchemy as sa
from alembic import op

revision = "0016"
down_revision = "0015"


def upgrade() -> None:
    op.add_column("audit_notices", sa.Column("logo", sa.Text()))
