"""Numba driving our engines, and compiled callbacks."""

import ctypes

import numba
import numpy as np
import pytest
import variates as va
from callers import on_a_logpdf
from checks import MAIN_ENGINES, assert_fits, assert_same, state_of
from scipy import LowLevelCallable, stats
from table import log_normal


@numba.njit
def in_numba(rng, count):
    return (
        np.array([rng.random() for _ in range(count)]),
        rng.normal(0.0, 1.0, count),
        rng.integers(0, 10, count),
    )


@pytest.mark.parametrize("engine", MAIN_ENGINES)
def test_numpy_and_numba_drive_our_engines(engine):
    numpy = np.random.Generator(engine(1))
    expected = numpy.random(50_000), numpy.normal(size=50_000), numpy.integers(0, 10, 50_000)
    assert_fits(expected[1], stats.norm())
    assert_fits(expected[2], stats.randint(0, 10))
    for kind in (np.random.Generator, va.Generator):
        rng = kind(engine(1))
        for values, wanted in zip(in_numba(rng, 50_000), expected, strict=True):
            np.testing.assert_allclose(values, wanted, rtol=1e-14)
        assert state_of(rng) == state_of(numpy)


@on_a_logpdf
def test_compiled_callbacks_give_the_same_values(draw):
    compiled = numba.cfunc("float64(float64)")(log_normal)
    for logpdf in (compiled, LowLevelCallable(compiled.ctypes)):
        assert_same(draw(logpdf, 1), draw(log_normal, 1))


def test_compiled_callbacks_with_arguments_and_data():
    means = np.arange(5.0)
    expected = va.ars(lambda x, mean: -(x - mean) * (x - mean), args=(means,), rng=1)
    pair = numba.cfunc("float64(float64, float64)")(lambda x, mean: -(x - mean) * (x - mean))
    packed = numba.cfunc("float64(intc, CPointer(float64))")(
        lambda n, x: -(x[0] - x[1]) * (x[0] - x[1])
    )
    for logpdf in (pair, LowLevelCallable(packed.ctypes)):
        assert_same(va.ars(logpdf, args=(means,), rng=1), expected)
    with pytest.raises(ValueError, match="takes 2 numbers"):
        va.ARS(pair)
    mean = ctypes.c_double(100)
    with_data = numba.cfunc("float64(float64, voidptr)")(
        lambda x, data: -abs(x - numba.carray(data, 1, np.float64)[0])
    )
    assert (
        abs(
            va.ARS(
                LowLevelCallable(with_data.ctypes, ctypes.c_void_p(ctypes.addressof(mean)))
            ).sample(rng=1)
            - 100
        )
        < 30
    )
