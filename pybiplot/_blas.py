"""BLAS is held to one thread for a while, without upsetting the limits that others set.

A limit is one number for the whole process. `threadpool_limits` notes that number and later puts
it back, so one that began during a hold would put back our 1 for good. Not holding is no way out:
threads that each call a threaded BLAS can be many times slower. So during a hold, threadpoolctl
tells other threads the number from before it, and a thread that sets a limit ends the hold.
"""

import functools
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from typing import Any

_IN_USE = threading.Lock()  # by a hold, of which there is one at a time
_CHANGING = threading.RLock()
_IS_HOLDER: ContextVar[bool] = ContextVar("is_holder", default=False)


@functools.cache
def libraries() -> list[Any]:
    """Return threadpoolctl's controller of each BLAS. It finds none for Apple's Accelerate."""
    from threadpoolctl import ThreadpoolController

    return list(ThreadpoolController().select(user_api="blas").lib_controllers)


@contextmanager
def held_to_one(chosen: list[Any]) -> Iterator[bool]:
    """Hold these libraries to one thread and give True, or give False if a hold is under way."""
    if not _IN_USE.acquire(blocking=False):
        yield False
        return
    before: dict[str, int] = {}
    with ExitStack() as stack:
        stack.callback(_IN_USE.release)
        stack.callback(_IS_HOLDER.reset, _IS_HOLDER.set(True))
        for kind in {type(library) for library in chosen}:
            stack.enter_context(_deferring(kind, before))
        stack.callback(_restore, chosen, before)
        with _CHANGING:
            for library in chosen:
                if (threads := library.get_num_threads() or 1) > 1:
                    before[library.filepath] = threads
                    library.set_num_threads(1)
        yield True


def _restore(chosen: list[Any], before: dict[str, int]) -> None:
    with _CHANGING:
        for library in chosen:
            if (threads := before.pop(library.filepath, None)) and library.get_num_threads() == 1:
                library.set_num_threads(threads)


@contextmanager
def _deferring(kind: Any, before: dict[str, int]) -> Iterator[None]:
    """Have a class of controllers hide the hold from other threads, and give way to them."""
    get, put = kind.get_num_threads, kind.set_num_threads

    def meets_hold(library: Any) -> bool:
        # Where each thread has a limit of its own, as it may under MKL, the others never meet it.
        return not _IS_HOLDER.get() and library.filepath in before and get(library) == 1

    def get_num_threads(library: Any) -> Any:
        with _CHANGING:
            return before[library.filepath] if meets_hold(library) else get(library)

    def set_num_threads(library: Any, num_threads: int) -> Any:
        with _CHANGING:
            if meets_hold(library):
                del before[library.filepath]
            return put(library, num_threads)

    kind.get_num_threads, kind.set_num_threads = get_num_threads, set_num_threads
    try:
        yield
    finally:
        kind.get_num_threads, kind.set_num_threads = get, put
