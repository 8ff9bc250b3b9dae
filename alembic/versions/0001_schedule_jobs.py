"""Schedule jobs"""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "schedule_job_times",
        sa.Column("phase", sa.String(length=16), nullable=False),
        sa.Column("bucket", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("jobs", sa.BigInteger(), nullable=False),
        sa.Column("seconds", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("phase", "bucket", name=op.f("pk_schedule_job_times")),
    )
    op.create_table(
        "schedule_jobs",
        sa.Column("number", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("id", sa.String(length=36), nullable=False),
        sa.Column("caller", sa.Text(), nullable=False),
        sa.Column("idempotency_key", sa.Text(), nullable=True),
        sa.Column("request_digest", sa.String(length=64), nullable=False),
        sa.Column("summary", sa.JSON(), nullable=False),
        sa.Column("status", sa.String(length=16), nullable=False),
        sa.Column("progress", sa.Double(), nullable=False),
        sa.Column("best_cost", sa.Double(), nullable=True),
        sa.Column("has_plan", sa.Boolean(), nullable=False),
        sa.Column("error", sa.JSON(none_as_null=True), nullable=True),
        sa.Column("cancel_requested", sa.Boolean(), nullable=False),
        sa.Column("worker_id", sa.String(length=36), nullable=True),
        sa.Column("attempts", sa.Integer(), nullable=False),
        sa.Column("crashes", sa.Integer(), nullable=False),
        sa.Column("created_at", sa.Double(), nullable=False),
        sa.Column("started_at", sa.Double(), nullable=True),
        sa.Column("finished_at", sa.Double(), nullable=True),
        sa.PrimaryKeyConstraint("number", name=op.f("pk_schedule_jobs")),
        sa.UniqueConstraint(
            "caller", "idempotency_key", name=op.f("uq_schedule_jobs_caller_idempotency_key")
        ),
        sa.UniqueConstraint("id", name=op.f("uq_schedule_jobs_id")),
        sqlite_autoincrement=True,
    )
    with op.batch_alter_table("schedule_jobs", schema=None) as batch_op:
        batch_op.create_index(
            batch_op.f("ix_schedule_jobs_caller_number"), ["caller", "number"], unique=False
        )
        batch_op.create_index(
            batch_op.f("ix_schedule_jobs_finished_at"), ["finished_at"], unique=False
        )
        batch_op.create_index(
            batch_op.f("ix_schedule_jobs_status_caller"), ["status", "caller"], unique=False
        )

    op.create_table(
        "schedule_workers",
        sa.Column("id", sa.String(length=36), nullable=False),
        sa.Column("seen_at", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_schedule_workers")),
    )
    op.create_table(
        "schedule_documents",
        sa.Column("job_id", sa.String(length=36), nullable=False),
        sa.Column("request", sa.LargeBinary(), nullable=False),
        sa.Column("result", sa.LargeBinary(), nullable=True),
        sa.ForeignKeyConstraint(
            ["job_id"],
            ["schedule_jobs.id"],
            name=op.f("fk_schedule_documents_job_id"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("job_id", name=op.f("pk_schedule_documents")),
    )


def downgrade() -> None:
    op.drop_table("schedule_documents")
    op.drop_table("schedule_workers")
    with op.batch_alter_table("schedule_jobs", schema=None) as batch_op:
        batch_op.drop_index(batch_op.f("ix_schedule_jobs_status_caller"))
        batch_op.drop_index(batch_op.f("ix_schedule_jobs_finished_at"))
        batch_op.drop_index(batch_op.f("ix_schedule_jobs_caller_number"))

    op.drop_table("schedule_jobs")
    op.drop_table("schedule_job_times")
