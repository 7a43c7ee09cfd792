"""The contract's promises, over every row of the table. Promise 2 is in test_frozen.py."""

import numpy as np
import pytest
import variates as va
from checks import MAIN_ENGINES, assert_same, state_of
from hypothesis import given
from hypothesis import strategies as st
from table import CASES, SCALARS, TABLES, ids

TILE = 1024
ENGINES = [*MAIN_ENGINES, np.random.PCG64]
# One row for each way of using the engine.
BY_FEED = [
    next(case for case in CASES if case.id.startswith(start))
    for start in [
        *("random", "gamma", "dirichlet", "ARS(secants)", "Cutpoint", "normal(-1, 3, half"),
        *("normal(1, 2, polar", "normal(1, 2, box", "normal(1, 2, inv"),
    ]
]
WITH_PARAMETERS = [case for case in SCALARS if case.args and case not in TABLES]
every_case = pytest.mark.parametrize("case", CASES, ids=ids)


def draw_with(case, engine, threads, sizes):
    rng = va.Generator(engine(1), threads)
    return [case.draw(rng, size) for size in sizes], state_of(rng)


def assert_threads_change_nothing(case, engine, sizes, threads):
    expected, state = draw_with(case, engine, 1, sizes)
    for count in threads:
        values, threaded_state = draw_with(case, engine, count, sizes)
        for part, expected_part in zip(values, expected, strict=True):
            assert_same(part, expected_part)
        assert threaded_state == state


