"""A tool that returns a bare frame keeps its options in the frame's attrs, for `crosscheck`.

They are one string of JSON, which Parquet can store, and which reading back never runs as code.
"""

import functools
import inspect
import json
import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple, ParamSpec

import numpy as np
import pandas as pd

from pybiplot._design.labels import level_codes
from pybiplot._design.permutations import Permutations, read_seed
from pybiplot._frames.printed_names import keep_names, names_in, printed_names

P = ParamSpec("P")
_KEY = "_pybiplot_call"
_MOST_CELLS = 200_000
_BLOCKS = ("strata", "plots")


class KeptCall(NamedTuple):
    tool: str
    inputs: list[str]  # the names of the tables, and of any option that could not be kept
    arguments: dict[str, Any]  # the options, and any input that only names columns


def keeps_its_call(
    *inputs: str,
) -> Callable[[Callable[P, pd.DataFrame]], Callable[P, pd.DataFrame]]:
    """Return a decorator for a tool. Its `inputs` are the parameters that take data."""

    def decorate(tool: Callable[P, pd.DataFrame]) -> Callable[P, pd.DataFrame]:
        signature = inspect.signature(tool)

        @functools.wraps(tool)
        def keeping(*args: P.args, **kwargs: P.kwargs) -> pd.DataFrame:
            if "random_state" in kwargs:
                kwargs["random_state"] = read_seed(kwargs["random_state"])  # type: ignore[arg-type]
            frame, bound = tool(*args, **kwargs), signature.bind(*args, **kwargs)
            bound.apply_defaults()
            kept = {}
            for name, value in bound.arguments.items():
                with suppress(TypeError):
                    if name not in inputs or value is None or _is_names(value):
                        kept[name] = _plain(_coded(value) if name in _BLOCKS else value)
            asked = [n for n in inputs if bound.arguments[n] is not None]
            asked += [n for n in bound.arguments if n not in kept and n not in inputs]
            frame.attrs[_KEY] = json.dumps([tool.__name__, asked, kept])
            if "labels" not in frame.attrs:
                keep_names(frame, names_in(frame, printed_names(bound.arguments.values())))
            return frame

        return keeping

    return decorate


def kept_call(frame: pd.DataFrame) -> KeptCall | None:
    if _KEY not in frame.attrs:
        return None
    tool, inputs, kept = json.loads(frame.attrs[_KEY])
    return KeptCall(tool, inputs, {name: _restored(value) for name, value in kept.items()})


def _is_names(value: Any) -> bool:
    if isinstance(value, Mapping | list | tuple):
        return all(map(_is_names, value.values() if isinstance(value, Mapping) else value))
    return isinstance(value, str)


def _coded(blocks: Any) -> Any:
    """Return strata or plots as numbers in the order of their levels, which fixes the draws."""
    if not hasattr(blocks, "dtype") or np.ndim(blocks) != 1 or len(blocks) > _MOST_CELLS:
        return blocks
    codes: Any = level_codes(pd.Series(blocks))
    if (codes < 0).any():
        codes = np.where(codes < 0, np.nan, codes)
    return pd.Series(codes, blocks.index) if isinstance(blocks, pd.Series) else codes


def _plain(value: Any) -> Any:
    """Return a value that JSON can hold, or raise a TypeError."""
    match value:
        case np.generic() if value.dtype.kind in "biufU":
            return value.item()
        case None | bool() | int() | float() | str():
            return value
        case os.PathLike():
            return os.fspath(value)
        case Permutations():
            blocks = (_coded(getattr(value, name)) for name in _BLOCKS)
            return {"design": _plain([value.count, *blocks, value.within])}
        case pd.Series() if len(value) <= _MOST_CELLS:
            return {"series": _plain([value.tolist(), value.index.tolist()])}
        case np.ndarray() if value.size <= _MOST_CELLS and value.dtype.kind in "biuf":
            return {"array": value.tolist()}
        case Mapping():
            return {"dict": _plain([list(item) for item in value.items()])}
        case list() | range() if len(value) <= _MOST_CELLS:
            return [_plain(item) for item in value]
        case tuple():
            return {"tuple": _plain(list(value))}
    raise TypeError(type(value))


def _restored(value: Any) -> Any:
    match value:
        case {"design": [count, strata, plots, within]}:
            return Permutations(
                count, strata=_restored(strata), plots=_restored(plots), within=within
            )
        case {"series": [values, index]}:
            return pd.Series(_restored(values), pd.Index(_restored(index)))
        case {"array": cells}:
            return np.array(cells)
        case {"dict": items}:
            return dict(_restored(items))
        case {"tuple": items}:
            return tuple(_restored(items))
        case list():
            return [_restored(item) for item in value]
    return value
