"""`method="table"` for continuous laws: hard parameters, the slow path, and the cache."""

import itertools
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import variates as va
from checks import ALPHA, assert_fits, assert_rate, assert_same
from scipy import stats
from slow_paths.continuous import STRIPS, SlowPath, of_words, slow_path_fit
from table import reference
from table.case import by_table
from table.continuous import TABLE_REGIMES

INF, NAN = np.inf, np.nan
HARD = [
    ("standard_gamma", (0.0625,)),
    ("standard_gamma", (1.0,)),
    ("gamma", (1e9, 1e-200)),
    ("chisquare", (1.0,)),
    ("beta", (0.1, 0.7)),
    ("beta", (0.9, 0.4)),
    ("beta", (300.0, 0.5)),
    ("beta", (0.2, 1e6)),
    ("beta", (3.0, 1.0)),
    ("beta", (1.0, 1.0)),
    ("standard_t", (0.25,)),
    ("standard_t", (1e9,)),
    ("f", (1.0, 1.0)),
    ("f", (2.0, 1e4)),
    ("lognormal", (-3.0, 16.0)),
    ("lognormal", (50.0, 1e-4)),
    ("weibull", (0.1,)),
    ("weibull", (2000.0,)),
    ("vonmises", (100.0, 1.0)),
    ("vonmises", (3.0, 2000.0)),
    ("wald", (1e3, 0.1)),
    ("truncated_normal", (-INF, -30.0, 0.0, 1.0)),
    ("truncated_normal", (-1e300, 1.0, 0.0, 3.0)),
    ("truncated_normal", (2.0, 2.001, 0.0, 1.0)),
]
WITHOUT_TABLE = [
    ("standard_gamma", (0.02,)),
    ("beta", (0.03, 2.0)),
    ("standard_t", (0.2,)),
    ("lognormal", (0.0, 20.0)),
    ("weibull", (1e9,)),
]


def each(cases):
    return pytest.mark.parametrize(("law", "args"), cases, ids=str)


@each(TABLE_REGIMES + HARD + WITHOUT_TABLE)
def test_values_fit(law, args):
    assert_fits(by_table(law, args, va.default_rng(1), 100_000), reference(law, args))


@each(TABLE_REGIMES)
@pytest.mark.long(keep_one_in=3)
def test_slow_values_fit_on_their_own(law, args):
    slow = SlowPath(law, args)
    assert slow.share < 0.03
    assert slow.pvalue(50_000, va.default_rng(2)) > ALPHA


@each([("standard_gamma", (0.0625,)), ("f", (1.0, 1.0)), ("lognormal", (0.0, 8.0))])
def test_slow_values_fit_where_they_are_many(law, args):
    assert slow_path_fit(law, args, 100_000, va.default_rng(3)) > ALPHA


def test_the_slow_values_show_a_law_that_is_off_by_a_thousandth():
    slow = SlowPath("standard_t", (3.0,))
    assert slow.pvalue(300_000, va.default_rng(4), stats.t(3.0, 0, 1.001)) < ALPHA


@pytest.mark.parametrize(
    ("law", "args", "cap", "beyond"),
    [
        ("standard_gamma", (0.5,), 0, lambda x: stats.gamma.cdf(x, 0.5)),
        ("beta", (0.5, 0.5), 0, lambda x: stats.beta.sf(x, 0.5, 0.5)),
        ("standard_t", (1.0,), 1, lambda x: stats.t.sf(x, 1)),
        ("gumbel", (0.0, 1.0), 0, stats.gumbel_r.cdf),
        ("lognormal", (0.0, 1.0), 0, lambda x: stats.lognorm.sf(x, 1)),
    ],
)
def test_poles_and_tails_keep_their_shape_far_out(law, args, cap, beyond):
    words = va.default_rng(5).integers(2**54, size=50_000, dtype=np.uint64)
    mass = beyond(of_words(law, args, words * np.uint64(STRIPS) + np.uint64(cap)))
    far = 0.25 / STRIPS
    assert np.mean(mass < far) > 0.2
    assert_fits(mass[mass < far] / far, stats.uniform())


