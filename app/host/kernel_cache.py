"""Numba's cache of compiled code, made to survive damaged files and read-only folders.

Numba's own raises at a damaged file, or runs it, and reads only a folder that it can write to.
This builds on its private classes, so pyproject.toml caps its version.
"""

import logging
import os
import pickle
import sys
import tempfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba.core import caching, config

log = logging.getLogger(__name__)

_CHECKSUM_BYTES = 4


def _checksum(content: bytes) -> bytes:
    return zlib.crc32(content).to_bytes(_CHECKSUM_BYTES)


class _CheckedFiles(caching.IndexDataCacheFile):  # type: ignore[misc]
    """One function's files in one folder. A damaged one counts as absent, and is overwritten."""

    def _dump(self, entry: object) -> bytes:
        content: bytes = super()._dump(entry)
        return content + _checksum(content)

    def _load_data(self, name: str) -> Any:
        content = Path(self._data_path(name)).read_bytes()
        if len(content) > _CHECKSUM_BYTES and content.endswith(
            _checksum(content[:-_CHECKSUM_BYTES])
        ):
            return pickle.loads(content)
        log.warning("%s is damaged, and is compiled again", self._data_path(name))
        return None

    def _load_index(self) -> Any:
        try:
            return super()._load_index()
        except Exception:  # Unpickling rubbish can raise anything.
            return {}


def _folders(function: Callable[..., Any]) -> Iterator[Path]:
    source = function.__code__.co_filename
    usual = caching.UserProvidedCacheLocator if config.CACHE_DIR else caching.InTreeCacheLocator
    for locator in (usual, caching.UserWideCacheLocator):
        yield Path(locator(function, source).get_cache_path())
    if private := _private_temporary_folder():
        yield private / usual.get_suitable_cache_subpath(source)


def _private_temporary_folder() -> Path | None:
    """None unless we alone can write to it: its files are run as code."""
    if sys.platform != "win32":
        with suppress(OSError):
            folder = Path(tempfile.gettempdir()) / f"millwright-kernels-{os.geteuid()}"
            folder.mkdir(mode=0o700, exist_ok=True)
            status = folder.lstat()
            if status.st_uid == os.geteuid() and not status.st_mode & 0o077:
                return folder
    return None


class _Search:
    """Reads the first folder that has the code, and writes to the first that takes it."""

    def __init__(self, function: Callable[..., Any], name: str, stamp: object) -> None:
        self._function = function
        self._name = name
        self._stamp = stamp

    def _files(self, folder: Path) -> _CheckedFiles:
        return _CheckedFiles(str(folder), self._name, self._stamp)

    def load(self, key: object) -> Any:
        found = (self._files(folder).load(key) for folder in _folders(self._function))
        return next(filter(None, found), None)

    def save(self, key: object, code: object) -> None:
        for folder in _folders(self._function):
            with suppress(OSError):  # read-only, or full
                folder.mkdir(parents=True, exist_ok=True)
                self._files(folder).save(key, code)
                return


class _AnyFolder(caching.InTreeCacheLocator):  # type: ignore[misc]
    def ensure_cache_path(self) -> None:
        """`_Search` finds out where it can write."""


class _Serialiser(caching.CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (_AnyFolder,)


class KernelCache(caching.FunctionCache):  # type: ignore[misc]
    _impl_class = _Serialiser

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _Search(function, self._impl.filename_base, stamp)
