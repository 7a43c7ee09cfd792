"""Runs of an array's elements in C order, whatever its strides and dtype."""

from typing import Any

import numpy as np

from variates._support.types import Array


def _run(array: Array, start: int, stop: int) -> tuple[Any, Any]:
    """Return something to index, and the index of the run in it."""
    if array.dtype.kind != "T":
        return array.flat, slice(start, stop)
    # NumPy's `flat` loses the memory in which a StringDType keeps long strings, and may crash.
    array = np.atleast_1d(array)
    return array, np.unravel_index(np.arange(start, min(stop, array.size)), array.shape)


def read_flat(array: Array, start: int, stop: int) -> Array:
    """Return a copy of ``array.flat[start:stop]``."""
    source, index = _run(array, start, stop)
    values: Array = source[index]
    return values


def write_flat(array: Array, start: int, values: Array) -> None:
    """Store a vector of `values` in `array`, from the flat index `start`."""
    if array.flags.c_contiguous:
        array.view(np.ndarray).reshape(-1)[start : start + len(values)] = values
    else:
        target, index = _run(array, start, start + len(values))
        target[index] = values
