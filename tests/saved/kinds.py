"""Fits of every kind that the format has a record for, each with new rows for it."""

import datetime
import decimal
import uuid
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

import pybiplot as pb
from tests.contract.cases import GROUPS, INDEX, TABLES

NUMBERS, MIXED, COUNTS = (TABLES[name] for name in ("numbers", "mixed", "counts"))
ROWS = np.arange(len(INDEX))
SITES = pd.DataFrame({"depth": 1.0 + ROWS % 5 + ROWS / 8, "region": GROUPS}, INDEX)
TREE = "((u:1,v:2):1,(w:3,x:1,(y:2,z:1):2):1,extra:4);"
START = pd.Timestamp("2024-03-01")
TIMES = pd.DataFrame(
    {
        "day": START + pd.to_timedelta(ROWS**2, "D"),
        "zoned": (START + pd.to_timedelta(ROWS * 7 % 24, "h")).tz_localize("Europe/Oslo"),
        "wait": pd.to_timedelta(ROWS % 7, "min"),
        "month": pd.period_range("2020-01", periods=24, freq="M")[ROWS * 5 % 24],
        "clock": [datetime.time(hour) for hour in ROWS * 11 % 24],
    },
    INDEX,
)
DAYS = pd.date_range("2024-03-30", periods=3)
LABELS = {
    "integers": [3, -1, 2**62],
    "unsigned": np.array([1, 2, 2**63 + 5], dtype=np.uint64),
    "floats": [0.1, -np.inf, 1e300],
    "mixed": [1, "1", (1, None, pd.NA, pd.NaT)],
    "text": ["<b>", "\ud7ff\x00", '{"same": [0]}'],
    "timestamps": DAYS,
    "zoned": DAYS.tz_localize("Europe/Oslo"),
    "offset": DAYS.tz_localize(datetime.timezone(datetime.timedelta(hours=-3))),
    "dates": DAYS.date,
    "times": [datetime.time(hour, 5) for hour in range(3)],
    "durations": DAYS - DAYS[0],
    "periods": DAYS.to_period("D"),
    "intervals": pd.interval_range(0, 3),
    "tuples": pd.MultiIndex.from_tuples([("a", 1), ("a", 2), ("b", 1)]),
    "others": [b"\xff", decimal.Decimal("1.10"), uuid.UUID(int=5)],
}


def gapped(table):
    return table.astype(dict.fromkeys(table.select_dtypes(bool), object)).mask(
        (ROWS[:, None] * 3 + np.arange(table.shape[1])) % 17 == 4
    )


class Kind(NamedTuple):
    """`fit` is given the first 20 rows of `data`. The last 6 are then placed."""

    fit: Any
    data: Any
    square: bool = False

    def made(self):
        return self.fit(self.data.iloc[:20, :20] if self.square else self.data[:20])

    @property
    def new(self):
        return self.data.iloc[18:, :20] if self.square else self.data[18:]


def kind(method, data, /, square=False, **options):
    return Kind(lambda own: method(own, **options), data, square)


def _long(data):
    names = {"rows": "site", "columns": "species", "values": "value"}
    return pb.ca(data.melt(var_name="species", ignore_index=False).reset_index(), **names)


def _partial(method, formula, **options):
    def fit(data):
        return method(data[COUNTS.columns], data[SITES.columns], formula=formula, **options)

    return Kind(fit, COUNTS.join(SITES))


def _clustered(method, data, /, square=False, **options):
    def fit(own):
        return pb.cluster(method(own), 3, **options).renamed(["a", ("b", 2), 3])

    return Kind(fit, data, square)


_LABELLED = pd.DataFrame(
    {
        name: pd.Index(own).to_flat_index()[ROWS // (1 + k % 5) % 3]
        for k, (name, own) in enumerate(LABELS.items())
    }
).astype("category")
_WARPED = {"u": "log", "v": "rank", "w": "clark", "x": "sqrt_l1", "y": pb.Metric.cyclic(7)}
KINDS = {
    "pca": kind(pb.pca, gapped(NUMBERS), rotation="promax", row_weights=1 + ROWS[:20] % 3),
    "sparse": kind(pb.pca, sparse.csr_array(COUNTS.to_numpy())),
    "famd": kind(pb.biplot, MIXED, metrics="famd", supplementary="z"),
    "warped": kind(pb.biplot, COUNTS + 1, metrics=_WARPED),
    "times": kind(pb.biplot, TIMES),
    "imputed": kind(pb.biplot, gapped(MIXED), metrics={"u": "sqrt_l1"}, missing="impute"),
    "labels": kind(pb.mca, _LABELLED),
    "nested": kind(pb.ca, COUNTS.iloc[:, :3].set_axis(LABELS["tuples"], axis=1)),
    "mca": kind(pb.mca, gapped(TABLES["categories"])),
    "catpca": kind(pb.catpca, MIXED),
    "mfa": kind(pb.mfa, MIXED, blocks={"a": ["u", "v", "w"], "b": ["x", "y", "z"]}),
    "factors": kind(pb.factor_analysis, TABLES["ratings"], correlation="polychoric"),
    "cva": Kind(lambda data: pb.cva(data, GROUPS[:20]), NUMBERS),
    "ca": kind(pb.ca, COUNTS, supplementary="z"),
    "long": Kind(_long, COUNTS),
    "dca": kind(pb.dca, COUNTS),
    "lra": kind(pb.lra, COUNTS, pseudocount=0.5),
    "binary": kind(pb.binary, TABLES["presences"], coefficient="jaccard"),
    "hellinger": kind(pb.biplot, COUNTS, distance="hellinger"),
    "embedded": _partial(pb.dbrda, "depth + region", distance="hellinger"),
    "mahalanobis": kind(pb.pcoa, NUMBERS, distance="mahalanobis"),
    "bray": kind(pb.pcoa, sparse.csr_array(COUNTS.to_numpy()), distance="bray"),
    "gower": kind(pb.pcoa, gapped(MIXED), distance="gower", correction="lingoes"),
    "jaccard": kind(pb.pcoa, COUNTS > 2, distance="jaccard"),
    "unifrac": kind(pb.pcoa, COUNTS, distance="weighted_unifrac", tree=TREE),
    "matrix": kind(pb.pcoa, TABLES["distances"], True),
    "nmds": kind(pb.mds, COUNTS, distance="bray", n_starts=1),
    "stress": kind(pb.biplot, MIXED, method="metric", metrics={"v": pb.Metric.cyclic(7)}),
    "partial_rda": _partial(pb.rda, "region + Condition(poly(depth, 2))"),
    "partial_cca": _partial(pb.cca, "depth + Condition(region + scale(log(depth)))"),
    "partial_dbrda": _partial(pb.dbrda, "depth + Condition(region)", distance="bray"),
    "clusters": _clustered(pb.biplot, MIXED),
    "linked": _clustered(pb.pca, NUMBERS, method="average"),
    "matrix_clusters": _clustered(lambda own: own, TABLES["distances"], True),
}


def answers(model, new):
    """What a fit, its clusters or a saved fit makes of new rows, in one frame."""
    fit = model._view.fit if isinstance(model, pb.Clusters) else model
    found = [fit.transform(new), fit.outliers(new)]
    if isinstance(model, pb.Clusters) or getattr(model, "_classifier", None):
        found.append(model.predict(new))
    return pd.concat(found, axis=1)
