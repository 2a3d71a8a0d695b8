"""This is the call that measures the distances between rows."""

from collections.abc import Hashable, Mapping
from typing import Any, Literal

import numpy as np
import pandas as pd
from scipy import sparse

from pybiplot._arrays import Floats
from pybiplot._design.labels import frame_of, known_names, positions_of
from pybiplot._errors import DataError, Notes, listed, mention, quoted
from pybiplot._frames.columns.many import read_columns
from pybiplot._frames.columns.read import read_column
from pybiplot._frames.columns.values import Values, cells_of, rows_among
from pybiplot._frames.intake import as_frame
from pybiplot._frames.missing_rule import describe_gaps, missing_error
from pybiplot._frames.sparse import (
    arrays_of,
    gaps_of,
    has_zero_fill,
    is_sparse,
    rows_of,
    sparse_frame,
    sparse_rows,
    stored_cells,
)
from pybiplot._frames.zeros import with_zeros
from pybiplot._matrices import any_in_row
from pybiplot._memory import check_rectangle, check_square
from pybiplot._metrics.rows import by_name
from pybiplot._metrics.rows.by_name import Distance
from pybiplot._metrics.rows.unifrac import tree_options
from pybiplot._options import check_number, checks_its_options
from pybiplot._types import Names, TableLike, TreeLike


