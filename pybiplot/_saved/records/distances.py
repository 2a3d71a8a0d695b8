"""These records are the whole-row distances, each with the fitted rows as it sees them."""

import copy
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from pybiplot._arrays import Array, Floats
from pybiplot._files.newick import Tree
from pybiplot._frames.columns.coding import Column
from pybiplot._metrics.columns.cyclic import Cyclic
from pybiplot._metrics.rows.by_name import NUMERIC
from pybiplot._metrics.rows.mixed import Gower
from pybiplot._metrics.rows.numeric import Mahalanobis, Taxonomic
from pybiplot._metrics.rows.presence import Presences, ShownPresences
from pybiplot._metrics.rows.summed import SummedDistance
from pybiplot._metrics.rows.unifrac import UniFrac
from pybiplot._metrics.terms import KERNELS, Term
from pybiplot._saved.fields import NUMBER, ArrayOf, Record, bare, floats, integers, mask

_FITTED = dict(name=str, columns=list[Column], embedded=np.ndarray | sparse.csr_array)
_OF_NUMBERS = dict(_FITTED, means=floats("p"))


def _distance(kind: type, **fields: Any) -> Any:
    """Return a distance whose fitted rows are numbered."""
    return bare(kind, index=pd.RangeIndex(fields["embedded"].shape[0]), **fields)


def without_rows(distance: Any) -> Any:
    """Return a distance that can only transform rows."""
    other = copy.copy(distance)
    other.embedded = np.empty((0, len(distance.columns)))
    return other


def _unifrac(**fields: Any) -> UniFrac:
    branches = {name: fields.pop(name) for name in ("tips", "starts", "stops", "lengths")}
    tree = Tree(**branches, rooted=True, newick="")
    return _distance(UniFrac, **fields).on_tree(fields["name"], tree, fields["columns"])


def _term_fields(term: Term) -> dict[str, Any]:
    kernel = term.kernel
    own = {"metric": kernel.name, "column": kernel.column, "values": kernel.column.values}
    return own | {"scale": kernel.scale, "period": getattr(kernel, "period", None)}


class _Term(NamedTuple):
    """A column's metric, which waits for the rows' weights."""

    metric: str
    column: Column
    values: Array
    scale: float
    weight: float
    period: float | None

    def fitted(self, weights: Floats) -> Term:
        given = self.column.changed(values=self.values, marginal=None), weights, self.scale
        kernel = Cyclic(*given, self.period) if self.period else KERNELS[self.metric](*given)
        return Term(kernel, self.weight, "")


def _summed(terms: list[_Term], weights: Floats) -> SummedDistance:
    fitted = [term.fitted(weights) for term in terms]
    return SummedDistance(fitted, weights, pd.RangeIndex(len(weights)))


RECORDS = {
    "numeric_distance": Record(
        tuple(kind for kind in NUMERIC.values() if not issubclass(kind, Taxonomic)),
        _OF_NUMBERS,
        make=lambda **fields: _distance(NUMERIC[fields["name"]], **fields),
    ),
    "standardised_distance": Record(
        (Taxonomic, Mahalanobis),
        dict(_OF_NUMBERS, _deviations=floats("p"), _whitening=floats("pr", True)),
        lambda own: {"whitening": getattr(own, "_whitening", None)},
        lambda **fields: _distance(NUMERIC[fields["name"]], **fields),
    ),
    "presence_distance": Record(
        (Presences, ShownPresences),
        dict(_OF_NUMBERS, shown=bool),
        lambda own: {"shown": isinstance(own, ShownPresences)},
        lambda shown, **fields: _distance(ShownPresences if shown else Presences, **fields),
    ),
    "gower_distance": Record(
        (Gower,),
        dict(_FITTED, _low=floats("p"), _spans=floats("p"), shares=floats("p"))
        | dict.fromkeys(("asymmetric", "ordered", "nominal"), mask("p")),
        make=partial(_distance, Gower),
    ),
    "unifrac_distance": Record(
        (UniFrac,),
        dict(_OF_NUMBERS, tips=pd.Index, starts=integers("b"), stops=integers("b"))
        | dict(lengths=floats("b")),
        lambda own: vars(own.tree),
        _unifrac,
    ),
    "summed_distance": Record(
        (SummedDistance,), dict(terms=list[_Term], weights=floats("n")), make=_summed
    ),
    "term": Record(
        (Term,),
        dict(metric=str, column=Column, values=ArrayOf("if", "n"), scale=NUMBER, weight=NUMBER)
        | dict(period=NUMBER | None),
        _term_fields,
        _Term,
    ),
}
