"""A whole-row distance is made from its name or function, with the table that it needs."""

from collections.abc import Callable, Sequence
from typing import Any, Literal, get_args

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats
from pybiplot._design.labels import known_names
from pybiplot._errors import DataError, Notes, mention
from pybiplot._files.newick import Tree, read_tree
from pybiplot._frames.column_checks import identifiers
from pybiplot._frames.columns.coding import Column
from pybiplot._frames.columns.read import Form
from pybiplot._frames.missing_rule import CENTRED, OR_ZERO, MissingRule
from pybiplot._frames.prepare import prepare_table
from pybiplot._frames.sparse import constant_columns
from pybiplot._frames.table import Table
from pybiplot._metrics.rows import numeric
from pybiplot._metrics.rows.coefficients import Coefficient
from pybiplot._metrics.rows.distance import RowDistance
from pybiplot._metrics.rows.mixed import Gower, UserDistance
from pybiplot._metrics.rows.presence import Presences
from pybiplot._metrics.rows.unifrac import UNIFRACS, UniFrac, UniFracName
from pybiplot._options import check_choice

NUMERIC = {kind.name: kind for kind in numeric.KINDS}
# fmt: off
DistanceName = Literal[
    "gower", "euclidean", "taxonomic", "manhattan", "bray_curtis", "canberra", "chord", "hellinger",
    "chisquare", "aitchison", "mahalanobis", "ruzicka", "kulczynski", "horn", "jensen_shannon",
    "robust_aitchison", Coefficient,
]
Alias = Literal[
    "bray", "braycurtis", "cityblock", "chisq", "sorensen", "robust.aitchison", "jensenshannon",
    "unweighted_unifrac",
]
# fmt: on
DISTANCES: tuple[str, ...] = get_args(DistanceName)  # those that need no tree
Distance = DistanceName | UniFracName | Alias | Callable[[np.ndarray, np.ndarray], float]
_OF_MEASUREMENTS = ("euclidean", "taxonomic", "manhattan", "mahalanobis")
_OF_DEPTH = ("bray_curtis", "jaccard", "ruzicka", "unifrac")
# As vegan, SciPy and scikit-bio spell them.
_ALIASES = {
    "bray": "bray_curtis",
    "braycurtis": "bray_curtis",
    "cityblock": "manhattan",
    "chisq": "chisquare",
    "sorensen": "dice",
    "robust.aitchison": "robust_aitchison",
    "jensenshannon": "jensen_shannon",
    "unweighted_unifrac": "unifrac",
}


def check_distance(option: str, distance: Any, others: tuple[Any, ...] = ()) -> Any:
    """Return a function as it is, or a name in its usual spelling. `others` are valid too."""
    if callable(distance):
        return distance
    if isinstance(distance, str):
        distance = _ALIASES.get(distance, distance)
    check_choice(
        f"{option}, unless a function of two rows,", distance, (*others, *DISTANCES, *UNIFRACS)
    )
    return distance


def compares_amounts(distance: Any) -> bool:
    """Return whether the option `distance` takes the columns for species or the like."""
    others = ("precomputed", "gower", *_OF_MEASUREMENTS)
    return isinstance(distance, str) and _ALIASES.get(distance, distance) not in others


def heeds_depth(distance: Any) -> bool:
    """Return whether it parts samples that differ only in how deeply they were sequenced."""
    return isinstance(distance, str) and _ALIASES.get(distance, distance) in _OF_DEPTH


def tree_for(option: str, distance: Any, tree: Any) -> Tree | None:
    """Return the tree of a checked distance. The UniFracs need one, and no other takes one."""
    if tree is None and distance in UNIFRACS:
        raise DataError(
            f'The distance "{distance}" needs a tree whose tips are the columns. Pass a Newick '
            f"file as {mention(tree=...)}."
        )
    if tree is not None and distance not in UNIFRACS:
        raise DataError(
            f"{mention('tree')} applies only to {mention('', **{option: 'unifrac'})}, "
            '"weighted_unifrac" and "normalized_unifrac". Name one of them, or leave out the tree.'
        )
    return None if tree is None else read_tree(tree)


def form_of(distance: Any) -> Form | None:
    return "numbers" if distance in (*NUMERIC, *UNIFRACS) else None


def make_distance(
    distance: Any, columns: Sequence[Column], weights: Floats, index: pd.Index, **own: Any
) -> RowDistance:
    """Return a checked distance, which may have options of its `own`."""
    if callable(distance):
        return UserDistance(columns, weights, index, distance)
    if distance == "gower":
        return Gower(columns, weights, index, **own)
    if distance in UNIFRACS:
        return UniFrac(columns, weights, index, distance, **own)
    if distance in NUMERIC:
        return NUMERIC[distance](columns, weights, index)
    return Presences(columns, weights, index, distance)


def distance_table(frame: pd.DataFrame, distance: Any, notes: Notes, **options: Any) -> Table:
    """Return the table for a checked distance. Constant columns stay: most distances count them."""
    supplementary = set(known_names(options.get("supplementary"), frame.columns, "supplementary"))
    form, any_column = form_of(distance), callable(distance) or distance == "gower"
    unused = supplementary if any_column else supplementary.union(identifiers(frame))
    staying = (constant_columns(frame) if any_column else set(frame.columns.tolist())) - unused
    treatment = "left out pair by pair" if distance == "gower" else CENTRED
    return prepare_table(
        frame,
        notes,
        form=lambda name: None if name in unused else form,
        staying=staying,
        amounts=compares_amounts(distance),
        rule=MissingRule(options["missing"], treatment, OR_ZERO),
        **options,
    )


def fit_distance(table: Table, distance: Any, notes: Notes, **own: Any) -> RowDistance:
    index = table.fitted_index
    fitted = make_distance(distance, table.active, table.weights, index, **own)
    fitted.check(fitted.cells, index, notes.warn)
    return fitted


def check_unscaled(metrics: Any, scale: Any, weights: Any, default_scale: str | None) -> None:
    """Refuse the options of per-column metrics beside a whole-row distance."""
    scale = None if isinstance(scale, str) and scale == default_scale else scale
    options = {"metrics": metrics, "scale": scale, "weights": weights}
    if given := [name for name, value in options.items() if value is not None]:
        raise DataError(
            f"distance sees the values as given, so it cannot be combined with {' or '.join(given)}"
            ". Transform the columns first, or leave out distance."
        )
