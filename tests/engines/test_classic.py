"""The classic engines, and R."""

import itertools
import json
import math
from pathlib import Path

import numpy as np
import pytest
import variates as va
from checks import ALL_ENGINES, MAIN_ENGINES, assert_fits, assert_same, state_of
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import stats
from variates import classic

R_VALUES = json.loads((Path(__file__).parents[1] / "data/r_values.json").read_text())


def uniforms(engine, count):
    return va.Generator(engine).random(count)


def test_published_outputs():
    lcg = classic.LCG.classic(1, a=69069, c=1, m=2**32).random_raw(10_000)
    assert lcg[[0, 1, -1]].tolist() == [69070, 475628535, 3051034865]
    assert classic.MINSTD.classic(1).random_raw(10_000)[-1] == 1043618065
    assert classic.RANDU.classic(1).random_raw(10_000)[-1] == 1623524161
    assert uniforms(classic.SuperDuper.classic(1280795612, 4125696813), 2).tolist() == [
        0.37140747797009699,
        0.47897232335036899,
    ]
    # The C++ standard's value for knuth_b.
    assert classic.Shuffled(classic.MINSTD.classic(1), 256).random_raw(10_000)[-1] == 1112339016


def test_two_mrgs_make_mrg32k3a():
    m = 2**32 - 209
    x = (
        classic.MRG.classic(1, 2, 3, coefficients=[0, 1403580, -810728], m=m)
        .random_raw(999)
        .astype(np.int64)
    )
    y = (
        classic.MRG.classic(4, 5, 6, coefficients=[527612, 0, -1370589], m=2**32 - 22853)
        .random_raw(999)
        .astype(np.int64)
    )
    assert ((x - y - 1) % m + 1).tolist() == va.MRG32k3a.classic(1, 2, 3, 4, 5, 6).random_raw(
        999
    ).tolist()


@pytest.mark.parametrize(("r", "s"), [(17, 5), (97, 33)])
def test_lagged_fibonacci(r, s, rng):
    u = rng.random(r).tolist()
    engine = classic.LaggedFibonacci.classic(u, lags=(r, s))
    for _ in range(1001):
        u.append(u[-r] - u[-s] + (u[-r] < u[-s]))
    assert uniforms(engine, 1000).tolist() == u[r:-1]
    assert engine.random_raw() == int(u[-1] * 2**32)


def test_tausworthe():
    t, expected = 12345, []
    for _ in range(1000):
        t ^= t >> 15
        t = (t ^ t << 17) % 2**32
        expected.append(t)
    assert classic.Tausworthe.classic(12345).random_raw(1000).tolist() == expected


def test_shuffled_and_combined():
    source = uniforms(classic.MINSTD(1), 1033).tolist()
    slots, last, expected = source[:32], source[32], []
    for u in source[33:]:
        slot = int(32 * last)
        last, slots[slot] = slots[slot], u
        expected.append(last)
    assert uniforms(classic.Shuffled(classic.MINSTD(1)), 1000).tolist() == expected
    total = uniforms(classic.RANDU(1), 1000) + uniforms(va.MT19937(2), 1000)
    assert_same(uniforms(classic.Combined(classic.RANDU(1), va.MT19937(2)), 1000), total % 1)


def test_the_logistic_map_is_even_but_dependent():
    x, expected = 0.1, []
    for _ in range(1000):
        x = 4 * x * (1 - x)
        expected.append(0.5 + math.asin(2 * x - 1) / math.pi)
    np.testing.assert_allclose(
        uniforms(classic.LogisticMap.classic(0.1), 1000), expected, atol=1e-11
    )
    u = uniforms(classic.LogisticMap(1), 10**6)
    assert_fits(u[::50], stats.uniform())
    np.testing.assert_allclose(u[1:], 1 - np.abs(2 * u[:-1] - 1), atol=1e-7)


def test_an_lcg_s_uniforms_stay_below_one_and_its_words_use_high_bits():
    assert uniforms(classic.LCG.classic(2**64 - 2, a=1, c=1, m=2**64), 1)[0] < 1
    raws = classic.LCG(1, a=69069, c=1, m=2**32).random_raw(4)
    assert (
        va.Generator(classic.LCG(1, a=69069, c=1, m=2**32)).bytes(8)
        == (raws[::-1] >> 16).astype("<u2").tobytes()
    )


@pytest.mark.parametrize("name", list(ALL_ENGINES)[len(MAIN_ENGINES) :])
def test_goes_wherever_an_engine_goes(name):
    make = ALL_ENGINES[name]
    drawn = make(1)
    drawn.random_raw(200_001)
    assert state_of(make(1).advance(200_001)) == state_of(drawn)
    one, three = (va.Generator(make(1), threads).gamma(2.5, size=300_000) for threads in (1, 3))
    assert_same(one, three)
    if name not in ("LogisticMap", "Shuffled"):
        assert state_of(make(1).advance(2**200).advance(5)) == state_of(
            make(1).advance(2**199 + 5).advance(2**199)
        )
    if name not in ("LogisticMap", "RANDU", "Tausworthe"):
        assert_fits(one, stats.gamma(2.5))


