"""While the command loads its libraries, Ctrl-C ends it quietly, and garbage collection waits.

Python imports the package before it runs any of the command, so `pybiplot/__init__.py` imports this
module first. In any other program it does nothing.
"""

import gc
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager

INTERRUPTED = 130


def _is_the_command() -> bool:
    if sys.argv[:1] == ["-m"]:  # Python is still looking for the module to run
        return sys.orig_argv[-len(sys.argv)] in ("pybiplot", "-mpybiplot")
    return bool(sys.argv) and os.path.basename(sys.argv[0]) in ("pybiplot", "pybiplot.exe")


def _exit_at_once(*_: object) -> None:
    """A KeyboardInterrupt would not do: some libraries turn it into an ImportError."""
    os._exit(INTERRUPTED)


@contextmanager
def raising_interrupts() -> Iterator[None]:
    """Let Ctrl-C raise KeyboardInterrupt meanwhile, so that half-written files are removed."""
    if signal.getsignal(signal.SIGINT) is not _exit_at_once:
        yield
        return
    signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, _exit_at_once)


def resume_collection() -> None:
    """End the pause once the package is loaded. What it has made so far lives to the end."""
    if _is_the_command():
        gc.freeze()
        gc.enable()


if _is_the_command():
    gc.disable()
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, _exit_at_once)
