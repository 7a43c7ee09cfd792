"""`subset` and `inclusion`: their exact joint laws, and weights and words at the extremes."""

import itertools
import math
from collections import Counter
from fractions import Fraction

import dask.array as da
import numpy as np
import pytest
import variates as va
from checks import ONES, assert_counts, assert_fits, assert_rate, assert_same, scripted, state_of
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

N = 100_000
EXTREME_SCRIPTS = [[0], [ONES], [0, ONES], [ONES, 0], [ONES, ONES, 0]]


def assert_follows(values, law):
    """`law` has the chance of every possible row."""
    place = (int(values.max()) + 1) ** np.arange(values.shape[1])
    seen = dict(zip(*np.unique(values @ place, return_counts=True), strict=True))
    counts = [seen.get(np.dot(row, place), 0) for row in law]
    assert sum(counts) == len(values)
    assert_counts(counts, [float(chance) for chance in law.values()])


def successive_law(weights, k):
    exact, law = {i: Fraction(w) for i, w in enumerate(weights) if w}, {}
    for items in itertools.permutations(exact, k):
        left = [sum(exact[i] for i in exact if i not in items[:step]) for step in range(k)]
        law[items] = math.prod(exact[i] / total for i, total in zip(items, left, strict=True))
    return law


def pivotal_law(probabilities):
    """The first two unsettled items meet, until one or none is left."""
    law, pending = Counter(), [([Fraction(str(p)) for p in probabilities], 1)]
    while pending:
        state, chance = pending.pop()
        places = [i for i, p in enumerate(state) if 0 < p < 1][:2]
        if not places:
            law[tuple(map(int, state))] += chance
            continue
        a, total = state[places[0]], sum(state[i] for i in places)
        high, low = (min(total, 1), max(total - 1, 0)) if len(places) == 2 else (1, 0)
        first = (a - low) / (high - low)
        for masses, share in [((high, low), first), ((low, high), 1 - first)]:
            changed = dict(zip(places, masses, strict=False))
            pending.append(([changed.get(i, p) for i, p in enumerate(state)], chance * share))
    return law


@pytest.mark.parametrize(("n", "k"), [(5, 3), (4, 4), (20, 2), (6, 1)])
def test_every_ordered_subset_is_as_likely(n, k, rng):
    assert_follows(rng.subset(n, k, N), dict.fromkeys(itertools.permutations(range(n), k), 1))


@given(st.integers(1, 70), st.integers(0, 20) | st.integers(0, 2000) | st.just(2**63 - 71))
def test_a_subset_is_the_start_of_a_shuffle(k, more):
    n, expected = k + more, []
    for words in va.Xoshiro256x8(k).random_raw((3, k, 2)).tolist():
        moved = {}
        for i, (high, low) in enumerate(words):
            j = i + ((high << 64 | low) * (n - i) >> 128)
            moved[i], moved[j] = moved.get(j, j), moved.get(i, i)
        expected.append([moved[i] for i in range(k)])
    assert va.default_rng(k).subset(n, k, 3).tolist() == expected


def test_large_populations_and_samples(rng):
    items = rng.subset(2**63 - 1, 3, N)
    assert_fits(items[:, 2] / 2**63, stats.uniform())
    assert_fits(items[:, 2] % 256, stats.randint(0, 256))
    assert_same(np.sort(rng.subset(N, N)), np.arange(N))
    assert len(np.unique(rng.subset(10 * N, N))) == N
    weights = rng.exponential(size=N) * rng.bernoulli(0.5, N)
    positive = np.flatnonzero(weights)
    assert_same(np.sort(rng.subset(N, len(positive), weights=weights)), positive)


