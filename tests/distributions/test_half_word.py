"""What is special to method="half_word". Its rows in the table have the usual tests too."""

import pickle
from functools import partial

import numpy as np
import pytest
import variates as va
from checks import (
    ALPHA,
    EXPONENTIAL_EDGE,
    MAIN_ENGINES,
    NORMAL_EDGE,
    ONES,
    SIGMAS,
    assert_fits,
    assert_independent_uniforms,
    assert_rate,
    assert_same,
    scripted,
    state_of,
)
from scipy import stats
from table import HALVES, ids

HALF = {"method": "half_word"}
N = 2 * 10**6
MANY = 2**25
# The law of each one's absolute value, and where its ziggurat's tail starts.
ZIGGURATS = {
    "standard_normal": (stats.halfnorm(), NORMAL_EDGE),
    "standard_exponential": (stats.expon(), EXPONENTIAL_EDGE),
}
every_ziggurat = pytest.mark.parametrize("law", ZIGGURATS)
every_case = pytest.mark.parametrize("case", HALVES, ids=ids)


def magnitudes(rng, law, size):
    return np.abs(getattr(rng, law)(size, **HALF))


def of_halves(halves):
    """A generator whose words have these halves, the low one first."""
    return scripted(np.asarray(halves, "<u4").ravel().view("<u8"))


def halves_placed(rng, low, high, layer, size=200_000):
    """Halves in one layer of a ziggurat, whose place in it lies from `low` to `high`."""
    return rng.integers(int(low * 2**32), int(high * 2**32), size) & ~1023 | layer


def test_uniforms_and_integers_are_numpy_s_on_its_engine():
    ours, theirs = va.Generator(np.random.PCG64(1)), np.random.default_rng(1)
    for size in (1, 4, 5001, 3):
        assert_same(ours.random(size, **HALF), theirs.random(size, np.float32))
        assert_same(ours.integers(-3, 9, size, **HALF), theirs.integers(-3, 9, size, np.int32))


@pytest.mark.parametrize("engine", [*MAIN_ENGINES[1:], np.random.Philox])
def test_fits_on_every_engine(engine, rng):
    rng = va.Generator(engine(rng.integers(2**62)))
    assert_fits(rng.random(N, **HALF), stats.uniform())
    assert_fits(rng.standard_normal(N, **HALF), stats.norm())


@pytest.mark.parametrize(
    ("draw", "dist"),
    [
        (lambda rng: rng.normal(0, 1.01, N, **HALF), stats.norm()),
        (lambda rng: (z := rng.normal(size=N, **HALF))[abs(z) < NORMAL_EDGE], stats.norm()),
        (lambda rng: rng.exponential(1.01, N, **HALF), stats.expon()),
        (lambda rng: (x := rng.exponential(1, N, **HALF))[x < EXPONENTIAL_EDGE], stats.expon()),
        (lambda rng: rng.uniform(0, 0.9999, N, **HALF), stats.uniform()),
        (lambda rng: rng.integers(65536, size=N, **HALF) % 60000, stats.randint(0, 60000)),
    ],
)
def test_a_slightly_wrong_law_is_caught(draw, dist, rng):
    assert not va.diagnostics.fit(draw(rng), dist, alpha=ALPHA).passed


@every_ziggurat
def test_the_far_ends_have_their_share_and_their_shape(law, rng):
    (dist, edge), x = ZIGGURATS[law], magnitudes(rng, law, MANY)
    assert x.min() > 0
    for low, high in [(0, 1e-3), (0.8 * edge, edge), (edge, np.inf)]:
        inside, share = (low <= x) & (x < high), dist.sf(low) - dist.sf(high)
        assert_rate(inside, share)
        assert_fits((dist.sf(low) - dist.sf(x[inside].astype(float))) / share, stats.uniform())


