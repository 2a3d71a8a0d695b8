"""UniFrac beside scikit-bio's numba engine, and a PCoA of a large study.

The peer needs scikit-bio 0.7.4 or later, and numba.
"""

import time
from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

import pybiplot as pb
from benchmarks.measure import Timed, figure, measure, table
from pybiplot._metrics.rows.unifrac import UNIFRACS

Study = tuple[pd.DataFrame, str]


def study(rows: int, tips: int, filled: float, caterpillar: bool = False) -> Study:
    """Counts in random cells, sparse if few are filled; and a tree that joins clades at random."""
    random, names = np.random.default_rng(0), [f"t{k}" for k in range(tips)]
    clades = [f"{name}:{random.random():.5f}" for name in names]
    if caterpillar:
        clades = ["(" * (tips - 1) + clades[0] + "".join(f",{c}):0.001" for c in clades[1:])]
    while len(clades) > 1:
        for place in (-1, -2):
            k = random.integers(len(clades) + place + 1)
            clades[k], clades[place] = clades[place], clades[k]
        clades[-2:] = [f"({clades[-2]},{clades[-1]}):{random.random():.5f}"]
    cells = sparse.random(rows, tips, filled, "csc", random_state=random)
    cells.data = np.ceil(100 * cells.data)
    if filled > 0.1:
        return pd.DataFrame(cells.toarray().astype(int), columns=names), clades[0] + ";"
    return pd.DataFrame.sparse.from_spmatrix(cells.astype(int), columns=names), clades[0] + ";"


def _ours(metric: Any, given: Study) -> pd.DataFrame:
    """Our time includes reading the tree."""
    return pb.distances(given[0], metric=metric, tree=given[1])


def _theirs(metric: str, given: Study) -> Timed:
    """The tree is read, the table made dense and the engine compiled before the clock starts."""
    from skbio import TreeNode
    from skbio.diversity import beta_diversity

    counts = given[0].to_numpy(dtype=int)
    options: dict[str, Any] = {"taxa": list(given[0]), "tree": TreeNode.read([given[1]])}
    options |= {"normalized": True} if metric == "normalized_unifrac" else {}
    name = "unweighted_unifrac" if metric == "unifrac" else "weighted_unifrac"
    beta_diversity(name, counts[:3], engine="numba", **options)
    start = time.perf_counter()
    found = beta_diversity(name, counts, engine="numba", **options)
    return Timed(time.perf_counter() - start, found.data)


def report(only: str, rows: int = 1_000, tips: int = 5_000) -> str:
    def lines() -> Iterator[list[str]]:
        for metric, filled in product(UNIFRACS[:2], (0.01, 0.1, 0.5)):
            if only.lower() in metric:
                make = partial(study, rows, tips, filled)
                ours, theirs = (measure(make, partial(f, metric)) for f in (_ours, _theirs))
                times = map(figure, (ours.seconds, theirs.seconds, theirs.seconds / ours.seconds))
                gap = np.abs(ours.answer - theirs.answer).max()
                yield [f'`"{metric}"`', f"{filled:.0%}", *times, f"{gap:.0e}"]

    header = ["Distance", "Cells filled", "Ours (s)", "scikit-bio (s)", "Ratio", "Difference"]
    return table(header, lines())


def _map(metric: Any, given: Study) -> pd.DataFrame:
    return pb.pcoa(given[0], distance=metric, tree=given[1]).eigenvalues


def large(only: str, rows: int = 10_000, tips: int = 100_000) -> str:
    """`pcoa` of tables that are 1% filled. It takes several minutes."""

    def lines() -> Iterator[list[str]]:
        for (shape, size), metric in product(
            [("Random", rows), ("Caterpillar", rows // 10)], UNIFRACS
        ):
            if only.lower() in f"{shape.lower()} {metric}":
                make = partial(study, size, tips, 0.01, shape == "Caterpillar")
                ours = measure(make, partial(_map, metric))
                found = figure(ours.seconds), f"{ours.gigabytes:.2f}"
                yield [f'`"{metric}"`', shape, f"{size:,} × {tips:,}", *found]

    return table(["Distance", "Tree", "Samples × tips", "Seconds", "Peak GB"], lines())
