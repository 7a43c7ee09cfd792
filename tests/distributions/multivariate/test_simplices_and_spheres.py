"""`dirichlet`, and uniform points in simplices, spheres and balls, tested jointly."""

import numpy as np
import pytest
from checks import assert_fits, assert_independent_uniforms, assert_rate
from scipy import stats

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
