"""Many frames of a fit only repeat or rearrange others. Each is held to the one that R confirms."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from pybiplot._arrays import Floats, ratio
from pybiplot._design.labels import label_index, positions_of
from pybiplot._errors import DataError, silenced
from pybiplot._r.aligned import active_rows, by_dimension
from pybiplot._r.coverage import Copy, Numbers
from pybiplot._results.fit import Fit
from pybiplot._results.pseudo_samples import PseudoSampleColumns

# Each name's original.
_SAME = {
    "glance total inertia": "total inertia",
    "glance stress": "stress",
    "glance kmo": "kmo",
    "glance statistic": "test statistic",
    "glance df": "test df",
    "glance r2": "test r2",
    "glance pseudo f": "test pseudo f",
    "glance p value": "test p value",
    "glance correlation": "correlation",
    "glance sum of squares": "sum of squares",
    "glance scale": "scale",
    "table levels count": "levels count",
    "coordinates levels count": "levels count",
    "table centroids count": "sizes",
    "row masses": "inertias rows mass",
    "column masses": "inertias columns mass",
}


def copies(result: Any, numbers: dict[str, Numbers]) -> Iterator[Copy]:
    """Yield those among a result's `numbers`. An original comes before its copies."""
    for name, original, rule in _rules(result, numbers):
        if name in numbers and original in numbers:
            yield Copy(name, original, numbers[name].values, rule(numbers[original].values))
    if isinstance(result, Fit) and "tidy variables cos2" in numbers:
        yield from _of_variables(result, numbers)


def _same(values: Floats) -> Floats:
    return values


def _rules(
    result: Any, numbers: dict[str, Numbers]
) -> Iterator[tuple[str, str, Callable[[Floats], Any]]]:
    yield from ((name, original, _same) for name, original in _SAME.items())
    yield "eigenvalues cumulative", "eigenvalues proportion", np.cumsum
    yield "glance statistic", "statistic", _same
    if not isinstance(result, Fit):
        return
    values = result.eigenvalues["eigenvalue"].to_numpy()
    is_turned = result._call.method == "pca" and result._model.rotation

    def by_point(long: Floats) -> Floats:
        return long.reshape(-1, len(values))

    def standard(points: Floats) -> Floats:
        return points / np.sqrt(values)

    def in_all_dimensions(long: Floats) -> Floats:
        return by_point(long).sum(axis=1)

    yield "table rows mass", "row masses", lambda own: own / own.sum()
    # In the `variables` of `lra`, a supplementary column has the mass that it would have had.
    if "column masses" in numbers and numbers["column masses"].values.all():
        yield "table columns mass", "column masses", _same
    if len(result.spectrum) == len(values) and not is_turned:
        yield "spectrum", "eigenvalues eigenvalue", _same
    if result._call.options.get("variant") != "joint":
        yield "glance quality", "eigenvalues proportion", np.sum
    for part in result._model.parts():
        yield f"tidy {part} coordinate", part, np.ravel
        yield f"table {part}", part, _same
        are_correlations = (result._call.method, part) == ("mca", "columns")
        if not (part == "columns" and is_turned):
            yield f"coordinates {part}", part, _same if are_correlations else standard
        for measure in ("cos2", "contribution"):
            yield f"table {part} {measure}", f"tidy {part} {measure}", by_point
        yield f"inertias {part} share", f"inertias {part} inertia", lambda own: own / own.sum()
        yield f"inertias {part} quality", f"tidy {part} cos2", in_all_dimensions
    yield "variables share", "variables inertia", lambda own: ratio(own, own.sum())
    yield "row predictivity", "tidy rows cos2", in_all_dimensions
    yield "poles residual", "poles squared residual", lambda own: np.sqrt(own.clip(min=0))
    yield "glance wilks", "manova statistic", lambda own: own[0]
    yield "glance p value", "manova p value", lambda own: own[0]


def _of_variables(fit: Fit, numbers: dict[str, Numbers]) -> Iterator[Copy]:
    """Yield those in `variables`, and in the other frames that have a line for each column."""
    tidy, values = fit.tidy("variables"), fit.eigenvalues["eigenvalue"].to_numpy()
    labels, method = tidy["label"][:: len(values)], fit._call.method
    cos2, shares = (by_dimension(tidy, name) for name in ("cos2", "contribution"))
    coordinates, every = by_dimension(tidy, "coordinate"), fit.variables
    lines = every.iloc[positions_of(label_index(labels), label_index(every["variable"]))]
    is_regressed = method == "aod" and fit._call.options["distance"]
    if not (method == "factor_analysis" or is_regressed or fit._model.is_oblique):
        yield Copy(
            "variables predictivity", "tidy variables cos2", lines["predictivity"], cos2.sum(axis=1)
        )
    if method == "pca" and not fit._model.rotation:
        active = shares.sum(axis=1)
        yield Copy("variables adequacy", "tidy variables contribution", lines["adequacy"], active)
    if not tidy["supplementary"].any() and not fit._call.options.get("rotation"):
        regressed = isinstance(fit._model.column_map, PseudoSampleColumns)
        name, expected = "tidy variables coordinate", cos2 if regressed else shares * values
        yield Copy(name, "tidy variables contribution", coordinates, expected)
        yield Copy("table variables", name, numbers["table variables"].values, coordinates)
        if method in ("pca", "ca", "lra"):
            inertias = lines["inertia"].to_numpy()[:, None]
            yield Copy("variables inertia", name, cos2 * inertias, coordinates)
            shares = every["inertia"] / every["inertia"].sum()
            yield Copy("variables share", "variables inertia", every["share"], shares)
    if len(some := fit.table("columns")):
        whole, size = fit.table("variables"), "mass" if "mass" in some else "count"
        places = positions_of(label_index(some["label"]), label_index(whole["label"]))
        names = f"table columns {size}", f"table variables {size}"
        # R has the masses of the first, and the counts of the second.
        name, original = names if size == "count" else names[::-1]
        yield Copy(name, original, some[size], whole[size].iloc[places])
    if "mass" in lines:
        yield Copy(
            "variables mass", "table variables mass", lines["mass"], fit.table("variables")["mass"]
        )
    if (described := fit.describe())["statistic"].eq("coordinate").all():
        places = positions_of(label_index(described["variable"]), fit.columns.index)
        expected = fit.columns.to_numpy()[places, described["dim"] - 1]
        yield Copy("describe value", "columns", described["value"], expected)


def placed_again(fit: Fit, data: Any) -> Iterator[Copy]:
    """Yield the fitted rows as `transform` and `augment` place them, where that is exact."""
    rows, active = fit.rows, active_rows(fit)
    # Under a correction equal rows lie apart, and only their labels tell which is which.
    if fit._model.mds or (fit._call.options.get("correction") and not rows.index.is_unique):
        return
    for name in ("transform", "augment"):
        with silenced(), suppress(DataError):
            placed = getattr(fit, name)(data)
            placed = placed.iloc[:, -rows.shape[1] :].dropna()  # `augment` keeps dropped rows
            if placed.index.equals(rows.index):
                yield Copy(name, "rows", placed[active], rows[active])
