"""This is what `cluster` returns."""

import inspect
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import islice
from pathlib import Path
from typing import Any, Unpack

import numpy as np
import pandas as pd
from pandas.api.types import is_list_like

from pybiplot._arrays import MARGIN, Integers, as_counts
from pybiplot._design.labels import known_names
from pybiplot._errors import DataError, listed, quoted, silenced, warn
from pybiplot._files.atomic import PathLike
from pybiplot._fit_view import FitView
from pybiplot._frames.dask.partitions import is_dask
from pybiplot._frames.intake import as_frame
from pybiplot._frames.printed_names import printed_names
from pybiplot._options import check_count, checks_its_options, passes_on_options
from pybiplot._plotting.options import PlotOptions
from pybiplot._plotting.view import Layer, Note
from pybiplot._report.document import Chapter, Request
from pybiplot._report.writing import write_report
from pybiplot._results import frames, lazy
from pybiplot._results.classifier import Classifier
from pybiplot._results.noted_tests import noted
from pybiplot._results.own_clusters import MOST_NAMES, found_in
from pybiplot._results.shaping import marked
from pybiplot._saved.saved_fit import SavedFit
from pybiplot._saved.saving import save, saved_fit
from pybiplot._tools.cluster import gap
from pybiplot._tools.cluster.account import ClusterAccount, account
from pybiplot._tools.cluster.chapter import cluster_chapter
from pybiplot._tools.cluster.description import description, own_rows
from pybiplot._tools.cluster.partition import Partition
from pybiplot._tools.cluster.plot import ClusterCentroids, tree_scene
from pybiplot._tools.description.lines import COLUMNS
from pybiplot._tools.description.sentences import with_adjusted, with_texts
from pybiplot._types import Axes, Figure, LazyTable, NewData, TableLike, Unseen


