"""Whatever is passed, the result, the error and the warnings are NumPy's."""

import decimal
import fractions
import itertools

import numpy as np
import pytest
from beside_numpy import OURS, PATH_OF, Generator, Pair, RandomState, label
from beside_numpy.programs import INTEGERS
from numpy.lib.stride_tricks import as_strided


class Index:
    def __index__(self):
        return 3


class Real(float):
    def __float__(self):
        return 0.25


class Whole(int):
    pass


class Subarray(np.ndarray):
    pass


def frozen(values):
    own = np.array(values)
    own.flags.writeable = False
    return own


def unaligned(values):
    own = np.zeros(8 * len(values) + 1, np.uint8)[1:].view(float)
    own[:] = values
    return own


CHANCES = [0.25, 0.25, 0.5]
TABLE = np.arange(1.0, 13).reshape(4, 3)
# No integer here is a size that could be allocated and is large.
MESSY = [
    *[None, True, False, 0, 1, -1, 2, 3, 2**62, 2**63 - 1, 2**63, 2**64, -(2**63), 10**400],
    *[0.0, -0.0, 0.5, 1.0, 3.0, -1.5, 5e-324, 1e19, 1.7e308, -1.7e308, np.inf, -np.inf, np.nan],
    *[1j, "3", "", b"3", "inv", Index(), Real(0.5), Whole(3), ..., {3}, {3: 1}, range(1, 4)],
    *[decimal.Decimal("0.5"), fractions.Fraction(1, 2), memoryview(frozen(CHANCES))],
    *[np.dtype(code).type(3) for code in "bBiIlLqQefdgD"],
    *[np.True_, np.float32(0.1), np.str_("3"), np.timedelta64(3, "s"), np.datetime64(3, "s")],
    *[np.array(own) for own in (3, 0.5, -0.0, True, None, [3], [0.5], [[2]], [], ["1", "2", "3"])],
    *[(), [], [[]], (3,), [3], (3, 1), [2, 3], (0,), (2, 0), (-1,), (True,), (3.0,), (None,)],
    *[(Index(),), (np.int8(3),), (np.array(3),), (np.array([3]),), ((3,),), (1,) * 33, (1,) * 65],
    *[CHANCES, tuple(CHANCES), [CHANCES], [1, 2, 3], [1, 0, 0], [True, False, False], [1, 2.5, 3]],
    *[[0.5, -0.0, 0.5], [0.5, np.nan, 0.5], [1, 2, np.inf], [1.5, -0.5, 0], [0.0, 0.0, 0.0]],
    *[[1, 2, 2**63], [-1, 2, 2**63], [1, 2, 2**64], [1, [2], 3], [1, None, 3], ["a", "bc", 1]],
    *[[Real(0.5), 0.25, 0.25], [np.float32(0.1), 0.4, 0.5], [np.int8(1), np.uint64(2), 3]],
    *[np.array(CHANCES, code) for code in ("e", "f", "g", "D", "O", ">f8")],
    *[np.array([1, 2, 3], code) for code in ("?", "b", "B", "I", "l", "q", "L", ">i4", "m8[s]")],
    *[frozen(CHANCES), unaligned(CHANCES), np.array(CHANCES).view(Subarray), np.zeros(6)[::2]],
    *[np.ma.array(CHANCES, mask=[0, 1, 0]), np.broadcast_to(0.5, 3), np.zeros((3, 0))],
    *[as_strided(np.arange(1.0, 7), (4, 3), (8, 8)), as_strided(np.ones(1), (3,), (0,))],
    *[TABLE, TABLE.T, TABLE[:, :1], TABLE[:1], TABLE.astype(int).T],
    np.array(["a", "long enough to be kept elsewhere", "c"], np.dtypes.StringDType()),
    np.array([(1, "a"), (2, "b"), (3, "c")], "i4,O"),
]
DTYPES = [
    *[*"?bBhHiIlLqQpefdgDOSUV", "a", "int", "float32", ">i4", "<i4", ">f8", "=f4", "2i4", "i4,i4"],
    *[None, int, bool, float, complex, Whole, np.int64, np.longlong, np.bool_, np.integer, 3, "?!"],
    *[np.dtype(bool), np.dtype(int), np.dtype("f8", metadata={"a": 1}), np.float32(1), TABLE],
    np.dtype((np.int32, {"low": (np.int16, 0), "high": (np.int16, 2)})),
]
VALID = {
    "uniform": {"low": 0.0, "high": 4.0},
    "normal": {"loc": 1.0, "scale": 2.0},
    "lognormal": {"mean": 1.0, "sigma": 2.0},
    "exponential": {"scale": 2.0},
    "standard_gamma": {"shape": 2.0},
    "gamma": {"shape": 2.0, "scale": 3.0},
    "chisquare": {"df": 3.0},
    "standard_t": {"df": 3.0},
    "beta": {"a": 2.0, "b": 0.5},
    "poisson": {"lam": 3.0},
    "binomial": {"n": 9, "p": 0.4},
    "geometric": {"p": 0.2},
    "multinomial": {"n": 9, "pvals": CHANCES},
    "dirichlet": {"alpha": CHANCES},
    "integers": {"low": 0, "high": 9},
    "randint": {"low": 0, "high": 9},
    "choice": {"a": 3},
    "shuffle": {"x": TABLE},
    "permutation": {"x": TABLE},
    "permuted": {"x": TABLE},
}
# Each is also given to the methods that lack it.
KEYWORDS = ["size", "dtype", "out", "method", "endpoint", "replace", "p", "axis", "shuffle", "self"]
OPTIONS = {
    "random": ["out"],
    "standard_normal": ["out"],
    "standard_exponential": ["out", "method"],
    "standard_gamma": ["out"],
    "integers": ["endpoint"],
    "choice": ["replace", "p", "axis", "shuffle"],
    "shuffle": ["axis"],
    "permutation": ["axis"],
    "permuted": ["axis", "out"],
}
# The core reads their arguments as it does those of another method that is always tested.
ALIKE = {
    *((RandomState, name) for name in ("normal", "exponential", "standard_gamma", "gamma")),
    *((RandomState, name) for name in ("chisquare", "standard_t", "beta", "poisson", "geometric")),
    *((Generator, name) for name in ("lognormal", "standard_t", "standard_normal")),
    (RandomState, "lognormal"),
}
both_classes = pytest.mark.parametrize("owner", OURS, ids=label)


