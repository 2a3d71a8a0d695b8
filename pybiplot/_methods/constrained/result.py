"""These are the fits of a constrained ordination, and of what it leaves unexplained."""

from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, Self, Unpack, get_args

import numpy as np
import pandas as pd

from pybiplot._design.permutations import PermutationOptions, PermutationsLike
from pybiplot._errors import DataError, Notes, mention
from pybiplot._files.atomic import PathLike
from pybiplot._frames.intake import as_frame
from pybiplot._frames.printed_names import keep_names, names_in
from pybiplot._methods.constrained.anova import By, anova_table
from pybiplot._methods.constrained.model import ConstrainedModel
from pybiplot._methods.constrained.plot import TRIPLOT, TriplotOptions, with_residual
from pybiplot._methods.constrained.select import forward_steps, steps_frame
from pybiplot._options import check_choice, check_number, checks_its_options, lists_its_options
from pybiplot._ordination import Ordination, adds_plot_options
from pybiplot._projection.conditions import model_columns
from pybiplot._results import frames
from pybiplot._results.model import PointsName
from pybiplot._results.noted_tests import noted, permutation_words
from pybiplot._results.placer import Placer
from pybiplot._results.scalings import BiplotScaling, arrow_factors, row_factors
from pybiplot._shortening import named
from pybiplot._types import Axes, Figure, NewData, PerRow, Seed, TableLike, Unseen