@checks_its_options
def distances(
    data: TableLike,
    other: TableLike | None = None,
    *,
    metric: Distance = "gower",
    tree: TreeLike | None = None,
    asymmetric: Names = None,
    weights: Mapping[Any, float] | None = None,
    missing: Literal["zero"] | None = None,
) -> pd.DataFrame:
    """Return the distances between rows: Gower, Bray–Curtis, Jaccard and other beta diversities.

    Parameters
    ----------
    data : DataFrame, array, sparse matrix, or a table with ``to_pandas()``
        At most 30,000 rows, or 30,000² pairs with `other`.
    other : DataFrame, optional
        The reference rows, whose columns `data` must have. Ranges, margins and dispersions come
        from `other` alone, so ``distances(new, old)`` suits the ``transform`` of a fit to
        ``distances(old)``. If `other` has one row, they come from both tables.
    metric : str or function, default "gower"
        For any columns, "gower". For numbers, "euclidean", "taxonomic", "manhattan",
        "canberra", "chord" or "mahalanobis". For amounts, also "bray_curtis", "ruzicka",
        "kulczynski", "horn", "hellinger", "chisquare", "jensen_shannon", "aitchison" or
        "robust_aitchison"; and with a `tree`, "unifrac", "weighted_unifrac" or
        "normalized_unifrac". For presences, one minus "jaccard", "matching", "sokal_sneath",
        "rogers_tanimoto", "dice", "hamann", "ochiai", "sokal_sneath_5", "phi" or "russell_rao";
        or "hamming", the number of mismatches. A function takes two rows as arrays. Only "gower"
        takes missing cells, which it leaves out pair by pair.
    tree : path, Newick text or scikit-bio tree, optional
        For UniFrac: a rooted tree with branch lengths, which has a tip for each column and may have
        more. A file holds Newick, or is a QIIME 2 artifact. `data` and `other` may then differ in
        their columns, and a tip that one lacks counts as 0.
    asymmetric : list, optional
        For "gower": columns of presences in which two absences are no sign of likeness.
    weights : dict, optional
        For "gower": the weights of some columns. The others have weight 1.
    missing : "zero", optional
        Take a missing number as 0, as where a blank means that nothing was counted.

    Returns
    -------
    DataFrame
        Indexed like `data`, with one column per row of `other`, or of `data`.

    Notes
    -----
    For rows x and y, with proportions p and q, and sums over the columns::

        gower           the mean of |x − y|/range, or of 0 or 1 for unordered levels
        euclidean       √Σ(x − y)²; taxonomic is that of standardised columns
        manhattan       Σ|x − y|
        bray_curtis     Σ|x − y|/Σ(x + y)
        ruzicka         1 − Σmin(x, y)/Σmax(x, y)
        kulczynski      1 − ½Σmin(x, y)(1/Σx + 1/Σy)
        horn            Σ(p − q)²/Σ(p² + q²)
        jensen_shannon  √(½Σ(p ln(p/m) + q ln(q/m))), with m = (p + q)/2
        canberra        the mean of |x − y|/(|x| + |y|) where either is not 0
        mahalanobis     D, with a generalised inverse if the dispersion is singular

    "chord", "hellinger" and "chisquare" are Euclidean after that transformation of `standardize`,
    and "aitchison" and "robust_aitchison" after "clr" and "rclr". All are those of vegan's
    ``vegdist``, but for "taxonomic"; "gower", which is daisy's with booleans as factors; and
    "jensen_shannon", which is SciPy's, and whose square is phyloseq's "jsd". SciPy's "canberra" is
    the sum.

    Two rows share a presences and d absences, and differ in b + c of v columns. Their distance is 1
    − s, the square of ade4's ``dist.binary``, where s is::

        jaccard       a/(a + b + c)         matching         (a + d)/v
        dice          2a/(2a + b + c)       rogers_tanimoto  (a + d)/(v + b + c)
        sokal_sneath  a/(a + 2b + 2c)       hamann           (a + d − b − c)/v
        ochiai        a/√((a + b)(a + c))   sokal_sneath_5   ad/√((a + b)(a + c)(d + b)(d + c))
        russell_rao   a/v, or 1 for itself  phi              (ad − bc) over the same root

    "bray", "braycurtis", "cityblock", "chisq", "sorensen", "robust.aitchison", "jensenshannon" and
    "unweighted_unifrac" are accepted too. vegan's "jaccard" of amounts is "ruzicka". A function
    gets floats, or objects if any column holds categories or dates. "aitchison" takes no zeros.
    Constant columns count in every metric, as in R. "gower" leaves out text that is nearly all
    distinct, with a warning; under it, a new value beyond the range of `other` can differ by more
    than 1.

    "unifrac" is the share of two rows' branch length that only one of them has. "weighted_unifrac"
    adds up each branch's length times the difference in the rows' proportions below it, and
    "normalized_unifrac" scales that to at most 1. They are scikit-bio's. Branches above all of the
    table's taxa count, and so does the root's own length; phyloseq prunes them first. Tips match
    columns as text, or failing that with an underscore for a space, and a column of numbers that
    the tree lacks is an error. A node may have many children. A top node with more than two serves
    as the root, with a warning unless the text starts with ``[&R]``; "weighted_unifrac" needs no
    root. A branch with no length is an error, and a negative length is 0, with a warning. The
    weighted forms take longer the more branches most rows share, as on a ladder-like tree.

    Where a formula would divide by 0, a warning names the rows. Such a row is 0 from an equal row
    and 1 from any other, or √ln 2 under "jensen_shannon". Under "chord", "hellinger", "chisquare",
    "robust_aitchison" and "weighted_unifrac", it is transformed to all zeros instead.

    References
    ----------
    Lozupone, C. and Knight, R. (2005). UniFrac: a new phylogenetic method for comparing microbial
    communities. Applied and Environmental Microbiology 71, 8228–8235.

    Examples
    --------
    >>> import pandas as pd
    >>> import pybiplot as pb
    >>> pb.distances(pd.DataFrame({"x": [-10, -6, -2]}, index=["a", "b", "c"]))
         a    b    c
    a  0.0  0.5  1.0
    b  0.5  0.0  0.5
    c  1.0  0.5  0.0
    >>> counts = pd.DataFrame({"a": [5, 0], "b": [0, 2], "c": [1, 1]})
    >>> pb.distances(counts, metric="unifrac", tree="((a:1,b:1):1,c:2);")
         0    1
    0  0.0  0.4
    1  0.4  0.0
    """
    if isinstance(other, str) or (callable(other) and not hasattr(other, "shape")):
        name = mention(metric=other if isinstance(other, str) else ...)
        raise DataError(
            f"The second argument, other, is a table of reference rows. Name the distance: {name}."
        )
    metric = by_name.check_distance("metric", metric)
    notes, phylogeny = Notes(), by_name.tree_for("metric", metric, tree)

    def read(table: TableLike, what: str) -> pd.DataFrame:
        given = as_frame(table, what)
        return with_zeros(given, missing or "center", notes.warn, set(given.columns))

    frame = read(data, "data")
    reference = frame if other is None else read(other, "other")
    own = _gower_options(metric, reference, asymmetric, weights)
    own = tree_options(phylogeny, metric, notes.warn) or own
    if other is None:
        check_square(len(frame), "distances")
        _check_complete(frame, metric)
        table = by_name.distance_table(frame, metric, notes, missing="center")
        values = by_name.fit_distance(table, metric, notes, **own).square()
    else:
        check_rectangle(len(frame), len(reference))
        values = _between(frame, reference, metric, notes, own)
    return pd.DataFrame(values, frame.index.copy(), reference.index.copy(), copy=False)


