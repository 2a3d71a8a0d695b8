"""This is the result of co-inertia analysis: its frames, its test and its plot."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, Literal

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, Integers, ratio
from pybiplot._design.scheme import Design
from pybiplot._errors import counted
from pybiplot._frames.printed_names import Printed, printed_names
from pybiplot._options import checks_its_options
from pybiplot._plotting.medium import Medium
from pybiplot._plotting.scene import Scene
from pybiplot._report.document import Chapter, Picture, Request, Table
from pybiplot._results import frames
from pybiplot._tools.coinertia.plot import columns_scene, rows_scene
from pybiplot._tools.coinertia.rv import rv_statistic
from pybiplot._tools.coinertia.tables import WholeTable
from pybiplot._tools.row_tests import permutation_test
from pybiplot._types import Axes, Dims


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
        found = permutation_test(rv_statistic(fixed, moved, self._tables[0].shares), self._design)
        return {"rv": min(found.pop("statistic"), 1.0), **found}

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
            Which to draw.
        dims : pair of int, optional
            The plane; by default (1, 2).
        ax : matplotlib Axes, optional
            Where to draw. By default, a new figure.

        Examples
        --------
        >>> import pybiplot as pb
        >>> arrests = pb.datasets.load("usarrests")
        >>> common = pb.coinertia(pb.pca(arrests.iloc[:, :2]), pb.pca(arrests.iloc[:, 2:]))
        >>> common.plot("columns").get_xlabel()
        'Dimension 1 (98.5% of the co-inertia)'
        """
        from pybiplot._plotting.static.draw import draw

        return draw(partial(self._scene, part, dims), ax)

    @property
    def _printed(self) -> Printed:
        first, second = (table.view.printed for table in self._tables)
        return printed_names([], {**second, **first})

    def _scene(self, part: str, dims: Dims | None, medium: Medium) -> Scene:
        chosen = frames.check_dims(dims, self._scores[0].shape[1], usual=2)
        shares, sizes = self._values / self.total_inertia, self._deviations
        if part == "rows":
            standard = [own / size for own, size in zip(self._scores, sizes, strict=True)]
            return rows_scene(self._tables[0].index, standard, chosen, shares, medium)
        return columns_scene(*self._columns, chosen, shares, sizes, medium, self._printed)

    def _chapters(self, request: Request, options: Any) -> list[Chapter]:
        parts = [options["part"]] if "part" in options else ["rows", "columns"]
        pictures = [
            Picture(
                f"The two tables' {part}", scene=partial(self._scene, part, options.get("dims"))
            )
            for part in parts
        ]
        tables = [
            Table("Test of the RV coefficient", self.test),
            Table("Eigenvalues", self.eigenvalues),
        ]
        method = "The two tables were compared by co-inertia analysis (Dolédec and Chessel 1994)."
        if count := self._test["permutations"]:
            method += f" Their RV coefficient was tested by {count:,} permutations."
        said, names = [f"{self!r}."], self._printed
        return [
            Chapter("Co-inertia", [*pictures, *tables], findings=said, method=method, names=names)
        ]

    def __repr__(self) -> str:
        test, table = self._test, self.eigenvalues
        chance = f", p-value {test['p_value']:.3g}" if test["permutations"] else ""
        shown = f"{table['cumulative'].iloc[-1]:.1%} of the co-inertia"
        return (
            f"Co-inertia of {counted(len(self._order), 'row')}: RV {test['rv']:.4g}{chance}; "
            f"{shown} in {counted(len(table), 'dimension')}"
        )
