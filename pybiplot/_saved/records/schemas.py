"""These records read new rows: columns with their codings, and the rules for gaps."""

import datetime
from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._design.labels import label_index
from pybiplot._engine.cell_features import (
    CellFeatures,
    CurveFeatures,
    LevelFeatures,
    NumberFeatures,
)
from pybiplot._engine.imputation import Imputer
from pybiplot._engine.imputation_search import Axes
from pybiplot._frames.columns.block import Member
from pybiplot._frames.columns.coding import Coding, Column, Marginal, Moments, QuantityCoding
from pybiplot._frames.columns.kinds import QUANTITIES
from pybiplot._frames.columns.levels import LevelCoding
from pybiplot._frames.columns.numbers import NumberCoding, ScoreCoding
from pybiplot._frames.columns.times import TimeCoding
from pybiplot._frames.columns.warps import LogCoding, RankCoding
from pybiplot._frames.counts.long import LongForm
from pybiplot._frames.missing_rule import OR_ZERO, MissingRule
from pybiplot._frames.non_answers import NonAnswers
from pybiplot._metrics.columns.curves import LevelPoints, NumberPoints
from pybiplot._projection.counts import CountSchema
from pybiplot._projection.distances import (
    MatrixSchema,
    TipSchema,
)
from pybiplot._projection.presences import PresenceSchema
from pybiplot._projection.tables import TableSchema
from pybiplot._saved.fields import LABEL, NUMBER, ArrayOf, Record, floats, mask


def _extent(column: Column) -> dict[str, Any]:
    """Leave out the lowest and highest number, which are some row's own."""
    return {"extent": None if column.kind in QUANTITIES else [*column.extent]}


def _column(name: Hashable, kind: Any, coding: Coding, extent: list[float] | None) -> Column:
    low, high = extent or (np.nan, np.nan)
    return Column(name, kind, coding, np.empty(0), Marginal((low, high), None))


def _number_coding(offset: int, whole: bool) -> NumberCoding:
    unsigned = offset > np.iinfo(np.int64).max // 2
    return NumberCoding(
        np.dtype(np.uint64 if unsigned else np.int64 if whole else float), whole, offset
    )


def _time_fields(coding: TimeCoding) -> dict[str, Any]:
    period = coding.sample.freqstr if isinstance(coding.sample, pd.Period) else None
    return {"zoned": coding.zone is not None, "period": period}


def _time_coding(zoned: bool, period: str | None, **fields: Any) -> TimeCoding:
    sample = period and pd.Period(ordinal=0, freq=period)
    return TimeCoding(object, zone=datetime.UTC if zoned else None, sample=sample, **fields)


def _table_fields(schema: TableSchema) -> dict[str, Any]:
    rule, found = schema.missing_rule, schema.non_answers
    if found is not None:  # which numbers are codes depends on the extents, so it is settled now
        found = found.among_new(pd.DataFrame(columns=label_index(schema.names)), schema.columns)
    return {
        "presences": isinstance(schema, PresenceSchema),
        "missing": rule.name,
        "treatment": rule.treatment,
        "amounts": rule.way_out == OR_ZERO,
        "imputer": schema.filler,
        "non_answers": None if found is None else dict(found.values),
    }


def _table_schema(**fields: Any) -> TableSchema:
    rule = MissingRule(fields["missing"], fields["treatment"], *[OR_ZERO][: fields["amounts"]])
    found = None if fields["non_answers"] is None else NonAnswers(fields["non_answers"])
    kind = PresenceSchema if fields["presences"] else TableSchema
    return kind(fields["columns"], rule, fields["imputer"], non_answers=found)


SCHEMAS = TableSchema | TipSchema | CountSchema | MatrixSchema
RECORDS = {
    "column": Record(
        (Column, Member),
        dict(name=LABEL, kind=str, coding=Coding, extent=list | None),
        _extent,
        _column,
    ),
    "number_coding": Record((NumberCoding,), dict(offset=int, whole=bool), make=_number_coding),
    "level_coding": Record(
        (LevelCoding,),
        dict(
            levels=ArrayOf("Obiuf", "n"),
            positions=floats("n"),
            missing_level=bool,
            missing_is_unseen=bool,
        ),
        make=lambda **fields: LevelCoding(object, **fields),
    ),
    "score_coding": Record(
        (ScoreCoding,), dict(levels=LevelCoding, scores=floats("n"), numeric=bool)
    ),
    "time_coding": Record(
        (TimeCoding,),
        dict(kind=str, unit=str, origin=int, resolution=int, zoned=bool, period=str | None),
        _time_fields,
        _time_coding,
    ),
    "log_coding": Record((LogCoding,), dict(plain=QuantityCoding, name=LABEL)),
    "rank_coding": Record(
        (RankCoding,), dict(plain=QuantityCoding, support=floats("n"), ranks=floats("n"))
    ),
    "table_schema": Record(
        (TableSchema, PresenceSchema),
        dict(
            columns=list[Column],
            presences=bool,
            missing=str,
            treatment=str,
            amounts=bool,
            imputer=Imputer | None,
            non_answers=dict | None,
        ),
        _table_fields,
        _table_schema,
    ),
    "tip_schema": Record((TipSchema,), dict(fitted=TableSchema, known=frozenset)),
    "count_schema": Record(
        (CountSchema,),
        dict(
            labels=pd.Index, active=mask("p"), long=LongForm | None, missing=str, keeps_empty=bool
        ),
        make=lambda **fields: CountSchema(reads_rows=True, **fields),
    ),
    "long_form": Record((LongForm,), dict(rows=LABEL, columns=LABEL, values=LABEL)),
    "matrix_schema": Record(
        (MatrixSchema,),
        dict(headers=pd.Index, fitted=mask("n"), diagonal=floats("n", True), needs_own=bool),
    ),
    "imputer": Record(
        (Imputer,),
        dict(
            columns=list[CellFeatures],
            centre=floats("f"),
            scales=floats("f"),
            vectors=floats("df"),
            shrinkage=floats("d"),
        ),
        lambda imputer: vars(imputer.axes),
        lambda columns, **axes: Imputer(columns, Axes(**axes, noise=np.nan)),
    ),
    "number_features": Record(
        (NumberFeatures,),
        dict(column=Column, moments=floats("4"), scale=NUMBER),
        lambda own: {"moments": np.array(own.moments)},
        lambda column, moments, scale: NumberFeatures(column, Moments(*moments), scale),
    ),
    "level_features": Record((LevelFeatures,), dict(column=Column, proportions=floats("n"))),
    "curve_features": Record(
        (CurveFeatures,),
        dict(
            column=Column,
            curve=LevelPoints | NumberPoints,
            support=ArrayOf("if", "n"),
            proportions=floats("n"),
            spreads=floats("n"),
        ),
    ),
}
