"""A replicate of an MCA has its variant's eigenvalues, and its levels' points follow from those."""

import numpy as np

from pybiplot._arrays import Floats, Mask, ratio
from pybiplot._errors import DataError, mention
from pybiplot._methods.mca.model import MCAModel
from pybiplot._metrics.terms import Term
from pybiplot._resampling.features import Rules


class MCARules(Rules):
    model: MCAModel

    def shown_levels(self, term: Term) -> Mask:
        return self.model.burt.shown[self.model.spans[term.name]]

    def listed_levels(self, term: Term) -> Mask:
        return self.model.burt.listed[self.model.spans[term.name]]

    def eigenvalues(self, sums_of_squares: Floats) -> Floats:
        values, count = sums_of_squares / self.table.total, len(self.active)
        if self.model.variant == "indicator":
            return values
        if self.model.variant == "burt":
            return values**2
        return ((count * values - 1) / (count - 1)).clip(min=0) ** 2

    def level_points(
        self, term: Term, counts: Floats, sums: Floats, squares: Floats, values: Floats
    ) -> Floats:
        means, inertias = ratio(sums, counts), squares / self.table.total
        aside = ratio(means, np.sqrt(inertias)) if self.model.variant == "indicator" else means
        if term.name in self.columns.supplementary:
            return aside
        observed = counts.sum(axis=1, keepdims=True) / self.table.total
        shaping = observed * means * ratio(np.sqrt(values), inertias)
        return np.where(self.shown_levels(term)[:, None], shaping, aside)


def check_variant(model: MCAModel, tool: str) -> None:
    """Refuse the variants that a replicate cannot repeat."""
    gapped = any(column.n_missing or column.mixed for column in model.row_map.table.active)
    if model.variant == "joint":
        cause = ""
    elif gapped and model.variant in ("adjusted", "benzecri"):
        cause = " with centred or imputed cells"
    elif model.variant == "adjusted" and not model.burt.shown.all():
        cause = " with a subset or passive levels"
    else:
        return
    raise DataError(
        f"{tool} cannot repeat {mention(variant=model.variant)}{cause}. Use "
        f"{mention(variant='indicator')}."
    )
