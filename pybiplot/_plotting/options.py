"""The options of a map. A method with more to show subclasses them."""

from dataclasses import dataclass
from typing import Any

from pybiplot._options import check_choice, check_number

AXES = ("auto", "interpolative", "predictive", "arrows", None)
ELLIPSES = ("spread", "confidence")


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
    hull: bool = False
    bag: float | None = None
    ellipse: Any = None
    ellipse_level: float = 0.95
    regions: Any = None
    read_off: Any = None
    vector_sum: Any = None
    new: Any = None
    title: str | None = None
    legend: bool = True
    caption: bool = True

    def __post_init__(self) -> None:
        check_choice("axes", self.axes, AXES)
        for name in ("rows", "concurrent", "hull", "legend", "caption"):
            check_choice(name, getattr(self, name), (True, False))
        if self.stretch is not None:
            check_number("stretch", self.stretch, low=1e-12)
        if self.bag is not None and self.bag is not False:
            check_number("bag", self.bag, low=0.01, high=1)
        for kind in self.ellipses:
            check_choice("ellipse", kind, ELLIPSES)
        check_number("ellipse_level", self.ellipse_level, low=0.01, high=0.9999)

    @property
    def ellipses(self) -> list[str]:
        if self.ellipse is None:
            return []
        return list(self.ellipse) if isinstance(self.ellipse, list | tuple) else [self.ellipse]

    @property
    def outlined(self) -> bool:
        return bool(self.hull or self.bag or self.ellipses)
