import gzip
import io
import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import sparse
from skbio import TreeNode
from skbio.diversity import beta_diversity

import pybiplot as pb
from pybiplot._metrics.rows import unifrac
from pybiplot.sklearn import Biplot
from r_reference.cases.unifrac import random_tree

DUNE, ENV = pb.datasets.load("dune"), pb.datasets.load("dune_env")
TREE = random_tree([*DUNE, "unseen"], 4)
EACH = pytest.mark.parametrize("metric", unifrac.UNIFRACS)
SMALL = pd.DataFrame({"a": [5, 0], "b": [0, 2], "c": [1, 1]})
negative_eigenvalues = pytest.mark.filterwarnings("ignore:.*negative:pybiplot.DataWarning")


def by_skbio(table, metric, tree=TREE):
    name = "unweighted_unifrac" if metric == "unifrac" else "weighted_unifrac"
    options = {"normalized": True} if metric == "normalized_unifrac" else {}
    tree = TreeNode.read([tree])
    return beta_diversity(name, table.to_numpy(), taxa=list(table), tree=tree, **options).data


def caterpillar(count):
    rest = "".join(f",t{k}:{k % 7 / 8}):0.25" for k in range(1, count))
    return "(" * (count - 1) + f"t0:1{rest};"


@EACH
@pytest.mark.parametrize("shape", ["random", "caterpillar"])
def test_it_is_scikit_bios_in_many_parts(metric, shape, monkeypatch):
    random, names = np.random.default_rng(0), [f"t{k}" for k in range(90)]
    tree = random_tree(names, 5) if shape == "random" else caterpillar(90)
    cells = random.integers(1, 50, (30, 80)) * (random.random((30, 80)) < random.random(80) ** 5)
    table = pd.DataFrame(cells + np.eye(30, 80, dtype=int), columns=random.permutation(names)[:80])
    expected = by_skbio(table, metric, tree)
    monkeypatch.setattr(unifrac, "_CELLS", 300)
    monkeypatch.setattr(unifrac, "_CACHED", 100)
    for given in (table, table.astype(pd.SparseDtype(int, 0))):
        found = pb.distances(given, metric=metric, tree=tree).to_numpy()
        assert_allclose(found, expected, rtol=0, atol=1e-12)
        assert np.array_equal(found, found.T) and not found.diagonal().any()
        between = pb.distances(given[:12], given[10:], metric=metric, tree=tree).to_numpy()
        assert_allclose(between, expected[:12, 10:], rtol=0, atol=1e-12)
        assert between[10, 0] == between[11, 1] == 0


@EACH
def test_empty_rows_are_as_in_scikit_bio(metric):
    table = DUNE.reindex([*DUNE.index[:3], 98, 99], fill_value=0)
    with pytest.warns(pb.DataWarning, match="Rows 98, 99 are empty"):
        found = pb.distances(table, metric=metric, tree=TREE)
    assert_allclose(found, by_skbio(table, metric), atol=1e-12)


def test_a_deep_tree_needs_neither_recursion_nor_all_ancestors():
    count = 4_000
    cells = sparse.csr_array(([1, 1, 1], ([0, 1, 2], [0, 1, count - 1])), (3, count))
    tree = caterpillar(count).replace("t", "")
    table = sparse.vstack([cells, np.ones((1, count))])
    tracemalloc.start()
    found = pb.distances(table, metric="weighted_unifrac", tree=tree)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert_allclose(found.iloc[0, :3], [0, 1.125, 1 + (count - 2) / 4 + (count - 1) % 7 / 8])
    assert peak < 3e7  # the ancestors alone would take 1e8


@pytest.mark.parametrize(
    ("tree", "names"),
    [
        ("[&R] ( (a : 1, b:1e0) 0.95 :1 [&&NHX:S=(x,y)],\r\n c:2\n) root ;\n", "abc"),
        ("(('it''s (1):[x];':1,'b_2':1)'0.9:k__A; p__B':1,c:2)", ["it's (1):[x];", "b_2", "c"]),
        ("((E_coli:1,'B subtilis':1):1,5'_end:2,:0);", ["E coli", "B_subtilis", "5'_end"]),
        ("(((7:0.5):0.5,8:1):1,9:2);", [7, 8, 9]),
    ],
)
def test_newick_in_its_spellings(tree, names):
    found = pb.distances(SMALL.set_axis(list(names), axis=1), metric="weighted_unifrac", tree=tree)
    assert found.iloc[0, 1] == pytest.approx(5 / 6 + 2 / 3 + 1 / 6 + 2 / 6)


@pytest.mark.parametrize(
    ("tree", "cause"),
    [
        ("((a:1,b:1):1,c:2", "brackets do not match"),
        ("((a:1,b:1):1,c:2));", "brackets do not match"),
        ("((a:1,b:1):1,c:2),d:1;", "brackets do not match"),
        ("((a:1,b:1)(c:2));", "comma is missing"),
        ("((a:1,b(1):1):1,c:2);", "character 7.*needs quotes"),
        ("((a:1,b:x):1,c:2);", "character 8.*not a number"),
        ("((a:1,b:1):1,c:2);(a:1,b:1);", "Keep one tree"),
        ("((a,b),c);", "4 of its 4 branches have no length"),
        ("((a:1,b:inf):1,c:2);", "1 of its 4 branches.*'b'"),
        ("((a:1,a:1):1,c:2);", "same name: 'a'"),
        ("((a:1,b:1):1,d:2);", "no tip for 1 of 3 columns: 'c'"),
        (SMALL, "tree must be a Newick file or text"),
        (None, "needs a tree"),
    ],
)
def test_bad_trees(tree, cause):
    with pytest.raises(pb.DataError, match=cause):
        pb.pcoa(SMALL, distance="unifrac", tree=tree)


