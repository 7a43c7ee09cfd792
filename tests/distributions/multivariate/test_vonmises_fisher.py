"""`vonmises_fisher`: the angle from its mean, the direction around it, and its limits."""

import numpy as np
import pytest
from checks import ALPHA, assert_fits, assert_rate, assert_standard_normals
from references import integrated
from scipy import special, stats

N = 30_000


def assert_angles_fit(angles, dim, kappa):
    def logpdf(angle):
        return special.xlogy(dim - 2, np.sin(angle)) - 2 * kappa * np.sin(angle / 2) ** 2

    widest = min(np.pi, np.sqrt((3 * dim + 60) / max(kappa, 1)) * 2)
    assert_fits(integrated(logpdf, 0, widest).cdf(angles), stats.uniform())


@pytest.mark.parametrize("dim", [2, 3, 4, 20])
@pytest.mark.parametrize("kappa", [0, 0.7, 12, 1e5])
def test_vonmises_fisher(dim, kappa, rng):
    frame = stats.ortho_group.rvs(dim, random_state=rng)
    x = rng.vonmises_fisher(frame[0] * (1 + 5e-6), kappa, N) @ frame.T
    assert np.abs(np.linalg.norm(x, axis=1) - 1).max() < 1e-14
    sines = np.linalg.norm(x[:, 1:], axis=1)
    assert_angles_fit(np.arctan2(sines, x[:, 0]), dim, kappa)
    if dim == 2:
        assert_rate(x[:, 1] > 0, 0.5)
    else:
        assert_fits(x[:, 1] / sines, stats.beta(dim / 2 - 1, dim / 2 - 1, -1, 2))


def test_a_slightly_wrong_concentration_is_caught(rng):
    with pytest.raises(AssertionError):
        assert_angles_fit(np.arccos(rng.vonmises_fisher([1, 0, 0, 0], 12.6, N)[:, 0]), 4, 12)


@pytest.mark.parametrize("dim", [2, 3, 5])
def test_vonmises_fisher_at_its_limits(dim, rng):
    for axis, sign, kappa in [(0, 1, 1e20), (0, -1, 1e300), (1, 1, 1e300)]:
        x = rng.vonmises_fisher(sign * np.eye(dim)[axis], kappa, N // 2)
        assert np.allclose(x[:, axis], sign, 0, 1e-15)
        assert_standard_normals(np.delete(x, axis, 1) * np.sqrt(kappa))
    a = (dim - 1) / 2
    assert_fits(rng.vonmises_fisher(np.eye(dim)[0], 5e-324, N)[:, 0], stats.beta(a, a, -1, 2))


def test_vonmises_fisher_agrees_with_scipy_in_many_dimensions(rng):
    mu = np.full(100, 0.1)
    theirs = stats.vonmises_fisher.rvs(mu, 80, 3000, random_state=rng)
    assert stats.ks_2samp(rng.vonmises_fisher(mu, 80, 3000) @ mu, theirs @ mu).pvalue > ALPHA
