"""One run reads a table, fits it, writes the results and prints a summary."""

import contextlib
import inspect
import io
import os
import sys
import textwrap
import warnings
from argparse import Namespace
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, TextIO

import pandas as pd

from pybiplot._cli.apply import OPTIONS, apply
from pybiplot._cli.arguments import EXPLORE, SUGGESTED, parse
from pybiplot._cli.community import Community, doubt_depths, prepared
from pybiplot._cli.dispersion import dispersions_of_groups
from pybiplot._cli.explained import TEST_OPTIONS, Explaining
from pybiplot._cli.figure import check_figure, plot_options, write_for_print
from pybiplot._cli.groups import DESIGN_OPTIONS, GroupFindings, Grouping
from pybiplot._cli.options import in_flags, method_options, named_words
from pybiplot._cli.table import load_tables
from pybiplot._errors import DataError, DataWarning, Notes, warn
from pybiplot._explore.call import explore
from pybiplot._files.atomic import as_path, replacing
from pybiplot._files.writing import write_csv
from pybiplot._methods.groups.aod import AoDFit
from pybiplot._methods.table import METHODS
from pybiplot._ordination import Ordination
from pybiplot._plotting.medium import Medium
from pybiplot._plotting.scene import Scene
from pybiplot._report.call import report as joined_report
from pybiplot._report.folder import FIGURE, REPORT, write_figure, write_results
from pybiplot._report.writing import format_of
from pybiplot._results.summary import aligned, formatted
from pybiplot._results.tests_in_words import sentences_of_test
from pybiplot._saved.saving import save
from pybiplot._startup import INTERRUPTED
from pybiplot._tools.cluster.call import cluster
from pybiplot._tools.cluster.result import Clusters
from pybiplot._tools.envfit import envfit

_BAD_INPUT = 2
_WIDTH = 100


@dataclass
class _Results:
    fit: Ordination
    plot: dict[str, Any]  # the options of its map
    metadata: pd.DataFrame  # the columns that describe the rows, and were not analysed
    community: Community
    of_groups: GroupFindings
    segments: Clusters | None = None
    caption: str = ""  # of the figure for print

    def summary(self) -> str:
        parts = [self.fit.summary(), *([self.segments.summary()] if self.segments else [])]
        if (fitted := self.plot.get("overlay")) is not None:
            parts.append(f"Fitted variables\n{aligned(formatted(fitted))}")
            parts += [textwrap.fill(text, _WIDTH) for text in sentences_of_test(fitted)]
        parts += self.of_groups.summaries()
        done, distance = self.community.sentences, self.fit._call.options.get("distance")
        if distance and (done or self.community.is_of_reads):  # which may have gone unsaid
            done = [*done, f"The distance was {distance}."]
        if done:
            parts.append(textwrap.fill(" ".join(done), _WIDTH))
        if self.caption:
            parts.append(textwrap.fill(f"The figure's caption: {self.caption}", _WIDTH))
        return "\n\n".join(parts)

    def scene(self) -> Scene:
        options, added = self.segments._on_map(self.plot) if self.segments else (self.plot, [])
        return self.fit._scene(options, Medium(), added)

    def write_tables(self, folder: Path) -> None:
        (self.segments or self.fit).export(folder)
        if (fitted := self.plot.get("overlay")) is not None:
            write_csv(fitted, folder / "envfit.csv")
        for name, table in self.of_groups.tables().items():
            write_csv(table, folder / f"{name}.csv")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    valid: list[str] = []  # the options that a message may spell as flags
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DataWarning)
        for category in (DeprecationWarning, FutureWarning):  # these speak to programmers
            warnings.simplefilter("ignore", category)

        def said() -> list[str]:
            return list(dict.fromkeys(in_flags(w.message, valid) for w in caught))

        try:
            flags = _parse(arguments)
            if flags.saved is None:
                results = _run(flags, valid, said)
                summary, where, told = results.summary, _written(flags), len(results.fit._notes)
            else:
                valid += OPTIONS
                summary, where, told = apply(flags).account, str(flags.out), 0
        except (DataError, ImportError, OSError, MemoryError) as error:
            earlier = "".join(f"\n  Note: {message}" for message in said())
            _print(f"pybiplot: error: {in_flags(_cause(error), valid)}{earlier}", sys.stderr)
            return _BAD_INPUT
        except KeyboardInterrupt:
            return INTERRUPTED
        for message in said()[told:]:
            _print(f"pybiplot: warning: {message}", sys.stderr)
    return _answer(f"{summary()}\n\nWrote {where}", f" The run wrote {where}.")


