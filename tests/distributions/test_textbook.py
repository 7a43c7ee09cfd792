"""The textbook methods: the exact ones fit, and the approximations err as they say."""

import numpy as np
import pytest
import variates as va
from checks import (
    ALPHA,
    assert_counts,
    assert_fits,
    assert_independent_uniforms,
    assert_same,
    scripted,
)
from scipy import stats
from variates import textbook

N = 500_000


@pytest.mark.parametrize(
    ("name", "args", "dist"),
    [
        ("binomial_by_bernoullis", (12, 0.3), stats.binom(12, 0.3)),
        ("poisson_by_arrivals", (4.5,), stats.poisson(4.5)),
        ("geometric_by_exponential", (0.2,), stats.geom(0.2)),
        ("gamma_by_exponentials", (3,), stats.gamma(3)),
        *(
            ("gamma_by_ratio_of_uniforms", (shape,), stats.gamma(shape))
            for shape in (1, 1.01, 2.5, 1e4)
        ),
        *(
            ("exponential_power_by_rejection", (alpha,), stats.gennorm(alpha))
            for alpha in (1, 1.5, 8)
        ),
        ("normal_by_rejection", (), stats.norm()),
        ("chisquare_by_normals", (3,), stats.chi2(3)),
        ("t_by_definition", (4,), stats.t(4)),
        ("f_by_definition", (3, 7), stats.f(3, 7)),
        ("beta_by_gammas", (0.5, 3), stats.beta(0.5, 3)),
    ],
)
def test_exact_methods_fit(name, args, dist, rng):
    method = getattr(textbook, name)
    assert_fits(method(*args, N, rng=rng), dist)
    assert isinstance(method(*args, rng=rng), float | int)
    if args:
        with pytest.raises(ValueError):
            method(-1, *args[1:])


def test_linear_search_picks_as_cutpoints_do():
    weights = [0, 3, 1, 0, 6, 0]
    assert_same(
        textbook.discrete_by_linear_search(weights, N, rng=1), va.Cutpoint(weights).sample(N, rng=1)
    )


def test_sorting(rng):
    _, counts = np.unique(
        textbook.permutation_by_sorting(4, N, rng=rng) @ [64, 16, 4, 1], return_counts=True
    )
    assert_counts(counts, np.ones(24))
    x, y, z = textbook.simplex_by_sorting(2, N, rng=rng).T
    assert_independent_uniforms((1 - x) ** 2, y / (y + z))


def test_the_sum_of_twelve_is_rejected_and_errs_as_stated(rng):
    x = textbook.normal_twelve_approximate(10**7, rng=rng)
    assert not va.diagnostics.fit(x, stats.norm(), alpha=ALPHA).passed
    grid = np.linspace(0, 6, 601)
    exact = (
        np.array(
            [
                sum(
                    (-1) ** k * stats.binom.pmf(k, 12, 0.5) * 2**12 * (6 - at - k) ** 12
                    for k in range(int(6 - at) + 1)
                )
                for at in grid
            ]
        )
        / 479001600
    )
    assert np.abs(exact - stats.norm.sf(grid)).max() == pytest.approx(0.0023, abs=5e-5)
    assert exact[400] / stats.norm.sf(4) == pytest.approx(0.27, abs=5e-3)
    assert (x > 1).mean() == pytest.approx(exact[100], abs=6e-4)


def test_the_rational_quantile_errs_as_stated():
    words = np.geomspace(2**11, 2**63, 5000).astype(np.uint64) >> np.uint64(11) << np.uint64(11)
    exact = stats.norm.ppf(words / 2.0**64)
    error = np.abs(textbook.normal_rational_approximate(5000, rng=scripted(words)) - exact)
    assert error.max() == pytest.approx(0.0028, abs=5e-5)


@pytest.mark.parametrize(("n", "stated"), [(10, 0.0175), (100, 0.0058)])
def test_the_normal_binomial_errs_as_stated(n, stated, rng):
    k = np.arange(n)
    approximate = stats.norm(0.3 * n, (0.21 * n) ** 0.5).cdf(k + 0.5)
    assert np.abs(approximate - stats.binom(n, 0.3).cdf(k)).max() == pytest.approx(stated, rel=0.02)
    assert_counts(
        np.bincount(textbook.binomial_normal_approximate(n, 0.3, N, rng=rng), minlength=n + 1),
        np.diff(approximate, prepend=0, append=1),
    )
