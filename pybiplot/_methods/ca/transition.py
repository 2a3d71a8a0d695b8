"""The map is followed here from ordinary correspondence analysis to that of raw data."""

from collections.abc import Hashable

import numpy as np
import pandas as pd
from scipy import sparse

from pybiplot._arrays import Floats
from pybiplot._engine.procrustes import fit_procrustes
from pybiplot._errors import DataError, Notes
from pybiplot._files.atomic import PathLike, as_path
from pybiplot._frames.counts.long import long_form
from pybiplot._frames.counts.table import CountOptions, prepare_counts
from pybiplot._frames.counts.wide import MissingCounts
from pybiplot._frames.printed_names import column_names, printed_names
from pybiplot._methods.ca.points import SIDES, MapName, Profiles, Variant
from pybiplot._options import check_components, check_count, check_number, checks_its_options
from pybiplot._progress import progress
from pybiplot._results import frames
from pybiplot._types import Names, TableLike


@checks_its_options
def ca_transition(
    table: TableLike | sparse.sparray | sparse.spmatrix,
    *,
    steps: int = 101,
    n_components: int | None = 2,
    map: MapName = "rowprincipal",
    animation: PathLike | None = None,
    min_contribution: float = 0.01,
    supplementary: Names = None,
    supplementary_rows: Names = None,
    missing: MissingCounts = "raise",
    rows: Hashable | None = None,
    columns: Hashable | None = None,
    values: Hashable | None = None,
) -> pd.DataFrame:
    """Follow a correspondence analysis as its gamma falls from 1 (relative) to 0 (raw).

    Each step's signs follow the step before, so the map is never mirrored. An empty row has no
    place at gamma = 1, and is left out of every step.

    Parameters
    ----------
    table
        As for `ca`.
    steps : int, default 101
        How many evenly spaced values gamma takes, both ends included.
    n_components : int or None, default 2
        At most as many as there are at gamma = 1.
    map : str, default "rowprincipal"
        The scaling of the coordinates: one of the eight maps of `ca`.
    animation : str or path, optional
        A ``.gif`` file to write: the moving map, with its inertias and Procrustes statistics.
    min_contribution : float, default 0.01
        The animation labels columns that contribute at least this share to the plane.
    supplementary, supplementary_rows, missing, rows, columns, values
        As for `ca`.

    Returns
    -------
    DataFrame
        One row per step, point and dimension: ``gamma, part, label, dim, coordinate, cos2,
        contribution, supplementary, eigenvalue, total_inertia, procrustes``. The last is the
        statistic of `procrustes` between the part's active points at this step and at the first.

    References
    ----------
    Greenacre, M. (2010). Correspondence analysis of raw data. Ecology 91. Figure 3.

    Examples
    --------
    >>> import pybiplot as pb
    >>> path = pb.ca_transition(pb.datasets.load("dune"), steps=3)
    >>> path["gamma"].unique().tolist(), len(path) == 3 * (20 + 30) * 2
    ([1.0, 0.5, 0.0], True)
    """
    steps, n_components = check_count("steps", steps, least=2), check_components(n_components)
    check_number("min_contribution", min_contribution, high=1)
    if animation is not None and as_path(animation).suffix.lower() != ".gif":
        raise DataError(f"animation must name a .gif file; got {str(animation)!r}.")
    options = CountOptions(
        long=long_form(rows, columns, values),
        missing=missing,
        supplementary=supplementary,
        supplementary_rows=supplementary_rows,
    )
    notes = Notes()
    prepared = prepare_counts(table, options, notes)
    first = Profiles(prepared, Variant(1.0), n_components, notes)
    signs: Floats = np.ones(len(first.svd.left))
    previous, parts = first, []
    for step in progress(range(steps), "Following the map"):
        variant = Variant((steps - 1 - step) / (steps - 1))
        profiles = Profiles(prepared, variant, len(first.svd.left), notes) if step else first
        signs = _following_signs(signs[: len(profiles.svd.left)], previous, profiles)
        parts += [_step_frame(profiles, first, side, map, signs) for side in SIDES]
        previous = profiles
    path = pd.concat(parts, ignore_index=True)
    if animation is not None:
        from pybiplot._methods.ca.animation import animate

        texts = column_names(printed_names([table]), path["label"])
        labels = path["label"].where(path["part"] == "rows", pd.Series(texts, dtype=object))
        animate(path.assign(label=labels), animation, min_contribution)
    return path


def _following_signs(signs: Floats, previous: Profiles, profiles: Profiles) -> Floats:
    """Return the signs that keep a map nearest to the previous one, which had `signs`."""
    before, after, count = previous.svd, profiles.svd, len(signs)
    overlaps = before.left[:count] @ after.left.T + before.right[:count] @ after.right.T
    overlaps *= signs[:, None]
    signs = np.where(overlaps.diagonal() < 0, -1.0, 1.0)
    # Where two dimensions trade places, the plane must turn and not be mirrored.
    if count > 1 and np.linalg.det((overlaps * signs)[:2, :2]) < 0:
        signs[np.abs(overlaps.diagonal()[:2]).argmin()] *= -1
    return signs


def _step_frame(
    profiles: Profiles, first: Profiles, side: str, map: str, signs: Floats
) -> pd.DataFrame:
    points, eigenvalues = profiles.points[side], profiles.svd.spectrum.kept
    coordinates = points.mapped(map, side, eigenvalues) * signs
    start = first.points[side].mapped(map, side, first.svd.spectrum.kept)[:, : len(signs)]
    frame = frames.long(points.part(coordinates, eigenvalues))
    frame["label"] = frame["label"].astype(object)
    frame.insert(0, "gamma", profiles.variant.gamma)
    frame.insert(1, "part", side)
    active = ~points.supplementary
    return frame.assign(
        eigenvalue=np.tile(eigenvalues, len(coordinates)),
        total_inertia=profiles.svd.spectrum.total,
        procrustes=fit_procrustes(start[active], coordinates[active]).statistic,
    )
