"""The extremes and limits of `generalized_inverse_gaussian`, `inverse_gamma` and `polya_gamma`."""

import numpy as np
import pytest
import variates as va
from checks import assert_fits, assert_rate, assert_same
from references import continuous as truth
from scipy import special, stats
from table.continuous import FURTHER

LARGEST, TINIEST = np.finfo(float).max, 5e-324


@pytest.mark.parametrize("case", FURTHER, ids=lambda case: case.id)
def test_further_regimes(rng, case):
    assert_fits(case.draw(rng, 100_000), case.dist())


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
    ours = truth.generalized_inverse_gaussian(p, a, b)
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
