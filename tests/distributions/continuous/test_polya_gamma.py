"""The laws for Gibbs samplers: their transforms, extremes, limits and errors, and the example."""

import re
import runpy
from pathlib import Path

import gibbs_rows
import mpmath
import numpy as np
import pytest
import variates as va
from checks import SIGMAS, assert_fits, assert_mean, assert_rate, assert_same, state_of
from scipy import special, stats

ROOT = Path(__file__).parents[2]
LARGEST, TINIEST = np.finfo(float).max, 5e-324


@pytest.mark.parametrize("case", gibbs_rows.FURTHER, ids=lambda case: case.id)
def test_further_regimes(rng, case):
    assert_fits(case.draw(rng, 100_000), case.dist())


def assert_laplace_transform(sample, h, z):
    for s in np.array([0.1, 1, 4]) / gibbs_rows.polya_gamma_moments(h, z)[0]:
        exact = (np.cosh(z / 2) / np.cosh(np.sqrt(z * z / 4 + s / 2))) ** h
        assert_mean(np.exp(-s * sample), exact)


@pytest.mark.parametrize(("h", "z"), [(0.3, 0.5), (1, 3), (13.5, 1), (40, 7), (17, 50)])
def test_polya_gamma_has_its_laplace_transform(rng, h, z):
    assert_laplace_transform(rng.polya_gamma(h, z, 300_000), h, z)


def test_polya_gamma_tests_catch_an_error_of_one_percent(rng):
    sample, law = rng.polya_gamma(2.7, 0, 10**6), gibbs_rows.polya_gamma(2.7, 0)
    for check in (lambda x: assert_fits(x, law), lambda x: assert_laplace_transform(x, 2.7, 0)):
        check(sample)
        for wrong in (1.01 * sample, sample - 0.01 * 2.7 / 4):
            with pytest.raises(AssertionError):
                check(wrong)


def test_the_two_references_of_polya_gamma_agree():
    x = np.linspace(0.3, 6, 30)
    inverted = gibbs_rows._by_transform(8, 1, *gibbs_rows.polya_gamma_moments(8, 1))
    np.testing.assert_allclose(gibbs_rows.polya_gamma(8, 1).cdf(x), inverted(x), atol=1e-9, rtol=0)


@pytest.mark.parametrize("z", [0, 3, 12, 25, 38, 38.001])
def test_polya_gamma_beyond_16_is_within_its_stated_distance(z):
    """Two cdfs differ by at most the integral over t > 0 of |phi(t) - psi(t)| / (pi t)."""
    source = (ROOT / "src/law/continuous/polya_gamma/coefficients.rs").read_text()
    drift = float(re.search(r"DRIFT: f64 = (.*);", source)[1])
    terms = [tuple(map(float, pair)) for pair in re.findall(r"\(([\d.]+), ([\d.]+)\)", source)]

    # Minus the logarithms of the transforms for h = 1, at w = c^2 - i t / 2, but for constants.
    def exact(w):
        return mpmath.sqrt(w) + mpmath.log1p(mpmath.exp(-2 * mpmath.sqrt(w)))

    def drawn(w):
        if z > 38:
            return mpmath.sqrt(w)
        return drift * w / 2 + sum(weight * mpmath.log(w + pole) for weight, pole in terms)

    step = 0.25
    with mpmath.workdps(35):
        square = mpmath.mpf(z) ** 2 / 4
        origin = exact(square), drawn(square)
        for h in [16, 50, 1e4, 1e12 / max(1, z)]:
            deviation, bound = gibbs_rows.polya_gamma_moments(h, z)[1], 0
            for t in np.exp(np.arange(-8, 6, step)) / deviation:
                w = square - 0.5j * mpmath.mpf(t)
                phi, psi = (
                    mpmath.exp(h * (at_zero - exponent(w)))
                    for at_zero, exponent in zip(origin, (exact, drawn), strict=True)
                )
                bound += abs(phi - psi) * step / np.pi
            # The rest of the 1e-9 is left for the rounding of a value.
            assert bound < (1e-13 if h <= 1e4 else 2e-10), (h, bound)


def test_polya_gamma_adds_over_h_across_its_methods(rng):
    h, z = rng.uniform(0, 30, 200_000), 2.0
    total = rng.polya_gamma(h, z) + rng.polya_gamma(30 - h, -z)
    assert_fits(total, gibbs_rows.polya_gamma(30, z))


@pytest.mark.parametrize(
    ("law", "choices"),
    [
        ("polya_gamma", [(1e-3, 0), (1, 2), (16, 0), (9.5, 50), (17, 1), (1e5, 38), (17, 39)]),
        ("generalized_inverse_gaussian", [(0, 1e-9, 1), (2, 1, 0), (-2, 0, 1), (-40, 3, 900)]),
        ("inverse_gamma", [(0.2, 3), (1, 1), (70, 1e-3)]),
    ],
)
def test_a_value_does_not_depend_on_the_regimes_of_its_neighbours(rng, law, choices):
    which = rng.integers(len(choices), size=3000)
    mixed = getattr(va.default_rng(1), law)(*np.array(choices)[which].T)
    for i, args in enumerate(choices):
        alone = getattr(va.default_rng(1), law)(*args, size=len(which))
        assert_same(mixed[which == i], alone[which == i])


