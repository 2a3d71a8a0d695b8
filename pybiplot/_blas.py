"""BLAS is held to one thread while threads of our own call it, or they would fight for the cores.

Its limit is one number for the whole process, and `threadpool_limits` puts back the number that it
found. So a limit that began in another thread during a hold would put back our 1 for good. Only the
main thread therefore holds. Any other is one of somebody's pool, which has the cores already.
"""

import functools
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


@functools.cache
def _controller() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")


def libraries() -> list[Any]:
    """Return threadpoolctl's controller of each BLAS. It finds none for Apple's Accelerate."""
    return list(_controller().lib_controllers)


@contextmanager
def held_to_one(chosen: list[Any]) -> Iterator[bool]:
    """Hold these libraries to one thread and give True; or outside the main thread, give False."""
    if threading.current_thread() is not threading.main_thread():
        yield False
        return
    before = [(library, library.get_num_threads() or 1) for library in chosen]
    held = [(library, threads) for library, threads in before if threads > 1]
    try:
        _set_limits([(library, 1) for library, _ in held])
        yield True
    finally:  # a limit that another thread set meanwhile stays
        _set_limits([pair for pair in held if pair[0].get_num_threads() == 1])


def _set_limits(limits: list[tuple[Any, int]]) -> None:
    # Newer releases of threadpoolctl heed only the first thread that sets a limit, until it leaves
    # a `with` block of theirs. This one limits no library.
    with _controller().select(filepath=[]).limit():
        for library, threads in limits:
            library.set_num_threads(threads)
