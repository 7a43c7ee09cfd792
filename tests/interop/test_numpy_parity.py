"""The same calls on NumPy's generator and ours: the same shapes, types and exceptions."""

import inspect
import itertools
import warnings

import numpy as np
import pytest
import variates as va
from hypothesis import assume, given
from hypothesis import strategies as st
from table import SCALARS

NUMPY_METHODS = [
    name
    for name in dir(np.random.Generator)
    if not name.startswith("_") and name != "bit_generator"
]
LAWS = {case.law: case.args for case in SCALARS if case.law in NUMPY_METHODS}
# Earlier releases differ from this one in some checks and return types.
CURRENT = np.lib.NumpyVersion(np.__version__) >= "2.4.0"
current_numpy = pytest.mark.skipif(not CURRENT, reason="the specification is NumPy 2.4")


def outcome(library, name, args, keywords):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            result = getattr(library.default_rng(1), name)(*args, **keywords)
        except Exception as error:
            return next(kind for kind in type(error).__mro__ if kind.__module__ == "builtins")
    return type(result), np.shape(result), np.asarray(result).dtype


def assert_alike(name, *args, **keywords):
    assert outcome(va, name, args, keywords) == outcome(np.random, name, args, keywords), (
        name,
        args,
        keywords,
    )


def test_no_method_falls_through_to_numpy():
    assert all(inspect.isfunction(getattr(va.Generator, name)) for name in NUMPY_METHODS)


@current_numpy
@pytest.mark.parametrize("name", NUMPY_METHODS)
def test_signatures_begin_as_numpy_s(name):
    theirs = inspect.signature(getattr(np.random.Generator, name)).parameters
    ours = inspect.signature(getattr(va.Generator, name)).parameters
    assert list(ours)[: len(theirs)] == list(theirs)
    for key in theirs.keys() - {"self", "dtype", "method"}:
        assert (ours[key].default, ours[key].kind) == (theirs[key].default, theirs[key].kind)


SIZES = st.sampled_from(
    [None, None, (), 0, 1, 3, np.int8(3), (2, 3), [2, 1, 3], (0, 3), (3, 2), np.array([2, 3])]
)
BAD_SIZES = st.sampled_from([-1, (2, -3), 2.0, "a", (2, None)])
NUMBERS = st.sampled_from(
    [-2, -1.0, -0.0, 0, 0.0, 0.25, 1, 1.0, 2.5, 7, True, np.nan, np.float32(0.5), np.int64(3)]
)
JUNK = st.sampled_from([None, "a", 1j, {}, [1, [2]]])


def shaped(numbers):
    arrays = st.builds(
        lambda number, shape: np.full(shape, number),
        numbers,
        st.sampled_from([(), (1,), (3,), (2, 1), (2, 3), (0,), (4,)]),
    )
    return numbers | arrays | st.lists(numbers, min_size=3, max_size=3)


@current_numpy
@pytest.mark.parametrize("law", LAWS)
@given(st.data())
def test_scalar_laws(law, data):
    # At most one fault in a call, since which of two is reported is not specified.
    args = [data.draw(shaped(st.just(arg))) for arg in LAWS[law]]
    size, fault = (
        data.draw(SIZES),
        data.draw(st.sampled_from(["none", "size", "junk", "number", "number"])),
    )
    if law == "integers":
        # With no values to draw NumPy checks nothing, and otherwise it lets `size` not match.
        size = data.draw(st.sampled_from([None, (2, 3)]))
        args = [
            arg if np.shape(arg) in [(), (3,), (2, 3)] else np.ravel(LAWS[law][i])
            for i, arg in enumerate(args)
        ]
    if fault == "size":
        args, size = list(LAWS[law]), data.draw(BAD_SIZES)
    elif fault != "none" and args:
        args, size = list(LAWS[law]), data.draw(st.sampled_from([None, (2, 3)]))
        args[data.draw(st.integers(0, len(args) - 1))] = data.draw(
            JUNK if fault == "junk" else NUMBERS | st.lists(NUMBERS, min_size=3, max_size=3)
        )
    # In this one law NumPy takes None for NaN, and so raises ValueError where we raise TypeError.
    assume(law != "negative_binomial" or all(arg is not None for arg in args))
    assert_alike(law, *args, size=size)


