"""This is what `cluster` returns."""

from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Unpack

import numpy as np
import pandas as pd

from pybiplot._arrays import Integers
from pybiplot._files.atomic import PathLike
from pybiplot._frames.dask.partitions import is_dask
from pybiplot._options import check_count, checks_its_options
from pybiplot._ordination import Ordination
from pybiplot._plotting.options import PlotOptions
from pybiplot._report.chapter import Chapter
from pybiplot._results import frames, lazy
from pybiplot._tools.cluster.account import Account, account
from pybiplot._tools.cluster.description import COLUMNS, description, row_counts
from pybiplot._tools.cluster.kmeans import nearest_centre
from pybiplot._tools.cluster.partition import Partition
from pybiplot._tools.cluster.plot import draw_tree, marking
from pybiplot._types import Axes, Figure, LazyTable, NewData, Unseen


@dataclass(frozen=True, eq=False, repr=False)
class Clusters:
    """This is what `cluster` returns. Clusters count from 1, along the first dimension."""

    _fit: Ordination
    _partition: Partition

    @property
    def _numbers(self) -> pd.Index:
        return pd.RangeIndex(1, len(self._partition.centres) + 1, name="cluster")

    @property
    def labels(self) -> pd.Series:
        """Return each row's cluster, as categories. A row of weight 0 joins the nearest."""
        return _labelled(self._partition.codes, self._fit._model.source.index, len(self._numbers))

    @property
    def sizes(self) -> pd.Series:
        """Return how many rows each cluster has. Row weights count as frequencies."""
        sizes = np.bincount(self._partition.codes, row_counts(self._fit._model))
        whole = (sizes == np.rint(sizes)).all() and sizes.max() < 2**62
        return pd.Series(sizes.astype(np.int64) if whole else sizes, self._numbers, name="size")

    @property
    def centroids(self) -> pd.DataFrame:
        """Return the weighted mean of each cluster's rows: ``dim1, dim2, …``."""
        return frames.wide(self._numbers, self._partition.centres)

    @property
    def gains(self) -> pd.DataFrame:
        """Return what each cut of the tree gains: ``n_clusters, gain, proportion, cumulative``.

        A gain is inertia that moves from within clusters to between them. Those of a whole tree
        add up to the kept eigenvalues, of which the other two columns are shares.
        """
        shares = self._partition.tree.costs[::-1] / self._partition.total
        return pd.DataFrame(
            {
                "n_clusters": np.arange(2, len(shares) + 2),
                "gain": shares * self._fit._model.spectrum.kept.sum(),
                "proportion": shares,
                "cumulative": shares.cumsum(),
            }
        )

    @checks_its_options
    def typical(self, top: int = 5) -> pd.DataFrame:
        """Return the `top` rows nearest to each centroid: ``cluster, label, distance``.

        Parameters
        ----------
        top : int, default 5
            How many of each cluster.

        Examples
        --------
        >>> import pybiplot as pb
        >>> clusters = pb.cluster(pb.pca(pb.datasets.load("usarrests"), n_components=4))
        >>> clusters.typical(1)["label"].tolist()
        ['Michigan', 'Alabama', 'Oklahoma', 'South Dakota']
        """
        model = self._fit._model
        rows, distances = self._partition.nearest_rows(model.row_map, check_count("top", top))
        labels = model.source.index.to_flat_index().take(rows)
        found = {"cluster": self._partition.codes[rows] + 1, "label": labels, "distance": distances}
        return pd.DataFrame(found)

    @checks_its_options
    def predict(self, new: NewData, *, unseen: Unseen = "raise") -> pd.Series:
        """Return the cluster whose centroid is nearest to each new row.

        Parameters
        ----------
        new : DataFrame or Dask DataFrame
            Rows that the fit's ``transform`` can place.
        unseen : {"raise", "center"}
            Whether a level that the fit never saw is an error, or counts as missing.

        Examples
        --------
        >>> import pybiplot as pb
        >>> arrests = pb.datasets.load("usarrests")
        >>> pb.cluster(pb.pca(arrests.iloc[:48]), 2).predict(arrests.iloc[48:]).to_dict()
        {'Wisconsin': 2, 'Wyoming': 2}
        """
        if is_dask(new):
            return lazy.for_each_partition(new, partial(self.predict, unseen=unseen))
        placed, centres = self._fit.transform(new, unseen=unseen), self._partition.centres
        return _labelled(nearest_centre(placed.to_numpy(), centres), placed.index, len(centres))

    @cached_property
    def _own_description(self) -> pd.DataFrame:
        return description(self._fit._model, self._partition.codes, None)

    def _description(self, data: LazyTable | None) -> pd.DataFrame:
        if data is None:
            return self._own_description
        return description(self._fit._model, self._partition.codes, data)

    @checks_its_options
    def describe(self, data: LazyTable | None = None) -> pd.DataFrame:
        """Return how each column sets each cluster apart, as FactoMineR's catdes does.

        Parameters
        ----------
        data : DataFrame, optional
            Any columns about the map's rows, matched by index. By default, the fit's own table.

        Returns
        -------
        DataFrame
            ``cluster, variable, level, in_cluster, overall, v_test, p_value``, from the highest
            v-test down in each cluster. A number has its means. A level has its share of the
            rows, and a column of counts its share of their total. A v-test beyond ±1.96 is
            significant at 5%, but for a column that shaped the map it only ranks.

        Notes
        -----
        Missing cells of a category are a level. The counts of `ca` get the hypergeometric test
        without the mid-p, as in ``descfreq``. Amounts that are not whole, in `ca` or `lra`, are
        tested as numbers, by the rows' shares. Integer codes that the fit read as levels stay
        levels, and so do the values of a cycle. A v-test stays finite where its p-value underflows
        to 0.

        Examples
        --------
        >>> import pybiplot as pb
        >>> iris = pb.datasets.load("iris")
        >>> clusters = pb.cluster(pb.pca(iris.drop(columns="species")))
        >>> clusters.describe(iris[["species"]]).groupby("cluster")["level"].first().tolist()
        ['virginica', 'versicolor', 'setosa']
        """
        return self._description(data)[COLUMNS].copy()

    def _account(self, data: LazyTable | None) -> Account:
        return account(self._fit._model, self._partition, self._description(data))

    @checks_its_options
    def summary(self, data: LazyTable | None = None) -> str:
        """Return a sentence about each cluster, from what `describe` finds in `data`.

        Parameters
        ----------
        data : DataFrame, optional
            As for `describe`.

        Examples
        --------
        >>> import pybiplot as pb
        >>> print(pb.cluster(pb.pca(pb.datasets.load("usarrests"))).summary())
        4 clusters of 50 rows: ...
        """
        return self._account(data).text()

    def __repr__(self) -> str:
        return str(self.summary())

    def _repr_html_(self) -> str:
        return self._account(None).html()

    @checks_its_options
    def plot(self, *, ax: Axes | None = None, **options: Unpack[PlotOptions]) -> Axes:
        """Draw the fit's map, with the clusters coloured and their centroids numbered.

        Parameters
        ----------
        ax, **options
            As for `Ordination.plot`.

        Examples
        --------
        >>> import pybiplot as pb
        >>> ax = pb.cluster(pb.pca(pb.datasets.load("usarrests"))).plot(hull=True)
        >>> ax.get_legend().get_title().get_text()
        'cluster'
        """
        return self._fit._plot(ax, options, marking(self._fit, self.labels))

    @checks_its_options
    def plot_interactive(self, **options: Unpack[PlotOptions]) -> Figure:
        """Return the map of `plot` as a Plotly figure.

        Parameters
        ----------
        **options
            Those of `plot`, except `ax`.

        Examples
        --------
        >>> import pybiplot as pb
        >>> figure = pb.cluster(pb.pca(pb.datasets.load("usarrests"))).plot_interactive()
        >>> figure.layout.xaxis.title.text
        'Dimension 1 (62.0%)'
        """
        return self._fit._plot_interactive(options, marking(self._fit, self.labels))

    @checks_its_options
    def plot_tree(self, *, ax: Axes | None = None) -> Axes:
        """Draw Ward's tree and its cut: all of up to 60 distinct rows, and of more the top.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            Where to draw. By default, a new figure.

        Examples
        --------
        >>> import pybiplot as pb
        >>> pb.cluster(pb.pca(pb.datasets.load("usarrests"))).plot_tree().get_ylabel()
        'Share of inertia gained'
        """
        return draw_tree(self._fit._model, self._partition, ax)

    @checks_its_options
    def report(
        self,
        path: PathLike,
        data: LazyTable | None = None,
        *,
        interactive: bool | None = None,
        **options: Unpack[PlotOptions],
    ) -> Path:
        """Write the fit's report, with the map of `plot`, the tree and the clusters' description.

        Parameters
        ----------
        data : DataFrame, optional
            As for `describe`.
        path, interactive, **options
            As for `Ordination.report`.

        Examples
        --------
        >>> import pybiplot as pb
        >>> clusters = pb.cluster(pb.pca(pb.datasets.load("smoke").iloc[:, :2]), 2)
        >>> clusters.report("clusters.html", interactive=False).name
        'clusters.html'
        """
        said = self._account(data)
        charts = {"Ward's tree": partial(draw_tree, self._fit._model, self._partition)}
        paragraphs, tables = [said.headline, *said.sentences], {"What sets them apart": said.table}
        chapter = Chapter("Clusters", paragraphs, charts, tables, self.labels)
        return self._fit._report(
            path, interactive, options, marking(self._fit, self.labels), chapter
        )

    def _write_tables(self, folder: Path) -> None:
        """Write the command's CSV files."""
        from pybiplot._report.export import write_tables

        centroids = self.centroids
        centroids.insert(0, "size", self.sizes)
        tables = {"cluster_centroids": centroids, "cluster_description": self.describe()}
        write_tables({"clusters": self.labels.to_frame(), **tables}, folder)


def _labelled(codes: Integers, index: pd.Index, count: int) -> pd.Series:
    cells = pd.Categorical.from_codes(codes, np.arange(1, count + 1))
    return pd.Series(cells, index=index.copy(), name="cluster")
