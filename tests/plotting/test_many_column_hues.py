"""`column_hue` with more groups than there are good colours, as a taxonomy's phyla."""

import pandas as pd
from matplotlib.colors import to_hex

import pybiplot as pb
from pybiplot._plotting.semantics import TEXT_COLORS


def test_the_commonest_groups_get_the_clearest_colours():
    dune = pb.datasets.load("dune")
    phyla = pd.Series([f"rare {k}" for k in range(20)] + ["x"] * 4 + ["y"] * 6, dune.columns)
    ax = pb.ca(dune.iloc[:, 18:] + 1).plot(column_hue=phyla)
    colors = {text.get_text(): to_hex(text.get_color()) for text in ax.texts}
    assert (colors[dune.columns[-1]], colors[dune.columns[20]]) == TEXT_COLORS[:2]
    assert len({colors[name] for name in dune.columns[18:]}) == 4
