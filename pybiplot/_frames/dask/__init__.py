"""Read a Dask frame in passes, without ever holding all of it."""
