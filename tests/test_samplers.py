"""Rejection, the ratio of uniforms, the composite samplers, and what all samplers share."""

import copy
import ctypes
import math
import pickle

import numba
import numpy as np
import pytest
import references as ref
from checks import assert_counts, assert_fits, assert_independent_uniforms, assert_same, state_of
from hypothesis import given
from hypothesis import strategies as st
from scipy import LowLevelCallable, special, stats
from table import SAMPLERS, log_normal

import variates as va

N = 10**6
INF = np.inf


def test_known_acceptance_rates(rng):
    beta = va.Rejection(
        stats.beta(3, 2).logpdf, lambda size, rng: rng.random(size), lambda x: 0.0, math.log(16 / 9)
    )
    assert_fits(beta.sample(N, rng=rng), stats.beta(3, 2))
    assert beta.acceptance_rate == pytest.approx(0.5625, abs=2e-3)
    for proposal in [
        (stats.expon(), stats.expon(), 0.5),
        (stats.expon(), 0.5),
        (stats.expon(), None, 0.5),
    ]:
        half = va.Rejection(log_normal, *proposal)
        assert_fits(half.sample(N, rng=rng), stats.halfnorm())
        assert half.acceptance_rate == pytest.approx(0.760, abs=2e-3)


def test_a_squeeze_saves_evaluations_and_changes_no_value():
    sizes = []

    def logpdf(x):
        sizes.append(len(x))
        return -x * x / 2

    squeezed = va.Rejection(
        logpdf,
        stats.expon(),
        log_bound=0.5,
        log_squeeze=lambda x: np.log(np.maximum(1 - x * x / 2, 0)),
    )
    assert_same(
        squeezed.sample(N, rng=1),
        va.Rejection(log_normal, stats.expon(), log_bound=0.5).sample(N, rng=1),
    )
    # The area between the envelope and the squeeze, over that under the density.
    between = (math.exp(0.5) - math.sqrt(8) / 3) / math.sqrt(math.pi / 2)
    assert sum(sizes) / N == pytest.approx(between, abs=0.01)


@pytest.mark.parametrize(
    "logpdf",
    [
        lambda x: -(x**2).sum(axis=1) / 2,
        lambda x: -x @ x / 2,
        lambda x: -(x[0] ** 2 + x[1] ** 2) / 2,
    ],
)
def test_rejection_of_vectors(logpdf, rng):
    sampler = va.Rejection(
        logpdf, stats.multivariate_normal([0, 0], 2), log_bound=math.log(4 * math.pi)
    )
    assert_independent_uniforms(*stats.norm.cdf(sampler.sample(50_000, rng=rng)).T)
    assert [sampler.sample(size, rng=rng).shape for size in (None, 0, 1, (3, 4))] == [
        (2,),
        (0, 2),
        (1, 2),
        (3, 4, 2),
    ]
    assert sampler.sample(out=np.empty((5, 2)), rng=rng).shape == (5, 2)


def test_rejection_of_counts(rng):
    sampler = va.Rejection(stats.binom(5, 0.5).logpmf, stats.randint(0, 6), log_bound=math.log(2))
    assert_fits(sampler.sample(N, rng=rng), stats.binom(5, 0.5))


def test_uniform_in(rng):
    x = va.uniform_in(lambda p: np.hypot(*p.T) < 1, [-1, -1], 1, N, rng=rng)
    assert_independent_uniforms((x**2).sum(axis=1), np.arctan2(*x.T) / (2 * np.pi) + 0.5)
    assert_fits(va.uniform_in(lambda x: x > 1, 0, 3, N, rng=rng), stats.uniform(1, 2))


