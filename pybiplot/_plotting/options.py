"""These are the options of every map. A method with more to show extends them."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Annotated, Any, Literal, TypedDict, get_args

import pandas as pd

from pybiplot._arrays import NEGLIGIBLE
from pybiplot._errors import DataError
from pybiplot._options import check_choice, check_count, check_number, declared_options
from pybiplot._plotting.layers.confidence import Regions
from pybiplot._types import Dims, Names, NewData, PerRow, Unseen

Ellipse = Literal["spread", "confidence", "se"]


class PlotOptions(TypedDict, total=False):
    """`Ordination.plot` documents them. A default other than None stands beside its type."""

    dims: Dims | None
    hue: PerRow
    style: PerRow
    size: PerRow
    palette: str | Sequence[object] | Mapping[Any, object] | Callable[..., object] | None
    hue_order: Sequence[Hashable] | None
    point_size: float | None
    alpha: float | None
    labels: bool | int | Names
    text: PerRow
    rows: Annotated[bool, True]
    variables: Names
    top: int | None
    min_contribution: float | None
    min_cos2: float | None
    column_hue: pd.Series | Mapping[Any, object] | None
    names: Mapping[Any, str] | pd.Series | None
    axes: Annotated[Literal["auto", "interpolative", "predictive", "arrows"] | None, "auto"]
    levels: Annotated[Literal["auto", "means", "points"], "auto"]
    stretch: float | None
    concurrent: Annotated[bool, False]
    hull: Annotated[bool, False]
    bag: float | None
    ellipse: Ellipse | Sequence[Ellipse] | None
    ellipse_level: Annotated[float, 0.95]
    spider: Annotated[bool, False]
    paths: PerRow
    path_order: PerRow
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
    for name in ("stretch", "point_size"):
        if options[name] is not None:
            check_number(name, options[name], low=NEGLIGIBLE)
    for name in ("alpha", "min_contribution", "min_cos2"):
        if options[name] is not None:
            check_number(name, options[name], high=1)
    if options["top"] is not None:
        check_count("top", options["top"], least=0)
    if options["path_order"] is not None and options["paths"] is None:
        raise DataError("path_order orders the rows of each path, so name their subjects in paths.")
    if options["bag"] is not None and options["bag"] is not False:
        check_number("bag", options["bag"], low=0.01, high=1)
    for kind in ellipses(options["ellipse"]):
        check_choice("ellipse", kind, get_args(Ellipse))
    check_number("ellipse_level", options["ellipse_level"], low=0.01, high=0.9999)
    return options


def ellipses(given: Any) -> list[str]:
    """Return the option `ellipse` as a list."""
    return [] if given is None else list(given) if isinstance(given, list | tuple) else [given]


def is_grouped(options: PlotOptions) -> bool:
    """Return whether the groups get a hull, a bag, an ellipse or a spider."""
    outlined = options["hull"] or options["bag"] or ellipses(options["ellipse"])
    return bool(outlined or options["spider"])


def is_guided(options: PlotOptions) -> bool:
    """Return whether an option needs the variables' own axes or trajectories."""
    explains_a_row = options["read_off"] is not None or options["vector_sum"] is not None
    return explains_a_row or bool(options["concurrent"])
