"""Threads keep to the user's limits, and leave them as they were."""

import os
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import partial

import pytest
from threadpoolctl import ThreadpoolController, threadpool_limits

from pybiplot import _blas, _parallel

LONG = 10**6


def limits():
    blas = ThreadpoolController().select(user_api="blas").info()
    ours = {library.filepath for library in _blas.libraries()}
    return {library["num_threads"] for library in blas if library["filepath"] in ours}


def set_elsewhere(limit):
    """threadpoolctl may heed only the thread that set a limit first, for as long as that lives."""
    thread = threading.Thread(target=threadpool_limits, args=[limit, "blas"])
    thread.start()
    thread.join()


@pytest.fixture
def three_threads():
    if not _blas.libraries():
        pytest.skip("threadpoolctl finds no BLAS")
    before = max(limits())
    set_elsewhere(3)
    yield
    set_elsewhere(before)


@contextmanager
def elsewhere(hold):
    """Another thread is within a hold for as long as this block runs."""
    begun, done = threading.Event(), threading.Event()
    thread = threading.Thread(target=hold, args=[lambda *_: (begun.set(), done.wait(30))])
    thread.start()
    try:
        assert begun.wait(30)
        yield
    finally:
        done.set()
        thread.join()


def in_pool(work):
    _parallel.in_parallel(work, [0], LONG)


def scipy_first(work):
    with _parallel.scipy_blas_first():
        work()


@pytest.mark.parametrize("hold", [in_pool, scipy_first])
@pytest.mark.parametrize("limit", [1, 2])
def test_a_limit_that_outlasts_ours_holds_and_is_then_lifted(three_threads, hold, limit):
    with ExitStack() as users:
        with elsewhere(hold):
            users.enter_context(threadpool_limits(limit, "blas"))
        assert limits() == {limit}
    assert limits() == {3}


@pytest.mark.parametrize("hold", [in_pool, scipy_first])
@pytest.mark.parametrize("limit", [1, 2])
def test_a_limit_that_ends_during_ours_stays_lifted(three_threads, hold, limit):
    with ExitStack() as users:
        users.enter_context(threadpool_limits(limit, "blas"))
        with elsewhere(hold):
            users.close()
    assert limits() == {3}


def test_blas_has_one_thread_meanwhile_and_all_again_after_an_error(three_threads):
    assert _parallel.in_parallel(lambda _: limits(), range(2), LONG) == [{1}, {1}]
    with pytest.raises(ZeroDivisionError):
        _parallel.in_parallel(lambda number: 1 / number, range(2), LONG)
    assert limits() == {3}
    set_elsewhere(2)
    assert limits() == {2}


def test_no_method_of_threadpoolctl_is_replaced(three_threads):
    _parallel.in_parallel(lambda _: None, range(2), LONG)
    for library in _blas.libraries():
        for method in (library.get_num_threads, library.set_num_threads):
            assert method.__module__ == "threadpoolctl"


def test_a_thread_of_another_pool_starts_none_and_sets_no_limit(three_threads):
    with ThreadPoolExecutor(1) as pool:
        own = pool.submit(threading.get_ident).result()
        work = partial(_parallel.in_parallel, lambda _: (threading.get_ident(), limits()))
        assert pool.submit(work, range(2), LONG).result() == [(own, {3})] * 2


def test_a_limit_round_ours_survives_another_threads(three_threads):
    with threadpool_limits(2, "blas"):
        in_pool(lambda _: set_elsewhere(1))
        outcome = limits()
    # Whether the other thread is heeded is up to threadpoolctl.
    with threadpool_limits(2, "blas"):
        set_elsewhere(1)
        assert outcome == limits()
    assert limits() == {3}


@pytest.mark.parametrize(
    ("settings", "threads"),
    [
        ({}, 6),
        ({"OMP_NUM_THREADS": "1"}, 1),
        ({"VECLIB_MAXIMUM_THREADS": "2", "OMP_NUM_THREADS": "4"}, 2),
        ({"OPENBLAS_NUM_THREADS": " 3 "}, 3),
        ({"OMP_NUM_THREADS": "4,2"}, 4),
        ({"OMP_NUM_THREADS": "0", "MKL_NUM_THREADS": "many", "VECLIB_MAXIMUM_THREADS": ""}, 6),
        ({"OMP_NUM_THREADS": "64"}, 6),
    ],
)
def test_the_environment_limits_threads_where_no_blas_is_found(monkeypatch, settings, threads):
    monkeypatch.setattr(_parallel, "libraries", list)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(6), raising=False)
    monkeypatch.setattr(os, "environ", settings)
    assert _parallel.thread_count(LONG) == threads
    used = set(_parallel.in_parallel(lambda _: threading.get_ident(), range(20), LONG))
    assert len(used) <= threads and (threading.get_ident() in used) == (threads == 1)


@pytest.mark.usefixtures("three_threads")
def test_our_threads_keep_their_number_while_blas_is_held_for_them():
    with pytest.raises(KeyError), _parallel.own_threads_first(LONG):
        assert (limits(), _parallel.thread_count(LONG)) == ({1}, 3)
        raise KeyError
    assert limits() == {3}
    with threadpool_limits(2, "blas"):
        assert _parallel.thread_count(LONG) == 2
