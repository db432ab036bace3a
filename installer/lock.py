"""Keeps two starts from installing into one environment at once."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .messages import SetupError

if sys.platform == "win32":
    import msvcrt

    def _take(descriptor: int) -> None:
        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
else:
    import fcntl

    def _take(descriptor: int) -> None:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """The system frees the lock however the process ends, so it never goes stale."""
    with path.open("ab") as file:
        try:
            _take(file.fileno())
        except (BlockingIOError, PermissionError):
            raise SetupError("Another start is setting up this checkout. Try again when it has finished.") from None
        yield
