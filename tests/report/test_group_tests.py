"""What a report says of ANOSIM, SIMPER, indicator values and pairwise dispersions."""

import numpy as np
import pandas as pd
import pytest

import pybiplot as pb

DUNE, FARMS = pb.datasets.load("dune"), pb.datasets.load("dune_env")["Management"]
SIDES = np.repeat(["left", "right"], 10)


@pytest.fixture
def text(tmp_path):
    return lambda *results: pb.report(list(results), tmp_path / "r.md").read_text(encoding="utf-8")


def planted(marked, columns):
    """Noise, in whose first columns the right side is empty."""
    cells = np.random.default_rng(0).lognormal(size=(20, columns))
    cells[10:, :marked] = 0
    return pd.DataFrame(cells).add_prefix("otu")


def test_anosim_and_pairs_of_dispersions(text):
    pairs = pb.aod(DUNE, FARMS, distance="bray", permutations=999).dispersion(pairwise=True)
    said = text(pb.anosim(DUNE, FARMS, distance="bray"), pairs)
    assert "By ANOSIM, the groups differ, in place or in spread (R = 0.258" in said
    assert "Clarke, K. R. (1993)" in said
    assert "2 differ in dispersion at 0.05: BF against NM" in said


def test_simper_is_cut_and_comes_with_its_caveat(text):
    said = text(pb.simper(DUNE, FARMS, permutations=0))
    assert "for BF against HF, Rumeacet, Poatriv and Planlanc;" in said
    assert "mostly ranks the plentiful and variable columns" in said
    assert "Of 180 lines" in said
    assert said.count("| BF      | HF ") == said.count("| NM      | SF ") == 6


def test_only_indicators_that_hold_are_named_in_the_users_words(text):
    table = planted(4, 50) * 0.1 ** np.arange(50)  # ties go by abundance
    table.attrs["labels"] = {"otu0": "Bacteroides"}
    said = text(pb.indicators(table, SIDES))
    assert "4 mark a group at a false discovery rate of 0.05" in said
    assert "for left, Bacteroides (1.00), otu1 (1.00) and otu2 (1.00)." in said
    assert said.count("| left ") == 4
    assert "| right " not in said
    assert "Dufrêne, M. and Legendre, P. (1997)" in said


def test_too_few_permutations_are_named_as_the_cause(text):
    said = text(pb.indicators(planted(1, 50), SIDES, permutations=59))
    assert "none is found to mark" in said
    assert "more permutations may find" in said
    said = text(pb.indicators(planted(1, 50), SIDES, permutations=1999, random_state=1))
    assert "1 marks a group" in said
    assert "more permutations" not in said


def test_a_test_of_clusters_says_that_it_is_void(text):
    with pytest.warns(pb.DataWarning):
        found = pb.indicators(DUNE, pb.cluster(pb.ca(DUNE), 3).labels)
    assert "the p-values test nothing" in text(found)
