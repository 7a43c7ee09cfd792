"""The ids of entities, as the core takes them."""

import math
import sys
import warnings
from types import FrameType
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from variates._support.arguments import element, unmasked
from variates._support.frames import is_na
from variates._support.types import Array

Ids: TypeAlias = NDArray[np.unsignedinteger[Any]]

_MODULUS = 2**64
# The ids from here up to the modulus fit 64 bits, signed or unsigned.
_LEAST = -(2**63)
# One float64 for each of so many ids takes 2 TiB.
_MOST_IDS = 2**38
_FOR_FLOATS = "floats merge ids above 2**53, so keep them as integers, or use astype('int64')"
_FOR_STRINGS = "give each name a lasting number, or use key.child(name)"
_FOR_BOOLEANS = "to select entities by a mask, pass ids[mask]"
_IN_PARTS = "take the ids a part at a time, which changes no value"
_ADVICE = {"f": _FOR_FLOATS, "b": _FOR_BOOLEANS, **dict.fromkeys("OSTU", _FOR_STRINGS)}


def is_integer(kind: type) -> bool:
    """Whether this is a type of integers. Booleans and durations only inherit from one."""
    return issubclass(kind, int | np.integer) and not issubclass(kind, bool | np.timedelta64)


def _is_missing(item: object) -> bool:
    is_nan = isinstance(item, float | np.floating) and np.isnan(item)
    return item is None or is_nan or is_na(item) or type(item).__name__ == "NaTType"


def _refusal(name: str, array: Array, at: int) -> Exception:
    item, place = array[np.unravel_index(at, array.shape)], element(name, array, at)
    if _is_missing(item):
        return ValueError(f"{place} is missing; drop such entities, or give each an id")
    is_scalar = isinstance(item, bool | float | str | bytes | np.generic)
    advice = _ADVICE.get(np.asarray(item).dtype.kind) if is_scalar else None
    advice = advice or "ids are an integer array, a list of even depth, or a pandas Index or Series"
    return TypeError(f"{place} must be an integer, got {item!r}; {advice}")


def _warn_of_width(place: str, number: int) -> None:
    """Warn of an id that does not fit 64 bits, at the first line outside the library."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith("variates."):
        frame, level = frame.f_back, level + 1
    warnings.warn(
        f"{place} does not fit 64 bits: it has {number.bit_length()}, and ids that are equal "
        "modulo 2**64 share a stream. For ids of 128 bits, such as UUIDs, pass the two halves "
        "id >> 64 and id % 2**64, the latter as second; for wider ones use key.child(id); "
        "to keep these streams, pass id % 2**64",
        RuntimeWarning,
        stacklevel=level,
    )


def _fits(number: int) -> bool:
    return _LEAST <= number < _MODULUS


def check_count(name: str, count: int) -> None:
    """Refuse more ids than memory could hold a draw for."""
    if count > _MOST_IDS:
        shown = f"{count:,}" if count < 10**30 else f"about 1e{math.log10(count):.0f}"
        raise MemoryError(
            f"{name} would make {shown} streams, too many to hold a value for each in memory; "
            f"{_IN_PARTS}"
        )


def _packed(integers: Array) -> Ids:
    """Return a copy, in 32 bits if they hold all. Fresh memory costs more than a draw does."""
    same_bits = integers.view(np.uint64) if integers.dtype == np.int64 else integers
    is_negative = same_bits.dtype.kind == "i" and same_bits.min(initial=0) < 0
    is_wide = is_negative or int(same_bits.max(initial=0)) >= 2**32
    return same_bits.astype(np.uint64 if is_wide else np.uint32, order="C")


def _of_objects(name: str, array: Array) -> Ids:
    items = array.ravel().tolist()
    if not all(map(is_integer, set(map(type, items)))):
        at = next(i for i, item in enumerate(items) if not is_integer(type(item)))
        raise _refusal(name, array, at)
    whole = list(map(int, items))
    if whole and not (_fits(min(whole)) and _fits(max(whole))):
        at = next(i for i, number in enumerate(whole) if not _fits(number))
        _warn_of_width(element(name, array, at), whole[at])
    numbers = np.array([number % _MODULUS for number in whole], np.uint64)
    return _packed(numbers.reshape(array.shape))


def _length(ids: range) -> int:
    """Return the length of a range, which `len` refuses beyond 2**63."""
    return (ids[-1] - ids[0]) // ids.step + 1 if ids else 0


def _of_range(name: str, ids: range) -> Ids:
    if not ids:
        return np.empty(0, np.uint32)
    first, last, count = ids[0], ids[-1], len(ids)
    bits = 32 if min(first, last) >= 0 and max(first, last) < 2**32 else 64
    # Unsigned arithmetic wraps, which takes the ids modulo 2**64.
    numbers: Ids = np.arange(count, dtype=f"uint{bits}")
    if ids.step != 1:
        numbers *= numbers.dtype.type(ids.step % 2**bits)
    if first:
        numbers += numbers.dtype.type(first % 2**bits)
    if _fits(first) and _fits(last):
        return numbers
    at = count - 1 if _fits(first) else 0
    _warn_of_width(f"{name}[{at}]", ids[at])
    return _packed(numbers)


def _refuse_times(name: str, rows: Any, depth: int) -> None:
    """Refuse a list that holds an array of dates or durations, which NumPy may make integers of."""
    if isinstance(rows, np.ndarray) and rows.dtype.kind in "mM":
        raise TypeError(f"{name} must hold integers, got an array of {rows.dtype}")
    if isinstance(rows, list | tuple) and depth > 1:
        for row in rows:
            _refuse_times(name, row, depth - 1)


def _of_array_like(name: str, ids: Any) -> Ids:
    unmasked(name, ids)
    # NumPy would make floats of a list with integers beyond int64, and integers of its booleans.
    array = np.asarray(ids, None if hasattr(ids, "__array__") else object)
    if 0 in array.strides and array.size > 1:
        # What is broadcast is read once, so that a lack of memory shows before a long search.
        distinct = array[tuple(slice(None) if stride else slice(1) for stride in array.strides)]
        if distinct.size < array.size:
            return np.broadcast_to(_of_array_like(name, distinct), array.shape).copy()
    if array.dtype.kind in "iu":
        return _packed(array)
    if array.dtype == object:
        _refuse_times(name, ids, array.ndim)
        return _of_objects(name, array)
    if not array.size:
        return np.empty(array.shape, np.uint32)
    # pandas makes floats of integers among which one is missing.
    raise _refusal(name, array, int(np.isnan(array).argmax()) if array.dtype.kind == "f" else 0)


def id_array(name: str, ids: Any) -> Ids:
    """Return a new array of `ids`, modulo 2**64."""
    if isinstance(ids, range):
        check_count(name, _length(ids))
    elif isinstance(shape := getattr(ids, "shape", None), tuple):
        check_count(name, math.prod(shape))
    try:
        return _of_range(name, ids) if isinstance(ids, range) else _of_array_like(name, ids)
    except MemoryError as error:
        cause = f" ({error})" if str(error) else ""
        raise MemoryError(f"{name} holds too many ids for memory{cause}; {_IN_PARTS}") from None


def one_id(name: str, value: Any) -> int:
    """Return one id, modulo 2**64."""
    if is_integer(type(value)):
        number = int(value)
        if not _LEAST <= number < _MODULUS:
            _warn_of_width(name, number)
        return number % _MODULUS
    array = id_array(name, value)
    if array.ndim:
        raise TypeError(f"{name} must be one integer, got shape {array.shape}; use streams()")
    return int(array)
