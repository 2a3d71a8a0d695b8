"""Checks on the options that users pass."""

import functools
import inspect
from collections.abc import Callable, Collection, Iterable
from numbers import Integral, Real
from typing import Any, ParamSpec, TypeVar

import numpy as np

from pybiplot._errors import DataError, listed, quoted

P = ParamSpec("P")
R = TypeVar("R")


def check_choice(option: str, value: Any, valid: Collection[Any]) -> None:
    """Refuse a value that is not one of `valid`."""
    scalar = value is None or isinstance(value, str | bool | np.bool_ | Real)
    if not (scalar and value in valid):
        raise DataError(f"{option} must be one of {listed(valid, 40)}; got {quoted(value)}.")


def check_count(option: str, value: Any, least: int = 1) -> int:
    """Refuse anything but a whole number from `least` up."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise DataError(f"{option} must be a whole number of at least {least}; got {value!r}.")
    return int(value)


def check_components(n_components: Any) -> int | None:
    return None if n_components is None else check_count("n_components", n_components)


def check_number(option: str, value: Any, low: float = 0.0, high: float = np.inf) -> float:
    """Refuse anything but a finite number from `low` to `high`."""
    if not (isinstance(value, Real) and np.isfinite(float(value)) and low <= float(value) <= high):
        bounds = f"of at least {low:g}" if high == np.inf else f"from {low:g} to {high:g}"
        raise DataError(f"{option} must be a number {bounds}; got {quoted(value)}.")
    return float(value)


def check_keywords(function: str, given: Iterable[str], valid: Collection[str]) -> None:
    unknown = [name for name in given if name not in valid]
    if unknown:
        raise TypeError(
            f"{function}() has no option {listed(unknown)}. Its options are {', '.join(valid)}."
        )


def lists_its_options(function: Callable[P, R]) -> Callable[P, R]:
    """Make an unknown keyword an error that lists the valid ones."""
    valid = [name for name in inspect.signature(function).parameters if name != "self"]

    @functools.wraps(function)
    def checked(*args: P.args, **kwargs: P.kwargs) -> R:
        check_keywords(function.__name__, kwargs, valid)
        return function(*args, **kwargs)

    return checked


def check_random_state(random_state: Any) -> np.random.Generator:
    """A generator, from a seed, None, or either kind of NumPy generator."""
    if isinstance(random_state, np.random.RandomState):
        return np.random.default_rng(random_state.randint(2**31))
    if not isinstance(random_state, np.random.Generator | None):
        check_count("random_state, unless None or a NumPy generator,", random_state, least=0)
    return np.random.default_rng(random_state)
