"""A fit keeps its call, so that it can be repeated here, in a script or in R."""

import copy
import inspect
from collections.abc import Callable, KeysView, Mapping, ValuesView
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._methods.table import METHODS
from pybiplot._results.expression import expression

_PLAIN = (str, int, float, bool, tuple, type(None))


@dataclass(frozen=True, eq=False)
class Call:
    """It holds a method's name, and its own copy of every argument but the data."""

    method: str
    options: Mapping[str, Any]

    @classmethod
    def of(cls, function: Callable[..., Any], arguments: Mapping[str, Any]) -> "Call":
        """Return the call of a method, which passes its `locals()` before it changes any."""
        method = METHODS[function.__name__]
        return cls(method.name, {name: _copied(arguments[name]) for name in method.options})

    def repeat(self, data: Any, changes: Mapping[str, Any]) -> Any:
        """Return the fit of this call to some data, with some options changed."""
        return METHODS[self.method].function(data, **_copied(self.options) | changes)

    def code(self) -> str:
        """Return the call as an expression. Released defaults never change, so they stay out."""
        parameters, words = inspect.signature(METHODS[self.method].function).parameters, ["data"]
        for name, value in self.options.items():
            default = parameters[name].default
            if type(value) is not type(default) or value != default:
                words.append(f"{name}={expression(value)}")
        return f"pb.{self.method}({', '.join(words)})"


def _copied(value: Any) -> Any:
    """Return a copy that later edits, or draws from a generator, cannot reach."""
    if isinstance(value, _PLAIN) or callable(value):
        return value
    if isinstance(value, Mapping):
        return {key: _copied(item) for key, item in value.items()}
    if isinstance(value, list | KeysView | ValuesView):
        return [_copied(item) for item in value]
    if isinstance(value, pd.Series | pd.Index | np.random.Generator):
        return copy.deepcopy(value)
    return copy.copy(value)
