"""The quantiles that come from the incomplete beta function, against mpmath."""

import functools
import itertools

import mpmath as mp
import numpy as np
import pytest
import variates as va
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special, stats

TOLERANCE = 1e-12
LARGEST = 2**63 - 1
TINY, HUGE = np.finfo(float).tiny, np.finfo(float).max
MASSES = [1e-300, 1e-20, 1e-3, 0.3]
SIDES = pytest.mark.parametrize("upper", [False, True])


@pytest.fixture(autouse=True, scope="module")
def _precision():
    with mp.workdps(50):
        yield


def by_fraction(a, b, x):
    """The textbook continued fraction (DLMF 8.17.22), by Lentz's method."""
    value, c, d = mp.mpf(1), mp.mpf(1), mp.mpf(0)
    for n in itertools.count(1):
        m = n // 2
        term = (-(a + m) * (a + b + m) if n % 2 else m * (b - m)) * x / ((a + n - 1) * (a + n))
        c, d = 1 + term / c, 1 / (1 + term * d)
        value *= c * d
        if n % 2 and abs(c * d - 1) < 1e-28:
            return 1 / (a * value)


@functools.cache
def nodes():
    return mp.calculus.quadrature.GaussLegendre(mp.mp).get_nodes(0, 12, 5, 100)


def by_quadrature(a, b, x, y):
    """The logit's density over its value at x, integrated down from there."""
    width = 1 / (abs(a * y - b * x) / 6 + mp.sqrt((a + b) * x * y))

    def density(s):
        return mp.exp(-a * s - (a + b) * mp.log(y + x * mp.exp(-s)))

    return width * mp.fsum(weight * density(width * s) for s, weight in nodes())


def tails(a, b, x, y):
    """The masses below and above x. mpmath's own function does not converge at large shapes."""
    if x <= 0 or y <= 0:
        return (0, 1) if x <= 0 else (1, 0)
    if x * (b + 1) > y * (a + 1) * (1 + mp.mpf(1e-40)):
        return tails(b, a, y, x)[::-1]
    ratio = by_quadrature(a, b, x, y) if min(a, b) > 1e4 else by_fraction(a, b, x)
    log_beta = mp.loggamma(a) + mp.loggamma(b) - mp.loggamma(a + b)
    below = ratio * mp.exp(a * mp.log(x) + b * mp.log(y) - log_beta)
    return below, 1 - below


def f_tails(f, dfnum, dfden):
    total = dfnum * f + dfden
    return tails(dfnum / 2, dfden / 2, dfnum * f / total, dfden / total)


def t_tails(t, df):
    beyond = f_tails(t * t, mp.mpf(1), df)[1] / 2
    return (beyond, 1 - beyond) if t < 0 else (1 - beyond, beyond)


TAILS = {
    "beta": lambda x, a, b: tails(a, b, x, 1 - x),
    "f": f_tails,
    "standard_t": t_tails,
    "binomial": lambda k, n, p: tails(n - k, k + 1, 1 - p, p) if k < n else (1, 0),
    "negative_binomial": lambda k, n, p: tails(n, k + 1, p, 1 - p) if k < LARGEST else (1, 0),
}


def excess(law, at, u, args, upper):
    """By how much the cdf is past the wanted mass, relative to the lesser tail."""
    above, mass = (upper, u) if u <= 0.5 else (not upper, 1 - u)
    tail = TAILS[law](mp.mpf(at), *map(mp.mpf, args))[above]
    return float((tail / mass - 1) * (-1 if above else 1))


def error(law, u, args, upper):
    """The relative error of the result or of its mass, whichever is less."""
    result = getattr(va.quantile, law)(u, *args, upper=upper)

    def past(at):
        return excess(law, at, u, args, upper)

    if law.endswith("binomial"):
        return max(0, -past(result), past(result - 1) if result else 0)
    if 0 <= result < TINY and (law != "standard_t"):
        return max(0, -past(TINY))
    if np.isinf(result):
        return max(0, np.sign(result) * past(np.sign(result) * HUGE))
    here = past(result)
    if abs(here) < TOLERANCE / 100:
        return abs(here)
    there = past(mp.mpf(result) - np.sign(here) * abs(result) * TOLERANCE)
    return min(abs(here), TOLERANCE / (1 - there / here) if there != here else np.inf)


def assert_accurate(law, masses, args, upper):
    for u in masses:
        assert error(law, float(u), args, upper) < TOLERANCE, (u, args)


