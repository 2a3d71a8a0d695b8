"""Output appears whole or not at all: a failed run leaves earlier files as they were."""

import os
import secrets
import shutil
import stat
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from pybiplot._errors import DataError

PathLike = str | os.PathLike[str]
# Of the names that are about to be written, it returns the folder's files that have to give way:
# each with its new name, or with None if it goes.
Clearing = Callable[[set[str]], Mapping[str, str | None]]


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
def filling(path: PathLike, clearing: Clearing = lambda names: {}) -> Iterator[Path]:
    """Give a scratch folder, whose files move to the folder `path` if the block ends without an
    error. The folder is made if need be, and its other files stay, unless `clearing` names them."""
    folder = as_path(path)
    if folder.exists() and not folder.is_dir():
        raise DataError(f"{folder} is a file, where a folder is needed. Choose another name.")
    absent = [each for each in (folder, *folder.parents) if not each.exists()]
    folder.mkdir(parents=True, exist_ok=True)
    try:
        scratch = _new_folder(folder)
        try:
            yield scratch
            names = {written.name for written in scratch.iterdir()}
            _move_in(scratch, folder, clearing(names))
        finally:
            _discard(scratch)
    except BaseException:
        with suppress(OSError):
            for made in absent:
                made.rmdir()
        raise


def _new_folder(parent: Path) -> Path:
    """Return an empty folder inside `parent`, since a rename keeps within one file system.

    On Windows, files made in a folder of `tempfile` keep its access list, which admits only their
    owner. Those in a plain folder inherit the parent's.
    """
    folder = parent / f".pybiplot-{secrets.token_hex(6)}"
    try:
        folder.mkdir()
    except OSError as error:
        raise _about(parent, error) from error
    return folder


def _discard(folder: Path) -> None:
    if os.name == "nt":  # which deletes no read-only file
        with suppress(OSError):
            for file in folder.iterdir():
                if not file.is_symlink():
                    file.chmod(stat.S_IWRITE)
    shutil.rmtree(folder, ignore_errors=True)


def _move_in(scratch: Path, folder: Path, cleared: Mapping[str, str | None]) -> None:
    """Make every change to the folder, or take back those already made."""
    moves = {folder / written.name: written for written in sorted(scratch.iterdir())}
    for target, written in moves.items():
        if target.is_file():
            shutil.copymode(target, written)
        elif target.exists():
            kind = "a folder" if target.is_dir() else "a device or a pipe"
            raise DataError(f"{target} is {kind}, where a file is needed. Choose another name.")
    backups, target = _new_folder(folder), folder
    # A step is noted before it is taken, so that an interrupt cannot fall between the two.
    steps: list[_Step] = []
    try:
        for name, new_name in cleared.items():
            target = folder / name
            steps.append(_Step(target, folder / new_name if new_name else backups / name, None))
            steps[-1].take()
        for target, written in moves.items():
            steps.append(_Step(written, target, _backup(target, backups)))
            steps[-1].take()
    except BaseException as error:
        _undo(steps, backups)
        if isinstance(error, PermissionError):
            advice = " (if another program has the file open, close it; nothing was changed)"
            raise _about(target, error, advice) from error
        if isinstance(error, OSError):
            raise _about(target, error) from error
        raise
    _discard(backups)


class _Step(NamedTuple):
    """This is one rename, with a backup of the file that it replaces."""

    source: Path
    target: Path
    backup: Path | None

    def take(self) -> None:
        self.source.replace(self.target)

    def take_back(self) -> None:
        if os.path.lexists(self.source):  # it was never taken
            return
        if self.backup is None:
            self.target.replace(self.source)
        else:
            self.backup.replace(self.target)


def _backup(file: Path, backups: Path) -> Path | None:
    """Return a second name or a copy of the file, if there is one. It stays in place itself."""
    if not os.path.lexists(file):
        return None
    backup = backups / file.name
    if os.name != "nt":  # where a link to an open file could not be deleted again
        with suppress(OSError, NotImplementedError):
            os.link(file, backup, follow_symlinks=False)
            return backup
    shutil.copy2(file, backup, follow_symlinks=False)
    return backup


def _undo(steps: list[_Step], backups: Path) -> None:
    failures = []
    for step in reversed(steps):
        try:
            step.take_back()
        except OSError as error:
            failures.append(error)
    if failures:
        raise OSError(
            f"Writing to {backups.parent} failed, and so did putting it back as it was "
            f"({failures[0]}). The earlier files that are not in place are in {backups}."
        )
    _discard(backups)


def _about(path: Path, error: OSError, advice: str = "") -> OSError:
    """Return the same error, naming the user's own path in place of a scratch file."""
    return type(error)(error.errno, f"{error.strerror or error}{advice}", str(path))
