"""`Tabulated`, against exact rational arithmetic and SciPy."""

import itertools
from fractions import Fraction

import numpy as np
import pytest
import variates as va
from checks import ALPHA, ONES, assert_fits, assert_same, scripted
from hypothesis import given
from hypothesis import strategies as st
from matplotlib import pyplot
from scipy import stats
from table.samplers import FITS

INF, NAN, MOST = np.inf, np.nan, np.finfo(float).max
TABLES = {
    "rising from zero": ([0, 1], [0, 1]),
    "falling to zero": ([0, 1], [1, 0]),
    "nearly flat": ([0, 1, 2], [1, 1 + 2**-52, 1 - 1e-9]),
    "steep": ([0, 1, 3], [1e-300, 1, 1e-17]),
    "gaps": ([-2, -1, 0.1, 0.7, 1.1, 2, 3, 4], [0, 0, 3, 0, 0, 1, 0, 0]),
    "steps with gaps": ([-1, 0.1, 0.7, 1.1, 2.3, 3], [0, 3, 0, 1, 0]),
    "a width that overflows": ([-MOST, MOST], [MOST, 1e307]),
    "masses that overflow": ([0, 1e300, 3e300], [1e300, 3e300, 2e300]),
    "masses that underflow": ([0, 1e-300, 3e-300], [1e-300, 3e-300, 2e-300]),
    "subnormal": ([0, 1e-310, 3e-310], [5e-324, 0, 1e-323]),
    "narrow and high beside wide and low": ([0, 1e-300, 1e300], [1e300, 1e-300]),
}
every_table = pytest.mark.parametrize(("x", "density"), TABLES.values(), ids=TABLES)
U = np.array([1e-300, 1e-40, 1e-17, 1e-9, 0.1, 0.25, 1 / 3, 0.5, 0.8, 1 - 1e-9, 1 - 2**-53])


def pieces(x, density):
    x, density = (list(map(Fraction, own)) for own in (x, density))
    ends = itertools.pairwise(density) if len(density) == len(x) else [(d, d) for d in density]
    return [(*span, *heights) for span, heights in zip(itertools.pairwise(x), ends, strict=True)]


def exact_cdf(x, density, point):
    def mass(point):
        total = 0
        for start, end, left, right in pieces(x, density):
            run = min(max(Fraction(point), start), end) - start
            total += run * (left + (right - left) * run / (end - start) / 2)
        return total

    return mass(point) / mass(x[-1])


def assert_inverts(x, density, u):
    """Each quantile is within a few doubles of the exact one for a u within 1e-14, relatively."""
    for own, point in zip(u.tolist(), va.Tabulated(x, density).ppf(u).tolist(), strict=True):
        step = 2 * Fraction(np.spacing(min(abs(point), MOST / 2)))
        low, high = (exact_cdf(x, density, Fraction(point) + side * step) for side in (-1, 1))
        assert low <= Fraction(own) * Fraction(1 + 1e-14), (own, point)
        assert high >= Fraction(own) * Fraction(1 - 1e-14), (own, point)


def assert_possible(x, density, values):
    possible = np.zeros(len(values), bool)
    for start, end, left, right in pieces(x, density):
        if left or right:
            possible |= (values.astype(float) >= float(start)) & (
                values.astype(float) <= float(end)
            )
    assert possible.all()


def assert_monotone(x, density, centres):
    """Over runs of neighbouring doubles."""
    bits = np.asarray(centres, float).view(np.int64)[:, None] + np.arange(-300, 300)
    u = np.unique(np.clip(bits, 0, np.float64(1).view(np.int64))).view(float)
    values = va.Tabulated(x, density).ppf(u)
    assert (values[:-1] <= values[1:]).all()
    assert_possible(x, density, values)


@pytest.mark.parametrize(("build", "law"), [row[1:] for row in FITS], ids=[row[0] for row in FITS])
def test_the_rows_fit(build, law, rng):
    assert_fits(build().sample(10**6, rng=rng), law())


def test_a_fit_tells_slopes_from_steps(rng):
    x = np.linspace(0, 1, 9)
    assert_fits(va.Tabulated(x, x).sample(10**6, rng=rng), stats.beta(2, 1))
    steps = va.Tabulated(x, x[1:] + x[:-1]).sample(10**6, rng=rng)
    assert not va.diagnostics.fit(steps, stats.beta(2, 1), alpha=ALPHA).passed


@every_table
def test_quantiles_are_exact(x, density):
    assert_inverts(x, density, U)


@every_table
def test_quantiles_are_monotone_and_avoid_gaps(x, density, rng):
    steps = [float(exact_cdf(x, density, point)) for point in x]
    assert_monotone(x, density, [*U, *steps, *rng.random(100)])


@every_table
def test_the_cdf_and_its_complement_are_exact(x, density):
    table = va.Tabulated(x, density)
    points = np.concatenate([table.ppf(U[3:]), x, [-MOST, MOST]])
    exact = [exact_cdf(x, density, point) for point in points]
    np.testing.assert_allclose(table.cdf(points), [float(p) for p in exact], 1e-14)
    np.testing.assert_allclose(table.sf(points), [float(1 - p) for p in exact], 1e-14)
    assert table.cdf([-INF, INF]).tolist() == table.sf([INF, -INF]).tolist() == [0, 1]


