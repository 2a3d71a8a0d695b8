"""Each column gets its metric, scale and weight here, with the reason."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import repeat
from numbers import Real
from typing import Any, Literal, NamedTuple, get_args

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, making_many, ratio
from pybiplot._design.labels import is_name, known_names
from pybiplot._design.weights import variance_divisor
from pybiplot._errors import DataError, Notes, listed, mention, quoted
from pybiplot._frames.columns.block import Share, by_block, in_place
from pybiplot._frames.columns.coding import Column, Moments, moments
from pybiplot._frames.columns.levels import in_order
from pybiplot._frames.columns.magnitudes import SCALED, check_column_magnitude, check_magnitude
from pybiplot._frames.columns.read import Form
from pybiplot._frames.prepare import prepare_table
from pybiplot._frames.steps import Step
from pybiplot._frames.table import Table
from pybiplot._frames.warped import Warp, with_warps
from pybiplot._metrics.auto.words import calendar_order
from pybiplot._metrics.columns.chisquare import ChiSquare
from pybiplot._metrics.columns.clark import Clark
from pybiplot._metrics.columns.custom import Custom, Metric
from pybiplot._metrics.columns.cyclic import Chord, Cyclic
from pybiplot._metrics.columns.euclidean import Euclidean
from pybiplot._metrics.columns.kernel import Kernel
from pybiplot._metrics.columns.matching import Matching
from pybiplot._metrics.columns.ordinal import Ordinal
from pybiplot._metrics.columns.sqrt_l1 import SqrtL1
from pybiplot._metrics.columns.stack import MemberKernel
from pybiplot._metrics.columns.warped import Log, Rank
from pybiplot._options import check_choice, check_number
from pybiplot._parallel import in_parallel

KERNELS: dict[str, type[Kernel]] = {
    kernel.name: kernel
    for kernel in (Euclidean, Log, Rank, Matching, Ordinal, SqrtL1, Clark, ChiSquare)
}
MetricName = Literal[
    "euclidean", "log", "rank", "matching", "ordinal", "sqrt_l1", "clark", "chisquare"
]
Preset = Literal["auto", "gower", "famd"]
ScaleRule = Literal["range", "std", None]
PRESETS, SCALES = get_args(Preset), get_args(ScaleRule)
ColumnMetric = MetricName | Metric | Callable[[np.ndarray, np.ndarray], np.ndarray]
Metrics = Preset | ColumnMetric | Mapping[Any, ColumnMetric] | None
Scales = ScaleRule | Mapping[Any, ScaleRule | float]
Weights = Literal["equal"] | Mapping[Any, float] | None
POPULATION_STD = "std with divisor n"

_INFERRED = {
    "number": ("euclidean", "numbers"),
    "date": ("euclidean", "dates"),
    "duration": ("euclidean", "durations"),
    "ordered": ("ordinal", "ordered categories"),
    "category": ("matching", "unordered categories"),
    "text": ("matching", "text"),
    "boolean": ("matching", "booleans"),
}


@dataclass(eq=False, slots=True)
class Term:
    """A term is one column's part of the squared distance: its weight times its kernel."""

    kernel: Kernel
    weight: float
    reason: str

    @property
    def name(self) -> Hashable:
        return self.kernel.column.name

    @property
    def inertia(self) -> float:
        return self.weight * self.kernel.inertia


def _check_column_weights(weights: Any, names: pd.Index) -> None:
    """Refuse anything but None, "equal" or a dict by column. Most else is meant for the rows."""
    if weights is None or (isinstance(weights, str) and weights == "equal"):
        return
    for_rows = (
        f"To weigh rows, pass {mention(row_weights=weights if is_name(weights, names) else ...)}; "
        "a survey's weights go there as pybiplot.Survey(weights)."
    )
    if not isinstance(weights, Mapping):
        got = quoted(weights) if np.isscalar(weights) else type(weights).__name__
        raise DataError(
            f"weights, unless a dict by column, must be one of None, 'equal'; got {got}. {for_rows}"
        )
    if len(unknown := set(weights).difference(names)) > max(1, len(weights) / 2):
        stray = listed(key for key in weights if key in unknown)
        raise DataError(f"weights names no column: {stray}. It weighs columns. {for_rows}")


