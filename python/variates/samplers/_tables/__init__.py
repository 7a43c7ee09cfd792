"""The tables of `Inversion`: fitted to a cdf, verified, and refined."""
