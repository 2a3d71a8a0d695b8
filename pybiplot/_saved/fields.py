"""A record of the format is an object with some declared fields, which are checked on loading."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from functools import partial
from types import GenericAlias
from typing import Any, NamedTuple, cast

import numpy as np


class ArrayOf(NamedTuple):
    """Within one record, a letter among the `axes` stands for one length; a digit, for itself."""

    kinds: str  # as NumPy's dtype.kind
    axes: str
    optional: bool = False


LABEL, NUMBER = Hashable, int | float
floats, integers, mask = (partial(ArrayOf, kinds) for kinds in ("f", "i", "b"))


@dataclass(frozen=True)
class Record:
    """A field is the attribute of its name, with or without an underscore, unless it is `taken`.

    An object comes back with just those attributes, unless there is a function to `make` it.
    """

    classes: tuple[type, ...]
    fields: Mapping[str, Any]  # each with its type, or an `ArrayOf`
    taken: Callable[[Any], Mapping[str, Any]] = lambda _: {}
    make: Callable[..., Any] | None = None
    shared: bool = True  # whether it may be referred to again, which would let a tree blow up

    def fields_of(self, value: Any) -> dict[str, Any]:
        taken, names = self.taken(value), ((name.lstrip("_"), name) for name in self.fields)
        return {own: taken[own] if own in taken else getattr(value, name) for own, name in names}

    def restored(self, given: Mapping[str, Any]) -> Any:
        if set(given) != {name.lstrip("_") for name in self.fields}:
            raise ValueError(f"it has the fields {sorted(given)}")
        lengths: dict[str, int] = {}
        values = {name: given[name.lstrip("_")] for name in self.fields}
        for name, value in values.items():
            if not _suits(value, self.fields[name], lengths):
                raise ValueError(f"its field {name.lstrip('_')!r} has the wrong type or shape")
        return self.make(**values) if self.make else bare(self.classes[0], **values)


def bare(kind: type, /, **attributes: Any) -> Any:
    """Return an object without running its constructor, which would need the fitted rows."""
    made: Any = object.__new__(kind)
    vars(made).update(attributes)
    return made


def _suits(value: Any, expected: Any, lengths: dict[str, int]) -> bool:
    if isinstance(expected, ArrayOf):
        if not isinstance(value, np.ndarray):
            return value is None and expected.optional
        if value.dtype.kind not in expected.kinds or value.ndim != len(expected.axes):
            return False
        pairs = zip(expected.axes, value.shape, strict=True)
        return all(n == (int(a) if a.isdigit() else lengths.setdefault(a, n)) for a, n in pairs)
    if isinstance(expected, GenericAlias):  # of a list or a dict
        items = value.values() if isinstance(value, dict) else value
        return isinstance(value, cast(type, expected.__origin__)) and all(
            _suits(item, expected.__args__[-1], lengths) for item in items
        )
    return isinstance(value, expected)
