"""Infinite parameters, the least shapes, and parameters that only sampling must refuse."""

import itertools
import sys

import mpmath as mp
import numpy as np
import pytest
import variates as va
from checks import assert_same
from scipy import special

q = va.quantile
INF, TINY, HUGE, LARGEST = np.inf, sys.float_info.min, sys.float_info.max, 2**63 - 1
MASSES = np.array([0, 1e-100, 1e-9, 0.35, 0.5, 0.975, 1 - 2**-53, 1])
SIDES = pytest.mark.parametrize("upper", [False, True])


def assert_close(found, expected):
    np.testing.assert_allclose(found, expected, rtol=1e-12, equal_nan=False)


def reduced_chisquares(df, upper):
    return (special.gammainccinv if upper else special.gammaincinv)(df / 2, MASSES) / (df / 2)


@SIDES
@pytest.mark.parametrize("many", [1e40, HUGE, INF])
def test_t_and_f_reach_their_limits(many, upper):
    normal = special.ndtri(MASSES) * (-1 if upper else 1)
    assert_close(q.standard_t(MASSES, many, upper=upper), normal)
    for df in [1, 4, 300]:
        assert_close(q.f(MASSES, df, many, upper=upper), reduced_chisquares(df, upper))
        with np.errstate(divide="ignore"):
            assert_close(q.f(MASSES, many, df, upper=upper), 1 / reduced_chisquares(df, not upper))
    assert (q.f(MASSES[1:-1], many, INF, upper=upper) == 1).all()


@SIDES
def test_other_infinite_parameters_give_their_limits(upper):
    for law, args, limit in [
        *(("beta", (INF, other), 1) for other in [TINY, 3, HUGE]),
        *(("beta", (other, INF), 0) for other in [TINY, 3, HUGE]),
        ("chisquare", (INF,), INF),
        ("weibull", (INF,), 1),
        ("pareto", (INF,), 0),
        ("power", (INF,), 1),
        ("triangular", (0, 1, INF), INF),
        ("triangular", (-INF, 1, 1), -INF),
    ]:
        assert (getattr(q, law)(MASSES[1:-1], *args, upper=upper) == limit).all(), (law, args)
    u = [1, 0.7, 0.5, 0.3, 0] if upper else [0, 0.3, 0.5, 0.7, 1]
    for quantile in [q.normal, q.laplace, q.logistic]:
        assert quantile(u, 2, INF, upper=upper).tolist() == [-INF, -INF, 2, INF, INF]


def test_nan_is_for_parameters_without_a_limit():
    for other in [TINY, 3, INF, np.nan]:
        for quantile, args in itertools.product([q.beta, q.f], [(other, np.nan), (np.nan, other)]):
            assert np.isnan(quantile(MASSES, *args)).all()
    assert np.isnan(q.standard_t(MASSES, np.nan)).all()
    assert np.isnan(q.beta(MASSES, INF, INF)).all()


def mass_above_over_a(x, b):
    """As a nears 0, this is the integral of (1 - t)^(b - 1) / t from x to 1."""
    with mp.workdps(30):
        x = mp.mpf(x)
        if b > 1e14:
            return float(mp.e1(b * x))
        return float((1 - x) ** b / b * mp.hyp2f1(1, b, b + 1, 1 - x))


LEAST_SHAPES = pytest.mark.parametrize("a", [TINY, 1e-307, 0.99e-305, 1.01e-305, 1e-290])


@LEAST_SHAPES
@pytest.mark.parametrize("b", [0.01, 1, 5, 1e15, 1e30, 1e250])
def test_beta_and_f_with_one_of_the_least_shapes(a, b):
    for x in np.array([1e-3, 0.3, 0.9]) * min(1, 4 / b):
        u = a * mass_above_over_a(x, b)
        assert q.beta(u, a, b, upper=True) == pytest.approx(x, rel=1e-10, abs=0)
        assert q.beta(u, b, a) == pytest.approx(1 - x, rel=1e-10, abs=0)
        f = float(a * (1 - x) / (b * x))
        if f > TINY:
            assert q.f(u, 2 * b, 2 * a) == pytest.approx(f, rel=1e-10, abs=0)
            assert q.f(u, 2 * a, 2 * b, upper=True) == pytest.approx(1 / f, rel=1e-10)
    assert (q.beta(MASSES[1:-1], a, b) == 0).all()
    assert (q.beta(MASSES[1:-1], a, b, upper=True) == 0).all()