def _run(flags: Namespace, valid: list[str], said: Callable[[], list[str]]) -> _Results:
    """Fit the table, and write the results. `valid` gains the method's options."""
    function = explore if flags.method == EXPLORE else METHODS[flags.method].function
    valid += list(inspect.signature(function).parameters)[1:]
    tests = TEST_OPTIONS if "explanatory" in valid else DESIGN_OPTIONS if flags.groups else ()
    valid += [name for name in tests if name not in valid]
    check_figure(flags)
    _check_targets(flags)
    frame, metadata = load_tables(flags, named_words(flags))
    community = prepared(flags, frame, {*named_words(flags), flags.groups})
    metadata = metadata[frame.index.isin(community.mapped.index)]
    frame, results = community.mapped, _fit(flags, function, valid, community, metadata)
    results.plot |= plot_options(flags.plot, results.fit, frame, metadata)
    fit = results.fit
    # The summary and the report should also tell how the file was read.
    fit = results.fit = type(fit)(fit._model, fit._call, Notes(said()))
    if flags.clusters is not None:
        count = None if flags.clusters == SUGGESTED else flags.clusters
        results.segments = cluster(fit, count)
    with contextlib.ExitStack() as stack:
        if flags.save is not None:  # first, since it may be refused; it takes its place last
            scratch = stack.enter_context(replacing(flags.save))
            gaps = {"missing_values": flags.missing_values} if flags.missing_values else {}
            saved = (results.segments or fit)._saved()
            save(replace(saved, _preparation=gaps | community.repeated), scratch)
        _write(results, flags)
    return results


def _written(flags: Namespace) -> str:
    where = f"{REPORT}, {FIGURE} and the CSV files to {flags.out}"
    where += f", the report also to {' and '.join(flags.report)}" if flags.report else ""
    where += "" if flags.save is None else f", the fit to {flags.save}"
    return where + ("" if flags.figure is None else f", and the figure to {flags.figure}")


def _parse(arguments: Sequence[str] | None) -> Namespace:
    """Return the flags, or exit once the help or the version is printed."""
    with contextlib.redirect_stdout(io.StringIO()) as text, contextlib.suppress(SystemExit):
        return parse(arguments)
    raise SystemExit(_answer(text.getvalue().rstrip("\n")))


def _fit(
    flags: Namespace,
    function: Callable[..., Any],
    valid: list[str],
    community: Community,
    metadata: pd.DataFrame,
) -> _Results:
    frame, plot = community.mapped, dict[str, Any]()
    options = method_options(flags, valid, frame, metadata)
    if "supplementary" in options:
        given = options["supplementary"]
        borrowed = [n for n in (given if isinstance(given, list) else [given]) if n not in frame]
        frame = frame.assign(**{name: metadata[name] for name in borrowed if name in metadata})
    grouping = None if flags.groups is None else Grouping.of(flags.groups, options, frame, metadata)
    if grouping and "groups" not in valid:
        plot["hue"] = grouping.groups
    explaining, variables = Explaining(flags, frame, metadata), None
    if "explanatory" in valid:
        fit: Ordination = explaining.constrained(function, options, flags.method == "cca")
    else:
        if flags.formula is not None:
            frame, variables = explaining.overlaid()
        if grouping:
            frame, options = grouping.set_aside(function, frame, options)
        fit = function(frame, **options)
    doubt_depths(community, options.get("distance"))
    _suggest_flags(flags, metadata, "explanatory" in valid)
    if isinstance(fit, AoDFit):
        fit = fit._with_tables(dispersions_of_groups(fit))
    found = grouping.findings(fit, frame, community, metadata) if grouping else GroupFindings()
    fit = fit._with_tables(found.tests) if found.tests else fit
    if variables is not None:
        plot["overlay"] = envfit(fit, variables)
        metadata = pd.concat(
            [metadata, variables.drop(columns=metadata.columns, errors="ignore")], axis=1
        )
    return _Results(fit, plot, metadata, community, found)


