"""These records take rows that a schema has read to the map, and to their clusters."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats
from pybiplot._engine.corrections import Correction
from pybiplot._engine.eigen import Spectrum
from pybiplot._engine.mds import StressMap
from pybiplot._engine.monotone import Curve
from pybiplot._metrics.columns.clark import ClarkCurve
from pybiplot._metrics.columns.curves import LevelPoints, NumberPoints
from pybiplot._metrics.columns.cyclic import Loop
from pybiplot._metrics.columns.sqrt_l1 import Polyline
from pybiplot._metrics.rows.distance import RowDistance
from pybiplot._projection.clusters import Centroids, Members
from pybiplot._projection.counts import LogRatioProjector, ProfileProjector
from pybiplot._projection.distances import (
    EmbeddedProjector,
    GowerProjector,
    ReferenceRows,
    StressProjector,
)
from pybiplot._projection.tables import SumProjector
from pybiplot._results.classifier import Classifier
from pybiplot._saved.fields import LABEL, NUMBER, Record, bare, floats, integers
from pybiplot._saved.records.distances import without_rows


def _reference(labels: pd.Index | None, distance: RowDistance | None, **fields: Any) -> Any:
    labels = labels if distance is None else distance.index
    return ReferenceRows(pd.Index(labels), distance, Correction(*fields.values()))


def _reference_fields(own: ReferenceRows) -> dict[str, Any]:
    """Keep the labels only of a matrix, whose schema has them as its columns."""
    labels = own.labels if own.distance is None else None
    return {
        "labels": labels,
        "correction": own.correction.name,
        "constant": own.correction.constant,
    }


def _stress_fields(own: StressProjector) -> dict[str, Any]:
    solved, curve = own.solved, own.solved.curve
    names = "method", "coordinates", "weights", "stress", "fingerprints", "tolerance"
    return {name: getattr(solved, name) for name in names} | {
        "inertias": solved.spectrum.kept,
        "total": solved.spectrum.total,
        "curve": curve and np.array([curve.given, curve.mean, curve.low, curve.high]),
    }


def _stress_projector(
    reference: ReferenceRows, inertias: Floats, total: float, stress: float, curve: Any, **rest: Any
) -> StressProjector:
    rest |= {"spectrum": Spectrum(inertias, inertias, total), "stresses": np.array([stress])}
    curve = None if curve is None else Curve(*curve)
    return StressProjector(reference, bare(StressMap, curve=curve, **rest))


POINTS = LevelPoints | NumberPoints
OF_COLUMNS = SumProjector | EmbeddedProjector | ProfileProjector | LogRatioProjector
OF_DISTANCES = GowerProjector | StressProjector
RECORDS = {
    "sum_projector": Record(
        (SumProjector,),
        dict(offset=floats("k"), linear=integers("p"), moments=floats("4p"), scales=floats("p"))
        | dict(slopes=floats("kp"), others=dict[int, POINTS]),
    ),
    "level_points": Record((LevelPoints,), dict(table=floats("kn"))),
    "number_points": Record(
        (NumberPoints,), dict(curve=Polyline | Loop | ClarkCurve, shifts=floats("k"))
    ),
    "polyline": Record(
        (Polyline,), dict(knots=floats("n"), heights=floats("kn"), slopes=floats("k"))
    ),
    "loop": Record((Loop,), dict(period=NUMBER, axes=floats("k2"), totals=floats("k"))),
    "clark_curve": Record(
        (ClarkCurve,), dict(name=LABEL, offset=NUMBER, nodes=floats("n"), masses=floats("nk"))
    ),
    "embedded_projector": Record(
        (EmbeddedProjector,),
        dict(distance=RowDistance, summed=SumProjector),
        lambda own: {"distance": without_rows(own.distance)},
    ),
    "profile_projector": Record(
        (ProfileProjector,),
        dict(standard=floats("pk"), centre=floats("k"), of_total=NUMBER, constant=NUMBER)
        | dict(centre_by_total=bool),
    ),
    "log_ratio_projector": Record(
        (LogRatioProjector,),
        dict(labels=pd.Index, masses=floats("p"), centres=floats("p"), standard=floats("pk"))
        | dict(pseudocount=NUMBER | None, unit=NUMBER),
        make=partial(LogRatioProjector, reads_rows=True),
    ),
    "reference_rows": Record(
        (ReferenceRows,),
        dict(labels=pd.Index | None, distance=RowDistance | None, correction=str | None)
        | dict(constant=NUMBER),
        _reference_fields,
        _reference,
    ),
    "gower_projector": Record(
        (GowerProjector,),
        dict(reference=ReferenceRows, origin=floats("n"), spreads=floats("n"), duals=floats("nk")),
    ),
    "stress_projector": Record(
        (StressProjector,),
        dict(reference=ReferenceRows, method=str, coordinates=floats("nk"), weights=floats("n"))
        | dict(inertias=floats("k"), total=NUMBER, stress=NUMBER, curve=floats("4c", True))
        | dict(fingerprints=floats("n8"), tolerance=NUMBER),
        _stress_fields,
        _stress_projector,
    ),
    "centroids": Record((Centroids,), dict(centres=floats("ck"))),
    "members": Record(
        (Members,),
        dict(method=str, points=floats("nk", True), codes=integers("n"), weights=floats("n"))
        | dict(spreads=floats("c")),
    ),
    "classifier": Record(
        (Classifier,), dict(names=pd.Index, clusters=Centroids | Members, columns=list)
    ),
}
