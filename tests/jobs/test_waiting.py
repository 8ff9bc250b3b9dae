import asyncio

from app.jobs.waiting import WaitingRoom
from app.store.errors import StoreUnavailable

LONG = 3600


def scenario(steps):
    asyncio.run(asyncio.wait_for(steps(), 60))


def test_many_waiters_share_each_query_and_leave_with_their_own_job():
    running, queries = {"a", "b"}, []

    async def unfinished(ids):
        queries.append(ids)
        running.discard("a")
        return running & ids

    async def steps():
        room = WaitingRoom(unfinished)
        for_b = asyncio.create_task(room.wait("b", LONG))
        await asyncio.gather(*(room.wait("a", LONG) for _ in range(500)))
        assert queries[0] == {"a", "b"}
        assert sum("a" in ids for ids in queries) <= 2
        await room.wait("b", 0.01)
        assert not for_b.done()
        room.close()
        await for_b
        await room.wait("b", LONG)

    scenario(steps)


def test_an_outage_ends_the_wait():
    failures = []

    async def unfinished(ids):
        failures.append(ids)
        raise StoreUnavailable

    scenario(lambda: WaitingRoom(unfinished).wait("a", LONG))
    assert failures == [{"a"}]
