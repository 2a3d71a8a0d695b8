"""Clusters are handed on: as SciPy's tree, as a column, as files, and under names."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.cluster import hierarchy

import pybiplot as pb
from r_reference.case import quietly

DUNE, ENV, ARRESTS = map(pb.datasets.load, ["dune", "dune_env", "usarrests"])


def test_the_linkage_is_scipys_even_with_repeated_rows():
    fit = pb.pca(ARRESTS.iloc[[*range(50), 3, 3, 7]], n_components=3)
    ours, theirs = pb.cluster(fit).linkage, hierarchy.linkage(fit.rows, "ward")
    assert hierarchy.is_valid_linkage(ours)
    assert_allclose(hierarchy.cophenet(ours), hierarchy.cophenet(theirs), atol=1e-9)
    assert_allclose(ours[3:, 3], theirs[3:, 3])


def test_augment_keeps_the_clusters_of_fitted_rows_and_places_others():
    clusters = pb.cluster(pb.pca(ARRESTS[:45]), 7, consolidate=False)
    found = clusters.augment(ARRESTS[::-1])["cluster"]
    assert found[clusters.labels.index].equals(clusters.labels)
    assert found[ARRESTS.index[45:]].equals(clusters.predict(ARRESTS[45:]))
    with pytest.warns(pb.DataWarning, match="5 rows not on the map"):
        notes = clusters.augment(pd.DataFrame({"note": 1}, ARRESTS.index))
    assert notes["cluster"].isna().sum() == 5
    with pytest.raises(pb.DataError, match="already have a column 'cluster'"):
        clusters.augment(notes)


def test_names_reach_every_frame_sentence_plot_and_file(tmp_path):
    plain = pb.cluster(pb.pca(ARRESTS), 3)
    named, names = (
        plain.renamed({1: "$rough", 3: "calm"}).renamed({2: "middling"}),
        ["$rough", "middling", "calm"],
    )
    assert named.labels.equals(plain.labels.cat.rename_categories(names))
    assert plain.sizes.index.tolist() == [1, 2, 3]
    assert named.sizes.index.tolist() == named.centroids.index.tolist() == names
    for frame in (named.typical(), named.describe()):
        assert frame["cluster"].unique().tolist() == names
    assert named.predict(ARRESTS).equals(named.labels) and "Cluster calm (" in named.summary()
    for ax in (named.plot(), named.plot_tree()):
        assert set(names) <= {text.get_text() for text in ax.texts}
    written = pd.read_csv(named.export(tmp_path) / "clusters.csv")
    assert written["cluster"].tolist() == named.labels.tolist()
    sheets = pd.read_excel(named.export(tmp_path / "all.xlsx"), sheet_name=None, engine="openpyxl")
    assert {"rows", "clusters", "cluster_centroids", "cluster_description"} <= set(sheets)
    for wrong in (["a", "b"], ["a", "a", "b"], "abc", {9: "x"}):
        with pytest.raises(pb.DataError, match="names"):
            plain.renamed(wrong)


def test_the_plot_takes_the_options_of_its_own_method():
    fit = pb.ca(DUNE)
    drawn = pb.cluster(fit).plot(map="colprincipal").collections
    points = np.vstack([own.get_offsets() for own in drawn if own.get_gid() == "rows"])
    assert_allclose(np.sort(points, axis=0), np.sort(fit.coordinates("rows", "standard"), axis=0))
    with pytest.raises(TypeError, match=r"no option 'fitted'.*map"):
        pb.cluster(fit).plot(fitted=True)
    with pytest.raises(pb.DataError, match="map must be one of"):
        pb.cluster(fit).plot_interactive(map="flat")


def test_a_partial_fit_predicts_as_its_error_advises():
    clusters = pb.cluster(pb.rda(DUNE, ENV, formula="Management + Condition(A1)"), 3)
    with pytest.raises(pb.DataError, match="explanatory="):
        clusters.predict(DUNE)
    assert clusters.predict(DUNE, explanatory=ENV).equals(clusters.labels)


@pytest.mark.parametrize("options", [{}, {"metrics": "auto"}])
def test_blanks_that_stand_for_zeros_are_described_as_zeros(options):
    blank = quietly(pb.biplot, DUNE.where(DUNE > 0), missing="zero", **options)
    written = quietly(pb.biplot, DUNE * 1.0, **options)
    assert_allclose(blank.rows, written.rows, atol=1e-12)
    pd.testing.assert_frame_equal(
        pb.cluster(blank, 3).describe(), pb.cluster(written, 3).describe()
    )
