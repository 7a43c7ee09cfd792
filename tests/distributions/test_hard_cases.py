"""Parameters on which other libraries have gone wrong."""

import itertools

import numpy as np
import pandas as pd
import pytest
import variates as va
from checks import assert_counts, assert_fits, assert_mean, assert_rate, assert_same
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats
from table import INVERSIONS, SCALARS, SUPPORTS, TABLES

N = 10**6
LARGEST = np.iinfo(np.int64).max


@pytest.mark.parametrize("scale", [1e-5, 1e-300, 5e-324])
def test_dirichlet_with_tiny_shapes(scale, rng):
    x = rng.dirichlet(np.array([8, 1, 2]) * scale, N)
    np.testing.assert_allclose(x.sum(axis=1), 1, rtol=1e-15)
    assert_counts(np.bincount(x.argmax(axis=1)), [8, 1, 2])


def test_ratios_of_gammas_with_tiny_shapes(rng):
    assert not rng.beta(1e-49, 1e-40, 10**4).any()
    for a, b in [(1e-49, 3e-49), (5e-324, 1.5e-323)]:
        x = rng.beta(a, b, N)
        assert set(np.unique(x)) == {0, 1}
        assert_rate(x == 1, 0.25)
    assert_rate(rng.beta(0.0025, 0.0025, 4 * N) == 0, 0.07762)
    assert_rate(rng.f(1e-200, 3e-200, N) > 1, 0.25)
    assert_rate(rng.noncentral_f(1e-200, 3e-200, 1.0, N) > 1, 1 - 0.75 * np.exp(-0.5))
    assert_rate(
        np.abs(rng.standard_t(0.002, N)) > 1e300,
        2 * 1e300**-0.002 * 0.002**0.001 / 0.002 / special.beta(0.001, 0.5),
    )


def test_log_gamma_and_a_large_scale_reach_below_underflow(rng):
    x = rng.log_gamma(0.001, N)
    assert np.isfinite(x).all()
    assert_mean(x, special.digamma(0.001))
    assert_rate(rng.gamma(0.001, 1e300, N) < 1e-150, 10**-0.45 / special.gamma(1.001))


def test_legal_edges(rng):
    assert not rng.dirichlet([0.09, 0.085, 0, 0], 1000)[:, 2:].any()
    assert not rng.dirichlet([3, 0], 1000)[:, 1].any()
    for law, args, value in [
        ("geometric", (1,), 1),
        ("poisson", (0,), 0),
        ("normal", (3, 0), 3),
        ("gamma", (0,), 0),
        ("gamma", (0.5, 0), 0),
        ("uniform", (2, 2), 2),
        ("binomial", (0, 0.5), 0),
        ("binomial", (LARGEST, 1), LARGEST),
        ("binomial", (9, 0), 0),
        ("negative_binomial", (3, 1), 0),
        ("hypergeometric", (0, 0, 0), 0),
        ("hypergeometric", (4, 5, 9), 4),
        ("logseries", (0,), 1),
        ("bernoulli", (1,), 1),
        ("weibull", (0,), 0),
        ("zipf", (1e4,), 1),
        ("geometric", (1e-30,), LARGEST),
        ("truncated_normal", (2, 2), 2),
        ("exponential_power", (1e-9, 3, 0), 3),
    ]:
        for size in (3, 1000):
            assert (getattr(rng, law)(*args, size=size) == value).all(), law


@pytest.mark.parametrize(
    ("law", "args", "mean", "variance"),
    [
        ("poisson", (1e16,), 10**16, 1e16),
        ("poisson", (9e18,), 9 * 10**18, 9e18),
        ("binomial", (2**62, 0.25), 2**60, 0.75 * 2**60),
        ("negative_binomial", (1e17, 0.5), 10**17, 2e17),
        ("standard_gamma", (1e20,), 1e20, 1e20),
        ("noncentral_chisquare", (0.5, 1e20), 1e20, 4e20),
        ("beta", (1e20, 1e20), 0.5, 0.125e-20),
        ("f", (1e20, 1e20), 1, 4e-20),
        ("standard_t", (1e300,), 0, 1),
        ("wald", (1.0, 1e20), 1, 1e-20),
        ("vonmises", (0, 1e15), 0, 1e-15),
        ("vonmises", (0, 1e300), 0, 1e-300),
    ],
)
def test_huge_parameters_give_the_normal_limit(law, args, mean, variance, rng):
    assert_fits((getattr(rng, law)(*args, size=N) - mean) / np.sqrt(variance), stats.norm())


