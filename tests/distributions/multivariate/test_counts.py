"""Vector laws, tested jointly."""

import numpy as np
import pytest
import variates as va
from checks import assert_counts, assert_fits, assert_independent_uniforms, assert_rate
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

N = 500_000


def broken_sticks(parts, alpha):
    """Independent uniforms, if the parts are Dirichlet."""
    rest = np.cumsum(parts[:, ::-1], axis=1)[:, ::-1]
    return [
        stats.beta(alpha[i], sum(alpha[i + 1 :])).cdf(parts[:, i] / rest[:, i])
        for i in range(len(alpha) - 1)
    ]


@pytest.mark.parametrize(
    "alpha", [[2, 0.5, 3], [0.999, 0.6, 0.8, 0.5], [1, 0.6, 0.8], [1e3, 2e3, 1.0, 5, 7]]
)
def test_dirichlet(alpha, rng):
    parts = rng.dirichlet(alpha, N)
    assert_independent_uniforms(*broken_sticks(parts, alpha))
    assert_fits(parts[:, 1], stats.beta(alpha[1], sum(alpha) - alpha[1]))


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


@pytest.mark.parametrize("k", range(1, 11))
def test_a_shared_row_of_weights_equals_its_copies(k):
    weights = np.arange(1, k + 1) % 3 / 7
    got, expected = (
        va.default_rng(1).categorical(rows, 999) for rows in (weights, np.tile(weights, (999, 1)))
    )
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


def test_categorical(rng):
    weights = np.array([[0, 3, 0, 1, 6, 0], [1, 1, 1, 1, 1, 1.0]])
    with np.errstate(divide="ignore"):
        logits = np.log(weights) + 1000
    for picks in (
        rng.categorical(weights * 2e307, (N, 2)),
        rng.categorical(logits=logits, size=(N, 2)),
    ):
        assert_counts(np.bincount(picks @ [6, 1], minlength=36), np.outer(*weights))


def angle(points):
    return np.arctan2(points[:, 0], points[:, 1]) / (2 * np.pi) + 0.5


def test_spheres_and_balls(rng):
    x = rng.sphere(3, N)
    np.testing.assert_allclose(np.linalg.norm(x, axis=1), 1, rtol=1e-15)
    assert_independent_uniforms(angle(x), (x[:, 2] + 1) / 2)
    assert_fits(rng.sphere(50, N // 10)[:, 7] ** 2, stats.beta(0.5, 24.5))
    assert set(rng.sphere(1, 100).ravel()) == {-1, 1}
    x = rng.ball(3, N)
    radius = np.linalg.norm(x, axis=1)
    assert_independent_uniforms(angle(x), (x[:, 2] / radius + 1) / 2, radius**3)
    assert_fits(rng.ball(1, N), stats.uniform(-1, 2))


def test_simplices(rng):
    parts = rng.simplex(3, N)
    np.testing.assert_allclose(parts.sum(axis=1), 1, rtol=1e-15)
    assert_independent_uniforms(*broken_sticks(parts, [1] * 4))
    parts = rng.corner_simplex(3, N)
    assert_independent_uniforms(
        *broken_sticks(np.column_stack([parts, 1 - parts.sum(axis=1)]), [1] * 4)
    )
    vertices = np.array([[1.0, 1], [4, 2], [0, 7]])
    points = rng.in_simplex(vertices, N)
    parts = np.linalg.solve(
        np.vstack([vertices.T, np.ones(3)]), np.vstack([points.T, np.ones(N)])
    ).T
    assert_independent_uniforms(*broken_sticks(parts, [1] * 3))
    assert_rate(points[:, 0] > 1, 0.75)


def test_vectors_longer_than_a_tile(rng):
    np.testing.assert_allclose((rng.sphere(5000, 3) ** 2).sum(axis=1), 1)
    assert_fits(rng.dirichlet(np.full(10**5, 2.0)), stats.beta(2, 2e5 - 2))


def test_nsample_may_be_any_index(rng):
    class Seven:
        def __index__(self):
            return 7

    assert rng.multivariate_hypergeometric([3, 4, 5], Seven()).sum() == 7
