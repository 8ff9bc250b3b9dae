from contextlib import closing

import pytest
import sqlalchemy as sa
from alembic import command

from app.store.database import Database, parse_url
from app.store.errors import CannotStart, StoreUnavailable
from app.store.migrate import alembic_config, upgrade
from app.store.tables import metadata


@pytest.mark.parametrize("scheme", ["postgres", "postgresql", "postgresql+psycopg2"])
def test_postgres_urls_use_psycopg_3_and_keep_their_options(scheme):
    url = parse_url(f"{scheme}://plant:p%40ss@localhost/jobs?sslmode=require&connect_timeout=9")
    assert (url.drivername, url.password) == ("postgresql+psycopg", "p@ss")
    assert (url.query["sslmode"], url.query["connect_timeout"]) == ("require", "9")


@pytest.mark.parametrize(
    "url",
    [
        "hunter2",
        "mysql://plant:hunter2@localhost/jobs",
        "postgresql://plant:hunter2/jobs",
        "postgresql://plant:x@hunter2@localhost/jobs",
        "postgresql://plant:hunter2,two/jobs",
        "postgresql://plant:x@hunter2@one,two/jobs",
        "sqlite://",
        "sqlite:///:memory:",
    ],
)
def test_a_bad_url_is_refused_without_being_quoted(url):
    with pytest.raises(CannotStart) as refusal:
        parse_url(url)
    assert "hunter2" not in str(refusal.value)


def test_a_database_is_named_without_its_password():
    database = Database("postgres://plant:hunter2@localhost/jobs?password=hunter2")
    assert str(database) == "postgresql://plant:***@localhost/jobs"


def test_a_database_out_of_reach_is_unavailable(tmp_path):
    with pytest.raises(StoreUnavailable):
        Database(f"sqlite:///{tmp_path}/unmounted/jobs.db").ping()


def test_the_migrations_match_the_tables(database):
    config = alembic_config()
    with database.transaction() as connection:
        config.attributes["connection"] = connection
        command.check(config)
        assert set(metadata.tables) <= set(sa.inspect(connection).get_table_names())


def test_a_database_from_a_newer_version_is_refused(tmp_path):
    with closing(Database(f"sqlite:///{tmp_path}/new/folder/jobs.db")) as database:
        upgrade(database)
        with database.connect() as connection:
            connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
        with pytest.raises(CannotStart, match="newer"):
            upgrade(database)


@pytest.mark.parametrize(
    ("hosts", "names", "ports"),
    [
        ("one:5432,two:5433", "one,two", "5432,5433"),
        ("one,two", "one,two", "5432,5432"),
        ("[::1]:6432,two", "::1,two", "6432,5432"),
    ],
)
def test_several_hosts_reach_the_driver_which_picks_the_primary(hosts, names, ports):
    database = Database(f"postgresql://plant:a,b%40c@{hosts}/jobs?sslmode=require")
    _, given = database.engine.dialect.create_connect_args(database.url)
    assert (given["host"], given["port"], given["password"]) == (names, ports, "a,b@c")
    assert (given["target_session_attrs"], given["sslmode"]) == ("read-write", "require")
    assert f"plant:***@/jobs?host={names}" in str(database)
