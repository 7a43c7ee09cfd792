"""Checks of the arguments that never reach the core's own."""

import operator
import sys
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from variates._support.float_mode import default_mode
from variates._support.frames import as_array, nullable_dtype, unboxed, where_na
from variates._support.types import Array, Reals, Shape

T = TypeVar("T")
FLOAT64 = np.dtype(np.float64)
_PLAIN_NUMBERS = frozenset([float, int])


def integer(name: str, value: Any, low: int | None = 0, high: int | None = None) -> int:
    """Return `value` as an int from `low` to `high`."""
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, got {value!r}") from None
    if (low is not None and number < low) or (high is not None and number > high):
        allowed = f"at least {low}" if high is None else f"from {low} to {high}"
        raise ValueError(f"{name} must be {allowed}, got {number}")
    return number


def key_bytes(name: str, value: Any) -> bytes:
    """Return the 16 bytes of a key."""
    if not isinstance(value, bytes | bytearray):
        raise TypeError(f"{name} must be bytes, got {value!r}")
    if len(value) != 16:
        raise ValueError(f"{name} must be 16 bytes, got {len(value)}")
    return bytes(value)


def has_masked(values: Any) -> bool:
    """Whether `values` is a masked array that hides something, or a list that holds one."""
    # There can be no masked array before NumPy has loaded this.
    ma = sys.modules.get("numpy.ma")
    if ma is None or type(values) is np.ndarray:
        return False
    if isinstance(values, (list, tuple)):
        if _PLAIN_NUMBERS.issuperset(map(type, values)):
            return False
        nests = (ma.MaskedArray, list, tuple)
        return any(issubclass(kind, nests) for kind in set(map(type, values))) and any(
            map(has_masked, values)
        )
    return isinstance(values, ma.MaskedArray) and bool(
        ma.flatten_mask(values.mask).any() if values.dtype.names else values.mask.any()
    )


def unmasked(name: str, values: T) -> T:
    """Return `values`, unless NumPy would read some of them through a mask."""
    if has_masked(values):
        where = ""
        if isinstance(values, np.ndarray) and values.ndim and not values.dtype.names:
            where = f", such as {element(name, values, np.ma.getmaskarray(values).argmax())}"
        raise ValueError(
            f"{name} must not have masked entries{where}; leave them out with compressed(), "
            "or give them a value with filled()"
        )
    return values


def _refuse_missing(name: str, missing: Array) -> None:
    if missing.any():
        raise ValueError(
            f"{element(name, missing, missing.argmax())} is missing (pd.NA); leave such entries "
            "out with dropna(), or give them a value with fillna()"
        )


def complete(name: str, values: Any) -> Array:
    """Return an array of any dtype, unless an entry is masked or is a number that pandas lacks."""
    if type(values) is np.ndarray:
        return values
    if nullable_dtype(values) is None:
        return np.asarray(unmasked(name, values))
    _refuse_missing(name, np.asarray(values.isna()))
    return as_array(values)


def numeric(name: str, values: Any) -> Array:
    """The same where only numbers will do, so that objects are read as numbers if they are."""
    array = complete(name, values)
    if array.dtype.kind == "O":
        array = unboxed(array)
    if array.dtype.kind == "O":
        _refuse_missing(name, where_na(array))
    return array


def reals(name: str, values: ArrayLike, ndim: int | None = None) -> Reals:
    """Return `values` as a clean float64 array."""
    is_plain = type(values) is np.ndarray or type(values) in _PLAIN_NUMBERS
    if not is_plain:
        values = (
            unmasked(name, values) if nullable_dtype(values) is None else complete(name, values)
        )
    array = None
    try:
        array = np.asarray(values)
        if values is None or array.dtype.kind in "cmM":
            raise TypeError(f"got {'None' if values is None else array.dtype}")
        if array.dtype is not FLOAT64 or not array.flags.c_contiguous:
            with default_mode():
                array = np.asarray(array, np.float64, order="C")
    except (TypeError, ValueError) as error:
        if array is not None and array.dtype == object:
            _refuse_missing(name, where_na(array))
        kind = TypeError if isinstance(error, TypeError) else ValueError
        raise kind(f"{name} must hold real numbers: {error}") from None
    if ndim is not None and array.ndim != ndim:
        raise ValueError(f"{name} must be {ndim}-dimensional, got shape {array.shape}")
    return array if array.flags.aligned else array.copy()


def shape_of(size: Shape) -> tuple[int, ...]:
    """Return the shape that a `size` stands for."""
    lengths: Any = size if np.iterable(size) else [size]
    return tuple(integer("size", length) for length in lengths)


def interval(domain: ArrayLike) -> tuple[float, float]:
    """Return the two ends of a `domain`."""
    ends = reals("domain", domain)
    if ends.shape != (2,) or not ends[0] < ends[1]:
        raise ValueError(f"domain must be (low, high) with low < high, got {domain!r}")
    return float(ends[0]), float(ends[1])


def either(name: str, value: Any, numpy_name: str, numpy_value: Any) -> Any:
    """Return an argument that may be given under our name or under NumPy's."""
    if value is not None and numpy_value is not None:
        raise TypeError(f"give {name} or {numpy_name}, not both")
    return numpy_value if value is None else value


def option(name: str, value: Any, options: Mapping[str, T]) -> T:
    """Return what `value` names among `options`."""
    if isinstance(value, str) and value in options:
        return options[value]
    raise ValueError(f"{name} must be one of {', '.join(map(repr, options))}, got {value!r}")


def element(name: str, array: Any, flat: Any) -> str:
    """Return how to write the element of `array` at a flat index."""
    index = np.unravel_index(flat, np.shape(array))
    return f"{name}[{', '.join(map(str, index))}]" if index else name


def entries(name: str, numbers: Sequence[Any], count: int | None = None) -> dict[str, Any]:
    """Return the numbers of a classic seed by name, given one by one or as one sequence."""
    if len(numbers) == 1 and np.iterable(numbers[0]):
        numbers = list(numbers[0])
    if count is not None and len(numbers) != count:
        raise ValueError(f"{name} must be {count} integers, got {len(numbers)}")
    return {f"{name}[{i}]": number for i, number in enumerate(numbers)}


def either_form(
    weights: ArrayLike | None, logarithms: ArrayLike | None, name: str = "log_weights"
) -> tuple[str, ArrayLike]:
    """Return the name of the one argument that was given, and its value."""
    if weights is not None and logarithms is None:
        return "weights", weights
    if logarithms is not None and weights is None:
        return name, logarithms
    raise TypeError(f"give exactly one of weights and {name}")