@dataclass(frozen=True, eq=False, repr=False)
class Clusters:
    """This is what `cluster` returns.

    Clusters count from 1: along a map's first dimension, or in the order of a matrix's rows. Those
    of a matrix are drawn on its principal coordinates, which are "the fit" of their members.
    """

    _view: FitView
    _partition: Partition
    _names: pd.Index

    @property
    def _columns(self) -> Iterable[Hashable]:
        """Return those that the clusters were found in, on which a test of them is void."""
        matrix = self._partition.matrix
        return matrix.headers if matrix else self._view.mapped_names

    @cached_property
    def _classifier(self) -> Classifier:
        columns = list(islice(self._columns, MOST_NAMES))
        return Classifier(self._names, self._partition.known_by(self._view), columns)

    @property
    def labels(self) -> pd.Series:
        """Return each row's cluster, as categories. A row of weight 0 joins the nearest."""
        return self._classifier.labelled(self._partition.codes, self._view.source.index)

    @property
    def sizes(self) -> pd.Series:
        """Return how many rows each cluster has. Weights count as rows, except a survey's."""
        sizes = np.bincount(self._partition.codes, self._view.head_counts)
        return pd.Series(as_counts(sizes), self._names.copy(), name="size")

    @property
    def centroids(self) -> pd.DataFrame:
        """Return the weighted mean of each cluster's rows on the map: ``dim1, dim2, …``."""
        return frames.wide(self._names.copy(), self._partition.centres)

    @property
    def gains(self) -> pd.DataFrame:
        """Return what each cut of the tree gains: ``n_clusters, gain, proportion, cumulative``.

        A gain is inertia that moves from within clusters to between them. Those of a whole tree
        add up to the kept eigenvalues, of which the other two columns are shares. For a matrix,
        the inertia of some rows is the sum of their pairs' squared distances, over their number.
        """
        whole = self._partition.total if self._partition.matrix else self._view.spectrum.kept.sum()
        shares = self._partition.tree.costs[::-1] / self._partition.total
        return pd.DataFrame(
            {
                "n_clusters": np.arange(2, len(shares) + 2),
                "gain": shares * whole,
                "proportion": shares,
                "cumulative": shares.cumsum(),
            }
        )

    @property
    def linkage(self) -> np.ndarray:
        """Return the tree as SciPy's linkage matrix, for ``dendrogram`` and ``fcluster``.

        Its leaves are the rows that have a weight, in order. Rows in one place, or in one group
        of a reduced tree, join at the height 0. The tree knows nothing of consolidation.
        """
        return self._partition.tree.linkage(self._partition.leaves[self._partition.leaves >= 0])

    @cached_property
    def _gap(self) -> gap.Gap:
        return gap.find_gap(self._view, self._partition)

    def test(self) -> pd.DataFrame:
        """Test whether there is any gap between the clusters, or only a continuum.

        Returns
        -------
        DataFrame
            One row: ``statistic, p_value``. A small p-value says that the rows thin out somewhere
            between two clusters, or two unions of them. It does not say that all clusters lie
            apart. The statistic is the normal deviate of the clearest valley, and 0 if there is
            none; the p-value allows for the search.

        Notes
        -----
        The rows are projected on the lines between neighbouring centroids. A valley is a stretch
        with under 60% of the density of a stretch on either side. No shape is assumed, so a skewed
        or uniform cloud has no gap. Nothing is random. Two equal groups 5 SD apart need about 60
        rows. If the tree suggests more clusters than were asked for, those are searched; and of
        more than 20, a cut into 20.

        Clusters are joined by single linkage, in the metric of the scatter within them, shrunk
        towards a sphere. At each join, a row is left out of its own centroid, and rows of other
        clusters count if they are near the line. Each of 18 stretches gets the larger of its two
        binomial mid-p's, counted by Kish's effective sizes. Where the sides meet off the line, as
        on an arch, the valley must also show on a line that bends there, and be significantly under
        half of the density beside it. The least p-value is divided by its join's share of the
        inertia between clusters, and multiplied by 3.5 for the search. That factor comes from
        simulating uniform clouds, the worst case, so the p-value is approximate, and often 1.

        Row weights shape the density, but rows in one place are one observation, and so is a
        survey's sampling unit as far as its rows are alike. The masses of `ca` are ignored. Rows
        that take few distinct values, as in an MCA of a few columns, clump whatever they mean.
        That gets a warning, and summaries and reports then state no gap.

        Only Ward's clusters of a fit are tested, since the test's level is known for no others.

        References
        ----------
        Tantrum, J., Murua, A. and Stuetzle, W. (2003). Assessment and pruning of hierarchical model
        based clustering. Proceedings of the Ninth ACM SIGKDD Conference, 197–205.

        Examples
        --------
        >>> import pybiplot as pb
        >>> iris = pb.datasets.load("iris").drop(columns="species")
        >>> pb.cluster(pb.pca(iris)).test()["p_value"].item() < 0.001
        True
        """
        found = self._gap
        if found.doubt:
            warn(found.doubt)
        frame = pd.DataFrame({"statistic": [found.statistic], "p_value": [found.p_value]})
        return noted(frame, gap.TITLE, gap.METHOD, caveat=found.sentence(self._names))

    @checks_its_options
    def typical(self, top: int = 5) -> pd.DataFrame:
        """Return the `top` rows nearest to each centroid: ``cluster, label, distance``.

        For a matrix, that distance is found from the given ones, and not on the map.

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
        rows, distances = self._partition.nearest_rows(self._view, check_count("top", top))
        labels = self._view.source.index.to_flat_index().take(rows)
        found = {
            "cluster": self._names.to_numpy()[self._partition.codes[rows]],
            "label": labels,
            "distance": distances,
        }
        return pd.DataFrame(found)

    @checks_its_options
    def predict(
        self, new: NewData, *, unseen: Unseen = "raise", explanatory: TableLike | None = None
    ) -> pd.Series:
        """Return the cluster whose centroid is nearest to each new row.

        Under single, complete or average linkage, it is the one whose rows have the least
        smallest, largest or mean distance from it.

        Parameters
        ----------
        new : DataFrame or Dask DataFrame
            Rows that the fit's ``transform`` can place. For the clusters of a matrix, each new
            row's distances to the clustered ones.
        unseen : {"raise", "center"}
            Whether a level that the fit never saw is an error, or counts as missing.
        explanatory : DataFrame, optional
            For a partial model or a residual, as for its ``transform``.

        Examples
        --------
        >>> import pybiplot as pb
        >>> arrests = pb.datasets.load("usarrests")
        >>> pb.cluster(pb.pca(arrests.iloc[:48]), 2).predict(arrests.iloc[48:]).to_dict()
        {'Wisconsin': 2, 'Wyoming': 2}
        """
        takes = inspect.signature(self._view.fit.transform).parameters
        if explanatory is not None and "explanatory" not in takes:
            raise DataError("explanatory is for the clusters of an rda, cca or dbrda fit.")
        return self._classifier.predict(self._view.placer, new, unseen, explanatory)

    @checks_its_options
    def augment(self, data: LazyTable, *, unseen: Unseen = "raise") -> pd.DataFrame:
        """Return a copy of `data` with a column ``cluster``.

        Rows are placed or matched as by the fit's ``augment``. A row of the map keeps its cluster,
        a new one joins the nearest, and one that is not on the map gets none.

        Parameters
        ----------
        data : DataFrame or Dask DataFrame
            The rows to place or to match.
        unseen : {"raise", "center"}
            As for `predict`.

        Examples
        --------
        >>> import pybiplot as pb
        >>> arrests = pb.datasets.load("usarrests")
        >>> pb.cluster(pb.pca(arrests)).augment(arrests).columns[-2:].tolist()
        ['rape', 'cluster']
        """
        if is_dask(data):
            return lazy.for_each_partition(data, partial(self.augment, unseen=unseen))
        frame = as_frame(data)
        if "cluster" in frame.columns.get_level_values(0):
            raise DataError("The data already have a column 'cluster'. Rename it first.")
        codes, frame = self._codes_of(frame, unseen), frame.copy()
        frame["cluster"] = self._classifier.labelled(codes, frame.index).array
        return found_in(frame, self._columns)

    def _codes_of(self, frame: pd.DataFrame, unseen: str) -> Integers:
        found, view = self._partition, self._view
        if found.matrix is None:
            return found.codes_at(view.points_of(frame, unseen), view)
        if not found.matrix.accepts(frame):
            return np.append(found.codes, -1)[view.positions_of(frame)]
        distances = found.matrix.read(frame).values
        is_twin = distances.min(axis=1) <= MARGIN * found.tree.heights[-1]
        twins = found.codes[distances.argmin(axis=1)]
        return np.where(is_twin, twins, self._classifier.clusters.nearest(distances))

    @checks_its_options
    def renamed(self, names: Mapping[Any, Hashable] | Sequence[Hashable]) -> "Clusters":
        """Return a copy whose clusters have names, in every frame, sentence and plot.

        Parameters
        ----------
        names : dict or list
            New names for some of the present ones, or one for each cluster in order.

        Examples
        --------
        >>> import pybiplot as pb
        >>> clusters = pb.cluster(pb.pca(pb.datasets.load("usarrests")), 2)
        >>> clusters.renamed(["violent", "peaceful"]).labels["Vermont"]
        'peaceful'
        """
        if isinstance(names, Mapping):
            known_names(names, self._names, "names", "cluster")
            names = [names.get(name, name) for name in self._names]
        own = pd.Index(
            list(names) if is_list_like(names) else [], name="cluster", tupleize_cols=False
        )
        if len(own) != len(self._names) or not own.is_unique or own.hasnans:
            raise DataError(
                f"names must give the {len(self._names)} clusters a different name each; got "
                f"{listed(own) or quoted(names)}."
            )
        return replace(self, _names=own)

    @cached_property
    def _own_description(self) -> pd.DataFrame:
        return description(self._view, self._partition.codes, None)

    def _description(self, data: LazyTable | None) -> pd.DataFrame:
        if data is None:
            return self._own_description
        return description(self._view, self._partition.codes, data)

    @checks_its_options
    def describe(self, data: LazyTable | None = None) -> pd.DataFrame:
        """Return how each column sets each cluster apart, as FactoMineR's catdes does.

        Parameters
        ----------
        data : DataFrame, optional
            Any columns about the map's rows, matched by index. By default, the fit's own table.
            A matrix has none, and the p-values of the table behind it only rank its columns.

        Returns
        -------
        DataFrame
            ``cluster, variable, level, in_cluster, overall, v_test, p_value``, from the highest
            v-test down in each cluster. A number has its means. A level has its share of the
            rows, and a column of counts its share of their total. A v-test beyond ±1.96 is
            significant at 5%, with no adjustment. For a column that shaped the map it only ranks,
            so a report omits that p-value.

        Notes
        -----
        Missing cells of a category are a level. The counts of `ca` get the hypergeometric test
        without the mid-p, as in ``descfreq``. Amounts that are not whole, in `ca` or `lra`, are
        tested as numbers, by the rows' shares. Integer codes that the fit read as levels stay
        levels, and so do the values of a cycle. A v-test stays finite where its p-value underflows
        to 0.

        A number with the mean mₖ in a cluster of nₖ rows, and m in all n, has the v-test
        (mₖ − m)/√(s²(n − nₖ)/(nₖ(n − 1))), with s² of divisor n. A level's is the normal quantile
        of its two-sided hypergeometric mid-p. For the sentences, a number's p-value comes from a
        gamma distribution with the skewness of mₖ, if its long tail is on the side of the v-test.

        Examples
        --------
        >>> import pybiplot as pb
        >>> iris = pb.datasets.load("iris")
        >>> clusters = pb.cluster(pb.pca(iris.drop(columns="species")))
        >>> clusters.describe(iris[["species"]]).groupby("cluster")["level"].first().tolist()
        ['virginica', 'versicolor', 'setosa']
        """
        lines = self._description(data)[COLUMNS]
        lines = lines.assign(cluster=self._names.to_numpy()[lines["cluster"].to_numpy(int) - 1])
        return marked(lines, self._shapers(data))

    def _shapers(self, data: LazyTable | None) -> set[Hashable]:
        return self._view.shapers(None if data is None else own_rows(self._view, data))

    def _account(self, data: LazyTable | None) -> ClusterAccount:
        printed = printed_names([data], self._view.printed)
        lines = with_texts(self._description(data), printed)
        lines = with_adjusted(lines, self._shapers(data))
        verdict = self._gap.sentence(self._names) if self._partition.by_centroids else gap.UNTESTED
        return account(self._view, self._partition, lines, self._names, verdict, printed)

    @checks_its_options
    def summary(self, data: LazyTable | None = None) -> str:
        """Return what `test` finds, and a sentence about each cluster from `describe` of `data`.

        A column that did not shape the map is named only if it is significant at 5% after
        Bonferroni's adjustment for all columns, levels and clusters.

        Parameters
        ----------
        data : DataFrame, optional
            As for `describe`.

        Examples
        --------
        >>> import pybiplot as pb
        >>> print(pb.cluster(pb.pca(pb.datasets.load("usarrests"))).summary())
        There is a gap between the clusters ...
        """
        return self._account(data).text()

    def __repr__(self) -> str:
        return str(self.summary())

    def _repr_html_(self) -> str:
        return self._account(None).html()

    def _on_map(self, options: Any) -> tuple[Any, list[Layer]]:
        """Return a plot's options with the clusters as the default hue, and their own layer."""
        labels, colors_rows = self.labels, options.get("hue") is None
        own = {"hue": labels} if colors_rows else {}
        layers: list[Layer] = [ClusterCentroids(labels, colors_rows)]
        if self._partition.matrix:
            layers.append(Note("The clusters are of the distances, which the map shows in part."))
        return options | own, layers

    @passes_on_options
    def plot(self, *, ax: Axes | None = None, **options: Unpack[PlotOptions]) -> Axes:
        """Draw the fit's map, with the clusters coloured and their centroids numbered.

        Parameters
        ----------
        ax, **options
            As for the fit's own ``plot``.

        Examples
        --------
        >>> import pybiplot as pb
        >>> ax = pb.cluster(pb.pca(pb.datasets.load("usarrests"))).plot(hull=True)
        >>> ax.get_legend().get_title().get_text()
        'cluster'
        """
        return self._view.plot(ax, *self._on_map(options))

    @passes_on_options
    def caption(self, **options: Unpack[PlotOptions]) -> str:
        """Return the sentences that `plot` writes below the map, for a manuscript.

        Parameters
        ----------
        **options
            Those of `plot`, except `ax`.

        Examples
        --------
        >>> import pybiplot as pb
        >>> pb.cluster(pb.pca(pb.datasets.load("usarrests"))).caption(axes=None)
        "The large circles are the clusters' centroids."
        """
        return self._view.caption(*self._on_map(options))

    @passes_on_options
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
        'PC1 (62.0%)'
        """
        return self._view.plot_interactive(*self._on_map(options))

    @checks_its_options
    def plot_tree(self, *, ax: Axes | None = None) -> Axes:
        """Draw the tree and its cut: all of up to 60 distinct rows, and of more the top.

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
        from pybiplot._plotting.static.draw import draw

        return draw(partial(tree_scene, self._view, self._partition, self._names), ax)

    @passes_on_options
    def report(
        self,
        path: PathLike,
        data: LazyTable | None = None,
        *,
        interactive: bool | None = None,
        metadata: TableLike | None = None,
        **options: Unpack[PlotOptions],
    ) -> Path:
        """Write the fit's report, with the map of `plot`, the tree and the clusters' description.

        Parameters
        ----------
        data : DataFrame, optional
            As for `describe`. The reader of a web page gets these columns too.
        path, interactive, metadata, **options
            As for `Ordination.report`.

        Examples
        --------
        >>> import pybiplot as pb
        >>> clusters = pb.cluster(pb.pca(pb.datasets.load("smoke").iloc[:, :2]), 2)
        >>> clusters.report("clusters.html", interactive=False).name
        'clusters.html'
        """
        chapters = partial(self._chapters, options=options, data=data)
        return write_report(chapters, path, options.get("title"), interactive, metadata, True)

    def _chapters(
        self, request: Request, options: Any, data: LazyTable | None = None
    ) -> list[Chapter]:
        said, given = self._account(data), own_rows(self._view, data) if data is not None else None
        more = [frame for frame in (given, self.labels.to_frame()) if frame is not None]
        return [
            self._view.chapter(request, *self._on_map(options), more),
            cluster_chapter(self._view, self._partition, self._names, said),
        ]

    @checks_its_options
    def export(self, path: PathLike) -> Path:
        """Write the fit's frames, with ``clusters``, ``cluster_centroids`` and their description.

        Parameters
        ----------
        path : str or path
            A folder for CSV files, or a workbook that ends in ``.xlsx``, as for
            `Ordination.export`.

        Examples
        --------
        >>> import pybiplot as pb
        >>> folder = pb.cluster(pb.pca(pb.datasets.load("usarrests"))).export("segments")
        >>> (folder / "clusters.csv").exists()
        True
        """
        from pybiplot._report.export import export

        return export(self._view.fit, path, {"clusters": self.labels.to_frame(), **self._tables()})

    def _tables(self) -> dict[str, pd.DataFrame]:
        centroids = self.centroids
        centroids.insert(0, "size", self.sizes)
        return {"cluster_centroids": centroids, "cluster_description": self.describe()}

    @checks_its_options
    def save(self, path: PathLike) -> Path:
        """Write the fit and its named clusters to one small file, as `Ordination.save` does.

        Parameters
        ----------
        path : str or path
            The file. `load` opens it, and then has ``predict``.

        Notes
        -----
        Ward's clusters of a map are kept as their centroids. Any others need each row's place and
        cluster, and a warning says so.

        Examples
        --------
        >>> import pybiplot as pb
        >>> arrests = pb.datasets.load("usarrests")
        >>> path = pb.cluster(pb.pca(arrests.iloc[:48]), 2).save("segments.zip")
        >>> pb.load(path).predict(arrests.iloc[48:]).to_dict()
        {'Wisconsin': 2, 'Wyoming': 2}
        """
        return save(self._saved(), path)

    def _saved(self) -> SavedFit:
        with silenced():
            return saved_fit(self._view.fit, self._classifier, self._tables())
