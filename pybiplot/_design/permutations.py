"""The options `permutations`, `strata`, `plots` and `random_state` of every test are read here."""

import copy
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from numbers import Integral
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, Integers
from pybiplot._design.labels import level_codes
from pybiplot._design.sampling import TO_DESCRIBE, Sampling, refuse_survey
from pybiplot._design.scheme import Scheme
from pybiplot._design.weights import cases_of
from pybiplot._errors import DataError, listed, mention
from pybiplot._options import check_choice, check_count, check_random_state
from pybiplot._types import MatrixLike, PerRow, Seed

_MOST_PERMUTATIONS = 10**8


@dataclass(frozen=True, eq=False)
class Permutations:
    """Say how a test may permute the rows: within strata, as whole plots, or as a time series.

    Every ``permutations=`` takes one. It is what ``how()`` is in R's permute.

    Parameters
    ----------
    count : int, default 999
        If the design has no more arrangements than this, all are counted and the test is exact.
    strata : column name, list of names, Series or array, optional
        Blocks that no row or plot leaves.
    plots : column name, list of names, Series or array, optional
        Groups of rows that move together, such as one subject's samples. They may differ in size.
    within : {"free", "series"}, optional
        How rows move within their plot, or else their stratum: in any order, or by a cyclic shift
        in the order in which they stand. By default they are free without `plots`, and stay put
        inside them.

    Notes
    -----
    Each term is tested at its own level. One that is constant within plots is shuffled among the
    plots, whatever their sizes. One that varies within plots is tested within them, freely unless
    `within` is "series". Only where all plots have one size do they carry such a term along, as in
    permute: without `within` if it is laid out differently in some, and with `within` if the model
    has no term of whole plots.

    `mantel`, `coinertia` and `Procrustes.test` pair whole rows, so there a plot trades places only
    with one of its own size. If none can, rows move within plots.

    A p-value is (1 + the permutations whose statistic is at least as large)/(1 + their number). The
    draws go by position, so reordered rows get others from the same seed.

    Examples
    --------
    >>> import pybiplot as pb
    >>> dune, env = pb.datasets.load("dune"), pb.datasets.load("dune_env")
    >>> transect = pb.Permutations(within="series")
    >>> pb.permanova(dune, env[["A1"]], distance="bray", permutations=transect)["p_value"][0].item()
    0.05
    """

    __module__ = "pybiplot"

    count: int = 999
    _: KW_ONLY
    strata: PerRow = None
    plots: PerRow = None
    within: Literal["free", "series"] | None = None

    def __post_init__(self) -> None:
        check_count("count", self.count, least=0)
        check_choice("within", self.within, (None, "free", "series"))
        for name in ("strata", "plots"):  # which later edits must not reach
            object.__setattr__(self, name, copy.deepcopy(getattr(self, name)))


PermutationsLike: TypeAlias = int | Permutations | MatrixLike
Lookup: TypeAlias = Callable[[Any, str], pd.Series]  # from an option's value and name to the rows'


class PermutationOptions(NamedTuple):
    """A test's options, whether they came as keywords or in a `Permutations`."""

    permutations: Any  # a count or a matrix
    blocks: dict[str, Any]  # what was given as "strata" and as "plots"
    within: str | None
    seed: int

    @classmethod
    def of(
        cls, permutations: Any, strata: Any, plots: Any, random_state: Seed
    ) -> "PermutationOptions":
        blocks = {"strata": strata, "plots": plots}
        blocks = {name: spec for name, spec in blocks.items() if spec is not None}
        if not isinstance(permutations, Permutations):
            return cls(permutations, blocks, None, read_seed(random_state))
        for name in ("strata", "plots"):
            if (spec := getattr(permutations, name)) is None:
                continue
            if name in blocks:
                raise DataError(f"{name} is given twice: in Permutations too. Leave out one.")
            blocks[name] = spec
        return cls(permutations.count, blocks, permutations.within, read_seed(random_state))

    @property
    def is_untested(self) -> bool:
        return isinstance(self.permutations, Integral) and not self.permutations

    def check_exchangeable(self, sampling: Sampling | None) -> None:
        """Refuse to permute a survey's rows."""
        if not self.is_untested:
            way_out = f"For the statistics alone, pass {mention(permutations=0)}. {TO_DESCRIBE}"
            refuse_survey(sampling, "A permutation test", way_out)

    def weighted_scheme(
        self, lookup: Lookup, rows: Integers, weights: Floats
    ) -> tuple[Scheme, Integers | None]:
        """Return the scheme of weighted rows; or of the cases they count, with each one's row."""
        cases = None if self.is_untested else cases_of(weights)
        return self.scheme(lookup, rows if cases is None else rows[cases]), cases

    def scheme(self, lookup: Lookup, rows: Integers) -> Scheme:
        """Return the scheme of some rows, which are positions among those that `lookup` covers."""
        values = {name: lookup(spec, name).iloc[rows] for name, spec in self.blocks.items()}
        strata, plots = (_codes(name, values.get(name)) for name in ("strata", "plots"))
        count, given = _read_permutations(self.permutations, len(rows))
        if given is not None and plots is not None:
            raise DataError("Given permutations leave nothing for plots to decide. Leave out one.")
        if given is not None and strata is not None and (strata[given] != strata).any():
            raise DataError(
                "The given permutations move rows between strata. Leave out one option."
            )
        if plots is not None:  # those of one name in different strata are different plots
            own = plots if strata is None else strata * (plots.max() + 1) + plots
            plots = np.unique(own, return_inverse=True)[1]
        return Scheme(count, self.seed, strata, plots, self.within, given)


def _codes(option: str, values: pd.Series | None) -> Integers | None:
    if values is None:
        return None
    if values.hasnans:
        raise DataError(
            f"{mention(option)} is missing in rows {listed(values.index[values.isna()])}. "
            "Fill them in, or leave those rows out."
        )
    return level_codes(values)


def read_seed(random_state: Seed) -> int:
    """Return a seed drawn now, so that a test gives the same answer whenever it is worked out."""
    random = check_random_state(random_state)
    return int(random_state if isinstance(random_state, Integral) else random.integers(2**63))


def _read_permutations(permutations: Any, rows: int) -> tuple[int, Integers | None]:
    """Return how many there are to be, and the user's own if they gave a matrix."""
    if not pd.api.types.is_list_like(permutations):
        count = check_count("permutations", permutations, least=0)
        if count > _MOST_PERMUTATIONS:
            raise DataError(f"permutations can be at most {_MOST_PERMUTATIONS:,}; got {count:,}.")
        return count, None
    try:
        given = np.array(permutations, dtype=float)
    except (TypeError, ValueError):
        given = np.empty(0)
    shaped = given.ndim == 2 and given.shape[1] == rows and len(given)
    if not (shaped and (np.sort(given, axis=1) == np.arange(rows)).all()):
        raise DataError(
            "permutations must be a count, a pybiplot.Permutations, or a matrix in each of whose "
            f"rows the numbers 0 to {rows - 1} occur once, one for each kept row. Subtract 1 from "
            "a matrix of R's."
        )
    return len(given), given.astype(np.intp)
