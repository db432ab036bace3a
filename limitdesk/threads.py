"""Linear algebra on one thread.

numpy and scipy each bring a pool of threads that spin while they wait. A solver goes back and forth between the two
with small matrices, and then takes several times as long as on one thread.
"""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from importlib import import_module
from typing import Any

_lock, _limit = threading.Lock(), ExitStack()
_users: list[None] = []


@contextmanager
def one_thread() -> Iterator[None]:
    """Also a decorator. The limit holds for the whole process, so the last call to end lifts it."""
    with _lock:
        if not _users:
            _limit.enter_context(_pools().limit(limits=1, user_api="blas"))
        _users.append(None)
    try:
        yield
    finally:
        with _lock:
            _users.pop()
            if not _users:
                _limit.close()


@cache
def _pools() -> Any:
    import_module("scipy.linalg")  # only libraries that are loaded are found
    return import_module("threadpoolctl").ThreadpoolController()
