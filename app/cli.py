"""The `millwright` command.

Imports are late because every child process loads this module again, and so does `--help`.
"""

import argparse
import ctypes
import os
import platform
import signal
import socket
import sys
import threading
import time
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from app.settings import Settings

_DRAIN_SECONDS = 5  # for requests in flight; Docker kills a container after 10
_EXIT_SECONDS = 2
_HEAPS = 4
_M_ARENA_MAX = -8
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)


def main() -> None:
    options = _parser().parse_args()
    for number in _STOP_SIGNALS:
        signal.signal(number, _stop)
    # Before NumPy loads. Our matrices are small, and idle BLAS threads only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    _share_heaps()
    status = 1
    try:
        status = _run(options)
    except KeyboardInterrupt:
        status = 130 if options.command == "migrate" else 0  # the others run until they are stopped
    finally:
        # Python waits for every thread, and one may be waiting for a database that is down.
        last_resort = threading.Timer(_EXIT_SECONDS, os._exit, [status])
        last_resort.daemon = True
        last_resort.start()
    sys.exit(status)


def _share_heaps() -> None:
    """glibc reserves 64 MB for each thread's own heap, which soon fills a `ulimit -v`."""
    if platform.libc_ver()[0] == "glibc" and "MALLOC_ARENA_MAX" not in os.environ:
        os.environ["MALLOC_ARENA_MAX"] = str(_HEAPS)  # for child processes
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, _HEAPS)


def _parser() -> argparse.ArgumentParser:
    from importlib.metadata import version

    parser = argparse.ArgumentParser(
        prog="millwright",
        description="What to maintain, when, and how many spares to hold.",
        epilog="Settings are MILLWRIGHT_* environment variables, such as MILLWRIGHT_DATABASE_URL.",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {version('millwright')}")
    commands = parser.add_subparsers(dest="command", required=True)
    serve = commands.add_parser("serve", help="run the API, and a worker beside it")
    serve.add_argument("--host", default="127.0.0.1", help="address to listen on (%(default)s)")
    serve.add_argument("--port", type=int, default=8000, help="port to listen on (%(default)s)")
    serve.add_argument(
        "--no-worker", action="store_true", help="leave the jobs to `millwright worker`"
    )
    serve.add_argument(
        "--allow-no-keys",
        action="store_true",
        help="listen beyond loopback without API keys, open to all who can reach the port",
    )
    serve.add_argument(
        "--root-path", help="the prefix that a proxy serves it under, such as /millwright"
    )
    commands.add_parser("worker", help="run schedule jobs from the shared database")
    commands.add_parser("migrate", help="create or update the database's tables, then exit")
    return parser


def _stop(_number: int, _frame: object) -> None:
    """Unwind, so that the job in hand goes back to the queue. Wrappers often signal twice."""
    for number in _STOP_SIGNALS:
        signal.signal(number, signal.SIG_IGN)
    raise KeyboardInterrupt


def _run(options: argparse.Namespace) -> int:
    from app.api.logs import configure_logging
    from app.jobs.service import migrate, open_jobs
    from app.settings import load_settings
    from app.store.errors import CannotStart

    configure_logging()
    try:
        flags = {name: getattr(options, name, None) for name in ("allow_no_keys", "root_path")}
        settings = load_settings(**{name: value for name, value in flags.items() if value})
        if options.command == "serve":
            _serve(settings, options.host, options.port, run_worker=not options.no_worker)
        elif options.command == "worker":
            with open_jobs(settings.jobs_config(), run_worker=True):
                while True:
                    time.sleep(1)
        else:
            print(f"The database {migrate(settings.jobs_config())} is up to date.", flush=True)
    except CannotStart as reason:
        print(f"millwright: {reason}", file=sys.stderr, flush=True)
        return 1
    return 0


def _serve(settings: "Settings", host: str, port: int, *, run_worker: bool) -> None:
    from app.jobs.service import open_jobs

    settings.check_bind(host)
    _check_port(host, port)
    with open_jobs(settings.jobs_config(), run_worker=run_worker) as jobs:
        import uvicorn

        from app.main import create_app

        class Server(uvicorn.Server):
            async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
                jobs.end_waits()
                await super().shutdown(sockets)

        config = uvicorn.Config(
            create_app(settings, jobs),
            host=host,
            port=port,
            log_config=None,
            access_log=False,
            server_header=False,
            proxy_headers=False,  # The application reads them, from the proxies that it trusts.
            ws="none",
            timeout_graceful_shutdown=_DRAIN_SECONDS,
        )
        Server(config).run()


def _check_port(host: str, port: int) -> None:
    """Find a taken port before the worker has begun a job."""
    from app.store.errors import CannotStart

    try:
        with socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET) as probe:
            if sys.platform != "win32":  # There this would allow two servers on one port.
                probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            probe.bind((host, port))
    except (OSError, OverflowError, TypeError) as error:
        reason = str(getattr(error, "strerror", None) or error).rstrip(".")
        raise CannotStart(
            f"Cannot listen on {host}:{port}: {reason}. Choose another --port or --host."
        ) from None
