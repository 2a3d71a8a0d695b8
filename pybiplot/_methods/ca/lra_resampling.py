"""The rows of a log-ratio analysis are samples, so they are what is drawn anew, or shuffled."""

import numpy as np

from pybiplot._arrays import Floats, ratio
from pybiplot._frames.counts.positive import positive_cells
from pybiplot._matrices import submatrix
from pybiplot._methods.ca.log_ratios import LRAModel
from pybiplot._projection.counts import logarithms
from pybiplot._resampling.refitted import RefitSampler, padded, turn_onto
from pybiplot._resampling.resampler import SPARE, Draws, Resampler, Sampler, Shuffles
from pybiplot._resampling.stacks import batches, eigenvalues, leading


class LogRatioResampler(Resampler):
    """Its arrays cover the rows and columns on the map, supplementary ones too."""

    counts_cases = False

    def __init__(self, model: LRAModel, tool: str) -> None:
        super().__init__(model, tool)
        ratios, table = model.row_map, model.table
        self.points, self._weighted = ratios.points, ratios.weighted
        rows, columns = self.points["rows"], self.points["columns"]
        counts = submatrix(table.values, table.rows.shown, table.columns.shown)
        self._cells = positive_cells(counts, rows.labels, columns.labels, ratios.pseudocount)
        self.logs = logarithms(self._cells, ratios.total)
        self.rows, self.columns = ~rows.supplementary, ~columns.supplementary

    def masses(self, times: Floats) -> tuple[Floats, Floats]:
        """Return those of the rows and the columns, when each active row counts so many times."""
        cells = self._cells if self._weighted else np.ones(self._cells.shape)
        rows = np.zeros(len(cells))
        rows[self.rows] = times
        both = rows * (cells @ self.columns), rows @ cells * self.columns
        return both[0] / both[0].sum(), both[1] / both[1].sum()

    def sampler(self) -> Sampler:
        return _LogRatioSampler(self)

    def noise(self, shuffles: Shuffles) -> tuple[Floats, Floats]:
        """Its tables have parts that vary independently, times a factor for each row.

        That factor hides the parts' own logarithms, so the centred log-ratios are shuffled. They
        are first scaled to the variances that independent parts would need in order to give theirs.
        """
        logs = self.logs[np.ix_(self.rows, self.columns)]
        (count, width), cells = logs.shape, self._cells[np.ix_(self.rows, self.columns)]
        own = self._spectra(logs[None], cells[None])[0]
        ratios = _centred(logs, np.full(count, 1 / count), np.full(width, 1 / width))
        if width > 2:
            variances = ratios.var(axis=0)
            needed = (variances - variances.mean() / (width - 1)).clip(min=0) / (1 - 2 / width)
            ratios *= np.sqrt(ratio(needed, variances))
        margins = np.log(cells).mean(axis=1)[:, None] + logs.mean(axis=0)

        def shuffled(size: int) -> Floats:
            stack = ratios[shuffles.orders(np.arange(count), size, width), np.arange(width)]
            values = self._spectra(stack, np.exp(stack + margins - margins.max()))
            return values * ratio(own.sum(), values.sum(axis=1, keepdims=True))

        sizes = batches(shuffles.scheme.asked, logs.size, "Parallel analysis")
        return own, np.concatenate([shuffled(size) for size in sizes])

    def _spectra(self, logs: Floats, cells: Floats) -> Floats:
        """Return the eigenvalues of a stack of tables, each under its own masses."""
        cells = cells if self._weighted else np.ones(cells.shape)
        shares = cells / cells.sum(axis=(1, 2), keepdims=True)
        rows, columns = shares.sum(axis=2, keepdims=True), shares.sum(axis=1, keepdims=True)
        logs = logs - (rows * logs).sum(axis=1, keepdims=True)
        logs -= (columns * logs).sum(axis=2, keepdims=True)
        return eigenvalues(logs * np.sqrt(rows * columns))


def _centred(logs: Floats, rows: Floats, columns: Floats) -> Floats:
    logs = logs - rows @ logs
    return logs - (logs @ columns)[:, None]


class _LogRatioSampler(RefitSampler):
    def __init__(self, fit: LogRatioResampler) -> None:
        parts = {side: (own.labels, own.coordinates) for side, own in fit.points.items()}
        super().__init__(np.ones(fit.rows.sum()), parts)
        self._fit, self._kept = fit, fit.model.spectrum.kept

    def replicate(self, weights: Floats, total: bool) -> Draws:
        (rows, columns), count = self._fit.masses(weights), len(self._kept)
        logs, own = _centred(self._fit.logs, rows, columns), self.parts["rows"][1]
        if total:
            [values], [axes] = leading(
                (logs * np.sqrt(np.outer(rows, columns)))[None], count + SPARE
            )
            points = padded(logs * np.sqrt(columns) @ axes, count + SPARE)
        else:
            points = logs * columns @ (self.parts["columns"][1] / np.sqrt(self._kept))
        values = rows @ points**2
        others = logs.T * rows @ ratio(points, np.sqrt(values))
        if not total:
            return {"eigenvalues": values, "columns": others}
        turn = turn_onto(own - rows @ own, points, rows)
        return {"eigenvalues": values[:count], "rows": points @ turn, "columns": others @ turn}