@pytest.mark.parametrize("k", [3, 40])
def test_n_may_differ_from_value_to_value(k):
    ns = [k, k + 1, 1000, 2**62]
    together = va.default_rng(1).subset(ns, k, (300, 4))
    for i, n in enumerate(ns):
        assert_same(together[:, i], va.default_rng(1).subset(n, k, (300, 4))[:, i])
    lazy = va.dask.Generator(1).subset(ns, k, (300, 4), chunks=(170, 3))
    assert_same(lazy.compute(), together)


def scattered(weights, n):
    """The weights among zeros, so that they lie in several branches of a tree."""
    row = np.zeros(n)
    row[np.linspace(1, n - 2, len(weights)).astype(int) ** 2 // (n - 2)] = weights
    return row.tolist()


@pytest.mark.parametrize(
    ("weights", "k"),
    [
        ([3, 0, 1, 6, 2], 3),
        ([1, 2, 3, 4, 5, 6, 7, 8, 9, 10], 2),
        (scattered([5, 1, 2, 8, 3, 4], 512), 3),
        ([0] * 600 + [1, 2, 3, 4, 5, 6, 7, 8, 9], 2),
        (scattered([5, 1, 2, 8, 3, 4], 700), 3),
        ([5e-324, 0, 1e-323, 1.5e-323], 2),
        ([1.7e308, 1e308, 0, 0.5e308], 3),
        # The small ones keep their odds when the large ones have gone.
        ([1, 1e30, 2, 3], 3),
        (scattered([5e-324, 1.7e308, 1e-323, 1e308, 1e-200], 20), 5),
        (scattered([5e-324, 1.7e308, 1e-323, 1e308, 1e-200], 600), 5),
        (scattered([5e-324, 1, 1e-323, 2], 100), 4),
    ],
)
def test_the_joint_law_by_weight(weights, k, rng):
    # A change of scale within a value costs a new tree.
    size = N // 10 if k > 3 else N
    assert_follows(rng.subset(len(weights), k, size, weights=weights), successive_law(weights, k))


def test_slightly_wrong_laws_are_caught(rng):
    with pytest.raises(AssertionError):
        assert_follows(
            rng.subset(4, 2, N, weights=[3, 1, 6, 2]), successive_law([3, 1.08, 6, 2], 2)
        )
    with pytest.raises(AssertionError):
        assert_follows(rng.inclusion([0.3, 0.9, 0.4], N), pivotal_law([0.315, 0.9, 0.385]))


WEIGHT = st.sampled_from([0, 0, 0.1, 5e-324, 1.7e308]) | st.floats(0, allow_infinity=False)


@given(st.lists(WEIGHT, min_size=1, max_size=90).filter(any))
def test_a_zero_weight_is_never_drawn_on_any_words(weights):
    for row in (np.array(weights), np.pad(weights, 260)):
        positive = np.flatnonzero(row)
        for rng in [va.default_rng(1), *map(scripted, EXTREME_SCRIPTS)]:
            assert_same(np.sort(rng.subset(len(row), len(positive), weights=row)), positive)


@pytest.mark.parametrize("n", [3, 8, 9, 512, 513, 4100])
def test_each_value_depends_on_its_own_weights_alone(n):
    rows = np.random.default_rng(n).integers(1, 9, (4, n)) * [[1], [5e-324], [2.0**1020], [0.125]]
    together = va.default_rng(1).subset(n, 3, (7, 4), weights=rows)
    for i, row in enumerate(rows):
        assert_same(together[:, i], va.default_rng(1).subset(n, 3, (7, 4), weights=row)[:, i])
    narrow = va.default_rng(1).subset(n, 3, (7, 4), weights=rows[0].astype("f4"))
    assert_same(together[:, 0], narrow[:, 0])
    lazy = va.dask.Generator(1).subset(n, 3, (7, 4), weights=da.from_array(rows), chunks=(7, 3))
    assert_same(lazy.compute(), together)


def test_threads_share_a_long_row():
    weights = np.arange(2100) % 7
    one, three = (
        va.default_rng(1, threads=t).subset(2100, 4, 20_000, weights=weights) for t in (1, 3)
    )
    assert_same(three, one)
    assert weights[one].all()
    assert_counts(np.bincount(one[:, 0] % 7), range(7))


def test_broadcast_weights_are_summed_once(rng):
    # Expanded, they would be 800 GB.
    weights = np.broadcast_to(np.arange(10**6) % 2, (10**5, 10**6))
    items = rng.subset(10**6, 2, weights=weights)
    assert (items % 2 == 1).all()
    assert_fits(items[:, 1] // 2, stats.randint(0, 500_000))


@pytest.mark.parametrize(
    "probabilities",
    [
        [0.2, 0.7, 0.8, 0.5, 0.4, 0.4],
        [1, 0, 0.3, 1, 0.9, 0, 0.45],
        [0, 0.5, 0.5, 0, 0.25, 1, 0.75],
        [0.1] * 10,
        [0.001, 0.999, 0.002],
        [0.3],
    ],
)
def test_the_joint_law_of_inclusion(probabilities, rng):
    law = pivotal_law(probabilities)
    for i, p in enumerate(probabilities):
        assert sum(chance for row, chance in law.items() if row[i]) == Fraction(str(p))
    assert_follows(rng.inclusion(probabilities, N), law)


def test_each_of_many_items_has_its_probability(rng):
    p = rng.uniform(0.1, 0.9, 5000)
    masks = rng.inclusion(p, 1000)
    assert set(masks.sum(axis=1)) == {math.floor(p.sum()), math.ceil(p.sum())}
    z = (masks.sum(axis=0) - 1000 * p) / np.sqrt(1000 * p * (1 - p))
    # The chance of more is below 1e-6, over all the items.
    assert np.abs(z).max() < 7


@given(st.lists(st.sampled_from([0, 1, 0.1, 0.5, 5e-324]) | st.floats(0, 1), max_size=40))
def test_the_count_is_the_sum_rounded_on_any_words(probabilities):
    p, total = np.array(probabilities, float), sum(map(Fraction, probabilities))
    for rng in [va.default_rng(1), *map(scripted, EXTREME_SCRIPTS)]:
        mask = rng.inclusion(p)
        assert mask.dtype == bool
        assert math.floor(total) <= mask.sum() <= math.ceil(total)
        assert mask[p == 1].all()
        assert not mask[p == 0].any()


@pytest.mark.parametrize("dtype", ["f8", "f4"])
def test_a_probability_that_rounds_above_one_is_one(dtype, rng):
    above = np.nextafter(np.ones((), dtype), 2, dtype=dtype)
    p = np.array([0.25, above, 0.75], dtype)
    for rows in (p, np.stack([p, p])):
        clipped = np.minimum(rows, 1)
        assert_same(*(va.default_rng(1).inclusion(own, (99, 2)) for own in (rows, clipped)))
    for certain in np.eye(3, dtype=dtype) * above:
        for size in (None, 99):
            assert (rng.multinomial(10**18, certain, size) == 10**18 * (certain > 0)).all()
            assert np.all(rng.choice(3, size, p=certain) == certain.argmax())


@pytest.mark.parametrize(("dtype", "wrong"), [("f8", 1 + 1e-9), ("f4", 1 + 1e-5), ("f8", 1.5)])
def test_a_probability_that_is_more_than_rounding_above_one_is_refused(dtype, wrong, rng):
    for p in np.array([[wrong, 0], [0, wrong]], dtype):
        for rows in (p, np.stack([np.zeros_like(p), p])):
            with pytest.raises(ValueError, match=r"probabilities\[.*must be in"):
                rng.inclusion(rows)
            with pytest.raises(ValueError, match=r"pvals\[.*must be"):
                rng.multinomial(3, rows)


@pytest.mark.parametrize("dtype", ["f8", "f4"])
def test_a_sum_that_is_whole_but_for_rounding_gives_that_count(dtype, rng):
    sizes = rng.uniform(1, 2, 50_000).astype(dtype)
    for p, count in [
        (np.full(10, 0.1, dtype), 1),
        (np.full(10, 0.7, dtype), 7),
        (np.array([0, *[1 / 3] * 3, 1, 0], dtype), 2),
        (9000 * sizes / sizes.sum(), 9000),
    ]:
        for script in EXTREME_SCRIPTS:
            assert scripted(script).inclusion(p).sum() == count


def test_a_small_probability_is_not_taken_for_rounding():
    assert scripted([0]).inclusion([1e-15]).tolist() == [True]
    assert scripted([0]).inclusion([0.5, 0.5, 1e-10]).sum() == 2
    # The halves share the change that makes this sum whole.
    p = np.array([*[0.5] * 200_000, 0.02], "f4")
    assert scripted([0]).inclusion(p)[-1] != scripted([ONES]).inclusion(p)[-1]


def test_empty_values(rng):
    before = state_of(rng)
    assert rng.subset(0, 0).shape == rng.inclusion([]).shape == (0,)
    assert rng.subset(5, 0, 3).shape == rng.subset(2, 0, 3, weights=[1, 0]).shape == (3, 0)
    assert rng.subset(4, 2, weights=np.ones((0, 4))).shape == (0, 2)
    assert rng.inclusion(np.ones((3, 0))).shape == (3, 0)
    assert state_of(rng) == before


MASKED = np.ma.array([0.5, 0.5], mask=[0, 1])


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda rng: rng.subset(3, 4), "k must be at most n, got n = 3, k = 4"),
        (lambda rng: rng.subset([5, 1], 2), r"k must be at most n.* at index \[1\]"),
        (lambda rng: rng.subset(-1, 0), "n must be non-negative"),
        (lambda rng: rng.subset(3, -1), "k must be at least 0"),
        (lambda rng: rng.subset(3, 1, weights=[1, 2]), r"weights must have shape .* n = 3"),
        (lambda rng: rng.subset(2, 1, weights=[[1, 2], [1, np.nan]]), r"weights\[1, 1\] must"),
        (lambda rng: rng.subset(2, 1, weights=[-1, 2]), r"weights\[0\] must be non-negative"),
        (lambda rng: rng.subset(2, 1, weights=[1, np.inf]), r"weights\[1\] must be .*finite"),
        (lambda rng: rng.subset(2, 1, weights=[[1, 2], [0, 0]]), r"all be zero at index \[1\]"),
        (lambda rng: rng.subset(2, 2, weights=[[1, 2], [0, 3]]), r"2 positive.*1 at index \[1\]"),
        (lambda rng: rng.subset(2, 1, weights=MASKED), "weights must not have masked"),
        (lambda rng: rng.inclusion([0.5, 1.01]), r"probabilities\[1\] must be in \[0, 1\]"),
        (lambda rng: rng.inclusion([[0.5], [np.nan]]), r"probabilities\[1, 0\] must"),
        (lambda rng: rng.inclusion(0.5), r"probabilities must have shape \(..., n\)"),
        (lambda rng: rng.inclusion(MASKED), "probabilities must not have masked"),
    ],
)
def test_bad_arguments_are_explained_and_leave_the_engine(draw, message, rng):
    before = state_of(rng)
    for source in (rng, va.dask.Generator(rng)):
        with pytest.raises(ValueError, match=message):
            draw(source)
    assert state_of(rng) == before


@pytest.mark.parametrize("args", [(5.0, 2), ([5.5], 2), (5, 2.0), ("abc", 2)])
def test_counts_must_be_integers(args, rng):
    with pytest.raises(TypeError, match="integer"):
        rng.subset(*args)


def test_a_float16_near_one_keeps_its_chance(rng):
    chance = np.array([0.997], "f2")
    assert_rate(rng.inclusion(chance, 10**5), float(chance[0]))
