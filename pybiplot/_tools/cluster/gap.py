"""The test of whether a gap parts some clusters, and what is said of its result."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, Integers
from pybiplot._errors import DataError, counted, quoted
from pybiplot._fit_view import FitView
from pybiplot._frames.columns.read import read_column
from pybiplot._plotting.wording import plain
from pybiplot._results.associations import Association, association
from pybiplot._results.tests_in_words import LEVEL, p_phrase
from pybiplot._shortening import named
from pybiplot._tools.cluster import kmeans
from pybiplot._tools.cluster.partition import Partition
from pybiplot._tools.cluster.valleys import LONG_STEP, DistinctPoints, Valley, valleys

_MOST_PIECES = 20
_FEW_ROWS = 60  # in fewer, two equal groups 5 SD apart are missed more than once in ten
_FEW_PLACES = 200  # on the map, if the rows are at least twice as many
_DOMINANT = 0.15  # of all columns' R² along a gap's line: a column with this share can make the gap
_GUIDED = 0.5  # and so can a group or an explanatory variable with this R²

TITLE = "Test for a gap between the clusters"
METHOD = (
    "To test for a gap, neighbouring clusters were joined in turn, and the rows were projected on "
    "the line between the centroids of each join (Tantrum et al. 2003). Binomial tests compared "
    "the count of rows in a valley with those on both sides of it, allowing for the search."
)
UNTESTED = "Any rows can be cut into clusters, and these were not tested for a gap between them."


@dataclass(frozen=True, eq=False)
class Gap:
    statistic: float
    p_value: float
    sides: tuple[set[int], set[int]]  # the clusters on either side of the clearest valley
    parts_all: bool  # whether there are gaps enough for every cluster
    n_rows: int
    doubt: str  # why the rows would clump anyway, if so

    def sentence(self, names: pd.Index) -> str:
        """Return what was found, given the clusters' names."""
        if self.doubt:
            return f"{self.doubt} Read the clusters as segments of what may be a continuum."
        chance = p_phrase(self.p_value)
        if self.p_value > LEVEL:
            few = f" With {counted(self.n_rows, 'row')}, though, a gap is easily missed."
            return (
                f"There is no gap between the clusters beyond chance ({chance}): they only "
                f"segment a continuum.{few if self.n_rows < _FEW_ROWS else ''}"
            )

        def some(codes: set[int]) -> str:
            plural = "s" if len(codes) > 1 else ""
            return f"cluster{plural} {named(plain(names[code]) for code in sorted(codes))}"

        first, second = self.sides
        if first & second:
            return (
                f"There is a gap among the rows ({chance}), but it runs through "
                f"{some(first & second)}. More clusters would follow it."
            )
        said = f"There is a gap between the clusters ({chance})."
        if len(names) > 2:
            first, second = sorted(self.sides, key=lambda side: (len(side), min(side)))
            said += f" The clearest parts {some(first)} from {some(second)}"
            said += "." if self.parts_all else "; some other clusters run into one another."
        return said


def find_gap(view: FitView, found: Partition) -> Gap:
    """Return the test of the rows that have a weight."""
    if not found.by_centroids:
        fit = "pybiplot.pcoa(distances, n_components=3)" if found.matrix else "fit"
        raise DataError(
            "The test for a gap follows the lines between the centroids of compact clusters on a "
            "map, and its level is known only for Ward's clusters of a fit. To ask whether these "
            f"rows have any gap, test pybiplot.cluster({fit})."
        )
    active, sampling = view.weights > 0, view.source.sampling
    weights = view.frequencies[active]
    points, masses, owners = kmeans.distinct(view.coordinates[active], weights)
    sampled = (owners, weights, sampling.units) if sampling and sampling.is_clustered else None
    clusters, pieces = np.empty((2, len(points)), dtype=np.intp)
    clusters[owners], pieces[owners] = found.codes[active], _pieces(view, found)
    every = valleys(DistinctPoints(points, masses, sampled), pieces)
    best, gaps = every[0], sum(valley.p_value <= LEVEL for valley in every)
    doubt = ""
    if len(points) <= min(_FEW_PLACES, len(owners) / 2):
        doubt = f"The rows take only {len(points):,} distinct places on the map, so they clump"
    elif gaps:
        along = np.zeros((len(active), 1))
        along[active, 0] = best.along[owners]
        doubt = _stepped_column(view, along)
    if doubt:
        doubt += " whatever they mean: a gap would be no finding."
    sides = _sides(best, pieces, clusters, masses)
    return Gap(
        best.deviate, best.p_value, sides, gaps >= len(found.centres) - 1, len(owners), doubt
    )


def _pieces(view: FitView, found: Partition) -> Integers:
    """Return the weighted rows' clusters; or others, if those are very many or too few.

    A cluster of several groups blurs the gap to its neighbour, once it is projected on a line.
    """
    active = view.weights > 0
    least = found.tree.suggested(found.total - found.tree.costs.sum() if found.is_reduced else 0.0)
    if (count := int(np.clip(len(found.centres), least, _MOST_PIECES))) == len(found.centres):
        return found.codes[active]
    points, masses, owners = kmeans.distinct(view.coordinates[active], view.weights[active])
    codes = np.empty(len(points), dtype=np.intp)
    codes[owners] = found.tree.cut(count)[found.leaves[active]]
    return kmeans.consolidated(points, masses, codes)[owners]


def _sides(
    valley: Valley, pieces: Integers, clusters: Integers, masses: Floats
) -> tuple[set[int], set[int]]:
    """Return the clusters on either side: they hold the most of a piece there, or it of them."""
    shape = len(valley.sides), clusters.max() + 1
    shared = kmeans.totals(pieces * shape[1] + clusters, masses, shape[0] * shape[1]).reshape(shape)
    of_pieces, of_clusters = shared.argmax(axis=1), valley.sides[shared.argmax(axis=0)]
    first, second = (
        {*of_pieces[valley.sides == side].tolist(), *np.flatnonzero(of_clusters == side).tolist()}
        for side in (-1, 1)
    )
    return first, second


def _stepped_column(view: FitView, along: Floats) -> str:
    """Return words on a column of few values whose steps alone could make a gap along a line."""
    active = view.weights > 0
    for guide in view.guides:
        own = association(read_column(guide[active]), along[active], view.weights[active])
        if _r_squared(own) >= _GUIDED and _is_stepped(own):
            return f"The map was fitted to {quoted(guide.name)}, so the rows may clump by it"
    mapped = set(view.mapped_names)
    found = [own for own in view.associations(along) if own.name in mapped]
    shares = np.array([_r_squared(own) for own in found])
    for place in np.argsort(-shares.round(9), kind="stable"):
        if shares[place] < _DOMINANT * shares.sum():
            break
        if _is_stepped(found[place]):
            name = quoted(found[place].name)
            return f"The rows take few distinct values of {name}, so they clump by it"
    return ""


def _r_squared(found: Association) -> float:
    return float(found.correlations[0, 0] ** 2 if found.column.is_quantity else found.eta2[0])


def _is_stepped(found: Association) -> bool:
    """Return whether it has levels, or tied numbers whose usual step is long on the line."""
    if not found.column.is_quantity:
        return True
    values = np.unique(found.column.observed)
    if not 1 < len(values) <= found.column.length / 2:
        return False
    own = found.regression  # of the numbers in units of their range
    slope = own.products.item() / own.variation.item()
    return bool(abs(slope) * np.median(np.diff(values)) / np.ptp(values) >= LONG_STEP)
