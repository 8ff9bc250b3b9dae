"""Runs the migrations on the service's connection, or on one of its own for `alembic` commands."""

import os

import sqlalchemy as sa
from alembic import context

from app.store.database import DEFAULT_URL, Database
from app.store.tables import metadata


def is_ours(name: str | None, kind: str, _parents: object) -> bool:
    # In SQLite, the queue's own tables lie beside ours.
    return kind != "table" or str(name).startswith("schedule_")


def run(connection: sa.Connection) -> None:
    context.configure(
        connection=connection, target_metadata=metadata, include_name=is_ours, render_as_batch=True
    )
    context.run_migrations()


if (given := context.config.attributes.get("connection")) is not None:
    run(given)
else:
    database = Database(os.environ.get("MILLWRIGHT_DATABASE_URL") or DEFAULT_URL)
    with database.transaction(lock="migrations") as own:
        run(own)
    database.close()
