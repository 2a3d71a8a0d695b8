"""What a fit learned, apart from its data: how to read new rows, and where they go."""
