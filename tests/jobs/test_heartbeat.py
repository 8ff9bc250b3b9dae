import uuid

import pytest

from app.jobs.heartbeat import Heartbeat
from app.jobs.presence import has_died_here, present
from app.store.errors import StoreUnavailable

TIMEOUT = 12


class StoreOnAClock:
    """A store of heartbeats whose time the test sets."""

    def __init__(self):
        self.now, self.down, self.seen = 0, False, {"peer": 0}

    def beat(self, worker_id):
        if self.down:
            raise StoreUnavailable
        self.seen[worker_id] = self.now
        return self.now

    def last_seen(self):
        return dict(self.seen)

    def strike(self, worker_id):
        del self.seen[worker_id]


def struck_at(beats, outage=()):
    """When a peer that has been silent since time 0 is given up."""
    store = StoreOnAClock()
    heartbeat = Heartbeat(store, "me", TIMEOUT)
    for store.now in beats:
        store.down = store.now in outage
        if store.down:
            with pytest.raises(StoreUnavailable):
                heartbeat.beat()
        else:
            heartbeat.beat()
        if "peer" not in heartbeat.remove_dead():
            assert "peer" not in store.seen
            return store.now
    return None


def test_a_silent_peer_is_given_up_after_the_timeout():
    assert struck_at(range(100)) == TIMEOUT + 1


@pytest.mark.parametrize("outage", [range(5, 6), range(5, 60)])
def test_silence_counts_anew_after_an_outage(outage):
    assert struck_at(range(100), outage) == outage.stop + TIMEOUT + 1


def test_silence_counts_anew_after_this_worker_was_paused():
    assert struck_at([0, 1, *range(50, 100)]) == 50 + TIMEOUT + 1


def test_a_worker_that_has_just_started_waits_the_whole_timeout():
    assert struck_at(range(500, 600)) == 500 + TIMEOUT + 1


def test_neither_a_living_nor_a_distant_worker_has_died_here():
    worker_id = str(uuid.uuid4())
    assert not has_died_here(worker_id)
    with present(worker_id):
        assert not has_died_here(worker_id)
    assert not has_died_here(worker_id)
