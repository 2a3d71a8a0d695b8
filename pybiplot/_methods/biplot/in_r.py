"""A biplot is repeated in R from all its distances, by vegan::wcmdscale or by least stress."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats
from pybiplot._errors import DataError
from pybiplot._frames.table import encode_columns
from pybiplot._methods.biplot.call import BiplotFit
from pybiplot._metrics.rows.by_name import check_distance
from pybiplot._metrics.rows.distance import RowDistance
from pybiplot._r import mds, pco
from pybiplot._r.additive import described_columns, inner_products
from pybiplot._r.compare import Answer, Comparison
from pybiplot._r.convert import Labelled, text
from pybiplot._r.data import check_room, fitted_rows, labelled_rows, table_of
from pybiplot._r.distances import in_r, packages_for
from pybiplot._r.session import call, call_native, package_versions

SCRIPT = Path(__file__).with_suffix(".R")
_LEARNED = ("taxonomic", "mahalanobis", "chisquare")  # from weighted means, which R does not take


def _named(fit: BiplotFit) -> str | None:
    """Return the name of the call's whole-row distance, unless it has none or is a function."""
    given = fit._call.options["distance"]
    return check_distance("distance", given) if isinstance(given, str) else None


def packages(fit: BiplotFit) -> tuple[str, ...]:
    if fit._model.distance is None:
        return ("cluster", "vegan")
    own = packages_for(name) if (name := _named(fit)) else ()
    return tuple(sorted({*own, *(mds.packages(fit) if fit._model.mds else ["vegan"])}))


def _refuse_joint(fit: BiplotFit) -> None:
    if fit._call.options["joint"]:
        raise DataError(
            "R has no counterpart of the joint ordination. The fit with joint=False has one, and "
            "differs from this one by a rotation."
        )


def ask(fit: BiplotFit, data: Any) -> Answer:
    _refuse_joint(fit)
    (frame, weights), count, model = fitted_rows(fit, data), len(fit.eigenvalues), fit._model
    if model.distance is None:
        columns = described_columns(fit, frame, "range")
        check_room(len(frame) ** 2, "a matrix of all pairs of rows")
        return call(SCRIPT, "refit", inner_products(), w=weights, k=count, **columns)
    matrix = _matrix(fit, model.distance, frame[[c.name for c in table_of(fit).active]], weights)
    if model.mds:
        return mds.ask_stress(model.mds, matrix)
    return call(pco.SCRIPT, "refit", matrix, weights, count, "none")


def _matrix(fit: BiplotFit, distance: RowDistance, frame: pd.DataFrame, weights: Floats) -> Floats:
    """Return R's distances if it knows them by name. Otherwise R checks only the map of ours."""
    from scipy.spatial.distance import squareform

    if (name := _named(fit)) is None:
        values, _ = encode_columns(frame, distance.columns)
        return distance.of_new(values, frame.index, lambda message: None)
    if name in _LEARNED and (weights != 1).any():
        raise DataError(f'R has no counterpart of the distance "{name}" with row weights.')
    if name != "gower" and np.isnan(distance.cells).any():
        raise DataError(
            'R has no counterpart of cells put at their column\'s centre. Fit with missing="drop".'
        )
    return squareform(in_r(frame, name))


def compare(fit: BiplotFit, answer: Answer) -> Iterator[Comparison]:
    return mds.compare(fit, answer) if fit._model.mds else pco.compare_map(fit, answer)


def to_r(fit: BiplotFit) -> Any:
    if fit._model.distance is not None:
        return mds.to_r(fit) if fit._model.mds else pco.as_wcmdscale(fit)
    _refuse_joint(fit)
    package_versions(["vegan"])
    rows, levels = labelled_rows(fit, "Dim"), fit.levels.drop(columns="count").to_numpy()
    names = [f"{text(variable)}:{text(level)}" for variable, level in levels[:, :2]]
    points = Labelled(levels[:, 2:].astype(float), names, rows.columns) if names else None
    given = fit.spectrum.to_numpy(), fit.total_inertia, fit._model.row_map.weights
    return call_native(SCRIPT, "as_wcmdscale", rows, *given, points)
