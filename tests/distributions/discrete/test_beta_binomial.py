"""`beta_binomial` at extreme shapes, with `dirichlet_multinomial`, whose margin it is."""

import numpy as np
import pytest
from checks import assert_counts, assert_fits, assert_rate
from scipy import stats

N, LARGEST = 200_000, 2**63 - 1


@pytest.mark.parametrize("scale", [1e-20, 1e-300, 5e-324])
def test_tiny_shapes_give_all_to_one_category(scale, rng):
    k = rng.beta_binomial(LARGEST, scale, 3 * scale, N)
    assert set(np.unique(k)) == {0, LARGEST}
    assert_rate(k > 0, 0.25)
    counts = rng.dirichlet_multinomial(9, np.array([8, 0, 1, 2]) * scale, N)
    assert (counts.max(axis=1) == 9).all()
    assert_counts(np.bincount(counts.argmax(axis=1)), [8, 0, 1, 2])


def test_huge_shapes_give_fixed_chances(rng):
    assert_fits(rng.beta_binomial(50, 1.5e308, 0.5e308, N), stats.binom(50, 0.75))
    assert_fits(rng.dirichlet_multinomial(50, [1.5e308, 0.5e308], N)[:, 0], stats.binom(50, 0.75))


@pytest.mark.parametrize("b", [0.5, 2])
def test_a_chance_next_to_one_keeps_its_precision(b, rng):
    n = 10**18
    assert_fits(n - rng.beta_binomial(n, 1e18, b, N), stats.nbinom(b, 0.5))
    assert_fits(rng.dirichlet_multinomial(n, [1e18, b], N)[:, 1], stats.nbinom(b, 0.5))
