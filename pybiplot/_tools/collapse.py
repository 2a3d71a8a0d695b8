"""The columns of a table of features are summed to one taxonomic rank."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from pybiplot._design.labels import labelled_like
from pybiplot._errors import DataError, Notes, listed, mention, quoted
from pybiplot._frames.counts.table import check_not_empty, doubt_roles, read_any
from pybiplot._frames.counts.wide import Counts, MissingCounts
from pybiplot._frames.intake import labelled_frame
from pybiplot._frames.lineages import (
    RANKS,
    SEPARATOR,
    UNCLASSIFIED,
    Lineage,
    parsed,
    parts_of,
    rank_of,
    taxon,
    told_apart,
    trimmed,
    written,
)
from pybiplot._frames.taxonomy import Taxonomy, features_by_ranks, lineages_of
from pybiplot._matrices import Matrix, dense, stored
from pybiplot._options import checks_its_options
from pybiplot._types import TableLike

_OF_COLUMNS = ("labels", "taxonomy", "feature_metadata")  # the attrs that no longer hold


@checks_its_options
def collapse(
    table: TableLike,
    rank: str | int,
    *,
    taxonomy: TableLike | pd.Series | Mapping[Any, Any] | Sequence[str] | None = None,
    missing: MissingCounts = "raise",
) -> pd.DataFrame:
    """Sum the columns that belong to one genus, family or other taxon, as phyloseq's tax_glom.

    Parameters
    ----------
    table : DataFrame, array or sparse matrix
        Non-negative amounts, with samples as rows and features, such as ASVs, as columns.
    rank : str or int
        "domain", "kingdom", "phylum", "class", "order", "family", "genus", "species" or "strain";
        QIIME 2's level, where 6 is the genus; or any other column of `taxonomy`, such as a guild.
    taxonomy : DataFrame, Series, dict or list, optional
        A frame of features by ranks, or each feature's lineage, as in QIIME 2's column ``Taxon``.
        By default the table's ``attrs["taxonomy"]``, or else the lineages that name its columns.
    missing : {"raise", "zero"}
        Whether a missing cell is an error, or counts as nothing.

    Returns
    -------
    DataFrame
        A column for each taxon, with their lineages in ``attrs["taxonomy"]``. Namesakes stay
        apart, as "Clostridium (Clostridiaceae)". A sparse table stays sparse.

    Notes
    -----
    A lineage's names are parted by ``;`` or ``|``. Prefixes such as ``g__`` give their ranks, and
    without them the first is the kingdom.

    No count is lost. What has no name at the rank, or only one such as "uncultured", is summed
    under the nearest that it has, as "Unclassified Lachnospiraceae", or else as "Unassigned".

    MetaPhlAn's and Kraken's tables have a column for each taxon of every rank, which includes those
    below it. They give the columns of that rank, and what each higher taxon holds besides.

    A frame's lineages are in a column ``Taxon``, ``taxonomy`` or ``lineage``, and a list goes by
    position. For a database with other ranks, such as PR², pass a frame of features by ranks.
    "unidentified", "metagenome" and "Incertae Sedis" are no names either. ``tax_glom`` keeps such
    names as taxa, and drops the blanks unless ``NArm=FALSE``.

    Examples
    --------
    >>> import pandas as pd, pybiplot as pb
    >>> reads = pd.DataFrame({"a": [5, 0], "b": [1, 2], "c": [4, 8]})
    >>> lineages = {"a": "f__Poaceae; g__Poa", "b": "f__Poaceae; g__Poa", "c": "f__Poaceae; g__"}
    >>> pb.collapse(reads, "genus", taxonomy=lineages)
       Poa  Unclassified Poaceae
    0    6                     4
    1    2                     8
    """
    attrs = table.attrs if isinstance(table, pd.DataFrame) else {}
    taxonomy = attrs.get("taxonomy") if taxonomy is None else taxonomy
    counts = read_any(table, None, missing, notes := Notes())
    check_not_empty(counts)
    if (place := rank_of(rank)) is None:
        lineages, place = _classes(counts, rank, taxonomy), 0
    else:
        lineages, place = _lineages(counts, place, taxonomy)
    codes: dict[Lineage, int] = {}
    groups = [codes.setdefault(lineage, len(codes)) for lineage in lineages]
    members = _indicator(range(len(groups)), groups, (len(groups), len(codes)))
    if (children := _children(counts)) is not None:
        values, kept = _counted_once(counts.values, members, children)
    else:
        doubt_roles(counts, notes)
        values, kept = counts.values @ members, np.arange(len(codes))
    if all(pd.api.types.pandas_dtype(d).kind in "biu" for d in set(np.atleast_1d(counts.dtypes))):
        values = values.astype(np.int64)
    taxa = list(map(list(codes).__getitem__, kept))
    frame = labelled_frame(values, counts.index, pd.Index(names := _names(taxa, place)))
    frame.attrs = {key: value for key, value in attrs.items() if key not in _OF_COLUMNS}
    if rank_of(rank) is not None:
        frame.attrs["taxonomy"] = Taxonomy(zip(names, map(written, taxa), strict=True))
    return frame


def _texts(counts: Counts, taxonomy: Any) -> list[str]:
    """Return each column's lineage as it is written."""
    if taxonomy is not None:
        return lineages_of(counts.columns, taxonomy, not isinstance(counts.columns, pd.RangeIndex))
    names = list(map(str, counts.columns))
    if not any(SEPARATOR.search(name) or "__" in name for name in names):
        raise DataError(
            f"The table has no taxonomy, and its columns, {listed(names, 3)}, are no lineages. "
            f"Pass {mention(taxonomy=...)}; or if the taxa are its rows, transpose it."
        )
    return names


