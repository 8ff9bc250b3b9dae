"""Callers take turns"""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.add_column(
        "schedule_jobs", sa.Column("turn", sa.Integer(), server_default="0", nullable=False)
    )


def downgrade() -> None:
    op.drop_column("schedule_jobs", "turn")
