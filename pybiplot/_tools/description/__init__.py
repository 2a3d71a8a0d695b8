"""Groups of rows are described by their columns: those of `cluster`, and those of `profile`."""
