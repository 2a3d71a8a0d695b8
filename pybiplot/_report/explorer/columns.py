"""The explorer holds the rows' values: first the columns that a reader is most likely to want."""

from collections.abc import Hashable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Integers
from pybiplot._design.labels import frame_of, label_index
from pybiplot._frames.printed_names import printed_names
from pybiplot._frames.sparse import rows_of
from pybiplot._plotting.layers.row_labels import RowLabelLayer
from pybiplot._plotting.layers.rows import Rows
from pybiplot._plotting.layers.selection import best_columns
from pybiplot._plotting.names import Wording, checked_names
from pybiplot._plotting.semantics import Mapped
from pybiplot._report.explorer.planes import MapMaker
from pybiplot._report.explorer.values import ColumnWriter
from pybiplot._report.fit_tables import best_correlated
from pybiplot._results.shaping import shapers

_MOST_COLUMNS = 2_000
_MOST_STORED, _MOST_READ = 5_000_000, 60_000_000  # cells: in the file, and with their zeros


class HeldColumns:
    """`content` has the columns, and `drawn` says which of them gave the rows their looks."""

    def __init__(self, maker: MapMaker, rows: Integers, others: Sequence[pd.DataFrame]) -> None:
        self._maker, self._view, self._rows = maker, maker.usual.view, rows
        self._source = maker.fit._model.source
        self._own_names = set(self._source.names)
        asked = {option: (self._key(own), own) for option, own in self._asked().items()}
        outside = self._outside(others, dict(asked.values()))
        self.n_given = len({*outside, *self._own_names})
        needed, made = {key for key, _ in asked.values()}, {layer.makes for layer in maker.added}
        writer = ColumnWriter(self._view, rows, self._wording(others))
        places, stored = dict[Hashable, int](), 0
        held = ((key, series.iloc[rows]) for key, series in outside.items())
        shaped = self._shapers(outside)
        for key, series in (*held, *self._own(set(outside), needed)):
            if stored < _MOST_STORED or key in needed:
                places[key] = len(places)
                stored += writer.add(series, key not in made - self._own_names, key in shaped)
        self.content, self.totals = writer.columns(), writer.totals
        looks = {"hue": self._view.rows.hue, "style": self._view.rows.style}
        self.drawn: dict[str, Any] = {
            option: {"column": places[key], **self._scale(looks.get(option))}
            for option, (key, _) in asked.items()
        }
        self.drawn["labelled"] = maker.options.get("labels") is not False
        self.drawn["shown"] = bool(maker.options.get("rows", True))

    def _wording(self, others: Sequence[pd.DataFrame]) -> Wording:
        """Return the map's names, and those of the columns that it does not know."""
        given = self._view.words.given
        names = printed_names(others, given) | {n: given[n] for n in self._own_names if n in given}
        return Wording(names | checked_names(self._maker.options.get("names")))

    def _shapers(self, outside: dict[Hashable, pd.Series]) -> set[Hashable]:
        """Return the keys of the columns that shaped the map."""
        model, names = self._maker.fit._model, label_index(own.name for own in outside.values())
        frame = frame_of((own.array for own in outside.values()), names, self._source.index)
        found = shapers(model, frame)
        return shapers(model) | {key for key, own in outside.items() if own.name in found}

    def _asked(self) -> dict[str, pd.Series]:
        """Return the columns that the plot's options name or give."""
        specs: dict[str, Any] = {}
        for layer in self._maker.usual.layers:
            if isinstance(layer, Rows):
                specs |= {"hue": layer.hue, "style": layer.style, "size": layer.size}
            elif isinstance(layer, RowLabelLayer):
                specs["text"] = layer.text
        return {o: self._view.lookup(spec, o) for o, spec in specs.items() if spec is not None}

    def _key(self, series: pd.Series) -> Hashable:
        """Return its name; or something else, if the fit has another column of that name."""
        if series.name not in self._own_names:
            return series.name
        both = self._source.lookup(series.name, ""), series
        ours, theirs = (pd.Series(own.astype(object).to_numpy()) for own in both)
        return series.name if ours.equals(theirs) else ("another", series.name)

    def _outside(
        self, others: Sequence[pd.DataFrame], asked: dict[Hashable, pd.Series]
    ) -> dict[Hashable, pd.Series]:
        """Return the columns that are not of the mapped table, such as explanatory ones."""
        beside = [own for own in self._source.beside if isinstance(own, pd.DataFrame)]
        found = {name: self._source.lookup(name, "") for frame in beside for name in frame}
        given = {self._key(series): series for frame in others for _, series in frame.items()}
        return found | {
            key: own for key, own in (given | asked).items() if key not in self._own_names
        }

    def _own(self, taken: set[Hashable], needed: set[Hashable]) -> Iterator[tuple[Any, pd.Series]]:
        """Return the table's columns in their order; or if they are too many, the best first."""
        table, length = self._source.first_columns(), len(self._rows)
        names = [name for name in table.columns.tolist() if name not in taken]
        most = min(_MOST_COLUMNS, _MOST_READ // length)
        if len(names) > min(most, _MOST_STORED // length):
            fit = self._maker.fit
            if fit._model.n_columns:
                best = best_columns(fit, most, in_order=False)[0]
            else:  # as in a map of distances, which has no place for them
                best = list(best_correlated(fit, range(fit._model.n_components)).index[:most])
            ranks = {name: rank for rank, name in enumerate(best)} | dict.fromkeys(needed, -1)
            names = sorted(names, key=lambda name: ranks.get(name, most))[:most]
        table = table.iloc[:, table.columns.get_indexer(names)] if names else table.iloc[:, :0]
        if length < len(table):
            table = rows_of(table, np.isin(np.arange(len(table)), self._rows))
        return table.items()

    def _scale(self, mapped: Mapped | None) -> dict[str, Any]:
        """Return the looks that the plot gave the rows, with its own palette and order."""
        if mapped is None:
            return {}
        return {
            "codes": mapped.codes[self._rows],
            "looks": mapped.looks.tolist(),
            "names": mapped.names,
            "keys": [[key.text, key.color] for key in mapped.keys],
        }