@pytest.mark.parametrize(
    "build",
    [
        lambda: classic.LCG(a=1, m=10),
        lambda: classic.LCG(a=2, m=16),
        lambda: classic.LCG(a=3, m=2**64 + 1),
        lambda: classic.MINSTD.classic(0),
        lambda: classic.MRG(coefficients=[1], m=7),
        lambda: classic.MRG(coefficients=[2, 2], m=8),
        lambda: classic.MRG.classic([0, 0], coefficients=[1, 1], m=7),
        lambda: classic.LaggedFibonacci(lags=(5, 17)),
        lambda: classic.LaggedFibonacci.classic([0.0] * 17),
        lambda: classic.Tausworthe.classic(0),
        lambda: classic.SuperDuper.classic(1, 2),
        lambda: classic.LogisticMap.classic(0.5),
        lambda: classic.LogisticMap.classic(0.25),
        lambda: classic.Shuffled(va.KISS(), 0),
        lambda: classic.Combined(va.KISS()),
    ],
)
def test_degenerate_engines_are_refused(build):
    with pytest.raises(ValueError):
        build()


@st.composite
def small_lcgs(draw):
    m = draw(st.integers(3, 400))
    try:
        return classic.LCG(
            draw(st.integers(0, 99)),
            a=draw(st.integers(1, m - 1)),
            c=draw(st.integers(0, m - 1)),
            m=m,
        )
    except ValueError:
        assume(False)


@given(small_lcgs())
def test_period_against_walking_round(engine):
    period, raws = engine.period(), engine.random_raw(1000)[100:].tolist()
    assert period == raws.index(raws[0], 1)


def test_known_periods():
    assert classic.LCG(a=6364136223846793005, c=1, m=2**64).period() == 2**64
    assert classic.LCG(a=69069, m=2**32).period() == 2**30
    assert classic.LCG(a=950706376, m=2**31 - 1).period() == 2**31 - 2
    assert classic.LCG(a=2, m=2**61 - 1).period() == 61
    assert classic.LCG(a=4294967291 * 4294967279 - 1, m=4294967291 * 4294967279).period() == 2


@given(small_lcgs(), st.integers(2, 3))
@pytest.mark.long
def test_spectral_test_against_exhaustive_search(engine, dim):
    a, c, m = engine.state["parameters"].values()
    modulus = m // math.gcd(a - 1, c, m)
    h = np.array(list(itertools.product(range(-22, 23), repeat=dim)))
    lengths = (h**2).sum(axis=1)[h @ a ** np.arange(dim) % modulus == 0]
    assert sum(x * x for x in engine.spectral_test(dim).relation) == lengths[lengths > 0].min()


def test_randu_s_planes_and_knuth_s_table():
    engine = classic.RANDU.classic(1)
    lattice = engine.spectral_test(3)
    assert (lattice.relation, lattice.planes) == ((9, -6, 1), 15)
    assert len(np.unique(uniforms(engine, (10**5, 3)) @ lattice.relation)) == 15
    squares = [round(classic.MINSTD().spectral_test(dim).distance ** -2) for dim in range(2, 7)]
    assert squares == [282475250, 408197, 21682, 4439, 895]


@pytest.mark.parametrize("key", R_VALUES)
def test_r(key):
    """The calls are those of data/r_values.R, which R 4.2.2 ran."""

    def digest(x):
        return [*x[:3], (x * (np.arange(1, len(x) + 1) % 1000)).sum()]

    kind, seed = key.split()
    r = classic.R(int(seed), kind)
    ours = [
        *(
            r.runif(3),
            r.rnorm(3),
            r.runif(4, [0, 2], 2),
            r.rnorm(4, 1, [2, 0]),
            r.sample(10),
            r.sample(1),
            digest(r.sample(70000)),
        ),
        *(
            r.sample(65536, 3, True),
            r.sample(2**40, 3),
            digest(r.sample(10_000_001, 20000)),
            r.sample(7, 5, prob=[1, 2, 2, 0, 3, 1, 2]),
        ),
        digest(r.sample(9, 500, True, [1, 2, 2, 0, 3, 1, 2, 2, 1])),
        digest(r.sample(400, 5000, True, 1 + np.arange(1, 401) % 7)),
        r.runif(1),
    ]
    for i, (values, expected) in enumerate(zip(ours, R_VALUES[key], strict=True)):
        np.testing.assert_allclose(
            values, expected, rtol=0, atol=4e-15 if i in (1, 3) else 0, err_msg=f"call {i}"
        )
