"""Shuffles and choices, by the counts of all their outcomes."""

import itertools
import math
import signal
import sys

import numpy as np
import pytest
import variates as va
from checks import assert_counts, assert_fits, assert_independent_uniforms, assert_same, state_of
from scipy import stats


def assert_orders(samples, population, chance=lambda order: 1):
    orders = list(itertools.permutations(range(population), samples.shape[1]))
    digits = population ** np.arange(samples.shape[1])
    counts = np.bincount(samples @ digits, minlength=population * digits[-1])[
        np.array(orders) @ digits
    ]
    assert counts.sum() == len(samples)
    assert_counts(counts, [chance(order) for order in orders])


@pytest.mark.parametrize("n", [2, 3, 6])
def test_all_orders_are_equally_likely(n, rng):
    assert_orders(rng.permuted(np.tile(np.arange(n), (500_000, 1)), axis=1), n)
    assert_orders(np.array([rng.permutation(n) for _ in range(30_000)]), n)


def test_a_long_permutation_is_even(rng):
    order = rng.permutation(10**6)
    assert_same(np.sort(order), np.arange(10**6))
    assert_independent_uniforms(np.arange(5 * 10**5) / 5e5, order[::2] / 1e6, order[1::2] / 1e6)


@pytest.mark.parametrize(
    "x",
    [
        np.arange(50, dtype=np.uint8),
        np.arange(50, dtype=np.float32),
        np.arange(50).astype("U3"),
        np.arange(50).astype(object),
        np.arange(50).astype(np.dtypes.StringDType()),
        np.arange(50).astype("datetime64[D]"),
        np.arange(100)[::-2],
        np.arange(300).reshape(50, 2, 3),
        np.asfortranarray(np.arange(150).reshape(50, 3)),
        np.arange(300).reshape(100, 3)[::2],
        np.arange(50).reshape(50, 1),
        np.ma.masked_less(np.arange(50), 9),
        list(range(50)),
    ],
)
def test_everything_is_shuffled_in_the_same_order(x):
    expected = [np.ma.asarray(x)[i : i + 1].tolist() for i in va.default_rng(1).permutation(50)]
    va.default_rng(1).shuffle(x)
    assert [np.ma.asarray(x)[i : i + 1].tolist() for i in range(50)] == expected


def test_axes():
    x = np.arange(60).reshape(3, 4, 5)
    assert_same(va.default_rng(1).permutation(x, axis=1), x[:, va.default_rng(1).permutation(4)])
    assert_same(
        va.default_rng(1).permuted(x.T), va.default_rng(1).permutation(x.T.ravel()).reshape(5, 4, 3)
    )
    lanes = va.default_rng(1).permuted(x, axis=1)
    assert_same(np.sort(lanes, axis=1), x)
    assert_same(va.default_rng(1).permuted(x.astype(object), axis=1).astype(int), lanes)
    assert va.default_rng(1).permuted(x, axis=1, out=x) is x
    assert_same(x, lanes)
    index = va.default_rng(1).choice(4, (2, 7))
    assert_same(va.default_rng(1).choice(x, (2, 7), axis=1), x[:, index])


@pytest.mark.parametrize("dtype", ["u1", "f4", "i8", "U3", "O", "O,i2"])
@pytest.mark.parametrize("shape", [(3, 1100), (1100, 3), (70, 40), (4, 5, 6)])
def test_slices_move_whole_in_any_layout(shape, dtype):
    values = np.arange(math.prod(shape)).reshape(shape).astype(dtype)
    for axis, order, step in itertools.product(range(len(shape)), "CF", [1, -1, 2]):
        x = values.copy(order)[..., ::step]
        expected = x.take(va.default_rng(1).permutation(x.shape[axis]), axis).tolist()
        assert va.default_rng(1).permutation(x, axis).tolist() == expected
        va.default_rng(1).shuffle(x, axis)
        assert x.tolist() == expected


@pytest.mark.parametrize("engine", [va.Xoshiro256x8, va.KISS, va.Ran2, np.random.PCG64])
@pytest.mark.parametrize("shape", [(601, 1003), (200_001, 3)])
@pytest.mark.parametrize("axis", [0, 1])
def test_permuted_does_not_depend_on_the_threads(engine, shape, axis):
    x = np.arange(math.prod(shape)).reshape(shape)
    one = va.Generator(engine(1), threads=1)
    expected = x.copy()
    one.permuted(expected, axis=axis, out=expected)
    following = one.random(3)
    for threads in 1, 2, 5:
        rng = va.Generator(engine(1), threads=threads)
        assert_same(rng.permuted(x, axis=axis), expected)
        assert_same(rng.random(3), following)