class Spelling(NamedTuple):
    """A call gives the same fit with these options, on data that went through these steps."""

    steps: list[Step]
    options: dict[str, Any]


def plain_term(column: Column, weights: Floats) -> Term:
    """Return the term whose predictions are a regression: of a number, or of each indicator."""
    return Term((Euclidean if column.is_quantity else Matching)(column, weights, 1.0), 1.0, "")


class MetricPlan:
    """It holds the options `metrics`, `scale` and `weights`, checked against the columns' names."""

    goes_by_kind = True  # whether the columns of one kind that no option names get one metric

    def __init__(
        self, names: pd.Index, metrics: Any, scale: Any, weights: Any, default_scale: str = "range"
    ) -> None:
        metrics, scale, weights = (
            dict(option.items()) if isinstance(option, pd.Series) else option
            for option in (metrics, scale, weights)
        )
        self.preset = metrics if isinstance(metrics, str) and metrics in PRESETS else None
        self.chosen: dict[Hashable, str | Metric] = {}
        self._for_all: str | Metric | None = None
        if isinstance(metrics, Mapping):
            for name in known_names(metrics, names, "metrics"):
                self.chosen[name] = _checked_metric(f"The metric of {quoted(name)}", metrics[name])
        elif metrics is not None and not self.preset:
            self._for_all = _checked_metric("metrics", metrics, (None, *PRESETS))

        self._scales = scale if isinstance(scale, Mapping) else {}
        for name in known_names(self._scales, names, "scale"):
            _check_scale(name, self._scales[name])
        self._scale = default_scale if isinstance(scale, Mapping) else scale
        check_choice("scale, unless a dict by column,", self._scale, SCALES)
        if self.preset in ("gower", "famd") and self._scale == default_scale:
            self._scale = "range" if self.preset == "gower" else POPULATION_STD

        self._weights = weights if isinstance(weights, Mapping) else {}
        _check_column_weights(weights, names)
        self.equal = isinstance(weights, str)
        for name in known_names(self._weights, names, "weights"):
            check_number(f"The weight of {quoted(name)}", self._weights[name])

    def supplementary_columns(self, names: pd.Index, supplementary: Any) -> list[Hashable]:
        """Return their names, with those of weight 0, which cannot shape the map either."""
        weightless = [name for name, weight in self._weights.items() if weight == 0]
        return [*known_names(supplementary, names, "supplementary"), *weightless]

    def scale_rule(self, name: Hashable) -> Any:
        """Return what the options ask for: the name of a rule, None or a number."""
        return self._scales.get(name, self._scale)

    @property
    def keeps_units(self) -> bool:
        """Return whether the call turns scaling off for all columns."""
        return self._scale is None

    def weight_rule(self, name: Hashable) -> float:
        """Return the weight that the user gave a column, before any preset or evening out."""
        return float(self._weights.get(name) or 1.0)

    def named_metric(self, name: Hashable) -> str | Metric | None:
        """Return the metric that the user gave a column, or all columns."""
        return self.chosen.get(name, self._for_all)

    def _form(self, name: Hashable) -> Form | None:
        metric = self.named_metric(name)
        return KERNELS[metric].form if isinstance(metric, str) else None

    def _tabulates(self, name: Hashable) -> bool:
        """Return whether a column of numbers gets a metric that works on its distinct values."""
        inferred = "sqrt_l1" if self.preset == "gower" else "euclidean"
        return not _is_linear(self.named_metric(name) or inferred)

    def _recode(self, column: Column) -> Column:
        """Return the names of months or weekdays in their order, if their metric is cyclic."""
        cyclic = period_of(self.named_metric(column.name))
        if cyclic and column.kind in ("text", "category") and (cycle := calendar_order(column)):
            return in_order(column, cycle.levels)
        return column

    def prepare(self, frame: pd.DataFrame, notes: Notes, **rules: Any) -> Table:
        """Return the table as the metrics need it. `rules` are those of `prepare_table`."""
        named = {*self.chosen, *self._weights}
        rules = {"chosen": self.chosen, "intended": named, "tabulated": self._tabulates, **rules}
        table = prepare_table(frame, notes, form=self._form, recode=self._recode, **rules)
        metrics: dict[Hashable, Any] = {name: self.named_metric(name) for name in table.columns}
        return with_warps(table, {n: m for n, m in metrics.items() if m in get_args(Warp)})

    def spelled_out(self, terms: Sequence[Term]) -> Spelling | None:
        """Return what the plan decided from the values, as steps and options, if it did so."""
        return None

    def terms(self, table: Table, notes: Notes) -> tuple[list[Term], list[Term]]:
        columns = [*table.active, *table.supplementary]
        terms, count = self._terms(columns, table), len(table.active)
        inertias = np.array([term.weight * term.kernel.inertia for term in terms])
        sizes = np.sqrt(np.abs(inertias) / table.total)
        # A small column is harmless beside a larger active one.
        for position in (sizes.argmax(), sizes[:count].argmax()):
            check_magnitude(
                sizes[position], f"Distances in column {quoted(terms[position].name)} are"
            )
        if not inertias[:count].any():
            raise DataError("All rows are at distance 0 from one another, so there is no map.")
        if self.equal:
            factors = ratio(inertias[:count].sum() / np.count_nonzero(inertias[:count]), inertias)
            terms = [
                Term(term.kernel, term.weight * (factor or 1.0), term.reason)
                for term, factor in zip(terms, factors.tolist(), strict=True)
            ]
        if warped := [term.name for term in terms[:count] if not term.kernel.embeddable]:
            notes.warn(
                f"The metric of {listed(warped)} is not Euclidean, so some eigenvalues may be "
                "negative, and proportions and cos² may exceed 1."
            )
        return terms[:count], terms[count:]

    @making_many()
    def _terms(self, columns: Sequence[Column], table: Table) -> list[Term]:
        """Return each column's. A block's euclidean columns that share a scale go together."""
        own = {*self.chosen, *self._scales} if self.goes_by_kind else {c.name for c in columns}
        shares, rest = by_block([None if c.name in own else c for c in columns] if own else columns)
        parts: list[tuple[list[int], Iterable[Term]]] = []
        for share in shares:
            if self._choose(columns[share.at[0]])[0] == "euclidean":
                parts.append((share.at, self._block_terms(share, columns, table)))
            else:
                rest = sorted(rest + share.at)
        each = in_parallel(
            lambda place: self._term(columns[place], table), rest, len(table.weights)
        )
        return in_place([*parts, (rest, each)])

    def _block_terms(self, share: Share, columns: Sequence[Column], table: Table) -> Iterable[Term]:
        members, block = [columns[place] for place in share.at], share.block
        positions = np.array(share.positions)
        totals, _, _, deviations = block.measured(table.weights)[0][:, positions]
        spans = (block.high - block.low)[positions]
        # The column with the least weight is the one that may have too little for a deviation.
        sample = self._term(members[np.where(spans > 0, totals, np.inf).argmin()], table)
        rule, scales = self.scale_rule(sample.name), np.ones(len(members))
        if rule in ("std", POPULATION_STD):
            spans = deviations * np.sqrt(ratio(totals, totals - (rule == "std")))
        scales = scales if rule is None else np.where(spans > 0, spans, 1.0)
        inertias = (totals * (deviations / scales) ** 2).tolist()
        kernels = map(MemberKernel, members, repeat(table.weights), scales.tolist(), inertias)
        weights: Iterable[float] = repeat(sample.weight)
        if self._weights:
            weights = (self.weight_rule(column.name) / self._unit(table) for column in members)
        return map(Term, kernels, weights, repeat(sample.reason))

    def _unit(self, table: Table) -> int:
        return len(table.active) if self.preset == "gower" else 1

    def _term(self, column: Column, table: Table) -> Term:
        check_column_magnitude(column, SCALED)
        metric, reason = self._choose(column)
        scaled = metric.scaled if isinstance(metric, Metric) else KERNELS[metric].scaled
        rule = self.scale_rule(column.name)
        rule = rule if scaled and column.is_quantity else None
        kernel: Any
        with np.errstate(over="ignore", invalid="ignore"):
            if _is_linear(metric):  # whose moments serve the scale too
                kernel = _maker(metric)(column, table.weights, 1.0)
                kernel.scale = _scale_of(column, rule, lambda: kernel.moments)
            else:
                scale = _scale_of(column, rule, lambda: moments(column, table.weights))
                kernel = _maker(metric)(column, table.weights, scale)
            if not np.isfinite(kernel.inertia):
                raise DataError(f"Squared distances overflow in {quoted(column.name)}. Rescale it.")
        return Term(kernel, self.weight_rule(column.name) / self._unit(table), reason)

    def _choose(self, column: Column) -> tuple[str | Metric, str]:
        if (metric := self.named_metric(column.name)) is not None:
            return metric, "chosen in metrics"
        return self._infer(column)

    def _infer(self, column: Column) -> tuple[str, str]:
        inferred, reason = _INFERRED[column.kind]
        if inferred == "ordinal" and column.coding.missing_level:
            inferred, reason = "matching", "ordered categories with a missing level"
        if self.preset == "gower" and column.is_quantity:
            return "sqrt_l1", f'{reason}, under the preset "gower"'
        if self.preset == "famd" and not column.is_quantity:
            return "chisquare", f'{reason}, under the preset "famd"'
        return inferred, reason


