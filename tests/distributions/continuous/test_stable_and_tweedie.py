"""`stable` and `tweedie`, which have no closed density: transforms, mixtures and limits."""

import itertools

import mpmath as mp
import numpy as np
import pytest
import variates as va
from checks import ALPHA, ONES, SIGMAS, assert_fits, assert_rate, scripted
from references import continuous as truth
from scipy import stats

N, LARGEST = 200_000, 2**63 - 1


def strays_from_stable(x, alpha, beta, loc, scale):
    """The worst error of the sample's characteristic function, in bounds on its standard error."""
    t = np.array([0.1, 0.5, 1, 2]) / scale
    with mp.workdps(40):
        w = -2 / np.pi * np.log(t) if alpha == 1 else float(mp.tan(mp.pi * alpha / 2))
    exact = np.exp(1j * loc * t - (scale * t) ** alpha * (1 - 1j * beta * w))
    error = np.exp(1j * np.outer(t, x)).mean(axis=1) - exact
    return np.abs(error.view(float)).max() * len(x) ** 0.5


@pytest.mark.parametrize(
    ("alpha", "beta"),
    [(0.3, 0.5), (0.8, -1), (1, 1), (1, -0.4), (1 - 1e-9, 1), (1 + 1e-9, 0.5), (1.5, 1), (2, 1)],
)
def test_stable_has_its_characteristic_function(alpha, beta, rng):
    assert strays_from_stable(rng.stable(alpha, beta, 1, 3, N), alpha, beta, 1, 3) < SIGMAS


def test_a_slightly_wrong_law_is_caught(rng):
    assert strays_from_stable(rng.stable(1.5, 0.55, size=N), 1.5, 0.5, 0, 1) > SIGMAS
    x = rng.tweedie(1, 1.53, 2, N)
    assert not va.diagnostics.fit(x[x > 0], truth.positive_tweedie(1, 1.5, 2), alpha=ALPHA).passed


def published_stable(alpha, beta, v, w):
    if alpha == 1:
        lever = mp.pi / 2 + beta * v
        return 2 / mp.pi * (lever * mp.tan(v) - beta * mp.log(mp.pi / 2 * w * mp.cos(v) / lever))
    turn = mp.atan(beta * mp.tan(mp.pi * alpha / 2))
    first = mp.sin(alpha * v + turn) / (mp.cos(turn) * mp.cos(v)) ** (1 / alpha)
    return first * (mp.cos(v - alpha * v - turn) / w) ** ((1 - alpha) / alpha)


@pytest.mark.parametrize("alpha", [0.1, 0.9, 1 - 2**-53, 1, 1 + 1e-10, 1.3, 2 - 1e-12, 2])
def test_stable_keeps_its_digits_at_both_ends_of_the_angle(alpha):
    height = ONES // 3
    w = scripted([height]).standard_exponential()
    for beta, cell, mirrored in itertools.product([-1, 0.3, 1], [0, 10**6, 2**50], [0, 1]):
        x = scripted([cell << 12 | mirrored << 11, height]).stable(alpha, beta)
        with mp.workdps(80):
            v = (1 - 2 * mirrored) * mp.pi / 2 * ((cell + mp.mpf(0.5)) / 2**52 - 1)
            exact = published_stable(mp.mpf(alpha), beta, v, w)
        assert x == pytest.approx(float(exact), rel=1e-12, abs=0), (beta, cell, mirrored)


def test_stable_with_a_tiny_index(rng):
    # The limit of |x| ** -alpha is an exponential.
    x = rng.stable(1e-3, 0.5, size=N)
    assert_rate(np.abs(x) > 1e200, -np.expm1(-(10**-0.2)))
    x = rng.stable(5e-324, 0.5, size=N)
    assert_rate(x == np.inf, 0.75 * -np.expm1(-1))
    assert_rate(x == 0, np.exp(-1))


@pytest.mark.parametrize("args", [(1, 1.5, 2), (3, 1.02, 1), (1e-200, 1.9, 1e-19), (1, 1.7, 40)])
def test_tweedie_is_an_atom_and_a_mixture_of_gammas(args, rng):
    x = rng.tweedie(*args, N // 4)
    assert_rate(x == 0, np.exp(-truth.tweedie_terms(*args)[0]))
    mean, power, dispersion = args
    in_means = truth.positive_tweedie(1, power, dispersion * mean ** (power - 2))
    assert_fits(x[x > 0] / mean, in_means)


def test_tweedie_limits(rng):
    assert_fits(np.round(rng.tweedie(6, 1 + 2**-52, 2, N) / 2, 4), stats.poisson(3))
    assert_fits(rng.tweedie(6, 2 - 2**-52, 2, N), stats.gamma(0.5, scale=12))
    assert_fits((rng.tweedie(1, 1.5, 1e-18, N) - 1) * 1e9, stats.norm())
    assert not rng.tweedie(0, 1.5, 1, 100).any()


@pytest.mark.parametrize(("beta", "loc"), [(1, 0.7), (-1, 0.1)])
def test_a_one_sided_stable_keeps_to_its_side_in_float32(beta, loc, rng):
    x = rng.stable(0.1, beta, loc, size=10**4, dtype="f4").astype(float)
    assert 0 <= (beta * (x - loc)).min() < 1e-7
