"""Programs written against release 0.2.0, for what it added. They use its public names alone.

Each gives a dict of results by name. They share only what is pinned already.
"""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse

import pybiplot as pb
from tests.compatibility.calls import (
    ARRESTS,
    BLOCKS,
    BRAY,
    DUNE,
    ENV,
    FLOWERS,
    GAPS,
    HOUSING,
    IRIS,
    LEVELS,
    SMOKE,
    WEIGHTS,
    command,
    cut,
    fitted,
    members,
    traits,
)

PLANTS = DUNE.iloc[:, 10:18]
PLOTS = np.arange(20) // 2
TREATED = ENV.assign(dose=PLOTS % 3, side=np.random.RandomState(1).permutation(20) % 2, plot=PLOTS)
HOLES = ARRESTS.mask(np.arange(200).reshape(50, 4) % 13 == 5)
GIVEN = np.array([np.random.RandomState(seed).permutation(20) for seed in range(39)])
MFA_BLOCKS = {"soil": ["A1", "Moisture"], "farming": ["Management", "Use", "Manure"]}


def named(thing, names):
    """Properties, and the results of methods that need no argument."""
    found = {name: getattr(thing, name) for name in names.split() if hasattr(thing, name)}
    return {name: value() if callable(value) else value for name, value in found.items()}


def described(method, data, /, *second, **options):
    def program():
        fit = method(data, *second, **options)
        added = "level_means completed blocks rv partial_rows kmo sphericity factor_correlations"
        lines = fit.describe().sort_values(["dim", "statistic", "value"], ignore_index=True)
        return members(fit, data.iloc[:-4:-1]) | named(fit, added) | {"describe": lines["value"]}

    return program


def constrained(method, data, **options):
    def program():
        fit = method(data, ENV, **options)
        found = named(fit, "eigenvalues rows columns levels variables glance fitted_rows vif")
        found |= {f"anova {by}": fit.anova(by, permutations=199) for by in (None, "terms", "axis")}
        if options.get("distance") != "precomputed":
            new = ENV.iloc[:3].set_axis(pd.RangeIndex(1, 4))  # as pandas 3 made it for the record
            found |= {"predict": fit.predict(new), "read": fit.inverse_transform()}
        return found | {
            "explanatory": fit.explanatory,
            "tidy": fit.tidy(),
            "standard rows": fit.coordinates("rows", "standard"),
            "margin": fit.anova("margin", permutations=99, strata=BLOCKS, random_state=4),
            "residual": fit.residual.rows,
            "transform": fit.transform(data.iloc[:-4:-1], explanatory=ENV.iloc[:-4:-1]),
        }

    return program


def selection():
    fit = pb.rda(DUNE, ENV.drop(columns="Manure")).select(permutations=199)
    return named(fit, "steps eigenvalues glance")


