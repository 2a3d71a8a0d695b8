"""The sentence on the rows in a loop is the one that Python says of a cluster of those rows."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.path import Path
from scipy import sparse

import pybiplot as pb
from pybiplot._fit_view import FitView
from pybiplot._tools.cluster.description import description, own_rows
from pybiplot._tools.description import sentences
from tests.contract.members import quietly

DUNE, ENV = pb.datasets.load("dune"), pb.datasets.load("dune_env")
LOOPS = [
    [(0, 0), (0.5, 0), (0.5, 1), (0, 1)],
    [(0.45, 0), (1, 0), (1, 0.55), (0.7, 0.3), (0.45, 0.6)],
    [(0.3, 0.45), (0.75, 0.5), (0.6, 1)],
    [(0.45, 0.4), (0.6, 0.4), (0.6, 0.55), (0.45, 0.55)],
]


def people(count=400):
    random = np.random.default_rng(1)
    first, second = random.normal(size=(2, count))

    def along(trait):
        return trait + random.normal(size=count)

    long_name = "How often do you buy any of the following products in a usual month"
    frame = pd.DataFrame(
        {
            "income": np.exp(10 + along(first)).round(),
            "dose": 1e-6 * along(second),
            "joined": pd.Timestamp("2020-01-01") + pd.to_timedelta(200 * along(second), "D"),
            "wait": pd.to_timedelta((600 + 60 * along(-first)).round(), "min"),
            long_name: pd.cut(along(second), 4, labels=["never", "seldom", "often", "always"]),
            "region": np.where(along(first) > 0, "north", random.choice(["east", "west"], count)),
            "owner": along(first - second) > 0,
            "name": [f"person {k}" for k in range(count)],
        }
    )
    frame.loc[along(first) > 1.5, ["income", "region"]] = np.nan
    return frame


def counts():
    random = np.random.default_rng(2)
    sites, species = random.normal(size=(150, 2)), random.normal(size=(60, 2))
    return random.poisson(3 * np.exp(-((sites[:, None] - species) ** 2).sum(axis=2))) + np.eye(
        150, 60
    )


PEOPLE, WEIGHTS = people(), np.arange(400) % 4
UNRELATED = pd.DataFrame(np.random.default_rng(3).lognormal(size=(400, 40))).add_prefix("noise ")
# Some go with the map about as closely as it takes to be named.
UNRELATED.iloc[:, :12] += np.outer(PEOPLE["dose"], np.linspace(1e5, 4e5, 12))
FITS = {
    "mixed, with gaps": lambda: (pb.explore(PEOPLE), None),
    "times": lambda: (pb.pca(PEOPLE[["joined", "wait", "dose"]]), None),
    "whole weights": lambda: (pb.biplot(PEOPLE.assign(w=WEIGHTS), row_weights="w"), None),
    "other weights": lambda: (pb.biplot(PEOPLE, row_weights=WEIGHTS + 0.37), None),
    "huge weights": lambda: (pb.biplot(PEOPLE, row_weights=(1 + WEIGHTS) * 1e5), None),
    "mca": lambda: (pb.mca(PEOPLE.iloc[:, 4:7], supplementary=[]), None),
    "counts": lambda: (pb.ca(DUNE, supplementary_rows=[3]), ENV),
    "sparse counts": lambda: (pb.ca(sparse.csr_array(counts())), None),
    "amounts": lambda: (pb.lra(pd.DataFrame(counts()[:, :8] + 0.5)), None),
    "unrelated metadata": lambda: (pb.pca(PEOPLE[["joined", "wait", "dose"]]), UNRELATED),
    "cca": lambda: (pb.cca(DUNE, ENV, formula="A1 + Use"), ENV),
    "nmds": lambda: (pb.mds(DUNE, distance="bray"), ENV),
}


@pytest.mark.parametrize("name", FITS)
def test_the_loops_sentence_is_pythons(visit, name):
    with quietly():
        fit, metadata = FITS[name]()
        reader, view = visit(fit, metadata=metadata), FitView(fit)
    data = None if metadata is None else pd.concat([metadata, view.source.frame], axis=1)
    compared = 0
    for corners in LOOPS:
        reader.drag([reader.at(*corner) for corner in corners])
        if not (said := reader.texts(".sentence")):
            continue
        labels = pd.read_csv(reader.download("Download these rows")).iloc[:, 0]
        codes = (~fit.rows.index.isin(labels)).astype(np.intp)
        with quietly():
            lines = sentences.with_texts(description(view, codes, data), view.printed)
        lines = sentences.with_adjusted(lines, view.shapers(own_rows(view, data)))
        predicate = sentences.predicate(sentences.traits(lines[lines["cluster"] == 1]))
        share = np.average(codes == 0, weights=view.row_counts)
        assert said == [f"The selection ({len(labels):,} rows, {share:.0%}) {predicate}."]
        compared += "against" in predicate
    assert compared >= 2


def test_a_loop_holds_the_rows_inside_it(visit):
    reader = visit(pb.pca(PEOPLE[["joined", "wait", "dose"]]))
    corners = [reader.at(*corner) for corner in LOOPS[1]]
    inside = Path(corners).contains_points(reader.dots()[["x", "y"]])
    reader.drag(corners)
    saved = pd.read_csv(reader.download("Download these rows"), index_col=0, parse_dates=["joined"])
    assert len(saved) > 10 and saved.index.tolist() == np.flatnonzero(inside).tolist()
    assert (saved["joined"] - PEOPLE["joined"][inside]).abs().max() < pd.Timedelta("1ms")
    assert (pd.to_timedelta(saved["wait"]) == PEOPLE["wait"][inside]).all()
