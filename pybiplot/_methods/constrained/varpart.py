"""The variation of a table is partitioned among sets of explanatory columns."""

from collections.abc import Hashable, Mapping
from itertools import combinations
from typing import Literal

import numpy as np
import pandas as pd

from pybiplot._design.labels import frame_of
from pybiplot._design.weights import as_count
from pybiplot._engine.corrections import CorrectionName
from pybiplot._errors import DataError, Notes
from pybiplot._frames.explanatory.formula import Formula
from pybiplot._frames.explanatory.table import read_formula
from pybiplot._frames.prepare import MissingOrZero
from pybiplot._methods.constrained.analysis import ResponseData
from pybiplot._methods.constrained.r_squared import adjusted_r2
from pybiplot._metrics.rows.by_name import Distance
from pybiplot._metrics.terms import Metrics, Scales, Weights
from pybiplot._options import checks_its_options
from pybiplot._results.frames import labels
from pybiplot._results.kept_call import keeps_its_call
from pybiplot._results.noted_tests import noted
from pybiplot._shortening import named
from pybiplot._types import MatrixLike, Names, PerRow, TableLike, TreeLike


@checks_its_options
@keeps_its_call("data", "sets")
def varpart(
    data: MatrixLike,
    sets: Mapping[Hashable, TableLike | Names],
    *,
    metrics: Metrics = None,
    scale: Scales = None,
    weights: Weights = None,
    distance: Distance | Literal["precomputed"] | None = None,
    tree: TreeLike | None = None,
    correction: CorrectionName | None = None,
    row_weights: PerRow = None,
    missing: MissingOrZero = "drop",
) -> pd.DataFrame:
    """Share the explained variation among two to four sets of columns: variation partitioning.

    Parameters
    ----------
    data : DataFrame, array, sparse matrix, or a table with ``to_pandas()``
        The response, as for `dbrda`.
    sets : dict
        Each set's name, with what `rda` takes as `explanatory`.
    metrics, scale, weights, distance, tree, correction, row_weights, missing
        As in `dbrda`, except that numbers keep their units by default, as in `rda`.

    Returns
    -------
    DataFrame
        ``fraction, sets, df, r2, adjusted_r2``. A fraction is explained by each of its ``sets`` and
        by no other, and the last is the residual. They add up to 1. A shared fraction is a
        difference, so it can be negative, and has no test.

    Notes
    -----
    To test a set's own fraction, make the other sets conditions in `dbrda`.

    References
    ----------
    Borcard, D., Legendre, P. and Drapeau, P. (1992). Partialling out the spatial component of
    ecological variation. Ecology 73, 1045–1055.

    Examples
    --------
    >>> import pybiplot as pb
    >>> dune, env = pb.datasets.load("dune"), pb.datasets.load("dune_env")
    >>> parts = pb.varpart(dune, {"soil": env[["A1"]], "farming": env[["Management"]]})
    >>> parts[["fraction", "adjusted_r2"]].round(3)
             fraction  adjusted_r2
    0            soil        0.014
    1         farming        0.193
    2  soil & farming        0.032
    3        Residual        0.761
    """
    options, notes = dict(locals()), Notes()
    if not (isinstance(sets, Mapping) and 2 <= len(sets) <= 4):
        raise DataError("sets must be a dict of two to four explanatory tables, by their names.")
    response = ResponseData(data, "varpart", options, notes)
    tables = [response.explanatory(given) for given in sets.values()]
    tables = [table[read_formula(table, None, notes).columns] for table in tables]
    owners = np.repeat(np.arange(len(sets)), [table.shape[1] for table in tables])
    names = [f"{key}: {name}" for key, table in zip(sets, tables, strict=True) for name in table]
    if len(set(names)) < len(names):
        raise DataError("The sets, and the columns within each, need names that read differently.")
    columns = [series.array for table in tables for _, series in table.items()]
    frame = frame_of(columns, pd.Index(names), response.labels.index)
    basis = response.explained_by(frame, Formula.additive(names)).basis
    if not basis.residual_df:
        raise DataError(
            f"The sets have too many columns for the rows: {len(basis.matrix.names):,} coefficients"
            f" leave no residual in {basis.size:,} rows. Choose fewer, or merge levels."
        )

    def together(chosen: frozenset[int]) -> np.ndarray:
        terms = np.flatnonzero(np.isin(owners, list(chosen))).tolist()
        kept, inertias = basis.sequence(terms)
        return np.array(
            [len(kept), inertias.sum() / basis.inertia.total, adjusted_r2(basis, terms, None)]
        )

    every = frozenset(range(len(sets)))
    subsets = [frozenset(c) for size in range(len(sets) + 1) for c in combinations(every, size)]
    whole = {chosen: together(chosen) for chosen in subsets}
    # Inclusion and exclusion, over what the other sets explain with each part of these.
    fractions = [
        -sum((-1) ** len(part) * whole[(every - own) | part] for part in subsets if part <= own)
        for own in subsets[1:]
    ]
    df, r2, adjusted = np.transpose([*fractions, [basis.size - 1, 1, 1] - whole[every]])
    members = [tuple(key for k, key in enumerate(sets) if k in own) for own in subsets[1:]]
    table = pd.DataFrame(
        {
            "fraction": labels([*(" & ".join(map(str, own)) for own in members), "Residual"]),
            "sets": labels([*members, ()]),
            "df": [as_count(each) for each in df],
            "r2": r2,
            "adjusted_r2": adjusted,
        }
    )
    method = f"The variation was partitioned among {named(sets)} (Borcard et al. 1992)."
    return noted(table, "Variation partitioning", method)
