"""Multiple factor analysis maps a table whose columns come in blocks."""
