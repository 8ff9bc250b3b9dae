import socket
from contextlib import closing

import pytest
import sqlalchemy as sa

from app.store.database import Database
from tests.databases import KINDS, fresh_database
from tests.jobs.cluster import Cluster
from tests.server import PATIENCE_SECONDS


@pytest.fixture
def cluster(tmp_path):
    with closing(Cluster(tmp_path, f"sqlite:///{tmp_path / 'jobs.db'}")) as cluster:
        yield cluster


def refusal(node):
    assert node.wait(PATIENCE_SECONDS) == 1
    [line] = node.log.read_text().splitlines()
    return line


@pytest.mark.parametrize("kind", KINDS)
def test_several_processes_migrate_at_once(kind, tmp_path):
    with fresh_database(kind, tmp_path) as url, closing(Cluster(tmp_path, url)) as cluster:
        for node in [cluster.start("migrate") for _ in range(3)]:
            assert node.wait(PATIENCE_SECONDS) == 0, node.log.read_text()
        with closing(Database(url)) as database, database.connect() as connection:
            assert connection.scalar(sa.text("SELECT count(*) FROM alembic_version")) == 1


def test_an_unusable_database_is_one_line_without_the_password(cluster, tmp_path):
    (tmp_path / "notes.db").write_text("These are not the jobs. " * 100)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        url = f"postgresql://plant:hunter2@127.0.0.1:{deaf.getsockname()[1]}/jobs"
        unreachable = cluster.worker(database_url=url)
        damaged = cluster.start("migrate", database_url="sqlite:///notes.db")
        assert "plant:***@127.0.0.1" in refusal(unreachable)
        assert "hunter2" not in refusal(unreachable)
    assert "notes.db: file is not a database" in refusal(damaged)


def test_a_taken_port_is_one_line(cluster):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        assert f"Cannot listen on 127.0.0.1:{port}" in refusal(
            cluster.start("serve", "--port", port)
        )