def period_of(metric: str | Metric | None) -> float | None:
    """Return the length of a cyclic metric's cycle, and None for any other metric."""
    function = metric.function if isinstance(metric, Metric) else None
    return function.period if isinstance(function, Chord) else None


def _is_linear(metric: str | Metric) -> bool:
    return isinstance(metric, str) and KERNELS[metric].linear


def _maker(metric: str | Metric) -> Callable[[Column, Floats, float], Kernel]:
    if period := period_of(metric):
        return partial(Cyclic, period=period)
    return partial(Custom, metric=metric) if isinstance(metric, Metric) else KERNELS[metric]


def _checked_metric(option: str, metric: Any, others: tuple[Any, ...] = ()) -> str | Metric:
    if isinstance(metric, Metric):
        return metric
    if callable(metric):
        return Metric(metric)
    forms = "a dict by column, a function or a Metric" if others else "a function or a Metric"
    check_choice(f"{option}, unless {forms},", metric, (*others, *KERNELS))
    return str(metric)


def _check_scale(name: Hashable, rule: Any) -> None:
    option = f"The scale of {quoted(name)}"
    if not isinstance(rule, Real) or isinstance(rule, bool):
        check_choice(f"{option}, unless a number,", rule, SCALES)
    elif not 0 < float(rule) < np.inf:
        raise DataError(f"{option} must be positive and finite; got {quoted(rule)}.")


def _scale_of(column: Column, rule: Any, measure: Callable[[], Moments]) -> float:
    if not isinstance(rule, str):
        return 1.0 if rule is None else float(rule)
    span = float(column.extent[1]) - float(column.extent[0])
    if rule == "range" or not span:
        return span or 1.0
    total, _, _, deviation = measure()
    subject = f"The standard deviation of column {quoted(column.name)}"
    divisor = variance_divisor(total, subject) if rule == "std" else total
    return deviation * float(np.sqrt(total / divisor))