def test_the_reference_agrees_with_mpmath():
    for a, b, x in [(0.01, 3, 0.2), (7, 0.5, 0.99), (40, 60, 0.3), (10001, 10002, 0.499)]:
        a, b, x = map(mp.mpf, (a, b, x))
        series = mp.hyp2f1(a + b, 1, a + 1, x, maxterms=10**5)
        expected = series * x**a * (1 - x) ** b / (a * mp.beta(a, b))
        assert abs(tails(a, b, x, 1 - x)[0] / expected - 1) < 1e-20


SHAPES = [1e-3, 0.7, 30.0, 1e9]
REALS = [
    *(("beta", shapes) for shapes in itertools.product(SHAPES, SHAPES)),
    *(("f", dfs) for dfs in [(2e-3, 2e9), (2e9, 0.1), (5.0, 8.0), (0.02, 0.01), (4e4, 2e9)]),
    *(("standard_t", (df,)) for df in [2e-3, 0.3, 1.0, 2.5, 7.0, 50.0, 2e9]),
]
COUNTS = [
    *(("binomial", args) for args in [(1, 0.3), (12, 0.9), (1000, 0.4), (10**9, 1e-8)]),
    *(("binomial", (LARGEST, p)) for p in [1e-300, 1e-18, 0.3, 1 - 2**-53]),
    *(("negative_binomial", args) for args in [(1e-3, 1e-9), (0.4, 0.2), (1.5, 1e-17), (30, 0.5)]),
    *(("negative_binomial", args) for args in [(1e9, 0.3), (1e17, 0.1), (1e17, 1 - 2**-53)]),
]


@SIDES
@pytest.mark.parametrize(("law", "args"), REALS + COUNTS, ids=str)
def test_accuracy_in_both_tails(law, args, upper):
    assert_accurate(law, MASSES, args, upper)


def switches(a, b):
    """The masses below x at which the method changes, and those above, for a <= b."""
    reach = 2.5 if a <= 2 else 1
    places = [(a + reach) / (a + b + 2 * reach), a / (a + b)]
    if a * b >= 10 * (a + b):
        x = special.expit(np.log(a / b) + np.linspace(-2, 2, 400001))
        deviance = -a * np.log(x * (a + b) / a) - b * np.log((1 - x) * (a + b) / b)
        places += list(x[deviance <= a * b / (a + b) / 2][[0, -1]])
    return special.betainc(a, b, places), special.betaincc(a, b, places)


# Shapes on both sides of 1/2 and of 2, and of a b / (a + b) = 10.
EDGES = [(1e-3, 1e9), (0.499, 1e6), (0.5, 1e6), (2, 2), (2, 1e6), (2.001, 1e6), (10.001, 1e9)]
EDGES += [(19.99, 20), (20, 20), (300, 900)]


@pytest.mark.parametrize("shapes", EDGES, ids=str)
def test_accuracy_and_order_where_the_method_changes(shapes):
    for below, above in zip(*switches(*shapes), strict=True):
        u, upper = min(below, above), bool(above < below)
        assert_accurate("beta", [u * 0.9, u * 1.1], shapes, upper)
        # The method is chosen at the guess, so the change may come anywhere near.
        assert_ordered("beta", u * np.linspace(0.7, 1.4, 3000), shapes, upper)


@pytest.mark.parametrize("df", [11.999, 12.0, 16.0, 100.0, 2000.0])
def test_accuracy_and_order_where_the_expansion_of_t_ends(df):
    edge = special.ndtr(-np.sqrt(df / 2))
    assert_accurate("standard_t", [edge * 0.99, edge * 1.01, 0.1, 0.4], (df,), False)
    assert_ordered("standard_t", edge * (1 + TOLERANCE * np.arange(-200, 200, 2)), (df,), False)


@pytest.mark.parametrize("df", [0.2499, 0.25, 1.0, 3.0, 11.999])
def test_accuracy_and_order_where_the_two_steps_of_t_end(df):
    # Next to the median, and where sinh is about to overflow.
    edges = [special.ndtr(-1 / 128), float(t_tails(-mp.sqrt(df) * mp.sinh(709), mp.mpf(df))[0])]
    for edge in (edge for edge in edges if edge > 1e-300):
        assert_accurate("standard_t", [edge * 0.999, edge * 1.001], (df,), False)
        assert_ordered("standard_t", edge * (1 + TOLERANCE * np.arange(-200, 200, 2)), (df,), False)
    assert_accurate("standard_t", [1e-40, 1e-4, 0.03, 0.2, 0.45, 0.9], (df,), False)


