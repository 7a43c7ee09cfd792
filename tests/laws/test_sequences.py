"""Shuffles and choices, by the counts of all their outcomes."""

import itertools
import math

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
