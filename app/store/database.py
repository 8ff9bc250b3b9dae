"""Connections to SQLite or Postgres, and the few things that the two spell differently."""

import re
import shutil
import sqlite3
import threading
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql, sqlite

from app.store.errors import CannotStart, StoreUnavailable

DEFAULT_URL = "sqlite:///millwright.db"

_SQLITE_BUSY_SECONDS = 20
_RECONNECT_SECONDS = 0.5
_POSTGRES_SCHEMES = ("postgres", "postgresql")
# A server that vanishes without closing its connections is noticed within seconds, not hours.
_POSTGRES_DEFAULTS = {
    "application_name": "millwright",
    "connect_timeout": "5",
    "keepalives_idle": "5",
    "keepalives_interval": "2",
    "keepalives_count": "3",
    "tcp_user_timeout": "15000",
}
_URL_FORMS = "Use sqlite:///PATH or postgresql://USER:PASSWORD@HOST/DATABASE."
_SEVERAL_HOSTS = re.compile(r"(postgres[\w+]*://(?:[^@/]*@)?)([^@/?]*,[^@/?]*)((?:[/?].*)?)")
_HOST = re.compile(r"(\[[\w:.%]+\]|[\w.-]+)(?::(\d+))?")
_LEAST_FREE_BYTES = 2**20


def _with_any_hosts(text: str) -> sa.URL:
    """SQLAlchemy takes libpq's `host1:5432,host2:5432` only as parameters."""
    if not (several := _SEVERAL_HOSTS.fullmatch(text)):
        return sa.make_url(text)
    before, listed, after = several.groups()
    found = [_HOST.fullmatch(host) for host in listed.split(",")]
    if not all(found):
        raise ValueError
    hosts = {
        "host": ",".join(host[1].strip("[]") for host in found if host),
        "port": ",".join(host[2] or "5432" for host in found if host),
    }
    url = sa.make_url(before + after)
    return url.set(query={"target_session_attrs": "read-write", **url.query, **hosts})


def parse_url(text: str) -> sa.URL:
    """The URL with its driver settled. Errors do not quote it, as it may hold a password."""
    try:
        url = _with_any_hosts(text)
    except (sa.exc.ArgumentError, ValueError):
        raise CannotStart(f"The database URL cannot be read. {_URL_FORMS}") from None
    if url.get_backend_name() in _POSTGRES_SCHEMES:
        if "@" in f"{url.host}{url.database}":
            raise CannotStart("The database URL has a stray @. In a password, write it as %40.")
        return url.set(drivername="postgresql+psycopg", query=_POSTGRES_DEFAULTS | dict(url.query))
    if url.get_backend_name() != "sqlite":
        raise CannotStart(f"Only SQLite and Postgres can hold the jobs. {_URL_FORMS}")
    if not url.database or url.database == ":memory:":
        raise CannotStart(f"The SQLite database must be a file. {_URL_FORMS}")
    return sa.URL.create("sqlite", database=str(Path(url.database).expanduser().absolute()))


