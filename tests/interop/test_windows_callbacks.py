"""On Windows `ctypes.c_int` is `c_long`, so SciPy names an int argument "long"."""

import ctypes

import pytest
import variates as va
from checks import assert_same
from scipy import LowLevelCallable

DOUBLES = ctypes.POINTER(ctypes.c_double)


class c_long(ctypes._SimpleCData):
    _type_ = "i"


def compiled(*arguments):
    def logpdf(n, x, data=None):
        mean = x[n - 1] if data is None else ctypes.cast(data, DOUBLES)[0]
        return -((x[0] - mean) ** 2)

    return ctypes.CFUNCTYPE(ctypes.c_double, *arguments)(logpdf)


def draws(logpdf):
    return va.ars(logpdf, args=([3.0] * 5,), rng=1)


def test_a_long_of_32_bits_is_an_int():
    expected, mean = draws(compiled(ctypes.c_int, DOUBLES)), ctypes.c_double(3)
    plain, with_data = compiled(c_long, DOUBLES), compiled(c_long, DOUBLES, ctypes.c_void_p)
    assert LowLevelCallable(plain).signature == "double (long, double *)"
    data = ctypes.c_void_p(ctypes.addressof(mean))
    for logpdf in (plain, LowLevelCallable(plain), LowLevelCallable(with_data, data)):
        assert_same(draws(logpdf), expected)
    mean.value = 100
    assert (draws(LowLevelCallable(with_data, data)) > 90).all()


def test_a_long_of_64_bits_is_refused():
    with pytest.raises(TypeError, match="a compiled callback must"):
        draws(compiled(ctypes.c_int64, DOUBLES))
