"""The preset "auto" infers each column's metric from its values."""
