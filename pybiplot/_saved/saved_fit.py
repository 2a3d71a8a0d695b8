"""A `SavedFit` is what a file holds of a fit, and `load` reads one."""

import textwrap
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, cast

import numpy as np
import pandas as pd

from pybiplot._errors import DataError, counted, listed
from pybiplot._files.atomic import PathLike, as_path
from pybiplot._frames.dask.partitions import is_dask
from pybiplot._frames.intake import as_frame
from pybiplot._options import check_choice, checks_its_options
from pybiplot._projection.conditions import Conditions
from pybiplot._projection.screen import Screen
from pybiplot._results import frames
from pybiplot._results.classifier import Classifier
from pybiplot._results.placer import Located, Placer, with_columns
from pybiplot._saved.archive import altered
from pybiplot._saved.document import read_document, write_document
from pybiplot._saved.fields import Record
from pybiplot._saved.records import conditions, distances, projectors, schemas, screens
from pybiplot._types import LazyTable, NewData, TableLike, Unseen


@dataclass(frozen=True, eq=False, repr=False)
class SavedFit:
    """This is what `load` returns: a fit without its rows, which places and checks new ones.

    Notes
    -----
    It has those of the fit's frames and numbers that are not per row, under the same names:
    ``eigenvalues``, ``columns``, ``levels``, ``variables`` and so on, with the method's own, such
    as ``loadings``. ``dir`` lists them. Saved clusters add ``cluster_centroids`` and
    ``cluster_description``.

    ``trajectories`` pass through round values in place of the observed ones, and
    ``quantifications`` lack the columns that were scaled as plain numbers.
    """

    __module__ = "pybiplot"

    _title: str
    _code: str
    _reveals: list[str]  # sentences on what it holds of the fitted rows
    _placer: Placer
    _screen: Screen
    _classifier: Classifier | None
    _frames: dict[str, Any]  # by attribute; or by call, as "glance()" and "tidy(levels)"
    _preparation: dict[str, Any] = field(default_factory=dict)  # how the command read the table

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self._frames:
            raise AttributeError(
                f"A saved fit has no {name!r}. It holds no rows and draws nothing: transform "
                "places rows, and its code makes the whole fit again."
            )
        return self._frame(name)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *(name for name in self._frames if name.isidentifier())]

    def _frame(self, name: str) -> Any:
        return (
            own.copy() if isinstance(own := self._frames[name], pd.DataFrame | pd.Series) else own
        )

    def __repr__(self) -> str:
        said = [self._title, *self._reveals]
        if self._classifier:
            names = self._classifier.names
            said.insert(1, f"It has {counted(len(names), 'cluster')}: {listed(names)}.")
        return "\n".join(textwrap.fill(own, 100) for own in said)

    @property
    def code(self) -> str:
        """Return the fit's ``code``, with a name such as ``your_groups`` for any value per row."""
        return self._code

    def glance(self) -> pd.DataFrame:
        """Return the fit in one row, as `Ordination.glance` did.

        Examples
        --------
        >>> import pybiplot as pb
        >>> pb.load(pb.pca(pb.datasets.load("usarrests")).save("map.zip")).glance()["n_rows"].item()
        50
        """
        return self._frame("glance()")

    def describe(self) -> pd.DataFrame:
        """Return what each dimension means, as `Ordination.describe` did."""
        return self._frame("describe()")

    @checks_its_options
    def tidy(self, part: str) -> pd.DataFrame:
        """Return a part as a long frame, as `Ordination.tidy` did.

        Parameters
        ----------
        part : {"columns", "levels", "variables"}
            A map of groups also has "centroids".

        Examples
        --------
        >>> import pybiplot as pb
        >>> len(pb.load(pb.pca(pb.datasets.load("usarrests")).save("map.zip")).tidy("columns"))
        8
        """
        check_choice("part", part, [n[5:-1] for n in self._frames if n.startswith("tidy(")])
        return self._frame(f"tidy({part})")

    @checks_its_options
    def transform(
        self, new: NewData, *, unseen: Unseen = "raise", explanatory: TableLike | None = None
    ) -> pd.DataFrame:
        """Place new rows on the map, as the fit's own ``transform`` does.

        Parameters
        ----------
        new : DataFrame or Dask DataFrame
            Columns are matched by name, and extra ones are ignored. Missing cells follow the
            fit's rule.
        unseen : {"raise", "center"}
            Whether a level that the fit never saw is an error, or counts as missing.
        explanatory : DataFrame, optional
            For a partial model: the new rows' conditions, unless they are columns of `new`.

        Examples
        --------
        >>> import pybiplot as pb
        >>> arrests = pb.datasets.load("usarrests")
        >>> pb.load(pb.pca(arrests.head(48)).save("map.zip")).transform(arrests.tail(2)).shape
        (2, 2)
        """
        return self._placer.transform(new, unseen, explanatory)

    @checks_its_options
    def predict(
        self, new: NewData, *, unseen: Unseen = "raise", explanatory: TableLike | None = None
    ) -> pd.Series:
        """Return each new row's cluster, as `Clusters.predict` does.

        Parameters
        ----------
        new, unseen, explanatory
            As for `transform`.

        Examples
        --------
        >>> import pybiplot as pb
        >>> arrests = pb.datasets.load("usarrests")
        >>> clusters = pb.cluster(pb.pca(arrests.head(48)), 2).renamed(["violent", "peaceful"])
        >>> pb.load(clusters.save("map.zip")).predict(arrests.tail(1)).to_dict()
        {'Wyoming': 'peaceful'}
        """
        if self._classifier is None:
            raise DataError(
                "This fit was saved without clusters. Save them with it: "
                "pybiplot.cluster(fit).save(path)."
            )
        return self._classifier.predict(self._placer, new, unseen, explanatory)

    @checks_its_options
    def outliers(
        self, new: NewData, *, unseen: Unseen = "raise", explanatory: TableLike | None = None
    ) -> pd.DataFrame:
        """Return which new rows are unlike the fitted ones, as `Ordination.outliers` does.

        Parameters
        ----------
        new, unseen, explanatory
            As for `transform`.

        Examples
        --------
        >>> import pybiplot as pb
        >>> arrests = pb.datasets.load("usarrests")
        >>> saved = pb.load(pb.pca(arrests).save("map.zip"))
        >>> saved.outliers(arrests.tail(1).assign(murder=68))["variable"].item()
        'murder'
        """
        return self._placer.outliers(self._screen, new, unseen, explanatory)

    @checks_its_options
    def augment(self, data: LazyTable, *, unseen: Unseen = "raise") -> pd.DataFrame:
        """Return a copy of `data` with the coordinates as columns, and ``cluster`` if it has any.

        A row that has no place gets NaN. A record of long counts gets its row's place.

        Parameters
        ----------
        data : DataFrame or Dask DataFrame
            Rows with the fitted columns.
        unseen : {"raise", "center"}
            As for `transform`.

        Examples
        --------
        >>> import pybiplot as pb
        >>> arrests = pb.datasets.load("usarrests")
        >>> saved = pb.load(pb.cluster(pb.pca(arrests)).save("map.zip"))
        >>> saved.augment(arrests).columns[-3:].tolist()
        ['dim1', 'dim2', 'cluster']
        """
        form = self._placer.long_form(data)
        if is_dask(data) and form:
            placed = self._placer.lazily(partial(self._added, unseen=unseen), data)
            return cast(Any, data).merge(placed, how="left", left_on=form.rows, right_index=True)
        if is_dask(data):
            return self._placer.lazily(partial(self.augment, unseen=unseen), data)
        frame = as_frame(data)
        added = self._scored(frame, unseen, outliers=False)
        return with_columns(frame, {name: own.array for name, own in added.items()})

    def _added(self, frame: pd.DataFrame, unseen: str, outliers: bool = False) -> pd.DataFrame:
        """Return the coordinates, clusters and perhaps outliers of the rows that have a place."""
        return self._columns(self._placer.locate(frame, unseen), outliers)

    def _columns(self, located: Located, outliers: bool) -> pd.DataFrame:
        added = frames.wide(located.rows.index, located.points)
        if self._classifier:
            added["cluster"] = self._classifier.of(located).array
        if outliers:
            added = added.assign(**{k: v.array for k, v in self._screen.judge(*located).items()})
        return added

    def _scored(self, frame: pd.DataFrame, unseen: str, outliers: bool = True) -> pd.DataFrame:
        """Return the `_added` columns for each row or record; NaN for one that has no place."""
        located = self._placer.locate(frame, unseen)
        if form := self._placer.long_form(frame):
            places = located.rows.index.get_indexer(frame[form.rows])
        else:
            places = np.where(located.rows.kept, located.rows.kept.cumsum() - 1, -1)
        added = self._columns(located, outliers).reset_index(drop=True)
        return added.reindex(places).set_axis(frame.index)

    def _write(self, path: PathLike) -> Path:
        write_document(target := as_path(path), self, RECORDS)
        return target


