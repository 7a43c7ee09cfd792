"""Branches that chance seldom takes, forced by an engine that repeats chosen words."""

import numpy as np
import pytest
import variates as va
from checks import EXPONENTIAL_EDGE, NORMAL_EDGE, ONES, assert_fits, assert_rate, scripted, state_of
from references.continuous import vonmises
from references.discrete import hypergeometric
from scipy import stats
from table import OTHERS, SCALARS, ids

N = 200_000
LAYER = np.uint64(1023)


def words_placed(rng, low, high, layer):
    """Words in one layer of a ziggurat, whose place in it lies from `low` to `high`."""
    words = rng.integers(int(low * 2**64), int(high * 2**64), N, dtype=np.uint64)
    return words & ~LAYER | np.uint64(layer)


def test_the_normal_tail(rng):
    z = scripted(words_placed(rng, 0.96, 1, layer=0)).standard_normal(N)
    assert_fits(np.abs(z), stats.truncnorm(NORMAL_EDGE, np.inf))
    assert_rate(z > 0, 0.5)


def test_the_exponential_tail(rng):
    x = scripted(words_placed(rng, 0.91, 1, layer=0)).standard_exponential(N)
    assert_fits(x, stats.expon(EXPONENTIAL_EDGE))


@pytest.mark.parametrize(
    ("law", "area", "density", "whole"),
    [
        ("standard_normal", 0.001226324646353088, lambda x: np.exp(-x * x / 2), stats.halfnorm()),
        ("standard_exponential", 0.0009796789906620208, lambda x: np.exp(-x), stats.expon()),
    ],
)
def test_the_top_wedge_and_the_attempts_after_it(law, area, density, whole, rng):
    words = words_placed(rng, 0, 1, layer=1023)
    x = np.abs(getattr(scripted(words), law)(N))
    grid = np.linspace(1e-3, 1, 10**6)
    edge = grid[np.argmin(np.abs(grid * (1 - density(grid)) - area))]
    kept = np.abs(x / (words / 2.0**64) / edge - 1) < 1e-4
    wedge = density(np.linspace(0, edge, 10_001)) - density(edge)
    assert_rate(kept, wedge.mean() / wedge[0])
    assert_fits(x[~kept], whole)


@pytest.mark.parametrize("shape", [0.3, 1.0, 2.5])
def test_a_rejected_gamma_is_redrawn_from_the_whole_law(shape, rng):
    # A normal far enough out that the largest uniform always fails the test.
    normals = words_placed(rng, 0.5, 0.9, layer=100)
    words = np.column_stack([normals, np.full(N, ONES, np.uint64)])
    assert_fits(scripted(words.ravel()).standard_gamma(shape, N), stats.gamma(shape))


@pytest.mark.parametrize(
    ("law", "args", "dist"),
    [
        ("poisson", (50.0,), stats.poisson(50)),
        ("poisson", (1e6,), stats.poisson(1e6)),
        ("binomial", (200, 0.4), stats.binom(200, 0.4)),
        ("hypergeometric", (300, 500, 200), hypergeometric(300, 500, 200)),
        ("vonmises", (0.0, 50.0), vonmises(0, 50)),
    ],
)
def test_a_rejected_value_is_redrawn_from_the_whole_law(law, args, dist, rng):
    # A first word so small that the proposal lies impossibly far out.
    words = np.column_stack(
        [rng.integers(2**30, size=N, dtype=np.uint64), rng.bit_generator.random_raw(N)]
    )
    assert_fits(getattr(scripted(words.ravel()), law)(*args, size=N), dist)


def test_a_stage_s_retries_are_independent_of_those_of_the_stage_inside_it(rng):
    # These normals fall in a wedge, far outside the interval, so both stages need more words.
    edges = scripted([(1 << 63) + layer for layer in (2, 3)]).standard_normal(2)
    normals = words_placed(rng, edges[1] / edges[0], 1, layer=2)
    words = np.column_stack([normals, rng.bit_generator.random_raw(N)])
    assert_fits(scripted(words.ravel()).truncated_normal(-1, 1, size=N), stats.truncnorm(-1, 1))