def assert_all_agree(owner, name, calls):
    pair = Pair(owner, np.random.PCG64)
    found = [pair.difference(name, *args, **kwargs) for args, kwargs in calls]
    differences = [own for own in found if own]
    assert found
    assert not differences, "\n".join(differences)


@pytest.mark.parametrize(
    ("owner", "name"),
    [pytest.param(*own, marks=[pytest.mark.long] * (own in ALIKE)) for own in PATH_OF],
    ids=label,
)
def test_each_argument(owner, name):
    valid = VALID.get(name, {})
    Pair(owner, np.random.PCG64).fast(name, **valid)
    bases = [valid] if "x" in valid else [valid, valid | {"size": 3}]
    keys = [*valid, *OPTIONS.get(name, [])]
    calls = [((), base | {key: own}) for base in bases for key in keys for own in MESSY]
    # Past the parameters comes the size, or a length, or an axis.
    calls += [((*valid.values(), own), {}) for own in MESSY]
    calls += [((), valid | {"dtype": own}) for own in DTYPES]
    calls += [((), valid | {key: own}) for key in KEYWORDS for own in (None, 0, True)]
    calls += [((*valid.values(), *[None] * count), {}) for count in range(7)]
    calls += [((), {}), (tuple(valid.values()), valid)]
    if "x" not in valid:
        # NumPy takes any `out` for an array, and may crash if it is none.
        calls = [own for own in calls if isinstance(own[1].get("out"), np.ndarray | None)]
    assert_all_agree(owner, name, calls)


