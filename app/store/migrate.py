"""Brings the tables up to date. Any number of processes may do so at once."""

from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory

from app.store.database import Database
from app.store.errors import CannotStart


def alembic_config() -> Config:
    """Points at the migrations: inside the package in a wheel, beside it in a checkout."""
    here = Path(__file__).resolve().parent
    packaged = here / "migrations"
    folder = packaged if (packaged / "env.py").is_file() else here.parents[1] / "alembic"
    config = Config()
    config.set_main_option("script_location", str(folder).replace("%", "%%"))
    return config


def upgrade(database: Database) -> None:
    if database.is_sqlite:
        Path(str(database)).parent.mkdir(parents=True, exist_ok=True)
    config = alembic_config()
    known = {script.revision for script in ScriptDirectory.from_config(config).walk_revisions()}
    with database.transaction(lock="migrations") as connection:
        current = MigrationContext.configure(connection).get_current_revision()
        if current is not None and current not in known:
            raise CannotStart(
                f"The database {database} was set up by a newer Millwright or another program"
                f" (revision {current})."
            )
        config.attributes["connection"] = connection
        command.upgrade(config, "head")
