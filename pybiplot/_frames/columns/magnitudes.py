"""These limits keep the arithmetic on very large or small numbers within the range of a float."""

from pybiplot._errors import DataError, quoted
from pybiplot._frames.columns.coding import Column

RAISED = 1e60  # for distances and unscaled values, which are raised to powers of up to four
SCALED = 1e290  # for values that are first divided by their own spread


def check_magnitude(size: float, what: str, limit: float = RAISED) -> None:
    """Refuse a size above `limit` or, unless it is 0, below its inverse."""
    if size and not 1 / limit <= size <= limit:
        fault, bound = ("small", 1 / limit) if size < 1 else ("large", limit)
        raise DataError(
            f"{what} too {fault} to compute with: the limit is about {bound:.0e}. "
            "Rescale the data by a constant."
        )


def check_column_magnitude(column: Column, limit: float) -> None:
    if column.is_quantity:
        low, high = map(float, column.extent)
        for size in (max(-low, high), high - low):
            check_magnitude(size, f"The values of column {quoted(column.name)} are", limit)
