"""One large request to a fresh server, with its time and memory."""

import json
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path

import psutil

from tests.server import serving

HEADER = ("Seconds", "Server's CPU seconds", "Peak memory, MB")


def _look(client, cpu):
    """The memory of all the server's processes. A child may end with its request."""
    server, memory = psutil.Process(client.process.pid), 0
    for process in (server, *server.children(recursive=True)):
        with suppress(psutil.Error):
            cpu[process.pid] = sum(process.cpu_times()[:2])
            memory += process.memory_info().rss
    return memory // 2**20


def measured(route, body, warm_up):
    """The answer, and the figures of `HEADER`."""
    content, headers = json.dumps(body), {"Content-Type": "application/json"}
    with (
        tempfile.TemporaryDirectory() as folder,
        serving(Path(folder), "--no-worker") as client,
        ThreadPoolExecutor(1) as pool,
    ):
        client.post(route, json=warm_up).raise_for_status()
        cpu = {}
        peak, cpu_before, started = _look(client, cpu), sum(cpu.values()), time.perf_counter()
        reply = pool.submit(client.post, route, content=content, headers=headers)
        while wait([reply], 0.1).not_done:
            peak = max(peak, _look(client, cpu))
        figures = time.perf_counter() - started, sum(cpu.values()) - cpu_before, peak
        return reply.result().raise_for_status().json(), figures