# Here NumPy's value is an accident: a finite one from an overflowed count, or an infinite angle.
UNLIKE_NUMPY = {
    ("noncentral_chisquare", 1.0, np.inf): {"inf"},
    ("vonmises", np.inf, np.inf): {"nan"},
    ("vonmises", -np.inf, np.inf): {"nan"},
}


def kinds(values):
    return {
        "nan" if np.isnan(x) else "finite" if np.isfinite(x) else str(x) for x in values.tolist()
    }


@current_numpy
@pytest.mark.parametrize(
    "law", [law for law, args in LAWS.items() if args and law not in ("integers", "hypergeometric")]
)
def test_non_finite_parameters(law):
    axes = [[arg] if isinstance(arg, int) else [arg, np.inf, -np.inf, np.nan] for arg in LAWS[law]]
    for args in itertools.product(*axes):
        assert_alike(law, *args, size=50)
        if not isinstance(outcome(np.random, law, args, {"size": 50}), type):
            ours, theirs = (
                getattr(library.default_rng(1), law)(*args, size=50) for library in (va, np.random)
            )
            assert kinds(ours) == UNLIKE_NUMPY.get((law, *args), kinds(theirs)), args


MATRIX = np.arange(12).reshape(3, 4)
CALLS = {
    "random": [
        {"dtype": dtype, "size": size}
        for dtype in ("f4", float, int, "f2", "x")
        for size in (None, 2)
    ]
    + [
        {"out": np.empty(3, "f4"), "dtype": "f8"},
        {"out": np.empty(3), "size": 4},
        {"out": np.empty(3), "size": 3},
        {"size": 2**70},
    ],
    "integers": [
        {"low": low, "high": high, "dtype": dtype, "endpoint": endpoint}
        for low, high in [
            (0, 2),
            (1, 1),
            (0, 256),
            (-1, 5),
            (0, 2**63),
            (0, 2**64),
            (-(2**63), 0),
            ([0, 1], [2**64, 2]),
            ([0, 1], [2**63, 2]),
            (2.5, None),
            ([[1], [2]], [3, 4]),
        ]
        for dtype in (int, bool, np.bool_, np.uint8, np.int64, "uint64", float)
        for endpoint in (False, True)
    ],
    "bytes": [{"length": length} for length in (0, 1, 9)],
    "choice": [
        {"a": a, "size": size, "replace": replace, "p": p}
        for a in (
            3,
            np.int8(3),
            [4.0, 5.0, 6.0],
            ["a", "b", "c"],
            [{}, {}, {}],
            MATRIX,
            0,
            [],
            -1,
            2.5,
        )
        for size in (None, (), 0, 2, (2, 2))
        for replace in (True, False)
        for p in (
            None,
            [0.5, 0.5, 0],
            [0.5, 0.5],
            [0.5, 0.6, 0],
            [1.5, -0.5, 0],
            [np.nan, 1, 0],
            [[0.5, 0.5, 0]],
            np.float32([0.1, 0.2, 0.7]),
        )
    ]
    + [
        {"a": MATRIX, "axis": axis, "size": size}
        for axis in (1, -1, 2)
        for size in (None, 2, (5, 2))
    ],
    "permutation": [
        {"x": x, "axis": axis}
        for x in (4, 0, -1, np.int8(4), 2.5, "ab", [1.5, 2], [], MATRIX, range(3))
        for axis in (0, 1, -1, 2)
    ],
    "permuted": [
        {"x": x, "axis": axis}
        for x in ([1.5, 2], [], MATRIX, MATRIX.astype(object))
        for axis in (None, 0, -1, 2)
    ]
    + [
        {"x": MATRIX, "out": out}
        for out in (np.empty((3, 4)), np.empty((4, 3)), np.empty((3, 4), "i1"), [])
    ],
    "shuffle": [
        {"x": x, "axis": axis}
        for x in (
            4,
            np.array(4),
            [1, 2],
            [],
            (1, 2),
            "ab",
            MATRIX.copy(),
            np.empty((0, 3)),
            np.empty((3, 0)),
            np.broadcast_to(1, 3),
            np.ma.array([1, 2]),
        )
        for axis in (0, 1, 2)
    ],
    "dirichlet": [
        {"alpha": alpha, "size": size}
        for alpha in ([1, 2], [1], [], [0, 0], [1, -1], [1, np.nan], 1, ["a"])
        for size in (None, 0, (2, 3))
    ],
    "multinomial": [
        {"n": n, "pvals": pvals, "size": size}
        for n in (5, 0, -1, [5, 6], [[5], [6], [7]])
        for pvals in (
            [0.5, 0.5],
            [1],
            [0.2, 0.2],
            [0.7, 0.7],
            [0.7, 0.7, 0],
            [-0.1, 1],
            [np.nan, 1],
            [],
            0.5,
            [[0.5, 0.5], [1, 0]],
        )
        for size in (None, 2, (3, 2))
    ],
    "multivariate_hypergeometric": [
        {"colors": colors, "nsample": nsample, "size": size, "method": method}
        for colors in ([3, 4], [3], [], [0, 0], [3, -1], [1.5, 2], 3)
        for nsample in (0, 2, 8, -1, 1.5)
        for size, method in [(None, "marginals"), ((2, 3), "count"), (2, "other")]
    ]
    + [{"colors": [10**9, 1], "nsample": 1}],
    "multivariate_normal": [
        {"mean": mean, "cov": cov, "size": size, "check_valid": check}
        for mean in ([0, 1], [np.nan, 1], [0], 0)
        for cov in (
            np.eye(2),
            np.ones((2, 2)),
            np.zeros((2, 2)),
            [[1, 2], [2, 1]],
            [[1, 0.5], [0, 1]],
            [[-1, 0], [0, 1]],
            [[np.nan, 0], [0, 1]],
            np.ones((2, 3)),
            [1, 1],
            np.eye(2) * 1j,
        )
        for size, check in [(None, "warn"), ((2, 3), "raise"), (0, "ignore")]
    ]
    + [
        {"mean": [0, 1], "cov": [[1, 2], [2, 1]], **other}
        for other in (
            {"method": "cholesky"},
            {"method": "eigh"},
            {"method": "x"},
            {"check_valid": "x"},
        )
    ],
}


@current_numpy
@pytest.mark.parametrize("name", CALLS)
def test_other_methods(name):
    outcomes = [
        (call, outcome(va, name, (), call), outcome(np.random, name, (), call))
        for call in CALLS[name]
    ]
    assert not [row for row in outcomes if row[1] != row[2]]


ACCEPTED_ON_PURPOSE = [
    ("random", {"out": np.empty(6)[::2]}),
    ("permuted", {"x": 4}),
    ("random", {"out": np.empty(3, np.float32)}),
    ("binomial", {"n": np.array([5], np.uint64), "p": 0.5}),
    ("multinomial", {"n": 5, "pvals": np.float32([0.6, 0.4, 0])}),
    ("multivariate_normal", {"mean": [0, 0], "cov": np.ones((2, 2)), "method": "cholesky"}),
]


@current_numpy
@pytest.mark.parametrize(("name", "keywords"), ACCEPTED_ON_PURPOSE)
def test_what_only_we_accept(name, keywords):
    assert isinstance(outcome(np.random, name, (), keywords), type)
    assert not isinstance(outcome(va, name, (), keywords), type)
