"""Read tables of counts, whether wide, long or sparse."""