def _suggest_flags(flags: Namespace, metadata: pd.DataFrame, constrained: bool) -> None:
    """Say what to add, where the flags do less with the metadata than was likely meant."""
    if not (flags.metadata and metadata.shape[1]):
        return
    is_explained = constrained or flags.formula is not None
    if not (is_explained or {*named_words(flags), flags.groups} & {*metadata}):
        warn(
            "No flag names a column of the metadata. --formula . fits them all to the map, and "
            "--groups COL finds what tells that column's groups apart."
        )
    elif flags.groups is None:
        words = metadata.select_dtypes(exclude="number")
        is_term = [flags.formula is None or str(name) in flags.formula for name in words]
        if flags.is_community and is_explained and any(is_term):
            tests = "" if constrained else "PERMANOVA, the test of dispersions, and "
            warn(f"For {tests}the taxa that tell groups apart, name their column with --groups.")
    elif flags.method == "dbrda" and flags.formula is None and metadata.shape[1] > 1:
        warn(
            "All of the metadata's columns were tested in turn. To test the groups alone, name "
            "their column in --formula too."
        )


def _inputs(flags: Namespace) -> list[str]:
    files = flags.file, flags.metadata, flags.tree, flags.taxonomy
    return [file for file in files if file is not None]


def _check_targets(flags: Namespace) -> None:
    """Refuse a report or a saved fit that could not be written, before the work of a fit."""
    for path in flags.report:
        format_of(path)
        for file in _inputs(flags):
            _spare_input(file, [as_path(path)], "another name with --report")
    if flags.save is not None:
        for file in _inputs(flags):
            _spare_input(file, [as_path(flags.save)], "another name with --save")
        if (path := as_path(flags.save)).is_dir() or path.resolve() == as_path(flags.out).resolve():
            raise DataError(f"{path} is a folder, where --save needs a file. Choose another name.")


def _write(results: _Results, flags: Namespace) -> None:
    from pybiplot._plotting.static.fonts import OneWarning
    from pybiplot._report.pictures import captioned_png

    inputs = _inputs(flags)
    drawn: Any = results.segments or results.fit
    source = results.fit._model.source
    title = flags.dataset if flags.file is None else as_path(flags.file).name
    # Long data have other rows than their map.
    has_metadata = results.metadata.shape[1] and len(results.metadata) == source.n_given
    report: Callable[..., Path] = partial(
        joined_report,
        [results.community, partial(drawn.plot, **results.plot), *results.of_groups.reported()],
        interactive=flags.interactive,
        metadata=results.metadata if has_metadata else None,
        title=results.plot.get("title", title),
    )

    def write(scratch: Path) -> None:
        results.write_tables(scratch)
        names = [REPORT, FIGURE, *(written.name for written in scratch.iterdir())]
        for file in inputs:
            _spare_input(file, [as_path(flags.out) / name for name in names])
        write_figure(captioned_png(results.scene()), report(scratch / REPORT), scratch / FIGURE)

    with OneWarning():
        write_results(flags.out, write, spared=inputs)
        for path in flags.report:
            report(path)
        if flags.figure is not None:
            write_for_print(partial(drawn.plot, **results.plot), flags)
            results.caption = drawn.caption(**results.plot)


def _spare_input(file: str, targets: list[Path], other: str = "another folder with --out") -> None:
    if any(target.exists() and target.samefile(as_path(file)) for target in targets):
        raise DataError(f"The results would overwrite {file}. Choose {other}.")


def _cause(error: Exception) -> Exception | str:
    if isinstance(error, MemoryError):
        return "There is not enough memory for this table. Use fewer rows or columns."
    if isinstance(error, OSError) and error.filename:
        return f"{error.strerror}: {error.filename2 or error.filename}"
    return error


def _answer(text: str, done: str = "") -> int:
    """Print to standard output, and return the exit status. `done` says what stands regardless."""
    failure = _print(text, sys.stdout)
    if failure is None:
        return 0
    _print(f"pybiplot: error: Standard output cannot be written: {failure}.{done}", sys.stderr)
    return _BAD_INPUT


def _print(text: str, stream: TextIO | None) -> str | None:
    """Return why the text could not be printed, if so.

    A narrow encoding is no failure, and nor is a reader that has seen enough, as `head` has.
    """
    if stream is None or stream.closed:
        return "it is closed"
    encoding = stream.encoding or "utf-8"
    try:
        print(text.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)
    except OSError as error:
        # Python flushes the stream again as it exits, and would report the same error.
        with contextlib.suppress(OSError), open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
        return None if isinstance(error, BrokenPipeError) else error.strerror or str(error)
    return None
