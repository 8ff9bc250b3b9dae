"""Objects through a pipe, in pieces. `Connection.send` would hold them twice at each end."""

import io
import pickle
from multiprocessing.connection import Connection
from typing import Any

_PIECE = 2**18


class _Pieces(io.RawIOBase):
    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._unread = memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        unread = self._unread or memoryview(self._connection.recv_bytes())
        size = min(len(buffer), len(unread))
        buffer[:size], self._unread = unread[:size], unread[size:]
        return size

    def write(self, content: Any) -> int:
        view = memoryview(content)
        for start in range(0, len(view), _PIECE):
            self._connection.send_bytes(view[start : start + _PIECE])
        return len(view)


def send(connection: Connection, thing: object) -> None:
    pickle.dump(thing, _Pieces(connection), protocol=4)


def receive(connection: Connection) -> Any:
    return pickle.load(io.BufferedReader(_Pieces(connection)))
