"""A matrix of distances, in each layout that programs write."""

import numpy as np
import pandas as pd
import pytest

import pybiplot as pb
from pybiplot._cli import main

SQUARE = [[0, 0.5, 0.7, 0.9], [0.5, 0, 0.4, 0.125], [0.7, 0.4, 0, 0.3], [0.9, 0.125, 0.3, 0]]
LAYOUTS = {
    "square": ",A,B,C,D\nA,0,.5,.7,.9\nB,.5,0,.4,.125\nC,.7,.4,0,.3\nD,.9,.125,.3,0\n",
    "no corner": "A B C D\nA 0 .5 .7 .9\nB .5 0 .4 .125\nC .7 .4 0 .3\nD .9 .125 .3 0\n",
    "no row labels": "A,B,C,D\n0,.5,.7,.9\n.5,0,.4,.125\n.7,.4,0,.3\n.9,.125,.3,0\n",
    "NA diagonal": ",A,B,C,D\nA,NA,.5,.7,.9\nB,.5,NA,.4,.125\nC,.7,.4,NA,.3\nD,.9,.125,.3,NA\n",
    "padded lower": ",A,B,C,D\nA,,,,\nB,.5,,,\nC,.7,.4,,\nD,.9,.125,.3,\n",
    "padded upper": ",A,B,C,D\nA,,.5,.7,.9\nB,,,.4,.125\nC,,,,.3\nD,,,,\n",
    "upper with diagonal": ",A,B,C,D\nA,0,.5,.7,.9\nB,,0,.4,.125\nC,,,0,.3\nD,,,,0\n",
    "ragged lower": "A,0\nB,.5,0\nC,.7,.4,0\nD,.9,.125,.3,0\n",
    "R's print": "      A     B     C\nB 0.500\nC 0.700 0.400\nD 0.900 0.125 0.300\n",
    "decimal commas": ";A;B;C;D\nA;0\nB;0,5;0\nC;0,7;0,4;0\nD;0,9;0,125;0,3;0\n",
    "PHYLIP lower": "4\nA\nB\t.5\nC\t.7\t.4\nD\t.9\t.125\t.3\n",
    "PHYLIP upper": "4\nA .5 .7 .9\nB .4 .125\nC .3\nD\n",
    "PHYLIP wrapped": "  4\nA 0 .5 .7\n .9\nB .5 0 .4\n .125\nC .7 .4 0\n .3\nD .9 .125 .3\n 0\n",
    "pairs": "A\tB\t.5\nA\tC\t.7\nD\tA\t.9\nB\tC\t.4\nB\tD\t.125\nC\tD\t.3\n",
    "named pairs": "from,to,d\nA,B,.5\nB,A,.5\nA,C,.7\nA,D,.9\nB,C,.4\nB,D,.125\nC,D,.3\n",
}


def read(folder, text):
    (folder / "d.txt").write_text(text)
    return pb.read_distances(folder / "d.txt")


@pytest.mark.parametrize("name", LAYOUTS)
def test_layouts(tmp_path, name):
    found = read(tmp_path, LAYOUTS[name])
    assert found.index.tolist() == found.columns.tolist() == list("ABCD")
    np.testing.assert_array_equal(found, SQUARE)


@pytest.mark.parametrize("name", ["square", "padded lower", "PHYLIP lower", "named pairs"])
def test_labels_that_are_numbers(tmp_path, name):
    found = read(tmp_path, LAYOUTS[name].translate(str.maketrans("ABCD", "7392")))
    assert found.index.tolist() == found.columns.tolist() == [7, 3, 9, 2]
    np.testing.assert_array_equal(found, SQUARE)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("A,B,.5\nA,C,.7\nA,D,.1\nB,D,.2\n", "no distance between 'B' and 'C'"),
        ("A,B,.5\nA,B,.6\nA,C,.7\nB,C,.1\n", "pair 'A' and 'B' twice"),
        (",A,B,C\nA,0,far,1\nB,2,0,1\nC,1,1,0\n", "must be numbers.*'far'"),
        ("site,ph,depth,sand\nA,6,2,3\nB,7,3,4\nC,5,1,1\nD,4,4,2\nE,1,1,1\n", "needs a distance"),
        ("plot,a,b,c\n1,0,2,3\n2,7,3,4\n3,5,1,1\n4,4,4,2\n5,1,1,1\n6,0,0,1\n", "needs a distance"),
    ],
)
def test_what_is_no_matrix(tmp_path, text, message):
    with pytest.raises(pb.DataError, match=message):
        read(tmp_path, text)


DUNE, ENV = pb.datasets.load("dune"), pb.datasets.load("dune_env")
BRAY = pb.distances(DUNE, metric="bray_curtis")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    BRAY.to_csv("bray.csv")
    ENV[::-1].rename_axis("sample-id").to_csv("env.csv")
    DUNE.T.to_csv("taxa.csv")
    return tmp_path


def test_whole_number_ids_align_with_metadata(folder):
    expected = pb.aod(BRAY, ENV["Use"], distance="precomputed", permutations=0).test["pseudo_f"]
    groups = pb.read_table("env.csv", index="sample-id")["Use"]
    for matrix in (pb.read_distances("bray.csv"), pb.read_table("bray.csv", index=BRAY.index.name)):
        fit = pb.aod(matrix, groups, distance="precomputed", permutations=0)
        assert np.allclose(fit.test["pseudo_f"], expected)


@pytest.mark.parametrize(
    "source", ["bray.csv", "taxa.csv --transpose --option distance=bray_curtis"]
)
def test_the_command_tests_groups_from_a_second_file(folder, source, blank_pictures):
    assert main(f"{source} --method aod --metadata env.csv --groups Use --out o".split()) == 0
    expected = pb.aod(BRAY, ENV["Use"], distance="precomputed", permutations=0).test["pseudo_f"]
    assert np.allclose(pd.read_csv("o/test.csv")["pseudo_f"], expected)


@pytest.mark.parametrize("name", ["ID No", "sample-id"])
def test_the_command_labels_rows_by_an_id_and_never_parses_a_dropped_column(folder, name):
    ids = [907, 15, 333, 48, 2001, 76]
    table = DUNE.iloc[:6, [0, 17, 19]].assign(When="03/04/2020").set_axis(pd.Index(ids, name=name))
    table.to_csv("t.csv")
    assert main(["t.csv", "--method", "pca", "--drop", "When", "--out", "o"]) == 0
    assert pd.read_csv("o/rows.csv").iloc[:, 0].tolist() == ids
