"""A fit's chapter has its findings, its map and its tests, and details on its dimensions."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._design.labels import RowLabels
from pybiplot._errors import DataError
from pybiplot._frames.dask.partitions import is_dask
from pybiplot._frames.intake import as_frame
from pybiplot._frames.printed_names import printed_names
from pybiplot._methods.table import METHODS
from pybiplot._plotting.layers.overlays import fitted_in
from pybiplot._plotting.medium import Medium
from pybiplot._plotting.options import PlotOptions, completed_options
from pybiplot._plotting.view import Layer, View
from pybiplot._report import fit_tables
from pybiplot._report.document import (
    MAP,
    Block,
    Chapter,
    Explorer,
    Paragraph,
    Picture,
    Request,
    Section,
    Table,
)
from pybiplot._report.explorer.content import explorer_content
from pybiplot._report.explorer.planes import MapMaker
from pybiplot._results import narrative
from pybiplot._results.associations import association, beyond_chance
from pybiplot._results.described import described_column
from pybiplot._results.model import Model
from pybiplot._results.noted_tests import note_of
from pybiplot._results.procedure import procedure
from pybiplot._results.summary import LONGEST_CODE, table_title
from pybiplot._results.tests_in_words import sentences_of_test

_MOST_PANELS = 16
_CHART_WIDTH = 110.0


def fit_chapter(
    fit: Any,
    request: Request,
    options: Mapping[str, Any],
    added: Sequence[Layer] = (),
    more: Sequence[pd.DataFrame] = (),
) -> Chapter:
    """Return it with the layers that a tool has `added`, and `more` columns of the map's rows."""
    model, account = fit._model, fit._account
    maker = MapMaker(fit, {**options, "title": None}, added)
    view, metadata = maker.usual.view, _beside(model, request.metadata)
    tests = {
        name: frame
        for name, frame in model.shown_tables().items()
        if "p_value" in frame and name != "steps" and len(frame)
    }
    overlaid = [frame for frame in fitted_in(options.get("overlay"), []) if note_of(frame)]
    said = [text for frame in overlaid for text in sentences_of_test(frame)]
    picture = Picture("The map", scene=maker.scene_on)
    shown: Block = picture
    if request.explores:
        others = list(more) if metadata is None else [metadata, *more]
        rows = fit_tables.first_rows(fit, view)
        shown = Explorer(picture, rows, partial(explorer_content, maker, others))
    tables = fit_tables.results(fit)
    tables += [Table(table_title(name, frame), frame) for name, frame in tests.items()]
    tables += [Table(table_title("", frame), frame) for frame in overlaid]
    notes = [note_of(frame) for frame in (*tests.values(), *overlaid)]
    listed = fit_tables.few_rows(fit, view) if request.lists_rows and not request.explores else []
    outlying = fit_tables.outlying_rows(fit, view) if request.lists_rows else []
    code = fit.code
    return Chapter(
        MAP,
        [shown, *tables, *map(Paragraph, account.remarks)],
        findings=[" ".join(own) for own in (*account.findings, _told_by(model, metadata), said)],
        details=[
            *_details(fit, view, options, set(tests), request.on_screen),
            Section("Outliers", outlying, folded=True),
            Section("Rows", listed, folded=True),
        ],
        warnings=account.warnings,
        method=" ".join(
            [procedure(model, fit._call), *dict.fromkeys(note.method for note in notes if note)]
        ),
        code=code if len(code) <= LONGEST_CODE else "",
        analysis=model.title,
        headline=f"{account.headline}.",
        title=fit._call.title,
        fit=fit,
        is_plain=not (options or added),
        lists_rows=bool(listed or outlying),
        names=printed_names([metadata, *more, *options.values()], model.printed),
    )


def _beside(model: Model, metadata: Any) -> pd.DataFrame | None:
    """Return the metadata's row for each row of the map."""
    if metadata is None:
        return None
    if is_dask(metadata) or model.source.partitions is not None:
        raise DataError(
            "metadata takes no Dask frame, nor its fit. Make the columns supplementary."
        )
    frame = as_frame(metadata, "metadata")
    rows = model.source.positions_in(RowLabels.of(frame), "metadata")
    return frame.take(rows).set_axis(model.source.index)


def _told_by(model: Model, metadata: pd.DataFrame | None) -> list[str]:
    """Return how the first two dimensions go, beyond chance, with columns that the fit lacks."""
    if metadata is None:
        return []
    rows, known = model.row_map.weights > 0, set(model.source.names)
    points, weights, found = model.row_map.coordinates[rows, :2], model.row_map.weights[rows], []
    for name, series in metadata[rows].items():
        with suppress(DataError):  # a column of lists, say, which the reader can still see
            column, unfit = described_column(model, series)
            found += [] if unfit or name in known else [association(column, points, weights)]
    noun, dims = model.dimension_noun.lower(), range(points.shape[1])
    printed = printed_names([metadata], model.printed)
    clear = beyond_chance(model, found, len(dims))
    courses = "; ".join(
        f"{noun} {dim + 1} {narrative.course(own, dim, printed)}" for dim, own in enumerate(clear)
    )
    return [f"In the other variables, {courses}."] if found else []


def _details(
    fit: Any, view: View, options: Mapping[str, Any], told: set[str], on_screen: bool
) -> Iterator[Section]:
    model, why = fit._model, fit._call.why
    yield Section("How to read the map", _how_to_read(view), folded=True)
    dims = [dim for dim in view.dims if dim < model.n_components] or [0]
    charts = {
        title: Picture(title, scene=scene, width=_CHART_WIDTH)
        for title, scene in fit._report_charts(dims).items()
    }
    contributions = [charts.pop("Contributions")] if "Contributions" in charts else []
    yield Section("Dimensions", [*fit_tables.measures(fit), *charts.values()], folded=True)
    blocks: list[Block] = [
        *([Paragraph(why)] if why else []),
        *fit_tables.of_columns(fit, view, dims),
    ]
    if model.n_columns and on_screen:
        panels = partial(_panels, view, options)
        contributions.append(Picture("The map, coloured by each column", figure=panels))
    yield Section("Variables", [*blocks, *contributions], folded=True)
    yield Section("Other tables", fit_tables.others(fit, told), folded=True)


def _panels(view: View, options: Mapping[str, Any]) -> Any:
    from pybiplot._plotting.static.panels import draw_panels
    from pybiplot._report.pictures import on_white

    given = completed_options(PlotOptions, {name: options.get(name) for name in ("dims", "names")})
    with on_white():
        return draw_panels(View(view.fit, given, Medium()), None, _MOST_PANELS, managed=False)


def _how_to_read(view: View) -> list[Block]:
    """Return paragraphs about the method, and about the plane."""
    model, plane = view.model, []
    method = METHODS[view.fit._call.method]
    if model.has_shares and method.variation:
        share = model.spectrum.kept[view.dims].sum() / model.spectrum.total
        dims = " and ".join(map(str, np.add(view.dims, 1)))
        shown = f"The view of dimension{'s' * (not view.scene.flat)} {dims}"
        plane.append(f"{shown} shows {share:.1%} of the {method.variation} (the inertia).")
        if share < 0.5:
            plane.append("That is less than half, so trust its broad pattern more than its detail.")
    if view.scene.flat:
        plane.append("It has one dimension: only the position from left to right has a meaning.")
    paragraphs = [model.how_to_read or method.reading, " ".join(plane)]
    return [Paragraph(text) for text in paragraphs if text]