def test_t_keeps_its_relative_accuracy_next_to_the_median():
    u = 0.5 + np.geomspace(1e-15, 0.1, 200)
    np.testing.assert_allclose(va.quantile.standard_t(u, 1), np.tan(np.pi * (u - 0.5)), rtol=1e-12)


def assert_ordered(law, masses, args, upper):
    """A mass that is greater by twice the tolerance never has a result that is less by as much."""
    quantile = getattr(va.quantile, law)
    pairs = np.stack([masses, np.minimum(masses * (1 + 2 * TOLERANCE), 1)])
    first, second = quantile(pairs, *args, upper=upper)
    for earlier, later in [(first, second), (first[:-1], first[1:])]:
        low, high = (later, earlier) if upper else (earlier, later)
        if low.dtype.kind == "f":
            low = np.where(low < 0, low, 0) + np.where(low < 0, 0, low) * (1 - 2 * TOLERANCE)
            high = np.where(high < 0, high * (1 - 2 * TOLERANCE), high)
        assert (low <= high).all(), (args, masses[: len(low)][~(low <= high)])


GRID = np.unique(np.concatenate([np.geomspace(1e-300, 0.1, 300), np.linspace(0, 1, 1001)]))


@SIDES
def test_results_never_decrease(upper):
    for law, args in REALS + COUNTS:
        assert_ordered(law, GRID, args, upper)


EXTREMES = [5e-324, 1e-300, 1e-40, 1e-10, 1.0, 1e20, 1e40, 1e300, HUGE]


@SIDES
def test_extreme_shapes_keep_the_order(upper):
    for a in EXTREMES:
        assert_ordered("standard_t", GRID[::10], (a,), upper)
        for law, b in itertools.product(["beta", "f"], EXTREMES):
            assert_ordered(law, GRID[::10], (a, b), upper)


def test_extreme_shapes_give_the_limits():
    u, q = np.array([1e-200, 0.01, 0.3, 0.6, 0.99]), va.quantile
    close = {"rtol": 1e-12}
    np.testing.assert_allclose(q.standard_t(u, 1e300), special.ndtri(u), **close)
    np.testing.assert_allclose(q.f(u, 6, 1e300), special.gammaincinv(3, u) / 3, **close)
    np.testing.assert_allclose(q.beta(u, 3, 1e200), special.gammaincinv(3, u) / 1e200, **close)
    np.testing.assert_allclose(q.beta(u, 1e300, 3e300), 0.25, **close)
    np.testing.assert_allclose(q.beta(1e-200, 1e-200, 1, upper=True), np.exp(-1), **close)
    assert q.beta([0.74, 0.76], 5e-324, 1.5e-323).tolist() == [0, 1]
    assert q.standard_t([0.4, 0.5, 0.6], 5e-324).tolist() == [-np.inf, 0, np.inf]
    assert q.negative_binomial(u, 5e-324, 1e-100).tolist() == [0] * 5


@SIDES
def test_single_points_and_ends(upper):
    u, q = [1, 1 - 1e-16, 0.5, 1e-300, 0] if upper else [0, 1e-300, 0.5, 1 - 1e-16, 1], va.quantile
    for n, p, only in [(0, 0.3, 0), (0, 1, 0), (7, 0, 0), (7, 1, 7), (LARGEST, 1, LARGEST)]:
        assert q.binomial(u, n, p, upper=upper).tolist() == [only] * 5
    for n in [0.5, 1e300, np.inf]:
        assert q.negative_binomial(u, n, 1, upper=upper).tolist() == [0] * 5
    assert q.binomial(u, 7, 0.3, upper=upper)[[0, -1]].tolist() == [0, 7]
    assert q.negative_binomial(u, 7, 0.3, upper=upper)[[0, -1]].tolist() == [0, LARGEST]


@SIDES
def test_symmetric_laws_have_exact_medians(upper):
    n, q = np.arange(1, 400), va.quantile
    assert (q.binomial(0.5, 2 * n + 1, 0.5, upper=upper) == n).all()
    assert (q.beta(0.5, n / 7, n / 7, upper=upper) == 0.5).all()
    assert (q.standard_t(0.5, n / 7, upper=upper) == 0).all()