@given(
    st.lists(st.floats(-MOST, MOST) | st.floats(-9, 9), min_size=2, max_size=6, unique=True),
    st.booleans(),
    st.data(),
)
def test_any_table_is_inverted(x, is_steps, data):
    x, count = sorted(x), len(x) - is_steps
    heights = st.just(0.0) | st.floats(0, MOST) | st.floats(0, 9)
    density = data.draw(st.lists(heights, min_size=count, max_size=count).filter(any))
    u = np.array(data.draw(st.lists(st.floats(1e-100, 1), min_size=3, max_size=3)))
    assert_inverts(x, density, u)
    assert_monotone(x, density, [0, 1, *u])


@pytest.mark.parametrize("dtype", ["f8", "f4"])
@pytest.mark.parametrize("name", ["gaps", "steps with gaps"])
def test_no_draw_is_rounded_into_a_gap_or_out_of_bounds(name, dtype):
    x, density = TABLES[name]
    steps = [int(exact_cdf(x, density, point) * 2**53) for point in x]
    words = [min(max(step + off, 0) << 11, ONES) for step in steps for off in range(-3, 4)]
    values = va.Tabulated(x, density).sample(len(words), rng=scripted(words), dtype=dtype)
    assert_possible(x, density, values)


def test_the_ends_are_those_of_the_support_however_light():
    table = va.Tabulated([-1, 0, 1, 2, 3, 4], [0, 5e-324, 1e300, 1e-300, 0])
    assert table.support() == tuple(table.isf([1, 0])) == (0, 3)


def test_a_draw_is_the_quantile_of_a_uniform(rng):
    table = va.Tabulated(np.cumsum(rng.random(50_000)), rng.random(50_000))
    assert_same(table.sample(9999, rng=1), table.ppf(va.default_rng(1).random(9999)))


def test_the_density_is_normalised():
    x = np.linspace(-1, 5, 97)
    triangle, steps = va.Tabulated([0, 1, 4], [0, 1e300, 0]), va.Tabulated([0, 1, 2, 4], [2, 0, 1])
    np.testing.assert_allclose(triangle.pdf(x), stats.triang(0.25, 0, 4).pdf(x), 1e-14)
    assert steps.pdf([-1, 0.5, 1.5, 3, INF]).tolist() == [0, 0.5, 0, 0.25, 0]


def test_the_callers_arrays_are_copied():
    x, density = np.array([0.0, 1.0]), np.array([1.0])
    table = va.Tabulated(x, density)
    x[1] = 9
    assert table.sf(0.25) == 0.75


def test_it_serves_wherever_a_distribution_does(rng):
    table, law = va.Tabulated([0, 1], [0, 1]), stats.beta(2, 1)
    mixture = va.Mixture([table, va.Tabulated([0, 1], [1, 0])], [1, 1])
    assert_fits(mixture.sample(10**5, rng=rng, dtype="f4"), stats.uniform())
    assert_fits(va.OrderStatistic(table, 5, 5).sample(10**5, rng=rng), stats.beta(10, 1))
    highest = va.OrderStatistic(va.Tabulated([-1, 0], [1]), 10**20, 10**20)
    assert_fits(-1e20 * highest.sample(10**5, rng=rng), stats.expon())
    sample = rng.beta(2, 1, 10**5)
    assert_fits(sample, table)
    assert not va.diagnostics.fit(sample**1.05, table, alpha=ALPHA).passed
    mean = va.montecarlo.expectation(lambda x: x, table, 10**5, rng=rng)
    assert abs(mean.estimate - law.mean()) < 5 * mean.standard_error
    axes = va.plot.histogram(sample, table)
    x, heights = axes.lines[0].get_data()
    pyplot.close(axes.figure)
    np.testing.assert_allclose(heights, law.pdf(x))


@pytest.mark.parametrize(
    ("x", "density", "message"),
    [
        ([0, 2, 1], [1, 1], r"x must increase, but x\[1\] is 2.0 and x\[2\] is 1.0"),
        ([0, 0, 1], [1, 1, 1], "x must increase"),
        ([0, INF], [1], r"x\[1\] must be finite"),
        ([NAN, 1], [1], r"x\[0\] must be finite"),
        ([0], [1], "at least 2 points"),
        ([], [], "at least 2 points"),
        ([0, 1, 2], [1], "each of 3 points, or for each of the 2 steps between them, got 1"),
        ([0, 1], [1, -1], r"density\[1\] must be non-negative and finite"),
        ([0, 1], [NAN], r"density\[0\]"),
        ([0, 1], [INF, 1], r"density\[0\]"),
        ([0, 1], [0, -0.0], "must not all be 0"),
        ([0, 1], np.ma.array([1, 1], mask=[0, 1]), "masked"),
        ([[0, 1]], [1], "1-dimensional"),
    ],
)
def test_a_bad_table_says_where(x, density, message):
    with pytest.raises(ValueError, match=message):
        va.Tabulated(x, density)


@pytest.mark.parametrize("name", ["ppf", "isf", "pdf", "cdf", "sf"])
def test_a_bad_argument_says_where(name):
    with pytest.raises(ValueError, match=r"\[1\] must be"):
        getattr(va.Tabulated([0, 1], [1]), name)([0.5, NAN])