def excess_of_ties(draw, dist, low, high):
    """How many more pairs of sizes in [low, high) tie than rounding explains, in standard errors.

    Values from a grid, or that favour some singles over their neighbours, tie too often.
    """
    most, x = 300_000, np.float32([])
    for _ in range(4 * MANY // N):
        part = np.abs(draw(N))
        x = np.append(x, part[(low <= part) & (part < high)])[:most]
        if len(x) == most:
            break
    singles = np.arange(*np.float32([low, high]).view(np.int32), dtype=np.int32).view(np.float32)
    chances = dist.pdf(singles.astype(float)) * np.spacing(singles)
    chances /= chances.sum()
    n, two, three = len(x), (chances**2).sum(), (chances**3).sum()
    counts = np.unique(x, return_counts=True)[1]
    ties, pairs = (counts * (counts - 1) // 2).sum(), n * (n - 1) / 2
    assert pairs * two > 500
    return (ties - pairs * two) / np.sqrt(pairs * (two + 2 * (n - 2) * (three - two**2)))


@pytest.mark.parametrize(
    ("law", "low", "high"),
    [
        ("standard_normal", 2**-8, 2**-7),
        ("standard_normal", 1, 1.25),
        ("standard_normal", 3, 3.5),
        ("standard_exponential", 2**-8, 2**-7),
        ("standard_exponential", 1, 1.25),
        ("standard_exponential", 6, 8),
    ],
)
@pytest.mark.long(keep_one_in=2)
def test_each_single_has_its_own_chance(law, low, high, rng):
    draw = partial(getattr(rng, law), **HALF)
    assert abs(excess_of_ties(draw, ZIGGURATS[law][0], low, high)) < SIGMAS


def test_each_single_of_a_stretched_uniform_has_its_own_chance(rng):
    draw = partial(rng.uniform, 1, 3, **HALF)
    assert abs(excess_of_ties(draw, stats.uniform(1, 2), 2, 2.5)) < SIGMAS


@pytest.mark.long
def test_a_grid_of_23_or_24_bits_is_caught(rng):
    def stretched(size):
        return 1 + 2 * rng.random(size, **HALF)

    assert excess_of_ties(stretched, stats.uniform(1, 2), 2, 2.5) > SIGMAS
    coarse = partial(np.random.default_rng(rng.integers(2**62)).standard_normal, dtype=np.float32)
    assert excess_of_ties(coarse, stats.halfnorm(), 2**-8, 2**-7) > SIGMAS
    assert excess_of_ties(coarse, stats.halfnorm(), 3, 3.5) > SIGMAS


@every_case
@pytest.mark.long(keep_one_in=3)
def test_the_halves_are_independent(case, rng):
    x, dist = case.draw(rng, (N // 2, 2)).astype(float), case.dist()
    u = dist.cdf(x)
    if case.law == "integers":
        u -= rng.random(x.shape) * dist.pmf(x)
    assert_independent_uniforms(*u.T)


@every_ziggurat
def test_the_last_bits_are_independent_of_the_other_half(law, rng):
    dist, x = ZIGGURATS[law][0], magnitudes(rng, law, (MANY // 2, 2))
    # Near zero the most bits come from the hash of both halves.
    for pairs in (x[:N], x[x[:, 0] < 0.01], x[x[:, 1] < 0.01][:, ::-1]):
        last = (pairs.view(np.uint32) % 256 + rng.random(pairs.shape)) / 256
        assert_independent_uniforms(last[:, 0], last[:, 1])
        assert_independent_uniforms(last[:, 0], dist.cdf(pairs[:, 1].astype(float)))


@every_ziggurat
def test_two_tails_of_one_word_are_exact_and_independent(law, rng):
    (dist, edge), halves = ZIGGURATS[law], halves_placed(rng, 0.96, 0.999, layer=0)
    x = getattr(of_halves(halves), law)(len(halves), **HALF).astype(float)
    u = dist.sf(np.abs(x)) / dist.sf(edge)
    assert_fits(u, stats.uniform())
    assert_independent_uniforms(u[::2], u[1::2])
    if law == "standard_normal":
        assert_rate(x > 0, 0.5)


@every_ziggurat
def test_two_rejects_of_one_word_are_exact_and_independent(law, rng):
    # Nearly all of the top layer's far corner lies above the density.
    halves = halves_placed(rng, 0.999, 1, layer=1023)
    x, dist = magnitudes(of_halves(halves), law, len(halves)).reshape(-1, 2), ZIGGURATS[law][0]
    beyond = x[(x > 0.25).all(axis=1)].astype(float)
    assert_independent_uniforms(*(dist.sf(beyond) / dist.sf(0.25)).T)


def test_integers_reject_just_the_surplus(rng):
    outcomes = 60_000
    # The first half of each outcome's run, which is the only one that can be rejected.
    firsts = -(-np.arange(outcomes) * 2**32 // outcomes)
    is_surplus = firsts * outcomes % 2**32 < 2**32 % outcomes
    halves = np.column_stack([firsts, rng.permutation(firsts)])
    k = of_halves(halves).integers(outcomes, size=halves.shape, **HALF)
    assert_same(k[~is_surplus, 0], np.flatnonzero(~is_surplus).astype(np.int32))
    assert np.mean(k[is_surplus, 0] == np.flatnonzero(is_surplus)) < 1e-3
    both = is_surplus & (halves[:, 1] * outcomes % 2**32 < 2**32 % outcomes)
    assert_independent_uniforms(*((k[both] + 0.5) / outcomes).T)
    assert_same(of_halves(halves).integers(np.full(halves.shape, outcomes), **HALF), k)


@pytest.mark.parametrize("dtype", ["bool", "i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8"])
def test_every_integer_dtype_holds_the_same_outcomes(dtype):
    least, most = (0, 1) if dtype == "bool" else (np.iinfo(dtype).min, np.iinfo(dtype).max)
    span = min(most - least, 2**16 - 1)
    outcomes = va.default_rng(1).integers(span + 1, size=5001, **HALF).tolist()
    for low in (least, most - span):
        values = va.default_rng(1).integers(low, low + span, 5001, dtype, True, **HALF)
        assert_same(values, np.array([low + k for k in outcomes], dtype))


@pytest.mark.parametrize(
    ("low", "high"), [(0, 1), (0.1, 0.7), (-2, -1), (-1, 0), (1e7, 1e7 + 1), (-1e300, 1e300)]
)
@pytest.mark.parametrize("word", [0, ONES])
def test_a_uniform_stays_within_its_bounds(low, high, word):
    for bound in (high, np.full(99, high)):
        x = scripted([word]).uniform(low, bound, 99, **HALF).astype(float)
        assert ((low <= x) & (x < high)).all()
    assert scripted([word]).random(**HALF) < 1


def test_a_range_without_a_single_gives_the_nearest(rng):
    assert rng.uniform(0.1, 0.1, **HALF) == np.float32(0.1)
    assert rng.uniform(2, 2, **HALF) == 2


def test_the_dtype_is_of_32_bits_by_default(rng):
    assert rng.normal(size=3, **HALF).dtype == np.float32
    assert rng.integers(9, size=3, **HALF).dtype == np.int32
    assert type(rng.integers(9, **HALF)) is np.int32


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda rng: rng.random(3, float, **HALF), TypeError, "float32 with method='half_word'"),
        (lambda rng: rng.normal(out=np.zeros(3), **HALF), TypeError, "must be float32"),
        (lambda rng: rng.integers(65537, **HALF), ValueError, "at most 65536 outcomes"),
        (lambda rng: rng.integers(65536, endpoint=True, **HALF), ValueError, "65536 outcomes"),
        (lambda rng: rng.integers([5, 10**6], **HALF), ValueError, r"outcomes.*index \[1\]"),
        (lambda rng: rng.integers(2**64, dtype="u8", **HALF), ValueError, "65536 outcomes"),
        (lambda rng: rng.integers(2**31, 2**31 + 5, **HALF), ValueError, "for dtype int32"),
        (lambda rng: rng.integers(5, 5, **HALF), ValueError, "low must be below high"),
        (lambda rng: rng.exponential(-1, **HALF), ValueError, "scale must be non-negative"),
        (lambda rng: rng.integers(5, method="half"), ValueError, "method must be one of"),
    ],
)
@pytest.mark.parametrize("engine", [va.Xoshiro256x8, np.random.PCG64])
def test_a_refusal_keeps_the_state_and_the_spare(call, error, message, engine):
    rng, expected = va.Generator(engine(1)), va.Generator(engine(1)).random(4, **HALF)
    rng.random(**HALF)
    with pytest.raises(error, match=message):
        call(rng)
    assert_same(rng.random(3, **HALF), expected[1:])


@every_case
@pytest.mark.parametrize("engine", [va.Xoshiro256x8, np.random.PCG64])
def test_the_spare_serves_any_law_and_survives_a_pickle(case, engine):
    rng = va.Generator(engine(1))
    rng.random(3, **HALF)
    restored = pickle.loads(pickle.dumps(rng))
    assert_same(case.draw(restored, 5), case.draw(va.Generator(engine(1)), 8)[3:])


def test_the_spare_is_in_the_state_until_another_method_draws():
    rng, word = va.default_rng(1), va.Xoshiro256x8(1).random_raw()
    rng.normal(**HALF)
    state = rng.bit_generator.state
    assert state["spare"] == {"method": "half_word", "value": word >> 32 | word % 2**32 << 32}
    for method in ("ziggurat", "box_muller"):
        rng.bit_generator.state = state
        fresh = va.Generator(va.Xoshiro256x8(1).advance(1))
        assert rng.normal(method=method) == fresh.normal(method=method)
        assert state_of(rng) == state_of(fresh)


@pytest.mark.parametrize("value", [-1, 2**64, 0.5, None])
def test_a_spare_that_is_no_word_is_refused(value, rng):
    before = state_of(rng)
    with pytest.raises(ValueError, match="spare of 'half_word' must be an integer"):
        rng.bit_generator.state |= {"spare": {"method": "half_word", "value": value}}
    assert state_of(rng) == before


@every_case
def test_a_lazy_draw_starts_from_the_spare(case):
    lazy_rng, eager_rng = va.default_rng(1), va.default_rng(1)
    for size in [(3, 5), (7, 11), (5, 3)]:
        lazy = case.draw(va.dask.Generator(lazy_rng), size, chunks=(2, 3))
        assert_same(lazy.compute(scheduler="synchronous"), case.draw(eager_rng, size))
        assert state_of(lazy_rng) == state_of(eager_rng)


def test_an_output_beyond_the_cache_holds_the_same_values():
    out, rng = np.ones(2**23 + 4, np.float32)[1:], va.default_rng(1)
    va.default_rng(1).standard_normal(out=out, **HALF)
    for part in np.array_split(out, 7):
        assert_same(part, rng.standard_normal(len(part), **HALF))
