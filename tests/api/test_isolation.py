import asyncio
import os
import sys
import time
from contextlib import closing

import psutil
import pytest

from app.api import isolation
from app.api.isolation import MAX_CHILDREN, ProcessPool
from app.api.problems import Problem
from app.api.turns import Turns
from app.engine.errors import InvalidInput
from app.schemas.limits import MEBIBYTE, LimitExceeded, Limits


def refuse():
    raise InvalidInput("No.", "parts", 3)


def allocate():
    return len(bytearray(2048 * MEBIBYTE))


def wait_for(path):
    while not path.exists():
        time.sleep(0.01)


def stay(path):
    path.with_suffix(".new").write_text(str(os.getpid()))
    path.with_suffix(".new").rename(path)
    time.sleep(1e6)


def swell():
    return len(b"x" * 300 * MEBIBYTE) and os.getpid()


def linger():
    time.sleep(0.3)
    return os.getpid()


async def until(condition):
    async with asyncio.timeout(60):
        while not condition():
            await asyncio.sleep(0.01)


def with_pool(scenario, **limits):
    async def run():
        with closing(ProcessPool(Limits(**limits), [__name__])) as pool:
            await pool.start(os.getpid)
            await scenario(pool)

    asyncio.run(run())


def test_a_child_is_reused_and_its_errors_arrive_whole():
    async def scenario(pool):
        first = await pool.run(os.getpid)
        with pytest.raises(InvalidInput) as caught:
            await pool.run(refuse)
        assert caught.value.path == ("parts", 3)
        assert await pool.run(os.getpid) == first != os.getpid()

    with_pool(scenario)


def test_endless_work_is_ended():
    async def scenario(pool):
        with pytest.raises(LimitExceeded, match="MAX_REQUEST_SECONDS"):
            await pool.run(time.sleep, 1e6)

    with_pool(scenario, max_request_seconds=0.2)


@pytest.mark.skipif(sys.platform != "linux", reason="memory is capped on Linux only")
def test_greedy_or_dying_work_costs_only_its_own_request():
    async def scenario(pool):
        with pytest.raises(LimitExceeded, match="MAX_REQUEST_MEMORY_BYTES"):
            await pool.run(allocate)
        with pytest.raises(Problem) as caught:
            await pool.run(os._exit, 1)
        assert caught.value.body.status == 503
        assert await pool.run(abs, -2) == 2

    with_pool(scenario, max_request_memory_bytes=1024 * MEBIBYTE)


def test_small_work_passes_a_queue_of_large_work(tmp_path):
    async def scenario(pool):
        large = [
            asyncio.create_task(pool.run(wait_for, tmp_path / "go", large=True))
            for _ in range(MAX_CHILDREN + 1)
        ]
        await asyncio.sleep(0)
        assert await pool.run(abs, -2) == 2
        assert not any(task.done() for task in large)
        (tmp_path / "go").touch()
        await asyncio.gather(*large)

    with_pool(scenario)


def test_cancelled_work_is_stopped(tmp_path):
    async def scenario(pool):
        work = asyncio.create_task(pool.run(stay, tmp_path / "pid"))
        await until((tmp_path / "pid").exists)
        work.cancel()
        await until(lambda: not psutil.pid_exists(int((tmp_path / "pid").read_text())))
        assert await pool.run(abs, -2) == 2

    with_pool(scenario)


def test_one_callers_large_work_does_not_hold_up_anothers():
    async def scenario(pool):
        flood = [
            asyncio.create_task(pool.run(time.sleep, 1e6, large=True, caller="erp"))
            for _ in range(MAX_CHILDREN)
        ]
        await asyncio.sleep(0)
        assert await pool.run(abs, -2, large=True, caller="desk") == 2
        assert not any(task.done() for task in flood)
        for task in flood:
            task.cancel()

    with_pool(scenario)


def test_callers_take_turns():
    order = []

    async def use(turns, name):
        async with turns.place(name[0]):
            order.append(name)
            await asyncio.sleep(0)

    async def scenario():
        turns = Turns(1, spare=0)
        names = ["a1", "a2", "a3", "a4", "b1", "b2", "x1", "c1"]
        tasks = {name: asyncio.create_task(use(turns, name)) for name in names}
        await asyncio.sleep(0)
        tasks.pop("x1").cancel()
        await asyncio.gather(*tasks.values())

    asyncio.run(scenario())
    assert order == ["a1", "b1", "c1", "a2", "b2", "a3", "a4"]


def test_after_a_burst_one_child_stays_without_a_further_request(monkeypatch):
    async def scenario(pool):
        children = set(await asyncio.gather(*(pool.run(linger) for _ in range(4))))
        assert len(children) > 1
        await until(lambda: sum(map(psutil.pid_exists, children)) == 1)

    monkeypatch.setattr(isolation, "_IDLE_SECONDS", 0.2)
    with_pool(scenario)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows does not tell the peak")
def test_a_child_that_has_swollen_is_not_kept():
    async def scenario(pool):
        assert not psutil.pid_exists(await pool.run(swell))

    with_pool(scenario)
