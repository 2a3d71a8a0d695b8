"""These functions take finished fits."""
