"""The correlation circle draws each number at its correlations with the plane's dimensions."""

from typing import Any

import numpy as np

from pybiplot._design.labels import known_names
from pybiplot._errors import DataError
from pybiplot._plotting.layers.arrows import add_arrows
from pybiplot._plotting.layers.selection import well_shown
from pybiplot._plotting.scene import LEADER, Line, Scene
from pybiplot._plotting.semantics import TEXT_COLORS
from pybiplot._plotting.view import View
from pybiplot._results.associations import associations

_MOST_ARROWS = 30


def correlation_circle(view: View, variables: Any) -> Scene:
    """Return the scene of the columns that the user names, or else of the best shown."""
    scene, found = view.scene, associations(view.model, view.plane)
    tips = {each.name: each.correlations[0] for each in found if each.column.is_quantity}
    if not tips:
        raise DataError(
            f"This {view.fit._call.method} fit has no columns of measurements to correlate with "
            "its dimensions. plot_contributions() shows what made them."
        )
    names = known_names(variables, tips, "variables", "numeric column")
    if variables is None:
        names = list(tips)
    if variables is None and len(tips) > _MOST_ARROWS:
        [names] = well_shown(view, [(names, _MOST_ARROWS)], lambda name: tips[name] @ tips[name])
    arrows = {n: view.xy(np.array([0 * tips[n], tips[n]]), n, chosen=True) for n in names}
    add_arrows(
        scene, view.words, arrows, dict.fromkeys(names, TEXT_COLORS[0]), view.columns.supplementary
    )
    angles = np.linspace(0, 2 * np.pi, 181)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    limits = np.array([[-1, 0.5], [-1, 0.5 - len(names)], [np.nan] * 2])
    edge = np.vstack([limits, limits * [-1, 1]]) if scene.flat else circle
    scene.marks.append(Line(edge, role="circle", color=LEADER, width=0.7))
    edge_name = "±1" if scene.flat else "the circle"
    reading = f"The nearer it comes to {edge_name}, the better the map shows the column."
    if view.model.is_oblique and not scene.flat:
        reading = "Those are correlated too, so the circle is no limit."
    scene.caption.append(
        f"An arrow ends at its column's correlations with the dimensions. {reading}"
    )
    scene.fit_frame()
    return scene
