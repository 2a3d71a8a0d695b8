"""The items' rows are counted once, in the Burt table, which then gives their quantifications."""

from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from pybiplot._arrays import NEGLIGIBLE, Floats, ratio
from pybiplot._design.weights import variance_divisor
from pybiplot._engine.indicators import indicator_products, spans
from pybiplot._errors import mention
from pybiplot._memory import check_square
from pybiplot._methods.catpca.items import Item
from pybiplot._methods.catpca.solver import ItemFeatures, ScoreSearch, best_scores
from pybiplot._metrics.terms import plain_term

_MOST_FEATURES = 4_000


class Quantifications(NamedTuple):
    scores: Mapping[Hashable, Floats]  # of each single item's levels: mean 0, deviation 1
    dimensions: int  # how many they were chosen for
    fits: Sequence[float] = ()
    settled: bool = True


def quantify(
    items: Sequence[Item], weights: Floats, count: int | None, start: Quantifications | None = None
) -> Quantifications:
    """Return those that fit best in `count` dimensions, from the codes or from another `start`."""
    if not any(item.is_single for item in items):
        return Quantifications({}, count or 0)
    features = _features(items, weights)
    owned, held = spans(np.bincount(features.owners).tolist()), features.counts > 0
    each = zip(items, np.bincount(features.owners).tolist(), strict=True)
    rank = sum(size - 1 if item.scaling == "multiple" else 1 for item, size in each)
    if count is None or count >= rank:  # in every dimension, any scores would fit perfectly
        count = 2 if rank > 2 else 1
    singles = [(item, span) for item, span in zip(items, owned, strict=True) if item.is_single]
    codes, scores = np.zeros((2, len(held)))
    for item, span in singles:
        codes[span] = item.codes if start is None else start.scores[item.given.name]
    # A replicate may lack some levels.
    own = features.among(held)
    found = (
        ScoreSearch(own, count).run(codes[held]) if start else best_scores(own, codes[held], count)
    )
    scores[held] = found.scores
    by_name = {}
    for item, span in singles:
        counts, unit = features.counts[span], scores[span]
        if item.scaling == "nominal":  # whose sign is free: it rises with the codes
            trends = counts * unit @ codes[span], *-unit
            unit = unit * next((np.sign(t) for t in trends if abs(t) > NEGLIGIBLE), 1.0)
        by_name[item.given.name] = unit * np.sqrt(max(counts.sum() - 1, 0.0))
    return Quantifications(by_name, count, found.fits, found.settled)


def _features(items: Sequence[Item], weights: Floats) -> ItemFeatures:
    """Return the features, scaled as the quantified columns will be. A missing cell is at 0."""
    kernels = [plain_term(item.coded, weights).kernel for item in items]
    for kernel in (kernel for kernel in kernels if kernel.linear):
        kernel.scale = float(np.ptp(kernel.column.extent))  # which keeps its squares finite
    sizes = [kernel.size for kernel in kernels]
    way_out = f"Merge rare levels, take fewer columns, or pass {mention(scaling='numeric')}."
    check_square(sum(sizes), "Optimal scaling", way_out, _MOST_FEATURES, 4, "levels and numbers")
    products, total = indicator_products(kernels, weights), weights.sum()
    counts, factors = products.diagonal().copy(), np.empty(sum(sizes))
    ordered = np.repeat([item.scaling == "ordinal" for item in items], sizes)
    for item, span in zip(items, spans(sizes), strict=True):
        answered = item.answered(weights)
        share = max(answered - 1, 0.0) / variance_divisor(total)
        share = answered / total if item.scaling == "multiple" else share
        factors[span] = np.sqrt(ratio(share, counts[span]))
        ordered[span.stop - 1] &= not item.coded.coding.missing_level
        if not item.coded.is_quantity:
            shares = ratio(counts[span], answered)
            products[span] -= np.outer(shares, products[span].sum(axis=0))
            products[:, span] -= np.outer(products[:, span].sum(axis=1), shares)
    products *= np.outer(factors, factors)
    owners, single = np.repeat(np.arange(len(items)), sizes), [item.is_single for item in items]
    return ItemFeatures(products, counts, owners, np.repeat(single, sizes), ordered)
