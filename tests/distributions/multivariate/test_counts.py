"""`multinomial` and `multivariate_hypergeometric`, by their joint masses."""

import numpy as np
import pytest
import variates as va
from checks import assert_counts, assert_fits
from scipy import special, stats

N = 500_000


def assert_joint_masses(counts, pmf):
    total, width = counts[0].sum(), counts.shape[1]
    assert (counts.sum(axis=1) == total).all()
    shape = (total + 1,) * (width - 1)
    cells = np.indices(shape).reshape(width - 1, -1).T
    cells = np.column_stack([cells, total - cells.sum(axis=1)])
    chances = np.where(cells[:, -1] >= 0, pmf(np.maximum(cells, 0)), 0)
    assert_counts(
        np.bincount(np.ravel_multi_index(counts[:, :-1].T, shape), minlength=len(cells)),
        np.nan_to_num(chances),
    )


@pytest.mark.parametrize(
    ("n", "p"),
    [
        (6, [0.1, 0.2, 0.3, 0.15, 0.25]),
        (200, [0.5, 0.2, 0.3]),
        (3, [0.1, 0, 0.2, 0.1, 0.2, 0.3, 0.1]),
    ],
)
def test_multinomial(n, p, rng):
    assert_joint_masses(
        rng.multinomial(n, p, N),
        lambda k: np.exp(
            (special.xlogy(k, p) - special.gammaln(k + 1)).sum(axis=1) + special.gammaln(n + 1)
        ),
    )


@pytest.mark.parametrize(
    ("colors", "n"), [([3, 5, 0, 7, 2], 7), ([300, 200, 400], 200), ([4, 9], 12)]
)
def test_multivariate_hypergeometric(colors, n, rng):
    assert_joint_masses(
        rng.multivariate_hypergeometric(colors, n, N),
        lambda k: special.comb(colors, k).prod(axis=1),
    )


@pytest.mark.parametrize("nsample", [True, np.True_, np.array(True)])
def test_a_bool_is_a_sample_of_one(nsample):
    got, expected = (
        va.default_rng(1).multivariate_hypergeometric([3, 4, 5], n, 20) for n in (nsample, 1)
    )
    np.testing.assert_array_equal(got, expected)


@pytest.mark.parametrize("n", [0, 1, 2, 31, 32])
@pytest.mark.parametrize("colors", [[40], [1, 40], [0, 0, 33, 2, 1], [9, 1, 0, 30, 2, 7, 5]])
def test_shared_counts_equal_those_drawn_for_each_row(colors, n):
    """Only the first are looked up in a guide table."""
    size = 30_000
    for law, shared, each in [
        ("multinomial", (n, np.divide(colors, sum(colors))), 1),
        ("multivariate_hypergeometric", (colors, n), 0),
    ]:
        rows = list(shared)
        rows[each] = np.tile(shared[each], (size, 1))
        got, expected = (getattr(va.default_rng(1), law)(*args, size) for args in (shared, rows))
        np.testing.assert_array_equal(got, expected)


def test_long_count_vectors(rng):
    p = np.arange(1, 3002) / (3001 * 1501)
    assert_counts(rng.multinomial(10**5, p, 20).sum(axis=0), p)


def test_multinomial_gives_the_last_category_what_is_left(rng):
    assert_fits(rng.multinomial(10, [0.2, 0.3, 0], N)[:, 2], stats.binom(10, 0.5))
    single = np.float32([0.6, 0.4, 0])
    assert single.astype(float).sum() > 1
    assert not rng.multinomial(2**62, single, 1000)[:, 2].any()
    assert_fits(rng.multinomial(10**18, [1, 3e-18], N)[:, 1], stats.poisson(3))


def test_nsample_may_be_any_index(rng):
    class Seven:
        def __index__(self):
            return 7

    assert rng.multivariate_hypergeometric([3, 4, 5], Seven()).sum() == 7
