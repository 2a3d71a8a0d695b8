"""Z holds the centred euclidean columns and the others' indicators. Here it is multiplied."""

from collections.abc import Iterator, Sequence
from itertools import accumulate, combinations_with_replacement, pairwise
from typing import Any, TypeGuard

import numpy as np
from scipy import sparse

from pybiplot._arrays import Array, Floats, blocks
from pybiplot._metrics.columns.kernel import Kernel
from pybiplot._metrics.columns.stack import stacked
from pybiplot._metrics.columns.tabulated import Tabulated
from pybiplot._parallel import in_parallel

_BUNDLE_CODES = 256
_DENSE_WORK = 2e8  # rows × features², up to which writing Z out beats counting


def spans(sizes: Sequence[int]) -> list[slice]:
    """Return where blocks of these sizes lie when they are put end to end."""
    return [slice(*ends) for ends in pairwise(accumulate(sizes, initial=0))]


def row_blocks(length: int, features: int) -> Iterator[slice]:
    """Return blocks of rows whose Z stays in the cache, yet is long enough to be worth a call."""
    return blocks(length, max(features, 4), max(1 << 19, 1024 * features))


def indicator_block(kernels: Sequence[Kernel], rows: slice) -> Floats:
    """Return Z for some rows, as (features, rows)."""
    owned = spans([kernel.size for kernel in kernels])
    block = np.empty((owned[-1].stop if owned else 0, rows.stop - rows.start))
    stacks, others = stacked(kernels)
    for stack in stacks:
        block[[owned[place].start for place in stack.at]] = stack.written_out(rows)
    for place in others:
        kernels[place].indicators(rows, block[owned[place]])
    return block


def indicator_products(kernels: Sequence[Kernel], weights: Floats) -> Floats:
    """Return Z W Z', which for categories is the Burt table. Those of parts of the rows add up."""
    owned = spans([kernel.size for kernel in kernels])
    size, length = owned[-1].stop, len(weights)
    uneven = None if (weights == 1).all() else weights
    stacks, others = stacked(kernels)
    if len(stacks) == 1 and not others and kernels[0].weights is weights:
        return stacks[0].products(uneven)
    if length * size**2 <= _DENSE_WORK or (length < 5_000 and size < 10 * len(kernels)):
        return _dense_products(kernels, length, uneven)

    products = np.zeros((size, size))
    written = [(k, span) for k, span in zip(kernels, owned, strict=True) if not _is_counted(k)]
    features = [feature for _, span in written for feature in range(span.start, span.stop)]
    products[np.ix_(features, features)] = _dense_products([k for k, _ in written], length, uneven)
    bundles = in_parallel(_Bundle, _bundled(kernels, owned), length)

    def fill_pair(pair: tuple[_Bundle, _Bundle]) -> None:
        first, second = pair
        block = first.cross(second, uneven)
        products[np.ix_(first.features, second.features)] = block
        products[np.ix_(second.features, first.features)] = block.T

    def fill_written(item: tuple[Kernel, slice]) -> None:
        block = indicator_block([item[0]], slice(0, length))
        block *= weights
        for feature, weighted in enumerate(block, item[1].start):
            for bundle in bundles:
                sums = bundle.members @ np.bincount(bundle.codes, weighted, bundle.size)
                products[feature, bundle.features] = products[bundle.features, feature] = sums

    in_parallel(fill_pair, combinations_with_replacement(bundles, 2), length)
    in_parallel(fill_written, written if bundles else [], length)
    return products


def _is_counted(kernel: Kernel) -> TypeGuard[Tabulated]:
    """Return whether each cell has one code. A number has none, nor has an imputed mixture."""
    return isinstance(kernel, Tabulated) and not kernel.column.mixed


def _dense_products(kernels: Sequence[Kernel], length: int, weights: Floats | None) -> Floats:
    size = sum(kernel.size for kernel in kernels)

    def product(rows: slice) -> Floats:
        block = indicator_block(kernels, rows)
        if weights is not None:
            block *= np.sqrt(weights[rows])
        return block @ block.T

    # Each block's product is kept until all are done, which only small ones can afford.
    if size <= 100:
        return np.sum(in_parallel(product, row_blocks(length, size), length), axis=0)
    return np.asarray(sum(map(product, row_blocks(length, size))))


_Columns = list[tuple[Tabulated, slice]]


def _radix(kernel: Tabulated) -> int:
    return kernel.size + bool(kernel.column.n_missing)


def _bundled(kernels: Sequence[Kernel], owned: Sequence[slice]) -> list[_Columns]:
    groups: list[_Columns] = []
    codes = _BUNDLE_CODES + 1
    for kernel, span in zip(kernels, owned, strict=True):
        if _is_counted(kernel):
            codes *= _radix(kernel)
            if codes > _BUNDLE_CODES:
                groups.append([])
                codes = _radix(kernel)
            groups[-1].append((kernel, span))
    return groups


class _Bundle:
    """A few columns share one code, so that one count cross-tabulates them with a few others."""

    def __init__(self, columns: _Columns) -> None:
        radices = [_radix(kernel) for kernel, _ in columns]
        self.size = int(np.prod(radices))
        self.features = np.concatenate([np.arange(p.start, p.stop) for _, p in columns])
        # Unsigned arithmetic wraps round, so the -1 of a missing cell becomes digit 0.
        dtype: Any = np.min_scalar_type(self.size - 1)
        self.codes: Array = np.zeros(len(columns[0][0].tally.cells), dtype=dtype)
        digits = np.unravel_index(np.arange(self.size), radices)
        members = []
        for (kernel, _), radix, digit in zip(columns, radices, digits, strict=True):
            self.codes *= dtype.type(radix % (np.iinfo(dtype).max + 1))
            self.codes += kernel.tally.cells.astype(dtype)
            np.add(self.codes, dtype.type(radix - kernel.size), out=self.codes)
            members.append(sparse.eye_array(radix, format="csr")[radix - kernel.size :][:, digit])
        self.members = sparse.vstack(members, format="csr")  # features × codes

    def cross(self, other: "_Bundle", weights: Floats | None) -> Floats:
        if other is self:
            counts = np.bincount(self.codes, weights, self.size).astype(float)
            return (self.members @ sparse.diags_array(counts) @ self.members.T).toarray()
        cells = self.size * other.size
        joint: Array = self.codes.astype(np.uint16 if cells < 2**16 else np.intp) * other.size
        joint += other.codes
        table = np.bincount(joint, weights, cells).reshape(self.size, other.size)
        return (other.members @ (self.members @ table).T).T
