"""Background chores."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import sqlalchemy as sa

from app.store.errors import StoreUnavailable

log = logging.getLogger(__name__)


@contextmanager
def every(seconds: float, chore: Callable[[], object]) -> Iterator[None]:
    """Do the chore now and then again and again, in a thread of its own. No error ends it."""
    done = threading.Event()

    def repeat() -> None:
        while not done.is_set():
            try:
                chore()
            except (StoreUnavailable, sa.exc.OperationalError) as error:
                log.debug("Skipped %s: %s", chore.__name__, error)
            except Exception:
                log.exception("Failed in %s", chore.__name__)
            done.wait(seconds)

    thread = threading.Thread(target=repeat, name=chore.__name__, daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join(2)
