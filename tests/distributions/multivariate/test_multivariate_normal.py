"""`multivariate_normal`, with covariances of any rank and scale."""

import numpy as np
import pytest
import variates as va
from checks import assert_fits, assert_independent_uniforms
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

N = 500_000


@pytest.mark.parametrize("dim", [1, 4, 45])
def test_multivariate_normal(dim, rng):
    root = rng.normal(size=(dim, dim + 2))
    mean, cov = rng.normal(size=dim), root @ root.T
    z = np.linalg.solve(
        np.linalg.cholesky(cov), (rng.multivariate_normal(mean, cov, N // 2) - mean).T
    )
    assert_independent_uniforms(*stats.norm.cdf(z[-4:]))
    assert_fits((z**2).sum(axis=0), stats.chi2(dim))


def test_singular_and_badly_scaled_covariances(rng):
    x = rng.multivariate_normal([0, 0, 0], [[1, 1, 0.8], [1, 1, 0.8], [0.8, 0.8, 1]], N, "raise")
    assert (x[:, 0] == x[:, 1]).all()
    assert_fits(x[:, 2] - 0.8 * x[:, 0], stats.norm(0, 0.6))
    scales = np.array([1e-100, 1e100, 0])
    x = rng.multivariate_normal(
        [0, 0, 5], np.outer(scales, scales) * (0.5 + 0.5 * np.eye(3)), N, "raise"
    )
    assert_fits(x[:, 0] * 1e100 - x[:, 1] / 1e100, stats.norm())
    assert (x[:, 2] == 5).all()


@given(st.integers(1, 30), st.integers(1, 30), st.integers(0, 2**32))
def test_a_covariance_of_any_rank_is_reproduced(dim, rank, seed):
    root = np.random.default_rng(seed).normal(size=(dim, rank))
    x = va.default_rng(1).multivariate_normal(np.zeros(dim), root @ root.T, 100, "raise")
    factor = np.linalg.lstsq(va.default_rng(1).standard_normal((100, dim)), x, rcond=None)[0]
    np.testing.assert_allclose(factor.T @ factor, root @ root.T, atol=1e-9)


def test_an_invalid_covariance_warns(rng):
    with pytest.warns(RuntimeWarning, match="not symmetric positive-semidefinite"):
        rng.multivariate_normal([0, 0], [[1, 2], [2, 1]])
