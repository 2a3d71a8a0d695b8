"""`envfit`, `weighted_averages` and a plot's surface against vegan."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import pybiplot as pb
from pybiplot._engine.surface import fit_surface
from pybiplot._r.compare import Answer, Comparison, compare_p_values, package
from pybiplot._r.session import call
from r_reference.case import Case
from r_reference.cases.groups import shuffles

SCRIPT = Path(__file__).with_suffix(".R")
# mgcv stops at a gradient of 1e-6 by default. A penalty whose best value is infinite never
# converges, so even the tighter rule leaves the last digits open.
_USUAL_STOP, _TIGHT_STOP = 1e-4, 1e-6


def fitted(
    name: str,
    fit: pb.Ordination,
    variables: pd.DataFrame,
    table: pd.DataFrame | None = None,
    strata: pd.Series | None = None,
) -> Case:
    """The `variables` have the numbers first, as vegan lists them. With a `table`, R maps it."""
    moves = shuffles(len(variables), None if strata is None else pd.factorize(strata)[0])
    reference, dims = package("vegan::envfit"), list(fit.rows.columns)

    def ask() -> Answer:
        if table is None:
            return call(SCRIPT, "on_points", fit.rows.to_numpy(), variables, moves + 1)
        return call(SCRIPT, "on_ca", table.to_numpy(), variables, moves + 1)

    def compare(answer: Answer) -> Iterator[Comparison]:
        every = range(1, len(dims) + 1)
        found = pb.envfit(fit, variables, dims=every, permutations=moves, strata=strata)
        signs = np.sign((answer["rows"] * fit.rows.to_numpy()).sum(axis=0))
        numeric, tests = found["level"].isna(), found.drop_duplicates("variable")
        for key, own in (("arrows", numeric), ("centroids", ~numeric)):
            yield Comparison(key, reference, found.loc[own, dims] * signs, answer[key])
        yield Comparison("r2", reference, tests["r2"], answer["r2"])
        yield compare_p_values("p-values", reference, tests["p_value"], answer["p_value"])

    return Case(f"envfit-{name}", ("vegan",), ask, compare)


def averaged(name: str, fit: pb.Ordination, table: pd.DataFrame) -> Case:
    def compare(answer: Answer) -> Iterator[Comparison]:
        for key, theirs in answer.items():
            ours = pb.weighted_averages(fit, table, expand=key == "expanded")
            yield Comparison(key, package("vegan::wascores"), ours, theirs)

    def ask() -> Answer:
        return call(SCRIPT, "averages", fit.rows.to_numpy(), table.to_numpy())

    return Case(f"weighted_averages-{name}", ("vegan",), ask, compare)


def smoothed(name: str, fit: pb.Ordination, values: pd.Series) -> Case:
    points, heights = fit.rows.to_numpy()[:, :2], values.to_numpy(dtype=float)
    points = points / points.std(axis=0).max()  # mgcv's basis depends a little on the map's unit
    weights = fit.row_masses.to_numpy() if isinstance(fit, pb.CAFit) else np.ones(len(points))

    def compare(answer: Answer) -> Iterator[Comparison]:
        surface, gam = fit_surface(points, heights, weights), package("mgcv::gam")
        ours, size = surface(points), np.ptp(heights)
        ordisurf = package("vegan::ordisurf")
        yield Comparison("heights", ordisurf, ours, answer["usual"], _USUAL_STOP, size=size)
        yield Comparison("heights", gam, ours, answer["tight"], _TIGHT_STOP, size=size)
        yield Comparison("explained", gam, surface.explained, answer["explained"], _TIGHT_STOP)

    def ask() -> Answer:
        return call(SCRIPT, "surface", points, heights, weights)

    return Case(f"plot-surface-{name}", ("vegan", "mgcv"), ask, compare)


_DUNE, _ENV = pb.datasets.load("dune"), pb.datasets.load("dune_env")
_IRIS, _ARRESTS = pb.datasets.load("iris"), pb.datasets.load("usarrests")
_BRAY = pb.pcoa(pb.distances(_DUNE, metric="bray_curtis"), n_components=3, correction="sqrt")
_SEPALS, _CRIMES = pb.pca(_IRIS.iloc[:, :3]), _ARRESTS.drop(columns="urban")
# Some variables have nothing to do with the maps, so that their p-values could be wrong.
_FLOWERS = _IRIS.iloc[:, 3:].assign(third=pd.Categorical(np.arange(150) % 3))
_FLOWERS.insert(0, "place", np.arange(150) % 7)
_STATES = _ARRESTS[["urban"]].assign(
    letters=_ARRESTS.index.str.len(), early=pd.Categorical(_ARRESTS.index < "N")
)

CASES = [
    fitted("dune-pcoa", _BRAY, _ENV),
    fitted("dune-ca", pb.ca(_DUNE), _ENV, _DUNE),
    fitted("iris", _SEPALS, _FLOWERS),
    fitted("iris-strata", _SEPALS, _FLOWERS.drop(columns="species"), strata=_IRIS["species"]),
    fitted("usarrests-ca", pb.ca(_CRIMES), _STATES, _CRIMES),
    averaged("dune", _BRAY, _DUNE),
    averaged("iris", _SEPALS, _IRIS.iloc[:, :4]),
    averaged("usarrests", pb.ca(_CRIMES), _ARRESTS),
    smoothed("dune", _BRAY, _ENV["A1"]),
    smoothed("dune-ca", pb.ca(_DUNE), _DUNE["Lolipere"]),
    smoothed("iris", _SEPALS, _IRIS["petal_width"]),
    smoothed("usarrests", pb.pca(_CRIMES), _ARRESTS["urban"]),
]
