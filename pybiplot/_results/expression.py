"""An option's value is written here as Python, with no names but `pb`, `pd` and the built-ins.

What has no such form, as a function has none, becomes a name for the user to supply.
"""

import datetime
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._design.labels import has_labels
from pybiplot._design.permutations import Permutations
from pybiplot._design.survey import Survey, given_in
from pybiplot._files.newick import Tree
from pybiplot._frames.intake import as_frame
from pybiplot._frames.steps import Among
from pybiplot._metrics.columns.custom import Metric
from pybiplot._metrics.columns.cyclic import Chord


@dataclass(frozen=True)
class Yours:
    """It stands for a value that is withheld, and is written as a name for the user to supply."""

    name: str


def expression(value: Any) -> str:
    """Return source code whose value means the same to a method."""
    if isinstance(value, Yours):
        return f"your_{value.name}"
    if isinstance(value, np.datetime64 | np.timedelta64):
        value = pd.Series([value]).iloc[0]
    elif isinstance(value, np.generic):
        value = value.item()
    elif isinstance(value, Tree):
        value = value.path or value.newick.strip()
    if isinstance(value, str):
        text = str.__repr__(value)
        return text if '"' in text else f'"{text[1:-1]}"'
    if isinstance(value, Real) and not isinstance(value, Integral):
        return repr(float(value)) if math.isfinite(value) else f'float("{value}")'
    if value is None or isinstance(value, int | bytes | range):
        return repr(value)
    if isinstance(value, Metric) and isinstance(value.function, Chord):
        return f"pb.Metric.cyclic({expression(value.function.period)})"
    if isinstance(value, Metric):
        name = f", name={expression(value.name)}" if value.name else ""
        scaled = ", scaled=True" if value.scaled else ""
        return f"pb.Metric({expression(value.function)}{name}{scaled})"
    if isinstance(value, Permutations):
        given = ((name, getattr(value, name)) for name in ("strata", "plots", "within"))
        options = "".join(f", {name}={expression(own)}" for name, own in given if own is not None)
        return f"pb.Permutations({value.count}{options})"
    if isinstance(value, Survey):
        parts = [f"{name}={expression(own)}" for name, own in given_in(value).items()]
        return f"pb.Survey({', '.join(parts).removeprefix('weights=')})"
    if isinstance(value, np.random.Generator):
        return _generator(value)
    if isinstance(value, pd.CategoricalDtype):
        return f"pd.CategoricalDtype([{_items(value.categories)}], ordered={value.ordered})"
    if isinstance(value, Among):
        return f"lambda table: table.isin({expression(value.values)})"
    if callable(value):
        name = getattr(value, "__name__", "")
        return name if name.isidentifier() else "your_function"
    return _collection(value) if pd.api.types.is_list_like(value) else _label(value)


def table_expression(table: Any, labelled: bool) -> str:
    """Return that of a table, which must not read as a list of names.

    One without row labels goes by position, so it takes those of the data if they are `labelled`.
    """
    if isinstance(table, pd.DataFrame | pd.Series | pd.Index) or not hasattr(table, "shape"):
        return expression(table)
    frame = as_frame(table)
    if has_labels(frame):
        return expression(frame)
    columns = expression({name: series.array for name, series in frame.items()})
    return f"pd.DataFrame({columns}, index={'data.index' if labelled else None})"


def _label(value: Any) -> str:
    if value is pd.NA or value is pd.NaT:
        return "None"
    if isinstance(value, datetime.datetime):
        zone = getattr(value.tzinfo, "key", None) or getattr(value.tzinfo, "zone", None)
        return f'pd.Timestamp("{value}"' + (f', tz="{zone}")' if zone else ")")
    if isinstance(value, datetime.date):
        return f'pd.Timestamp("{value}").date()'
    if isinstance(value, datetime.time):
        return f'pd.Timestamp("2000-01-01 {value}").timetz()'
    if isinstance(value, datetime.timedelta):
        return f'pd.Timedelta("{pd.Timedelta(value)}")'
    if isinstance(value, pd.Interval):
        return f"pd.Interval({_items([value.left, value.right, value.closed])})"
    return f"pd.{value!r}" if isinstance(value, pd.Period) else f"your_{type(value).__name__}"


def _collection(values: Any) -> str:
    if isinstance(values, Mapping):
        return "{" + ", ".join(f"{expression(k)}: {expression(v)}" for k, v in values.items()) + "}"
    if isinstance(values, tuple):
        return f"({_items(values)}{',' * (len(values) == 1)})"
    if isinstance(values, pd.MultiIndex):
        return f"pd.MultiIndex.from_tuples([{_items(values)}])"
    if isinstance(values, pd.Series | pd.Index):
        numbered = isinstance(values, pd.RangeIndex)
        cells = range(values.start, values.stop, values.step) if numbered else values.array
        index = f", index={expression(values.index)}" if isinstance(values, pd.Series) else ""
        name = "" if values.name is None else f", name={expression(values.name)}"
        return f"pd.{'Series' if index else 'Index'}({expression(cells)}{index}{name})"
    if isinstance(values, pd.Categorical):
        order = ", ordered=True" if values.ordered else ""
        return f"pd.Categorical([{_items(values)}], [{_items(values.categories)}]{order})"
    if isinstance(values, pd.DataFrame):
        columns = expression({name: series.array for name, series in values.items()})
        return f"pd.DataFrame({columns}, index={expression(values.index)})"
    if hasattr(values, "to_pandas"):
        table = values.to_pandas()
        return expression(table if isinstance(table, pd.DataFrame) else table.array)
    if isinstance(values, np.ndarray) and values.ndim == 2 and values.dtype.kind not in "iu":
        return f"pd.DataFrame([{_items(values)}]).to_numpy()"
    return f"[{_items(values)}]"


def _items(values: Iterable[Any]) -> str:
    return ", ".join(map(expression, values))


def _generator(random: np.random.Generator) -> str:
    """Return the seed of a default generator that had not been drawn from."""
    seed = getattr(random.bit_generator.seed_seq, "entropy", None)
    fresh = np.random.default_rng(seed).bit_generator.state
    unused = isinstance(seed, int) and repr(fresh) == repr(random.bit_generator.state)
    return repr(seed) if unused else "your_generator"
