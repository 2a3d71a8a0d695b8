"""These limits say how much `read_table` is willing to read."""

from pybiplot._errors import DataError

MOST_BYTES = 2 * 10**9
MOST_CELLS = 500 * 10**6
ANY_PACKING, _BEST_PACKING = 10**8, 200

_WAY_OUT = "Load the part you need with pandas or Polars, and pass that frame to a method."


def check_bytes(size: int, cause: str = "It holds") -> None:
    """Refuse a file that is too large, or that unpacks to too much."""
    if size > MOST_BYTES:
        raise DataError(f"{cause} more than the limit of {MOST_BYTES / 1e9:g} GB. {_WAY_OUT}")


def check_packing(packed: int | None, size: int) -> None:
    """Refuse a bzip2 or xz file that swells as no table does, since these are slow to unpack."""
    if packed is not None and size > max(ANY_PACKING, _BEST_PACKING * packed):
        raise DataError(f"It passes the limit of {_BEST_PACKING} times its size. Unpack it first.")


def check_cells(n_rows: int, n_columns: int | None = None) -> None:
    """Refuse so many rows of cells; or without `n_columns`, so many cells."""
    if n_rows * (n_columns or 1) > MOST_CELLS:
        what = f"{n_rows:,} rows and {n_columns:,} columns" if n_columns else "rows"
        raise DataError(f"Its {what} pass the limit of {MOST_CELLS:,} cells. {_WAY_OUT}")
