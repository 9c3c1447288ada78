"""Many scenarios at once, on local processes or on Dask."""