def test_bad_calls(tmp_path):
    for options in ({}, {"distance": "bray"}):
        with pytest.raises(pb.DataError, match='tree applies only to distance="unifrac"'):
            pb.permanova(DUNE, ENV, tree=TREE, **options)
    with pytest.raises(pb.DataError, match='only to metric="unifrac"'):
        pb.distances(DUNE, tree=TREE)
    with pytest.raises(pb.DataError, match="at least 0"):
        pb.distances(-DUNE, metric="unifrac", tree=TREE)
    (file := tmp_path / "tree.nex").write_text("#NEXUS\nbegin trees;")
    with pytest.raises(pb.DataError, match=r"tree\.nex.*Save it as Newick"):
        pb.distances(DUNE, metric="unifrac", tree=file)


def test_what_is_assumed_of_a_tree_is_told():
    with pytest.warns(pb.DataWarning, match=r"unrooted.*\[&R\]"):
        found = pb.distances(SMALL, metric="unifrac", tree="(a:1,b:1,c:2);")
    assert found.equals(pb.distances(SMALL, metric="unifrac", tree="[&R](a:1,b:1,c:2);"))
    assert found.iloc[0, 1] == 0.5
    with pytest.warns(pb.DataWarning, match="1 negative length"):
        assert pb.distances(SMALL, metric="unifrac", tree="((a:1,b:1):-1,c:2);").iloc[0, 1] == 0.5


@negative_eigenvalues
def test_a_fit_keeps_its_tree_whatever_its_source(tmp_path):
    (file := tmp_path / "tree.gz").write_bytes(gzip.compress(TREE.encode("utf-8-sig")))
    expected = pb.pcoa(by_skbio(DUNE, "unifrac")).rows
    fits = [pb.pcoa(DUNE, distance="unifrac", tree=t) for t in (file, TREE, TreeNode.read([TREE]))]
    assert "tree.gz" in fits[0].code and "Lozupone, C. and Knight" in fits[0].methods()
    fits += [eval(fit.code, {"pb": pb, "data": DUNE}) for fit in fits]
    file.unlink()
    for fit in fits:
        assert_allclose(pickle.loads(pickle.dumps(fit)).refit(DUNE).rows, expected, atol=1e-10)


@EACH
@negative_eigenvalues
@pytest.mark.parametrize("kind", [int, pd.SparseDtype(int, 0)])
def test_new_rows_may_have_other_tips(metric, kind):
    old, new = (t.loc[:, t.any()].astype(kind) for t in (DUNE[:8], DUNE[13:16]))
    assert set(new) - set(old) and set(old) - set(new)
    whole = by_skbio(DUNE, metric)
    found = pb.distances(new.assign(note="x"), old, metric=metric, tree=TREE)
    assert_allclose(found, whole[13:16, :8], atol=1e-12)
    fit = pb.pcoa(old, distance=metric, tree=TREE)
    expected = pb.pcoa(whole[:8, :8]).transform(whole[13:16, :8])
    assert_allclose(fit.transform(new.assign(note="x")), expected, atol=1e-10)
    assert_allclose(fit.transform(DUNE.iloc[13]), expected[:1], atol=1e-10)
    assert_allclose(fit.augment(new)[["dim1", "dim2"]], expected, atol=1e-10)
    with pytest.raises(pb.DataError, match=r"no tip for 1 of .*'novel'"):
        fit.transform(new.assign(novel=1))


@negative_eigenvalues
@pytest.mark.filterwarnings("ignore:The distance:pybiplot.DataWarning")
def test_every_call_takes_it():
    given, own = {"distance": "precomputed"}, {"distance": "normalized_unifrac", "tree": TREE}
    matrix = pd.DataFrame(by_skbio(DUNE, "normalized_unifrac"), DUNE.index, DUNE.index)
    for call in (
        lambda data, **o: pb.mds(data, n_starts=1, method="metric", **o).rows,
        lambda data, **o: pb.aod(data, ENV["Use"], permutations=19, **o).test,
        lambda data, **o: pb.permanova(data, ENV[["A1"]], permutations=19, **o).iloc[:, 1:],
        lambda data, **o: pb.varpart(data, {n: ENV[[n]] for n in ("A1", "Use")}, **o)["r2"],
    ):
        # A scaling is exact only to its search's tolerance.
        assert_allclose(call(DUNE, **own), call(matrix, **given), atol=1e-6)
    assert_allclose(pb.biplot(DUNE, **own).rows, pb.pcoa(matrix).rows, atol=1e-10)
    assert_allclose(Biplot(**own).fit(DUNE).transform(DUNE), pb.pcoa(matrix).rows, atol=1e-10)
    both = DUNE.assign(A1=ENV["A1"])  # a column that explains is no stranger among new rows
    expected = pb.dbrda(matrix, ENV[["A1"]], n_components=1, **given).rows
    assert_allclose(pb.dbrda(both, "A1", n_components=1, **own).transform(both), expected)


@negative_eigenvalues
def test_its_refits_equal_those_of_the_matrix():
    fit, matrix = pb.pcoa(DUNE, distance="unifrac", tree=TREE), by_skbio(DUNE, "unifrac")
    found, expected = (
        pb.bootstrap(*given, replicates=5) for given in ((fit, DUNE), (pb.pcoa(matrix), matrix))
    )
    assert_allclose(found.eigenvalues, expected.eigenvalues)


def test_it_shows_its_progress(monkeypatch):
    stream = io.StringIO()
    stream.isatty = lambda: True
    monkeypatch.setattr("sys.stderr", stream)
    monkeypatch.setattr("pybiplot._progress._DELAY_SECONDS", 0)
    pb.distances(DUNE, metric="unifrac", tree=TREE)
    assert "Measuring UniFrac" in stream.getvalue()
