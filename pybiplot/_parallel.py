"""Long arrays are shared among threads, since NumPy lets go of the interpreter for them.

BLAS is held to one thread meanwhile, and only the main thread starts any: `_blas.py` says why.
Where threadpoolctl finds no BLAS, as under Accelerate, the lowest of the `_LIMITS` in the
environment applies.
"""

import contextvars
import os
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, nullcontext
from pathlib import Path
from typing import TypeVar, cast

from pybiplot._blas import held_to_one, libraries
from pybiplot._progress import progress

T = TypeVar("T")
R = TypeVar("R")

_LEAST_LENGTH = 100_000  # on shorter arrays, threads mostly wait for the interpreter
_MOST_THREADS = 8
_LIMITS = (
    "OMP_NUM_THREADS",
    "OMP_THREAD_LIMIT",
    "VECLIB_MAXIMUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "BLIS_NUM_THREADS",
)
_THREADS_BEFORE_HOLD = contextvars.ContextVar("threads_before_hold", default=0)


def thread_count(length: int) -> int:
    """Return as many as BLAS may use, so that one setting limits both; 1 for short arrays."""
    if length < _LEAST_LENGTH:
        return 1
    if threads := _THREADS_BEFORE_HOLD.get():
        return threads
    allowed = [threads for each in libraries() if (threads := each.get_num_threads())]
    return int(min(_MOST_THREADS, *(allowed or _limits_without_blas())))


def _limits_without_blas() -> list[int]:
    """Return the cores that the process may use, and the limits that its environment sets."""
    affinity = getattr(os, "sched_getaffinity", None)
    limits = [len(affinity(0)) if affinity else os.cpu_count() or 1]
    for name in _LIMITS:
        outermost = os.environ.get(name, "").partition(",")[0].strip()  # OpenMP takes a list
        limits += [int(outermost)] if outermost.isdecimal() else []
    return [limit for limit in limits if limit > 0]


def in_parallel(
    function: Callable[[T], R], items: Iterable[T], length: int, shown: str | None = None
) -> list[R]:
    """Return `function` of each item, in order, where each works on arrays of this length.

    Slow work gets a progress bar if it has a name to be `shown`.
    """
    items = list(items)
    steps = progress(range(len(items)), shown) if shown else range(len(items))
    threads = min(thread_count(length), len(items))
    if threads > 1:
        with held_to_one(libraries()) as held:
            if held:
                context = contextvars.copy_context()
                with ThreadPoolExecutor(threads) as pool:
                    # Leaving the results unread, as an interrupt does, cancels the rest.
                    results = pool.map(lambda item: context.copy().run(function, item), items)
                    with closing(cast(Generator[R, None, None], results)):
                        return [next(results) for _ in steps]
    return [function(items[step]) for step in steps]


@contextmanager
def own_threads_first(length: int) -> Iterator[None]:
    """Hold BLAS to one thread between calls of `in_parallel` too.

    Its threads spin for a while after each call, and so would take the cores from ours.
    """
    threads = thread_count(length)
    with held_to_one(libraries() if threads > 1 else []):
        token = _THREADS_BEFORE_HOLD.set(threads if threads > 1 else 0)
        try:
            yield
        finally:
            _THREADS_BEFORE_HOLD.reset(token)


@contextmanager
def scipy_blas_first() -> Iterator[None]:
    """Hold NumPy's BLAS to one thread, where it is a copy of its own.

    Wheels of NumPy and SciPy each bring one. When calls alternate between them, the threads of the
    one spin while those of the other work.
    """
    own = [each for each in libraries() if Path(each.filepath).parent.name == "numpy.libs"]
    with held_to_one(own) if own else nullcontext():
        yield
