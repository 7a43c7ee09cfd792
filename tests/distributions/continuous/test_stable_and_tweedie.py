"""The laws of risk models: extremes, limits between regimes, joint laws and errors."""

import itertools

import mpmath as mp
import numpy as np
import pytest
import risk_rows as truth
import variates as va
from checks import ALPHA, ONES, SIGMAS, assert_counts, assert_fits, assert_rate, scripted
from scipy import stats

N, LARGEST = 200_000, 2**63 - 1


def strays_from_stable(x, alpha, beta, loc, scale):
    """The worst error of the sample's characteristic function, in bounds on its standard error."""
    t = np.array([0.1, 0.5, 1, 2]) / scale
    with mp.workdps(40):
        w = -2 / np.pi * np.log(t) if alpha == 1 else float(mp.tan(mp.pi * alpha / 2))
    exact = np.exp(1j * loc * t - (scale * t) ** alpha * (1 - 1j * beta * w))
    error = np.exp(1j * np.outer(t, x)).mean(axis=1) - exact
    return np.abs(error.view(float)).max() * len(x) ** 0.5


@pytest.mark.parametrize(
    ("alpha", "beta"),
    [(0.3, 0.5), (0.8, -1), (1, 1), (1, -0.4), (1 - 1e-9, 1), (1 + 1e-9, 0.5), (1.5, 1), (2, 1)],
)
def test_stable_has_its_characteristic_function(alpha, beta, rng):
    assert strays_from_stable(rng.stable(alpha, beta, 1, 3, N), alpha, beta, 1, 3) < SIGMAS


def test_a_slightly_wrong_law_is_caught(rng):
    assert strays_from_stable(rng.stable(1.5, 0.55, size=N), 1.5, 0.5, 0, 1) > SIGMAS
    x = rng.tweedie(1, 1.53, 2, N)
    assert not va.diagnostics.fit(x[x > 0], truth.positive_tweedie(1, 1.5, 2), alpha=ALPHA).passed


def published_stable(alpha, beta, v, w):
    if alpha == 1:
        lever = mp.pi / 2 + beta * v
        return 2 / mp.pi * (lever * mp.tan(v) - beta * mp.log(mp.pi / 2 * w * mp.cos(v) / lever))
    turn = mp.atan(beta * mp.tan(mp.pi * alpha / 2))
    first = mp.sin(alpha * v + turn) / (mp.cos(turn) * mp.cos(v)) ** (1 / alpha)
    return first * (mp.cos(v - alpha * v - turn) / w) ** ((1 - alpha) / alpha)


@pytest.mark.parametrize("alpha", [0.1, 0.9, 1 - 2**-53, 1, 1 + 1e-10, 1.3, 2 - 1e-12, 2])
def test_stable_keeps_its_digits_at_both_ends_of_the_angle(alpha):
    height = ONES // 3
    w = scripted([height]).standard_exponential()
    for beta, cell, mirrored in itertools.product([-1, 0.3, 1], [0, 10**6, 2**50], [0, 1]):
        x = scripted([cell << 12 | mirrored << 11, height]).stable(alpha, beta)
        with mp.workdps(80):
            v = (1 - 2 * mirrored) * mp.pi / 2 * ((cell + mp.mpf(0.5)) / 2**52 - 1)
            exact = published_stable(mp.mpf(alpha), beta, v, w)
        assert x == pytest.approx(float(exact), rel=1e-12, abs=0), (beta, cell, mirrored)


def test_stable_with_a_tiny_index(rng):
    # The limit of |x| ** -alpha is an exponential.
    x = rng.stable(1e-3, 0.5, size=N)
    assert_rate(np.abs(x) > 1e200, -np.expm1(-(10**-0.2)))
    x = rng.stable(5e-324, 0.5, size=N)
    assert_rate(x == np.inf, 0.75 * -np.expm1(-1))
    assert_rate(x == 0, np.exp(-1))


def test_skew_normal_limits(rng):
    assert_fits(rng.skew_normal(0, size=N), stats.norm())
    assert_fits(-rng.skew_normal(-1e308, size=N), stats.halfnorm())
    assert_rate(rng.skew_normal(50, size=N) < 0, np.arctan(1 / 50) / np.pi)


