"""A step is something that is done to a user's frame before a method sees it."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from pybiplot._design.labels import labelled_like


class Step(NamedTuple):
    """It is a call of a DataFrame's method with one argument, so it can be written as code."""

    method: str
    keyword: str | None
    argument: Any


@dataclass(frozen=True)
class Among:
    """The argument of a step "mask": the cells that hold some values, listed by column."""

    values: Mapping[Hashable, list[Any]]

    def __call__(self, frame: Any) -> Any:
        return frame.isin(self.values)


def after_steps(data: Any, steps: Iterable[Step]) -> Any:
    """Return the data that the steps make."""
    for method, keyword, argument in steps:
        call = getattr(data, method)
        if keyword == "index":  # other data need have no total
            argument = data.index.intersection(argument)
        changed = call(argument) if keyword is None else call(**{keyword: argument})
        data = changed if method == "set_index" else labelled_like(data, changed)
    return data
