"""Co-inertia analysis finds what two tables of the same rows have in common."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, Integers, ratio
from pybiplot._engine.eigen import Operator, decompose, dimensions_to_keep
from pybiplot._engine.orientation import label_probes, tail_signs
from pybiplot._engine.permutations import Design, read_seed, row_design
from pybiplot._errors import DataError, Notes, counted, listed
from pybiplot._frames.labels import positions_of
from pybiplot._options import check_components, checks_its_options
from pybiplot._ordination import Ordination
from pybiplot._results import frames
from pybiplot._tools.coinertia_rv import rv_norm, rv_statistic
from pybiplot._tools.coinertia_tables import WholeTable, whole_table
from pybiplot._tools.fits import check_in_memory
from pybiplot._tools.row_tests import check_strata, p_value
from pybiplot._types import Axes, Dims, MatrixLike, PerRow, Seed

_SAME_WEIGHT = 1e-6  # as a fraction of the weight
_LEAST_ROWS = 3


@checks_its_options
def coinertia(
    a: Ordination,
    b: Ordination,
    *,
    n_components: int | None = 2,
    permutations: int | MatrixLike = 999,
    strata: PerRow = None,
    random_state: Seed = 0,
) -> "Coinertia":
    """Find the pairs of axes along which two tables of the same rows covary most, as ade4 does.

    Parameters
    ----------
    a, b : fit
        Each says how its table is coded and scaled. Their rows are matched by label, and need the
        same weights, up to a factor. All dimensions of `pca`, `biplot`, `mfa`, `mca`, `ca` and
        `lra` are used, and of any other fit those that it kept.
    n_components : int or None, default 2
        None keeps every dimension with a positive eigenvalue.
    permutations : int or matrix, default 999
        For `test`. A matrix has one permutation of the positions of `a`'s rows, from 0, per row.
    strata : column name of `a`'s data, Series or array, optional
        Blocks within which rows are permuted.
    random_state : int, NumPy generator or None, default 0

    Returns
    -------
    Coinertia
        With ``eigenvalues``, ``total_inertia``, ``rows``, ``columns``, ``test`` and `plot`.

    References
    ----------
    S. Dolédec and D. Chessel, "Co-inertia analysis: an alternative method for studying
    species-environment relationships".

    Examples
    --------
    >>> import pybiplot as pb
    >>> iris = pb.datasets.load("iris")
    >>> pb.coinertia(pb.pca(iris.iloc[:, :2]), pb.pca(iris.iloc[:, 2:4])).test.round(4)
           rv  p_value  permutations
    0  0.6248    0.001           999
    """
    n_components = check_components(n_components)
    for fit in (a, b):
        check_in_memory(fit, "coinertia", "Fit a sample of the rows, or use compute().")
    first, second = whole_table(a, "a"), whole_table(b, "b")
    order, shares = _matched(first, second), first.shares
    if strata is not None:
        strata = check_strata(a._model.source.lookup(strata, "strata")[first.active])
    design = row_design(len(shares), permutations, strata, read_seed(random_state))

    x, y = first.points, second.points[order]
    # Each table is brought to an inertia of 1, so that no product leaves the range of a float.
    sizes = [_size(points, shares) for points in (x, y)]
    x, y = x / sizes[0], y / sizes[1]
    crossed = x.T * shares @ y
    operator = Operator(
        len(crossed),
        lambda count: label_probes(pd.RangeIndex(len(crossed)), count),
        lambda: crossed @ crossed.T,
        magnitude=lambda _: rv_norm(x, shares) * rv_norm(y, shares),
    )
    pairs = decompose(operator, n_components)
    if not len(pairs.vectors):
        raise DataError("The two tables are uncorrelated, so they have no dimension in common.")
    count = dimensions_to_keep(len(pairs.vectors), n_components, Notes())
    left = pairs.vectors.T * tail_signs(pairs.vectors @ x.T, shares)
    right = crossed.T @ left / np.sqrt(pairs.positive[:count])
    scores = x @ left * sizes[0], y @ right * sizes[1]
    values = pairs.positive * (sizes[0] * sizes[1]) ** 2
    return Coinertia((first, second), order, (x, y), scores, values, design)


def _size(points: Floats, shares: Floats) -> float:
    largest = float(np.abs(points).max())
    return largest * float(np.sqrt(shares @ np.square(points / largest).sum(axis=1)))


def _matched(a: WholeTable, b: WholeTable) -> Integers:
    """Return where each of a's rows is in b."""
    there, back = positions_of(a.index, b.index), positions_of(b.index, a.index)
    if there is None or back is None:
        raise DataError(
            "The rows of a and b cannot be matched, because labels repeat. Give both tables the "
            "same index, in the same order."
        )
    if lone := [*a.index[there < 0], *b.index[back < 0]]:
        raise DataError(
            f"The rows {listed(lone)} shape only one of a and b. Fit both to the same rows."
        )
    if len(there) < _LEAST_ROWS:
        raise DataError(f"coinertia needs {_LEAST_ROWS} rows; any two agree in every table.")
    if (unlike := np.abs(b.shares[there] / a.shares - 1) > _SAME_WEIGHT).any():
        raise DataError(
            f"a and b weight the rows differently, as for {listed(a.index[unlike], 3)}. Refit one "
            "with the other's weights. Those of ca and lra are the rows' totals, so give the other "
            "fit row_weights=counts.sum(axis=1)."
        )
    return there


