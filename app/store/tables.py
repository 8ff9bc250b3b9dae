"""The tables. A change here needs a migration in `alembic/versions`.

Times are seconds since 1970 on the database's clock, so that workers need not agree on the time.
"""

import sqlalchemy as sa

metadata = sa.MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_N_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
    }
)

jobs = sa.Table(
    "schedule_jobs",
    metadata,
    # Orders the listing. SQLite counts up only in a plain INTEGER.
    sa.Column("number", sa.BigInteger().with_variant(sa.Integer, "sqlite"), primary_key=True),
    sa.Column("id", sa.String(36), nullable=False, unique=True),
    sa.Column("caller", sa.Text, nullable=False),
    sa.Column("idempotency_key", sa.Text),
    sa.Column("request_digest", sa.String(64), nullable=False),
    sa.Column("summary", sa.JSON, nullable=False),
    sa.Column("status", sa.String(16), nullable=False),
    sa.Column("progress", sa.Double, nullable=False, default=0.0),
    sa.Column("best_cost", sa.Double),
    sa.Column("has_plan", sa.Boolean, nullable=False, default=False),
    sa.Column("error", sa.JSON(none_as_null=True)),
    sa.Column("cancel_requested", sa.Boolean, nullable=False, default=False),
    sa.Column("worker_id", sa.String(36)),
    sa.Column("attempts", sa.Integer, nullable=False, default=0),
    sa.Column("crashes", sa.Integer, nullable=False, default=0),
    sa.Column("created_at", sa.Double, nullable=False),
    sa.Column("started_at", sa.Double),
    sa.Column("finished_at", sa.Double, index=True),
    # Its place in the queue: lower turns start first.
    sa.Column("turn", sa.Integer, nullable=False, server_default="0"),
    sa.UniqueConstraint("caller", "idempotency_key"),
    sa.Index(None, "caller", "number"),
    sa.Index(None, "status", "caller"),
    sqlite_autoincrement=True,
)

# Apart from the job's row, which is rewritten several times a second while it runs.
documents = sa.Table(
    "schedule_documents",
    metadata,
    sa.Column("job_id", sa.ForeignKey(jobs.c.id, ondelete="CASCADE"), primary_key=True),
    sa.Column("request", sa.LargeBinary, nullable=False),
    sa.Column("result", sa.LargeBinary),
    sa.Column("move_basis", sa.LargeBinary),
)

marks = sa.Table(
    "schedule_marks",
    metadata,
    sa.Column("job_id", sa.ForeignKey(jobs.c.id, ondelete="CASCADE"), primary_key=True),
    sa.Column("asset_id", sa.Text, primary_key=True),
    sa.Column("planned_date", sa.Date, primary_key=True),
    sa.Column("moved_to", sa.Date),
    sa.Column("done_on", sa.Date),
)

workers = sa.Table(
    "schedule_workers",
    metadata,
    sa.Column("id", sa.String(36), primary_key=True),
    sa.Column("seen_at", sa.Double, nullable=False),
)

# Running totals, because a metric computed from the jobs would fall whenever one is deleted.
job_times = sa.Table(
    "schedule_job_times",
    metadata,
    sa.Column("phase", sa.String(16), primary_key=True),
    sa.Column("bucket", sa.Integer, primary_key=True, autoincrement=False),
    sa.Column("jobs", sa.BigInteger, nullable=False),
    sa.Column("seconds", sa.Double, nullable=False),
)
