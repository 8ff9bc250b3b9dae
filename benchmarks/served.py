"""One large request to a fresh server, with its time and memory."""

import json
import re
import tempfile
import time
from pathlib import Path

import psutil

from benchmarks.uploads import cpu_seconds
from tests.server import serving

HEADER = ("Seconds", "Server's CPU seconds", "Peak memory, MB")


def peak_megabytes(client):
    """The peaks of the server's processes, added up. Needs Linux."""
    server = psutil.Process(client.process.pid)
    statuses = (
        Path(f"/proc/{each.pid}/status").read_text()
        for each in (server, *server.children(recursive=True))
    )
    return sum(int(kb) for text in statuses for kb in re.findall(r"VmHWM:\s*(\d+)", text)) // 1024


def measured(route, body, warm_up):
    """The answer, and the figures of `HEADER`."""
    content, headers = json.dumps(body), {"Content-Type": "application/json"}
    with tempfile.TemporaryDirectory() as folder, serving(Path(folder), "--no-worker") as client:
        client.post(route, json=warm_up).raise_for_status()
        started, cpu_before = time.perf_counter(), cpu_seconds(client)
        reply = client.post(route, content=content, headers=headers)
        spent = time.perf_counter() - started, cpu_seconds(client) - cpu_before
        return reply.raise_for_status().json(), (*spent, peak_megabytes(client))
