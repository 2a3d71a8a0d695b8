"""This package is the pybiplot command."""

import gc

from pybiplot._cli.command import main

__all__ = ["main", "run"]


def run() -> int:
    """Run the command in a process of its own, and return its exit status.

    Most objects belong to libraries and live to the end, so the collector is kept off them.
    """
    gc.freeze()
    gc.set_threshold(200_000)
    try:
        return main()
    finally:
        gc.freeze()
