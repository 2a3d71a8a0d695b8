"""Output appears whole or not at all: a failed run leaves earlier files as they were."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pybiplot._errors import DataError

PathLike = str | os.PathLike[str]


def as_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise DataError(f"path must be a file name or a Path; got {type(path).__name__}.")
    return Path(path).expanduser()


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Give a scratch file to write, which becomes `path` if the block ends without an error."""
    target = as_path(path).resolve()
    with filling(target.parent) as scratch:
        yield scratch / target.name


@contextmanager
def filling(path: PathLike) -> Iterator[Path]:
    """Give a scratch folder, whose files move to the folder `path` if the block ends without an
    error. The folder is made if need be, and its other files stay."""
    folder = as_path(path)
    if folder.exists() and not folder.is_dir():
        raise DataError(f"{folder} is a file, where a folder is needed. Choose another name.")
    folder.mkdir(parents=True, exist_ok=True)
    # Inside the folder, since a rename is atomic only within one file system.
    with tempfile.TemporaryDirectory(prefix=".pybiplot-", dir=folder) as scratch:
        yield Path(scratch)
        moves = {written: folder / written.name for written in sorted(Path(scratch).iterdir())}
        for written, target in moves.items():
            if target.is_dir():
                raise DataError(
                    f"{target} is a folder, where a file is needed. Choose another name."
                )
            if target.exists():
                shutil.copymode(target, written)
        for written, target in moves.items():
            written.replace(target)
