"""The paragraph for a manuscript's methods: the data, what was left out, and then the analysis."""

from collections import Counter
from collections.abc import Hashable, Iterator

import numpy as np
import pandas as pd

from pybiplot._design.survey import Survey
from pybiplot._engine.mds import StressMap
from pybiplot._errors import counted
from pybiplot._frames.sparse import count_gaps
from pybiplot._frames.table import Table
from pybiplot._results.call import Call
from pybiplot._results.model import Model
from pybiplot._results.references import cited_in
from pybiplot._shortening import and_joined, named
from pybiplot._version import __version__

SOFTWARE = f"The analysis used pybiplot {__version__}."
_KINDS = {"number": "numeric", "date": "of dates", "duration": "of durations", "boolean": "binary"}
_SCALINGS = {
    "nonmetric": "non-metric multidimensional scaling (Kruskal 1964)",
    "metric": "metric multidimensional scaling (Kruskal 1964)",
    "sammon": "Sammon's mapping (Sammon 1969)",
}


def with_references(paragraph: str) -> str:
    """Return a paragraph, and below it the works that it cites."""
    return "\n".join([f"{paragraph}\n\nReferences", *cited_in(paragraph)])


def procedure(model: Model, call: Call) -> str:
    """Return all that was done, but for the software."""
    table = model.row_map.typed
    sentences = [
        _data(model),
        *_rows(model, call),
        *_columns(model, call),
        *(["Any missing number was taken as 0."] if call.options["missing"] == "zero" else []),
        *([] if table is None else _gaps(table, model.source.rows, call)),
        *model.procedure(call.options),
        _search(model.mds, call) if model.mds else _dimensions(model),
    ]
    return " ".join(sentences)


def _data(model: Model) -> str:
    rows, table = model.source.n_rows, model.row_map.typed
    if table is not None:
        kinds = Counter(
            _KINDS.get(c.kind if c.is_quantity or c.kind == "boolean" else "", "categorical")
            for c in table.active
        )
        mixture = and_joined([f"{count:,} {kind}" for kind, count in kinds.items()])
        mixture = f"all {next(iter(kinds))}" if len(kinds) == 1 else mixture
        columns = f"{counted(len(table.active), 'column')} ({mixture})"
        return f"The analysis took {counted(rows, 'row')} and {columns}."
    if not model.n_columns:
        return f"The analysis took a matrix of all pairs of {counted(rows, 'item')}."
    active = sum(v.metric is not None and v.reason != "supplementary" for v in model.variables())
    total = "" if model.counts is None else f", with a total of {model.counts.total:,.6g}"
    return f"The analysis took {counted(rows, 'row')} and {counted(active, 'column')}{total}."


def _rows(model: Model, call: Call) -> Iterator[str]:
    source, weights = model.source, model.row_map.weights
    if source.partitions is not None:
        if call.options["missing"] == "drop":
            yield "Any row with a missing value had been left out."
    elif lost := source.n_given - source.n_rows:
        causes = ["had no counts"] if model.row_map.typed is None and model.n_columns else []
        if call.options.get("subset_rows") is not None:
            causes.append("lay outside the subset")
        if not causes or "explanatory" in call.options:
            causes.append("had a missing value")
        why = " or ".join(causes)
        yield f"Of the {source.n_given:,} rows given, it left out {lost:,} that {why}."
    if (given := call.options.get("row_weights")) is not None:
        given = given.weights if isinstance(given, Survey) else given
        name = getattr(given, "name", None) if pd.api.types.is_list_like(given) else given
        total = weights.sum() if source.partitions is None else source.partitions.total
        by = "" if name is None else f" by {name}"
        if source.sampling is None:
            yield f"Rows were weighted{by}, as frequencies that add up to {total:,.8g}."
        else:
            yield (
                f"They were a survey of {source.sampling.in_words()}, with sampling weights"
                f"{by and f' in {name}'} at a mean of 1. Any test allowed for that design by "
                "linearisation (Lumley 2004)."
            )
    if source.partitions is None and (passive := np.count_nonzero(weights == 0)):
        yield f"The rows include {counted(int(passive), 'supplementary one')}, with no weight."


def _columns(model: Model, call: Call) -> Iterator[str]:
    table, reasons = model.row_map.typed, dict[Hashable, str]()
    for step in call.steps:
        if step.keyword == "columns":
            reasons |= dict.fromkeys(step.argument, "no measurement")
        elif step.keyword == "index":
            yield f"These rows were left out, as no observations: {named(step.argument)}."
        elif step.method == "dropna":
            yield "Rows with a missing cell were left out."
    if table is not None:
        reasons, extra = reasons | table.left_out, [c.name for c in table.supplementary]
    else:
        reasons |= {v.variable: v.reason for v in model.variables() if v.metric is None}
        extra = [v.variable for v in model.variables() if v.reason == "supplementary"]
    by_reason: dict[str, list[Hashable]] = {}
    for name, reason in reasons.items():
        if not reason.startswith("used as"):  # as weights or groups, of which other sentences tell
            by_reason.setdefault(reason.removeprefix("left out: "), []).append(name)
    if by_reason:
        each = "; ".join(f"{named(names)} ({reason})" for reason, names in by_reason.items())
        yield f"These columns were left out: {each}."
    if extra:
        yield f"These columns were supplementary, and did not shape the map: {named(extra)}."


def _gaps(table: Table, rows: pd.DataFrame, call: Call) -> Iterator[str]:
    """Yield what became of the missing cells in the active columns, as they were given."""
    rule, gaps = table.missing_rule, dict(zip(rows.columns, count_gaps(rows), strict=True))
    treatment, treated = rule.treatment, dict[str, list[Hashable]]()
    if rule.name == "impute":
        rank = counted(call.options["n_components"] or 2, "dimension")
        treatment = f"imputed from {rank}, by regularised iteration (Josse and Husson 2012)"
    if table.non_answers is not None:
        yield from table.non_answers.sentences()
    for column in table.active:
        if column.coding.missing_level:
            treated.setdefault("made a level of their own", []).append(column.name)
        elif gaps.get(column.name) and not table.partitions:
            treated.setdefault(treatment, []).append(column.name)
    for how, names in treated.items():
        count = "" if table.partitions else f" ({sum(gaps[name] for name in names):,} in all)"
        yield f"Missing cells in {named(names)}{count} were {how}."
    # Only a sample of a Dask frame is at hand, so its gaps cannot be counted.
    if table.partitions and rule.name not in ("drop", "raise"):
        yield f"Any {'other ' if treated or rule.name == 'zero' else ''}gaps were {treatment}."


def _search(mds: StressMap, call: Call) -> str:
    starts = "from the principal coordinates"
    if others := len(mds.stresses) - 1:
        seed = call.options.get("random_state", 0)
        seeded = f" (seed {seed})" if isinstance(seed, int) else ""
        starts = f"as the best of searches {starts} and from {counted(others, 'random start')}"
        starts += seeded
    return (
        f"The rows were mapped in {counted(mds.coordinates.shape[1], 'dimension')} by "
        f"{_SCALINGS[mds.method]}, {starts}. {mds.stress_name} was {mds.stress:.3f}."
    )


def _dimensions(model: Model) -> str:
    shown = model.share_shown(model.spectrum.kept.sum() / model.spectrum.total)
    kept = counted(model.n_components, model.dimension_noun.lower())
    return f"The map has {kept}, with {shown}."
