"""A fit keeps its call, so that it can be repeated here, in a script or in R."""

import copy
import inspect
from collections.abc import Callable, KeysView, Mapping, Sequence, ValuesView
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._errors import DataError
from pybiplot._files.newick import Tree, read_tree
from pybiplot._frames.intake import as_frame
from pybiplot._frames.printed_names import printed_names
from pybiplot._frames.steps import Step, after_steps
from pybiplot._methods.table import METHODS
from pybiplot._metrics.terms import Spelling
from pybiplot._results.expression import expression, table_expression

_PLAIN = (str, int, float, bool, tuple, type(None), Tree)


@dataclass(frozen=True, eq=False)
class Call:
    """It holds a method's name, and its own copy of every argument but the data."""

    method: str
    options: Mapping[str, Any]
    steps: Sequence[Step] = ()  # what is done to the data first
    spelling: Spelling | None = None  # what an option such as "auto" came to
    why: str | None = None  # the reason for the method, if `explore` chose it
    names: dict[Any, Any] = field(default_factory=dict)  # what the tables ask plots to print
    title: str | None = None  # of the data, for a report
    pandas: str = "data"  # the code that makes a DataFrame of the data, for the steps

    @classmethod
    def of(cls, function: Callable[..., Any], arguments: Mapping[str, Any]) -> "Call":
        """Return the call of a method, which passes its `locals()` before it changes any."""
        method = METHODS[function.__name__]
        if arguments.get("tree") is not None:  # read once, so that a refit needs no file
            arguments = {**arguments, "tree": read_tree(arguments["tree"])}
        options = {name: _copied(arguments[name]) for name in method.options}
        names, data = printed_names(arguments.values()), inspect.signature(function).parameters
        table = arguments[next(iter(data))]
        return cls(
            method.name, options, names=names, title=title_of(table), pandas=as_pandas(table)
        )

    def repeat(self, data: Any, changes: Mapping[str, Any]) -> Any:
        """Return the fit of this call to some data, with some options changed."""
        fit = METHODS[self.method].function(self.prepared(data), **_copied(self.options) | changes)
        return fit._with_call(steps=self.steps) if self.steps else fit

    def prepared(self, data: Any) -> Any:
        """Return a user's data as the method gets them."""
        if not self.steps:
            return data
        try:
            return after_steps(as_frame(data), self.steps)
        except KeyError as error:
            raise DataError(f"The data lack a column that the fit used: {error.args[0]}") from None

    @property
    def explicit(self) -> "Call":
        """Return the same call with nothing left to be decided from the values."""
        steps, options = self.spelling or ([], {})
        return Call(self.method, {**self.options, **options}, [*self.steps, *steps])

    def code(self, labelled: bool) -> str:
        """Return the call as an expression. Released defaults never change, so they stay out.

        `labelled` is whether the data have row labels.
        """
        parameters, call = (
            inspect.signature(METHODS[self.method].function).parameters,
            self.explicit,
        )
        words = [self.pandas if call.steps else "data"]
        for method, keyword, argument in call.steps:
            words[0] += f".{method}({f'{keyword}=' if keyword else ''}{expression(argument)})"
        for name, value in call.options.items():
            default = parameters[name].default
            if type(value) is not type(default) or value != default:
                own = (
                    table_expression(value, labelled)
                    if name == "explanatory"
                    else expression(value)
                )
                words.append(f"{name}={own}")
        return f"pb.{self.method}({', '.join(words)})"


def _copied(value: Any) -> Any:
    """Return a copy that later edits, or draws from a generator, cannot reach."""
    if isinstance(value, _PLAIN) or callable(value):
        return value
    if isinstance(value, Mapping):
        return {key: _copied(item) for key, item in value.items()}
    if isinstance(value, list | KeysView | ValuesView):
        return [_copied(item) for item in value]
    if isinstance(value, np.random.Generator) and value.bit_generator.seed_seq:
        bits: Any = value.bit_generator
        own = type(bits)(copy.deepcopy(bits.seed_seq))  # which NumPy 1 leaves out of a copy
        own.state = bits.state
        return np.random.Generator(own)
    if isinstance(value, pd.Series | pd.Index | np.random.Generator):
        return copy.deepcopy(value)
    return copy.copy(value)


def as_pandas(data: Any) -> str:
    """Return the code that makes a DataFrame of an array or a Polars frame named ``data``."""
    if isinstance(data, np.ndarray):
        return "pd.DataFrame(data)"
    return "data.to_pandas()" if hasattr(type(data), "to_pandas") else "data"


def title_of(data: Any) -> str | None:
    """Return a frame's ``attrs["title"]``."""
    title = data.attrs.get("title") if isinstance(data, pd.DataFrame) else None
    return title if isinstance(title, str) else None