@LEAST_SHAPES
def test_gamma_with_one_of_the_least_shapes(a):
    x = np.array([1e-20, 0.3, 3])
    u = a * special.exp1(x)
    np.testing.assert_allclose(q.gamma(u, a, upper=True), x, rtol=1e-10)
    np.testing.assert_allclose(q.chisquare(u, 2 * a, upper=True), 2 * x, rtol=1e-10)
    np.testing.assert_allclose(q.f(u, 2 * a, INF, upper=True), x / a, rtol=1e-10)


@pytest.mark.parametrize("b", [3 * TINY, 1e-200, 1e-29, 1e-20])
def test_two_tiny_shapes_share_the_mass_between_the_ends(b):
    at_one = TINY / (TINY + b) * np.array([1 - 1e-9, 1 + 1e-9])
    assert q.beta(at_one, TINY, b, upper=True).tolist() == [1, 0]
    assert q.beta(at_one, b, TINY).tolist() == [0, 1]


@LEAST_SHAPES
@pytest.mark.parametrize("p", [TINY, 1e-18, 0.01, 0.5])
def test_negative_binomial_with_one_of_the_least_shapes(a, p):
    """The mass at k >= 1 is then a (1 - p)^k / k."""
    k = np.arange(1, 6)
    above = -np.log(p) - np.cumsum((1 - p) ** k / k)
    for factor, expected in [(1 + 1e-9, k), (1 - 1e-9, k + 1)]:
        assert_same(q.negative_binomial(a * above * factor, a, p, upper=True), expected)


@SIDES
def test_extreme_parameters_leave_their_neighbours_alone(upper):
    rows = list(itertools.product([1e-306, 0.3], *[[TINY, 1e-300, 2.5, INF]] * 2))
    for quantile in [q.beta, q.f]:
        each = [quantile(*row, upper=upper) for row in rows]
        np.testing.assert_array_equal(quantile(*np.transpose(rows), upper=upper), each)


@pytest.mark.parametrize(("n", "p"), [(1e-3, 1e-20), (1e-4, 5e-324), (0.5, 1e-300), (3, 1e-18)])
def test_negative_binomials_whose_samples_might_not_fit(rng, n, p):
    with pytest.raises(ValueError, match="must fit in int64"):
        rng.negative_binomial(n, p, method="inversion")
    for k in [0, 7, 10**6]:
        with mp.workdps(30):
            step = float(mp.betainc(n, k + 1, 0, p, regularized=True))
        found = q.negative_binomial(step * np.array([1 - 1e-11, 1 + 1e-11]), n, p)
        assert found.tolist() == [k, k + 1]
    assert q.negative_binomial([0, 1], n, p).tolist() == [0, LARGEST]
    with pytest.raises(ValueError, match=r"must fit in int64, got .* at index \[1\]"):
        q.negative_binomial([step, 1 - 1e-9], n, p)


def test_counts_near_the_end_of_int64():
    # With one success it is a geometric count.
    assert_close(q.negative_binomial(0.5, 1, 1e-19), np.log(2) * 1e19)
    assert_close(q.negative_binomial(0.5, 9.22337203e18, 0.5), 9.22337203e18)
    for lam, u in [(9.22337203e18, 0.9), (2.0**63, 0.3), (9.2233721e18, 1e-200)]:
        z = special.ndtri(u)
        assert abs(q.poisson(u, lam) - int(lam) - (z * lam**0.5 + (z * z - 1) / 6)) < 1
    assert q.poisson([0, 1], HUGE).tolist() == [0, LARGEST]
    for lam, u in [(9.22337203e18, 0.999), (2.0**63, 0.6), (1e19, 5e-324), (HUGE, 0.5)]:
        with pytest.raises(ValueError, match=r"^lam must be .* at index \[1\]"):
            q.poisson(u, [3, lam])
    with pytest.raises(ValueError, match=r"^lam\[1\] must be"):
        q.poisson(0.1, [2.0**63, -1])


@SIDES
def test_reals_whose_intermediates_overflow(upper):
    u, sign = np.array([0, 0.125, 0.5, 0.75, 1]), -1 if upper else 1
    assert_close(q.uniform(u, -HUGE, HUGE, upper=upper), sign * HUGE * (2 * u - 1))
    assert q.uniform(0.25, [-HUGE, 0], [HUGE, 4], upper=upper)[1] == 2 - sign
    for quantile, z in [(q.laplace, np.log(4)), (q.logistic, np.log(7)), (q.cauchy, 1 + 2**0.5)]:
        found = quantile(0.125, sign * HUGE, 0.8 * HUGE, upper=upper)
        assert_close(found, sign * HUGE * (1 - 0.8 * z))
