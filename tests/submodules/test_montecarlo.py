"""Estimates, their errors and their intervals."""

import io
import math
import tracemalloc

import numpy as np
import pytest
import variates as va
from checks import SIGMAS, assert_rate, state_of
from scipy import stats
from variates.montecarlo import expectation, integrate


def normals(loc=0.0, scale=1.0):
    return lambda size, rng: rng.normal(loc, scale, size)


PROBLEMS = {
    "plain": (lambda rng: expectation(np.square, normals(), 5000, rng=rng), 1),
    "rtol": (lambda rng: expectation(np.square, normals(), rtol=0.01, rng=rng), 1),
    "integral": (lambda rng: integrate(lambda x: x.prod(axis=1), [0, 1], [2, 3], 2000, rng=rng), 8),
    "rare event": (
        lambda rng: expectation(
            lambda x: x > 5, normals(5), 5000, log_weight=lambda x: 12.5 - 5 * x, rng=rng
        ),
        stats.norm.sf(5),
    ),
    "self-normalised": (
        lambda rng: expectation(
            lambda x: 1e9 + x * x,
            normals(0, 2),
            9000,
            log_weight=lambda x: 1e4 - 3 * x * x / 8,
            self_normalize=True,
            rng=rng,
        ),
        1e9 + 1,
    ),
}


@pytest.mark.parametrize("name", PROBLEMS)
@pytest.mark.long(keep_one_in=5)
def test_95_percent_intervals_cover_95_percent(name, rng):
    estimate, truth = PROBLEMS[name]
    intervals = np.array([estimate(rng).confidence_interval for _ in range(2000)])
    assert_rate((intervals[:, 0] <= truth) & (truth <= intervals[:, 1]), 0.95)


@pytest.mark.parametrize(("offset", "scale"), [(0, 1), (1e9, 1), (0, 1e-200), (0, 1e200)])
def test_accumulation_equals_the_two_pass_formulas(offset, scale):
    z = va.default_rng(1).normal(size=300_000)
    result = expectation(lambda x: offset + scale * x, normals(), len(z), rng=1)
    assert result.estimate == pytest.approx(offset + scale * z.mean(), rel=1e-11, abs=0)
    assert result.standard_error == pytest.approx(scale * stats.sem(z), rel=1e-8, abs=0)
    assert result.n == result.effective_sample_size == len(z)


def test_importance_weights():
    z = va.default_rng(1).normal(size=300_000)
    weights = np.exp(z)
    result = expectation(
        np.sin, normals(), len(z), log_weight=lambda x: x - 5000, self_normalize=True, rng=1
    )
    mean = np.average(np.sin(z), weights=weights)
    assert result.estimate == pytest.approx(mean, rel=1e-10)
    assert result.standard_error == pytest.approx(
        np.linalg.norm(weights * (np.sin(z) - mean)) / weights.sum(), rel=1e-5
    )
    assert result.effective_sample_size == pytest.approx(
        weights.sum() ** 2 / (weights**2).sum(), rel=1e-9
    )
    far = expectation(
        lambda x: x > 30, normals(30), 10**5, log_weight=lambda x: 450 - 30 * x, rng=1
    )
    assert abs(far.estimate - stats.norm.sf(30)) < SIGMAS * far.standard_error < 0.1 * far.estimate


@pytest.mark.parametrize("self_normalize", [False, True])
def test_collapsed_weights_warn(self_normalize, rng):
    with pytest.warns(RuntimeWarning, match="effective sample size has collapsed"):
        expectation(
            np.square,
            normals(),
            10**4,
            log_weight=lambda x: 8 * x - 32,
            self_normalize=self_normalize,
            rng=rng,
        )


def test_rtol(rng):
    result = expectation(lambda k: k, va.Cutpoint([1 - 1e-4, 1e-4]), rtol=0.1, rng=rng)
    assert 0 < result.standard_error <= 0.1 * result.estimate
    with pytest.warns(RuntimeWarning, match="not reached in 1000 draws"):
        assert expectation(np.square, stats.norm(), 1000, rtol=1e-6, rng=rng).n == 1000
    with pytest.raises(RuntimeError, match="out of reach"):
        expectation(np.sin, normals(), rtol=1e-3, rng=rng)


