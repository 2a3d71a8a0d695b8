"""Programs written against release 0.1.0, which use its public names alone.

Each gives a dict of results by name. Nothing here is shared with the other tests, so that no
change to those can move what is pinned.
"""

import runpy
import shlex
import tempfile
from functools import partial
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest

import pybiplot as pb

ENV, DUNE, SMOKE, ARRESTS, ROADS, HOUSING = map(
    pb.datasets.load, ["dune_env", "dune", "smoke", "usarrests", "eurodist", "housing"]
)
IRIS = pb.datasets.load("iris").iloc[:140:4]
FLOWERS, LEVELS = IRIS.drop(columns="species"), ENV.drop(columns="A1")
GAPS = ENV.mask(np.arange(100).reshape(20, 5) % 17 == 3)
WEIGHTS = np.array([2, 1, 0, 1.5] * 5)
BRAY = pb.distances(DUNE, metric="bray_curtis")


def traits(rows, columns):
    """Columns that share two latent traits. RandomState's stream never changes."""
    random = np.random.RandomState(rows)
    shared = random.normal(size=(rows, 2)) * [1.5, 1] @ random.normal(size=(2, columns))
    return pd.DataFrame(shared + random.normal(size=shared.shape)).add_prefix("x")


def cut(numbers, levels):
    return numbers.apply(pd.qcut, q=levels, labels=False).astype("category")


FRAMES = """eigenvalues spectrum total_inertia rows columns levels trajectories variables test
correlations row_predictivity loadings score_coefficients row_masses column_masses eta2 test_values
stress shepard presences poles criterion centroids sizes means manova covariance_test permuted_f
centroid_distances"""
CALLS = """glance axes inverse_transform inertias residuals tables empty_cells distortions
screen_clusters classify class_regions contrasts pairwise dispersion"""


def members(fit, new=None):
    """Of a large fit, which has no `new` rows, only the map itself."""
    if new is None:
        return {name: getattr(fit, name) for name in ("eigenvalues", "spectrum", "rows")}
    found = {name: getattr(fit, name) for name in FRAMES.split() if hasattr(fit, name)}
    found |= {name: getattr(fit, name)() for name in CALLS.split() if hasattr(fit, name)}
    found |= {f"tidy {part}": fit.tidy(part) for part in ("rows", "columns", "levels", "variables")}
    found["standard rows"] = fit.coordinates("rows", "standard")
    found["interpolative axes"] = fit.axes("interpolative")
    return found | {"transform": fit.transform(new)}


def fitted(method, data, /, *groups, **options):
    return lambda: members(method(data, *groups, **options), data.iloc[:-4:-1])


def large(method, make, **options):
    """Large enough to take the iterative solver."""
    return lambda: members(method(make(), **options))


def biplot_extras():
    fit = pb.biplot(ENV)
    return {
        "trajectory": fit.trajectory("A1", [3, 7.5], concurrent=True),
        "regions": fit.regions("Use"),
        "augment": fit.augment(DUNE.iloc[::-1, :2]),
    }


def ca_extras():
    fit, raw = pb.ca(SMOKE), pb.ca(DUNE, variant="raw")
    maps = "symmetric rowprincipal colprincipal symbiplot rowgab colgab rowgreen colgreen"
    return {name: fit.coordinates("columns", name) for name in maps.split()} | {
        "simulate_test": fit.simulate_test(simulations=499),
        "seeded simulate_test": raw.simulate_test(simulations=99, random_state=7),
        "transform_columns": fit.transform_columns(SMOKE.iloc[:, :2] + 1),
        "ca_transition": pb.ca_transition(SMOKE, steps=3),
    }


def acceptance(method, kind):
    limits = {"petal_length": (3, 5), "sepal_width": (2.55, None)}
    region = method(IRIS, "species").acceptance_region(limits, kind=kind)
    return {name: getattr(region, name) for name in ("polygon", "rows", "centroids")}