def _gower_options(
    metric: Any, rows: pd.DataFrame, asymmetric: Any, weights: Any
) -> dict[str, Any]:
    names = rows.columns
    if metric != "gower" and (asymmetric is not None or weights is not None):
        raise DataError('asymmetric and weights apply only to the metric "gower".')
    if isinstance(weights, pd.Series) and (
        weights.index.isin(names).all() or len(weights) != len(rows)
    ):
        weights = dict(weights.items())
    weights = {} if weights is None else weights
    if not isinstance(weights, Mapping):
        raise DataError(
            f"weights must be a dict by column; got {type(weights).__name__}. Distances take no "
            f"weights of rows: give those to the map, as {mention(row_weights=...)}."
        )
    shares: dict[Hashable, float] = {
        name: check_number(f"The weight of {quoted(name)}", weights[name])
        for name in known_names(weights, names, "weights")
    }
    if len(names) and not any(shares.get(name, 1.0) for name in names):
        raise DataError("Every column has weight 0. Give at least one a positive weight.")
    return {"asymmetric": known_names(asymmetric, names, "asymmetric"), "column_weights": shares}


def _check_complete(frame: pd.DataFrame, metric: Any) -> None:
    if metric != "gower" and (gaps := gaps_of(frame)):
        way_out = (
            'Fill them in, drop those rows, or use the metric "gower", which leaves them out pair '
            f"by pair. If a blank means that nothing was counted, pass {mention(missing='zero')}."
        )
        raise missing_error(gaps, frame.index[np.logical_or.reduce(list(gaps.values()))], way_out)


def _between(
    frame: pd.DataFrame, other: pd.DataFrame, metric: Any, notes: Notes, own: dict[str, Any]
) -> Floats:
    """Return the distances. The tables are coded together, so a level of only one mismatches."""
    if frame.empty or other.empty:
        raise DataError(f"{'data' if frame.empty else 'other'} is empty, so it has no distances.")
    if "tree" in own:
        frame, other = _with_columns_of(other, frame), _with_columns_of(frame, other)
    if absent := [name for name in other.columns if name not in frame.columns]:
        raise DataError(f"data lacks columns that other has: {listed(absent)}. Add or drop them.")
    both = _both(other, frame.iloc[:, frame.columns.get_indexer(other.columns)])
    _check_complete(both, metric)
    known = np.arange(len(both)) < (len(other) if len(other) > 1 else len(both))
    table = by_name.distance_table(rows_of(both, known), metric, notes, missing="center")
    pooled = read_columns(both, table.columns, lambda _: by_name.form_of(metric))
    if gaps := {c.name: g for c in pooled if c.n_missing and (g := c.missing[~known]).any()}:
        notes.warn(f"Missing values of data in {describe_gaps(gaps)} were left out pair by pair.")
    columns, weights = rows_among(pooled, known), np.ones(known.sum())
    fitted = by_name.make_distance(metric, columns, weights, both.index[known], **own)
    cells = fitted.checked(cells_of(Values(pooled)), both.index, notes.warn)
    values = fitted.to_fitted(cells[len(other) :], frame.index, first=len(other))
    if metric == "russell_rao" and other.index.is_unique:
        # Equal rows are apart under this coefficient, unless they are one and the same row.
        twins = positions_of(frame.index, other.index)
        assert twins is not None
        same = (twins >= 0) & ~any_in_row(cells[len(other) :] - cells[twins])
        values[same, twins[same]] = 0.0
    return values


