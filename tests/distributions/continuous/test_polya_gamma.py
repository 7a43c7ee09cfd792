"""`polya_gamma`: its transform, the error of its approximations, and the example."""

import re
import runpy
from pathlib import Path

import mpmath
import numpy as np
import pytest
from checks import SIGMAS, assert_fits, assert_mean
from references import continuous as truth
from scipy import special, stats

ROOT = Path(__file__).parents[3]


def assert_laplace_transform(sample, h, z):
    for s in np.array([0.1, 1, 4]) / truth.polya_gamma_moments(h, z)[0]:
        exact = (np.cosh(z / 2) / np.cosh(np.sqrt(z * z / 4 + s / 2))) ** h
        assert_mean(np.exp(-s * sample), exact)


@pytest.mark.parametrize(("h", "z"), [(0.3, 0.5), (1, 3), (13.5, 1), (40, 7), (17, 50)])
def test_polya_gamma_has_its_laplace_transform(rng, h, z):
    assert_laplace_transform(rng.polya_gamma(h, z, 300_000), h, z)


def test_polya_gamma_tests_catch_an_error_of_one_percent(rng):
    sample, law = rng.polya_gamma(2.7, 0, 10**6), truth.polya_gamma(2.7, 0)
    for check in (lambda x: assert_fits(x, law), lambda x: assert_laplace_transform(x, 2.7, 0)):
        check(sample)
        for wrong in (1.01 * sample, sample - 0.01 * 2.7 / 4):
            with pytest.raises(AssertionError):
                check(wrong)


def test_the_two_references_of_polya_gamma_agree():
    x = np.linspace(0.3, 6, 30)
    inverted = truth._by_transform(8, 1, *truth.polya_gamma_moments(8, 1))
    np.testing.assert_allclose(truth.polya_gamma(8, 1).cdf(x), inverted(x), atol=1e-9, rtol=0)


@pytest.mark.parametrize("z", [0, 3, 12, 25, 38, 38.001])
def test_polya_gamma_beyond_16_is_within_its_stated_distance(z):
    """Two cdfs differ by at most the integral over t > 0 of |phi(t) - psi(t)| / (pi t)."""
    source = next((ROOT / "src").rglob("polya_gamma/coefficients.rs")).read_text()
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
            deviation, bound = truth.polya_gamma_moments(h, z)[1], 0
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
    assert_fits(total, truth.polya_gamma(30, z))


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
