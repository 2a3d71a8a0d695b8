"""R is started here, and functions that .R files define are called."""

import functools
import importlib
import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pybiplot._extras import require
from pybiplot._r.convert import from_r_value, to_r_value


@contextmanager
def _library_path_kept() -> Iterator[None]:
    """rpy2 exports R's LD_LIBRARY_PATH, which only processes that start later read.

    It puts the system's libraries first, so a Python from pyenv or conda would start its children,
    such as Dask's workers, with another Python's libpython.
    """
    before = os.environ.get("LD_LIBRARY_PATH")
    try:
        yield
    finally:
        if before is None:
            os.environ.pop("LD_LIBRARY_PATH", None)
        else:
            os.environ["LD_LIBRARY_PATH"] = before


@functools.cache
def interface() -> Any:
    """Return rpy2's low-level interface, which is the same in rpy2 3.5 and 3.6, with R running."""
    require("rpy2", "r", "Working with R")
    if not (os.environ.get("R_HOME") or shutil.which("R") or os.name == "nt"):
        raise ImportError(
            "Working with R needs R itself, which was not found. Install it (on Debian or Ubuntu: "
            "apt-get install r-base-core), or set R_HOME."
        )
    try:
        with _library_path_kept():
            from rpy2 import rinterface

            rinterface.initr()
            # Its first import would export the path again.
            importlib.import_module("rpy2.robjects")
    except Exception as error:
        raise ImportError(
            f"rpy2 is installed, but cannot start R: {error}. With R before 4.5, first remove all "
            "of it, since the parts of a newer rpy2 would hide an older one: pip uninstall -y rpy2 "
            'rpy2-rinterface rpy2-robjects. Then run pip install "rpy2>=3.5.17,<3.6".'
        ) from error
    return rinterface


def r_error() -> type[Exception]:
    interface()
    from rpy2.rinterface_lib.embedded import RRuntimeError

    return RRuntimeError


@functools.cache
def _clean_scope() -> Any:
    """Return an environment that finds R's own functions before any that the user has defined."""
    base = interface().baseenv
    return base["new.env"](parent=base["asNamespace"]("stats"))


def evaluate(code: str) -> Any:
    """Return the value of fixed R code. Users' text goes in as arguments, never into code."""
    return interface().evalr(code, envir=_clean_scope())


def package_versions(packages: Iterable[str]) -> dict[str, str]:
    """Return the versions of R and of some packages. One that is missing is an ImportError."""
    version_of = evaluate(
        "function(name) if (requireNamespace(name, quietly = TRUE))"
        ' as.character(utils::packageVersion(name)) else ""'
    )
    versions = {"R": version_of("base")[0]} | {name: version_of(name)[0] for name in packages}
    for name, version in versions.items():
        if not version:
            raise ImportError(
                f'The R package {name} is missing. In R, run install.packages("{name}"); or on '
                f"Debian or Ubuntu, apt-get install r-cran-{name.lower()}."
            )
    return versions


def _loaded(paths: Iterable[Path], parent: Any) -> Any:
    base = interface().baseenv
    scope = base["new.env"](parent=parent)
    for path in paths:
        base["sys.source"](str(path), scope)
    return scope


@functools.cache
def _shared_scripts() -> Any:
    """Return the functions of this folder's .R files, which every script may call."""
    return _loaded(sorted(Path(__file__).parent.glob("*.R")), _clean_scope())


@functools.cache
def _script_of(path: Path) -> Any:
    return _loaded([path], _shared_scripts())


def call_native(script: Path, function: str, /, *args: Any, **kwargs: Any) -> Any:
    """Call a function from an .R file with Python values, and return the R object."""
    rinterface = interface()
    positional = [to_r_value(rinterface, value) for value in args]
    named = {name: to_r_value(rinterface, value) for name, value in kwargs.items()}
    return _shared_scripts()["isolated"](_script_of(script)[function], *positional, **named)


def call(script: Path, function: str, /, *args: Any, **kwargs: Any) -> Any:
    """Return what `call_native` gives, as arrays, and with named lists as dicts."""
    return from_r_value(interface(), call_native(script, function, *args, **kwargs))
