"""`dtype` and `out` for values that NumPy computed, which may be of any dtype, not only numbers."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from variates._support.flat import write_flat
from variates._support.types import Array, DType, Out

Bounds = tuple[Any, Any]
UNBOUNDED: Bounds = (-math.inf, math.inf)


def check_out(out: Out) -> None:
    if out is not None and not isinstance(out, np.ndarray):
        raise TypeError(f"out must be a NumPy array, got {type(out)}")
    if out is not None and not out.flags.writeable:
        raise ValueError("out must be writable, and is read-only")


def _target(shape: tuple[int, ...], natural: np.dtype[Any], dtype: DType, out: Out) -> Array:
    """Return `out`, or a new array, for values of this shape that come in a `natural` dtype."""
    check_out(out)
    wanted = np.dtype(dtype) if dtype is not None else natural if out is None else out.dtype
    if out is not None and out.dtype != wanted:
        raise TypeError(f"dtype is {wanted}, but out holds {out.dtype}")
    if out is not None and out.shape != shape:
        raise ValueError(f"out must have shape {shape}, got {out.shape}")
    family = next((kinds for kinds in ("iub", "f", "c") if natural.kind in kinds), None)
    if not (wanted.kind in family if family else np.can_cast(natural, wanted)):
        raise TypeError(f"values of dtype {natural} cannot be stored as {wanted}")
    return np.empty(shape, wanted) if out is None else out


def _converted(values: Array, dtype: np.dtype[Any], bounds: Bounds) -> Array:
    if values.dtype == dtype:
        return values
    if dtype.kind in "iub" and values.dtype.kind not in "iub":
        raise TypeError(f"values of dtype {values.dtype} cannot be stored as {dtype}")
    with np.errstate(over="ignore"):
        converted = values.astype(dtype)
    if dtype.kind in "iub" and (converted != values).any():
        raise OverflowError(
            f"the value {values[converted != values][0]} does not "
            f"fit dtype {dtype}; use a wider one"
        )
    if dtype.kind == "f" and bounds is not UNBOUNDED:
        # Rounding moves a value at most one step out of its bounds.
        for bound, strays, inward in zip(
            bounds, (np.less, np.greater), (np.inf, -np.inf), strict=True
        ):
            stray = strays(converted, np.asarray(bound, np.float64))
            converted[stray] = np.nextafter(converted[stray], dtype.type(inward))
    return converted


def deliver(values: Array, dtype: DType, out: Out) -> Array:
    """Return finished `values` in the dtype and place that were asked for."""
    if dtype is None and out is None:
        return values
    target = _target(values.shape, values.dtype, dtype, out)
    target[...] = _converted(values, target.dtype, UNBOUNDED)
    return target


def assemble(
    blocks: Iterable[Array], shape: tuple[int, ...] | None, dtype: DType, out: Out, bounds: Bounds
) -> Array:
    """Return the array of `shape` that `blocks` fill in C order; each holds a value in each row."""
    target, done = None, 0
    for block in blocks:
        if target is None:
            first = block
            target = _target((shape or ()) + block.shape[1:], block.dtype, dtype, out)
        if block.shape[1:] != first.shape[1:]:
            raise ValueError(
                f"values of shape {first.shape[1:]} were followed by "
                f"some of shape {block.shape[1:]}"
            )
        write_flat(target, done, _converted(block, target.dtype, bounds).reshape(-1))
        done += block.size
    assert target is not None, "even an empty draw yields one block"
    return target