@pytest.mark.parametrize("word", [0, ONES, 1 << 63], ids=["zeros", "ones", "half"])
@pytest.mark.parametrize(
    "case", [case for case in SCALARS + OTHERS if "polar" not in case.id], ids=ids
)
def test_a_stuck_engine_gives_finite_values_in_the_support(case, word):
    for size in (3, 300):
        values = case.draw(scripted([word]), size)
        assert np.isfinite(values).all()
        if case.reference and case.law != "hypergeometric":
            low, high = case.dist().support()
            assert ((low <= values) & (values <= high)).all()


@pytest.mark.parametrize("word", [0, ONES, 1 << 63])
@pytest.mark.parametrize("size", [None, 10**6])
def test_polar_gives_up_on_a_stuck_engine(word, size):
    rng = scripted([word] * 7)
    with pytest.raises(RuntimeError, match="1000 pairs in a row"):
        rng.normal(size=size, method="polar")
    assert state_of(rng)["state"] == {"pos": 0}


@pytest.mark.parametrize("size", [2, 5000])
def test_polar_survives_999_rejections_but_not_1000(size):
    good = [3 << 62, 1 << 63]
    assert np.isfinite(scripted([0, 0] * 999 + good).normal(size=size, method="polar")).all()
    with pytest.raises(RuntimeError):
        scripted([0, 0] * 1000 + good * 3000).normal(size=size, method="polar")


def test_a_zero_uniform_counts_as_half_a_grid_step():
    assert scripted([0]).normal(method="inversion") == pytest.approx(
        stats.norm.ppf(2.0**-54), rel=1e-14
    )
    assert scripted([0]).normal(method="box_muller") == pytest.approx(
        np.sqrt(108 * np.log(2)), rel=1e-14
    )
    coarse = va.Generator(va.classic.LCG.classic(9, a=1, c=1, m=10))
    assert coarse.normal(method="inversion") == pytest.approx(stats.norm.ppf(0.05), rel=1e-14)


@pytest.mark.parametrize("size", [1, 300])
def test_a_search_ends_at_the_largest_uniform(size):
    for law, args, dist in [
        ("binomial", (16_000_000, 3.14e-10), stats.binom(16_000_000, 3.14e-10)),
        ("poisson", (31.9,), stats.poisson(31.9)),
        ("negative_binomial", (3.0, 0.1), stats.nbinom(3, 0.1)),
        ("hypergeometric", (300, 500, 80), stats.hypergeom(800, 300, 80)),
    ]:
        k = getattr(scripted([ONES]), law)(*args, size=size)[0]
        assert dist.sf(k) < 1e-12
        assert dist.pmf(k) > 1e-19


def test_upper_bounds_stay_open():
    top = scripted([ONES])
    assert top.random() == 1 - 2.0**-53
    assert top.random(3, dtype=np.float32).max() == np.float32(1 - 2.0**-24)
    assert top.uniform(1, 1 + 2.0**-40) < 1 + 2.0**-40
    assert top.uniform([-1, 1], [0, 1 + 2.0**-40], dtype=np.float32).tolist() == [-(2.0**-53), 1]
    assert top.integers(5, size=3).tolist() == [4, 4, 4]


def test_single_precision_stays_within_bounds(rng):
    low, high = 0.7, 0.7 + 2e-7
    for values in (
        rng.uniform(low, high, 1000, dtype="f4"),
        rng.triangular(low, low, high, 1000, dtype="f4"),
        rng.truncated_normal([low], high, size=1000, dtype="f4"),
        rng.in_simplex([[low], [high]], 1000, dtype="f4"),
        va.ARS(np.negative, domain=(low, high)).sample(1000, rng=rng, dtype="f4"),
        va.Inversion(stats.norm(), domain=(low, high), u_error=1e-6).sample(
            1000, rng=rng, dtype="f4"
        ),
        va.RatioOfUniforms(np.negative, domain=(low, high)).sample(1000, rng=rng, dtype="f4"),
        va.Empirical([low, high], interpolate=True).sample(1000, rng=rng, dtype="f4"),
    ):
        assert low <= float(values.min()) < float(values.max()) <= high
    assert np.abs(rng.vonmises(np.pi, 1e15, 1000, dtype="f4").astype(float)).max() <= np.pi
