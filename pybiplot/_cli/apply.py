"""pybiplot apply places a file's rows on a saved map, and writes them with what it found."""

from argparse import Namespace
from itertools import chain
from pathlib import Path

from pybiplot._cli.new_file import Needs, read_batches
from pybiplot._cli.scoring import Scorer
from pybiplot._errors import DataError
from pybiplot._files.atomic import as_path
from pybiplot._files.batches import SUFFIXES, is_parquet, write_batches
from pybiplot._files.cells import MISSING
from pybiplot._files.reading import takes
from pybiplot._options import check_choice
from pybiplot._progress import progress
from pybiplot._saved.saved_fit import load

OPTIONS = {"unseen": ("raise", "center"), "missing": ("center", "zero", "drop")}


def apply(flags: Namespace) -> Scorer:
    """Write FILE's rows to what becomes `flags.out`, and return what has counted them."""
    flags.out, options = _target(flags), _options(flags.option)
    saved = load(flags.saved)
    scorer = Scorer(saved, flags, **options)
    _settle_missing_values(flags, saved._preparation.get("missing_values"), scorer.needs)
    needs = None if scorer.reads_all else scorer.needs
    batches = read_batches(flags, needs, scorer.most_rows, scorer.of_distances)
    first = next(batches)
    steps = progress(chain([first], batches), "Scoring", open_ended=True)
    write_batches(scorer.tables(steps), flags.out, first.decimal)
    return scorer


def _target(flags: Namespace) -> Path:
    """Return the file to write. An --out with no suffix is a folder, as for the methods."""
    source, target = as_path(flags.file), as_path(flags.out)
    if not target.suffix:
        stem = source.resolve().name.partition(".")[0]
        target /= f"{stem}-applied{'.parquet' if is_parquet(source) else '.csv'}"
    check_choice("The suffix of --out", target.suffix.lower(), SUFFIXES)
    places = [target, *target.resolve().parents]
    for file in filter(None, (flags.saved, flags.file, flags.metadata, flags.taxonomy)):
        if any(own.exists() and own.samefile(as_path(file)) for own in places):
            raise DataError(f"The results would change {file}. Choose another name with --out.")
    return target


def _options(given: list[str]) -> dict[str, str]:
    options = dict(text.partition("=")[::2] for text in given)
    for name, value in options.items():
        check_choice("The name of an --option", name, OPTIONS)
        check_choice(f"--option {name}", value, OPTIONS[name])
    return options


def _settle_missing_values(flags: Namespace, fitted: list[str] | None, needs: Needs) -> None:
    """Add the fit's --missing-values to any others, and keep a level such as NA."""
    path, levels = as_path(flags.file), {level for _, own in needs.values() for level in own}
    given = flags.missing_values or []
    if (fitted or given or levels & MISSING) and (
        is_parquet(path) or "missing_values" in takes(path)[0]
    ):
        flags.missing_values = [*(fitted or MISSING - levels), *given]
