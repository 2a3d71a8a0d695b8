"""Clusters were made to differ in the table that they came from, so a test of that is void.

Their labels carry some of that table's column names in their attrs, by which a test knows them.
"""

import json
from collections.abc import Hashable, Iterable
from itertools import islice
from typing import Any, TypeVar

import pandas as pd

from pybiplot._errors import Notes

Labelled = TypeVar("Labelled", pd.Series, pd.DataFrame)
NAME = "cluster"
_KEY, MOST_NAMES = "_pybiplot_clustered", 20


def found_in(labels: Labelled, columns: Iterable[Hashable]) -> Labelled:
    """Return the labels, or a frame that holds them, marked as clusters of these columns."""
    labels.attrs[_KEY] = json.dumps(list(map(str, islice(columns, MOST_NAMES))))
    return labels


def doubt_own_clusters(data: Any, given: Any, used: Iterable[Hashable], notes: Notes) -> None:
    """Warn if the groups or explanatory variables that were `given` are the data's own clusters.

    `used` are the names of those that the model has.
    """
    holder = given if isinstance(given, pd.Series | pd.DataFrame) else data
    if not isinstance(data, pd.DataFrame) or _KEY not in holder.attrs or NAME not in used:
        return
    if set(json.loads(holder.attrs[_KEY])) & set(map(str, data.columns)):
        notes.warn(
            "The clusters were found in these same columns, so they differ in them even in pure "
            "noise, and the p-values test nothing. Clusters.test() says whether a gap parts them."
        )
