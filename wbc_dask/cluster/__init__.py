"""Dask: how the work is cut into tasks, and where they run."""
