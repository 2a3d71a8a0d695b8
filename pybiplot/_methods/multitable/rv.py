"""Escoufier's RV is the cosine between the inner products that two blocks give the rows."""

from collections.abc import Sequence

import numpy as np

from pybiplot._arrays import Floats, blocks
from pybiplot._engine.additive import Gram
from pybiplot._engine.indicators import spans
from pybiplot._engine.passes import cross_products
from pybiplot._frames.table import Table
from pybiplot._metrics.columns.tabulated import Tabulated
from pybiplot._metrics.terms import Term
from pybiplot._progress import progress

Groups = Sequence[Sequence[Term]]
_MOST_FEATURES = 6_000
_QUICK_WORK = 1e8  # rows² × columns


def _sizes(groups: Groups) -> list[int]:
    return [sum(term.kernel.size for term in terms) for terms in groups]


def _by_features(groups: Groups, table: Table) -> bool:
    few = sum(_sizes(groups)) <= min(len(table.weights), _MOST_FEATURES)
    return few or table.partitions is not None


def is_quick(groups: Groups, table: Table) -> bool:
    """Return whether the coefficients cost little enough to go into every summary."""
    work = len(table.weights) ** 2 * sum(map(len, groups))
    return _by_features(groups, table) or work <= _QUICK_WORK


def rv_coefficients(groups: Groups, table: Table) -> Floats:
    """Return the RV of every two groups of columns, exactly and with no n × n matrix."""
    traces = (_of_features if _by_features(groups, table) else _of_rows)(groups, table)
    norms = np.sqrt(traces.diagonal())
    return ((traces + traces.T) / 2 / np.outer(norms, norms)).clip(-1, 1)


def _of_features(groups: Groups, table: Table) -> Floats:
    """With B = Z'AZ for each column and C = ZWZ', a trace adds up the products of AC and CA."""
    terms = [term for own in groups for term in own]
    products = cross_products([term.kernel for term in terms], table.weights, table.partitions)
    for term, span in zip(terms, spans([term.kernel.size for term in terms]), strict=True):
        kernel, sums = term.kernel, products[:, span]
        if isinstance(kernel, Tabulated):
            centred = sums - sums.sum(axis=1, keepdims=True) * kernel.shares
            sums = kernel.points(centred, kernel.support)
        products[:, span] = term.weight / table.total * sums
    owned = spans(_sizes(groups))
    return np.array([[(products[a, b] * products[b, a].T).sum() for b in owned] for a in owned])


def _of_rows(groups: Groups, table: Table) -> Floats:
    """Each block's B is made a few rows at a time, in time that grows as n²."""
    grams, rows = [Gram(terms, table.weights) for terms in groups], len(table.weights)
    roots, traces = np.sqrt(table.weights / table.total), np.zeros((len(groups), len(groups)))
    for part in progress(list(blocks(rows, rows * len(groups))), "RV coefficients"):
        units = np.eye(part.stop - part.start, rows, part.start) * roots
        cells = np.array([(gram(units) * roots).ravel() for gram in grams])
        traces += cells @ cells.T
    return traces
