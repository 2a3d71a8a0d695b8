"""The options of a map. A method with more to show subclasses them."""

from dataclasses import dataclass
from typing import Any

from pybiplot._options import check_choice, check_number

AXES = ("auto", "interpolative", "predictive", "arrows", None)


@dataclass(frozen=True, eq=False, kw_only=True)
class PlotOptions:
    """`Ordination.plot` documents them."""

    dims: Any = None
    hue: Any = None
    style: Any = None
    size: Any = None
    palette: Any = None
    hue_order: Any = None
    labels: Any = None
    rows: bool = True
    variables: Any = None
    axes: str | None = "auto"
    stretch: float | None = None
    concurrent: bool = False
    regions: Any = None
    read_off: Any = None
    vector_sum: Any = None
    new: Any = None
    title: str | None = None
    legend: bool = True
    caption: bool = True

    def __post_init__(self) -> None:
        check_choice("axes", self.axes, AXES)
        for name in ("rows", "concurrent", "legend", "caption"):
            check_choice(name, getattr(self, name), (True, False))
        if self.stretch is not None:
            check_number("stretch", self.stretch, low=1e-12)