class Database:
    """A pool of connections. Calls raise `StoreUnavailable` while the database is out of reach."""

    def __init__(self, url: str) -> None:
        self.url = parse_url(url)
        self.is_sqlite = self.url.drivername == "sqlite"
        self.engine = _sqlite_engine(self.url) if self.is_sqlite else _postgres_engine(self.url)

    def __str__(self) -> str:
        """Where the database is, without the password (which a query string can hold too)."""
        if self.is_sqlite:
            return str(self.url.database)
        hosts = self.url.query.get("host")
        place = self.url.set(drivername="postgresql", query={}).render_as_string()
        return f"{place}?host={hosts}" if isinstance(hosts, str) else place

    def close(self) -> None:
        self.engine.dispose()

    @contextmanager
    def connect(self) -> Iterator[sa.Connection]:
        """A connection on which each statement commits by itself."""
        with self._reachable(), self.engine.connect() as connection:
            yield connection.execution_options(isolation_level="AUTOCOMMIT")

    @contextmanager
    def transaction(self, *, lock: str | None = None) -> Iterator[sa.Connection]:
        """A transaction that may write. Those that name the same `lock` run one at a time."""
        with self._reachable(), self.engine.begin() as connection:
            if self.is_sqlite:
                # The driver would begin only at the first write, after the reads that it rests on.
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            elif lock is not None:
                key = sa.literal(zlib.crc32(f"millwright {lock}".encode()), sa.BigInteger)
                connection.execute(sa.select(sa.func.pg_advisory_xact_lock(key)))
            yield connection

    def now(self) -> sa.ColumnElement[float]:
        """Seconds since 1970 on the database's clock."""
        if self.is_sqlite:
            return sa.literal_column("((julianday('now') - 2440587.5) * 86400.0)", sa.Double)
        return sa.literal_column("date_part('epoch', clock_timestamp())", sa.Double)

    def upsert(self, table: sa.Table) -> sqlite.Insert | postgresql.Insert:
        """An insert that offers `on_conflict_do_update`."""
        return sqlite.insert(table) if self.is_sqlite else postgresql.insert(table)

    def ping(self) -> None:
        """Raises `StoreUnavailable` unless a job could be stored. Reading proves too little."""
        with self.transaction() as connection:
            if not self.is_sqlite:
                if connection.exec_driver_sql("SHOW transaction_read_only").scalar() == "on":
                    raise StoreUnavailable("the database is read-only")
                return
            connection.exec_driver_sql("PRAGMA user_version = 0")  # writes a page, changes nothing
        # The log may have room for one page where the disk has none for a job.
        if shutil.disk_usage(Path(str(self)).parent).free < _LEAST_FREE_BYTES:
            raise StoreUnavailable("the disk is full")

    def waiting_engine(self, given_up: threading.Event) -> sa.Engine:
        """A pool of its own, whose new connections wait out an outage until `given_up` is set."""
        engine = _sqlite_engine(self.url) if self.is_sqlite else _postgres_engine(self.url)

        @sa.event.listens_for(engine, "do_connect")
        def connect(dialect: Any, _record: object, arguments: Any, options: Any) -> Any:
            while True:
                try:
                    return dialect.connect(*arguments, **options)
                except dialect.loaded_dbapi.OperationalError:
                    if given_up.wait(_RECONNECT_SECONDS):
                        raise

        return engine

    def explain(self, error: BaseException) -> str:
        """The driver's reason for an error, on one line."""
        lines = str(getattr(error, "orig", None) or error).strip().splitlines()
        return " ".join(lines[0].split()) if lines else type(error).__name__

    @contextmanager
    def _reachable(self) -> Iterator[None]:
        try:
            yield
        except sa.exc.TimeoutError as error:
            raise StoreUnavailable("all connections to the database are in use") from error
        except sa.exc.DBAPIError as error:
            passing = isinstance(error, sa.exc.OperationalError | sa.exc.InterfaceError)
            # After a failover, the old primary may come back as a read-only standby.
            read_only = getattr(error.orig, "sqlstate", None) == "25006"
            if read_only:
                self.engine.dispose()
            if passing or read_only or error.connection_invalidated:
                raise StoreUnavailable(self.explain(error)) from error
            raise


def _pooled_engine(url: sa.URL, **options: Any) -> sa.Engine:
    return sa.create_engine(
        url, pool_size=5, max_overflow=7, pool_timeout=10, hide_parameters=True, **options
    )


def _sqlite_engine(url: sa.URL) -> sa.Engine:
    engine = _pooled_engine(url, connect_args={"timeout": _SQLITE_BUSY_SECONDS})

    @sa.event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _record: object) -> None:
        _turn_on_wal(connection)
        connection.execute("PRAGMA foreign_keys = ON")
        # An accepted job must outlast a power cut; some builds default to less.
        connection.execute("PRAGMA synchronous = FULL")

    return engine


def _turn_on_wal(connection: sqlite3.Connection) -> None:
    """When two processes switch a new file at once, SQLite refuses one instead of waiting."""
    deadline = time.monotonic() + _SQLITE_BUSY_SECONDS
    while True:
        try:
            connection.execute("PRAGMA journal_mode = WAL").fetchall()
            return
        except sqlite3.OperationalError as error:
            if "locked" not in str(error) or time.monotonic() > deadline:
                raise
            time.sleep(0.02)


def _postgres_engine(url: sa.URL) -> sa.Engine:
    # Prepared statements would break behind a transaction pooler.
    engine = _pooled_engine(url, pool_pre_ping=True, connect_args={"prepare_threshold": None})

    @sa.event.listens_for(engine, "connect")
    def configure(connection: Any, _record: object) -> None:
        # Frees the locks of a process that froze in the middle of a transaction.
        connection.execute("SET idle_in_transaction_session_timeout = '30s'")
        connection.commit()

    return engine
