"""The bounds of `integers`, which can be one past what any dtype holds."""

from typing import Any

import numpy as np

from variates._core import LAWS, Law
from variates._support.arguments import element, numeric, option

_SIGNED, _UNSIGNED = (law.methods for law in (LAWS["integers"], *LAWS["integers"].forms))
_LIMITS = {
    (kind, size): (np.iinfo(f"{kind}{size}").min, np.iinfo(f"{kind}{size}").max)
    for kind in "iu"
    for size in (1, 2, 4, 8)
} | {("b", 1): (0, 1)}


def _whole(name: str, bound: Any) -> Any:
    """Return an int, or an array of integers of some dtype. Floats are truncated, as in NumPy."""
    if type(bound) is int:
        return bound
    # As in NumPy, a mask is ignored.
    array = numeric(name, np.asarray(bound) if isinstance(bound, np.ndarray) else bound)
    if array.dtype.kind in "iub":
        return array if array.ndim else int(array)
    # NumPy makes floats of a list that mixes small integers with those beyond int64.
    exact = np.asarray(bound, object)
    try:
        numbers = [int(number) for number in exact.flat]
    except (OverflowError, TypeError, ValueError) as error:
        raise type(error)(f"{name} must hold integers: {error}") from None
    return np.array(numbers, object).reshape(exact.shape) if exact.ndim else numbers[0]


def _extremes(name: str, bound: Any, least: int, most: int, dtype: np.dtype[Any]) -> int:
    """Fail unless all of `bound` is from `least` to `most`, and return a limit to its greatest."""
    if type(bound) is int:
        low = high = bound
    else:
        # If its dtype holds nothing else, there is no need to look.
        low, high = _LIMITS.get((bound.dtype.kind, bound.dtype.itemsize), (least - 1, most))
        if low < least or high > most:
            low, high = (int(bound.min()), int(bound.max())) if bound.size else (least, least)
    if low < least or high > most:
        where, value = (np.argmin(bound), low) if low < least else (np.argmax(bound), high)
        raise ValueError(
            f"{element(name, bound, where)} must be from {least} to "
            f"{most} for dtype {dtype}, got {value}"
        )
    return high


def _packed(bound: Any, unsigned: bool) -> Any:
    if type(bound) is int or (bound.dtype.isnative and bound.dtype != object):
        return bound
    return bound.astype(np.uint64 if unsigned else np.int64)


def integer_range(
    low: Any, high: Any, endpoint: bool, dtype: np.dtype[Any], is_empty: bool, method: str
) -> tuple[Law, tuple[Any, Any, bool]]:
    """Return the law for `dtype`, and its parameters. As in NumPy, an empty draw ignores them."""
    limits = _LIMITS.get((dtype.kind, dtype.itemsize))
    if limits is None:
        raise TypeError(f"dtype must be an integer type or bool, got {dtype}")
    if is_empty:
        return option("method", method, _SIGNED), (0, 1, False)
    least, most = limits
    low, high = _whole("low", low), _whole("high", high)
    _extremes("low", low, least, most, dtype)
    past = not endpoint
    if _extremes("high", high, least + past, most + past, dtype) > most:
        high, endpoint = high - 1, True
    unsigned = most >= 2**63
    return option("method", method, _UNSIGNED if unsigned else _SIGNED), (
        _packed(low, unsigned),
        _packed(high, unsigned),
        endpoint,
    )
