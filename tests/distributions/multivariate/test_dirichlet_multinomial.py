"""The joint masses of `dirichlet_multinomial`. Its extremes are tested with `beta_binomial`."""

import itertools

import numpy as np
import pytest
from checks import assert_counts
from scipy import stats

N, LARGEST = 200_000, 2**63 - 1


@pytest.mark.parametrize("alpha", [[2, 0.5, 3], [0.05, 0.2, 0.1], [1, 4, 0.3, 2, 1]], ids=str)
def test_dirichlet_multinomial_has_its_joint_masses(alpha, rng):
    n, k = 5, len(alpha)
    cells = np.array([x for x in itertools.product(range(n + 1), repeat=k) if sum(x) == n])
    digits = (n + 1) ** np.arange(k)
    seen = np.bincount(rng.dirichlet_multinomial(n, alpha, N) @ digits, minlength=(n + 1) ** k)
    assert seen[cells @ digits].sum() == N
    assert_counts(seen[cells @ digits], stats.dirichlet_multinomial.pmf(cells, alpha, n))


def test_dirichlet_multinomial_with_one_category_or_many(rng):
    assert rng.dirichlet_multinomial([4, 0], [0.1]).tolist() == [[4], [0]]
    assert (rng.dirichlet_multinomial(77, np.full(9000, 0.01), 3).sum(axis=1) == 77).all()
