"""Read matrices of distances or similarities."""
