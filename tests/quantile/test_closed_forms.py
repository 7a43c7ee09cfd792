"""The quantile functions that have a closed form, against their cdfs in mpmath."""

import mpmath as mp
import numpy as np
import pytest
import variates as va

ERROR = mp.mpf("1e-12")
TINY, HUGE = np.finfo(float).smallest_subnormal, np.finfo(float).max
MASSES = np.concatenate(
    [
        10.0 ** -np.array([300, 200, 100, 40, 17, 9, 4]),
        [0.01, 0.074, 0.076, 0.25, 1 / np.e, 0.5 - 2.0**-54, 0.5, 0.5 + 1e-9, 0.7, 0.926],
        1 - 10.0 ** -np.array([3.0, 9, 16]),
    ]
)


def by_hazard(hazard):
    return lambda x, *args: (-mp.expm1(-(h := hazard(max(x, 0), *args))), mp.exp(-h))


def symmetric(tail):
    def masses(x, loc, scale):
        z = (x - loc) / scale
        return (tail(-z), 1 - tail(-z)) if z < 0 else (1 - tail(z), tail(z))

    return masses


def uniform(x, low, high):
    return (x - low) / (high - low), (high - x) / (high - low)


def triangular(x, left, mode, right):
    if not left < x < right:
        return (0, 1) if x <= left else (1, 0)
    with mp.workprec(2200):
        if x < mode:
            return (below := (x - left) ** 2 / (right - left) / (mode - left)), 1 - below
        return 1 - (above := (right - x) ** 2 / (right - left) / (right - mode)), above


normal = symmetric(lambda z: mp.ncdf(-min(z, 50)))
# The masses below and above x, and the parameters to try.
LAWS = {
    "uniform": (uniform, [(0, 1), (-3, 5), (-1, 0), (1e-200, 1e200)]),
    "normal": (normal, [(0, 1), (-3, 2), (1e10, 1e-3)]),
    "lognormal": (lambda x, *args: normal(mp.log(max(x, 0)), *args), [(0, 1), (3, 15), (0, 1e-9)]),
    "exponential": (by_hazard(lambda x, scale: x / scale), [(1,), (1e200,)]),
    "weibull": (by_hazard(lambda x, a: min(x**a, 1e4)), [(1e-3,), (0.7,), (3,), (1e9,)]),
    "rayleigh": (by_hazard(lambda x, scale: (x / scale) ** 2 / 2), [(1,), (1e-100,)]),
    "pareto": (by_hazard(lambda x, a: a * mp.log1p(x)), [(1e-3,), (1,), (1e9,)]),
    "power": (
        lambda x, a: by_hazard(lambda x: -a * mp.log(min(x, 1)))(x)[::-1],
        [(1e-3,), (2.5,), (1e9,)],
    ),
    "gumbel": (
        lambda x, loc, scale: by_hazard(lambda e: e)(mp.exp((loc - x) / scale))[::-1],
        [(0, 1), (-3, 2)],
    ),
    "logistic": (symmetric(lambda z: 1 / (1 + mp.exp(z))), [(0, 1), (-3, 2)]),
    "laplace": (symmetric(lambda z: mp.exp(-z) / 2), [(0, 1), (-3, 2)]),
    "cauchy": (symmetric(lambda z: mp.acot(z) / mp.pi), [(0, 1), (-3, 2)]),
    "triangular": (
        triangular,
        [(0, 0, 1), (0, 1, 1), (-1, 0, 0), (0, 1e-20, 1), (-1, 1, 4), (-1e308, 0, 1.5e308)],
    ),
}


def is_accurate(masses, x, u, args, upper):
    """Whether a point near x has a mass near u."""
    with mp.workdps(50):
        finite = mp.mpf(np.clip(x, -HUGE, HUGE))
        slack = abs(finite) * ERROR + TINY
        ends = [min(finite - slack, x), max(finite + slack, x)]
        least, most = sorted(masses(mp.mpf(end), *map(mp.mpf, args))[upper] for end in ends)
        return least <= u * (1 + ERROR) and most >= u * (1 - ERROR)


@pytest.mark.parametrize("upper", [False, True])
@pytest.mark.parametrize("name", LAWS)
def test_accuracy_in_both_tails(name, upper):
    masses, tried = LAWS[name]
    for args in tried:
        quantiles = getattr(va.quantile, name)(MASSES, *args, upper=upper)
        for u, x in zip(MASSES, quantiles, strict=True):
            assert is_accurate(masses, x, u, args, upper), (args, u, x)


def test_a_small_error_would_be_seen():
    assert not is_accurate(normal, va.quantile.normal(0.01) * (1 + 3e-12), 0.01, (0, 1), False)


@pytest.mark.parametrize("upper", [False, True])
@pytest.mark.parametrize("p", [1e-9, 1e-3, 0.3, 0.999])
def test_geometric_is_the_least_count_that_reaches_u(p, upper):
    with mp.workdps(400):
        for u, k in zip(MASSES, va.quantile.geometric(MASSES, p, upper=upper), strict=True):
            before, after = ((1 - mp.mpf(p)) ** int(count) for count in (k - 1, k))
            least, most = (after, before) if upper else (1 - before, 1 - after)
            assert least <= u * (1 + ERROR)
            assert most >= u * (1 - ERROR)


def test_geometric_on_its_steps():
    assert va.quantile.geometric([0.5, 0.75, 0.875], 0.5).tolist() == [1, 2, 3]
    assert va.quantile.geometric([0.5, 0.25, 2.0**-900], 0.5, upper=True).tolist() == [1, 2, 900]
