"""A planner's marks on a plan"""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.create_table(
        "schedule_marks",
        sa.Column("job_id", sa.String(36), nullable=False),
        sa.Column("asset_id", sa.Text(), nullable=False),
        sa.Column("planned_date", sa.Date(), nullable=False),
        sa.Column("moved_to", sa.Date()),
        sa.Column("done_on", sa.Date()),
        sa.ForeignKeyConstraint(
            ["job_id"],
            ["schedule_jobs.id"],
            name="fk_schedule_marks_job_id",
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("job_id", "asset_id", "planned_date", name="pk_schedule_marks"),
    )


def downgrade() -> None:
    op.drop_table("schedule_marks")
