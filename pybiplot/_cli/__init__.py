"""This package is the pybiplot command."""

from pybiplot._cli.command import main

__all__ = ["main"]
