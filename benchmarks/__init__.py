"""Timings and peak memory, beside other packages."""
