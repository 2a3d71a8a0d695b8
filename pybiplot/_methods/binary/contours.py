"""The contours of a value over a map are parallel lines or concentric circles."""

from dataclasses import dataclass

import numpy as np

from pybiplot._arrays import Floats
from pybiplot._engine.polygons import in_plane
from pybiplot._engine.regression import regress
from pybiplot._plotting.scene import Scene

_STEPS = 720
_STRAIGHT = 1e-6  # circles that bend less than this across the frame are lines


@dataclass(frozen=True, eq=False)
class Trend:
    """The value at y is level + slope·y + curvature |y|². Lines are circles of no curvature."""

    level: float
    slope: Floats
    curvature: float
    r_squared: float

    def contour(self, value: float, scene: Scene) -> Floats:
        """Return the part that lies in the frame, which may be none. A row of NaN breaks it."""
        corners, steepness = scene.corners(), np.linalg.norm(self.slope)
        if abs(self.curvature) * np.abs(corners).max() <= _STRAIGHT * steepness:
            ends = None
            if steepness:
                through = self.slope * (value - self.level) / steepness**2
                ends = scene.crossing(through, np.array([-self.slope[1], self.slope[0]]))
            return np.empty((0, 2)) if ends is None else np.linspace(ends[0], ends[1], _STEPS)
        centre = -self.slope / (2 * self.curvature)
        squared_radius = centre @ centre + (value - self.level) / self.curvature
        if squared_radius <= 0:
            return np.empty((0, 2))
        facing, reach = complex(*-centre), np.array([-np.pi, np.pi])
        if not scene.inside(centre):
            reach = np.angle((corners - centre) @ [1, 1j] / facing)
        angles = np.angle(facing) + np.linspace(reach.min(), reach.max(), _STEPS)
        xy = centre + np.sqrt(squared_radius) * np.column_stack([np.cos(angles), np.sin(angles)])
        inside = scene.inside(xy)
        return np.where(inside[:, None], xy, np.nan) if inside.any() else np.empty((0, 2))


def fit_trend(points: Floats, values: Floats, curved: bool) -> Trend:
    """Return the least-squares trend of the values at points in one or two dimensions."""
    terms = np.column_stack([points, (points**2).sum(axis=1)]) if curved else points
    regression = regress(terms, (values - values.mean())[:, None], np.ones(len(values)))
    slopes, dims = regression.slopes[:, 0], points.shape[1]
    level, [slope] = values.mean() - terms.mean(axis=0) @ slopes, in_plane(slopes[None, :dims])
    return Trend(level, slope, slopes[-1] if curved else 0.0, regression.multiple_r_squared[0])