def test_nothing_cancels_at_tiny_parameters(rng):
    assert_rate(rng.binomial(5 * 10**10, 5e-17, 30 * N, dtype=np.uint8), 2.5e-6)
    assert_fits(rng.vonmises(0, 1e-8, N), stats.uniform(-np.pi, 2 * np.pi))
    assert_fits(rng.wald(1e8, 2.25, N), stats.invgauss(1e8 / 2.25, scale=2.25))
    assert_fits(rng.wald(1e300, 1e-100, N) * 1e100, stats.levy())
    assert_fits(rng.pareto(1e200, N) * 1e200, stats.expon())
    assert_fits(rng.beta(2, 1e300, N) * 1e300, stats.gamma(2))
    assert_fits(rng.exponential_power(1e300, size=N), stats.uniform(-1, 2))


def test_far_tails(rng):
    assert_mean(rng.truncated_normal(38, np.inf, size=N), 38.026279)
    assert_mean(rng.truncated_normal(100, 101, size=N), 100.009998)
    assert_fits(rng.truncated_normal(0, 1, -1e100, size=N) * 1e100, stats.expon())
    assert_fits(rng.truncated_normal(0, 1e-200, 0, 1e200, size=N) * 1e200, stats.uniform())
    assert_fits(rng.triangular(-1e308, 0, 1e308, N) / 1e308, stats.triang(0.5, -1, 2))


def test_counts_saturate(rng):
    k = rng.geometric(1e-20, N)
    assert k.min() > 0
    assert_rate(k == LARGEST, np.exp(-1e-20 * 2.0**63))
    assert rng.negative_binomial(1e-3, 1e-19, N).min() == 0


def test_zipf_next_to_one_is_conditioned_on_fitting(rng):
    assert_rate(rng.zipf(1 + 1e-13, N) == 1, 1 / (63 * np.log(2) + np.euler_gamma))
    with pytest.raises(ValueError, match="a must be above 1, got nan"):
        rng.zipf(np.nan)


EXTREMES = [
    0.0,
    -0.0,
    5e-324,
    1e-310,
    1e-300,
    1e-17,
    0.3,
    1 - 2**-53,
    1.0,
    1 + 2**-52,
    2.0,
    33.0,
    1e17,
    9e18,
    1e300,
    np.finfo(float).max,
]
COUNTS = [0, 1, 2, 64, 10**9 - 1, 2**53 + 1, LARGEST]
LAWS = {case.law: case.args for case in SCALARS if case.args}
every_method = pytest.mark.parametrize(
    ("law", "method"),
    [(law, None) for law in LAWS]
    + sorted({(case.law, case.keywords["method"]) for case in INVERSIONS + TABLES if case.args}),
)


def assert_refused_or_in_support(law, method, args, size):
    chosen = {"method": method} if method else {}
    try:
        values = getattr(va.default_rng(1), law)(*args, size=size, **chosen)
    except (ValueError, OverflowError):
        return False
    if all(np.isfinite(float(arg)) for arg in args):
        low, high = SUPPORTS.get(law, lambda *args: (0, np.inf))(*args)
        assert ((values >= low) & (values <= high)).all(), (law, args)
    return True


@every_method
def test_a_grid_of_extreme_parameters(law, method):
    reals = [*EXTREMES, -1.0, -np.finfo(float).max, np.inf, -np.inf, np.nan]
    axes = [
        [*COUNTS, -1] if isinstance(arg, int) else reals[:: 1 + (len(LAWS[law]) > 3)]
        for arg in LAWS[law]
    ]
    assert (
        sum(
            assert_refused_or_in_support(law, method, args, 30 if method else 300)
            for args in itertools.product(*axes)
        )
        > 3
    )


@every_method
@given(st.data(), st.sampled_from([5, 300]))
def test_any_parameters(law, method, data, size):
    reals = st.floats() | st.floats(min_value=0) | st.floats(0, 1) | st.sampled_from(EXTREMES)
    counts = st.integers(-(2**63), 2**63) | st.integers(0, 10**9) | st.sampled_from(COUNTS)
    assert_refused_or_in_support(
        law,
        method,
        [data.draw(counts if isinstance(arg, int) else reals) for arg in LAWS[law]],
        size,
    )


