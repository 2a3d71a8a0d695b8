"""A map's rows are cut into clusters, which are then described."""
