"""New rows get the name of their cluster here, for live clusters as for saved ones."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd

from pybiplot._arrays import Integers
from pybiplot._frames.dask.partitions import is_dask
from pybiplot._projection.clusters import Centroids, Members
from pybiplot._results.own_clusters import NAME, found_in
from pybiplot._results.placer import Located, Placer


@dataclass(frozen=True, eq=False)
class Classifier:
    names: pd.Index
    clusters: Centroids | Members
    columns: Sequence[Hashable]  # some of those that they were found in

    def labelled(self, codes: Integers, index: pd.Index) -> pd.Series:
        cells = pd.Categorical.from_codes(codes, self.names.to_numpy())
        return found_in(pd.Series(cells, index=index.copy(), name=NAME), self.columns)

    def of(self, located: Located) -> pd.Series:
        of_matrix = isinstance(self.clusters, Members) and self.clusters.points is None
        places = located.rows.values if of_matrix else located.points
        return self.labelled(self.clusters.nearest(places), located.rows.index)

    def predict(self, placer: Placer, new: Any, unseen: str, explanatory: Any = None) -> pd.Series:
        if is_dask(new):
            return placer.lazily(partial(self.predict, placer, unseen=unseen), new, explanatory)
        return self.of(placer.locate(new, unseen, explanatory))