@every_case
def test_threads_change_nothing(case):
    assert_threads_change_nothing(case, va.Xoshiro256x8, [3, 800 // case.cost * TILE + 1], [3])


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("case", BY_FEED, ids=ids)
@pytest.mark.long(keep_one_in=5)
def test_threads_change_nothing_on_any_engine(case, engine):
    # The Mersenne Twister's jump is repaid only by a few million values.
    size = 3 * 2**20 if engine is va.MT19937 else 2**20
    assert_threads_change_nothing(case, engine, [1, size - 1, 2], [2, 5])


@pytest.mark.parametrize(
    "size", [edge + step for edge in (2**18, 375 * TILE, 2**20) for step in (-1, 0, 1)]
)
def test_threads_change_nothing_at_chunk_boundaries(size):
    for case in BY_FEED[1:2] + BY_FEED[-4:-1]:
        assert_threads_change_nothing(case, va.Xoshiro256x8, [size], [2, 7])


def assert_splits(case, engine, sizes):
    parts, state = draw_with(case, engine, 1, sizes)
    total = sum(1 if size is None else size for size in sizes)
    (whole,), whole_state = draw_with(case, engine, 1, [total])
    # A scalar is a Python float, whatever the dtype.
    parts = [
        np.asarray([part] if size is None else part, "f4" if whole.dtype == "f4" else None)
        for part, size in zip(parts, sizes, strict=True)
    ]
    assert_same(np.concatenate(parts), whole)
    assert state == whole_state


@every_case
def test_splitting_changes_nothing(case):
    # Short draws use no table, and the whole draw does.
    assert_splits(
        case,
        va.Xoshiro256x8,
        [*[None] * 40, 3, 0, 5, 255, TILE - 1, TILE, TILE + 1, 9 * TILE + 1, 1],
    )


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("case", BY_FEED, ids=ids)
def test_splitting_changes_nothing_on_any_engine(case, engine):
    assert_splits(case, engine, [None, None, None, 311, 0, 312, 2 * TILE + 1, None, 10 * TILE])


@given(
    st.sampled_from(CASES),
    st.sampled_from(ENGINES),
    st.lists(st.none() | st.integers(0, 2500), min_size=1, max_size=5),
)
def test_any_split_changes_nothing(case, engine, sizes):
    assert_splits(case, engine, sizes)


@pytest.mark.parametrize("case", WITH_PARAMETERS, ids=ids)
def test_a_scalar_parameter_equals_an_array_of_it(case):
    size = 50 // case.cost * TILE + 7
    expected = case.draw(va.default_rng(1), size)
    arrays = [np.full(size, arg) for arg in case.args]
    assert_same(case.draw(va.default_rng(1), args=arrays), expected)
    for i, array in enumerate(arrays):
        assert_same(
            case.draw(va.default_rng(1), args=[*case.args[:i], array, *case.args[i + 1 :]]),
            expected,
        )


@pytest.mark.parametrize("law", sorted({case.law for case in WITH_PARAMETERS}))
def test_each_element_depends_on_its_own_parameters_alone(law):
    cases = [case for case in WITH_PARAMETERS if case.law == law]
    by_method = {str(case.keywords): case for case in reversed(cases)}
    # Half a word cannot hold the other rows' ranges.
    for case in [own for own in by_method.values() if law != "integers" or not own.keywords]:
        size, choices = (
            3 * TILE + 5,
            [other.args for other in cases]
            + [tuple(arg * 0.75 for arg in case.args)] * (len(cases) == 1),
        )
        picks = np.random.default_rng(1).integers(len(choices), size=size)
        mixed = va.default_rng(1)
        values = case.draw(
            mixed, args=[np.array(column)[picks] for column in zip(*choices, strict=True)]
        )
        for i, args in enumerate(choices):
            alone = va.default_rng(1)
            assert_same(values[picks == i], case.draw(alone, size, args)[picks == i])
            assert state_of(alone) == state_of(mixed)


def test_rows_of_parameters_equal_one_row():
    weights = np.array([0.2, 0.0, 0.5, 0.3])
    rows = np.tile(weights, (3000, 1))
    assert_same(va.default_rng(1).categorical(rows), va.default_rng(1).categorical(weights, 3000))
    expected = va.default_rng(1).multinomial(90, weights, 3000)
    rows[7] = [0.7, 0.1, 0.1, 0.1]
    changed = (va.default_rng(1).multinomial(np.full(3000, 90), rows) != expected).any(axis=1)
    assert np.flatnonzero(changed).tolist() == [7]


@every_case
def test_a_narrow_dtype_holds_the_same_values(case):
    wide = case.draw(va.default_rng(1), 3000)
    if wide.dtype.kind == "f":
        narrow = case.draw(va.default_rng(1), 3000, dtype="float32")
        with np.errstate(over="ignore"):
            rounded = wide.astype(np.float32)
        assert narrow.dtype == np.float32
        # Only a value next to a bound is moved, and by one step.
        moved = narrow != rounded
        assert np.isin(rounded[moved], [rounded.min(), rounded.max()]).all()
        assert_same(narrow[moved], np.nextafter(rounded[moved], narrow[moved]))
    elif np.abs(wide).max() < 2**15:
        assert_same(case.draw(va.default_rng(1), 3000, dtype=np.int16), wide.astype(np.int16))
    else:
        rng = va.default_rng(1)
        with pytest.raises(ValueError if case.law == "integers" else OverflowError):
            case.draw(rng, 3000, dtype=np.int16)
        assert state_of(rng) == state_of(va.default_rng(1))


@every_case
def test_values_go_to_out_in_c_order(case):
    expected = case.draw(va.default_rng(1), (37, 41))
    doubled = np.zeros([2 * length for length in expected.shape], expected.dtype)
    misaligned = (
        np.zeros(expected.nbytes + 1, np.uint8)[1:].view(expected.dtype).reshape(expected.shape)
    )
    backwards = doubled[(slice(None, None, -2),) * expected.ndim]
    for out in (np.zeros_like(expected), np.zeros_like(expected, order="F"), backwards, misaligned):
        assert case.draw(va.default_rng(1), out=out) is out
        assert_same(out, expected)
    assert not doubled[::2].any()


@every_case
def test_a_call_that_raises_leaves_the_engine(case):
    rng = va.default_rng(1)
    rng.normal(method="polar")
    before = state_of(rng)
    read_only = case.draw(va.default_rng(1), 3)
    read_only.flags.writeable = False
    for error, keywords in [
        (ValueError, {"size": -1}),
        (TypeError, {"size": 2.5}),
        (TypeError, {"size": 3, "dtype": "U1"}),
        (ValueError, {"out": read_only}),
        (ValueError, {"size": 4, "out": read_only.copy()}),
        (TypeError, {"out": [0.0]}),
        ((MemoryError, ValueError), {"size": 2**55}),
    ]:
        with pytest.raises(error):
            case.draw(rng, **keywords)
        assert state_of(rng) == before
    assert len(case.draw(rng, 0)) == 0
    assert state_of(rng) == before


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("size", [5, 10**6])
def test_a_failure_midway_leaves_any_engine(engine, size):
    rng = va.Generator(engine(1), 2)
    means = np.full(size, 4.0)
    means[-1] = 1000
    with pytest.raises(OverflowError, match=f"index {size - 1} does not fit dtype uint8"):
        rng.poisson(means, dtype=np.uint8)
    assert state_of(rng) == state_of(engine(1))


@pytest.mark.parametrize("offset", [0, 1])
@pytest.mark.parametrize(
    ("method", "dtype"), [("ziggurat", "f8"), ("box_muller", "f8"), ("half_word", "f4")]
)
def test_threads_that_start_on_huge_pages_split_no_pair(method, dtype, offset):
    outs = np.empty((2, 9 * 10**6 + 2), dtype)[:, offset:]
    rngs = [va.default_rng(1, threads=threads) for threads in (1, 3)]
    for rng, out in zip(rngs, outs, strict=True):
        rng.normal(size=offset, method=method)
        rng.normal(out=out, method=method)
    assert_same(*outs)
    assert state_of(rngs[0]) == state_of(rngs[1])