class _SplitFit(Ordination):
    """It maps one part of a table's inertia: the explained one, or the residual."""

    _model: ConstrainedModel
    _map_kind = TRIPLOT

    @cached_property
    def _placer(self) -> Placer:
        rows = self._model.row_map
        return Placer(rows.schema, rows.projector, rows.conditions(self._call.options["missing"]))

    @checks_its_options
    def transform(
        self, new: NewData, *, unseen: Unseen = "raise", explanatory: TableLike | None = None
    ) -> pd.DataFrame:
        """Place new rows of the response on the map, like ``rows``.

        Parameters
        ----------
        new : DataFrame
            Columns are matched by name, and extra ones are ignored.
        unseen : {"raise", "center"}
            Whether a level that the fit never saw is an error, or counts as missing.
        explanatory : DataFrame, optional
            The new rows' conditions, which a partial model needs; for a residual, all their terms.
            By default they are taken from `new`.

        Examples
        --------
        >>> import pybiplot as pb
        >>> dune, env = pb.datasets.load("dune"), pb.datasets.load("dune_env")
        >>> fit = pb.rda(dune, env, formula="Management + Condition(A1)")
        >>> fit.transform(dune.tail(2), explanatory=env.tail(2)).index.tolist()
        [19, 20]
        """
        return self._placer.transform(new, unseen, explanatory if self._placer.conditions else None)

    @checks_its_options
    def outliers(
        self,
        new: NewData | None = None,
        *,
        unseen: Unseen = "raise",
        explanatory: TableLike | None = None,
    ) -> pd.DataFrame:
        """Return `Ordination.outliers` of the response, less what a partial model takes out.

        Parameters
        ----------
        new : DataFrame, optional
            Rows of the response. By default, the fitted ones.
        unseen : {"raise", "center"}
            As for `transform`.
        explanatory : DataFrame, optional
            As for `transform`.

        Examples
        --------
        >>> import pybiplot as pb
        >>> dune, env = pb.datasets.load("dune"), pb.datasets.load("dune_env")
        >>> fit = pb.rda(dune, env, formula="Management + Condition(A1)")
        >>> fit.outliers(dune.tail(2), explanatory=env.tail(2))["outlier"].tolist()
        [False, False]
        """
        return self._outliers(new, unseen, explanatory if self._placer.conditions else None)

    @lists_its_options
    def coordinates(
        self,
        part: Literal[PointsName, "explanatory"] = "rows",
        scaling: Literal["principal", "standard", BiplotScaling, "symmetric"] = "principal",
    ) -> pd.DataFrame:
        """Return a part in principal or standard coordinates, or as ``plot(map=…)`` draws it.

        Parameters
        ----------
        part : {"rows", "columns", "levels", "trajectories", "explanatory"}
            Whose coordinates.
        scaling : {"principal", "standard", "rowprincipal", "colprincipal", "symbiplot"}
            The last three are vegan's scalings 1, 2 and 3, up to a constant for each part. A plot
            then stretches all arrows of a part alike. `cca` also has "symmetric".

        Examples
        --------
        >>> import pybiplot as pb
        >>> fit = pb.rda(pb.datasets.load("dune"), pb.datasets.load("dune_env")[["A1", "Use"]])
        >>> fit.coordinates("explanatory", "colprincipal")["variable"].tolist()
        ['A1', 'Use', 'Use', 'Use']
        """
        model, kept = self._model, self._model.spectrum.kept
        check_choice(
            "scaling", scaling, ("principal", "standard", *get_args(BiplotScaling), "symmetric")
        )
        check_choice("part", part, ("rows", "columns", "levels", "trajectories", "explanatory"))
        if part == "explanatory":
            frame, names = model.explanatory, frames.dim_names(len(kept))
            name = {"principal": "symmetric", "standard": "colprincipal"}.get(scaling)
            factors = [
                each(name or model.checked(scaling), kept) for each in (arrow_factors, row_factors)
            ]
            frame[names] *= np.where(frame[["level"]].isna(), *factors)
            return frame.iloc[:0] if model.is_residual else frame
        if scaling == "principal" or scaling == "standard":
            return super().coordinates(part, scaling)
        if part == "columns":
            own = self._part(part)
            return frames.wide(
                own.keys, model.scaled_columns(own.coordinates, model.checked(scaling))
            )
        return self._in_biplot_scaling(part, model.checked(scaling))

    def _drawn_fit(self) -> Any:
        return with_residual(self)

    @adds_plot_options
    def plot(self, *, ax: Axes | None = None, **options: Unpack[TriplotOptions]) -> Axes:
        """Draw the triplot of rows, response columns and explanatory variables, with equal aspect.

        If only one dimension is constrained, the second is the first residual one.

        Parameters
        ----------
        map : {"rowprincipal", "colprincipal", "symbiplot", "symmetric"}, optional
            "rowprincipal" keeps the distances between rows, as vegan's scaling 1 does, and
            "colprincipal" the relations between columns, as its scaling 2. "symbiplot" lies
            halfway. "symmetric", the default of `cca` and only for that, has both in principal
            coordinates.
        fitted : bool, default False
            Draw `fitted_rows` in place of `rows`.
        explanatory : bool or list, default True
            The terms to draw. By default, interactions only of terms that the model lacks.

        Notes
        -----
        By default the 15 longest arrows and the 20 outermost levels are drawn. The 15 columns of
        the response that contribute most are named, or 30 of `cca`, and the others are dots.
        `envfit` and `weighted_averages` use the same plane, though the frames hold the constrained
        dimensions alone.

        Examples
        --------
        >>> import pybiplot as pb
        >>> dune, env = pb.datasets.load("dune"), pb.datasets.load("dune_env")
        >>> pb.cca(dune, env, formula="A1").plot(hue="Management").get_ylabel()
        'CA1 (19.3%)'
        """
        return self._plot(ax, options)

    @checks_its_options
    def plot_interactive(self, **options: Unpack[TriplotOptions]) -> Figure:
        return self._plot_interactive(options)

    @checks_its_options
    def report(
        self,
        path: PathLike,
        *,
        interactive: bool | None = None,
        metadata: TableLike | None = None,
        **options: Unpack[TriplotOptions],
    ) -> Path:
        return self._report(path, interactive, metadata, options)


class _ResidualFit(_SplitFit):
    @property
    def code(self) -> str:
        return f"{super().code}.residual"

    def refit(self, data: Any, **changes: object) -> Self:
        return self._call.repeat(data, changes).residual


