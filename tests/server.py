"""A real `millwright serve` on a free loopback port, for tests and benchmarks."""

import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

import httpx

PATIENCE_SECONDS = 240  # the first job of a fresh install compiles the kernels


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def environment(folder, **settings):
    """The caller's environment with only these settings, and a database in `folder`."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith("MILLWRIGHT_")}
    settings = {"database_url": f"sqlite:///{folder / 'millwright.db'}", **settings}
    return kept | {f"MILLWRIGHT_{name.upper()}": str(value) for name, value in settings.items()}


def wait_until_ready(client, process, log):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while process.poll() is None and time.monotonic() < deadline:
        try:
            if client.get("/readyz").status_code == 200:
                return
        except httpx.TransportError:
            pass
        time.sleep(0.05)
    raise RuntimeError(f"The server did not start:\n{log.read_text()}")


@contextmanager
def serving(folder, *flags, command=(sys.executable, "-m", "app", "serve"), **settings):
    """Yield a client, with the server's `process`. Its log is `folder / "server.log"`."""
    port, log = free_port(), folder / "server.log"
    with log.open("a") as output:
        process = subprocess.Popen(
            [*command, "--port", str(port), *flags],
            cwd=folder,
            env=environment(folder, **settings),
            stdout=output,
            stderr=output,
        )
    try:
        url = f"http://127.0.0.1:{port}"
        with httpx.Client(base_url=url, timeout=PATIENCE_SECONDS, trust_env=False) as client:
            wait_until_ready(client, process, log)
            client.process = process
            yield client
    finally:
        process.terminate()
        try:
            process.wait(30)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


def finished(client, accepted):
    """Follow a 202 to the job's result, or to its problem."""
    assert accepted.status_code == 202, accepted.text
    deadline = time.monotonic() + PATIENCE_SECONDS
    while time.monotonic() < deadline:
        reply = client.get(accepted.headers["location"], params={"wait": 10})
        if reply.status_code != 202:
            return reply
    raise TimeoutError("The job did not end.")


def pointers(reply):
    """The fields that a 422 blames."""
    assert reply.status_code == 422, reply.text
    assert reply.headers["content-type"] == "application/problem+json"
    return [error["pointer"] for error in reply.json()["errors"]]