@pytest.mark.parametrize("args", [(1, 1.5, 2), (3, 1.02, 1), (1e-200, 1.9, 1e-19), (1, 1.7, 40)])
def test_tweedie_is_an_atom_and_a_mixture_of_gammas(args, rng):
    x = rng.tweedie(*args, N // 4)
    assert_rate(x == 0, np.exp(-truth.tweedie_terms(*args)[0]))
    mean, power, dispersion = args
    in_means = truth.positive_tweedie(1, power, dispersion * mean ** (power - 2))
    assert_fits(x[x > 0] / mean, in_means)


def test_tweedie_limits(rng):
    assert_fits(np.round(rng.tweedie(6, 1 + 2**-52, 2, N) / 2, 4), stats.poisson(3))
    assert_fits(rng.tweedie(6, 2 - 2**-52, 2, N), stats.gamma(0.5, scale=12))
    assert_fits((rng.tweedie(1, 1.5, 1e-18, N) - 1) * 1e9, stats.norm())
    assert not rng.tweedie(0, 1.5, 1, 100).any()


@pytest.mark.parametrize("upper", [False, True])
@pytest.mark.parametrize("xi", [0, 5e-324, -1e-300, 1e-17, -1e-15, 1e-8, 0.3, -0.3, 1.1, -40])
def test_extreme_value_quantiles_are_smooth_through_zero(xi, upper):
    def bent(z):
        return float(mp.mpf(1e-100) * (mp.expm1(xi * z) / xi if xi else z))

    for u in [1e-300, 1e-17, 0.01, 0.5, 0.9, 1 - 1e-16]:
        with mp.workdps(40):
            logs = [-mp.log(u), -mp.log1p(-u)]
            pareto, extreme = bent(logs[not upper]), bent(-mp.log(logs[upper]))
        for quantile, exact in [
            (va.quantile.generalized_pareto, pareto),
            (va.quantile.generalized_extreme_value, extreme),
        ]:
            assert quantile(u, xi, 0, 1e-100, upper=upper) == pytest.approx(exact, rel=1e-12, abs=0)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_extreme_values_stay_within_their_ends(dtype, rng):
    def draw(law, xi):
        return getattr(rng, law)(xi, 0.7, 0.3, 10**4, dtype=dtype).astype(float)

    assert draw("generalized_pareto", -30).max() <= 0.7 + 0.3 / 30
    assert draw("generalized_pareto", -1e7).min() >= 0.7
    assert draw("generalized_extreme_value", -30).max() <= 0.7 + 0.3 / 30
    assert draw("generalized_extreme_value", 30).min() >= 0.7 - 0.3 / 30


@pytest.mark.parametrize("scale", [1e-20, 1e-300, 5e-324])
def test_tiny_shapes_give_all_to_one_category(scale, rng):
    k = rng.beta_binomial(LARGEST, scale, 3 * scale, N)
    assert set(np.unique(k)) == {0, LARGEST}
    assert_rate(k > 0, 0.25)
    counts = rng.dirichlet_multinomial(9, np.array([8, 0, 1, 2]) * scale, N)
    assert (counts.max(axis=1) == 9).all()
    assert_counts(np.bincount(counts.argmax(axis=1)), [8, 0, 1, 2])


def test_huge_shapes_give_fixed_chances(rng):
    assert_fits(rng.beta_binomial(50, 1.5e308, 0.5e308, N), stats.binom(50, 0.75))
    assert_fits(rng.dirichlet_multinomial(50, [1.5e308, 0.5e308], N)[:, 0], stats.binom(50, 0.75))


@pytest.mark.parametrize("b", [0.5, 2])
def test_a_chance_next_to_one_keeps_its_precision(b, rng):
    n = 10**18
    assert_fits(n - rng.beta_binomial(n, 1e18, b, N), stats.nbinom(b, 0.5))
    assert_fits(rng.dirichlet_multinomial(n, [1e18, b], N)[:, 1], stats.nbinom(b, 0.5))


@pytest.mark.parametrize("alpha", [[2, 0.5, 3], [0.05, 0.2, 0.1], [1, 4, 0.3, 2, 1]], ids=str)
def test_dirichlet_multinomial_has_its_joint_masses(alpha, rng):
    n, k = 5, len(alpha)
    cells = np.array([x for x in itertools.product(range(n + 1), repeat=k) if sum(x) == n])
    digits = (n + 1) ** np.arange(k)
    seen = np.bincount(rng.dirichlet_multinomial(n, alpha, N) @ digits, minlength=(n + 1) ** k)
    assert seen[cells @ digits].sum() == N
    assert_counts(seen[cells @ digits], stats.dirichlet_multinomial.pmf(cells, alpha, n))


def test_dirichlet_multinomial_with_one_category_or_many(rng):
    assert rng.dirichlet_multinomial([4, 0], [0.1]).tolist() == [[4], [0]]
    assert (rng.dirichlet_multinomial(77, np.full(9000, 0.01), 3).sum(axis=1) == 77).all()


@pytest.mark.parametrize(
    ("law", "args", "message"),
    [
        ("stable", (2.1, 0), r"alpha must be in \(0, 2\]"),
        ("stable", (1, -1.1), r"beta must be in \[-1, 1\]"),
        ("skew_normal", (np.nan,), "a must be finite"),
        ("tweedie", (1, 2, 1), r"power must be in \(1, 2\)"),
        ("tweedie", (1, 1.5, 1e-30), "must fit in int64"),
        ("generalized_extreme_value", (np.inf,), "xi must be finite"),
        ("generalized_pareto", (0, 0, 0), "scale must be positive"),
        ("beta_binomial", (3, 0, 1), "a must be positive"),
        ("dirichlet_multinomial", (3, [[1, 0], [0, 0]]), r"positive element.* at index \[1\]"),
        ("dirichlet_multinomial", (3, [1, np.inf]), "must be non-negative and finite"),
        ("dirichlet_multinomial", (3, []), "not empty"),
    ],
)
def test_errors(law, args, message, rng):
    with pytest.raises(ValueError, match=message):
        getattr(rng, law)(*args)


@pytest.mark.parametrize(("beta", "loc"), [(1, 0.7), (-1, 0.1)])
def test_a_one_sided_stable_keeps_to_its_side_in_float32(beta, loc, rng):
    x = rng.stable(0.1, beta, loc, size=10**4, dtype="f4").astype(float)
    assert 0 <= (beta * (x - loc)).min() < 1e-7
