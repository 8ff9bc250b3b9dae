"""A limited number of places, which callers take in turns."""

import asyncio
from collections import Counter
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from itertools import count


class Turns:
    """A free place goes to the caller that holds fewest, and then to the one served longest ago.

    A caller that holds none may also take one of the `spare` places, so that it need not wait for
    the end of another's long work. For use on one event loop.
    """

    def __init__(self, places: int, spare: int) -> None:
        self._places = places
        self._spare = spare
        self._held: Counter[str] = Counter()
        self._waiting: dict[asyncio.Future[None], str] = {}  # oldest first
        self._last_served: dict[str, int] = {}
        self._clock = count(1)

    @property
    def taken(self) -> int:
        return self._held.total()

    @asynccontextmanager
    async def place(self, caller: str) -> AsyncIterator[None]:
        granted = asyncio.get_running_loop().create_future()
        self._waiting[granted] = caller
        self._grant()
        try:
            await asyncio.shield(granted)
            yield
        finally:
            if granted.done():
                self._held[caller] -= 1
            else:
                del self._waiting[granted]
            self._grant()

    def _grant(self) -> None:
        while self._waiting:
            first = min(self._waiting, key=self._rank)
            caller = self._waiting[first]
            if self.taken >= self._places + (0 if self._held[caller] else self._spare):
                return
            del self._waiting[first]
            self._held[caller] += 1
            self._last_served[caller] = next(self._clock)
            first.set_result(None)

    def _rank(self, waiter: asyncio.Future[None]) -> tuple[int, int]:
        caller = self._waiting[waiter]
        return self._held[caller], self._last_served.get(caller, 0)
