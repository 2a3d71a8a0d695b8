"""One run reads a table, fits it, writes the results and prints a summary."""

import contextlib
import inspect
import os
import sys
import warnings
from argparse import Namespace
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TextIO

from pybiplot._cli.arguments import EXPLORE, parse
from pybiplot._cli.options import in_flags, method_options, named_words
from pybiplot._cli.table import load_tables
from pybiplot._errors import DataError, DataWarning, Notes
from pybiplot._explore.call import explore
from pybiplot._files.atomic import as_path, filling
from pybiplot._methods.table import METHODS
from pybiplot._ordination import Ordination

_BAD_INPUT, _INTERRUPTED = 2, 130


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    valid: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DataWarning)
        for category in (DeprecationWarning, FutureWarning):  # these speak to programmers
            warnings.simplefilter("ignore", category)

        def said() -> list[str]:
            return list(dict.fromkeys(in_flags(w.message, valid) for w in caught))

        try:
            flags = parse(arguments)
            function = explore if flags.method == EXPLORE else METHODS[flags.method].function
            valid += list(inspect.signature(function).parameters)[1:]
            fit, plot = _fit(flags, function, valid)
            # The summary and the report should also tell how the file was read.
            fit = type(fit)(fit._model, fit._call, Notes(said()))
            _write(fit, plot, flags)
        except (DataError, ImportError, OSError, MemoryError) as error:
            earlier = "".join(f"\n  Note: {message}" for message in said())
            _print(f"pybiplot: error: {in_flags(_cause(error), valid)}{earlier}", sys.stderr)
            return _BAD_INPUT
        except KeyboardInterrupt:
            return _INTERRUPTED
        for message in said()[len(fit._notes) :]:
            _print(f"pybiplot: warning: {message}", sys.stderr)
    where = f"Wrote report.html, biplot.png and the CSV files to {flags.out}"
    _print(f"{fit.summary()}\n\n{where}", sys.stdout)
    return 0


def _fit(
    flags: Namespace, function: Callable[..., Ordination], valid: list[str]
) -> tuple[Ordination, dict[str, Any]]:
    frame, metadata = load_tables(flags, named_words(flags))
    options, plot = method_options(flags, valid, frame, metadata), {}
    if "supplementary" in options:
        given = options["supplementary"]
        borrowed = [n for n in (given if isinstance(given, list) else [given]) if n not in frame]
        frame = frame.assign(**{name: metadata[name] for name in borrowed if name in metadata})
    if flags.groups is not None and "groups" not in valid:
        groups = frame.pop(flags.groups) if flags.groups in frame else metadata[flags.groups]
        plot["hue"] = groups.astype("category")
    return function(frame, **options), plot


def _write(fit: Ordination, plot: dict[str, Any], flags: Namespace) -> None:
    from matplotlib import pyplot

    pyplot.switch_backend("agg")
    folder = as_path(flags.out)
    with filling(folder) as scratch:
        fit.export(scratch)
        for file in (flags.file, flags.metadata):
            _spare_input(file, [folder / written.name for written in scratch.iterdir()])
        fit.report(scratch / "report.html", **plot)
        figure: Any = fit.plot(**plot).figure
        try:
            figure.savefig(scratch / "biplot.png", dpi=200)
        finally:
            pyplot.close(figure)


def _spare_input(file: str | None, targets: list[Path]) -> None:
    if file is not None and any(t.exists() and t.samefile(as_path(file)) for t in targets):
        raise DataError(f"The results would overwrite {file}. Choose another folder with --out.")


def _cause(error: Exception) -> Exception | str:
    if isinstance(error, MemoryError):
        return "There is not enough memory for this table. Use fewer rows or columns."
    if isinstance(error, OSError) and error.filename:
        return f"{error.strerror}: {error.filename2 or error.filename}"
    return error


def _print(text: str, stream: TextIO) -> None:
    """Neither a narrow encoding nor a closed pipe should fail a run whose work is done."""
    encoding = stream.encoding or "utf-8"
    try:
        print(text.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)
    except BrokenPipeError:
        with contextlib.suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