def permanovas():
    test = partial(pb.permanova, DUNE, TREATED, distance="bray", permutations=199)
    return {
        "terms": test(formula="A1 * Management"),
        "margin": test(formula="A1 + Use", by="margin", random_state=2),
        "strata": test(formula="A1 + Use", strata="Management"),
        "plots": test(formula="dose + A1", plots="plot"),
        "plots of mixed rows": test(formula="side", plots="plot"),
        "plots in strata": test(formula="dose", plots="plot", strata=PLOTS // 5),
        "given": test(formula="Use + Condition(A1)", permutations=GIVEN),
        "corrected": test(formula="Use", correction="lingoes", by=None),
        "metrics": pb.permanova(GAPS, ["Use"], metrics="gower", missing="center"),
        "matrix": pb.permanova(BRAY, ENV[["Use"]], distance="precomputed"),
        "exact": pb.permanova(ARRESTS[:8], pd.Series(list("aabbbcca"), ARRESTS.index[:8])),
        "many levels": pb.permanova(traits(90, 3), cut(traits(90, 1), 30), permutations=99),
        "varpart": pb.varpart(DUNE, {"soil": ENV[["A1"]], "farming": ENV[["Use", "Manure"]]}),
    }


def analyses_of_distance():
    plain = pb.aod(DUNE, ENV["Management"], distance="bray", correction="lingoes", permutations=199)
    many = pb.aod(traits(120, 3), np.arange(120) % 20, metrics="gower", permutations=99)
    given = pb.aod(BRAY, ENV["Use"], distance="precomputed", permutations=GIVEN, weighted="origin")
    return named(plain, "test pairwise rows centroids") | {
        "median": plain.dispersion(center="median", bias_adjust=True),
        "transform": plain.transform(DUNE[:3] + 1),
        "many groups": many.permuted_f,
        "many dispersions": many.dispersion(center="median"),
        "given": given.test,
        "given rows": given.rows,
    }


def overlays():
    fits = {"pca": pb.pca(DUNE, scale=None, row_weights=WEIGHTS), "ca": pb.ca(DUNE)}
    return {name: pb.envfit(fit, GAPS, permutations=199) for name, fit in fits.items()} | {
        "strata": pb.envfit(pb.pcoa(BRAY), ENV, strata=BLOCKS, random_state=3),
        "given": pb.envfit(fits["ca"], GAPS, permutations=GIVEN),
        "averages": pb.weighted_averages(pb.pcoa(BRAY), DUNE, expand=True),
    }


def comparisons():
    soil, use = (pb.distances(ENV[[name]]) for name in ("A1", "Use"))
    match = pb.procrustes(pb.pca(DUNE, scale=None), pb.biplot(ENV))
    masses = DUNE.sum(axis=1)
    pairs = {
        "equal": pb.coinertia(pb.pca(PLANTS), pb.biplot(ENV), strata=BLOCKS),
        "masses": pb.coinertia(pb.ca(DUNE), pb.mca(LEVELS, row_weights=masses)),
    }
    return {
        "mantel": pb.mantel(soil, BRAY),
        "spearman": pb.mantel(soil, BRAY, method="spearman", strata=BLOCKS, random_state=1),
        "partial": pb.mantel(soil, BRAY, given=use, permutations=GIVEN),
        "protest": match.test(permutations=199),
        "protest in strata": match.test(strata=ENV["Management"]),
    } | {
        f"{key} {name}": value
        for key, pair in pairs.items()
        for name, value in named(pair, "eigenvalues rows columns test").items()
    }


def clusters(method, data, *count, **options):
    def program():
        found = pb.cluster(method(data, n_components=3), *count, **options)
        return named(found, "labels centroids sizes gains typical") | {
            "describe": found.describe(data),
            "predict": found.predict(data.iloc[::-3]),
        }

    return program


def resampled(method, data, parts, /, *second, kind="total", **options):
    def program():
        fit = method(data, *second, **options)
        found = pb.bootstrap(fit, data, replicates=49, kind=kind, random_state=2)
        noise = pb.parallel_analysis(fit, data, permutations=39)
        regions = {part: found.ellipses(part).drop(columns="angle") for part in parts.split()}
        errors = {f"errors {part}": found.standard_errors(part) for part in parts.split()}
        return regions | errors | {"eigenvalues": found.eigenvalues, "parallel": noise}

    return program


def from_sparse():
    cells = sparse.csr_array(DUNE.to_numpy())
    frame = DUNE.astype(pd.SparseDtype(int, 0))
    fits = {
        "pca": pb.pca(cells, scale=None),
        "biplot": pb.biplot(frame),
        "rda": pb.rda(cells, ENV[["A1", "Use"]]),
        "cca": pb.cca(cells, ENV[["A1", "Use"]]),
        "dbrda": pb.dbrda(frame, ENV[["A1", "Use"]], distance="hellinger"),
    }
    return {name: fit.rows for name, fit in fits.items()} | {
        "transform": fits["pca"].transform(cells[:3]),
        "distances": pb.distances(cells, metric="bray").iloc[:, :3],
        "aod": pb.aod(frame, ENV["Use"], permutations=99).test,
    }


def standardised():
    methods = ["total", "hellinger", "chord", "chisquare", "wisconsin", "presence", "log1p", "rclr"]
    found = {name: pb.standardize(DUNE, name).iloc[:, :3] for name in methods}
    return found | {"clr": pb.standardize(SMOKE, "clr", pseudocount=0.5)}


def with_metadata(line):
    with tempfile.TemporaryDirectory() as folder:
        ENV.to_csv(Path(folder, "sites.csv"))
        return command(f"{{}}/in.csv --metadata {folder}/sites.csv {line}", PLANTS + 1)


PROGRAMS = {
    # What `explore` chose for the bundled tables, as its `code` spelled it out.
    "explored": {
        "dune_env": described(pb.biplot, ENV, metrics={"A1": "rank"}, weights="equal"),
        "housing": described(pb.biplot, HOUSING, weights="equal", row_weights="count"),
        "iris": described(pb.biplot, IRIS, weights="equal"),
        "usarrests": described(pb.biplot, ARRESTS, metrics={"rape": "log"}, weights="equal"),
        "cyclic": fitted(pb.biplot, ENV, metrics={"A1": pb.Metric.cyclic(12)}),
    },
    "constrained": {
        "rda": constrained(pb.rda, PLANTS, formula="A1 + Management"),
        "partial rda": constrained(pb.rda, PLANTS, formula="Use + Condition(A1)", scale="std"),
        "cca": constrained(pb.cca, PLANTS + 1, formula="A1 + Use + Condition(Moisture)"),
        "dbrda": constrained(pb.dbrda, PLANTS, formula="A1 + Use", metrics="gower"),
        "bray": constrained(pb.dbrda, PLANTS + 1, formula="A1 * Use", distance="bray"),
        "hellinger": constrained(pb.dbrda, PLANTS + 1, formula="Use", distance="hellinger"),
        "matrix": constrained(
            pb.dbrda, BRAY, formula="A1 + Use", distance="precomputed", correction="cailliez"
        ),
        "select": selection,
    },
    "tests": {
        "permanova": permanovas,
        "aod": analyses_of_distance,
        "envfit": overlays,
        "comparisons": comparisons,
    },
    "methods": {
        "mfa": described(pb.mfa, ENV, MFA_BLOCKS),
        "weighted mfa": described(pb.mfa, GAPS, MFA_BLOCKS, row_weights=WEIGHTS),
        "lra": fitted(pb.lra, SMOKE, pseudocount=0.5),
        "unweighted lra": fitted(pb.lra, FLOWERS, weighted=False),
        "search promax": described(pb.factor_analysis, traits(60, 7), rotation="promax"),
        "search imputed pca": described(pb.pca, HOLES, missing="impute"),
        "search imputed biplot": described(pb.biplot, GAPS, missing="impute"),
        "search imputed mca": fitted(pb.mca, GAPS.drop(columns="A1"), missing="impute"),
        "zeros": fitted(pb.pca, PLANTS.where(PLANTS > 0), missing="zero"),
        "sparse": from_sparse,
        "standardize": standardised,
    },
    "tools": {
        "cluster": clusters(pb.pca, ARRESTS),
        "cluster mixed": clusters(pb.biplot, IRIS, 4, consolidate=False),
        "cluster counts": clusters(pb.ca, DUNE, 3),
        "bootstrap pca": resampled(pb.pca, ARRESTS, "columns"),
        "bootstrap biplot": resampled(
            pb.biplot, IRIS, "levels level_means columns trajectories", metrics="gower"
        ),
        "bootstrap mca": resampled(pb.mca, HOUSING, "levels", row_weights="count", kind="partial"),
        "bootstrap mfa": resampled(
            pb.mfa, FLOWERS, "columns", {"a": list(FLOWERS)[:2], "b": list(FLOWERS)[2:]}
        ),
        "bootstrap ca": resampled(pb.ca, SMOKE, "rows columns"),
    },
    "command": {
        "cca": partial(with_metadata, '--method cca --formula "A1 + Use"'),
        "permanova": partial(
            with_metadata,
            "--method permanova --formula A1+Use --option distance=bray --option strata=Management",
        ),
        "pcoa": partial(with_metadata, "--method pcoa --option distance=bray --formula A1"),
        "search nmds": partial(with_metadata, "--method nmds --option distance=bray --groups Use"),
        "aod": partial(with_metadata, "--method aod --groups Use --option distance=bray"),
        "clusters": partial(command, "--dataset usarrests --method pca --clusters 3"),
        "lra": partial(command, "{}/in.csv --transpose --method lra", SMOKE + 1),
        "mfa": partial(
            command,
            "--dataset iris --method mfa --groups species --block s=sepal_length:sepal_width "
            "--block p=petal_length,petal_width",
        ),
    },
}