def test_a_pole_at_one_rounds_as_the_true_law_does():
    x = by_table("beta", (2.0, 0.07), va.default_rng(6), 500_000)
    for steps in (0, 1, 2):
        assert_rate(x >= 1 - steps * 2.0**-53, stats.beta.cdf((steps + 0.5) * 2.0**-53, 0.07, 2))


@each([("standard_gamma", (0.1,)), ("beta", (0.1, 0.5)), ("standard_t", (0.25,))])
def test_the_smallest_and_largest_values_use_their_last_bits(law, args):
    x = np.sort(by_table(law, args, va.default_rng(7), 500_000))
    far = x[-2000:] if law == "standard_t" else x[:2000]
    assert len(np.unique(far)) == len(far)
    assert_rate(far.view(np.uint64) & np.uint64(1), 0.5)


@each([*TABLE_REGIMES, ("standard_gamma", (0.02,))])
def test_a_value_depends_on_its_word_alone(law, args):
    bulk, rng = by_table(law, args, va.default_rng(8), 1500), va.default_rng(8)
    pieces = [by_table(law, args, rng) for _ in range(400)], by_table(law, args, rng, 1100)
    assert_same(np.concatenate(pieces), bulk)


def test_the_cache_changes_no_value():
    cases = [
        (law, (shape,))
        for shape in np.linspace(0.5, 6, 12)
        for law in ("standard_gamma", "chisquare", "weibull", "standard_t")
    ]

    def values(case):
        return by_table(*case, va.default_rng(9), 300)

    def on_a_new_thread(case):
        with ThreadPoolExecutor(1) as pool:
            return pool.submit(values, case).result()

    fresh = {case: on_a_new_thread(case) for case in cases}
    for case in cases + cases[::-1] + cases:
        assert_same(values(case), fresh[case])
    with ThreadPoolExecutor(3) as pool:
        assert_same(list(pool.map(values, cases * 2)), list(fresh.values()) * 2)


def test_threads_change_no_value():
    one, three = (
        by_table("beta", (0.5, 2.0), va.default_rng(10, threads=n), 2_000_000) for n in (1, 3)
    )
    assert_same(one, three)


def test_single_precision_stays_in_bounds():
    low, high = 1 + 1e-8, 1 + 3e-7
    x = by_table("truncated_normal", (low, high, 0, 1), va.default_rng(11), 5000, dtype=np.float32)
    assert low <= float(x.min()) < float(x.max()) <= high


@pytest.mark.parametrize("law", sorted({law for law, _ in TABLE_REGIMES}))
def test_extreme_parameters_do_as_by_the_default_method(law):
    count = len(dict(TABLE_REGIMES)[law])
    extremes = [0.0, 5e-324, 1e-30, 1.0, 1e12, 1e300, INF, NAN]
    if law == "truncated_normal":
        extremes = [-INF, -1e308, 1e-300, 1.0, 1e308]
    for args in itertools.product(extremes, repeat=count):
        try:
            default = getattr(va.default_rng(12), law)(*args, size=400)
        except ValueError:
            with pytest.raises(ValueError, match="must"):
                by_table(law, args, va.default_rng(13), 400)
            continue
        x = by_table(law, args, va.default_rng(13), 400)
        assert np.isnan(x).any() == np.isnan(default).any(), args
        if np.isnan(default).any():
            continue
        # The middle of each sample lies within the other, but for rounding.
        for one, other in itertools.permutations([np.sort(x), np.sort(default)]):
            ends = other[[100, 300]]
            assert ends[0] <= one[200] <= ends[1] or np.allclose(
                ends, one[200], rtol=1e-14, atol=0
            ), args
