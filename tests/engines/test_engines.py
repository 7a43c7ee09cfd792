"""The main engines against published values, other programs and their definitions."""

import random

import numpy as np
import pytest
import variates as va
from checks import MAIN_ENGINES, ONES, assert_same, state_of
from hypothesis import given
from hypothesis import strategies as st

KISS_SEED = (362436069, 521288629, 123456789, 380116160)
KISS64_SEED = (1234567890987654321, 123456123456123456, 362436362436362436, 1066149217761810)
JUMPING = [engine for engine in MAIN_ENGINES if engine is not va.Ran2]


@pytest.mark.parametrize(
    ("engine", "seed", "outputs"),
    [
        (va.MT19937, (5489,), {1: 3499211612, 2: 581869302, 3: 3890346734, 10_000: 4123659995}),
        (va.Ran2, (1,), {1: 612850790, 2: 544082547, 3: 200722134, 10_000: 1701364455}),
        (va.KISS, KISS_SEED, {1: 769445856, 2: 742012328, 3: 2121196314, 100_000: 941074834}),
        (va.KISS, (12345, 65435, 34221, 12345), {1_000_256: 1372460312}),
    ],
)
def test_published_outputs(engine, seed, outputs):
    raws = engine.classic(*seed).random_raw(max(outputs))
    for number, output in outputs.items():
        assert raws[number - 1] == engine.classic(*seed).advance(number - 1).random_raw() == output


def test_kiss64_published_output():
    engine, buffer = va.KISS64.classic(*KISS64_SEED), None
    for _ in range(1000):
        buffer = engine.random_raw(10**5)
    assert (
        buffer[-1]
        == va.KISS64.classic(*KISS64_SEED).advance(10**8 - 1).random_raw()
        == 1666297717051644203
    )


def test_mrg32k3a_streams_are_those_of_r():
    engine = va.MRG32k3a.classic(*[12345] * 6)
    assert va.Generator(engine).random(3).tolist() == [
        0.12701112204657714,
        0.3185275653967945,
        0.30918601558327008,
    ]
    assert va.Generator(engine.stream(1)).random(2).tolist() == [
        0.7595818622487196,
        0.97831057326137083,
    ]
    assert va.Generator(engine.stream(0, 1)).random(2).tolist() == [
        0.079398989797334632,
        0.48033950475757409,
    ]
    assert engine.stream(3).stream(0, 2).random_raw() == engine.stream(3, 2).random_raw()
    assert engine.stream(0).jumped(2).random_raw() == engine.stream(2).random_raw()


def xoshiro_step(s):
    def rotate(x, k):
        return (x << k | x >> 64 - k) & ONES

    output = (rotate((s[0] + s[3]) & ONES, 23) + s[0]) & ONES
    s[:] = (
        s[0] ^ s[3] ^ s[1],
        s[1] ^ s[2] ^ s[0],
        s[2] ^ s[0] ^ s[1] << 17 & ONES,
        rotate(s[3] ^ s[1], 45),
    )
    return output