def test_lanes_that_overlap_are_shuffled_in_turn():
    ours, expected = np.arange(2000), np.arange(2000)
    windows = np.lib.stride_tricks.sliding_window_view(ours, 1000, writeable=True)
    va.default_rng(1, threads=4).permuted(windows, axis=1, out=windows)
    rng = va.default_rng(1)
    for start in range(len(windows)):
        rng.shuffle(expected[start : start + 1000])
    assert_same(ours, expected)


@pytest.mark.parametrize("n", [5, 50_000])
@pytest.mark.parametrize("container", [list, np.array])
def test_a_shuffle_keeps_each_reference(n, container, rng):
    items = [object() for _ in range(n)]
    x = container(items)
    counts = list(map(sys.getrefcount, items))
    rng.shuffle(x)
    assert list(map(sys.getrefcount, items)) == counts
    assert set(x) == set(items)


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs an interval timer")
def test_a_list_that_is_resized_meanwhile_is_left_alone(rng):
    x, before = list(range(2 * 10**6)), state_of(rng)
    previous = signal.signal(signal.SIGVTALRM, lambda *_: x.append(len(x)))
    try:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0.001, 0.001)
        with pytest.raises(RuntimeError, match="changed size"):
            rng.shuffle(x)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)
    assert x == list(range(len(x)))
    assert state_of(rng) == before


@pytest.mark.parametrize(
    "x",
    [
        [1, -(2**63)],
        [1, 2**63],
        [1, 2.5],
        [2.5, 1],
        [True, False],
        ["", ""],
        ["a\0", "\ud800😀"],
        ["a", 1],
    ],
)
def test_a_list_is_read_as_numpy_reads_it(x):
    ours, expected = va.default_rng(1).permuted(x), va.default_rng(1).permuted(np.array(x))
    assert (ours.dtype, ours.tolist()) == (expected.dtype, expected.tolist())


@pytest.mark.parametrize("n", [2, 100, 5000])
def test_single_weighted_choices_are_those_of_one_call(n, rng):
    p = rng.dirichlet(np.full(n, 0.1))
    single = va.default_rng(1)
    assert [single.choice(n, p=p) for _ in range(200)] == va.default_rng(1).choice(n, 10**4, p=p)[
        :200
    ].tolist()


def test_a_shuffle_takes_a_word_for_each_element():
    rng = va.default_rng(1)
    rng.permutation(2500)
    assert state_of(rng) == state_of(va.Xoshiro256x8(1).advance(2500))


@pytest.mark.parametrize(("population", "size"), [(5, 5), (6, 3), (16, 2), (17, 2)])
def test_choice_without_replacement(population, size, rng):
    assert_orders(
        np.array([rng.choice(population, size, replace=False) for _ in range(20_000)]), population
    )


def test_a_sample_does_not_depend_on_how_the_population_is_held():
    assert_same(
        va.default_rng(1).choice(8000, 999, replace=False),
        va.default_rng(1).choice(8000, 4000, replace=False)[:999],
    )


def test_a_sample_of_a_vast_population(rng):
    sample = rng.choice(2**63 - 1, 10**5, replace=False)
    assert_fits(sample / 2.0**63, stats.uniform())
    assert_fits(sample % 64, stats.randint(0, 64))


def test_weighted_choice(rng):
    p = np.array([0.1, 0, 0.2, 0.3, 0.4])
    assert_counts(np.bincount(rng.choice(5, 10**6, p=p)), p)
    samples = np.array([rng.choice(5, 3, replace=False, p=p) for _ in range(20_000)])
    assert_orders(
        samples,
        5,
        lambda order: math.prod(p[i] / (1 - p[list(order[:k])].sum()) for k, i in enumerate(order)),
    )
    assert rng.choice(3, 3, replace=False, p=[5e-324, 1, 1e-200]).tolist() == [1, 2, 0]


def test_bytes(rng):
    assert_counts(np.bincount(np.frombuffer(rng.bytes(10**6 + 3), np.uint8)), np.ones(256))