def distances():
    numbers = "euclidean taxonomic manhattan bray_curtis canberra chord hellinger chisquare"
    numbers += " aitchison mahalanobis"
    binary = "jaccard matching sokal_sneath rogers_tanimoto dice hamann ochiai sokal_sneath_5 phi"
    binary += " russell_rao hamming"
    return {
        "gower": pb.distances(GAPS, weights={"A1": 2}).iloc[:, :3],
        **{m: pb.distances(ARRESTS[:3], ARRESTS, metric=m).T for m in numbers.split()},
        **{m: pb.distances(DUNE > 0, metric=m).iloc[:, :2] for m in binary.split()},
    }


def procrustes():
    match = pb.procrustes(pb.ca(DUNE), pb.biplot(ENV).rows[::-1], symmetric=True)
    found = {name: getattr(match, name) for name in ("target", "aligned", "residuals")}
    return found | {"glance": match.glance(), "transform": match.transform([[1, 2]])}


def transformers():
    from pybiplot.sklearn import CA, CVA, MCA, PCA, Biplot

    steps = {Biplot: ENV, PCA: FLOWERS, CA: DUNE, MCA: LEVELS, CVA: FLOWERS}
    return {
        step.__name__: pd.DataFrame(step().fit_transform(data, IRIS["species"][: len(data)]))
        for step, data in steps.items()
    }


def partitioned():
    import dask.dataframe as dd

    fits = {
        "biplot": pb.biplot(dd.from_pandas(ENV, 3), metrics="gower"),
        "pca": pb.pca(dd.from_pandas(FLOWERS, 3)),
        "mca": pb.mca(dd.from_pandas(LEVELS, 3)),
        "cva": pb.cva(dd.from_pandas(IRIS, 3), "species"),
    }
    return {name: fit.tidy().compute() for name, fit in fits.items()}


def command(line, table=None):
    """Every table that the command writes."""
    with tempfile.TemporaryDirectory() as folder:
        if table is not None:
            table.to_csv(Path(folder) / "in.csv", sep=";", decimal=",")
        words = ["pybiplot", *shlex.split(line.format(folder)), "--out", f"{folder}/out"]
        with patch("sys.argv", words), pytest.raises(SystemExit, match=r"^0$"):
            runpy.run_module("pybiplot", run_name="__main__")
        written = sorted(Path(folder, "out").iterdir())
        tables = [path for path in written if path.suffix == ".csv" and path.stem != "warnings"]
        found = {path.name: pd.read_csv(path) for path in tables}
        return found | {"files": pd.Series(True, [path.name for path in written]).to_frame().T}


