"""Batches of new rows are scored by a saved fit, and what is found in them is added up."""

import re
import warnings
from argparse import Namespace
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from pybiplot._cli.community import prepared
from pybiplot._cli.new_file import Batch, Needs, as_fitted
from pybiplot._errors import DataError, counted, joined, listed, mention, quoted, warn
from pybiplot._frames.columns.levels import LevelCoding
from pybiplot._frames.columns.numbers import ScoreCoding
from pybiplot._projection.counts import CountSchema
from pybiplot._projection.distances import MatrixSchema, TipSchema
from pybiplot._projection.tables import TableSchema
from pybiplot._saved.saved_fit import SavedFit

_MOST_ROWS, _MOST_DISTANCES = 100_000, 10_000_000  # of a batch


class Scorer:
    """It says what the fit needs of a file, scores the batches, and keeps the counts."""

    def __init__(
        self, saved: SavedFit, flags: Namespace, unseen: str = "raise", missing: str | None = None
    ) -> None:
        self._flags, self._unseen, self._missing = flags, unseen, missing
        self._schema = saved._placer.schema
        placer = replace(saved._placer, schema=_under_rule(self._schema, missing))
        self._saved = replace(saved, _placer=placer)
        self._terms = placer.conditions.names if placer.conditions else []
        self._rows, self._placed = 0, 0
        self._clusters, self._blamed, self._outliers = Counter[Any](), Counter[Any](), 0
        self.of_distances = isinstance(self._schema, MatrixSchema)
        self.needs = _needs(self._schema, self._terms)
        done = saved._preparation
        flags.rarefy, flags.collapse = flags.rarefy or done.get("rarefy"), done.get("collapse")
        self._is_prepared = flags.rarefy is not None or flags.collapse is not None
        self.reads_all = flags.collapse is not None or isinstance(self._schema, TipSchema)
        # Some features that were drawn from are not on the map, but they count to the depth.
        self.needs = {**{name: (name, []) for name in done.get("features", ())}, **self.needs}
        reference = getattr(placer.projector, "reference", None)
        self.most_rows: int | None = _MOST_ROWS
        if self._is_prepared or getattr(self._schema, "long", None):
            self.most_rows = None  # the draws follow one another; a row's records may lie anywhere
        elif reference is not None:
            self.most_rows = min(_MOST_ROWS, 1 + _MOST_DISTANCES // len(reference.labels))

    def tables(self, batches: Iterable[Batch]) -> Iterator[pa.Table]:
        """Yield each batch with the added columns. At the end, warn once of each kind of fault."""
        held: dict[str, list[tuple[str, str]]] = {}  # by their words before any name or number
        for batch in batches:
            with warnings.catch_warnings(record=True) as caught:
                self._check_spelling(batch.written.column_names)
                added = self._scored(batch.typed)
                table = _side_by_side(batch.written, added)
            rows = f"rows {self._rows + 1:,} to {self._rows + len(added):,}"
            for each in caught:
                text = "".join(map(str, getattr(each.message, "_pieces", [each.message])))
                held.setdefault(re.split(r"[\d']", text)[0], []).append((text, rows))
            self._count(added)
            yield table
        for (text, rows), *later in held.values():
            is_partial = any(
                own != rows and (re.search(r"\d", text) or other != text) for other, own in later
            )
            warn(f"{text} That tells only of {rows}; later ones had more." if is_partial else text)

    def _check_spelling(self, names: list[str]) -> None:
        """Refuse a needed column under another case or spacing, which is not a missing one."""
        spelled = {_letters(name): name for name in names if name not in self.needs}
        absent = sorted(self.needs.keys() - set(names))
        pairs = [(spelled[key], name) for name in absent if (key := _letters(name)) in spelled]
        if pairs:
            said = joined(f"{quoted(given)} for {quoted(name)}" for given, name in pairs)
            raise DataError(f"FILE has {said}. Spell the names as the fit did, or --drop them.")

    def _scored(self, frame: pd.DataFrame) -> pd.DataFrame:
        table = as_fitted(frame, self.needs)
        if self._is_prepared:
            if not self.reads_all:
                table = table.loc[:, [str(name) in self.needs for name in table.columns]]
            table = prepared(self._flags, table, self._terms).mapped
        added = self._saved._scored(self._completed(table), self._unseen)
        if len(table) < len(frame):  # some were too shallow to be rarefied
            added.index = pd.Index(np.flatnonzero(frame.index.isin(table.index)))
            return added.reindex(range(len(frame)))
        return added

    def _completed(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Return it with every column that the fit needs, if a flag says what those hold."""
        schema, rule = self._schema, "zero" if self._flags.collapse else self._missing
        if absent := [name for name in self._terms if name not in frame.columns]:
            raise DataError(
                f"FILE lacks {listed(absent)}, which the model takes out of each row. Add that to "
                f"it, or give it in {mention('explanatory')} FILE."
            )
        if isinstance(schema, CountSchema):
            if schema.long and schema.long.describes(frame):
                return frame
            names = list(schema.labels[schema.active])
            if schema.long and frame.columns.intersection(names).empty:
                raise DataError(f"FILE needs the columns {listed(schema.long.names.values())}.")
        else:
            names = schema.names if isinstance(schema, TableSchema) else []
        if not (absent := [name for name in names if name not in frame.columns]):
            return frame
        lacks = f"FILE lacks columns that the fit used: {listed(absent)}."
        if len(absent) == len(names):
            raise DataError(f"{lacks} If they label its rows, pass --transpose.")
        if rule not in ("center", "zero"):
            ways = [f"{mention(missing='zero')} if they would hold zeros"]
            if isinstance(schema, TableSchema):
                ways.insert(0, f"{mention(missing='center')} if they are unknown")
            raise DataError(f"{lacks} Add them, or pass {', or '.join(ways)}.")
        warn(f"{lacks} They were taken as {'0' if rule == 'zero' else 'missing'}.")
        blank = pd.DataFrame(0 if rule == "zero" else np.nan, frame.index, absent)
        return pd.concat([frame, blank], axis=1)

    def _count(self, added: pd.DataFrame) -> None:
        self._rows += len(added)
        self._placed += int(added["dim1"].count())
        if "cluster" in added:
            self._clusters.update(added["cluster"].value_counts(sort=False).to_dict())
        if "outlier" in added:
            flagged = added[added["outlier"].eq(True).fillna(False)]
            self._outliers += len(flagged)
            self._blamed.update(flagged["variable"].dropna())

    def account(self) -> str:
        lines = [f"Placed {self._placed:,} of {counted(self._rows, 'row')}."]
        if self._clusters and self._placed:
            sizes = [f"  {name}: {self._share(n)}" for name, n in self._clusters.items()]
            lines += ["Clusters:", *sizes]
        lines.append(f"Outliers: {self._share(self._outliers)}")
        if self._blamed:
            most = (f"{quoted(name)} in {n:,}" for name, n in self._blamed.most_common())
            lines.append(f"  most to blame: {joined(most, 5)}")
        return "\n".join(lines)

    def _share(self, count: int) -> str:
        return f"{counted(count, 'row')} ({count / max(self._placed, 1):.1%})"


def _letters(name: str) -> str:
    return re.sub(r"[\s_.]", "", name.casefold())


def _under_rule(schema: Any, missing: str | None) -> Any:
    """Return the schema with another rule for gaps."""
    if missing is None:
        return schema
    if isinstance(schema, TipSchema):
        return replace(schema, fitted=_under_rule(schema.fitted, missing))
    if isinstance(schema, TableSchema):
        stays = missing == "center" and schema.filler is not None  # which imputes, as it did
        rule = schema.missing_rule if stays else replace(schema.missing_rule, name=missing)
        return replace(schema, missing_rule=rule)
    if isinstance(schema, CountSchema) and missing == "zero":
        return replace(schema, missing=missing)
    what = f"counts, and takes only {mention(missing='zero')}"
    what = what if isinstance(schema, CountSchema) else "distances, of which none may be missing"
    raise DataError(f"This fit is of {what}. Leave out {mention(missing=missing)}.")


def _needs(schema: Any, terms: list[Hashable]) -> Needs:
    schema = schema.fitted if isinstance(schema, TipSchema) else schema
    levels: dict[Hashable, list[Any]] = {name: [] for name in terms}
    if isinstance(schema, TableSchema):
        unanswered = schema.non_answers.values if schema.non_answers else {}
        for column in schema.columns:
            coding, levels[column.name] = column.coding, []
            coding = coding.levels if isinstance(coding, ScoreCoding) else coding
            if isinstance(coding, LevelCoding):
                levels[column.name] = [*coding.levels, *unanswered.get(column.name, ())]
    elif isinstance(schema, MatrixSchema):
        levels |= {name: [] for name in schema.headers}
    else:
        levels |= {name: [] for name in schema.labels[schema.active]}
        if form := schema.long:
            levels |= {name: [] for name in form.names.values()} | {form.columns: [*schema.labels]}
    return {str(name): (name, own) for name, own in levels.items()}


def _side_by_side(written: pa.Table, added: pd.DataFrame) -> pa.Table:
    """Return both, with types that are the same in every batch. The added keep their names."""
    names = written.column_names
    if taken := [name for name in names if name in added.columns]:
        for name in taken:
            free = f"{name}_input"
            while free in names:
                free += "_input"
            names[names.index(name)] = free
        new = [name for name in names if name not in written.column_names]
        warn(f"FILE's own {listed(taken)} became {listed(new)}, as the results need those names.")
        written = written.rename_columns(names).replace_schema_metadata()
    for name, column in added.items():
        if name == "outlier":
            cells = pa.array(column.astype("boolean"))
        elif column.dtype.kind == "f" and name not in ("cluster", "variable"):
            cells = pa.array(column, from_pandas=True)
        else:
            labels = column.astype("category").cat
            whole = name == "cluster" and labels.categories.dtype.kind == "i"
            own = (
                pa.array(labels.categories)
                if whole
                else pa.array([*map(str, labels.categories)], "string")
            )
            cells = own.take(pa.array(labels.codes, mask=(labels.codes < 0).to_numpy()))
        written = written.append_column(name, cells)
    return written
