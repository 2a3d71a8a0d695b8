"""R repeats the clusters of a matrix, and those of any linkage but Ward's, by hclust and cutree."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._r.compare import Answer, Comparison, formula, package
from pybiplot._r.data import check_room
from pybiplot._r.distances import given_matrix
from pybiplot._r.session import call
from pybiplot._tools.cluster.result import Clusters

_SCRIPT = Path(__file__).with_name("clusters.R")
_HCLUST, _CUTREE = package("stats::hclust"), package("stats::cutree")


def ask(found: Clusters, given: Any) -> Answer:
    view, own = found._view, found._partition
    active, count = view.weights > 0, len(own.centres)
    check_room(int(active.sum()) ** 2, "the matrix")
    matrix = given_matrix(given, view.source.index) if own.matrix else None
    # The order of the leaves settles ties, and for a map it is not that of the rows.
    order = own.leaves[active].argsort(kind="stable") + 1
    rows = view.fit.rows.to_numpy()[active], view.weights[active], view.head_counts[active]
    answer: Answer = call(_SCRIPT, "linked", matrix, *rows, order, own.method, count)
    return answer


def compare(found: Clusters, answer: Answer) -> Iterator[Comparison]:
    view, own, gains = found._view, found._partition, found.gains
    codes, numbers = pd.factorize(found.labels.cat.codes[view.weights > 0].to_numpy())
    yield Comparison("labels", _CUTREE, codes + 1, answer["labels"])
    yield Comparison("sizes", _CUTREE.derived, found.sizes.iloc[numbers], answer["sizes"])
    yield Comparison("linkage", _HCLUST, found.linkage[:, 2], answer["heights"])
    centroids, reach = found.centroids.iloc[numbers], np.abs(view.coordinates).max()
    yield Comparison("centroids", _CUTREE.derived, centroids, answer["centroids"], size=reach)
    total, costs = answer["costs"].sum(), np.ravel(answer["costs"])[::-1][: len(gains)]
    whole = total if own.matrix else view.fit.eigenvalues["eigenvalue"].sum()
    for name, shares in (
        ("gain", costs * whole),
        ("proportion", costs),
        ("cumulative", costs.cumsum()),
    ):
        size = np.abs(shares).max() / total
        yield Comparison(f"gains {name}", _HCLUST.derived, gains[name], shares / total, size=size)
    squares = answer["squares"].clip(min=0)
    theirs = np.concatenate([np.sort(squares[codes == k])[:5] for k in numbers.argsort()])
    pair, size = (found.typical()["distance"] ** 2, theirs), total / view.weights.sum()
    yield Comparison("typical rows", _CUTREE.derived, *pair, size=size).covering("typical")
    if own.is_suggested:
        rule = formula("the rule of FactoMineR 2.7")
        yield Comparison("number of clusters", rule, len(found.sizes), answer["suggested"])
