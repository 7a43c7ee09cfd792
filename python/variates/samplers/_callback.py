"""The user's functions, called on arrays whether or not they were written for them."""

import ctypes
from collections.abc import Callable
from typing import Any, cast

import numpy as np

from variates import _core
from variates._types import Array, Reals

# What NumPy says when code for one point is given many.
_NOT_FOR_ARRAYS = ("ambiguous", "broadcast", "sequence", "mismatch", "unpack", "not aligned")


def _compiled(function: Any) -> _core.Native | None:
    """Return the core's caller for a LowLevelCallable, a Numba cfunc or a ctypes function."""
    pointer = function.ctypes if hasattr(function, "native_name") else function
    if isinstance(pointer, ctypes._CFuncPtr):  # type: ignore[attr-defined]
        from scipy import LowLevelCallable

        function = LowLevelCallable(cast(Any, pointer))
    if isinstance(function, tuple) and hasattr(function, "signature"):
        return _core.Native(tuple.__getitem__(function, 0))
    return None


class Callback:
    """Gives one float for each point. Points lie along the first axis of every argument."""

    def __init__(self, name: str, function: Any) -> None:
        self.name = name
        self.function = function
        self._native = _compiled(function)
        if self._native is None and not callable(function):
            raise TypeError(f"{name} must be a function, got {function!r}")
        # Unknown until the first call.
        self.takes_arrays: bool | None = None
        self._constant: float | None = None

    def __reduce__(self) -> Any:
        return Callback, (self.name, self.function)

    def __call__(self, x: Array, *args: Array) -> Reals:
        """Evaluate at points that the function is free to overwrite."""
        if self.takes_arrays:
            return self._checked(self.function(x, *args), x, args)
        if self._native is not None:
            return self._native(
                np.column_stack([x, *args]).astype(np.float64, order="C", copy=False)
            )
        if not len(x):
            return np.empty(0)
        return self._first_call(x, args) if self.takes_arrays is None else self._one_by_one(x, args)

    def numbers(self, x: Array) -> Reals:
        """Evaluate at points that must be kept, and refuse NaN."""
        values = self(x.copy())
        if np.isnan(values).any():
            raise ValueError(f"{self.name} returned nan at x = {x[np.isnan(values).argmax()]}")
        return values

    def _floats(self, result: Any) -> Reals:
        values = np.asarray(result, order="C")
        if values.dtype.kind not in "fiub" and not (values.dtype == object and None not in values):
            raise TypeError(f"{self.name} must return real numbers, got {result!r}")
        return values.astype(np.float64, copy=False)

    def _checked(self, result: Any, x: Array, args: tuple[Array, ...]) -> Reals:
        values = self._floats(result)
        if values.shape == x.shape[:1]:
            return values
        if values.ndim == 0 and values == self._constant:
            return np.full(len(x), self._constant)
        if values.ndim == 0:
            # A single point squeezed to a scalar, or a function that only seemed constant.
            return values.reshape(1) if len(x) == 1 else self._one_by_one(x, args)
        raise ValueError(
            f"{self.name} must return one number for each of "
            f"{len(x)} points, got shape {values.shape}"
        )

    def _one_by_one(self, x: Array, args: tuple[Array, ...]) -> Reals:
        columns = [column.tolist() if column.ndim == 1 else column for column in (x, *args)]
        values = self._floats(list(map(self.function, *columns)))
        if values.size != len(x):
            raise ValueError(
                f"{self.name} must return one number for a point, got shape {values.shape[1:]}"
            )
        return values.reshape(-1)

    def _first_call(self, x: Array, args: tuple[Array, ...]) -> Reals:
        count = len(x)
        if count == 1 or count in x.shape[1:]:
            # Code for one point could mistake such an array for one.
            index = np.arange(2 + max(x.shape)) % count
            return self._first_call(x[index], tuple(arg[index] for arg in args))[:count]
        try:
            result = self.function(x.copy(), *args)
        except TypeError:
            result = None
        except ValueError as error:
            if not any(word in str(error) for word in _NOT_FOR_ARRAYS):
                raise
            result = None
        if result is not None and np.shape(result) == (count,):
            self.takes_arrays = True
            return self._floats(result)
        values = self._one_by_one(x, args)
        self.takes_arrays = bool(
            result is not None and np.ndim(result) == 0 and (values == result).all()
        )
        self._constant = float(values[0]) if self.takes_arrays else None
        return values


def optional(name: str, function: Any) -> Callback | None:
    return None if function is None else Callback(name, function)


Function = Callable[..., Any]
