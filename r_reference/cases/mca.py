"""Multiple correspondence analysis against ca::mjca, ca::ca and FactoMineR::MCA."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import pybiplot as pb
from pybiplot._r.aligned import alignment
from pybiplot._r.compare import TOLERANCE, Answer, Comparison, package
from pybiplot._r.data import given_table
from pybiplot._r.session import call
from r_reference.case import Case, crosscheck_case, quietly, with_gaps

SCRIPT = Path(__file__).with_suffix(".R")
_MJCA, _FACTOMINER = package("ca::mjca"), package("FactoMineR::MCA")
DIMS = ["dim1", "dim2"]


def random_survey(seed: int, rows: int) -> pd.DataFrame:
    """Six questions of three to five levels, which depend on two latent traits."""
    random = np.random.RandomState(seed)
    answers = random.normal(size=(rows, 2)) @ [[1, 1, 1, 0.3, 0, -0.4], [0, 0.4, -0.5, 1, 1, 1]]
    answers += 0.6 * random.normal(size=answers.shape)
    return pd.DataFrame(
        {f"q{j + 1}": pd.qcut(answers[:, j], 3 + j % 3, labels=False) for j in range(6)}
    )


def refitted(name: str, data: pd.DataFrame, **options: Any) -> Case:
    packages = ("ca", "FactoMineR") if "exclude" in options else ("ca",)
    return crosscheck_case(f"mca-{name}", packages, lambda: quietly(pb.mca, data, **options), data)


def factominer(name: str, data: pd.DataFrame, **options: Any) -> Case:
    """The data's columns come in FactoMineR's order: active, categories, numbers."""

    def ask() -> Answer:
        fit = pb.mca(data, **options)
        given, numeric = given_table(fit, data), list(fit.columns.index)
        active, categories = (
            {f"V{k}": given.level_codes(name, fit.levels) for k, name in enumerate(names)}
            for names in (given.active, [n for n in given.supplementary if n not in numeric])
        )
        numbers = {f"N{k}": given.scores([name])[:, 0] for k, name in enumerate(numeric)}
        return call(SCRIPT, "factominer", active, categories, numbers, given.weights, 2)

    def compare(answer: Answer) -> Iterator[Comparison]:
        fit = pb.mca(data, **options)
        turn = alignment(fit.rows, answer["rows"], answer["eigenvalues"])
        rows, levels = fit.tidy("rows"), fit.tidy("levels")
        signed = {
            "rows": fit.rows,
            "levels": fit.levels[DIMS],
            "test_values": fit.test_values[DIMS],
            "correlations": fit.columns,
        }
        unsigned = {
            "eigenvalues": fit.eigenvalues["eigenvalue"],
            "total": fit.total_inertia,
            "row_cos2": rows["cos2"],
            "row_contributions": rows["contribution"],
            "level_cos2": levels["cos2"],
            "level_contributions": levels.query("~supplementary")["contribution"],
            "eta2": fit.eta2.drop(fit.columns.index),
        }
        for key, ours in (signed | unsigned).items():
            if np.size(ours):
                theirs = answer[key] @ turn if key in signed else answer[key]
                quantity = key.replace("_", " ")
                yield Comparison(
                    quantity,
                    _FACTOMINER.derived_if(key == "total"),
                    ours,
                    theirs.reshape(np.shape(ours)),
                )

    return Case(f"mca-factominer-{name}", ("FactoMineR",), ask, compare)


def supplementary(variant: Any, r_name: str, data: pd.DataFrame) -> Case:
    def compare(answer: Answer) -> Iterator[Comparison]:
        fit = pb.mca(data, variant=variant, supplementary=data.columns[-1:])
        tolerance = 1e-6 if variant == "joint" else TOLERANCE
        turn = alignment(fit.levels[DIMS], answer["levels"], answer["eigenvalues"])
        yield Comparison("levels", _MJCA, fit.levels[DIMS], answer["levels"] @ turn, tolerance)
        if "cos2" in answer:
            cos2 = fit.tidy("levels").query("supplementary")["cos2"].to_numpy().reshape(-1, 2)
            ours = cos2.sum(axis=1) if variant == "joint" else cos2
            yield Comparison("level cos2", _MJCA, ours, answer["cos2"], tolerance)

    def ask() -> Answer:
        return call(SCRIPT, "supplementary", data, r_name)

    return Case(f"mca-supplementary-{variant}", ("ca",), ask, compare)


_DUNE = pb.datasets.load("dune_env")[["Moisture", "Use", "Manure", "Management", "A1"]]
_HOUSING = pb.datasets.load("housing")
_ARRESTS = pb.datasets.load("usarrests")
_BINNED = _ARRESTS.apply(pd.qcut, q=3, labels=False)
_FLOWERS = pb.datasets.load("iris")
_IRIS = _FLOWERS.iloc[:, :4].apply(pd.qcut, q=3, labels=False).join(_FLOWERS["species"])
_SURVEY, _OTHER = random_survey(1, 80), random_survey(2, 60)
_FRACTIONS = np.random.RandomState(3).uniform(0.2, 3, len(_OTHER))
_TABLES: dict[str, tuple[pd.DataFrame, dict[str, Any]]] = {
    "dune": (_DUNE, {"supplementary": ["A1"]}),
    "housing": (_HOUSING, {"row_weights": "count"}),
    "arrests": (_BINNED, {}),
    "random": (_SURVEY, {}),
}
_VARIANTS = ("indicator", "burt", "adjusted", "benzecri", "joint")

CASES = [
    *(
        refitted(f"{variant}-{name}", data, variant=variant, **options)
        for variant in _VARIANTS
        for name, (data, options) in _TABLES.items()
        # The housing data have no finite joint solution in two dimensions, here or in R.
        if (variant, name) != ("joint", "housing")
    ),
    # The adjustment leaves these one dimension, on which mjca fails.
    *(refitted(f"{v}-one", _SURVEY[["q1", "q2"]] > 1, variant=v) for v in ("adjusted", "benzecri")),
    refitted("joint-iris", _IRIS, variant="joint"),
    *(refitted(f"{v}-subset", _SURVEY, variant=v, subset=[0, 2, 3]) for v in _VARIANTS),
    *(refitted(f"specific-{v}", _SURVEY, variant=v, exclude=[1, 4]) for v in _VARIANTS),
    refitted(
        "specific-weighted",
        with_gaps(_OTHER, 4),
        exclude=["(missing)", ("q3", 0)],
        row_weights=_FRACTIONS,
        supplementary=["q2"],
    ),
    refitted("specific-centred", with_gaps(_OTHER, 7), missing="center", exclude={"q3": 2}),
    refitted("levelled", with_gaps(_OTHER, 4), variant="adjusted", supplementary=["q2"]),
    refitted("dropped", with_gaps(_OTHER, 5), missing="drop", supplementary=["q2"]),
    refitted("centred", with_gaps(_OTHER, 6), missing="center", row_weights=_FRACTIONS),
    refitted("centred-subset", with_gaps(_OTHER, 7), missing="center", subset={"q3": [0, 4]}),
    supplementary("burt", "Burt", _SURVEY),
    supplementary("adjusted", "adjusted", _SURVEY),
    supplementary("joint", "JCA", _SURVEY),
    factominer("dune", _DUNE, supplementary=["Management", "A1"]),
    factominer("housing", _HOUSING, row_weights="count", supplementary=_HOUSING.columns[3:4]),
    factominer(
        "arrests",
        _BINNED.assign(rate=_ARRESTS.iloc[:, 0]),
        supplementary=[_BINNED.columns[-1], "rate"],
    ),
    factominer(
        "random", _OTHER.assign(z=_FRACTIONS**2), row_weights=_FRACTIONS, supplementary=["q6", "z"]
    ),
]
