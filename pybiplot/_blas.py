"""BLAS is held to one thread for a while, without upsetting the limits that others set.

A limit is one number for the whole process. `threadpool_limits` notes that number and later puts
it back, so one that began during a hold would put back our 1 for good. Not holding is no way out:
threads that each call a threaded BLAS can be many times slower. So during a hold, threadpoolctl
tells other threads the number from before it, and a thread that sets a limit ends the hold.
"""

import functools
import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from typing import Any

_IN_USE = threading.Lock()  # by a hold, of which there is one at a time
_CHANGING = threading.RLock()
_BEFORE: dict[str, int] = {}  # the threads that each library now held had, by its file
_IS_HOLDER: ContextVar[bool] = ContextVar("is_holder", default=False)


@functools.cache
def _controller() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")


def libraries() -> list[Any]:
    """Return threadpoolctl's controller of each BLAS. It finds none for Apple's Accelerate."""
    return list(_controller().lib_controllers)


@contextmanager
def _setting() -> Iterator[None]:
    """Let the block set limits, and leave other threads free to set theirs afterwards.

    Newer releases of threadpoolctl heed only the first thread that sets a limit, until it leaves a
    `with` block of theirs. This one limits no library.
    """
    with _CHANGING, _controller().select(filepath=[]).limit():
        yield


@contextmanager
def held_to_one(chosen: list[Any]) -> Iterator[bool]:
    """Hold these libraries to one thread and give True, or give False if a hold is under way."""
    if not _IN_USE.acquire(blocking=False):
        yield False
        return
    with ExitStack() as stack:
        stack.callback(_IN_USE.release)
        stack.callback(_IS_HOLDER.reset, _IS_HOLDER.set(True))
        stack.callback(_restore, chosen)
        with _setting():
            for library in chosen:
                _make_deferential(library.__class__)
                if (threads := library.get_num_threads() or 1) > 1:
                    library.set_num_threads(1)
                    if library.get_num_threads() == 1:
                        _BEFORE[library.filepath] = threads
        yield True


def _restore(chosen: list[Any]) -> None:
    with _setting():
        for library in chosen:
            if (threads := _BEFORE.pop(library.filepath, None)) and library.get_num_threads() == 1:
                library.set_num_threads(threads)


@functools.cache
def _make_deferential(kind: Any) -> None:
    """Have a class of controllers hide any hold from other threads, and give way to them.

    Outside a hold it acts as before. It is never changed back, since a call that was under way as
    the next hold began would then slip through.
    """
    get, put = kind.get_num_threads, kind.set_num_threads

    def meets_hold(library: Any) -> bool:
        # Where each thread has a limit of its own, as it may under MKL, the others never meet it.
        return not _IS_HOLDER.get() and library.filepath in _BEFORE and get(library) == 1

    def get_num_threads(library: Any) -> Any:
        with _CHANGING:
            return _BEFORE[library.filepath] if meets_hold(library) else get(library)

    def set_num_threads(library: Any, num_threads: int) -> Any:
        with _CHANGING:
            if meets_hold(library):
                threads = _BEFORE.pop(library.filepath)
                put(library, threads)
                if get(library) == 1:  # threadpoolctl does not heed this thread
                    _BEFORE[library.filepath] = threads
            return put(library, num_threads)

    kind.get_num_threads, kind.set_num_threads = get_num_threads, set_num_threads


def _unlock() -> None:
    """Give a forked process a lock of its own, since the thread that had this one is gone."""
    global _CHANGING
    _CHANGING = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_unlock)
