"""How many rows the methods that need an n × n matrix take."""

from pybiplot._errors import DataError

MOST_ROWS = 30_000  # one matrix of 7.2 GB
ADDITIVE_WAY = (
    "Use a sample of the rows, or pybiplot.biplot with its own metrics, which forms no such matrix."
)


def check_square(
    rows: int, what: str, way_out: str = ADDITIVE_WAY, most: int = MOST_ROWS, copies: float = 1
) -> None:
    """Refuse more than `most` rows. `copies` is how many n × n matrices `what` holds at once."""
    if rows > most:
        raise DataError(
            f"{what} takes at most {most:,} rows, because it works on an n × n matrix: "
            f"{rows:,} rows would need about {8e-9 * copies * rows**2:,.1f} GB of memory. {way_out}"
        )


def check_rectangle(rows: int, columns: int) -> None:
    """Refuse more distances than the largest square matrix holds."""
    if rows * columns > MOST_ROWS**2:
        raise DataError(
            f"{rows:,} × {columns:,} distances would need about {8e-9 * rows * columns:,.1f} GB of "
            f"memory, and the limit is {MOST_ROWS:,} × {MOST_ROWS:,}. Pass the rows in batches."
        )
