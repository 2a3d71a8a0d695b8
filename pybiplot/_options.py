"""The options that users pass are checked here."""

import functools
import inspect
import re
import typing
from collections.abc import Callable, Collection, Iterator, Mapping
from numbers import Integral, Real
from types import UnionType
from typing import Annotated, Any, Literal, ParamSpec, TypeVar, Unpack, get_args, get_origin

import numpy as np

from pybiplot._errors import DataError, listed, quoted
from pybiplot._types import Seed

P = ParamSpec("P")
R = TypeVar("R")
# What other packages, or other methods of ours, call an option.
_ALSO_CALLED = {
    **dict.fromkeys(("weight", "weights", "sample_weight", "row_w"), ("row_weights",)),
    **dict.fromkeys(("metric", "distance", "method"), ("distance", "metric", "metrics")),
}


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


def check_width(width: Any) -> float:
    """Refuse a figure's width that makes no sense in millimetres, as one in inches would not."""
    return check_number("width, in millimetres,", width, low=30, high=2000)


def lists_its_options(function: Callable[P, R]) -> Callable[P, R]:
    """Make an unknown keyword an error that lists the valid ones."""
    return _checking(function, with_choices=False)


def checks_its_options(function: Callable[P, R]) -> Callable[P, R]:
    """Refuse an unknown keyword, and a value that a `Literal` or `bool` annotation rules out.

    An iterator is passed on as a list, so that a fit's call can keep it.
    """
    return _checking(function, with_choices=True)


def passes_on_options(function: Callable[P, R]) -> Callable[P, R]:
    """Check the options that a function declares, and let others through to its `**options`."""
    return _checking(function, with_choices=True, strict=False)


def check_declared(caller: str, declared: type, given: Mapping[str, Any]) -> None:
    """Refuse an option that is no key of a TypedDict, or a value that its annotation rules out."""
    choices = {name: choices_of(hint) for name, (hint, _) in declared_options(declared).items()}
    _check_names(caller, given, list(choices))
    for name, value in given.items():
        if choices[name]:
            check_choice(name, value, choices[name])


def _check_names(caller: str, given: Collection[str], valid: list[str]) -> None:
    if unknown := [name for name in given if name not in valid]:
        meant = [own for name in unknown for own in _ALSO_CALLED.get(name, ()) if own in valid]
        guess = f" Did you mean {meant[0]}?" if meant else ""
        options = f"Its options are {', '.join(valid)}."
        raise TypeError(f"{caller}() has no option {listed(unknown)}. {options}{guess}")


def _checking(function: Callable[P, R], with_choices: bool, strict: bool = True) -> Callable[P, R]:
    signature = inspect.signature(function)
    parameters = _spelled_out(list(signature.parameters.values()))
    choices = {parameter.name: choices_of(parameter.annotation) for parameter in parameters}
    valid = [name for name in choices if name != "self"]

    by_name = [p.name for p in parameters if p.kind == p.KEYWORD_ONLY]
    most_positional = sum(p.kind <= p.POSITIONAL_OR_KEYWORD for p in parameters)
    if any(p.kind == p.VAR_POSITIONAL for p in parameters):
        by_name = []

    @functools.wraps(function)
    def checked(*args: Any, **kwargs: Any) -> R:
        if by_name and len(args) > most_positional:
            raise TypeError(
                f"{function.__name__}() got too many positional arguments. Pass these by name: "
                f"{', '.join(by_name)}."
            )
        if strict:
            _check_names(function.__name__, kwargs, valid)
        if not with_choices:
            return function(*args, **kwargs)
        for name, value in [*zip(choices, args, strict=False), *kwargs.items()]:
            if choices.get(name):
                check_choice(name, value, choices[name])
        return function(
            *args[:1], *map(_kept, args[1:]), **{k: _kept(v) for k, v in kwargs.items()}
        )

    shown = [
        _Parameter(p.name, p.kind, default=p.default, annotation=p.annotation) for p in parameters
    ]
    vars(checked)["__signature__"] = signature.replace(parameters=shown)
    return checked


def _kept(value: Any) -> Any:
    return list(value) if isinstance(value, Iterator) else value


def choices_of(annotation: Any) -> tuple[Any, ...]:
    """Return the values that a type allows, or nothing if they cannot be listed."""
    if annotation in (bool, type(None)):
        return (True, False) if annotation is bool else (None,)
    if get_origin(annotation) in (typing.Union, UnionType):
        parts = [choices_of(part) for part in get_args(annotation)]
        return sum(parts, ()) if all(parts) else ()
    return get_args(annotation) if get_origin(annotation) is Literal else ()


@functools.cache
def declared_options(options: type) -> dict[str, tuple[Any, Any]]:
    """Return each key of a TypedDict with its type and its default: `Annotated`'s, or None."""
    return {
        name: get_args(hint) if get_origin(hint) is Annotated else (hint, None)
        for name, hint in typing.get_type_hints(options, include_extras=True).items()
    }


class _Parameter(inspect.Parameter):
    def __str__(self) -> str:
        """Return it as `help` shows it, without the paths of its types' modules."""
        return re.sub(r"\b(collections\.abc|typing|pybiplot|scipy)[\w.]*\.", "", super().__str__())


def _spelled_out(parameters: list[inspect.Parameter]) -> list[inspect.Parameter]:
    """Return the parameters with each key of `**options: Unpack[…]` as one more."""
    *others, last = parameters
    if get_origin(last.annotation) is not Unpack:
        return parameters
    return others + [
        inspect.Parameter(name, last.KEYWORD_ONLY, default=default, annotation=hint)
        for name, (hint, default) in declared_options(get_args(last.annotation)[0]).items()
    ]


def as_seed(random_state: Seed) -> int | np.random.Generator:
    """Return a seed or a generator, so that a fit's call can repeat even a random start."""
    if random_state is None:
        return int(np.random.default_rng().integers(2**63))
    if isinstance(random_state, np.random.RandomState):
        return int(random_state.randint(2**31))
    if isinstance(random_state, np.random.Generator):
        return random_state
    return check_count("random_state, unless None or a NumPy generator,", random_state, least=0)


def check_random_state(random_state: Seed) -> np.random.Generator:
    """Return a generator, from a seed, None, or either kind of NumPy generator."""
    return np.random.default_rng(as_seed(random_state))
