"""Where libraries such as Dask look for the generator that goes with an engine of this package."""

from variates._generator import Generator, default_rng

__all__ = ["Generator", "default_rng"]
