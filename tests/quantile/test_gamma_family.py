"""The incomplete gamma function, and the quantiles that rest on it, against mpmath."""

import math

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from variates import quantile
from variates._core import evaluate

TOLERANCE = 1e-12
LARGEST = 2**63 - 1
LARGEST_MEAN = 9.223372006484771e18
NODES, WEIGHTS = np.polynomial.legendre.leggauss(16)
SIDES = pytest.mark.parametrize("upper", [False, True])


@pytest.fixture(autouse=True)
def _precision():
    with mp.workdps(50):
        yield


def x_density(a, x):
    return mp.exp(a * mp.log(x) - x - mp.loggamma(a))


def gamma_tail(a, x, upper):
    """mpmath's series are slow at large shapes, so there the density is integrated over ln x."""
    a, x = mp.mpf(a), mp.mpf(x)
    if a < 300 and upper and x < 1:
        return 1 - gamma_tail(a, x, False)
    if a < 300:
        return mp.gammainc(a, *((x, mp.inf) if upper else (0, x)), regularized=True)
    unit = 2 / float(abs(a - x) + mp.sqrt(x))
    t = math.copysign(unit, x - a) * (np.arange(30)[:, None] + (NODES + 1) / 2)
    curve = sum(t**k / math.factorial(k) for k in range(24, 1, -1))
    area = np.sum(WEIGHTS * np.exp(float(a - x) * t - float(x) * curve)) * unit / 2
    smaller = x_density(a, x) * area
    return smaller if upper == (x >= a) else 1 - smaller


def gamma_error(u, a, x, upper):
    """The relative error of x, or that of the u for which x is exact, whichever is less."""
    if x < 1e-307:
        return 0.0 if (gamma_tail(a, 1e-307, upper) < u) == upper else math.inf
    miss = abs(gamma_tail(a, x, upper) - u)
    return float(miss / max(min(u, 1 - u), x_density(mp.mpf(a), mp.mpf(x))))


def masses(rng, count):
    """Central ones, tails of every depth, and some near 1."""
    deep, shallow = 10 ** -rng.uniform(0, 300, count), 10 ** -rng.uniform(0, 15, count)
    return np.choose(rng.integers(4, size=count), [rng.random(count), deep, shallow, 1 - shallow])


def switches():
    """Points (a, x) on both sides of each change of formula."""
    sides = [1 - 1e-9, 1 + 1e-9]
    for a in [1e-3, 0.1, 0.5, 1 - 1e-9, 1, 1.9, 3.3, 8 - 1e-9, 8, 13.7, 90, 1300]:
        edges = [2**-56, 2, a, 0.302 * a, 2.357 * a]
        if a < 1:
            edges.append((math.gamma(1 + a) / 2) ** (1 / a))
        yield from ((a, edge * side) for edge in edges for side in sides)


@pytest.mark.parametrize(
    ("name", "exact", "low", "high"),
    [
        ("ln_1p_minus_x", lambda x: mp.log1p(x) - x, -1, 2),
        (
            "stirling_error",
            lambda a: mp.log(mp.gamma(a) * (mp.e / a) ** a * mp.sqrt(a / 2 / mp.pi)),
            0,
            3,
        ),
        ("ln_gamma", mp.loggamma, 0, 5),
        ("ln_gamma_1p", lambda a: mp.loggamma(1 + a), 0, 4),
        ("erfcx", lambda x: mp.erfc(x) * mp.exp(x * x), -26, 26),
    ],
)
def test_special_functions(name, exact, low, high):
    rng = np.random.default_rng(1)
    x = np.append(rng.uniform(low, high, 150), 10 ** rng.uniform(-12, 12, 100))
    np.testing.assert_allclose(evaluate(name, x), [float(exact(mp.mpf(v))) for v in x], rtol=4e-15)


