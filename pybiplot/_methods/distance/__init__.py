"""These methods measure the distances between rows, and map such a matrix."""