def xoshiro_jump(state, polynomial):
    total, state = [0] * 4, list(state)
    for bit in range(256):
        if polynomial[bit // 64] >> bit % 64 & 1:
            total = [a ^ b for a, b in zip(total, state, strict=True)]
        xoshiro_step(state)
    return total


def test_xoshiro_follows_its_definition_and_the_published_jumps():
    jump = [0x180EC6D33CFD0ABA, 0xD5A61266F0C9392C, 0xA9582618E03FC9AA, 0x39ABDC4529B1661C]
    long_jump = [0x76E15D3EFEFDCBBF, 0xC5004E441C522FB3, 0x77710069854EE241, 0x39109BB02ACBE635]
    lanes = [np.random.SeedSequence(7).generate_state(4, np.uint64).tolist()]
    for _ in range(7):
        lanes.append(xoshiro_jump(lanes[-1], jump))
    far = [xoshiro_jump(lane, long_jump) for lane in lanes]
    assert va.Xoshiro256x8(7).random_raw(500).tolist() == [
        xoshiro_step(lanes[i % 8]) for i in range(500)
    ]
    assert va.Xoshiro256x8(7).jumped().random_raw(20).tolist() == [
        xoshiro_step(far[i % 8]) for i in range(20)
    ]


@pytest.mark.parametrize(
    ("engine", "uniform", "word"),
    [
        (va.Xoshiro256x8, lambda a: (a >> 11) / 2**53, lambda a: a),
        (va.KISS64, lambda a: (a >> 11) / 2**53, lambda a: a),
        (va.MT19937, lambda a, b: ((a >> 5) * 2**26 + (b >> 6)) / 2**53, lambda a, b: a << 32 | b),
        (va.KISS, lambda a, b: ((a >> 5) * 2**26 + (b >> 6)) / 2**53, lambda a, b: a << 32 | b),
        (
            va.MRG32k3a,
            lambda a: a * 2.328306549295727688e-10,
            lambda a, b, c: digits(4294967087, a, b, c),
        ),
        (va.Ran2, lambda a: a / 2147483563, lambda a, b, c: digits(2147483562, a, b, c)),
    ],
)
def test_uniforms_and_words_follow_from_raw_outputs(engine, uniform, word):
    def from_raws(function):
        return [
            function(*row)
            for row in engine(1).random_raw((1500, function.__code__.co_argcount)).tolist()
        ]

    assert va.Generator(engine(1)).random(1500).tolist() == from_raws(uniform)
    assert np.frombuffer(va.Generator(engine(1)).bytes(8 * 1500), "<u8").tolist() == from_raws(word)


def digits(base, a, b, c):
    return (((a - 1) * base + b - 1) * base + c - 1) % 2**64


def test_ran2_follows_its_definition_where_slots_meet():
    # Long enough for the rare outputs at the edge of a slot, which the block method treats apart.
    state = va.Ran2(1).state["state"]
    v, w, y, slots, expected = state["v"], state["w"], state["y"], state["slots"].tolist(), []
    for _ in range(10**6):
        v, w, j = 40014 * v % 2147483563, 40692 * w % 2147483399, y // 67108862
        y, slots[j] = (slots[j] - w - 1) % 2147483562 + 1, v
        expected.append(y)
    assert any(y // 67108862 != y >> 26 for y in expected)
    assert va.Ran2(1).random_raw(10**6).tolist() == expected


def test_mt19937_reproduces_numpy_and_cpython():
    assert_same(va.MT19937(5).random_raw(2000), np.random.MT19937(5).random_raw(2000))
    assert_same(
        va.Generator(va.MT19937.classic(5)).random(999), np.random.RandomState(5).random(999)
    )
    python = random.Random(5)
    assert va.Generator(va.MT19937.classic([5])).random(999).tolist() == [
        python.random() for _ in range(999)
    ]
    key = list(range(1000))
    assert_same(
        va.Generator(va.MT19937.classic(key)).random(9), np.random.RandomState(key).random(9)
    )
    polar = va.Generator(va.MT19937.classic(5)).normal(size=10**5, method="polar")
    np.testing.assert_array_max_ulp(polar, np.random.RandomState(5).standard_normal(10**5), 4)
    p = np.random.default_rng(1).dirichlet(np.ones(300))
    for size in (5, 10**5):
        assert_same(
            va.Generator(va.MT19937(5)).choice(300, size, p=p),
            np.random.Generator(np.random.MT19937(5)).choice(300, size, p=p),
        )


@pytest.mark.parametrize(("count", "matches"), [(2, True), (3, False)])
def test_another_draw_drops_the_spare_normal_that_random_state_keeps(count, matches):
    ours, legacy = va.Generator(va.MT19937.classic(5)), np.random.RandomState(5)
    ours.normal(size=count, method="polar")
    legacy.normal(size=count)
    assert ours.random() == legacy.random()
    assert np.isclose(ours.normal(method="polar"), legacy.normal()) == matches


@pytest.mark.parametrize("form", [{"legacy": True}, {"legacy": False}])
def test_mt19937_takes_the_state_of_numpy(form):
    legacy, engine = np.random.RandomState(3), va.MT19937()
    legacy.standard_normal()
    engine.state = legacy.get_state(**form)
    np.testing.assert_array_max_ulp(
        va.Generator(engine).normal(size=3, method="polar"), legacy.standard_normal(3), 4
    )
    engine.state = (numpy := np.random.MT19937(3)).state
    assert engine.random_raw() == numpy.random_raw()


def test_methods_on_uniforms_are_those_of_the_books():
    u = va.default_rng(1).random(1000)
    radius, angle = np.sqrt(-2 * np.log(u[::2])), 2 * np.pi * u[1::2]
    pairs = np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])
    np.testing.assert_allclose(
        va.default_rng(1).normal(size=(500, 2), method="box_muller"), pairs, atol=1e-14
    )
    for method in ("inversion", "inv"):
        np.testing.assert_array_max_ulp(
            va.default_rng(1).standard_exponential(1000, method=method), -np.log1p(-u), 3
        )
    assert_same(
        va.default_rng(1).standard_exponential(9, method="zig"),
        va.default_rng(1).exponential(size=9),
    )
    assert_same(va.default_rng(1).uniform(2, 5, 1000), 2 + 3 * u)


