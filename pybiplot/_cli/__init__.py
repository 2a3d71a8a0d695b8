"""This package is the pybiplot command."""

import gc

from pybiplot._cli.command import main
from pybiplot._startup import INTERRUPTED, raising_interrupts

__all__ = ["main", "run"]


def run() -> int:
    """Run the command in a process of its own, and return its exit status.

    Most objects belong to libraries and live to the end, so the collector is kept off them.
    """
    gc.freeze()
    gc.set_threshold(200_000)
    try:
        with raising_interrupts():
            return main()
    except KeyboardInterrupt:
        return INTERRUPTED
    finally:
        gc.freeze()
