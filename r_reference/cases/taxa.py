"""`rarefy` against vegan, and `collapse` against phyloseq."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import pybiplot as pb
from pybiplot._r.compare import Answer, Comparison, package
from pybiplot._r.session import call
from r_reference.case import Case

SCRIPT = Path(__file__).with_suffix(".R")
DRAWS = 2000
ERRORS = 4.0  # the tolerance of a mean of random draws, in standard errors


def rarefied(name: str, table: np.ndarray, depth: int) -> Case:
    def compare(answer: Answer) -> Iterator[Comparison]:
        drawn = np.reshape(pb.rarefy(table.repeat(DRAWS, axis=0), depth), (len(table), DRAWS, -1))
        # rrarefy's means are of as many draws as ours, which doubles the variance.
        for quantity, reference, ours, variances in (
            ("richness", package("vegan::rarefy"), (drawn > 0).sum(axis=2), 1),
            ("chances", package("vegan::drarefy"), drawn > 0, 1),
            ("means", package("vegan::rrarefy").derived, drawn, 2),
            ("squares", package("vegan::rrarefy").derived, drawn**2, 2),
        ):
            error = np.sqrt(variances * ours.var(axis=1) / DRAWS).clip(1 / DRAWS)
            means = ours.mean(axis=1)
            yield Comparison(quantity, reference, means, answer[quantity], ERRORS, size=error)

    def ask() -> Answer:
        return call(SCRIPT, "rarefied", table, depth, DRAWS)

    return Case(f"rarefy-{name}", ("vegan",), ask, compare)


def collapsed(name: str, table: pd.DataFrame) -> Case:
    """The taxonomy is made up, so that its names recur under other parents, and some are blank."""
    random = np.random.RandomState(0)
    names = {"Kingdom": ["Plantae"], "Phylum": ["P", "Q"], "Family": ["F", "G", ""]}
    names["Genus"] = ["A", "B", ""]
    taxonomy = pd.DataFrame(
        {rank: random.choice(own, table.shape[1]) for rank, own in names.items()}, table.columns
    )

    def in_order(sums: Any) -> np.ndarray:
        return np.asarray(sums)[:, np.lexsort(np.asarray(sums))]

    def compare(answer: Answer) -> Iterator[Comparison]:
        for rank, theirs in answer.items():
            ours = pb.collapse(table, rank, taxonomy=taxonomy)
            yield Comparison(rank, package("phyloseq::tax_glom"), in_order(ours), in_order(theirs))

    def ask() -> Answer:
        return call(SCRIPT, "collapsed", table.to_numpy(), taxonomy.to_numpy(str), list(taxonomy))

    return Case(f"collapse-phyloseq-{name}", ("phyloseq",), ask, compare)


CASES = [
    rarefied("caithness", pb.datasets.load("caithness").to_numpy(), 60),
    rarefied("dune", pb.datasets.load("dune").to_numpy()[:3], 10),
    collapsed("dune", pb.datasets.load("dune")),
]