@given(
    st.sampled_from(MAIN_ENGINES),
    st.integers(0, 2000),
    st.integers(0, 2000) | st.integers(10**6, 3 * 10**6),
)
def test_advance_equals_drawing(kind, position, n):
    drawn, advanced = kind(1), kind(1)
    drawn.random_raw(position + n)
    advanced.random_raw(position)
    assert advanced.advance(n) is advanced
    assert state_of(advanced) == state_of(drawn)


@pytest.mark.parametrize("kind", JUMPING)
@pytest.mark.parametrize("far", [2**32, 2**64, 2**128 - 1, 3**500])
def test_far_jumps_commute_with_drawing(kind, far):
    first, second = kind(1), kind(1)
    first.random_raw(1001)
    first.advance(far)
    second.advance(far // 3).advance(far - far // 3).random_raw(1001)
    assert state_of(first) == state_of(second)


@pytest.mark.parametrize(
    ("kind", "period"),
    [
        (va.Xoshiro256x8, 8 * (2**256 - 1)),
        (va.MT19937, 2**19937 - 1),
        (va.MRG32k3a, (4294967087**3 - 1) * (4294944443**3 - 1) // 2),
    ],
    ids=["Xoshiro256x8", "MT19937", "MRG32k3a"],
)
@pytest.mark.long
def test_a_whole_period_comes_back(kind, period):
    engine = kind(1).advance(1 + period // 2)
    assert engine.random_raw() != kind(1).advance(1).random_raw()
    assert_same(
        engine.advance(period - period // 2 - 1).random_raw(700), kind(1).advance(1).random_raw(700)
    )


def test_kiss_jumps_from_seeds_above_its_moduli():
    for seed in [(2**32 - 1, 2**32 - 1, 34221, 0), (2**32 - 2, 2 * 1179647999 + 1, 34221, 0)]:
        raws = va.KISS.classic(*seed).random_raw(10**5)
        assert va.KISS.classic(*seed).advance(10**5 - 1).random_raw() == raws[-1]
        assert_same(
            np.frombuffer(va.Generator(va.KISS.classic(*seed)).bytes(4 * 10**5), "<u4")[1::2],
            raws[::2].astype("<u4"),
        )


@pytest.mark.parametrize(
    ("kind", "distance"),
    [
        (va.MT19937, 2**128),
        (va.MRG32k3a, 2**127),
        (va.KISS, 0x9E3779B97F4A7C15F39CC061),
        (va.KISS64, 0x9E3779B97F4A7C15F39CC061),
    ],
)
def test_jumped_is_a_new_engine_at_its_distance(kind, distance):
    engine = kind(1)
    assert engine.jumped(3).random_raw() == kind(1).advance(3 * distance).random_raw()
    assert state_of(engine) == state_of(kind(1))


def test_ran2_refuses_to_jump():
    with pytest.raises(TypeError, match="spawn"):
        va.Ran2(1).jumped()
    with pytest.raises(ValueError, match="cannot jump"):
        va.Ran2(1).advance(2**100)


@pytest.mark.parametrize(
    ("kind", "seed"),
    [
        (va.Xoshiro256x8, (0, 0, 0, 0)),
        (va.Xoshiro256x8, (1, 2, 3)),
        (va.MT19937, (2**32,)),
        (va.MT19937, ([],)),
        (va.MRG32k3a, (0, 0, 0, 1, 1, 1)),
        (va.MRG32k3a, (1, 1, 1, 4294944443, 1, 1)),
        (va.Ran2, (0,)),
        (va.Ran2, (2147483399,)),
        (va.KISS, (0, 1, 34221, 1)),
        (va.KISS, (36969 * 2**16 - 1, 1, 34221, 1)),
        (va.KISS, (1, 2 * (18000 * 2**16 - 1), 34221, 1)),
        (va.KISS, (1, 1, 0, 1)),
        (va.KISS, (1, 1, 2929859471, 1)),
        (va.KISS64, (0, 0, 1, 1)),
        (va.KISS64, (1, 1, 0, 1)),
        (va.KISS64, (-1, 1, 1, 1)),
    ],
)
def test_classic_refuses_a_degenerate_state(kind, seed):
    with pytest.raises(ValueError):
        kind.classic(*seed)


@pytest.mark.parametrize("kind", MAIN_ENGINES)
def test_seeding_survives_a_sequence_of_zeros(kind):
    class Zeros(np.random.bit_generator.ISeedSequence):
        def generate_state(self, n_words, dtype=np.uint32):
            return np.zeros(n_words, dtype)

    assert len(set(kind(Zeros()).advance(10**6).random_raw(100))) > 90


ON_UNIFORMS = {
    "uniform_in": lambda rng: va.uniform_in(lambda x: x > -1, 0, 1, rng=rng),
    "integrate": lambda rng: va.montecarlo.integrate(np.sin, 0, 1, 2, rng=rng),
    "Mixture": lambda rng: va.Mixture([lambda size, rng: np.zeros(size)], [1]).sample(rng=rng),
    "permutation_by_sorting": lambda rng: va.textbook.permutation_by_sorting(1, rng=rng),
}


@pytest.mark.parametrize(("name", "uniforms"), [*zip(ON_UNIFORMS, [10, 2, 1, 1], strict=True)])
def test_what_the_docs_say_takes_uniforms_does(name, uniforms):
    # A word of this engine takes three outputs, and a uniform one.
    rng = va.Generator(va.MRG32k3a(1))
    ON_UNIFORMS[name](rng)
    assert rng.bit_generator.random_raw() == va.MRG32k3a(1).advance(uniforms).random_raw()


@pytest.mark.parametrize("engine", [va.Xoshiro256x8, va.MT19937, va.KISS])
@pytest.mark.parametrize("pool_size", [4, 5, 64])
@pytest.mark.parametrize("entropy", [0, 2**200 + 1, [1, 2, 3]])
def test_a_seed_sequence_gives_the_words_that_numpy_makes_of_it(engine, pool_size, entropy):
    class Asked(np.random.SeedSequence):
        """A subclass is asked for its words, while the core makes those of a plain one."""

    plain, asked = (
        engine(kind(entropy, spawn_key=(7,), pool_size=pool_size)).random_raw(700).tolist()
        for kind in (np.random.SeedSequence, Asked)
    )
    assert plain == asked
