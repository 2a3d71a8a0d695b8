"""What `bootstrap` and `parallel_analysis` ask of a fit, and the steps that its answers share."""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import numpy as np

from pybiplot._arrays import Floats, Integers, ratio
from pybiplot._design.labels import positions_of
from pybiplot._design.scheme import Scheme
from pybiplot._design.weights import are_whole
from pybiplot._errors import DataError, listed, silenced
from pybiplot._results.clouds import Clouds
from pybiplot._results.model import Model

SPARE = 2  # dimensions beyond the kept ones, which a replicate may have swapped with those
LEADING = 20  # dimensions, which a parallel analysis tests where all would cost too much
SAME_PLACE = 1e-6  # of the map's size
Draws = dict[str, Floats]  # arrays with one entry per replicate, by name


class Sampler(ABC):
    """It draws a fit's replicates, and maps them."""

    cells: int  # that the work on one replicate takes
    kept_cells: int  # and its results
    thread_safe = False  # whether threads may `analyse` samples side by side

    @abstractmethod
    def draw(self, random: np.random.Generator, count: int) -> Floats:
        """Return so many samples."""

    @abstractmethod
    def analyse(self, samples: Floats, total: bool) -> Draws:
        """Return their "eigenvalues" and points: refitted if `total`, and else projected."""

    @abstractmethod
    def clouds(self, draws: Draws) -> Clouds:
        """Return the points of all replicates, sorted into the parts of the map."""


class Shuffles(NamedTuple):
    """The shuffled tables of a parallel analysis."""

    scheme: Scheme  # which says how many there are
    cases: Integers | None  # the row of each case, where weights count cases
    random: np.random.Generator

    def rows_and_weights(self, weights: Floats) -> tuple[Integers, Floats]:
        """Return the fitted row, and the weight, of each row of a shuffled table."""
        if self.cases is None:
            return np.arange(len(weights)), weights
        return self.cases, np.ones(len(self.cases))

    @property
    def is_free(self) -> bool:
        return not (self.scheme.is_restricted or self.scheme.within == "series")

    def orders(self, rows: Integers, tables: int, width: int) -> Integers:
        """Return the row that each cell comes from, as (tables, rows, columns)."""
        if self.is_free:
            return self.random.permuted(np.tile(rows, (tables, width, 1)), axis=2).swapaxes(1, 2)
        drawn = self.scheme.row_design(len(rows)).moves.drawn(tables * width, self.random)
        return rows[drawn].reshape(tables, width, -1).swapaxes(1, 2)


class Resampler(ABC):
    """It repeats one fit's analysis on other samples, and on noise."""

    has_imputed = False  # whether any cell of the table was imputed
    counts_cases = True  # whether whole row weights stand for so many rows

    def __init__(self, model: Model, tool: str) -> None:
        self.model, self.tool = model, tool

    @abstractmethod
    def sampler(self) -> Sampler:
        """Return the bootstrap's."""

    @abstractmethod
    def noise(self, shuffles: Shuffles) -> tuple[Floats, Floats]:
        """Return the table's own eigenvalues, and a row of them for each shuffled table."""

    def take(self, data: Any) -> None:
        """Refuse data whose rows, in any order, are not the ones on the fit's map."""
        rows = self.model.row_map
        try:
            with silenced():
                new = rows.schema.read(data, "center")
                points = rows.projector.project(new)
        except DataError as error:
            cause = str(error).partition(". ")[0].rstrip(".").replace("The new ", "the ")
            raise other_data(cause) from None
        positions = own_positions(self.model, new.index, new.kept)
        gaps = np.abs(points[positions] - rows.coordinates).max(axis=1)
        differing = gaps > SAME_PLACE * np.abs(rows.coordinates).max()
        if (counts := self.model.counts) is not None:  # whose rows may differ in size alone
            totals = (new.values @ np.ones(new.values.shape[1]))[positions]
            differing |= ~np.isclose(totals, counts.rows.totals[counts.rows.shown])
        if differing.any():
            raise other_data(
                f"the values differ in the rows {listed(rows.source.index[differing])}"
            )


def other_data(cause: str) -> DataError:
    return DataError(
        f"These are not the data of the fit: {cause}. Pass the table that was fitted, or make a "
        "new fit with fit.refit(data)."
    )


def own_positions(model: Model, labels: Any, kept: Any) -> Integers:
    """Return where the map's rows are among a table's `kept` rows, which have these labels."""
    source = model.source
    positions = positions_of(source.index, labels)
    if positions is None and len(kept) == len(source.frame):
        # Labels repeat, so the rows have to be in the fit's order.
        positions = np.where(kept, kept.cumsum() - 1, -1)[source.input_positions]
    if positions is None or len(kept) > len(source.frame):
        raise other_data(f"they have {len(kept):,} rows, and it had {len(source.frame):,}")
    if (positions < 0).any():
        raise other_data(f"they lack the rows {listed(source.index[positions < 0])}")
    return positions


def drawn_weights(weights: Floats, random: np.random.Generator, count: int) -> Floats:
    """Return the row weights of so many samples with replacement: of cases, or else of rows."""
    length, total = len(weights), weights.sum()
    if are_whole(weights) and weights.max() > 1:
        return random.multinomial(round(total), weights / total, count).astype(float)
    rows = random.integers(length, size=(count, length)) + length * np.arange(count)[:, None]
    drawn = np.bincount(rows.ravel(), minlength=rows.size).reshape(rows.shape) * weights
    return drawn * (total / drawn.sum(axis=1, keepdims=True))


def n_cases(weights: Floats) -> Floats:
    """Return how many cases each row is. Under a survey's weights, that is one."""
    return weights if are_whole(weights) else np.ones(len(weights))


def rotations(products: Floats, theirs: Floats, own: Floats) -> Floats:
    """Return the (b, j, k) matrices that lay replicates' j dimensions over the fit's k.

    `products` are those of their scores with the fit's, and `theirs` and `own` the sums of squares.
    The k dimensions that lie most in the fit's map are taken, and turned and mirrored onto it.
    """
    overlaps = ratio((products**2 / own).sum(axis=2), theirs).round(10)
    ranks = np.argsort(-overlaps, axis=1, kind="stable").argsort(axis=1)
    chosen = (ranks < len(own))[:, :, None]
    left, _, right = np.linalg.svd(products * chosen, full_matrices=False)
    return left @ right * chosen
