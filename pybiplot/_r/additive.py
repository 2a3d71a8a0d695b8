"""A table's columns are described for additive.R, by their cells and the call's options."""

from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, ratio
from pybiplot._errors import DataError, listed
from pybiplot._metrics.columns.custom import Metric
from pybiplot._metrics.rows.by_name import check_distance
from pybiplot._metrics.terms import period_of
from pybiplot._r import plain
from pybiplot._r.aligned import Aligned
from pybiplot._r.compare import Answer, Comparison, Reference
from pybiplot._r.data import Given, by_column
from pybiplot._results.fit import Fit

_OF_LEVELS = ("matching", "chisquare", "ordinal")
_OF_RATIOS = ("log", "clark")
_ROW_RATIOS = (
    "bray_curtis",
    "canberra",
    "chord",
    "hellinger",
    "chisquare",
    "aitchison",
    "ruzicka",
    "kulczynski",
    "horn",
    "jensen_shannon",
    "robust_aitchison",
)


def described_columns(
    given: Given, default_scale: str, levels: pd.DataFrame | None = None
) -> dict[str, dict[str, Any]]:
    """Return each column's cells and rules. Its levels are coded in the order of `levels`."""
    options = given.options
    preset = options["metrics"] if isinstance(options["metrics"], str) else None
    metrics = {name: _metric(given, name) for name in given.columns}
    periods = {n: period_of(own) for n, own in metrics.items() if isinstance(own, Metric)}
    if custom := [n for n, own in metrics.items() if not (isinstance(own, str) or periods.get(n))]:
        raise DataError(
            f"R has no counterpart of a metric written in Python, as for {listed(custom)}."
        )
    rules = dict(zip(given.columns, scale_rules(given, default_scale), strict=True))
    share = 1 / len(given.active) if preset == "gower" else 1.0
    described = {}
    for position, (name, series) in enumerate(given.columns.items()):
        metric = "cyclic" if name in periods else metrics[name]
        categorical = metric in _OF_LEVELS or (metric == "cyclic" and not plain.is_quantity(series))
        codes = given.level_codes(name, levels) if categorical else None
        described[f"V{position}"] = {
            "values": codes if metric in ("matching", "chisquare") else _values(series, metric),
            "codes": codes,
            "metric": metric,
            "scale": periods.get(name, rules[name]),
            "weight": share * column_weight(given, name),
            "active": name in given.active,
        }
    return described


def compare_columns(
    fit: Fit, answer: Answer, aligned: Aligned, reference: Reference
) -> Iterator[Comparison]:
    """Yield the comparisons of the columns and levels that `additive_map` gives in R."""
    inertias = fit.variables.dropna(subset="metric")["inertia"]
    yield Comparison("column inertias", reference, inertias, answer["inertias"]).covering(
        "variables inertia"
    )
    yield from aligned.tidy_shares("variable", reference, fit.tidy("variables"), answer)
    if "levels" in answer:
        yield aligned.points("levels", reference, fit.levels[fit.rows.columns], answer["levels"])
        yield from aligned.tidy_shares("level", reference, fit.tidy("levels"), answer)


def scale_rules(given: Given, default: str) -> list[str | float]:
    """Return each column's divisor, or the name of the rule that gives it."""
    scale, preset = given.options["scale"], given.options.get("metrics")
    common = scale if scale is None or isinstance(scale, str) else default
    if isinstance(preset, str) and common == default:
        common = {"gower": "range", "famd": "population"}.get(preset, common)
    rules = (by_column(scale).get(name, common) for name in given.columns)
    return [rule if isinstance(rule, str) else float(rule or 1) for rule in rules]


def column_weight(given: Given, name: Hashable) -> float:
    """Return the weight that the user gave a column. One of 0 only makes it supplementary."""
    return float(by_column(given.options["weights"]).get(name) or 1)


def are_evened(given: Given) -> bool:
    """Return whether the call asks for columns of equal inertia."""
    return isinstance(given.options["weights"], str)


def ratio_loss(given: Given) -> Floats:
    """Return how many times a metric of ratios magnifies rounding: values over their range.

    Under a metric of differences it is 1, since R is spared the offset.
    """
    distance = check_distance("distance", given.options.get("distance"), (None, "precomputed"))
    names = given.active if distance in _ROW_RATIOS else []
    if distance is None:
        names = [name for name in given.columns if _metric(given, name) in _OF_RATIOS]
    columns = [plain.numbers(given.columns[name]) for name in names]
    ends = np.array([(np.nanmin(cells), np.nanmax(cells)) for cells in columns]).reshape(-1, 2)
    sizes, spans = np.abs(ends).max(axis=1), np.ptp(ends, axis=1)
    spans = spans if distance is None else spans.max(initial=0)
    return np.array(ratio(sizes, spans).max(initial=1.0))


def _metric(given: Given, name: Hashable) -> Any:
    """Return the metric that the user named, or else the one that the manual gives the column."""
    option, series = given.options["metrics"], given.columns[name]
    if name in by_column(option):
        return by_column(option)[name]
    preset = option if isinstance(option, str) and option in ("gower", "famd") else None
    if not preset and (isinstance(option, str | Metric) or callable(option)):
        return option
    if plain.is_quantity(series):
        return "sqrt_l1" if preset == "gower" else "euclidean"
    if preset == "famd":
        return "chisquare"
    levelled = given.options["missing"] == "level" and series.hasnans
    return "ordinal" if plain.is_ordered(series) and not levelled else "matching"


def _values(series: pd.Series, metric: str) -> Floats:
    if metric == "ordinal":
        return plain.positions(series)
    if metric == "cyclic" and not (plain.is_quantity(series) or plain.are_numerals(series)):
        return plain.positions(series) if plain.is_ordered(series) else _calendar_places(series)
    return plain.numbers(series, from_least=metric not in _OF_RATIOS)


def _calendar_places(series: pd.Series) -> Floats:
    """Return the places of the months or weekdays whose names, or their starts, are the cells."""
    found, values = pd.factorize(series)
    starts = ["".join(filter(str.isalpha, str(value))).capitalize() for value in values]
    months = pd.date_range("2024-01-01", periods=12, freq="MS").month_name()
    for names in (months, pd.date_range("2024-01-01", periods=7).day_name()):
        places = [np.flatnonzero(names.str.startswith(start)) for start in starts]
        if all(len(place) == 1 for place in places):
            return np.append(np.concatenate(places), np.nan)[found]
    raise DataError(f"Column {listed([series.name])} lacks the cycle that the fit had.")