@pytest.mark.parametrize(
    ("law", "args", "value"),
    [
        ("polya_gamma", (LARGEST, 0), LARGEST / 4),
        ("polya_gamma", (1e40, 10), 1e40 * np.tanh(5) / 20),
        ("polya_gamma", (LARGEST, -LARGEST), 0.5),
        ("polya_gamma", (1, 1e300), 5e-301),
        ("polya_gamma", (TINIEST, 0), 0),
        ("generalized_inverse_gaussian", (0, LARGEST, LARGEST), 1),
        ("generalized_inverse_gaussian", (LARGEST, LARGEST, LARGEST), 1 + np.sqrt(2)),
        ("generalized_inverse_gaussian", (-LARGEST, LARGEST, LARGEST), np.sqrt(2) - 1),
        ("generalized_inverse_gaussian", (1e300, 1e10, TINIEST), 2e290),
        ("generalized_inverse_gaussian", (-1e300, 0, 1e10), 5e-291),
        ("generalized_inverse_gaussian", (TINIEST, 1, 0), 0),
        ("generalized_inverse_gaussian", (-1e-40, 0, 1), np.inf),
        ("inverse_gamma", (LARGEST, LARGEST), 1),
        ("inverse_gamma", (TINIEST, TINIEST), np.inf),
    ],
)
def test_laws_that_are_one_double(rng, law, args, value):
    np.testing.assert_allclose(getattr(rng, law)(*args, size=2000), value, rtol=2e-15)


def test_narrow_and_wide_limits(rng):
    count = 100_000
    assert_fits(rng.polya_gamma(1e-140, 0, count), stats.levy(0, 1e-280 / 4))
    narrow = rng.generalized_inverse_gaussian(2, 1e20, 1e20, count)
    assert_fits((narrow - 1) * 1e10, stats.norm())
    # Here ln x is flat between its walls, with a density of 1 / (2 K_0).
    wide = rng.generalized_inverse_gaussian(0, TINIEST, TINIEST, count)
    bessel = np.log(2) - np.log(TINIEST) - np.euler_gamma
    assert_rate((wide > 1e-300) & (wide < 1e100), 400 * np.log(10) / (2 * bessel))


def test_the_generalized_inverse_gaussian_is_scipys(rng):
    p, a, b = -1.3, 0.4, 5.0
    theirs, x = stats.geninvgauss(p, np.sqrt(a * b), scale=np.sqrt(b / a)), [0.4, 1, 3, 12]
    ours = gibbs_rows.generalized_inverse_gaussian(p, a, b)
    np.testing.assert_allclose(ours.cdf(x), theirs.cdf(x), atol=1e-7)
    for args, law in [
        ((0.3, 4, 0), stats.gamma(0.3, scale=0.5)),
        ((-2.5, -0.0, 3), stats.invgamma(2.5, scale=1.5)),
        ((-0.5, 1, 4), stats.invgauss(0.5, scale=4)),
    ]:
        assert_fits(rng.generalized_inverse_gaussian(*args, size=200_000), law)
    with pytest.raises(AssertionError):
        assert_fits(rng.generalized_inverse_gaussian(p, a, 1.02 * b, 10**6), ours)


def test_a_small_scale_brings_back_a_gamma_that_underflows(rng):
    # The value is above 1e300 if the gamma is below 1e-600.
    chance = 10 ** (-600 * 1e-3) / special.gamma(1 + 1e-3)
    assert_rate(rng.inverse_gamma(1e-3, 1e-300, 100_000) > 1e300, chance)
    assert_rate(rng.generalized_inverse_gaussian(-1e-3, 0, 2e-300, 100_000) > 1e300, chance)


@pytest.mark.parametrize(
    ("law", "args", "message"),
    [
        ("polya_gamma", (0, 1), "h must be positive and finite"),
        ("polya_gamma", (np.inf, 1), "h must be positive and finite"),
        ("polya_gamma", (1, [0, np.nan]), r"z\[1\] must be finite"),
        ("generalized_inverse_gaussian", (np.nan, 1, 1), "p must be finite"),
        ("generalized_inverse_gaussian", (1, -1, 1), "a must be non-negative and finite"),
        ("generalized_inverse_gaussian", (1, 1, np.inf), "b must be non-negative and finite"),
        ("generalized_inverse_gaussian", (0, 0, 1), "a = 0 requires p < 0"),
        ("generalized_inverse_gaussian", ([1, 0], 1, 0), r"b = 0 requires p > 0.*\[1\]"),
        ("generalized_inverse_gaussian", (-1, 0, 0), "b = 0 requires p > 0"),
        ("inverse_gamma", (0,), "shape must be positive and finite"),
        ("inverse_gamma", (1, np.nan), "scale must be positive and finite"),
    ],
)
def test_refusals(rng, law, args, message):
    before = state_of(rng)
    with pytest.raises(ValueError, match=message):
        getattr(rng, law)(*args)
    assert state_of(rng) == before


def test_the_example_against_quadrature(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "examples")
    example = runpy.run_path(str(ROOT / "examples/polya_gamma_logistic.py"))
    x, y = example["data"]()
    draws = example["posterior"](x, y, chains=4000)
    grid = np.stack(np.meshgrid(*[np.linspace(-6, 8, 141)] * 2), axis=-1).reshape(-1, 2)
    log = special.log_expit((2 * y - 1) * (grid @ x.T)).sum(axis=1)
    log += stats.norm.logpdf(grid, scale=example["PRIOR_SD"]).sum(axis=1)
    for moment in (lambda b: b, np.square, lambda b: b.prod(axis=1)):
        exact = np.average(moment(grid), axis=0, weights=np.exp(log - log.max()))
        error = np.abs(moment(draws).mean(axis=0) - exact)
        assert (error < SIGMAS * stats.sem(moment(draws))).all()
