"""Series and plots, enumerated here and by permute, in vegan's tests."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import pybiplot as pb
from pybiplot._r.compare import Answer, Comparison, compare_p_values, package
from pybiplot._r.session import call
from r_reference.case import Case, quietly

SCRIPT = Path(__file__).with_suffix(".R")
_DUNE = pb.datasets.load("dune")


def enumerated(
    name: str, rows: int, strata: Any = None, plots: Any = None, within: Any = None
) -> Case:
    # RandomState's stream never changes, so recorded answers stay valid.
    random, data = np.random.RandomState(rows), _DUNE.iloc[:rows]
    x = pd.Series(random.normal(size=rows), data.index, name="x")
    groups = random.permutation(np.arange(rows) % 3)
    bray, fit = (
        pb.distances(data, metric="bray_curtis"),
        pb.pca(data.loc[:, data.any()], scale=None),
    )
    design = pb.Permutations(9999, strata=strata, plots=plots, within=within)

    def compare(answer: Answer) -> Iterator[Comparison]:
        test: dict[str, Any] = {"permutations": design}
        given = test | {"distance": "precomputed"}
        mantel = pb.mantel(bray, pb.distances(x, metric="euclidean"), **test)
        yield Comparison(
            "count", package("permute::allPerms"), mantel["permutations"], answer["count"]
        )
        for key, function, ours in (
            ("number", "adonis2", quietly(pb.permanova, bray, x, **given)),
            ("groups", "adonis2", quietly(pb.aod, bray, groups, **given).test),
            ("envfit", "envfit", pb.envfit(fit, x, **test)),
            ("mantel", "mantel", mantel),
            ("protest", "protest", pb.procrustes(fit, np.column_stack([x, x**2])).test(**test)),
        ):
            reference = package(f"vegan::{function}")
            yield compare_p_values(f"p of {key}", reference, ours["p_value"][:1], answer[key])

    def ask() -> Answer:
        moves = within or ("free" if plots is None else "none")
        cells = bray.to_numpy(), fit.rows.to_numpy(), x.to_numpy(), groups
        return call(SCRIPT, "every_permutation", *cells, strata, plots, moves)

    return Case(f"designs-{name}", ("permute", "vegan"), ask, compare)


CASES = [
    enumerated("series", 20, within="series"),
    enumerated("series-in-strata", 18, strata=np.arange(18) // 6, within="series"),
    enumerated("plots", 12, plots=np.arange(12) // 2),
    enumerated("plots-in-strata", 16, strata=np.arange(16) // 8, plots=np.arange(16) // 2),
    enumerated("plots-and-rows", 9, plots=np.arange(9) // 3, within="free"),
    enumerated("plots-of-series", 12, plots=np.arange(12) // 3, within="series"),
]