def test_both_tails_at_every_switch():
    points = np.array(list(switches()))
    for (a, x), logs in zip(points, evaluate("ln_gamma_tails", points), strict=True):
        tails = gamma_tail(a, x, False), gamma_tail(a, x, True)
        for log, tail, other in zip(logs, tails, tails[::-1], strict=True):
            exact = float(mp.log(tail) if tail < 0.5 else mp.log1p(-other))
            assert log == pytest.approx(exact, rel=1e-13 if tail < 0.9 else TOLERANCE, abs=1e-300)


@SIDES
def test_gamma_is_accurate(upper):
    rng = np.random.default_rng(2)
    shapes = 10 ** np.concatenate([rng.uniform(-3, 2, 250), rng.uniform(2, 14, 100)])
    cases = list(zip(masses(rng, len(shapes)), shapes, strict=True))
    cases += [(float(gamma_tail(a, x, upper)), a) for a, x in switches()]
    # Where the start changes.
    scores = [(w * mp.sqrt(a), a) for a in (1, 2, 50) for w in (-3.001, -2.999, 3.999, 4.001)]
    cases += [(float(mp.ncdf(-z if upper else z)), a) for z, a in scores]
    u, a = np.array([(u, a) for u, a in cases if 1e-300 <= u < 1]).T
    for case in zip(u, a, quantile.gamma(u, a, upper=upper), strict=True):
        assert gamma_error(*case, upper) < TOLERANCE, case


@SIDES
def test_gamma_never_turns_back(upper):
    centres = [(float(gamma_tail(a, x, upper)), a) for a, x in switches()]
    centres += [(0.5, a) for a in (1e-3, 0.7, 5, 1e9, 1e13)]
    u, a = np.array([(u, a) for u, a in centres if 1e-300 < u < 0.999]).T
    for reach in (1e-13, 1e-6):
        x = quantile.gamma(
            np.outer(u, 1 + reach * np.linspace(-1, 1, 101)), a[:, None], upper=upper
        )
        x = x[:, ::-1] if upper else x
        # At a small shape, an error in u is magnified in x.
        slack = TOLERANCE / np.minimum(a, 1)[:, None]
        assert np.all(x[:, 1:] >= np.maximum.accumulate(x, axis=1)[:, :-1] * (1 - slack))


@SIDES
def test_gamma_is_ordered_at_any_shape(upper):
    u = np.array([0, 5e-324, 1e-310, 1e-300, 1e-100, 1e-9, 0.3, 0.5, 0.7, 1 - 2**-53, 1])
    shapes = np.array([5e-324, 1e-310, 1e-300, 1e-30, 1e-8, 1, 1e11, 1e12, 1e40, 1e300, 1.7e308])
    x = quantile.gamma(u[::-1] if upper else u, shapes[:, None], upper=upper)
    assert np.all(x[:, 0] == 0)
    assert np.all(np.isfinite(x[:, :-1]))
    assert np.all(x[:, -1] == np.inf)
    assert np.all(np.diff(x, axis=1) >= 0)
    assert np.all(np.diff(x[:, :-1], axis=0) >= 0)


def test_gamma_at_the_limits_of_its_parameters():
    u = [0, 0.3, 1]
    assert quantile.gamma(u, 0).tolist() == quantile.gamma(u, 2, 0).tolist() == [0, 0, 0]
    assert quantile.gamma(0.3, np.inf) == quantile.gamma(0.3, 1e-9, np.inf) == np.inf
    assert np.isnan([quantile.gamma(u, np.nan), quantile.gamma(u, 1e-9, np.nan)]).all()
    # As the shape vanishes, the mass above tends to the shape times the exponential integral.
    for x in (1e-9, 1, 30):
        above = float(1e-200 * mp.e1(x))
        assert quantile.gamma(above, 1e-200, upper=True) == pytest.approx(x, rel=TOLERANCE, abs=0)


def test_a_scale_lifts_a_value_that_would_underflow():
    exact = (mp.mpf(1e-200) * mp.gamma(1.5)) ** 2 * 1e300
    assert quantile.gamma(1e-200, 0.5, 1e300) == pytest.approx(float(exact), rel=TOLERANCE, abs=0)