def test_a_scalar_integrand(rng):
    result = integrate(math.sin, 0, math.pi, 10**4, rng=rng)
    assert abs(result.estimate - 2) < SIGMAS * result.standard_error < 0.1


def test_memory_does_not_grow(rng):
    expectation(np.square, normals(), 2, rng=rng)
    tracemalloc.start()
    expectation(np.square, normals(), 10**7, rng=rng)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8e6


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_shows_only_on_a_terminal(terminal, monkeypatch, rng):
    stream = io.StringIO()
    stream.isatty = lambda: terminal
    monkeypatch.setattr("sys.stderr", stream)
    monkeypatch.setattr("variates._support.progress._SECONDS_BETWEEN_UPDATES", 0)
    expectation(np.square, normals(), 10**5, rng=rng)
    assert ("100%" in stream.getvalue()) == bool(stream.getvalue()) == terminal


@pytest.mark.filterwarnings("ignore:invalid value")
@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda rng: expectation(np.log, normals(), rng=rng), "f returned nan at x = -"),
        (lambda rng: expectation(np.sin, normals(), 1, rng=rng), "n must be at least 2"),
        (lambda rng: expectation(np.sin, normals(), rtol=0, rng=rng), "rtol must be positive"),
        (
            lambda rng: expectation(np.sin, normals(), 99, log_weight=lambda x: x + 1e4, rng=rng),
            "overflow",
        ),
        (lambda rng: integrate(np.sin, 0, np.inf, rng=rng), "finite box"),
    ],
)
def test_bad_input(call, message, rng):
    before = state_of(rng)
    with pytest.raises(ValueError, match=message):
        call(rng)
    assert state_of(rng) == before


@pytest.mark.parametrize("value", [0.0, 0.1, -3e200])
def test_equal_draws_do_not_claim_an_error_of_zero(value, rng):
    with pytest.warns(RuntimeWarning, match="all 5000 draws gave") as warned:
        result = expectation(lambda x: np.full(len(x), value), normals(), 5000, rng=rng)
    assert warned[0].filename == __file__
    size = abs(value) or 1
    assert result.standard_error == pytest.approx(size / 5000)
    # The rule of three.
    assert np.ptp(result.confidence_interval) == pytest.approx(6 * size / 5000, rel=0.01)


def test_rtol_does_not_stop_while_all_draws_are_equal(rng):
    result = expectation(lambda x: 1 + 1e4 * (x > 4), normals(), rtol=0.02, rng=rng)
    assert abs(result.estimate - 1 - 1e4 * stats.norm.sf(4)) < SIGMAS * result.standard_error
    with pytest.warns(RuntimeWarning, match="so the error is a guess"):
        level = integrate(np.ones_like, 0, 3, rtol=1e-3, rng=rng)
    assert level.estimate == 3
    assert level.n >= 10**6


@pytest.mark.parametrize(
    ("side", "height", "integral"), [(0.1, 1e300, 1e-100), (10, 1e-300, 1e100)]
)
def test_a_volume_beyond_the_range_of_a_double(side, height, integral, rng):
    result = integrate(lambda p: 2 * height * p[:, 0] / side, [0] * 400, side, 5000, rng=rng)
    assert abs(result.estimate - integral) < SIGMAS * result.standard_error < 0.1 * integral
    before = state_of(rng)
    with pytest.raises(ValueError, match=r"the integral is about 1e-?\d+, beyond the range"):
        integrate(lambda p: p[:, 0], [0] * 400, side, 5000, rng=rng)
    assert state_of(rng) == before


def test_draws_that_differ_by_a_few_doubles_are_not_equal(rng):
    result = expectation(lambda x: x, normals(1e15, 0.9), 10**4, rng=rng)
    assert result.standard_error == pytest.approx(0.009, rel=0.1)