BLOCKS = np.arange(20) % 2
PROGRAMS = {
    "biplot": {
        "default": fitted(pb.biplot, ENV),
        "gower": fitted(pb.biplot, GAPS, metrics="gower", row_weights=WEIGHTS),
        "famd": fitted(pb.biplot, ENV, metrics="famd", supplementary=["Use"], n_components=3),
        "joint": fitted(pb.biplot, ENV, joint=True, metrics={"A1": "clark"}, weights="equal"),
        "custom": fitted(pb.biplot, GAPS, metrics={"A1": lambda a, b: abs(a - b)}, missing="level"),
        "bray": fitted(pb.biplot, DUNE.iloc[:, 14:20], distance="bray", supplementary="Poatriv"),
        "whole gower": fitted(pb.biplot, GAPS, distance="gower", supplementary="Use"),
        "search metric": fitted(pb.biplot, ENV, method="metric"),
        "extras": biplot_extras,
        "long": large(pb.biplot, partial(traits, 700, 4), metrics="gower"),
        "many levels": large(pb.biplot, lambda: cut(traits(900, 3), 120), metrics="famd"),
    },
    "pca": {
        "default": fitted(pb.pca, ARRESTS),
        "covariances": fitted(pb.pca, GAPS.join(DUNE.iloc[:, :3]), supplementary=list(LEVELS)),
        "weighted": fitted(pb.pca, DUNE.iloc[:, :5], scale=None, row_weights=WEIGHTS),
        "wide": large(pb.pca, partial(traits, 40, 400)),
    },
    "factor_analysis": {
        "search default": fitted(pb.factor_analysis, ARRESTS, n_components=1),
        "search varimax": fitted(
            pb.factor_analysis, traits(60, 7), rotation="varimax", scores="thomson"
        ),
    },
    "ca": {
        "default": fitted(pb.ca, DUNE),
        "raw": fitted(pb.ca, SMOKE, variant="raw", supplementary="heavy", supplementary_rows="SC"),
        "blend": fitted(pb.ca, SMOKE, gamma=0.5, subset=["none", "light", "medium"]),
        "nonsymmetric": fitted(pb.ca, SMOKE, variant="nonsymmetric"),
        "long": fitted(pb.ca, HOUSING, rows="housing", columns="satisfaction", values="count"),
        "extras": ca_extras,
        "large": large(pb.ca, lambda: np.exp(traits(400, 350) / 4).round()),
    },
    "mca": {
        "default": fitted(pb.mca, GAPS, supplementary=["A1", "Use"]),
        "burt": fitted(pb.mca, LEVELS, variant="burt", subset={"Manure": [0, 1, 4]}),
        "adjusted": fitted(pb.mca, HOUSING, variant="adjusted", row_weights="count"),
        "benzecri": fitted(pb.mca, ENV, variant="benzecri", supplementary=["A1", "Use"]),
        "search joint": fitted(pb.mca, cut(traits(90, 5), 3), variant="joint"),
        "many levels": large(pb.mca, lambda: cut(traits(900, 5), 120)),
    },
    "pcoa": {
        "default": fitted(pb.pcoa, ROADS),
        "lingoes": fitted(pb.pcoa, BRAY, correction="lingoes", row_weights=WEIGHTS),
        "cailliez": fitted(pb.pcoa, BRAY, correction="cailliez"),
        "similarity": fitted(pb.pcoa, 1 - BRAY, similarity=True),
        "large": large(pb.pcoa, lambda: pb.distances(traits(600, 5), metric="manhattan")),
    },
    "mds": {
        "search default": fitted(pb.mds, BRAY),
        "search metric": fitted(pb.mds, ROADS, method="metric", n_starts=3, random_state=5),
        "search sammon": fitted(pb.mds, BRAY, method="sammon", n_starts=4),
    },
    "binary": {
        "default": fitted(pb.binary, DUNE > 0),
        "jaccard": fitted(pb.binary, DUNE > 0, coefficient="jaccard"),
        "hamming": fitted(pb.binary, DUNE > 0, coefficient="hamming"),
        "search metric": fitted(pb.binary, DUNE > 0, coefficient="dice", method="metric"),
    },
    "cva": {
        "default": fitted(pb.cva, IRIS, "species"),
        "unweighted": fitted(pb.cva, DUNE.iloc[:, :5], ENV["Management"], weighted=False),
        "predictive": partial(acceptance, pb.cva, "predictive"),
        "interpolative": partial(acceptance, pb.cva, "interpolative"),
    },
    "aod": {
        "default": fitted(pb.aod, ENV.drop(columns="Management"), "Use"),
        "gower": fitted(pb.aod, ENV, "Use", metrics="gower", weighted=True, random_state=3),
        "bray": fitted(pb.aod, DUNE.iloc[:, 14:20], ENV["Use"], distance="bray", strata=BLOCKS),
        "matrix": fitted(pb.aod, BRAY, ENV["Use"], distance="precomputed", permutations=199),
        "exact": fitted(pb.aod, ARRESTS[:8], list("aabbbcca")),
        "predictive": partial(acceptance, pb.aod, "predictive"),
    },
    "others": {
        "distances": distances,
        "procrustes": procrustes,
        "transformers": transformers,
        "dask": partitioned,
    },
    "command": {
        "biplot": partial(command, "{}/in.csv --ordered Manure --metric A1=sqrt_l1", ENV),
        "pca": partial(command, "--dataset iris --method pca --groups species"),
        "search factor_analysis": partial(
            command, "--dataset usarrests --method factor_analysis --option n_components=1"
        ),
        "ca": partial(command, "--dataset smoke --method ca --option supplementary=heavy"),
        "mca": partial(command, "--dataset housing --method mca --option row_weights=count"),
        "pcoa": partial(command, "--dataset eurodist --method pcoa --option correction=lingoes"),
        "search mds": partial(command, "--dataset eurodist --method mds --option method=sammon"),
        "binary": partial(command, "{}/in.csv --method binary --index site", DUNE > 0),
        "cva": partial(command, "--dataset iris --method cva --groups species"),
        "aod": partial(command, "--dataset dune_env --method aod --groups Use --drop Management"),
    },
}
