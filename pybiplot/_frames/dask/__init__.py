"""A Dask frame is read in passes, and never held whole."""
