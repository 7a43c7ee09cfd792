"""The parts of `variates.dask`."""