class ConstrainedFit(_SplitFit):
    """This is the `Ordination` that `rda`, `cca` and `dbrda` return.

    Its ``rows`` are the weighted-average scores: where the response puts each row. Its
    ``eigenvalues`` are the constrained ones, as shares of the whole inertia. In ``variables``,
    ``explained`` is the share of each column that the terms explain, in all dimensions.

    ``rows`` and ``fitted_rows`` are principal coordinates, so a saturated model gives those of
    `pca`, `ca` or `pcoa`. The adjusted R² is 1 − (1 − R²)(n − 1)/(n − m − 1), for m degrees of
    freedom. A partial model's is what the terms add to the conditions'. For `cca`, the R² of
    permuted rows takes the place of m/(n − 1).
    """

    @property
    def fitted_rows(self) -> pd.DataFrame:
        """Return the linear-combination scores: where the explanatory table puts each row."""
        return frames.wide(self._model.source.index, self._model.fitted_rows)

    @property
    def explanatory(self) -> pd.DataFrame:
        """Return ``variable, level, dim1, …``: each number's arrow, and each level's centroid.

        An arrow holds correlations with `fitted_rows`, and a centroid is a mean of them.
        """
        return self._model.explanatory

    @property
    def vif(self) -> pd.Series:
        """Return the variance inflation of each column of the model matrix; NaN if aliased."""
        return self._model.vif

    @property
    def steps(self) -> pd.DataFrame:
        """Return how `select` chose this fit: ``term, adjusted_r2, pseudo_f, p_value, outcome``."""
        return self._model.extras.get("steps", steps_frame([])).copy()

    @cached_property
    def _residual(self) -> Ordination:
        if (model := self._model.residual(self._call.options["n_components"])) is None:
            raise DataError("The model explains all of the inertia, so no residual is left to map.")
        return _ResidualFit(model, self._call, Notes(self._notes))

    @property
    def residual(self) -> Ordination:
        """Return the unconstrained ordination of what the conditions and the terms leave."""
        return self._residual

    def _long_frames(self) -> dict[str, pd.DataFrame]:
        rows = self.fitted_rows
        rows = rows.rename_axis("label") if rows.index.names == [None] else rows
        return {"fitted_rows": rows, "vif": self.vif.to_frame()}

    @checks_its_options
    def anova(
        self,
        by: By | None = None,
        *,
        permutations: PermutationsLike = 999,
        strata: PerRow = None,
        plots: PerRow = None,
        random_state: Seed = 0,
    ) -> pd.DataFrame:
        """Test the model by permutation, as vegan's anova.cca does.

        Parameters
        ----------
        by : {None, "terms", "margin", "axis"}
            None tests all terms together. "terms" tests each after those before it, and "margin"
            each after all others, but for those that an interaction contains. "axis" tests each
            dimension after the earlier ones.
        permutations : int, Permutations or matrix, default 999
            If there are no more arrangements than this, all are counted and the test is exact.
            0 makes no test. A matrix has one permutation of the rows' positions, from 0, per row.
        strata : column name, list of names, Series or array, optional
            Blocks within which rows, or plots, are permuted.
        plots : column name, list of names, Series or array, optional
            Groups of rows that move whole, such as the samples of one site. Each term is tested
            at its own level: see `Permutations`.
        random_state : int, NumPy generator or None, default 0
            Seeds the permutations.

        Returns
        -------
        DataFrame
            ``term, df, sum_of_squares, r2, pseudo_f, p_value``, ending in "Residual" and "Total".
            Sums of squares are in the eigenvalues' units. The total includes the conditions' part.

        Notes
        -----
        By terms, a warning says when another order would change the answer. By axis, no p-value is
        below the one before it. A term that no permutation can change, such as one that is constant
        within each stratum, gets no p-value, and a warning. After `select` the p-values are too
        small, and a warning says so.

        In vegan, `strata` is ``how(blocks=…)``, and `plots` is ``how(plots=Plots(…, type="free"),
        within=Within("none"))``. A permutation moves the rows of the explanatory columns, centres
        them with the fixed weights, and takes the conditions out of them again. Every F is against
        the residual of the whole model.

        Under row weights that are whole numbers, the test is that of the repeated rows, and a
        matrix of permutations covers those. Other weights stay with their rows of the response.

        Examples
        --------
        >>> import pybiplot as pb
        >>> dune, env = pb.datasets.load("dune"), pb.datasets.load("dune_env")
        >>> fit = pb.rda(dune, env, formula="A1 + Management")
        >>> fit.anova(by="margin")[["term", "df", "pseudo_f"]].round(3)
                 term  df  pseudo_f
        0          A1   1     1.296
        1  Management   3     2.522
        2    Residual  15       NaN
        3       Total  19       NaN
        """
        analysis, selected = self._model.analysis, self._model.is_selected
        test = analysis.for_test(PermutationOptions.of(permutations, strata, plots, random_state))
        divisor = analysis.response.divisor
        table = anova_table(*test, by, divisor, self._call.method, selected=selected)
        return keep_names(table, names_in(table, self._call.names))

    @checks_its_options
    def predict(self, explanatory: TableLike | None = None) -> pd.DataFrame:
        """Return the table that the model expects, from all constrained dimensions.

        As in vegan, the conditions' own effect is left out. For `cca`, a row that was not fitted
        gets the average total, as do all rows under a RangeIndex other than the fit's own. A
        column of categories gets its most likely level.

        Parameters
        ----------
        explanatory : DataFrame, optional
            By default, the fitted rows.

        Examples
        --------
        >>> import pandas as pd, pybiplot as pb
        >>> fit = pb.rda(pb.datasets.load("dune"), pb.datasets.load("dune_env"), formula="A1")
        >>> fit.predict(pd.DataFrame({"A1": [3.0, 9.0]}))["Agrostol"].round(2).tolist()
        [1.59, 4.23]
        """
        analysis = self._model.analysis
        basis, index = analysis.basis, analysis.source.index.copy()
        fitted = (basis.vectors / basis.inertia.roots).T
        values = analysis.space.rows.with_weightless(
            fitted, lambda _: analysis.weightless_values.T
        ).T
        if explanatory is not None:
            frame = as_frame(explanatory, "explanatory")
            kept, columns = model_columns(
                basis.matrix, frame, len(basis.matrix.terms), self._call.options["missing"]
            )
            values = basis.of_new(columns)
            index = frame.index.copy() if kept.all() else frame.index[kept]
        return analysis.response.expected(
            basis.vectors[basis.given :], values[basis.given :], index
        )

    @checks_its_options
    def select(
        self,
        *,
        alpha: float = 0.05,
        ceiling: bool = True,
        permutations: PermutationsLike = 499,
        strata: PerRow = None,
        plots: PerRow = None,
        random_state: Seed = 0,
    ) -> Self:
        """Return the fit of the terms that forward selection keeps, as vegan's ordiR2step does.

        The term that gives the highest adjusted R² is added, until that stops rising, would pass
        this fit's own, or has a p-value over `alpha`. Test this fit first, and select only if it is
        significant. The selected fit's own p-values are too small. Conditions stay.

        Parameters
        ----------
        alpha : float, default 0.05
            The highest p-value at which a term is added.
        ceiling : bool, default True
            False lets the adjusted R² pass this fit's own, as vegan's ``R2scope=FALSE`` does. Where
            one term of many matters, it alone often passes that. Without the ceiling, more terms
            are chosen by chance.
        permutations, strata, plots, random_state
            As in `anova`.

        Notes
        -----
        An interaction waits for its main effects. The result's ``steps`` say why the search
        stopped; if no term is chosen, an error says why.

        Examples
        --------
        >>> import pybiplot as pb
        >>> dune, env = pb.datasets.load("dune"), pb.datasets.load("dune_env")
        >>> pb.rda(dune, env.drop(columns="Manure")).select().steps["term"].tolist()
        ['Management', 'Moisture']
        """
        model, notes = self._model, Notes(self._notes)
        analysis, matrix = model.analysis, model.analysis.basis.matrix
        test = PermutationOptions.of(permutations, strata, plots, random_state)
        tested, scheme = analysis.for_test(test)
        if not scheme.asked:
            raise DataError(f"Selection needs tests, so {mention('permutations')} cannot be 0.")
        chosen, steps = forward_steps(
            tested, scheme, check_number("alpha", alpha, high=1), ceiling, analysis.seed
        )
        basis = analysis.basis.of_terms(chosen)
        wanted = self._call.options["n_components"]
        selected = ConstrainedModel.of(model.title, replace(analysis, basis=basis), wanted, notes)
        steps = noted(
            steps,
            "Forward selection",
            f"The terms had been chosen from {named((t.name for t in matrix.formula.terms), 40)} "
            f"by forward selection on the adjusted R² (Blanchet et al. 2008), at a level of "
            f"{alpha:g}{'' if ceiling else ', without stopping at that of all terms'}. "
            f"{permutation_words(scheme, True)} Being the best candidates', they are too small.",
        )
        selected.extras = {"steps": steps}
        options = {**self._call.options, "formula": basis.matrix.formula.text}
        if analysis.source.n_given > len(analysis.source.frame):
            notes.messages.append(
                "The selected fit keeps the rows on which all terms were compared. Its code and "
                "refit also take rows that lack only terms that were not selected."
            )
        return type(self)(selected, replace(self._call, options=options), notes)
