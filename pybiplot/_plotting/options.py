"""These are the options of every map. A method with more to show extends them."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Annotated, Any, Literal, TypedDict, get_args

import pandas as pd

from pybiplot._arrays import NEGLIGIBLE
from pybiplot._options import check_choice, check_number, declared_options
from pybiplot._plotting.confidence import Regions
from pybiplot._types import Dims, Names, NewData, PerRow, Unseen

Ellipse = Literal["spread", "confidence"]


class PlotOptions(TypedDict, total=False):
    """`Ordination.plot` documents them. A default other than None stands beside its type."""

    dims: Dims | None
    hue: PerRow
    style: PerRow
    size: PerRow
    palette: str | Sequence[object] | Mapping[Any, object] | Callable[..., object] | None
    hue_order: Sequence[Hashable] | None
    labels: bool | int | Names
    rows: Annotated[bool, True]
    variables: Names
    axes: Annotated[Literal["auto", "interpolative", "predictive", "arrows"] | None, "auto"]
    levels: Annotated[Literal["auto", "means", "points"], "auto"]
    stretch: float | None
    concurrent: Annotated[bool, False]
    hull: Annotated[bool, False]
    bag: float | None
    ellipse: Ellipse | Sequence[Ellipse] | None
    ellipse_level: Annotated[float, 0.95]
    regions: Hashable
    read_off: Hashable
    vector_sum: Hashable
    new: NewData | None
    unseen: Annotated[Unseen, "raise"]
    overlay: pd.DataFrame | Sequence[pd.DataFrame] | None
    surface: PerRow
    confidence: Regions | None
    title: str | None
    legend: Annotated[bool, True]
    caption: Annotated[bool, True]


def completed_options(declared: type, given: Mapping[str, Any]) -> Any:
    """Return all the `declared` options, checked where their types alone do not do that."""
    options = {name: default for name, (_, default) in declared_options(declared).items()}
    options.update(given)
    if options["stretch"] is not None:
        check_number("stretch", options["stretch"], low=NEGLIGIBLE)
    if options["bag"] is not None and options["bag"] is not False:
        check_number("bag", options["bag"], low=0.01, high=1)
    for kind in ellipses(options["ellipse"]):
        check_choice("ellipse", kind, get_args(Ellipse))
    check_number("ellipse_level", options["ellipse_level"], low=0.01, high=0.9999)
    return options


def ellipses(given: Any) -> list[str]:
    """Return the option `ellipse` as a list."""
    return [] if given is None else list(given) if isinstance(given, list | tuple) else [given]


def is_outlined(options: PlotOptions) -> bool:
    """Return whether the groups get a hull, a bag or an ellipse."""
    return bool(options["hull"] or options["bag"] or ellipses(options["ellipse"]))