@SIDES
@pytest.mark.parametrize(
    ("law", "args"),
    [
        *(("binomial", args) for args in [(9, 0.2), (41, 0.5), (700, 0.97), (10**15, 3e-14)]),
        *(
            ("negative_binomial", args)
            for args in [(1e-3, 0.1), (0.5, 0.05), (2.5, 0.6), (40, 0.3)]
        ),
    ],
    ids=str,
)
def test_counts_change_at_their_steps(law, args, upper):
    quantile = getattr(va.quantile, law)
    for k in np.unique(quantile([1e-250, *np.geomspace(1e-12, 0.5, 12)], *args, upper=upper)):
        step = float(TAILS[law](mp.mpf(int(k)), *map(mp.mpf, args))[upper])
        if 1e-300 < step < 0.9999:
            found = quantile(step * np.array([1 - TOLERANCE, 1 + TOLERANCE]), *args, upper=upper)
            assert found.tolist() == ([k + 1, k] if upper else [k, k + 1])


@SIDES
@pytest.mark.parametrize(
    "args",
    # Means on both sides of 16, for either outcome, and in the Poisson limit.
    [(3, 0.4), (31, 0.5), (32, 0.5), (159, 0.9), (161, 0.9), (400, 0.3)]
    + [(10**9, mean / 10**9) for mean in [15.99, 16.01, 40]],
    ids=str,
)
def test_binomials_are_right_at_any_distance_from_a_step(args, upper):
    """The steps reach past the last mass that is summed, and past the end of the expansion."""
    n, p = args[0], mp.mpf(args[1])
    masses = [mp.binomial(n, k) * p**k * (1 - p) ** (n - k) for k in range(min(n, 250) + 1)]
    gaps = np.geomspace(TOLERANCE, 0.5, 60)
    gaps = np.concatenate([-gaps, gaps])
    # Negated, the masses above rise with the count too.
    sign = -1 if upper else 1
    steps = np.array([float(below - upper) for below in itertools.accumulate(masses)])
    u = np.outer(sign * steps, 1 + gaps).ravel()
    u = u[(u > 1e-30) & (u < 0.9999)]
    found = va.quantile.binomial(u, *args, upper=upper)
    np.testing.assert_array_equal(found, np.searchsorted(steps, sign * u))


def test_ordinary_arrays_agree_with_scipy(rng):
    size, q = 3000, va.quantile
    u, p = rng.random(size), rng.uniform(0.01, 0.99, size)
    a, b = np.exp(rng.uniform(-1, 5, (2, size)))
    n = rng.integers(1, 1000, size)
    np.testing.assert_allclose(q.beta(u, a, b), special.betaincinv(a, b, u), rtol=1e-11)
    np.testing.assert_array_equal(q.binomial(u, n, p), stats.binom.ppf(u, n, p))
    np.testing.assert_array_equal(q.negative_binomial(u, a, p), stats.nbinom.ppf(u, a, p))


@pytest.mark.parametrize("law", TAILS)
def test_a_result_does_not_depend_on_its_neighbours(rng, law):
    size = 300
    u, p = rng.random(size) ** np.exp(rng.uniform(0, 4, size)), rng.uniform(0.01, 0.99, size)
    a, b = np.exp(rng.uniform(-6, 8, (2, size)))
    counts = {"binomial": (a.astype(int), p), "negative_binomial": (a, p)}
    args, quantile = {"standard_t": (a,), **counts}.get(law, (a, b)), getattr(va.quantile, law)
    assert quantile(u, *args).tolist() == [quantile(*row) for row in zip(u, *args, strict=True)]


def powers_of_ten(low, high):
    return st.floats(low, high).map(lambda power: 10.0**power)


SHAPE, CHANCE = powers_of_ten(-3, 9), powers_of_ten(-8, -1e-9)
PARAMETERS = {
    "beta": st.tuples(SHAPE, SHAPE),
    "f": st.tuples(SHAPE, SHAPE),
    "standard_t": st.tuples(SHAPE),
    "binomial": st.tuples(st.integers(1, 1000) | st.integers(1, LARGEST), CHANCE),
    "negative_binomial": st.tuples(SHAPE, CHANCE),
}


@pytest.mark.parametrize("law", TAILS)
@settings(max_examples=settings.default.max_examples // 2)
@given(data=st.data(), u=powers_of_ten(-300, -1) | st.floats(1e-3, 1 - 1e-16), upper=st.booleans())
def test_any_quantile_is_accurate(law, data, u, upper):
    assert_accurate(law, [u], data.draw(PARAMETERS[law]), upper)