def _lineages(counts: Counts, place: int, taxonomy: Any) -> tuple[list[Lineage], int]:
    """Return each column's lineage down to a rank, and the place of that rank."""
    texts = _texts(counts, taxonomy)
    known = {text: parsed(text) for text in set(texts)}
    named = sorted({k for lineage in known.values() for k, name in enumerate(lineage) if name})
    if place not in named:
        if place > 1 or 1 - place not in named:
            raise DataError(
                f"No lineage names a {RANKS[place]}; the first is {quoted(texts[0][:200])}. The "
                f"ranks that have names are: {listed(RANKS[k] for k in named) or 'none'}."
            )
        place = 1 - place  # Bacteria are a domain in one database, and a kingdom in another
    cut = {text: trimmed(lineage[: place + 1]) for text, lineage in known.items()}
    return [cut[text] for text in texts], place


def _classes(counts: Counts, column: Any, taxonomy: Any) -> list[Lineage]:
    """Return each feature's value in a column of the taxonomy that is none of the usual ranks."""
    frame = features_by_ranks(taxonomy) if hasattr(taxonomy, "shape") else pd.DataFrame()
    if column not in frame.columns:
        choices = [*RANKS, *(name for name in frame if rank_of(name) is None)]
        raise DataError(f"rank must be one of {listed(choices, 20)}; got {quoted(column)}.")
    values = frame[column].astype(object).map(str, na_action="ignore").to_frame("taxon")
    return [trimmed([text]) for text in _texts(counts, labelled_like(frame, values))]


def _names(taxa: list[Lineage], place: int) -> list[str]:
    names = [
        taxon(own) if len(own) in (0, place + 1) else UNCLASSIFIED + taxon(own) for own in taxa
    ]
    above = ([own[-up] if len(own) >= up else "" for own in taxa] for up in range(2, place + 2))
    return told_apart(names, *above)


def _indicator(rows: Any, columns: Any, shape: tuple[int, int]) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(rows)), (list(rows), list(columns))), shape)


def _children(counts: Counts) -> sparse.csr_array | None:
    """Return a 1 for each column and its parent, if the table holds several ranks at once."""
    places = {parts_of(str(name)): k for k, name in enumerate(counts.columns)}
    parents = {}
    for parts, k in places.items():
        starts = (parts[:depth] for depth in range(len(parts) - 1, 0, -1))
        if parent := next((start for start in starts if start in places), None):
            parents[k] = places[parent]
    if 2 * len(parents) < len(places):
        return None
    children = _indicator(parents, parents.values(), (len(counts.columns),) * 2)
    # Reads that could not be assigned further also bear a short lineage, but hold no others.
    excess = dense((0.98 * (counts.values @ children) - counts.values).max(axis=0)).ravel()
    exceeded = excess > _rounding(counts.values) * (1 + children.sum(axis=0))
    return children if exceeded.sum() < 0.1 * len(set(parents.values())) else None


def _counted_once(values: Matrix, members: Matrix, children: Matrix) -> tuple[Matrix, np.ndarray]:
    """Return the sums, where a parent gives only what its children do not; and which are kept."""
    shares = sparse.csr_array(members - children @ members)
    sums = values @ shares
    is_rest = (shares < 0).sum(axis=0) > 0
    # What rounding leaves of a parent is no unassigned amount.
    slack = is_rest * _rounding(values) * abs(shares).sum(axis=0)
    found = sparse.csr_array(sums)
    found.data[found.data <= slack[found.indices]] = 0
    found.eliminate_zeros()
    kept = np.flatnonzero(~is_rest | (found.sum(axis=0) > 0))
    return found[:, kept] if sparse.issparse(sums) else dense(found[:, kept]), kept


def _rounding(values: Matrix) -> float:
    """Return how far a cell may be off, for having been printed with few decimals."""
    cells = stored(values)
    digits = next((d for d in range(9) if np.allclose(cells, cells.round(d), 1e-12, 0)), 9)
    return 0.5 * 10.0**-digits + 1e-12 * cells.max(initial=0) if digits else 0.0
