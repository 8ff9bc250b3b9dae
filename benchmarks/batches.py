"""The nightly batches, a million parts and a burst over HTTP, beside the release."""

import json
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np
import psutil

from benchmarks.nightly import FAMILIES, KINDS, differences, items
from benchmarks.release import RELEASE, released_command
from benchmarks.timing import print_table
from tests.server import serving

COUNT = 2000
BURST = 16
PARTS = 1_000_000
JSON = {"Content-Type": "application/json"}


def processes(client):
    server = psutil.Process(client.process.pid)
    return [server, *server.children(recursive=True)]


def cpu_seconds(client):
    return sum(sum(process.cpu_times()[:4]) for process in processes(client))


def timed(client, path, body):
    """Seconds on the clock and of CPU, and the reply."""
    used, started = cpu_seconds(client), time.perf_counter()
    reply = client.post(path, content=body, headers=JSON).raise_for_status()
    return time.perf_counter() - started, cpu_seconds(client) - used, reply


def batches(old, new):
    rows = []
    for kind in KINDS:
        for name, families in (("Weibull", FAMILIES[:1]), ("five", FAMILIES)):
            path, asked = f"/v1/{kind}/batch", items(kind, COUNT, families)
            for client in (old, new):
                client.post(path, json={"items": items(kind, 50, families, seed=1)})
            body = json.dumps({"items": asked}).encode()
            (before, cpu_before, theirs), (after, cpu_after, ours) = (
                timed(client, path, body) for client in (old, new)
            )
            worst = max(differences(theirs.json(), ours.json()))
            ratios = before / after, cpu_before / cpu_after
            rows.append([kind, name, before, after, 1e3 * after / COUNT, *ratios, worst])
    header = [f"{RELEASE}, s", "Now, s", "ms an item", "Times faster", "By CPU", "Difference"]
    print_table(f"{COUNT:,} distinct items", ["Route", "Families", *header], rows)
    return max(row[-1] for row in rows)


def with_memory(client, work):
    """The work's result, the peak of the largest process, and the growth of all, in MB."""
    done, samples = threading.Event(), []

    def sample():
        with suppress(psutil.NoSuchProcess):
            samples.append([process.memory_info().rss / 1e6 for process in processes(client)])

    def watch():
        while not done.wait(0.01):
            sample()

    sample()
    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        result = work()
    finally:
        done.set()
        watcher.join()
    return result, max(map(max, samples)), max(map(sum, samples)) - sum(samples[0])


def million_parts(command, folder, form):
    values = np.random.default_rng(0).uniform(0, 1 if form == "probability" else 900, PARTS)
    parts = [{"id": f"part-{number}", form: value} for number, value in enumerate(values.tolist())]
    request = {"service_level": 0.95, "parts": parts}
    if form == "age":
        request |= {"lifetime": {"family": "weibull", "shape": 2.5, "scale": 800}, "lead_time": 60}
    body = json.dumps(request).encode()
    with serving(folder, "--no-worker", **command) as client:
        (seconds, _, reply), *memory = with_memory(
            client, lambda: timed(client, "/v1/spare-stock", body)
        )
    return reply.json(), [seconds, *memory]


def after_a_burst(command, folder):
    """The MB that all processes hold, shared pages counted once, before and 15 s after it."""

    def held():
        return sum(process.memory_full_info().pss for process in processes(client)) / 1e6

    slow = items("t-policy-thresholds", 1, FAMILIES[:1])[0] | {"model": "hidden_age"}
    with serving(folder, "--no-worker", **command) as client, ThreadPoolExecutor(BURST) as threads:
        before = held()
        ask = partial(client.post, json=slow, params={"format": "svg"})
        for reply in threads.map(ask, ["/v1/t-policy-thresholds"] * BURST):
            reply.raise_for_status()
        time.sleep(15)
        return before, held()


def main():
    with tempfile.TemporaryDirectory() as name:
        then, now, source = (Path(name) / each for each in ("then", "now", "source"))
        then.mkdir()
        now.mkdir()
        release = {"command": (released_command(source), "serve")}
        with serving(then, "--no-worker", **release) as old, serving(now, "--no-worker") as new:
            worst = batches(old, new)
        rows = []
        for form in ("probability", "age"):
            theirs, before = million_parts(release, then, form)
            ours, after = million_parts({}, now, form)
            worst = max(worst, max(differences(theirs, ours)))
            rows += [[form, RELEASE, *before], [form, "now", *after]]
        idle = [[RELEASE, *after_a_burst(release, then)], ["now", *after_a_burst({}, now)]]
    print_table(f"Idle after {BURST} charts at once", ["Version", "Before, MB", "After, MB"], idle)
    header = ["Parts by", "Version", "s", "Largest process, MB", "Growth of all, MB"]
    print_table(f"{PARTS:,} parts", header, rows)
    if worst > 1e-5:
        raise SystemExit(f"The answers differ from the release's by {worst:.1e}.")


if __name__ == "__main__":
    main()
