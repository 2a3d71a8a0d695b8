"""A fit's frames are exported as CSV files or a workbook."""

import re
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from pybiplot._errors import DataError, warn
from pybiplot._files.atomic import PathLike, as_path, replacing
from pybiplot._files.writing import write_csv, write_workbook
from pybiplot._report.folder import write_results
from pybiplot._results.fit import Fit
from pybiplot._results.frames import paths

_OTHER_FORMATS = re.compile(r"\.(csv|tsv|txt|xls|xlsm|ods|parquet|json|html|zip)", re.IGNORECASE)


def export(fit: Fit, path: PathLike, more: Mapping[str, pd.DataFrame] | None = None) -> Path:
    """Write one workbook if `path` ends in .xlsx, else a folder with one CSV file per frame.

    `more` are a tool's frames.
    """
    target = as_path(path)
    if _OTHER_FORMATS.fullmatch(target.suffix) and not target.is_dir():
        raise DataError(
            f"export cannot write one {target.suffix} file. Name a folder for the CSV files, or a "
            "workbook that ends in .xlsx."
        )
    frames = exported_frames(fit)
    frames |= {name: _flat(own, labelled=name == "clusters") for name, own in (more or {}).items()}
    if target.suffix.lower() == ".xlsx":
        with replacing(target) as scratch:
            write_workbook(frames, scratch)
    else:
        write_results(target, partial(_write_tables, frames))
    return target


def _write_tables(frames: dict[str, pd.DataFrame], folder: Path) -> None:
    for name, frame in frames.items():
        write_csv(frame, folder / f"{name}.csv")


def exported_frames(fit: Fit) -> dict[str, pd.DataFrame]:
    """Return the frames by name, labels as columns. Empty ones too, to replace stale files."""
    model = fit._model
    parts: list[Any] = [part for part in model.parts() if not (part == "rows" and fit._is_lazy)]
    if fit._is_lazy:
        warn("The rows of a Dask frame are not exported. Write them with fit.rows.to_parquet().")
    frames = {"eigenvalues": fit.eigenvalues}
    frames |= {part: fit.coordinates(part) for part in parts if part != "variables"}
    frames |= {"trajectories": _trajectories(fit), "variables": fit.variables}
    frames |= {"glance": fit.glance(), "spectrum": fit.spectrum.to_frame(), "axes": fit.axes()}
    described = {"level_means": fit.level_means, "describe": fit.describe()}
    # A map of distances exports the same tables, whether it measured them or was given them.
    frames |= {name: own if model.n_columns else own.iloc[:0] for name, own in described.items()}
    frames |= model.all_tables() | fit._long_frames()
    frames |= {f"tidy_{part}": fit.tidy(part) for part in parts}
    frames["warnings"] = pd.DataFrame({"warning": list(fit._notes)})
    return {
        name: _flat(frame, labelled=name.startswith(("rows", "columns")))
        for name, frame in frames.items()
    }


def _trajectories(fit: Fit) -> pd.DataFrame:
    if not fit._model.column_map.has_slow_paths:
        return fit.trajectories
    warn(
        "The trajectories of so many columns can take hours under this distance, so they are not "
        "exported. In Python, fit.trajectories works them out."
    )
    return paths([], range(fit._model.n_components))


def _flat(frame: pd.DataFrame, labelled: bool) -> pd.DataFrame:
    """Return the index as columns, unless it only counts the rows of a frame not `labelled`."""
    index = frame.index
    if not labelled and index.names == [None] and (index.dtype.kind == "i" or index.empty):
        return frame
    names: list[Any] = []
    for level, given in enumerate(index.names, 1):
        name = given if given is not None else "label" if index.nlevels == 1 else f"label{level}"
        while name in frame.columns or name in names:
            name = f"{name}_"
        names.append(name)
    return frame.reset_index(names=names)
