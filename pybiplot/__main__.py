"""``python -m pybiplot`` runs the command."""

from pybiplot._cli import run

if __name__ == "__main__":
    raise SystemExit(run())
