"""What a job keeps for judging moves"""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.add_column("schedule_documents", sa.Column("move_basis", sa.LargeBinary()))


def downgrade() -> None:
    op.drop_column("schedule_documents", "move_basis")
