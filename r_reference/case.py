"""What a case is, and the data that cases share."""

import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from pybiplot import DataWarning, Ordination
from pybiplot._r.compare import Answer, Comparison
from pybiplot.r._checks import counterpart, tool_call


@dataclass(frozen=True)
class Case:
    name: str
    packages: tuple[str, ...]  # that R needs
    ask: Callable[[], Answer]  # runs R
    compare: Callable[[Answer], Iterable[Comparison]]  # runs pybiplot, and needs no R


def crosscheck_case(
    name: str, packages: tuple[str, ...], make_fit: Callable[[], Ordination], data: Any
) -> Case:
    """A case that asks and compares exactly as `pybiplot.r.crosscheck` does."""
    make_fit = cache(make_fit)

    def ask() -> Answer:
        fit = make_fit()
        return counterpart(fit).ask(fit, fit._call.explicit.prepared(data))

    def compare(answer: Answer) -> Iterable[Comparison]:
        fit = make_fit()
        return counterpart(fit).compare(fit, answer)

    return Case(name, packages, ask, compare)


def tool_case(
    name: str, packages: tuple[str, ...], make_result: Callable[[], Any], data: Any
) -> Case:
    """The same, for what a tool returns."""
    make_result = cache(make_result)

    def ask() -> Answer:
        module, arguments = tool_call(result := make_result(), data)
        return quietly(module.ask, result, arguments)

    def compare(answer: Answer) -> Iterable[Comparison]:
        return tool_call(result := make_result(), data)[0].compare(result, answer)

    return Case(name, packages, ask, compare)


def random_mixed(seed: int, rows: int) -> pd.DataFrame:
    """Numbers, ordered and unordered levels and booleans that share a latent trait."""
    # RandomState's stream never changes, so recorded answers stay valid.
    random = np.random.RandomState(seed)
    trait = random.normal(size=rows)

    def noisy() -> np.ndarray:
        return trait + random.normal(size=rows)

    grades = np.array([0, 1, 3, 4])[np.digitize(noisy(), [-1, 0, 1])]
    return pd.DataFrame(
        {
            "length": noisy(),
            "mass": np.exp(noisy()),
            "count": random.poisson(np.exp(trait / 2)),
            "grade": pd.Categorical.from_codes(grades, list("EDCBA"), ordered=True),
            "soil": np.array(["clay", "loam", "sand"])[np.digitize(noisy(), [-0.5, 0.8])],
            "grazed": noisy() > 0,
        }
    )


def with_gaps(data: pd.DataFrame, seed: int) -> pd.DataFrame:
    """The data with about one cell in fifteen missing."""
    gaps = np.random.RandomState(seed).random_sample(data.shape) < 1 / 15
    return data.astype(dict.fromkeys(data.select_dtypes(bool), "boolean")).mask(gaps)


def quietly(method: Callable[..., Any], /, *args: Any, **options: Any) -> Any:
    """A fit whose data are awkward on purpose."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DataWarning)
        return method(*args, **options)
