"""Where work runs and what is remembered: worker pools, Dask, caches and limits."""
