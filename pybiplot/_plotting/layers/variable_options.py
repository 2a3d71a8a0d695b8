"""What is asked of the layer of the variables, by the plot's options and by the method."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any

from pybiplot._plotting.layers.selection import Bounds
from pybiplot._results.parts import Part


@dataclass(frozen=True, eq=False, kw_only=True)
class VariableOptions:
    wanted: Any  # the option `variables`
    bounds: Bounds
    axes: str | None
    means: bool  # whether columns lie where their rows are, and not at the paper's points
    stretch: float | None
    concurrent: bool
    reads_off: bool
    sums: bool  # whether a row is joined to its values' points
    needs_tips: bool  # as confidence regions do
    named: Sequence[Hashable]  # the columns that other options name
    colored: bool  # unless colour already says something about the rows
    all_labels: bool
    # The rest is the method's.
    coefficients: str = "coefficients"  # what the arrows of straight variables are
    level_points: Callable[[], Part] | None = None  # where the fit's `levels` are something else
    usual_stretch: float | None = None  # None: that which puts a row at its points' centroid
    sum_rule: Callable[[float], str] | None = None  # the caption on the points, given the stretch
    by_contribution: bool = False  # whether that chooses them, and not how well they are shown
    frames_levels: bool = False  # whether the frame may leave rows out, to spread the levels
    regressions: bool = False  # whether a whole-row distance gets straight axes unasked
    regression_note: str = "Straight lines are regressions of the columns on the map."
