"""Terms are selected forwards on adjusted R², by the rule of vegan's ordiR2step.

It is that of Blanchet, Legendre and Borcard, "Forward selection of explanatory variables".
"""

import numpy as np
import pandas as pd

from pybiplot._arrays import MARGIN
from pybiplot._design.scheme import Scheme
from pybiplot._errors import DataError, quoted
from pybiplot._methods.constrained.r_squared import added_r2
from pybiplot._methods.constrained.solver import ModelBasis
from pybiplot._methods.constrained.tester import Hypothesis, Tester
from pybiplot._results.frames import labels


def forward_steps(
    basis: ModelBasis, scheme: Scheme, alpha: float, seed: int | None
) -> tuple[list[int], pd.DataFrame]:
    """Return the chosen terms' positions, and a line for each term that came up for a test."""
    terms = basis.matrix.terms
    if not basis.residual_df:
        raise DataError(
            "Selection stops at the adjusted R² of all terms together, and these are too many for "
            "the rows to have one. Start from fewer terms."
        )
    given = range(len(basis.matrix.formula.conditions))
    left = list(range(len(given), len(terms)))
    ceiling, reached = added_r2(basis, left, seed), 0.0
    chosen: list[int] = []
    lines = []
    while left:
        ready = [k for k in left if not any(terms[other].is_within(terms[k]) for other in left)]
        gains = [added_r2(basis, [*chosen, k], seed) for k in ready]
        best = ready[int(np.round(gains, 12).argmax())]
        gain, order, p_value, pseudo_f = max(gains), [*chosen, best], np.nan, np.nan
        if gain <= reached + MARGIN:
            outcome = "the adjusted R² does not rise"
        elif gain > ceiling + MARGIN and len(left) > 1:
            outcome = "the adjusted R² would pass that of all terms"
        else:
            tester = Tester(basis, scheme, given, order)
            if tester.is_frozen([best]):
                left.remove(best)
                lines.append(
                    (terms[best].name, gain, pseudo_f, p_value, "no permutation can test it")
                )
                continue
            [line] = tester.terms([Hypothesis(terms[best].name, order, [best])])
            pseudo_f, p_value = line.pseudo_f[0], line.p_value
            outcome = "added" if p_value <= alpha else f"p is over {alpha:g}"
        lines.append((terms[best].name, gain, pseudo_f, p_value, outcome))
        if outcome != "added":
            break
        chosen, reached = order, gain
        left.remove(best)
    if not chosen:
        name, gain, _, p_value, outcome = lines[-1]
        raise DataError(
            f"No term is selected. The best is {quoted(name)}, with an adjusted R² of {gain:.3g} "
            f"where all terms have {ceiling:.3g}, but {outcome}."
        )
    return chosen, steps_frame(lines)


def steps_frame(lines: list[tuple]) -> pd.DataFrame:
    """Return `term, adjusted_r2, pseudo_f, p_value, outcome`."""
    names = ["term", "adjusted_r2", "pseudo_f", "p_value", "outcome"]
    columns = ([line[k] for line in lines] for k in range(len(names)))
    makers = [labels, *[lambda cells: np.array(cells, dtype=float)] * 3, labels]
    return pd.DataFrame({n: make(c) for n, make, c in zip(names, makers, columns, strict=True)})
