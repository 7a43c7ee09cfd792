"""The discrete laws by `method="table"`."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import variates as va
from checks import assert_counts, assert_fits, assert_rate, assert_same, state_of
from scipy import stats
from slow_paths.discrete import fast_runs, slow_law, slow_values
from table import reference
from table.case import by_table
from table.discrete import TABLE_REGIMES
from variates._core import LAWS

N = 100_000
LARGEST = 2**63 - 1

HARD = [
    ("poisson", (1e-3,)),
    ("binomial", (10**12, 1 - 2**-38)),
    ("binomial", (1, 0.5)),
    ("negative_binomial", (1e-3, 1e-9)),
    ("negative_binomial", (1.01, 1e-9)),
    ("negative_binomial", (1e5, 0.9)),
    ("hypergeometric", (999_999_999, 4000, 10**6)),
    ("geometric", (1e-15,)),
    ("logseries", (1e-3,)),
    ("zipf", (1.1,)),
    # No table serves this one.
    ("zipf", (1 + 1e-9,)),
]


def over(cases):
    return pytest.mark.parametrize(("law", "args"), cases, ids=str)


def test_every_law_has_a_case():
    tabled = {name for name, law in LAWS.items() if law.is_discrete and "table" in law.methods}
    assert {law for law, _ in TABLE_REGIMES} == tabled


@over(TABLE_REGIMES + HARD)
def test_fit(law, args, rng):
    assert_fits(by_table(law, args, rng, N), reference(law, args))


def assert_slow_values_fit(law, args, rng):
    """In cells that are the halves of the runs, and what lies between and beyond them."""
    first, last, fast = fast_runs(law, args)
    assert fast.sum() > 0.98
    edges = np.unique([first - 1, first + (last - first) // 2, last])
    chances = np.diff(slow_law(law, args).cdf(edges), prepend=0, append=1)
    cells = np.searchsorted(edges, slow_values(law, args, rng, N))
    assert_counts(np.bincount(cells, minlength=len(chances)), np.maximum(chances, 0))


@over(TABLE_REGIMES)
def test_the_slow_values_are_what_the_fast_ones_leave(law, args, rng):
    assert_slow_values_fit(law, args, rng)


@over([("poisson", (4.0,)), ("geometric", (1e-6,)), ("zipf", (1.2,))])
def test_the_tails_of_the_slow_values(law, args, rng):
    assert_fits(slow_values(law, args, rng, N), slow_law(law, args))


def test_the_slow_values_show_a_slightly_wrong_law(rng, monkeypatch):
    monkeypatch.setattr("slow_paths.discrete.reference", lambda *_: stats.poisson(4 * (1 + 1e-5)))
    with pytest.raises(AssertionError):
        assert_slow_values_fit("poisson", (4.0,), rng)


@pytest.mark.parametrize(
    ("law", "args", "dist"),
    [
        ("poisson", (9e18,), stats.poisson),
        ("binomial", (LARGEST, 0.7), stats.binom),
        ("negative_binomial", (1e18, 0.2), stats.nbinom),
    ],
)
def test_counts_beyond_a_double_keep_their_low_bits(law, args, dist, rng):
    values = by_table(law, args, rng, N)
    mean, variance = dist.stats(*map(float, args))
    assert_fits((values - int(mean)) / np.sqrt(variance), stats.norm())
    assert_counts(np.bincount(values % 2048, minlength=2048), np.ones(2048))


@pytest.mark.parametrize(
    ("law", "args", "value"),
    [
        ("poisson", (0.0,), 0),
        ("poisson", (5e-324,), 0),
        ("binomial", (0, 0.5), 0),
        ("binomial", (LARGEST, 0.0), 0),
        ("binomial", (LARGEST, 1.0), LARGEST),
        ("negative_binomial", (3.0, 1.0), 0),
        ("negative_binomial", (np.inf, 1.0), 0),
        ("hypergeometric", (0, 0, 0), 0),
        ("hypergeometric", (7, 5, 12), 7),
        ("geometric", (1.0,), 1),
        ("geometric", (5e-324,), LARGEST),
        ("logseries", (0.0,), 1),
        ("zipf", (np.inf,), 1),
    ],
)
def test_a_certain_value(law, args, value, rng):
    assert (by_table(law, args, rng, N) == value).all()


def test_a_count_beyond_int64_saturates(rng):
    assert_rate(by_table("geometric", (1e-19,), rng, N) == LARGEST, np.exp(-1e-19 * LARGEST))


@over([*TABLE_REGIMES[1::3], HARD[-1]])
def test_a_value_takes_one_word_however_it_is_drawn(law, args):
    together, apart, plain = (va.default_rng(3) for _ in range(3))
    values = by_table(law, args, together, 3000)
    assert_same(np.array([by_table(law, args, apart) for _ in values]), values)
    plain.bit_generator.random_raw(len(values))
    assert state_of(together) == state_of(apart) == state_of(plain)


def test_the_cache_changes_no_value():
    # More than are kept, among them the same parameters for different laws.
    cases = [
        (law, (p,))
        for p in np.linspace(0.1, 0.9, 8)
        for law in ("poisson", "geometric", "logseries")
    ]
    cases += [("hypergeometric", (50, 60, sample)) for sample in (20, 21)]

    def values(case):
        return by_table(*case, va.default_rng(5), 2000)

    def on_a_new_thread(case):
        with ThreadPoolExecutor(1) as pool:
            return pool.submit(values, case).result()

    expected = {case: on_a_new_thread(case) for case in cases}
    for case in cases + cases[::-1] + cases:
        assert_same(values(case), expected[case])
