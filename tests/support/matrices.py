"""Matrices for the tests of multivariate distributions."""

import pytest

# Up to 16 a lane is a matrix; 45 has every width of span that a larger one is cut into.
DIMS_AND_SIZES = [(1, 30_000), (2, 30_000), (4, 30_000), (16, 1500), (45, 300)]
every_dim = pytest.mark.parametrize(("dim", "size"), DIMS_AND_SIZES)


def gram(rng, dim, rank=None, size=()):
    roots = rng.normal(size=(*size, dim, dim + 2 if rank is None else rank))
    return roots @ roots.swapaxes(-1, -2)
