"""Long arrays are shared among threads, since NumPy lets go of the interpreter for them."""

import contextvars
import functools
import os
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

T = TypeVar("T")
R = TypeVar("R")

_LEAST_LENGTH = 100_000  # on shorter arrays, threads mostly wait for the interpreter
_MOST_THREADS = 8
_IN_USE = threading.Lock()


@functools.cache
def _blas() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")


def thread_count(length: int) -> int:
    """Return as many as BLAS may use, so that one setting limits both; 1 for short arrays."""
    if length < _LEAST_LENGTH:
        return 1
    allowed = [library["num_threads"] for library in _blas().info()] or [os.cpu_count() or 1]
    return int(min(_MOST_THREADS, *allowed))


def in_parallel(function: Callable[[T], R], items: Iterable[T], length: int) -> list[R]:
    """Return `function` of each item, in order, where each works on arrays of this length."""
    threads = thread_count(length)
    # BLAS's limit holds for the whole process, so only one caller at a time may change it.
    if threads == 1 or not _IN_USE.acquire(blocking=False):
        return [function(item) for item in items]
    context = contextvars.copy_context()
    try:
        with _blas().limit(limits=1), ThreadPoolExecutor(threads) as pool:
            return list(pool.map(lambda item: context.copy().run(function, item), items))
    finally:
        _IN_USE.release()


@contextmanager
def scipy_blas_first() -> Iterator[None]:
    """Hold NumPy's BLAS to one thread, where it is a copy of its own.

    Wheels of NumPy and SciPy each bring one. When calls alternate between them, the threads of the
    one spin while those of the other work.
    """
    paths = [library["filepath"] for library in _blas().info()]
    own = [path for path in paths if Path(path).parent.name == "numpy.libs"]
    if not own or not _IN_USE.acquire(blocking=False):
        yield
        return
    try:
        with _blas().select(filepath=own).limit(limits=1):
            yield
    finally:
        _IN_USE.release()
