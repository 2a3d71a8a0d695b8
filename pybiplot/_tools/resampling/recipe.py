"""What an additive fit estimated from its rows is read here, so that it can be estimated again."""

import numpy as np

from pybiplot._arrays import MARGIN, Floats, Integers
from pybiplot._errors import DataError, listed, mention, mention_method
from pybiplot._frames.table import Table
from pybiplot._methods.mca.model import MCAModel
from pybiplot._methods.multitable.model import MFAModel
from pybiplot._metrics.auto.plan import plan_for
from pybiplot._metrics.columns.sqrt_l1 import SqrtL1
from pybiplot._metrics.terms import Term
from pybiplot._results.additive import AdditiveColumns
from pybiplot._results.fit import Fit

METHODS = ("biplot", "pca", "mca", "mfa", "ca")
_INSTEAD = {
    "factor_analysis": f"Use {mention_method('pca')} of the same columns.",
    **dict.fromkeys(["rda", "cca", "dbrda"], 'Its anova(by="axis") tests the dimensions.'),
}


def check_method(fit: Fit, tool: str) -> None:
    """Refuse a fit that is not of independent rows or cases, placed by their own values."""
    if (method := fit._call.method) not in METHODS:
        takers = f"{', '.join(METHODS[:-1])} or {METHODS[-1]}"
        advice = _INSTEAD.get(method, "Map the table with one of those.")
        raise DataError(f"{tool} takes a fit of {takers}, and this one is of {method}. {advice}")


class Recipe:
    """It serves all `METHODS` but `ca`, and refuses the variants that cannot be repeated."""

    def __init__(self, fit: Fit, tool: str) -> None:
        model, options = fit._model, fit._call.options
        if not isinstance(model.column_map, AdditiveColumns) or options.get("joint"):
            raise DataError(
                f"{tool} needs a biplot with {mention(distance=None)}, {mention(method='pco')} "
                f"and {mention(joint=False)}. Fit one with a metric for each column."
            )
        self.model, self.method, self.columns = model, fit._call.method, model.column_map
        self.table: Table = self.columns.table
        self.weights = self.table.weights
        self.active = [self.columns.placed[column.name].term for column in self.table.active]
        if warped := [term.name for term in self.active if not term.kernel.embeddable]:
            raise DataError(
                f"{tool} needs Euclidean metrics, and that of {listed(warped)} is not. Use a "
                "built-in one."
            )
        self.mca = model if isinstance(model, MCAModel) else None
        if self.mca:
            _check_variant(self.mca, tool)
        rules = [options.get(name) for name in ("metrics", "scale", "weights")]
        default = "range" if self.method == "biplot" else "std"
        self._plan = plan_for(self.table.source.frame.columns, *rules, default_scale=default)
        self.evens = self._plan.equal
        blocks = model.active if isinstance(model, MFAModel) else []
        self.blocks = [{term.name for term in block.terms} for block in blocks]
        # Whole weights stand for so many rows. Others are a survey's, one for each row.
        self.has_frequencies = bool((np.abs(self.weights - np.rint(self.weights)) < MARGIN).all())

    @property
    def has_imputed(self) -> bool:
        """Return whether any cell of the table was imputed."""
        names = [term.name for term in self.active]
        return self.table.filler is not None and self.table.source.rows[names].isna().any(axis=None)

    def divisor(self, term: Term) -> int | None:
        """Return what the divisor of a term's variance falls short of n by, if that scales it."""
        kernel, rule = term.kernel, self._plan.scale_rule(term.name)
        known = kernel.linear or (isinstance(kernel, SqrtL1) and kernel.scaled)
        if not (known and isinstance(rule, str)) or rule == "range":
            return None
        return int(rule == "std" and self.method != "mfa")

    def shaping_levels(self, term: Term) -> Integers:
        """Return the codes of a column's levels, or of those in an MCA's subset."""
        if self.mca is None:
            return np.arange(term.kernel.size)
        return np.flatnonzero(self.mca.burt.shown[self.mca.spans[term.name]])

    def eigenvalues(self, sums_of_squares: Floats) -> Floats:
        """Return the method's eigenvalues, from the rows' sums of squares along dimensions."""
        if self.mca is None:
            model = self.model
            return sums_of_squares * (model.spectrum.kept[0] / model.row_map.sums_of_squares[0])
        values, count = sums_of_squares / self.table.total, len(self.active)
        if self.mca.variant == "indicator":
            return values
        if self.mca.variant == "burt":
            return values**2
        return ((count * values - 1) / (count - 1)).clip(min=0) ** 2


def _check_variant(model: MCAModel, tool: str) -> None:
    gapped = any(column.n_missing or column.mixed for column in model.row_map.table.active)
    partial = gapped or not model.burt.shown.all()
    if model.variant == "joint" or (partial and model.variant in ("adjusted", "benzecri")):
        cause = (
            "" if model.variant == "joint" else " with a subset, or with centred or imputed cells"
        )
        raise DataError(
            f"{tool} cannot repeat {mention(variant=model.variant)}{cause}. Use "
            f"{mention(variant='indicator')}."
        )