@pytest.mark.parametrize(
    "dist",
    [
        stats.norm(),
        stats.norm(1e6, 1e-3),
        stats.norm(0, 1e8),
        stats.cauchy(3),
        stats.t(2),
        stats.expon(),
        stats.uniform(5, 1),
        stats.beta(2, 5),
        stats.lognorm(1),
        stats.dweibull(3),
    ],
    ids=lambda dist: f"{dist.dist.name}{dist.args}",
)
def test_ratio_of_uniforms_finds_its_rectangle(dist, rng):
    sampler = va.RatioOfUniforms(lambda x: dist.logpdf(x) + 1e4)
    assert_fits(sampler.sample(N // 2, rng=rng), dist)
    assert sampler.acceptance_rate > 0.3


def test_ratio_of_uniforms_with_a_given_rectangle(rng):
    reach = math.sqrt(2 / math.e)
    sampler = va.RatioOfUniforms(log_normal, rectangle=(1, -reach, reach))
    assert_fits(sampler.sample(N, rng=rng), stats.norm())
    assert sampler.acceptance_rate == pytest.approx(math.sqrt(math.pi * math.e) / 4, abs=2e-3)


def test_mixture(rng):
    parts = [stats.norm(-3), stats.expon(), stats.uniform(5, 1), stats.cauchy()]
    weights = np.array([3, 1, 6, 0]) / 10
    mixture = va.Mixture(
        [parts[0], lambda size, rng: rng.exponential(size=size), va.Inversion(parts[2]), parts[3]],
        weights,
    )
    law = ref.Continuous(
        *(
            lambda x, name=name: weights @ [getattr(part, name)(x) for part in parts]
            for name in ("cdf", "sf")
        )
    )
    x = mixture.sample(N, rng=rng)
    assert_fits(x, law)
    assert_independent_uniforms(*law.cdf(x).reshape(-1, 2).T)
    assert (
        va.Mixture([va.Cutpoint([1]), stats.norm()], [1, 1e-9]).sample(5, rng=rng).dtype
        == np.float64
    )


def test_convolution(rng):
    assert_fits(
        va.Convolution([stats.gamma(2), va.ARS(np.negative, domain=(0, INF))]).sample(N, rng=rng),
        stats.gamma(3),
    )
    coin = va.Cutpoint([1, 1], values=[False, True])
    assert_fits(va.Convolution([coin] * 5).sample(N, rng=rng), stats.binom(5, 0.5))
    with pytest.raises(OverflowError):
        va.Convolution([va.Empirical([2**62])] * 2).sample(rng=rng)


def test_sequential(rng):
    steps = [
        lambda previous, size, rng: rng.integers(3, size=size),
        lambda previous, size, rng: rng.normal(previous[:, 0]),
        lambda previous, size, rng: rng.normal(previous.sum(axis=1)),
    ]
    k, x, y = va.Sequential(steps).sample(N, rng=rng).T
    assert_counts(np.bincount(k.astype(int)), [1, 1, 1])
    assert_independent_uniforms(
        (k + rng.random(N)) / 3, special.ndtr(x - k), special.ndtr(y - x - k)
    )


@pytest.mark.parametrize(
    ("source", "k", "n"),
    [
        (va.Inversion(stats.expon()), 3, 10),
        (va.Inversion(stats.expon()), 10**6, 10**6),
        (va.Inversion(stats.expon()), 10**9, 3 * 10**9),
        (stats.expon(), 1, 10**30),
    ],
)
def test_order_statistic(source, k, n, rng):
    assert_fits(
        -np.expm1(-va.OrderStatistic(source, k, n).sample(N // 4, rng=rng)),
        ref.bisected(stats.beta(k, n + 1.0 - k)) if k > 1 else stats.expon(scale=1 / n),
    )


def test_order_statistics_at_the_top(rng):
    assert_fits(
        va.OrderStatistic(stats.expon(), 10**30, 10**30).sample(N, rng=rng),
        stats.gumbel_r(30 * math.log(10)),
    )
    assert_counts(
        np.bincount(va.OrderStatistic(va.Cutpoint([1] * 6), 2, 2).sample(N, rng=rng)),
        [1, 3, 5, 7, 9, 11],
    )


@pytest.mark.parametrize(
    ("build", "error", "message"),
    [
        (
            lambda: va.Rejection(log_normal, stats.expon(), log_bound=0.49),
            ValueError,
            "envelope is violated.*at x = ",
        ),
        (
            lambda: va.Rejection(
                log_normal, stats.expon(), log_bound=0.5, log_squeeze=lambda x: 0 * x + 9
            ),
            ValueError,
            "above the envelope",
        ),
        (
            lambda: va.Rejection(
                log_normal, stats.expon(), log_bound=0.5, log_squeeze=lambda x: 0.5 - x
            ),
            ValueError,
            "above logpdf",
        ),
        (
            lambda: va.Rejection(np.log, stats.norm(), log_bound=99),
            ValueError,
            "logpdf returned nan at x = -",
        ),
        (
            lambda: va.Rejection(log_normal, lambda size, rng: rng.random(size), lambda x: 0.0, 40),
            RuntimeError,
            "too low to finish",
        ),
        (
            lambda: va.Rejection(log_normal, lambda size, rng: rng.random(), log_normal, 0),
            ValueError,
            "proposal must return",
        ),
        (
            lambda: va.Rejection(log_normal, lambda size, rng: rng.random(size), log_bound=0),
            TypeError,
            "proposal_logpdf is required",
        ),
        (
            lambda: va.RatioOfUniforms(log_normal, rectangle=(1, -0.8, 0.8)),
            ValueError,
            "rectangle is too small",
        ),
        (
            lambda: va.RatioOfUniforms(log_normal, rectangle=(0.99, -1, 1)),
            ValueError,
            "rectangle is too small",
        ),
        (lambda: va.RatioOfUniforms(stats.t(0.8).logpdf), ValueError, "more slowly than"),
        (
            lambda: va.RatioOfUniforms(stats.gamma(0.5).logpdf, domain=(0, INF)),
            ValueError,
            "unbounded",
        ),
        (lambda: va.RatioOfUniforms(lambda x: x), ValueError, "improper"),
        (lambda: va.Mixture([stats.norm()], [1, 2]), ValueError, "one entry for each"),
        (lambda: va.Mixture([3], [1]), TypeError, r"components\[0\] must be a sampler"),
        (lambda: va.Convolution([]), ValueError, "must not be empty"),
        (
            lambda: va.Convolution([stats.norm(), va.Empirical([[1, 2]])]),
            ValueError,
            r"components\[1\] draws values of shape \(2,\)",
        ),
        (
            lambda: va.Sequential([lambda previous, size, rng: np.full(size, np.nan)]),
            ValueError,
            r"steps\[0\] returned nan",
        ),
        (
            lambda: va.OrderStatistic(va.Inversion(stats.norm()), 1, 10**12),
            ValueError,
            "beyond the quantile's accuracy",
        ),
        (
            lambda: va.OrderStatistic(va.Inversion(ppf=special.ndtri), 10**16, 10**16),
            ValueError,
            "beyond the quantile's accuracy",
        ),
        (lambda: va.OrderStatistic(stats.norm(), 4, 3), ValueError, "k must be from 1 to 3"),
        (lambda: va.OrderStatistic(va.ARS(log_normal), 1, 3), TypeError, "quantile function"),
        (
            lambda: va.OrderStatistic(va.Cutpoint([1, 1], values=[2, 1]), 1, 3),
            ValueError,
            "increasing order",
        ),
        (lambda: va.ARS(lambda x: None), TypeError, "must return real numbers"),
        (lambda: va.ARS(3), TypeError, "logpdf must be a function"),
    ],
)
def test_bad_input_says_where_and_leaves_the_engine(build, error, message, rng):
    before = state_of(rng)
    with pytest.raises(error, match=message):
        build().sample(10**5, rng=rng)
    assert state_of(rng) == before


def standard_normals(previous, size, rng):
    return rng.normal(size=size)


BUILDERS = {
    **{case.id: case.build for case in SAMPLERS},
    "ARS": lambda: va.ARS(log_normal),
    "Rejection": lambda: va.Rejection(log_normal, stats.expon(), log_bound=0.5),
    "RatioOfUniforms": lambda: va.RatioOfUniforms(log_normal),
    "Mixture": lambda: va.Mixture([stats.norm(), va.ARS(log_normal)], [1, 2]),
    "Convolution": lambda: va.Convolution([stats.norm(), va.Cutpoint([1, 2])]),
    "Sequential": lambda: va.Sequential([standard_normals] * 2),
}


@pytest.mark.parametrize("name", BUILDERS)
def test_the_shared_interface(name):
    sampler = BUILDERS[name]()
    sampler.sample(50, rng=1)
    assert repr(sampler).startswith(f"{type(sampler).__name__}(")
    stored = pickle.dumps(sampler)
    expected = copy.deepcopy(sampler).sample((40, 3), rng=va.default_rng(2))
    assert_same(pickle.loads(stored).sample((40, 3), rng=2), expected)
    out = np.zeros_like(expected, "f4" if expected.dtype.kind == "f" else "i2", order="F")
    assert pickle.loads(stored).sample(rng=2, out=out) is out
    assert_same(out, expected.astype(out.dtype))
    numpy = np.random.default_rng(2)
    assert isinstance(
        sampler.sample(rng=numpy), np.ndarray if name == "Sequential" else float | int
    )
    assert state_of(numpy) != state_of(np.random.default_rng(2))
    assert sampler.sample(0).shape == (0, *expected.shape[2:])


ON_A_LOGPDF = {
    "ARS": lambda logpdf, rng: va.ARS(logpdf).sample(20_000, rng=rng),
    "ars": lambda logpdf, rng: va.ars(logpdf, args=(), domain=(-INF, np.full(3000, INF)), rng=rng),
    "Rejection": lambda logpdf, rng: va.Rejection(logpdf, stats.laplace(), log_bound=1.2).sample(
        200_000, rng=rng
    ),
    "RatioOfUniforms": lambda logpdf, rng: va.RatioOfUniforms(logpdf).sample(200_000, rng=rng),
}
on_a_logpdf = pytest.mark.parametrize("draw", ON_A_LOGPDF.values(), ids=ON_A_LOGPDF)
COMPILED = numba.cfunc("float64(float64)")(log_normal)


def overwriting(x):
    x *= -0.5 * x
    return x


@on_a_logpdf
@pytest.mark.parametrize(
    "logpdf",
    [
        lambda x: -0.5 * math.fabs(x) * math.fabs(x),
        lambda x: -0.5 * x * x if x else -0.0,
        lambda x: np.sum(-0.5 * x * x),
        overwriting,
        COMPILED,
        LowLevelCallable(COMPILED.ctypes),
    ],
    ids=["math", "branching", "reducing", "overwriting", "cfunc", "LowLevelCallable"],
)
def test_every_kind_of_callback_gives_the_same_values(logpdf, draw):
    assert_same(draw(logpdf, 1), draw(log_normal, 1))


def test_compiled_callbacks_with_arguments_and_data():
    means = np.arange(5.0)
    expected = va.ars(lambda x, mean: -(x - mean) * (x - mean), args=(means,), rng=1)
    pair = numba.cfunc("float64(float64, float64)")(lambda x, mean: -(x - mean) * (x - mean))
    packed = numba.cfunc("float64(intc, CPointer(float64))")(
        lambda n, x: -(x[0] - x[1]) * (x[0] - x[1])
    )
    for logpdf in (pair, LowLevelCallable(packed.ctypes)):
        assert_same(va.ars(logpdf, args=(means,), rng=1), expected)
    with pytest.raises(ValueError, match="takes 2 numbers"):
        va.ARS(pair)
    mean = ctypes.c_double(100)
    with_data = numba.cfunc("float64(float64, voidptr)")(
        lambda x, data: -abs(x - numba.carray(data, 1, np.float64)[0])
    )
    assert (
        abs(
            va.ARS(
                LowLevelCallable(with_data.ctypes, ctypes.c_void_p(ctypes.addressof(mean)))
            ).sample(rng=1)
            - 100
        )
        < 30
    )


@on_a_logpdf
@pytest.mark.parametrize("raised", [ValueError("mine"), KeyboardInterrupt()], ids=repr)
@pytest.mark.parametrize("engine", [va.KISS, np.random.PCG64])
def test_a_callback_s_exception_arrives_unchanged(draw, raised, engine):
    rng = va.Generator(engine(1))

    def logpdf(x):
        if state_of(rng) != state_of(engine(1)):
            # The lock is re-entrant, and this draw is undone too.
            rng.random()
            raise raised
        return log_normal(x)

    with pytest.raises(type(raised)) as caught:
        draw(logpdf, rng)
    assert caught.value is raised
    assert state_of(rng) == state_of(engine(1))


NUMBERS = st.floats() | st.sampled_from([0.0, 1.0, -1.0, 5e-324, 1e300])
FUNCTIONS = st.builds(
    lambda shape, loc, scale, offset: lambda x: shape((x - loc) * scale) + offset,
    st.sampled_from(
        [
            log_normal,
            np.negative,
            np.abs,
            np.sin,
            np.log,
            np.floor,
            special.expit,
            lambda x: -np.exp(x),
            lambda x: np.exp(-x * x),
        ]
    ),
    NUMBERS,
    NUMBERS,
    st.just(0.0) | NUMBERS,
)


@pytest.mark.parametrize(
    "build",
    [
        lambda f, domain: va.ARS(f, domain=domain),
        lambda f, domain: va.ARS(f, f, domain=domain, max_nodes=3),
        lambda f, domain: va.ARS(f, domain=domain, discrete=True),
        lambda f, domain: va.RatioOfUniforms(f, domain=domain),
        lambda f, domain: va.Inversion(pdf=f, domain=domain, u_error=1e-5),
        lambda f, domain: va.Inversion(cdf=f, domain=domain, u_error=1e-5),
    ],
    ids=["ARS", "ARS with a slope", "discrete ARS", "RatioOfUniforms", "pdf", "cdf"],
)
@given(FUNCTIONS, st.just((-INF, INF)) | st.tuples(NUMBERS, NUMBERS).map(sorted))
def test_any_function_is_refused_or_sampled_within_its_domain(build, function, domain):
    try:
        x = build(function, domain).sample(100, rng=1)
    except (ValueError, RuntimeError):
        return
    assert (np.isfinite(x) & (x >= domain[0]) & (x <= domain[1])).all()


@given(st.sampled_from([case for case in SAMPLERS if "ppf" not in case.id][:6]), st.data())
def test_a_corrupt_pickle_is_refused_or_works(case, data):
    def spoil(part):
        if isinstance(part, np.ndarray) and part.dtype == float:
            part = part.copy()
            part.flat[data.draw(st.integers(0, part.size - 1))] = data.draw(NUMBERS)
            return part[: data.draw(st.sampled_from([None, None, -1]))]
        if isinstance(part, tuple | list):
            at = data.draw(st.integers(0, len(part) - 1))
            return type(part)(spoil(item) if i == at else item for i, item in enumerate(part))
        return data.draw(NUMBERS)

    sampler = case.build()
    state = sampler.__getstate__()
    key = next(key for key in ("cdf", "hull", "_table") if key in state)
    try:
        sampler.__setstate__(state | {key: spoil(state[key])})
        assert not np.isnan(sampler.sample(100, rng=1)).any()
    except (ValueError, TypeError, RuntimeError):
        pass
