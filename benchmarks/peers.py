"""pybiplot beside other packages, from the DataFrame to the row coordinates."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial.distance import pdist

import pybiplot as pb
from benchmarks import data
from benchmarks.measure import Timed, difference, figure, measure, table
from pybiplot._r.session import call, package_versions

Work = Callable[[Any], Any]
Pair = tuple[pd.DataFrame, pd.DataFrame]
Peers = dict[str, Work | list[Work]]  # of several settings, the fastest counts


def rows_of(method: str, frame: Any, **options: Any) -> pd.DataFrame:
    return getattr(pb, method)(frame, **options).rows


def our_aod(frame: pd.DataFrame) -> float:
    fit = pb.aod(frame, "group", metrics="gower", permutations=999)
    return float(fit.test["pseudo_f"].item())


def in_r(function: str, frame: pd.DataFrame) -> Timed:
    package_versions(["ca", "cluster", "FactoMineR", "vegan"])  # loaded before the clock starts
    wide = frame.shape[1] > 100
    result = call(Path(__file__).with_suffix(".R"), function, frame.to_numpy() if wide else frame)
    return Timed(result["seconds"].item(), result["answer"])


def in_prince(name: str, frame: pd.DataFrame) -> Timed:
    import prince

    start = time.perf_counter()
    model = getattr(prince, name)(n_components=2, random_state=0, copy=False, check_input=False)
    rows = model.fit(frame).row_coordinates(frame)
    return Timed(time.perf_counter() - start, rows)


def scaler_and_pca(solver: str, frame: pd.DataFrame) -> Timed:
    from sklearn.decomposition import PCA
    from sklearn.preprocessing import StandardScaler

    start = time.perf_counter()
    rows = PCA(2, svd_solver=solver, copy=False).fit_transform(
        StandardScaler().fit_transform(frame)
    )
    return Timed(time.perf_counter() - start, rows)


def sparse_pca(cells: Any) -> Timed:
    """It cannot standardise a sparse table and centre it too, so both sides only centre."""
    from sklearn.decomposition import PCA

    start = time.perf_counter()
    rows = PCA(2, random_state=0).fit_transform(cells)
    return Timed(time.perf_counter() - start, rows)


def one_row(place: Callable[[pd.DataFrame], Any], frame: pd.DataFrame) -> Timed:
    """The mean time of 1,000 calls, each with a frame of one row."""
    rows, start = [frame.iloc[[k]] for k in range(1_000)], time.perf_counter()
    found = [place(row) for row in rows]
    return Timed((time.perf_counter() - start) / len(rows), np.vstack(found))


def our_row(frame: pd.DataFrame) -> Timed:
    return one_row(pb.pca(frame, scale=None).transform, frame)


def sklearn_row(frame: pd.DataFrame) -> Timed:
    from sklearn.decomposition import PCA

    return one_row(PCA(2).fit(frame).transform, frame)


def our_bray_curtis(frame: pd.DataFrame) -> Any:
    return pb.distances(frame, metric="bray_curtis").to_numpy()[0, 1:1001]


def scipy_bray_curtis(frame: pd.DataFrame) -> Any:
    return pdist(frame.to_numpy(dtype=float), "braycurtis")[:1000]


def our_stress(frame: pd.DataFrame) -> float:
    return pb.mds(frame, n_starts=20).stress


def skbio_pcoa(method: str, frame: pd.DataFrame) -> Timed:
    from skbio import DistanceMatrix
    from skbio.stats.ordination import pcoa

    start = time.perf_counter()
    rows = pcoa(DistanceMatrix(frame.to_numpy()), method, 2, seed=0).samples
    return Timed(time.perf_counter() - start, rows)


def skbio_aod(engine: str, frame: pd.DataFrame) -> Timed:
    """The distances that it needs are made before its clock starts."""
    matrix = np.sqrt(pb.distances(frame.drop(columns="group")))
    return skbio_permanova(engine, (matrix, frame[["group"]]))


def skbio_permanova(engine: str, given: Pair) -> Timed:
    from skbio import DistanceMatrix
    from skbio.stats.distance import permanova

    start = time.perf_counter()
    found = permanova(
        DistanceMatrix(given[0].to_numpy()), given[1]["group"].tolist(), engine=engine
    )
    return Timed(time.perf_counter() - start, found["test statistic"])


def subjects(rows: int, signal: float) -> Pair:
    """A matrix of distances, and groups of four rows."""
    groups = pd.DataFrame({"group": pd.Categorical(np.arange(rows) // 4)})
    return data.distance_matrix(rows, signal), groups


def our_permanova(given: Pair) -> float:
    return float(pb.permanova(*given, distance="precomputed")["pseudo_f"].iloc[0])


def two_matrices(rows: int, signal: float) -> Pair:
    return data.distance_matrix(rows, signal), data.bray_curtis(rows, 0.0)


def our_mantel(given: Pair) -> float:
    return float(pb.mantel(*given)["statistic"].item())


def skbio_mantel(engine: str, given: Pair) -> Timed:
    from skbio.stats.distance import mantel

    start = time.perf_counter()
    found = mantel(given[0].to_numpy(), given[1].to_numpy(), alternative="greater", engine=engine)
    return Timed(time.perf_counter() - start, found[0])


@dataclass(frozen=True)
class Case:
    work: str
    make: Callable[..., Any]
    ours: Work
    peers: Peers  # these also meet pure noise
    others: Peers


def _r(function: str) -> Work:
    return partial(in_r, function)


def _engines(work: Callable[[str, Any], Any]) -> Peers:
    return {"scikit-bio": [partial(work, engine) for engine in ("cython", "numba")]}


def _solvers(*names: str) -> Peers:
    return {"scikit-learn": [partial(scaler_and_pca, name) for name in names]}


CASES = [
    Case(
        "Gower biplot, 4,000 × (10 + 10)",
        partial(data.mixed, 4_000),
        partial(rows_of, "biplot", metrics="gower"),
        {"R daisy + cmdscale": _r("daisy_cmdscale")},
        {},
    ),
    Case(
        "MCA, 1,000,000 × 20",
        partial(data.mixed, 1_000_000, 0, 20),
        partial(rows_of, "mca"),
        {"prince": partial(in_prince, "MCA")},
        {},
    ),
    Case(
        "MCA, 100,000 × 20",
        partial(data.mixed, 100_000, 0, 20),
        partial(rows_of, "mca"),
        {},
        {"FactoMineR": _r("factominer_mca")},
    ),
    Case(
        "FAMD preset, 200,000 × (10 + 10)",
        partial(data.mixed, 200_000),
        partial(rows_of, "biplot", metrics="famd"),
        {"prince": partial(in_prince, "FAMD")},
        {"FactoMineR": _r("factominer_famd")},
    ),
    Case(
        "CA, 5,000 × 2,000",
        partial(data.counts, 5_000, 2_000),
        partial(rows_of, "ca"),
        {"prince": partial(in_prince, "CA")},
        {"ca": _r("ca_ca"), "vegan": _r("vegan_cca")},
    ),
    Case(
        "PCA, 1,000,000 × 20",
        partial(data.mixed, 1_000_000, 20, 0),
        partial(rows_of, "pca"),
        _solvers("covariance_eigh"),
        {"vegan": _r("vegan_rda")},
    ),
    Case(
        "PCA, 200 × 20,000",
        partial(data.mixed, 200, 20_000, 0),
        partial(rows_of, "pca"),
        _solvers("randomized", "arpack"),
        {},
    ),
    Case(
        "PCA, sparse 100,000 × 20,000, 1% filled",
        partial(data.sparse_counts, 100_000, 20_000, 202),
        partial(rows_of, "pca", scale=None),
        {"scikit-learn": sparse_pca},
        {},
    ),
    Case(
        "`transform` of one row, PCA of 10 columns",
        partial(data.mixed, 1_000, 10, 0),
        our_row,
        {},
        {"scikit-learn": sklearn_row},
    ),
    Case(
        "Bray–Curtis, 3,000 × 300 counts",
        partial(data.counts, 3_000, 300),
        our_bray_curtis,
        {},
        {"SciPy": scipy_bray_curtis},
    ),
    Case(
        "Bray–Curtis, 3,000 × 300 amounts",
        partial(data.amounts, 3_000, 300),
        our_bray_curtis,
        {},
        {"SciPy": scipy_bray_curtis},
    ),
    Case(
        "Bray–Curtis, 2,000 × 3,000, 9% filled",
        partial(data.community, 2_000, 3_000),
        our_bray_curtis,
        {},
        {"SciPy": scipy_bray_curtis, "vegan": _r("vegan_vegdist")},
    ),
    Case(
        "NMDS, 500 rows, 20 starts",
        partial(data.bray_curtis, 500),
        our_stress,
        {},
        {"vegan": _r("vegan_metamds")},
    ),
    Case(
        "PCoA, 4,000 × 4,000",
        partial(data.distance_matrix, 4_000),
        partial(rows_of, "pcoa"),
        {"scikit-bio": partial(skbio_pcoa, "eigh"), "scikit-bio fsvd": partial(skbio_pcoa, "fsvd")},
        {"vegan": _r("vegan_wcmdscale")},
    ),
    Case(
        "AoD, 4,000 × (10 + 10), 999 permutations",
        partial(data.grouped, 4_000),
        our_aod,
        _engines(skbio_aod),
        {},
    ),
    Case(
        "`permanova`, 2,000 × 2,000, 500 levels",
        partial(subjects, 2_000),
        our_permanova,
        {},
        _engines(skbio_permanova),
    ),
    Case(
        "`mantel`, 2,000 × 2,000",
        partial(two_matrices, 2_000),
        our_mantel,
        {},
        _engines(skbio_mantel),
    ),
]


def _rows(signal: float, only: str) -> Iterator[list[str]]:
    for case in CASES:
        peers = case.peers | case.others if signal else case.peers
        if not peers or only.lower() not in case.work.lower():
            continue
        make = partial(case.make, signal=signal)
        ours = measure(make, case.ours)
        for name, work in peers.items():
            each = (measure(make, own) for own in (work if isinstance(work, list) else [work]))
            theirs = min(each, key=lambda found: found.seconds)
            times = (ours.seconds, theirs.seconds, theirs.seconds / ours.seconds)
            memory = f"{ours.gigabytes:.2f} / {theirs.gigabytes:.2f}"
            gap = f"{difference(ours.answer, theirs.answer):.0e}"
            if case.ours is our_stress:
                gap = f"stress {ours.answer.item():.8f} / {theirs.answer.item():.8f}"
            yield [case.work, name, *map(figure, times), memory, gap]


def report(signal: float, only: str) -> str:
    header = ["Work", "Peer", "Ours (s)", "Peer (s)", "Ratio", "Peak GB, ours / peer", "Difference"]
    return table(header, _rows(signal, only))
