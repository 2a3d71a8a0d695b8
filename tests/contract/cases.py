"""Every method in the table, and its main variants, with data that suit it."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist, squareform

import pybiplot as pb
from pybiplot._methods.table import METHODS

INDEX = pd.Index([f"r{number}" for number in range(24)], name="site")
GROUPS = pd.Series(np.repeat(["north", "south", "west"], [7, 8, 9]), INDEX, name="region")


def _tables():
    random = np.random.default_rng(3)
    hidden = random.normal(size=(24, 2)) + np.repeat([[0, 0], [2, 0], [0, 1.5]], [7, 8, 9], axis=0)
    loadings = np.array([[1, 0.9, 0.8, 0.2, 0, -0.2], [0, 0.2, -0.1, 0.8, 1, 0.7]])
    # Eighths are exact in float32.
    values = np.round(8 * (hidden @ loadings + 0.7 * random.normal(size=(24, 6)))) / 8
    numbers = pd.DataFrame(values, INDEX, list("uvwxyz"))
    thirds = numbers.rank(method="first").sub(1).floordiv(8).astype(int)
    categories = thirds.map(["low", "mid", "high"].__getitem__).astype(object)
    categories["z"] = np.where(numbers["z"] > 1, "high", "low").astype(object)
    ordered = pd.CategoricalDtype(["low", "mid", "high"], ordered=True)
    counts = pd.DataFrame(random.poisson(np.exp(1 + values / 3)), INDEX, numbers.columns)
    return {
        "numbers": numbers,
        "categories": categories,
        "mixed": numbers[["u"]].assign(
            v=counts["v"],
            w=categories["w"].astype(ordered),
            x=categories["x"],
            y=numbers["y"] > 0.5,
            z=categories["z"],
        ),
        "counts": counts,
        "ratings": numbers.round(),
        "presences": (numbers > numbers.quantile(0.4)).assign(s=counts["u"] < 4, t=counts["y"] < 4),
        "distances": pd.DataFrame(squareform(pdist(values)), INDEX, INDEX),
    }


TABLES = _tables()


def blocks_of(data):
    """Two blocks: u, v and w, or the first three columns under other names; and the rest."""
    names = list(data.column_names if hasattr(data, "column_names") else data.columns)
    first = [name for name in names if name in ("u", "v", "w")] or names[:3]
    rest = [name for name in names if name not in first]
    return {"first": first} | ({"rest": rest} if rest else {})


def explanatory_of(data, groups):
    """The groups and a number, for just the data's rows. Groups in an array give an array."""
    frame = pd.DataFrame({"region": groups, "depth": np.arange(len(groups)) % 5})
    if not isinstance(groups, pd.Series):
        return frame.to_numpy()
    known = isinstance(data, pd.DataFrame) and data.index.isin(frame.index).all()
    return frame.loc[data.index] if known else frame


@dataclass(frozen=True, eq=False)
class Case:
    method: str
    takes: str  # a key of TABLES
    options: dict = field(default_factory=dict)

    def __str__(self):
        shown = [
            f"{k}={v}"
            for k, v in self.options.items()
            if k not in ("permutations", "n_starts", "tree")
        ]
        return "-".join([self.method, *shown])

    @property
    def data(self):
        return TABLES[self.takes].copy()

    @property
    def grouped(self):
        return "groups" in METHODS[self.method].options

    @property
    def explained(self):
        return "explanatory" in METHODS[self.method].options

    @property
    def square(self):
        return self.takes == "distances"

    @property
    def maps_columns(self):
        return self.method not in ("pcoa", "mds") and not self.square

    @property
    def by_distance(self):
        return "distance" in self.options

    @property
    def iterative(self):
        """Whether the map is the end of a search, and so exact only to the search's tolerance."""
        return self.method in ("mds", "factor_analysis") or "method" in self.options

    @property
    def tolerance(self):
        return 1e-5 if self.iterative else 1e-8

    def fit(self, data=None, groups=GROUPS, **options):
        data = self.data if data is None else data
        if self.method == "mfa":
            options = options if "blocks" in options else {"blocks": blocks_of(data), **options}
        if self.explained:
            options = {"explanatory": explanatory_of(data, groups)} | options
        call = getattr(pb, self.method)
        return call(data, *[groups] * self.grouped, **self.options | options)

    def take(self, rows):
        """The data with only these rows, in this order."""
        return self.data.iloc[rows, rows] if self.square else self.data.iloc[rows]


