"""Each scheme of resampling has its exact law, is unbiased, and keeps its bounds on counts."""

import itertools
import math
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
import variates as va
from checks import ONES, assert_counts, assert_mean, assert_same, scripted, state_of
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

WORDS = {"systematic": 1, "stratified": 3000, "residual": 3001, "multinomial": 3001}
every_method = pytest.mark.parametrize("method", WORDS)
EXTREME_SCRIPTS = [[0], [ONES], [0, ONES], [ONES, 0], [2**63]]


def means_of(weights, n):
    exact = [Fraction(float(weight)) for weight in weights]
    total = sum(exact)
    return [n * weight / total for weight in exact]


def exact_law(method, weights, n):
    """The chance of each sorted tuple of indices, from the scheme's definition."""
    means, items, law = means_of(weights, n), range(len(weights)), Counter()
    ends = [0, *itertools.accumulate(means)]
    if method == "systematic":
        for low, high in itertools.pairwise(sorted({end % 1 for end in ends} | {1})):
            points = [j + (low + high) / 2 for j in range(n)]
            law[tuple(sum(end <= point for end in ends[1:]) for point in points)] += high - low
        return law
    sure = [i for i in items for _ in range(int(means[i]))] if method == "residual" else []
    if method == "stratified":
        draws = [
            [max(min(ends[i + 1], j + 1) - max(ends[i], j), 0) for i in items] for j in range(n)
        ]
    else:
        left = n - len(sure)
        draws = [[(means[i] - sure.count(i)) / left for i in items]] * left
    for picks in itertools.product(items, repeat=len(draws)):
        chance = math.prod(draw[i] for draw, i in zip(draws, picks, strict=True))
        law[tuple(sorted([*sure, *picks]))] += chance
    return law


def assert_follows(seen, law):
    assert seen.keys() <= law.keys()
    assert_counts([seen[key] for key in law], [float(chance) for chance in law.values()])


def counts_within_bounds(indices, method, weights, n):
    assert indices.dtype == np.int64
    assert indices.shape == (n,)
    assert (np.diff(indices) >= 0).all()
    counts = np.bincount(indices, minlength=len(weights))
    for count, mean in zip(counts.tolist(), means_of(weights, n), strict=True):
        assert mean > 0 or count == 0
        if method == "systematic":
            assert math.floor(mean) <= count <= math.ceil(mean)
        elif method == "stratified":
            assert abs(count - mean) < 2
        elif method == "residual":
            assert count >= math.floor(mean)
    return counts


@every_method
def test_the_joint_law(method, rng):
    weights, n = np.array([0, 3, 1, 0, 8, 2.5, 0]), 4
    seen = Counter(tuple(rng.resample(weights, n, method=method).tolist()) for _ in range(8000))
    assert_follows(seen, exact_law(method, weights, n))
    with pytest.raises(AssertionError):
        assert_follows(seen, exact_law(method, weights * [1, 1.25, 1, 1, 1, 1, 1], n))


@pytest.mark.parametrize("n", [2, 700, 30_000])
@pytest.mark.parametrize("method", ["systematic", "stratified"])
def test_each_point_picks_the_item_that_it_lies_on(method, n, rng):
    weights = rng.integers(9, size=5000) * rng.bernoulli(0.5, 5000)
    weights[1023], weights[2048:3100] = 9000, 0
    offsets = va.default_rng(n).random(n if method == "stratified" else None)
    points = (np.arange(n) + offsets) / n * weights.sum()
    expected = np.searchsorted(np.cumsum(weights), points, "right")
    assert_same(va.default_rng(n).resample(weights, n, method=method), expected)


@every_method
def test_counts_are_unbiased_across_tiles(method, rng):
    logits, n = rng.normal(size=2500), 1800
    means = n * np.exp(logits) / np.exp(logits).sum()
    counts = np.array(
        [
            np.bincount(rng.resample(logits=logits, n=n, method=method), minlength=2500)
            for _ in range(300)
        ]
    )
    for items in (means < 0.2, means > 3, np.arange(2500) % 2 == 0, np.arange(2500) < 1024):
        assert_mean(counts[:, items].sum(axis=1), means[items].sum())


def test_many_multinomial_draws_fit(rng):
    weights = stats.binom(40, 0.3).pmf(range(41))
    assert_counts(
        np.bincount(rng.resample(weights, 10**6, method="multinomial"), None, 41), weights
    )


WEIGHT = (
    st.sampled_from([0, 0.1, 1, 3, 5e-324, 1e-310, 1e308, 1.7e308])
    | st.floats(0, 10)
    | st.floats(0, allow_infinity=False)
)


