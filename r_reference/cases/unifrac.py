"""UniFrac and Jensen–Shannon against phyloseq, and UniFrac's maps against ape and vegan."""

from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial.distance import squareform

import pybiplot as pb
from pybiplot._r.compare import Answer, Comparison, package
from pybiplot._r.session import call
from r_reference.case import Case, crosscheck_case, quietly, tool_case

_DUNE, _ENV = pb.datasets.load("dune"), pb.datasets.load("dune_env")


def random_tree(tips: Iterable[Any], most_children: int = 2) -> str:
    """Newick text that joins clades at random, under a root with two children."""
    random = np.random.RandomState(0)
    clades = [f"{tip}:{random.uniform():.4f}" for tip in tips]
    while len(clades) > 2:
        count = min(random.randint(2, most_children + 1), len(clades) - 1)
        children = [clades.pop(random.randint(len(clades))) for _ in range(count)]
        clades.append(f"({','.join(children)}):{random.uniform():.4f}")
    return f"({','.join(clades)});"


def by_phyloseq() -> Case:
    tree = random_tree(_DUNE)

    def ask() -> Answer:
        script = Path(__file__).with_suffix(".R")
        return call(script, "by_phyloseq", _DUNE.to_numpy(), _DUNE.columns.tolist(), tree)

    def compare(answer: Answer) -> Iterator[Comparison]:
        metric: Any
        for metric, theirs in answer.items():
            ours = pb.distances(_DUNE, metric=metric, tree=tree if "unifrac" in metric else None)
            yield Comparison(metric, package("phyloseq::distance"), squareform(ours), theirs)

    return Case("distances-phyloseq", ("ape", "phyloseq"), ask, compare)


# It has tips that the table lacks, nodes with many children, a quoted name and a root's length.
_TREE = random_tree([*_DUNE, "'rare (sp. 1)'[a comment]", "other"], 4)[:-1] + "root:0.5;"
_NEEDS = ("ape", "vegan")


def _on_tree(method: Any, distance: str, *second: Any, **options: Any) -> Any:
    return partial(quietly, method, _DUNE, *second, distance=distance, tree=_TREE, **options)


CASES = [
    by_phyloseq(),
    crosscheck_case("pcoa-unifrac", _NEEDS, _on_tree(pb.pcoa, "unifrac"), _DUNE),
    crosscheck_case("pcoa-unifrac-weighted", _NEEDS, _on_tree(pb.pcoa, "weighted_unifrac"), _DUNE),
    tool_case(
        "permanova-unifrac",
        _NEEDS,
        _on_tree(pb.permanova, "normalized_unifrac", _ENV, formula="A1 + Use", permutations=19),
        (_DUNE, _ENV),
    ),
]
