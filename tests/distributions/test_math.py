"""The portable functions against mpmath, over their whole range."""

import math

import mpmath as mp
import numpy as np
import pytest
from variates._core import evaluate

COUNT = 3000


def any_double(rng):
    """Positive doubles with every exponent, subnormals too."""
    bits = rng.integers(1, 0x7FF << 52, COUNT)
    return np.append(bits, bits[:100] >> rng.integers(11, 55, 100) | 1).view(np.float64)


def around(rng, *centres):
    """Points at every distance from each centre."""
    return np.concatenate(
        [centre + rng.uniform(-1, 1, 400) * 2.0 ** -rng.integers(1, 54, 400) for centre in centres]
    )


def signed(rng, x):
    return x * rng.choice([-1, 1], len(x))


def exponents(rng):
    tiny = any_double(rng)
    return [
        rng.uniform(-745, 709.78, COUNT),
        rng.uniform(-2, 2, COUNT),
        signed(rng, tiny[tiny < 1]),
        around(rng, 0.3466, -0.3466, 42, 709.2),
    ]


def turns(rng):
    x = any_double(rng)
    return [rng.uniform(-1, 1, COUNT), signed(rng, x[x < 2**48]), around(rng, *np.arange(9) / 8)]


FUNCTIONS = {
    "ln": (
        mp.log,
        lambda rng: [any_double(rng), rng.uniform(0.4, 3, COUNT), around(rng, 1, 2**0.5, 0.5**0.5)],
    ),
    "ln_1p": (
        mp.log1p,
        lambda rng: [
            any_double(rng),
            rng.uniform(-1, 2, COUNT),
            around(rng, 0),
            np.abs(around(rng, 0)) - 1 + 2**-53,
        ],
    ),
    "exp": (mp.exp, exponents),
    "exp_m1": (mp.expm1, exponents),
    "sin_turns": (lambda x: mp.sinpi(2 * x), turns),
    "cos_turns": (lambda x: mp.cospi(2 * x), turns),
    "atan": (
        mp.atan,
        lambda rng: [
            signed(rng, any_double(rng)),
            rng.uniform(-3, 3, COUNT),
            around(rng, 0.5, 1, 2),
        ],
    ),
}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_within_two_ulp(name, rng):
    exact, points = FUNCTIONS[name]
    x = np.concatenate(points(rng))
    with mp.workdps(40):
        pairs = [
            (exact(mp.mpf(point)), value) for point, value in zip(x, evaluate(name, x), strict=True)
        ]
        errors = [float(abs(value - truth) / math.ulp(float(truth))) for truth, value in pairs]
    assert all(error <= 2 for error in errors), (max(errors), x[np.argmax(errors)])


def test_the_normal_quantile_is_within_1e_15(rng):
    tiny = any_double(rng)
    p = np.concatenate(
        [
            rng.random(COUNT),
            tiny[tiny < 1],
            np.exp(-rng.uniform(2, 30, COUNT)),
            around(rng, 0.075, 0.5, 0.925, 1),
        ]
    )
    p = p[(p > 0) & (p < 1) & (p != 0.5)]
    with mp.workdps(50):
        for probability, x in zip(p, evaluate("normal_quantile", p), strict=True):
            # One Newton step gives the error.
            error = (mp.ncdf(mp.mpf(x)) - mp.mpf(probability)) / mp.npdf(mp.mpf(x))
            assert abs(error / x) <= 1e-15, probability


def test_the_gamma_test_does_not_cancel(rng):
    t = np.concatenate([rng.uniform(-0.999, 5, COUNT), around(rng, 0)])
    with mp.workdps(120):
        for point, value in zip(map(mp.mpf, t), evaluate("ln_1p_tail", t), strict=True):
            assert abs(value / (point - point**2 / 2 + point**3 / 3 - mp.log1p(point)) - 1) < 1e-13


@pytest.mark.parametrize(
    ("name", "x", "expected"),
    [
        ("ln", [0, -1, np.inf, np.nan, 1], [-np.inf, np.nan, np.inf, np.nan, 0]),
        ("ln_1p", [-1, -2, np.inf, np.nan, 0], [-np.inf, np.nan, np.inf, np.nan, 0]),
        (
            "exp",
            [-np.inf, -746, -745, 0, 710, np.inf, np.nan],
            [0, 0, 5e-324, 1, np.inf, np.inf, np.nan],
        ),
        ("exp_m1", [-np.inf, 0, 710, np.inf, np.nan], [-1, 0, np.inf, np.inf, np.nan]),
        ("atan", [-np.inf, 0, np.inf, np.nan], [-np.pi / 2, 0, np.pi / 2, np.nan]),
        ("normal_quantile", [0.5], [0]),
    ],
)
def test_limits(name, x, expected):
    np.testing.assert_array_equal(evaluate(name, np.array(x, float)), expected)