@every_method
@given(st.lists(WEIGHT, min_size=1, max_size=30).filter(any), st.integers(0, 3000))
def test_any_weights_keep_the_bounds_on_any_words(method, weights, n):
    for rng in [va.default_rng(n), *map(scripted, EXTREME_SCRIPTS)]:
        counts_within_bounds(rng.resample(weights, n, method=method), method, weights, n)


@every_method
@pytest.mark.parametrize("scale", [5e-324, 0.1, 2.0**1021])
def test_zero_weights_at_the_ends_are_never_drawn(method, scale):
    weights = np.array([0, -0.0, 1, 0, 7, 3, 0, 0]) * scale
    for script, n in itertools.product(EXTREME_SCRIPTS, [1, 7, 11, 1025]):
        counts_within_bounds(
            scripted(script).resample(weights, n, method=method), method, weights, n
        )


@pytest.mark.parametrize("method", ["systematic", "stratified", "residual"])
def test_whole_expected_counts_are_met_exactly(method):
    for script, m in itertools.product(EXTREME_SCRIPTS[:2], [1, 3, 10, 49, 1025, 100_003]):
        draw = scripted(script).resample
        for weights in (np.full(m, 1 / m), np.full(m, 0.1, "f4"), np.full(m, 1e308)):
            assert_same(draw(weights, method=method), np.arange(m))
        assert_same(draw(logits=np.full(m, -1e5), n=3 * m, method=method), np.arange(3 * m) // 3)
        assert draw([0.1, 0.2, 0.7], 10, method=method).tolist() == [0, 1, 1, *[2] * 7]


@every_method
def test_the_form_of_the_weights_changes_nothing(method):
    def draw(*args, **keywords):
        return va.default_rng(1).resample(*args, method=method, **keywords)

    weights = np.random.default_rng(1).integers(0, 9, 3000)
    expected = draw(weights)
    for same in (weights.astype("f4"), weights * 5e-324, weights * 2.0**1020, weights.tolist()):
        assert_same(draw(same), expected)
    assert_same(draw(np.repeat(weights * 1.0, 2)[::2]), expected)
    with np.errstate(divide="ignore"):
        assert_same(draw(logits=np.log(weights) + 900), expected)
    assert draw(logits=[-1.7e308, 1.7e308, -np.inf]).tolist() == [1, 1, 1]


@every_method
def test_the_words_taken_are_fixed(method):
    for weights in (np.ones(3000), np.arange(5.0)):
        rng = va.default_rng(1)
        assert rng.resample(weights, 0, method=method).shape == (0,)
        rng.resample(weights, 3000, method=method)
        assert (
            rng.bit_generator.random_raw() == va.Xoshiro256x8(1).advance(WORDS[method]).random_raw()
        )


@pytest.mark.parametrize(
    ("keywords", "error", "message"),
    [
        ({"weights": [1, np.nan]}, ValueError, r"weights\[1\] must be non-negative.*nan"),
        ({"weights": [1] * 9000 + [-1]}, ValueError, r"weights\[9000\] must be non-negative"),
        ({"weights": [np.inf]}, ValueError, r"weights\[0\] must be non-negative and finite"),
        ({"weights": [0, 0], "n": 0}, ValueError, "weights must not all be 0"),
        ({"weights": []}, ValueError, "must not be empty"),
        ({"weights": [[1, 2]]}, ValueError, "1-dimensional"),
        ({"weights": np.ma.array([1, 2], mask=[0, 1])}, ValueError, "masked"),
        ({"logits": [0, np.inf]}, ValueError, r"logits\[1\] must be finite or -inf"),
        ({"logits": [-np.inf]}, ValueError, "logits must not all be -inf"),
        ({"weights": [1], "n": -1}, ValueError, "n must be"),
        ({"weights": [1], "n": 2.0}, TypeError, "n must be an integer"),
        ({"weights": [1], "n": 2**55}, MemoryError, "allocate"),
        ({"weights": [1], "method": "best"}, ValueError, "method must be one of 'systematic'"),
        ({"weights": [1], "logits": [1]}, TypeError, "exactly one"),
        ({}, TypeError, "exactly one"),
    ],
)
def test_bad_arguments_are_explained_and_leave_the_engine(keywords, error, message, rng):
    rng.normal(method="polar")
    before = state_of(rng)
    with pytest.raises(error, match=message):
        rng.resample(**keywords)
    assert state_of(rng) == before
