"""Callers' jobs take turns."""

from tests.jobs.cluster import ENDLESS, JOBS, ended, fleet, searching, submit
from tests.server import serving


def test_a_backlog_does_not_hold_up_other_callers(tmp_path):
    with serving(tmp_path, api_keys="a:a,b:b,c:c") as client:
        client.headers["X-API-Key"] = "a"
        running = submit(client, ENDLESS)
        searching(client, running)
        names = ["a1", "a2", "a3", "b1", "b2", "c1"]
        ids = {name: submit(client, fleet(), headers={"X-API-Key": name[0]}) for name in names}
        client.delete(f"{JOBS}/{running}")

        def start_of(name):
            client.headers["X-API-Key"] = name[0]
            return ended(client, ids[name])["started_at"]

        assert sorted(names, key=start_of) == ["b1", "c1", "a1", "b2", "a2", "a3"]
