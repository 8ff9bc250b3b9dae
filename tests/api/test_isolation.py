import asyncio
import os
import sys
import time
from contextlib import closing

import pytest

from app.api.isolation import MAX_CHILDREN, ProcessPool
from app.api.problems import Problem
from app.engine.errors import InvalidInput
from app.schemas.limits import MEBIBYTE, LimitExceeded, Limits


def refuse():
    raise InvalidInput("No.", "parts", 3)


def allocate():
    return len(bytearray(2048 * MEBIBYTE))


def wait_for(path):
    while not path.exists():
        time.sleep(0.01)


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