@pytest.mark.long(keep_one_in=3)
@both_classes
@pytest.mark.parametrize("name", ["normal", "uniform", "poisson", "binomial", "integers"])
def test_broadcasting(owner, name):
    if (owner, name) == (RandomState, "integers"):
        name = "randint"
    shapes = [(), (1,), (3,), (0,), (1, 1), (2, 1), (2, 3)]
    arrays = [[np.full(shape, own) for shape in shapes] for own in VALID[name].values()]
    calls = [(args, {}) for args in itertools.product(*arrays, [None, 1, *shapes])]
    assert_all_agree(owner, name, calls)


@pytest.mark.long(keep_one_in=3)
@both_classes
@pytest.mark.parametrize("dtype", [*INTEGERS, np.dtype(bool)], ids=str)
def test_the_limits_of_integers(owner, dtype):
    least, most = (0, 1) if dtype.kind == "b" else (np.iinfo(dtype).min, np.iinfo(dtype).max)
    limits = [least - 1, least, 0, 1, most, most + 1, most + 2]
    limits += [np.array([own] * 5) for own in limits] + [[least, 0, most - 1], np.array([most])]
    options = [{}, {"size": 5}, *[{"endpoint": True}] * (owner is Generator)]
    calls = [
        (args, own | {"dtype": dtype})
        for args in itertools.product(limits, [None, *limits])
        for own in options
    ]
    assert_all_agree(owner, "integers" if owner is Generator else "randint", calls)


@pytest.mark.parametrize("name", ["random", "standard_normal", "standard_gamma"])
def test_out(name):
    outs = [np.zeros((2, 3), code, order) for code in ("d", "f", ">f8", "l") for order in "CF"]
    outs += [np.zeros(()), np.zeros(6), np.zeros(0)]
    calls = [
        ((), VALID.get(name, {}) | {"size": size, "dtype": dtype, "out": out})
        for size, dtype, out in itertools.product([None, (), 6, (2, 3), [2, 3], (3, 2)], "df", outs)
    ]
    assert_all_agree(Generator, name, calls)


@both_classes
def test_choice_of_anything(owner):
    options = [{"replace": False}, {"replace": False, "size": 2}, {"p": CHANCES, "size": (1, 2)}]
    calls = [((a,), own) for a in MESSY for own in options]
    calls += [
        ((CHANCES, size, own, p), {})
        for size in MESSY
        for own, p in ((False, None), (False, CHANCES))
    ]
    calls += [((a, size), {}) for a in (2**32 - 1, 2**32, 2**32 + 1) for size in (None, 9)]
    if owner is Generator:
        calls += [((TABLE, size), {"axis": axis}) for axis in MESSY for size in (None, 2)]
    assert_all_agree(owner, "choice", calls)


@both_classes
def test_probabilities_that_nearly_sum_to_one(owner):
    errors = [sign * 10 ** (-power / 4) for sign in (1, -1) for power in range(8, 60)]
    rows = [np.array([0.5, 0.5 + error, 0], code) for error in errors for code in "df"]
    assert_all_agree(owner, "choice", [((3, 9, True, row), {}) for row in rows])
    assert_all_agree(owner, "multinomial", [((99, row, 3), {}) for row in rows])


@both_classes
@pytest.mark.parametrize("mode", ["raise", "warn"])
def test_floating_point_errors_are_reported_as_numpy_reports_them(owner, mode):
    with np.errstate(all=mode):
        tiny = [1e-320, 0.3, 0.7 + 1e-9]
        assert_all_agree(owner, "choice", [((3, 2, own, tiny), {}) for own in (True, False)])
        assert_all_agree(owner, "uniform", [(([-1e308], [1e308]), {}), (([0], [5e-324]), {})])
        assert_all_agree(owner, "lognormal", [((own, 1, 9), {}) for own in (800, -800)])
