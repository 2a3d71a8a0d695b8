"""The account of some clusters is written as text, as HTML and for the report."""

import html
import textwrap
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pybiplot._errors import counted
from pybiplot._fit_view import FitView
from pybiplot._frames.batteries import stem_sentences
from pybiplot._frames.printed_names import Printed, keep_names
from pybiplot._plotting.wording import plain
from pybiplot._results.summary import Text
from pybiplot._tools.cluster.partition import Partition
from pybiplot._tools.description import sentences

_WIDTH = 100
_MOST_SAID, _MOST_TYPICAL = 30, 3  # clusters; and of each, rows


@dataclass(frozen=True, eq=False)
class ClusterAccount:
    verdict: str  # on whether there is a gap, which comes before all else
    headline: str
    sentences: list[str]
    table: pd.DataFrame  # of each cluster's strongest traits

    def text(self) -> Text:
        opening = (textwrap.fill(line, _WIDTH) for line in (self.verdict, self.headline))
        lines = (textwrap.fill(line, _WIDTH, subsequent_indent="  ") for line in self.sentences)
        return Text("\n".join([*opening, "", *lines]))

    def html(self) -> str:
        parts = [f"<p><strong>{html.escape(self.verdict)}</strong></p>"]
        parts += [
            f"<p>{html.escape(sentence)}</p>" for sentence in (self.headline, *self.sentences)
        ]
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def account(
    view: FitView,
    found: Partition,
    lines: pd.DataFrame,
    clusters: pd.Index,
    verdict: str,
    printed: Printed,
) -> ClusterAccount:
    """Return the account, from the description's `lines`, with texts and adjusted p-values."""
    sizes, masses = (np.bincount(found.codes, own) for own in (view.head_counts, view.row_counts))
    share = found.between / found.total
    space = "the distances" if found.matrix else counted(view.coordinates.shape[1], "dimension")
    how = "" if found.by_centroids else f", by {found.method_name}"
    headline = (
        f"{len(sizes):,} clusters of {sizes.sum():,.0f} rows{how}: {share:.1%} of the inertia in "
        f"{space} lies between the clusters."
    )
    names, typical = view.row_names, found.nearest_rows(view, _MOST_TYPICAL)[0]
    said, traits = [], []
    for code, size in enumerate(sizes[:_MOST_SAID]):
        own = sentences.traits(lines[lines["cluster"] == code + 1])
        traits.append(sentences.traits_table(own, clusters[code]))
        extent = sentences.extent(size, masses[code] / masses.sum())
        subject = f"Cluster {plain(clusters[code])} ({extent})"
        said.append(f"{subject} {sentences.predicate(own)}." if len(lines) else f"{subject}.")
        if names.dtype.kind not in "iu":  # mere numbers would say nothing
            said[-1] += f" {sentences.examples(names[typical[found.codes[typical] == code]])}"
    if len(sizes) > _MOST_SAID:
        said.append(f"The other {len(sizes) - _MOST_SAID:,} are in describe().")
    table = pd.concat(traits, ignore_index=True)
    said += stem_sentences(printed.get(name) for name in table["variable"].unique())
    if table["p_adjusted"].isna().all():
        del table["p_adjusted"]
    return ClusterAccount(verdict, headline, said, keep_names(table, printed))
