"""In the model of a factor analysis, scores place the rows and loadings read their values back."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from pybiplot._arrays import Array, Floats, ratio
from pybiplot._design.sampling import not_independent
from pybiplot._design.weights import variance_divisor
from pybiplot._engine.additive import Placement, place_terms, sum_of_points
from pybiplot._engine.eigen import Spectrum
from pybiplot._engine.principal import AdditiveMap
from pybiplot._errors import DataError, counted
from pybiplot._methods.linear.correlations import Pairs
from pybiplot._methods.linear.factor_rotation import IN_WORDS, Rotation
from pybiplot._methods.linear.factor_solver import Factors, degrees_of_freedom, score_coefficients
from pybiplot._metrics.linear import remarks_on_codes
from pybiplot._results import frames
from pybiplot._results.additive import AdditiveColumns, coefficient_part
from pybiplot._results.column_fit import ColumnFit, Fits, column_fits
from pybiplot._results.distance_words import coding_sentences
from pybiplot._results.model import Model
from pybiplot._results.parts import Part
from pybiplot._results.rows import SummedRows
from pybiplot._spaces.kinds import SummedSpace

_UNCORRELATED = 1e-24  # a sum of squared correlations under this is rounding error


class FactorModel(Model):
    """`factors` are rotated, ordered and signed, and have the correlations `phi`.

    `covariances` are those of the space's active columns, standardised, with any gaps at 0. The
    factors were fitted to those, unless the correlations were estimated in `pairs`.
    """

    dimension_noun = "Factor"
    rotation: Rotation
    row_map: SummedRows
    column_map: AdditiveColumns

    def __init__(
        self,
        space: SummedSpace,
        covariances: Floats,
        pairs: Pairs | None,
        factors: Factors,
        phi: Floats,
        scores: str,
        rotation: Rotation,
    ) -> None:
        table, terms = space.table, space.terms
        self.correlations = pairs.smoothed() if pairs else covariances
        self.pairs, self.factors, self.phi = pairs, factors, phi
        self._variances = covariances.diagonal()  # under 1 for a column with gaps
        self.structure = factors.loadings @ phi  # the columns' correlations with the factors
        self._shared = factors.loadings * self.structure  # each factor's part of each communality
        self.scores, self.rotation = scores, rotation
        self.divisor, self.names = variance_divisor(table.total), [term.name for term in terms]
        self.coefficients = score_coefficients(factors.loadings, factors.uniquenesses, phi, scores)
        self._placed, predictors = (
            [Placement(term, row[:, None]) for term, row in zip(terms, matrix, strict=True)]
            for matrix in (self.coefficients, factors.loadings)
        )
        # The covariances of the standardised columns with the scores, and of the scores.
        self._crossed = covariances @ self.coefficients
        self._scatter = self.coefficients.T @ self._crossed
        sums, kept = self.divisor * self._scatter.diagonal(), self._shared.sum(axis=0)
        spectrum, points = Spectrum(kept, kept, float(len(terms))), sum_of_points(self._placed)
        extra = self._extra = AdditiveMap(spectrum, [], self._extended(space), points)
        placed = ([*own, *extra.supplementary] for own in (self._placed, predictors))
        columns = AdditiveColumns(table, next(placed), self._fits, next(placed), plan=space.plan)
        rows = SummedRows(table, self._placed, points, sums, self._spreads)
        rows.whitening = factors.uniquenesses**-0.5
        super().__init__("Factor analysis", spectrum, rows, columns)

    def _extended(self, space: SummedSpace) -> list[Placement]:
        """Return the supplementary columns, by Dwyer's extension.

        Their loadings reproduce their covariances with the active columns best by least squares.
        """
        if not space.extra:
            return []
        # These weight the standardised columns, and make up for their gaps.
        duals = (np.linalg.pinv(self.structure) / self._variances).T
        combined = [Placement(t, row[:, None]) for t, row in zip(space.terms, duals, strict=True)]
        return place_terms(
            space.extra, sum_of_points(combined) * space.table.weights / self.divisor
        )

    def _fits(self) -> Fits:
        squares = (self.factors.loadings**2).sum(axis=0)
        weights = self.row_map.table.weights
        extra = column_fits(self._extra, weights, self.divisor) if self._extra.supplementary else {}
        each = self.factors.loadings, self.structure, self._crossed, self._variances
        return extra | {
            name: ColumnFit(
                inertia=loadings * structure,
                cos2=structure**2,
                contribution=loadings**2 / squares,
                total=1.0,
                predictivity=float(loadings @ (2 * crossed - self._scatter @ loadings) / variance),
            )
            for name, loadings, structure, crossed, variance in zip(self.names, *each, strict=True)
        }

    def _spreads(self, values: Sequence[Array] | None) -> Floats:
        """Return them in Gower's space, which has an axis for every factor and every specific."""
        ones, kernels = np.ones((1, 1)), [placement.term.kernel for placement in self._placed]

        def standardised(k: int) -> Floats:
            return kernels[k].points(ones, values[k] if values else None)[0]

        factors, own = self.factors, range(len(kernels))
        scores = np.asarray(sum(np.outer(self.coefficients[k], standardised(k)) for k in own))
        total = (scores * (np.linalg.inv(self.phi) @ scores)).sum(axis=0)
        for k in own:
            total += (standardised(k) - factors.loadings[k] @ scores) ** 2 / factors.uniquenesses[k]
        return total

    def parts(self) -> dict[str, Callable[[], Part | None]]:
        columns = partial(coefficient_part, self.column_map)
        return super().parts() | {"columns": columns, "levels": self.column_map.level_means}

    def variable_extras(self) -> Mapping[str, Mapping[Hashable, float]]:
        squares, partial_squares = (each.sum(axis=1) for each in self._squared_correlations())
        extras = {
            "communality": self._shared.sum(axis=1),
            "uniqueness": self.factors.uniquenesses,
            "kmo": _adequacy(squares, partial_squares),
        }
        return {key: dict(zip(self.names, v.tolist(), strict=True)) for key, v in extras.items()}

    def _squared_correlations(self) -> tuple[Floats, Floats]:
        """Return the squares of the plain and the partial correlations, with 0 on the diagonal."""
        inverse, apart = np.linalg.inv(self.correlations), 1 - np.eye(len(self.names))
        partial_squares = inverse**2 / np.outer(inverse.diagonal(), inverse.diagonal())
        return self.correlations**2 * apart, partial_squares * apart

    def kmo(self) -> float:
        """Return Kaiser, Meyer and Olkin's measure of sampling adequacy."""
        return float(_adequacy(*(each.sum() for each in self._squared_correlations())))

    def sphericity(self) -> pd.DataFrame:
        """Return Bartlett's test that the columns are uncorrelated, as with no factor."""
        return self._chi_square(0, -float(np.linalg.slogdet(self.correlations)[1]))

    def factor_correlations(self) -> pd.DataFrame:
        return frames.wide(pd.Index(frames.dim_names(self.n_components), name="factor"), self.phi)

    def loadings(self) -> pd.DataFrame:
        """Return one row per column, with its loadings and its uniqueness."""
        part = coefficient_part(self.column_map)
        frame = frames.wide(part.keys[~part.supplementary], self.factors.loadings)
        frame["uniqueness"] = self.factors.uniquenesses
        return frame.rename_axis("variable") if frame.index.nlevels == 1 else frame

    def test(self) -> pd.DataFrame:
        """Return the likelihood ratio, with Bartlett's correction. An exact model has no row."""
        return self._chi_square(self.n_components, self.factors.discrepancy)

    @property
    def why_no_test(self) -> str | None:
        """Return why the chi-square tests do not hold, if they do not."""
        if self.source.sampling:
            return not_independent("Bartlett's chi-square")
        if self.pairs is None:
            return None
        kind = "Polychoric" if self._is_polychoric else "Pairwise"
        return (
            f"Bartlett's chi-square is for Pearson correlations of complete rows. {kind} ones vary "
            "more between samples, so it would find too much."
        )

    def _chi_square(self, count: int, discrepancy: float) -> pd.DataFrame:
        if reason := self.why_no_test:
            raise DataError(f"{reason} KMO needs no test.")
        columns = len(self.names)
        freedom = degrees_of_freedom(columns, count)
        multiplier = max(self.divisor - (2 * columns + 5) / 6 - 2 * count / 3, 0.0)
        statistic = multiplier * discrepancy
        p_value = chdtrc(max(freedom, 1), statistic)
        frame = pd.DataFrame({"statistic": [statistic], "df": [freedom], "p_value": [p_value]})
        return frame if freedom else frame.iloc[:0]

    def tables(self) -> dict[str, pd.DataFrame]:
        tables = {"loadings": self.loadings()}
        if not self.why_no_test:
            tables["test"] = self.test()
        if self.is_oblique:
            tables["factor_correlations"] = self.factor_correlations()
        return {name: table for name, table in tables.items() if len(table)}

    def glance(self) -> dict[str, Any]:
        return {
            "scores": self.scores,
            "rotation": self.rotation or "none",
            "discrepancy": self.factors.discrepancy,
            "kmo": self.kmo(),
        }

    def share_shown(self, share: float) -> str:
        return f"{share:.1%} of the variance"

    def procedure(self, options: Mapping[str, Any]) -> list[str]:
        starts = options["n_starts"]
        best = f", as the best of {counted(starts, 'start')}" if starts > 1 else ""
        return [
            *([] if self._is_polychoric else coding_sentences(self.row_map.table.active)),
            *self._on_pairs(),
            f"Common factors were fitted to the {'' if self.pairs else 'Pearson '}correlations by "
            f"maximum likelihood (Lawley and Maxwell 1971){best}, and were "
            f"{IN_WORDS[self.rotation]}. The rows' scores are {self._on_scores()}.",
        ]

    @property
    def _is_polychoric(self) -> bool:
        return self.pairs is not None and self.pairs.method == "polychoric"

    def _on_scores(self) -> str:
        of_codes = ", from the items' standardised codes" if self._is_polychoric else ""
        return f"{self.scores.title()}'s{of_codes}"

    def _on_pairs(self) -> Iterator[str]:
        if self.pairs is None:
            return
        said = "Pearson's"
        if self._is_polychoric:
            said = "polychoric, in two steps (Olsson 1979) with no correction of empty cells"
        if any(column.n_missing for column in self.pairs.columns):
            least = "" if self.source.sampling else f" (at least {self.pairs.counts.min():,.8g})"
            said += f", each from the rows that had both values{least}"
        yield f"The correlations were {said}."
        if self.pairs.needs_smoothing:
            yield "Their matrix was smoothed, by raising its eigenvalues to above 0."

    def remarks(self) -> list[str]:
        rotation = f"rotated by {self.rotation}" if self.rotation else "not rotated"
        how = f"The factors are {rotation}; the scores are {self._on_scores()}."
        if self.is_oblique:
            how += " The factors are correlated, so the loadings are regression weights."
        suited = f"KMO is {self.kmo():.2f}; under 0.5 the columns are ill suited to factors."
        if self.pairs and self.pairs.needs_smoothing:
            suited = "KMO says little about smoothed correlations."
        codes = [] if self._is_polychoric else remarks_on_codes(self.row_map.table, self.printed)
        return [" ".join([*self._on_pairs(), how, suited, self._on_tests()]), *codes]

    def _on_tests(self) -> str:
        if reason := self.why_no_test:
            return f"{reason} So there is none."
        p_value = self.sphericity()["p_value"].item()
        chance = "under 0.001" if p_value < 0.001 else f"of {p_value:.2g}"
        return f"Bartlett's test that they are uncorrelated has a p-value {chance}. " + (
            "In the test of the model, a small p-value says that more factors are needed."
            if len(self.test())
            else "The model has as many parameters as there are correlations, so it has no test."
        )


def _adequacy(squares: Any, partial_squares: Any) -> Floats:
    """Return KMO from its two sums. Its limit for a column that correlates with no other is ½."""
    total = squares + partial_squares
    return np.where(total > _UNCORRELATED, ratio(squares, total), 0.5)