@given(
    st.lists(st.sampled_from(EXTREMES) | st.floats(0, 1e308), min_size=1, max_size=6).filter(any)
)
def test_any_weights(weights):
    rng, positive = va.default_rng(1), np.array(weights) > 0
    parts = rng.dirichlet(weights, 50)
    np.testing.assert_allclose(parts.sum(axis=1), 1, rtol=1e-14)
    assert not parts[:, ~positive].any()
    assert positive[rng.categorical(weights, 50)].all()
    assert positive[va.Cutpoint(weights).ppf([0, 0.3, 1 - 2**-53, 1])].all()
    p = np.array(weights) / max(weights)
    counts = rng.multinomial(LARGEST, p / p.sum(), 50)
    assert (counts.sum(axis=1) == LARGEST).all()
    assert (counts >= 0).all()
    assert not counts[:, ~positive].any()


def unwritable(array):
    array.flags.writeable = False
    return array


@pytest.mark.parametrize(
    "form",
    [
        list,
        tuple,
        lambda x: range(1, 41),
        lambda x: pd.Series(x, index=x[::-1]),
        lambda x: x.astype(np.float32),
        lambda x: x.astype(np.float16),
        lambda x: x.astype(np.uint8),
        lambda x: x.astype(np.int32),
        lambda x: x.astype(">f8"),
        lambda x: x.astype(">i4"),
        lambda x: unwritable(x.copy()),
        lambda x: x[::-1].copy()[::-1],
        lambda x: np.frombuffer(b"\0" + x.tobytes(), offset=1),
    ],
)
@pytest.mark.parametrize(
    "draw",
    [
        lambda rng, x: rng.gamma(x),
        lambda rng, x: rng.normal(x, x, (50, 40)),
        lambda rng, x: rng.integers(x),
        lambda rng, x: rng.dirichlet(x, 3),
        lambda rng, x: rng.categorical(x, 30),
        lambda rng, x: rng.multivariate_normal(x, np.eye(40)),
        lambda rng, x: va.Cutpoint(x).sample(30, rng=rng),
        lambda rng, x: va.Empirical(x, interpolate=True).sample(30, rng=rng),
        lambda rng, x: va.ars(lambda x, mean: -((x - mean) ** 2), args=(x,), rng=rng),
    ],
)
def test_input_as_people_have_it(draw, form):
    clean = np.arange(1.0, 41)
    assert_same(draw(va.default_rng(1), form(clean)), draw(va.default_rng(1), clean))


@pytest.mark.parametrize(
    "view",
    [
        lambda x: x,
        lambda x: x[::-1],
        lambda x: x.T,
        lambda x: x[0],
        lambda x: x[:, -1:],
        lambda x: x[-1, -1, ...],
    ],
)
def test_out_may_also_be_a_parameter(view):
    out = np.random.default_rng(1).uniform(0.5, 3, (700, 700))
    expected = va.default_rng(1).gamma(view(out).copy(), size=out.shape)
    assert_same(va.default_rng(1).gamma(view(out), out=out), expected)


@given(st.data())
def test_broadcast_parameters_equal_expanded_ones(data):
    shape = data.draw(
        st.lists(st.integers(1, 14), min_size=1, max_size=5).filter(
            lambda shape: np.prod(shape) < 20_000
        )
    )

    def parameter():
        own = [
            length if data.draw(st.booleans()) else 1
            for length in shape[data.draw(st.integers(0, len(shape))) :]
        ]
        return np.asarray(
            np.random.default_rng(1).uniform(1, 2, own), order=data.draw(st.sampled_from("CF"))
        )

    parameters = [parameter(), parameter()]
    expanded = [np.broadcast_to(array, shape).copy() for array in parameters]
    assert_same(va.default_rng(1).normal(*parameters, shape), va.default_rng(1).normal(*expanded))


@pytest.mark.parametrize(
    ("law", "args"),
    [("gamma", (0.9,)), ("gamma", (0.05,)), ("stable", (1.9, 0.9)), ("stable", (0.7, -0.3))],
)
def test_the_largest_scale_overflows_only_the_values_that_it_must(law, args):
    largest = np.finfo(float).max
    x, standard = (getattr(va.default_rng(1), law)(*args, scale=s, size=N) for s in (largest, 1))
    np.testing.assert_array_equal(np.isinf(x), abs(standard) > 1)
    finite = np.isfinite(x)
    np.testing.assert_allclose(x[finite] / largest, standard[finite], rtol=1e-15)
