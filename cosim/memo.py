"""The user's cache folder, and a memo on disk that spares the import of slow libraries.

It is our own, and not diskcache or joblib, because a damaged entry must never give a wrong physical constant.
docs/architecture.md has the comparison.
"""

from __future__ import annotations

import contextlib
import functools
import hashlib
import json
import os
import sys
import tempfile
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import Any, TypeVar, cast

import platformdirs

MAX_ENTRIES = 2000  # kept on disk for one function

Function = TypeVar("Function", bound=Callable[..., Any])


def cache_directory() -> Path:
    """Returns ``COSIM_CACHE`` if it is set, and else the platform's cache folder for this user."""
    return Path(os.environ.get("COSIM_CACHE") or platformdirs.user_cache_dir("cosim")).resolve()


def remembered(library: str) -> Callable[[Function], Function]:
    """Memoises a function on disk. Its arguments and result must be JSON data, and errors are not kept.

    The function may depend only on ``library``, its own module and ``thermo.constants``. A change to any of these
    starts a new file.
    """

    def decorate(function: Function) -> Function:
        @functools.cache
        def memo() -> _Memo:
            return _Memo(f"{function.__name__.strip('_')}-{_digest(library, function.__module__)}.json")

        @functools.cache
        @functools.wraps(function)
        def look_up(*arguments: Any) -> Any:
            if (key := json.dumps(arguments)) not in memo().entries:
                memo().add(key, function(*arguments))
            return memo().entries[key]

        return cast(Function, look_up)

    return decorate


@functools.cache
def _digest(library: str, module: str) -> str:
    sources = (Path(sys.modules[module].__file__ or ""), Path(__file__).parent / "thermo" / "constants.py")
    return hashlib.sha256(version(library).encode() + b"".join(path.read_bytes() for path in sources)).hexdigest()[:16]


class _Memo:
    """The remembered results of one function, in a file with a checksum.

    A file that is missing, damaged or unwritable only costs time. Of two processes that write, the last one wins.
    """

    def __init__(self, name: str) -> None:
        self._path = cache_directory() / "memos" / name
        self.entries: dict[str, Any] = {}
        with contextlib.suppress(OSError, ValueError):
            check, _, text = self._path.read_bytes().partition(b"\n")
            if check == _checksum(text):
                self.entries = json.loads(text)

    def add(self, key: str, result: Any) -> None:
        self.entries[key] = json.loads(json.dumps(result))  # as a later process will see it
        if len(self.entries) <= MAX_ENTRIES:
            text = json.dumps(self.entries).encode()
            with contextlib.suppress(OSError):
                self._path.parent.mkdir(parents=True, exist_ok=True)
                with tempfile.TemporaryDirectory(dir=self._path.parent) as folder:
                    (part := Path(folder, "part")).write_bytes(_checksum(text) + b"\n" + text)
                    part.replace(self._path)


def _checksum(text: bytes) -> bytes:
    return hashlib.sha256(text).hexdigest().encode()
