"""The replicates of a table of rows are sorted into the parts of its map."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import cast

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats
from pybiplot._design.labels import label_index
from pybiplot._metrics.columns.tabulated import Tabulated
from pybiplot._resampling.features import Rules
from pybiplot._resampling.resampler import Draws, n_cases
from pybiplot._results import frames
from pybiplot._results.additive import AdditiveColumns
from pybiplot._results.clouds import Cloud, Clouds
from pybiplot._results.parts import Trajectory

_OF_PATHS = ("centres", "coefficients", "units", "curves")


def row_clouds(
    rules: Rules, fitted: Draws, draws: Draws, numbers: Floats, ticks: Sequence[Floats]
) -> Clouds:
    """Return the parts that users name, and those that only plots draw.

    `fitted` is the fit as a replicate. `numbers` and `ticks` are those of its numeric columns.
    """
    clouds, cases = Clouds(), n_cases(rules.weights)
    levelled, numeric = (rules.columns.of_kind(kind) for kind in (False, True))

    def cloud(keys: pd.Index | pd.DataFrame, name: str, counts: Floats) -> Cloud:
        return Cloud(keys, fitted[name][0], draws[name], counts)

    if levelled:
        kernels = [cast(Tabulated, p.term.kernel) for p in levelled]
        paths = [rules.columns.path(k.column.name, k.support) for k in kernels]
        variables = frames.labels(path.variable for path in paths for _ in path.values)
        levels = frames.labels(level for path in paths for level in path.values)
        keys = pd.DataFrame({"variable": variables, "level": levels})
        counts = np.concatenate([k.tally.totals(cases[None])[0] for k in kernels])
        clouds |= {name: cloud(keys, name, counts) for name in ("level_means", "level_points")}
        shown = np.concatenate([rules.listed_levels(own.term) for own in levelled])
        clouds["level_points"] = cloud(keys, "level_points", counts).taken(np.flatnonzero(shown))
        clouds["levels"] = clouds["level_means" if rules.has_coefficients else "level_points"]
    if numeric:
        names = label_index(p.term.name for p in numeric)
        counts = cases @ ~np.isnan(numbers)
        clouds |= {n: cloud(names, n, counts) for n in ("coefficients", "loadings") if n in draws}
        correlations = cloud(names, "correlations", counts)
        clouds["correlations"] = replace(correlations, scatters=draws["scatter"])
        clouds["columns"] = clouds["coefficients" if rules.has_coefficients else "correlations"]
        own = {name: (fitted[name], draws[name]) for name in _OF_PATHS if name in draws}
        clouds["trajectories"] = partial(_trajectories, rules.columns, ticks, own, counts)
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