def test_chisquare_is_a_squared_normal_at_one_degree():
    z = np.array([1e-3, 0.5, 2, 30])
    u = [float(2 * mp.ncdf(-v)) for v in z]
    np.testing.assert_allclose(quantile.chisquare(u, 1, upper=True), z * z, rtol=TOLERANCE)


def poisson_tail(k, lam, upper):
    return gamma_tail(int(k) + 1, lam, not upper) if k >= 0 else int(upper)


def is_poisson_quantile(u, lam, k, upper):
    before, at = poisson_tail(k - 1, lam, upper), poisson_tail(k, lam, upper)
    slack = TOLERANCE * mp.mpf(min(u, 1 - u))
    return min(before, at) - slack <= u <= max(before, at) + slack


def poisson_cases(rng, count, upper):
    """Masses at random, and on both sides of the step next to each at a random distance."""
    lam = np.concatenate(
        [
            10 ** rng.uniform(-3, 3, count),
            10 ** rng.uniform(3, 18.96, count // 2),
            rng.choice([1e-200, 8 - 1e-9, 8, 9, 2.0**53], count // 2),
        ]
    )
    u = masses(rng, len(lam))
    for one, mean, k in zip(u, lam, quantile.poisson(u, lam, upper=upper), strict=True):
        step = poisson_tail(k, mean, upper)
        gap = min(step, 1 - step) * 10 ** -rng.uniform(1, 11.9)
        yield from (
            (float(v), mean) for v in (one, step - gap, step + gap) if 1e-300 < float(v) < 1
        )


@SIDES
def test_poisson_is_the_least_count(upper):
    u, lam = np.array(list(poisson_cases(np.random.default_rng(3), 80, upper))).T
    for case in zip(u, lam, quantile.poisson(u, lam, upper=upper), strict=True):
        assert is_poisson_quantile(*case, upper), case


def test_poisson_steps_where_its_cdf_does():
    """The expansion's bound on its error is tightest at small means."""
    for lam in np.concatenate([np.linspace(0.1, 20, 60), np.geomspace(20, 400, 12)]):
        terms = [mp.exp(-lam)]
        for k in range(1, int(lam + 5 * math.sqrt(lam) + 2)):
            terms.append(terms[-1] * lam / k)
        cdf, k = np.cumsum(terms).astype(float), np.arange(len(terms))
        assert np.array_equal(quantile.poisson(cdf * (1 - TOLERANCE), lam), k)
        assert np.array_equal(quantile.poisson(cdf * (1 + TOLERANCE), lam), k + 1)


def test_poisson_at_the_limits_of_its_mean():
    u = [0, 5e-324, 0.5, 1 - 2**-53, 1]
    assert not quantile.poisson(u, [[0.0], [-0.0]]).any()
    assert not quantile.poisson(u, 0, upper=True).any()
    assert quantile.poisson(u, 5e-324).tolist() == [0, 0, 0, 0, LARGEST]
    assert quantile.poisson(0.5, LARGEST_MEAN) == int(LARGEST_MEAN)
    assert quantile.poisson(1e-300, LARGEST_MEAN, upper=True) == LARGEST


@given(st.floats(1e-300, 1, exclude_max=True), st.floats(-3, 9), st.booleans())
def test_a_value_is_right_and_the_same_among_others(u, exponent, upper):
    parameter = 10**exponent
    x, k = quantile.gamma(u, parameter, upper=upper), quantile.poisson(u, parameter, upper=upper)
    assert gamma_error(u, parameter, x, upper) < TOLERANCE
    assert is_poisson_quantile(u, parameter, k, upper)
    crowd = np.append(masses(np.random.default_rng(4), 40), u)
    parameters = np.append(np.geomspace(1e-3, 1e4, 40), parameter)
    assert quantile.gamma(crowd, parameters, upper=upper)[-1] == x
    assert quantile.poisson(crowd, parameters, upper=upper)[-1] == k
