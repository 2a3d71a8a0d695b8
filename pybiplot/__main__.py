"""``python -m pybiplot`` runs the command."""

from pybiplot._cli import main

if __name__ == "__main__":
    raise SystemExit(main())