FEW = {"permutations": 99}
QUICK = {"aod": FEW, "lra": {"pseudocount": 0.5}, "mds": {"n_starts": 2}}
QUICK["rda"] = {"scale": "std"}
PLAIN = {name: Case(name, method.takes, QUICK.get(name, {})) for name, method in METHODS.items()}
CASES = [
    *PLAIN.values(),
    Case("biplot", "mixed", {"metrics": "gower"}),
    Case("biplot", "mixed", {"metrics": "famd"}),
    Case("biplot", "mixed", {"metrics": "auto"}),
    Case("biplot", "mixed", {"metrics": {"u": "rank", "v": pb.Metric.cyclic(12)}}),
    Case("biplot", "mixed", {"joint": True}),
    Case("biplot", "counts", {"distance": "hellinger"}),
    Case("biplot", "mixed", {"method": "nonmetric"}),
    Case("biplot", "counts", {"distance": "braycurtis", "method": "metric"}),
    Case("pca", "numbers", {"scale": None}),
    Case("pca", "numbers", {"rotation": "promax"}),
    Case("pcoa", "distances", {"correction": "sqrt"}),
    Case("pcoa", "counts", {"distance": "braycurtis", "correction": "sqrt"}),
    *(
        Case("pcoa", "counts", {"distance": name, "correction": "sqrt"})
        for name in ("ruzicka", "horn", "kulczynski", "jensen_shannon", "robust_aitchison")
    ),
    Case("mds", "counts", {"distance": "braycurtis", "n_starts": 2}),
    *(Case("mds", "distances", {"method": m, "n_starts": 2}) for m in ("metric", "sammon")),
    *(Case("ca", "counts", {"variant": v}) for v in ("raw", "nonsymmetric")),
    Case("ca", "counts", {"gamma": 0.5}),
    *(Case("mca", "categories", {"variant": v}) for v in ("burt", "adjusted", "benzecri", "joint")),
    Case("mca", "categories", {"exclude": "mid"}),
    Case("cva", "numbers", {"weighted": False}),
    Case("aod", "mixed", {"weighted": True, "metrics": "gower", **FEW}),
    Case("aod", "counts", {"distance": "hellinger", **FEW}),
    Case("aod", "distances", {"distance": "precomputed", **FEW}),
    *(Case("binary", "presences", {"coefficient": c}) for c in ("jaccard", "russell_rao")),
    Case("binary", "presences", {"method": "metric"}),
    Case("factor_analysis", "numbers", {"scores": "thomson", "rotation": "varimax"}),
    Case("factor_analysis", "numbers", {"rotation": "oblimin", "n_starts": 3}),
    Case("factor_analysis", "ratings", {"correlation": "polychoric"}),
    Case("mfa", "mixed", {"metrics": "auto"}),
    Case("dbrda", "mixed", {"metrics": "gower"}),
    Case("dbrda", "counts", {"distance": "hellinger"}),
    Case("dbrda", "counts", {"distance": "braycurtis", "correction": "sqrt"}),
    Case("dbrda", "distances", {"distance": "precomputed"}),
]


def each(wanted=lambda case: True, more=()):
    """Run a test on every case, or on those to which it applies."""
    return pytest.mark.parametrize(
        "case", [case for case in (*CASES, *more) if wanted(case)], ids=str
    )


def each_reader(wanted=lambda case: True, more=()):
    """As `each`, but once for each way of reading the data, which variants share."""
    first = {(case.method, case.takes): case for case in reversed(CASES)}
    return each(lambda case: case in (*first.values(), *more) and wanted(case), more)


def assert_same_rows(case, found, expected):
    pd.testing.assert_frame_equal(found, expected, rtol=0, atol=case.tolerance)