RECORDS: Mapping[str, Record] = {
    "fit": Record(
        (SavedFit,),
        dict(_title=str, _code=str, _reveals=list[str], _placer=Placer, _screen=Screen)
        | dict(_classifier=Classifier | None, _frames=dict, _preparation=dict),
    ),
    "placer": Record(
        (Placer,),
        dict(schema=schemas.SCHEMAS, projector=projectors.OF_COLUMNS | projectors.OF_DISTANCES)
        | dict(conditions=Conditions | None),
    ),
    **schemas.RECORDS,
    **distances.RECORDS,
    **projectors.RECORDS,
    **conditions.RECORDS,
    **screens.RECORDS,
}


@checks_its_options
def load(path: PathLike) -> SavedFit:
    """Open a file that a fit's ``save``, or ``Clusters.save``, wrote in this or an earlier version.

    Parameters
    ----------
    path : str or path
        The file.

    Notes
    -----
    The file is data alone, so loading it runs no code of its own. One that is cut short, altered,
    of another kind or of a newer format raises a `DataError` that says which. So does one that
    declares over 4 GB, unless the environment variable ``PYBIPLOT_MEMORY_GB`` allows more.

    Examples
    --------
    >>> import pybiplot as pb
    >>> path = pb.pca(pb.datasets.load("usarrests")).save("map.zip")
    >>> pb.load(path).code
    'pb.pca(data)'
    """
    saved = read_document(source := as_path(path), RECORDS)
    if not isinstance(saved, SavedFit):
        raise altered(source, "its document is no fit")
    return saved