@dataclass(frozen=True, eq=False, repr=False)
class Coinertia:
    """This is what `coinertia` returns. Variances and covariances have the divisor n."""

    _tables: tuple[WholeTable, WholeTable]
    _order: Integers  # where each of a's rows is in b
    _points: tuple[Floats, Floats]  # in all dimensions; like the scores, in a's order
    _scores: tuple[Floats, Floats]
    _values: Floats
    _design: Design

    @property
    def _deviations(self) -> list[Floats]:
        return [np.sqrt(self._tables[0].shares @ own**2) for own in self._scores]

    @property
    def eigenvalues(self) -> pd.DataFrame:
        """Return ``dim, eigenvalue, proportion, cumulative, covariance, correlation``.

        The last two are those of the two tables' scores. The eigenvalue is the squared covariance.
        """
        kept = self._values[: self._scores[0].shape[1]]
        frame = pd.DataFrame({"dim": np.arange(1, len(kept) + 1), "eigenvalue": kept})
        proportion, covariance = kept / self.total_inertia, np.sqrt(kept)
        return frame.assign(
            proportion=proportion,
            cumulative=proportion.cumsum(),
            covariance=covariance,
            correlation=ratio(covariance, np.prod(self._deviations, axis=0)).clip(max=1),
        )

    @property
    def total_inertia(self) -> float:
        """Return the sum of all eigenvalues, which is that of all squared covariances."""
        return float(self._values.sum())

    @property
    def rows(self) -> pd.DataFrame:
        """Return each row's scores by each table: ``table, label, dim1, …``, for "a" and "b"."""
        labels = self._tables[0].index.to_flat_index()
        keys = {"table": np.repeat(["a", "b"], len(labels)), "label": labels.append(labels)}
        return frames.wide(pd.DataFrame(keys), np.vstack(self._scores))

    @cached_property
    def _columns(self) -> tuple[pd.DataFrame, Floats]:
        others = self._scores[1], self._scores[0][self._order.argsort()]
        found = [
            (name, *record)
            for name, table, scores in zip("ab", self._tables, others, strict=True)
            for record in table.column_points(scores)
        ]
        names = "table", "variable", "level"
        keys = {name: frames.labels(line[k] for line in found) for k, name in enumerate(names)}
        points = np.reshape([line[3] for line in found], (-1, others[0].shape[1]))
        return pd.DataFrame(keys), points

    @property
    def columns(self) -> pd.DataFrame:
        """Return each column against the other table's scores: ``table, variable, level, dim1, …``.

        A number, scaled as in its fit, has its covariances with them. A level, or a column of
        counts, has their mean over its rows.
        """
        return frames.wide(*self._columns)

    @cached_property
    def _test(self) -> dict[str, float]:
        first, second = (table.columns is not None for table in self._tables)
        # Weights that come from a table of counts have to stay with it.
        fixed, moved = self._points[::-1] if second and not first else self._points
        statistic, design = rv_statistic(fixed, moved, self._tables[0].shares), self._design
        observed = float(statistic(design.labels[None])[0])
        chance = p_value(observed, design.statistics(statistic, "Permutations"), design)
        return {"rv": min(observed, 1.0), "p_value": chance, "permutations": design.reported}

    @property
    def test(self) -> pd.DataFrame:
        """Return the permutation test of the RV coefficient: ``rv, p_value, permutations``."""
        return pd.DataFrame([self._test])

    @checks_its_options
    def plot(
        self,
        part: Literal["rows", "columns"] = "rows",
        *,
        dims: Dims | None = None,
        ax: Axes | None = None,
    ) -> Axes:
        """Draw each row's two points joined by a line, or the two tables' columns.

        Parameters
        ----------
        part : {"rows", "columns"}
        dims : pair of int, optional
            The plane; by default (1, 2).
        ax : matplotlib Axes, optional

        Examples
        --------
        >>> import pybiplot as pb
        >>> arrests = pb.datasets.load("usarrests")
        >>> common = pb.coinertia(pb.pca(arrests.iloc[:, :2]), pb.pca(arrests.iloc[:, 2:]))
        >>> common.plot("columns").get_xlabel()
        'Dimension 1 (98.5% of the co-inertia)'
        """
        from pybiplot._plotting import static
        from pybiplot._tools.coinertia_plot import columns_scene, rows_scene

        chosen = frames.check_dims(dims, self._scores[0].shape[1], most=2)
        shares, sizes = self._values / self.total_inertia, self._deviations
        if part == "rows":
            standard = [own / size for own, size in zip(self._scores, sizes, strict=True)]
            scene = rows_scene(self._tables[0].index, standard, chosen, shares)
        else:
            scene = columns_scene(*self._columns, chosen, shares, sizes)
        return static.draw(scene, static.given(ax) or static.axes_for(scene))

    def __repr__(self) -> str:
        test, table = self._test, self.eigenvalues
        chance = f", p-value {test['p_value']:.3g}" * bool(test["permutations"])
        shown = f"{table['cumulative'].iloc[-1]:.1%} of the co-inertia"
        return (
            f"Co-inertia of {counted(len(self._order), 'row')}: RV {test['rv']:.4g}{chance}; "
            f"{shown} in {counted(len(table), 'dimension')}"
        )
