"""A point's places in many replicates of a map make a cloud, which an ellipse sums up."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import special

from pybiplot._arrays import Floats, Integers, ratio


@dataclass(frozen=True, eq=False)
class Cloud:
    """These are a part's points on the fit's map, and in each aligned replicate."""

    keys: pd.Index | pd.DataFrame
    points: Floats  # (m, k)
    replicates: Floats  # (b, m, k); NaN where a replicate lacks the point
    counts: Floats  # how many cases each point rests on
    scatters: Floats | None = None  # beside correlations: the replicates' scores' (b, k, k)

    def taken(self, some: Integers) -> "Cloud":
        keys = self.keys.take(some)
        keys = keys.reset_index(drop=True) if isinstance(keys, pd.DataFrame) else keys
        own = {"points": self.points[some], "replicates": self.replicates[:, some]}
        return replace(self, keys=keys, counts=self.counts[some], **own)

    @property
    def present(self) -> Integers:
        """Return how many replicates have each point."""
        return np.count_nonzero(~np.isnan(self.replicates[:, :, 0]), axis=0)

    def half_axes(self, dims: list[int], level: float) -> Floats:
        """Return each confidence region's half-axes as rows, the longer first: (m, d, d).

        The region is Hotelling's, for as many cases as the point rests on, with the replicates'
        mean squares about the fit's own point. Too few cases or replicates give NaN.
        """
        size, present = len(dims), self.present
        offsets = np.nan_to_num(self.replicates[:, :, dims] - self.points[:, dims])
        squares = ratio(np.einsum("bmi,bmj->mij", offsets, offsets), present[:, None, None])
        values, vectors = np.linalg.eigh(squares)
        enough = (self.counts >= size + 1) & (present > size)
        free = np.where(enough, self.counts - size, np.nan)
        radii = size * self.counts / free * special.fdtri(size, free, level)
        axes = vectors * np.sqrt(values.clip(min=0) * radii[:, None])[:, None]
        return axes.swapaxes(1, 2)[:, ::-1]


# By the part's name. One that is large and seldom wanted waits as a function.
Clouds = dict[str, Cloud | Callable[[], Cloud]]
