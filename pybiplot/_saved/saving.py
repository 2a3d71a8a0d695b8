"""What goes into a file is chosen here, so that it holds no more of the rows than it must."""

from collections.abc import Hashable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from pybiplot._design.permutations import Permutations
from pybiplot._design.survey import Survey
from pybiplot._errors import DataError, counted, listed, quoted, silenced, warn
from pybiplot._files.atomic import PathLike
from pybiplot._frames.columns.numbers import ScoreCoding
from pybiplot._frames.columns.warps import RankCoding
from pybiplot._metrics.columns.curves import NumberPoints
from pybiplot._metrics.columns.custom import Metric
from pybiplot._metrics.columns.cyclic import Chord, Loop
from pybiplot._projection.clusters import Members
from pybiplot._projection.distances import GowerProjector, StressProjector
from pybiplot._results.classifier import Classifier
from pybiplot._results.expression import Yours
from pybiplot._results.fit import Fit
from pybiplot._results.placer import Placer
from pybiplot._saved.saved_fit import SavedFit

# The members that are not per row. A member is saved only if it is listed here.
# fmt: off
MEMBERS = (
    "axis_lengths", "blocks", "centroids", "column_masses", "columns", "component_correlations",
    "correlations", "covariance_test", "criterion", "eigenvalues", "eta2", "explanatory",
    "factor_correlations", "kmo", "level_means", "levels", "loadings", "manova", "means", "poles",
    "quantifications", "rv", "score_coefficients", "sizes", "spectrum", "sphericity", "steps",
    "stress", "test", "test_values", "total_inertia", "variables", "vif",
)
# fmt: on
_PER_ROW = ("groups", "row_weights", "strata", "plots", "permutations", "explanatory")
_OF_ROW_LABELS = ("supplementary_rows", "subset_rows")


def save(saved: SavedFit, path: PathLike) -> Path:
    target = saved._write(path)
    if saved._reveals:
        warn(" ".join([*saved._reveals, "Share it only with those who may see that."]))
    return target


def saved_fit(
    fit: Fit, classifier: Classifier | None = None, more: Mapping[str, pd.DataFrame] | None = None
) -> SavedFit:
    """Return what a file holds of a fit; and of its clusters, which have `more` frames."""
    _refuse_functions(fit._call.explicit.options)
    model = fit._model
    size = f"{counted(model.source.n_rows, 'row')} in {counted(model.n_components, 'dimension')}"
    title, reveals = f"Saved fit: {model.title} of {size}.", [*_reveals(fit._placer, classifier)]
    with silenced():  # the fit has warned already
        screen = model.row_map.screen
        found = _frames(fit) | dict(more or {})
    return SavedFit(title, _code(fit), reveals, fit._placer, screen, classifier, found)


def _refuse_functions(options: Mapping[str, Any]) -> None:
    metrics = options.get("metrics")
    given = metrics if isinstance(metrics, Mapping) else {}
    owners = {f"The metric of column {quoted(name)}": own for name, own in given.items()}
    for owner, own in (
        owners | {"The metric": metrics, "The distance": options.get("distance")}
    ).items():
        function = own.function if isinstance(own, Metric) else own
        if callable(function) and not isinstance(function, Chord):
            name = getattr(own, "name", None) or getattr(function, "__name__", repr(function))
            raise DataError(
                f"{owner} is your own function {quoted(name)}, and a saved fit holds no code. Use "
                "a built-in one, perhaps on transformed columns; or keep fit.code and the data."
            )


def _frames(fit: Fit) -> dict[str, Any]:
    model, found = fit._model, dict[str, Any]()
    for name in MEMBERS:
        if isinstance(getattr(type(fit), name, None), property):
            with suppress(DataError):  # this fit has no such test
                found[name] = getattr(fit, name)
    found |= {f"tidy({part})": fit.tidy(part) for part in model.parts() if part != "rows"}  # type: ignore[arg-type]
    found |= {"glance()": fit.glance(), "describe()": fit.describe()}
    # The fit's own paths and quantifications list a column's observed values.
    if not model.column_map.has_slow_paths:
        found["trajectories"] = fit.axes("interpolative")
    if (scores := found.get("quantifications")) is not None:
        columns = fit._placer.schema.columns  # type: ignore[attr-defined]
        held = [c.name for c in columns if isinstance(c.coding, ScoreCoding | RankCoding)]
        found["quantifications"] = scores[scores["variable"].isin(held)].reset_index(drop=True)
    return found


def _code(fit: Fit) -> str:
    """Return the fit's code, with a name in place of whatever lists rows or their values."""
    call, source = fit._call.explicit, fit._model.source
    options = {
        name: Yours(name)
        if own is not None
        and (name in _OF_ROW_LABELS or (name in _PER_ROW and _has_rows(own, source.n_given)))
        else own
        for name, own in call.options.items()
    }
    steps = [s._replace(argument=Yours("rows")) if s.keyword == "index" else s for s in call.steps]
    return replace(fit._call, options=options, steps=steps, spelling=None).code(source.labels.given)


def _has_rows(value: Any, count: int) -> bool:
    """Return whether a per-row argument holds the values themselves, and not columns' names."""
    if isinstance(value, Survey | Permutations):
        return any(_has_rows(own, count) for own in vars(value).values())
    if isinstance(value, list | tuple):
        return len(value) == count or any(map(pd.api.types.is_list_like, value))
    return pd.api.types.is_list_like(value)


def _reveals(placer: Placer, classifier: Classifier | None) -> Iterator[str]:
    projector = placer.projector
    if isinstance(projector, GowerProjector | StressProjector):
        held = (
            "the fitted rows' labels and places on the map, but not their distances"
            if projector.reference.distance is None
            else "every fitted row's values, as the distance sees them, but not its label"
        )
        yield f"Rows are placed by their distances to the fitted ones, so the file holds {held}."
    elif names := list(_valued(placer)):
        yield (
            f"To place new rows, the file holds the distinct values of {listed(names)}: each "
            "column's in order, with nothing to tell which row had which."
        )
    if classifier and isinstance(classifier.clusters, Members):
        yield "These clusters are known by their members, so it holds each row's place and cluster."


def _valued(placer: Placer) -> Iterator[Hashable]:
    """Yield the numeric columns that are mapped by their ranks, or by a curve through them."""
    others = getattr(placer.projector, "others", {})
    for position, column in enumerate(getattr(placer.schema, "columns", ())):
        points = others.get(position)
        if isinstance(column.coding, RankCoding) or (
            isinstance(points, NumberPoints) and not isinstance(points.curve, Loop)
        ):
            yield column.name
