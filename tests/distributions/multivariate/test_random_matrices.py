"""The Wishart pair, `lkj` and `orthogonal`: margins, quadratic forms and extremes."""

import mpmath as mp
import numpy as np
import pytest
import variates as va
from checks import (
    assert_fits,
    assert_independent_uniforms,
    assert_mean,
    assert_rate,
    assert_same,
    assert_standard_normals,
)
from matrices import every_dim, gram
from scipy import linalg, stats

N = 30_000


def assert_standard_wishart(w, df):
    """Bartlett's decomposition, in the order of variables in which none of the laws makes it."""
    dim = w.shape[-1]
    shuffled = np.roll(np.arange(dim), dim // 2)
    triangle = np.linalg.cholesky(w[:, shuffled][:, :, shuffled])
    squares = stats.chi2.cdf(triangle.diagonal(0, 1, 2) ** 2, df - np.arange(dim))
    assert_fits(squares.ravel(), stats.uniform())
    assert_fits(np.trace(w, 0, 1, 2), stats.chi2(df * dim))
    if dim > 1:
        assert_standard_normals(triangle[:, *np.tril_indices(dim, -1)])
        assert_independent_uniforms(*squares.T[[0, -1]], stats.norm.cdf(triangle[:, -1, 0]))


@every_dim
@pytest.mark.parametrize("law", ["wishart", "inverse_wishart"])
def test_wishart_and_its_inverse(law, dim, size, rng):
    df, scale = dim + 0.7, gram(rng, dim)
    x = getattr(rng, law)(df, scale, size)
    assert_same(x, x.swapaxes(1, 2))
    root = np.linalg.inv(linalg.sqrtm(scale))
    standard = root @ x @ root
    assert_standard_wishart(standard if law == "wishart" else np.linalg.inv(standard), df)


def test_a_slightly_wrong_wishart_is_caught(rng):
    for df, scale in [(4.1, np.eye(3)), (4, np.eye(3) + 0.05 * (1 - np.eye(3)))]:
        with pytest.raises(AssertionError):
            assert_standard_wishart(rng.wishart(df, scale, N), 4)


@pytest.mark.parametrize("excess", [0.1, 1.0, 1e12])
def test_quadratic_forms_at_any_df(excess, rng):
    scale, a = gram(rng, 3), rng.normal(size=3)
    df, form = 2 + excess, a @ scale @ a
    assert_fits(rng.wishart(df, scale, N) @ a @ a / form, stats.chi2(df))
    x = rng.inverse_wishart(df, scale, N)
    assert_fits(scale[2, 2] / x[:, 2, 2], stats.chi2(excess))


def test_a_chi_square_beyond_the_range_of_a_double(rng):
    x = rng.inverse_wishart(2.002, 1e-200 * np.eye(3), N)
    assert not np.isnan(x).any()
    # Near 0 the cdf of a chi-square goes as x^(df / 2).
    assert_rate(x[:, 1, 1] > 1e300, stats.chi2.cdf(1e-100, 0.002) * 10 ** (-400 * 0.001))
    below = stats.chi2.cdf(1e-100, 0.002) * 10 ** (-400 * 0.001)
    assert_rate(rng.wishart(0.002, [[1e300]], N) < 1e-200, below)
    for df in (np.nextafter(2, 3), np.finfo(float).max):
        for scale in (1e-308, 1e308):
            for law in (rng.wishart, rng.inverse_wishart):
                assert not np.isnan(law(df, scale * (np.eye(3) + 0.5), 100)).any()


@pytest.mark.parametrize(
    ("dim", "eta", "size"), [(2, 0.6, N), (3, 1, N), (5, 0.5, N), (4, 1e6, N), (20, 2, 1000)]
)
def test_lkj(dim, eta, size, rng):
    r, a = rng.lkj(dim, eta, size), eta - 1 + dim / 2
    assert_same(r, r.swapaxes(1, 2))
    assert (r.diagonal(0, 1, 2) == 1).all()
    for i, j in {(0, 1), (0, dim - 1), (dim - 2, dim - 1)}:
        assert_fits(r[:, i, j], stats.beta(a, a, -1, 2))
    if eta >= 1:
        # With independent variances it is a Wishart matrix.
        df = 2 * eta + dim - 1
        deviations = np.sqrt(rng.chisquare(df, (size, dim, 1)))
        assert_standard_wishart(deviations * r * deviations.swapaxes(1, 2), df)


def test_lkj_at_its_limits(rng):
    assert (rng.lkj(1, [5e-324, 1, 1e300]) == 1).all()
    r = rng.lkj(2, 5e-324, N)[:, 0, 1]
    assert (np.abs(np.abs(r) - 1 + 2e-16) <= 3e-16).all()
    assert_rate(r > 0, 0.5)
    assert_fits(rng.lkj(3, 1e300, N)[:, 1, 2] * np.sqrt(2e300), stats.norm())
    etas = [0.01, 1, 50]
    mixed = va.default_rng(1).lkj(3, etas, (100, 3))
    for i, eta in enumerate(etas):
        assert_same(mixed[:, i], va.default_rng(1).lkj(3, eta, (100, 3))[:, i])


@every_dim
def test_orthogonal(dim, size, rng):
    q = rng.orthogonal(dim, size)
    assert np.abs(q @ q.swapaxes(1, 2) - np.eye(dim)).max() < 1e-14
    assert_rate(np.linalg.det(q) > 0, 0.5)
    # Times the triangle of a QR factorisation of normals, it is normals again.
    r = np.linalg.qr(rng.normal(size=q.shape), "r")
    assert_standard_normals((q @ r).reshape(size, -1))
    if dim > 1:
        a = (dim - 1) / 2
        assert_fits(q[:, -1, -1], stats.beta(a, a, -1, 2))
        assert_mean(np.trace(q, 0, 1, 2) ** 2, 1)


def test_a_matrix_that_memory_cannot_hold(rng):
    for law in (rng.lkj, rng.orthogonal):
        with pytest.raises(MemoryError):
            law(2**23)


@pytest.mark.parametrize("scale", [5e-324, 1e-315, 3e-308, 1e-300])
@pytest.mark.parametrize("dim", [1, 2, 17])
def test_an_inverse_wishart_overflows_as_often_as_it_should(rng, dim, scale):
    df = dim - 1 + 2**-10
    x = rng.inverse_wishart(df, np.diag([scale] + [1] * (dim - 1)), 2000)
    assert not np.isnan(x).any()
    # The first entry is the scale over a chi-square with 2^-10 degrees of freedom.
    least = mp.mpf(scale) / np.finfo(float).max
    chance = mp.gammainc(2**-11, 0, least / 2, regularized=True)
    assert_rate(x[:, 0, 0] == np.inf, float(chance))
