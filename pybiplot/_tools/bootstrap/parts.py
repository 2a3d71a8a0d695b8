"""The replicates of a table of rows are sorted into the parts of its map."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import cast

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats
from pybiplot._frames.labels import label_index
from pybiplot._metrics.columns.tabulated import Tabulated
from pybiplot._results import frames
from pybiplot._results.additive import AdditiveColumns
from pybiplot._results.clouds import Cloud, Clouds
from pybiplot._results.parts import Trajectory
from pybiplot._tools.bootstrap.draws import Draws
from pybiplot._tools.bootstrap.rows import RowSampler

_OF_PATHS = ("centres", "coefficients", "units", "curves")


def row_clouds(sampler: RowSampler, draws: Draws) -> Clouds:
    """Return the parts that users name, and those that only plots draw."""
    recipe, clouds = sampler.recipe, Clouds()
    # Under a survey's weights, a row is still one case.
    cases = recipe.weights if recipe.has_frequencies else np.ones(len(recipe.weights))

    def cloud(keys: pd.Index | pd.DataFrame, name: str, counts: Floats) -> Cloud:
        return Cloud(keys, sampler.own[name][0], draws[name], counts)

    if sampler.levelled:
        kernels = [cast(Tabulated, p.term.kernel) for p in sampler.levelled]
        paths = [recipe.columns.path(k.column.name, k.support) for k in kernels]
        variables = frames.labels(path.variable for path in paths for _ in path.values)
        levels = frames.labels(level for path in paths for level in path.values)
        keys = pd.DataFrame({"variable": variables, "level": levels})
        counts = np.concatenate([k.tally.totals(cases[None])[0] for k in kernels])
        clouds |= {name: cloud(keys, name, counts) for name in ("level_means", "level_points")}
        if recipe.mca is not None:
            spans = (recipe.mca.spans[k.column.name] for k in kernels)
            shown = np.concatenate([recipe.mca.burt.shown[span] for span in spans])
            clouds["level_points"] = cloud(keys, "level_points", counts).taken(
                np.flatnonzero(shown)
            )
        clouds["levels"] = clouds["level_means" if recipe.method == "pca" else "level_points"]
    if sampler.numeric:
        names = label_index(p.term.name for p in sampler.numeric)
        counts = cases @ ~np.isnan(sampler.numbers)
        clouds |= {n: cloud(names, n, counts) for n in ("coefficients", "loadings") if n in draws}
        correlations = cloud(names, "correlations", counts)
        clouds["correlations"] = replace(correlations, scatters=draws["scatter"])
        clouds["columns"] = clouds["coefficients" if recipe.method == "pca" else "correlations"]
        own = {name: (sampler.own[name], draws[name]) for name in _OF_PATHS if name in draws}
        clouds["trajectories"] = partial(_trajectories, recipe.columns, sampler.ticks, own, counts)
    return clouds


def _trajectories(
    columns: AdditiveColumns,
    ticks: Sequence[Floats],
    draws: dict[str, tuple[Floats, Floats]],
    counts: Floats,
) -> Cloud:
    """Return the points of the numeric columns' ticks. A straight line's are made only now."""
    both = {name: np.concatenate(pair) for name, pair in draws.items()}  # the fit's come first
    every, paths, curves = [], [], 0
    for k, (own, values) in enumerate(zip(columns.of_kind(quantity=True), ticks, strict=True)):
        paths.append(
            Trajectory(own.term.name, own.column.coding.labels(values), np.empty((len(values), 0)))
        )
        if own.term.kernel.linear:
            low, high = own.column.extent
            steps = (values - low) / ((high - low) or 1.0) - both["centres"][:, k, None]
            slopes = both["coefficients"][:, k] * both["units"][:, k, None]
            every.append(steps[:, :, None] * slopes[:, None])
        else:
            every.append(both["curves"][:, curves : curves + len(values)])
            curves += len(values)
    points, counts = np.hstack(every), np.repeat(counts, list(map(len, ticks)))
    return Cloud(frames.paths(paths, []), points[0], points[1:], counts)
