"""Keep BLAS to one thread, so that it neither fights ours nor changes the last digit."""

import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any


class _SharedLimit:
    """One limit for the process, held while any thread needs it.

    threadpoolctl lets only the thread that set such a limit lift it. Ours leave in any order, so a
    thread of its own does both.
    """

    def __init__(self) -> None:
        self._lock, self._users, self._held = threading.Lock(), 0, ExitStack()

    def __enter__(self) -> None:
        with self._lock:
            if self._users == 0:
                keeper = self._held.enter_context(ThreadPoolExecutor(1))
                limit = keeper.submit(lambda: _one_thread().__enter__()).result()
                self._held.callback(keeper.submit, limit.__exit__, None, None, None)
            self._users += 1

    def __exit__(self, *error: object) -> None:
        with self._lock:
            self._users -= 1
            if self._users == 0:
                self._held.close()


_shared_limit = _SharedLimit()


@contextmanager
def serial_blas() -> Iterator[None]:
    """Limit BLAS for the process, and for this thread where a library counts by thread."""
    with _shared_limit, _one_thread():
        yield


def _one_thread() -> Any:
    return _controller().limit(limits=1, user_api="blas")


@cache
def _controller() -> Any:
    import scipy.linalg  # noqa: F401  (SciPy brings a BLAS of its own, which must be found too)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