def _with_columns_of(other: pd.DataFrame, frame: pd.DataFrame) -> pd.DataFrame:
    """Return the frame with zeros in the columns of numbers that only the other has."""
    names = other.columns[[dtype.kind in "biuf" for dtype in other.dtypes]]
    names = names.difference(frame.columns, sort=False)
    if not is_sparse(frame):
        return frame.reindex(columns=frame.columns.append(names), fill_value=0)
    zeros = sparse_frame(sparse.csr_array((len(frame), len(names)), dtype=int), frame.index, names)
    return pd.concat([frame, zeros], axis=1)


def _both(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """Return the rows of two tables that have the same columns."""
    dtypes = list(zip(old.dtypes, new.dtypes, strict=True))
    if all(has_zero_fill(d) and d.kind != "b" for pair in dtypes for d in pair):
        sides = ([s for a in arrays_of(t) if (s := stored_cells(a))] for t in (old, new))
        cells = sparse.hstack(list(map(sparse_rows, sides, (len(old), len(new)))))
        return sparse_frame(cells.T, old.index.append(new.index), old.columns)
    if all(isinstance(a, np.dtype) and a == b for a, b in dtypes):
        both = pd.concat([old, new.set_axis(old.columns, axis=1)], ignore_index=True)
        return both.set_axis(old.index.append(new.index))
    columns = [_stacked(a, b) for (_, a), (_, b) in zip(old.items(), new.items(), strict=True)]
    return frame_of(columns, old.columns, old.index.append(new.index))


def _stacked(old: pd.Series, new: pd.Series) -> pd.Series:
    """Return one column of both tables. It stays the kind of column that it is in the reference."""
    if any(has_zero_fill(s.dtype) for s in (old, new)) and all(map(_is_plain, (old, new))):
        dtype = np.result_type(*(getattr(s.dtype, "subtype", s.dtype) for s in (old, new)))
        old, new = (s.astype(pd.SparseDtype(dtype, dtype.type(0).item())) for s in (old, new))
    elif isinstance(old.dtype, pd.CategoricalDtype) and old.dtype.ordered:
        if (strange := ~new.isin(old.dtype.categories) & new.notna()).any():
            raise DataError(
                f"{listed(new[strange].unique())} have no place in the order of column "
                f"{quoted(old.name)}. Declare them among its categories in other."
            )
        new = new.astype(object).astype(old.dtype)
    elif isinstance(old.dtype, pd.CategoricalDtype):
        both = pd.concat([old.astype(object), new.astype(object)], ignore_index=True)
        return both.astype("category")
    elif old.dtype != new.dtype:
        if (column := read_column(old)).is_quantity:
            column.coding.encode(new)  # refuses text among numbers
        if column.kind == "number":
            new = pd.to_numeric(new.astype(object))
        old, new = old.astype(object), new.astype(object)
    return pd.concat([old, new], ignore_index=True)


def _is_plain(series: pd.Series) -> bool:
    dtype = series.dtype
    return has_zero_fill(dtype) or (isinstance(dtype, np.dtype) and dtype.kind in "biuf")
