"""The user's functions, called on arrays whether or not they were written for them."""

import contextlib
import ctypes
import math
import re
from collections.abc import Callable
from typing import Any, cast

import numpy as np

from variates._core import MOST_NOISE, CompiledCallback
from variates._support.arguments import FLOAT64, has_masked
from variates._support.float_mode import in_callers_mode
from variates._support.frames import where_na
from variates._support.types import Array, Reals

# What NumPy says when code for one point is given many.
_NOT_FOR_ARRAYS = ("ambiguous", "broadcast", "sequence", "mismatch", "unpack", "not aligned")
# The most points that are evaluated singly, to test an array of values that are all the same.
_MOST_WITNESSES = 16
# How often a believed guess is tested again, because a whole array came back as -inf.
_MOST_RETESTS = 32


def _compiled(function: Any) -> CompiledCallback | None:
    """Return the core's caller for a LowLevelCallable, a Numba cfunc or a ctypes function."""
    pointer = function.ctypes if hasattr(function, "native_name") else function
    if isinstance(pointer, ctypes._CFuncPtr):  # type: ignore[attr-defined]
        from scipy import LowLevelCallable

        function = LowLevelCallable(cast(Any, pointer))
    if isinstance(function, tuple) and hasattr(function, "signature"):
        return CompiledCallback(tuple.__getitem__(_with_int_count(function), 0))
    return None


def _with_int_count(function: Any) -> Any:
    """Rename a first argument of type long where that is an int, as it is on Windows.

    There ``ctypes.c_int`` is ``c_long``, and SciPy writes a signature from the names of the types.
    """
    signature, found = re.subn(r"^(double *\( *)long(?= *,)", r"\1int", function.signature or "")
    if not found:
        return function
    count, *_ = getattr(function.function, "argtypes", None) or [ctypes.c_long]
    if ctypes.sizeof(count) != ctypes.sizeof(ctypes.c_int):
        return function
    from scipy import LowLevelCallable

    return LowLevelCallable(function, signature=signature)


def _returning_floats(function: Any) -> Any:
    """Keep `numpy.vectorize` from casting all its results to the type of the first, such as 0."""
    if type(function) is np.vectorize and not (function.otypes or function.signature):
        return np.vectorize(function.pyfunc, otypes=[object], excluded=function.excluded)
    return function


def _agree(together: Reals, apart: Reals, precision: float) -> bool:
    """Whether values computed in two ways differ by no more than rounding to `precision` could."""
    finite = together[np.isfinite(together)]
    spread = np.abs(np.diff(finite)).max(initial=0)
    allowed = precision * np.abs(together) + max(precision, 1e-9) * spread
    near = np.isfinite(together) & (np.abs(together - apart) <= allowed)
    return bool((near | (together == apart) | (np.isnan(together) & np.isnan(apart))).all())


def _witnesses(values: Reals) -> tuple[list[int], bool]:
    """Return the points on which to test a guess, and whether their values differ."""
    extremes, last = [int(values.argmin()), int(values.argmax())], len(values) - 1
    if not all(math.isfinite(values[i]) for i in extremes):
        finite = np.flatnonzero(np.isfinite(values))
        own = values[finite]
        extremes = [int(finite[own.argmin()]), int(finite[own.argmax()])] if len(own) else [0, 0]
    if extremes[0] != extremes[1]:
        return sorted({*extremes, last}), True
    return sorted({extremes[0], *range(last, -1, -1 - last // _MOST_WITNESSES)}), False


class Callback:
    """Gives one float for each point. Points lie along the first axis of every argument.

    Unless `vectorized` says, a function is tried on a whole array. Its answer is believed once it
    has agreed with calls on single points, at points where the function takes different values.
    """

    def __init__(self, name: str, function: Any, vectorized: bool | None = None) -> None:
        if not (vectorized is None or isinstance(vectorized, bool | np.bool_)):
            raise TypeError(f"vectorized must be None, True or False, got {vectorized!r}")
        self.name = name
        self.function = function
        self._native = _compiled(function)
        if self._native is None and not callable(function):
            raise TypeError(f"{name} must be a function, got {function!r}")
        self._call = in_callers_mode(_returning_floats(function))
        self._vectorized = self._takes_arrays = vectorized
        # The evaluations that were spent on testing the guess.
        self.tests = 0
        self._retests = _MOST_RETESTS if vectorized is None else 0

    def __reduce__(self) -> Any:
        told = () if self._vectorized is None else (self._vectorized,)
        return Callback, (self.name, self.function, *told)

    def __call__(self, x: Array, *args: Array) -> Reals:
        """Evaluate at points and arguments that the function is free to overwrite."""
        if not len(x):
            return np.empty(0)
        if self._native is not None:
            return self._native(
                np.column_stack([x, *args]).astype(np.float64, order="C", copy=False)
            )
        if self._takes_arrays:
            return self._watched(x, *args) if self._retests else self._together(x, *args)
        return self._guess(x, *args) if self._takes_arrays is None else self._one_by_one(x, *args)

    def numbers(self, x: Array) -> Reals:
        """Evaluate at points that must be kept, and refuse NaN."""
        values = self(x.copy())
        if np.isnan(values).any():
            raise ValueError(f"{self.name} returned nan at x = {x[np.isnan(values).argmax()]}")
        return values

    def _floats(self, result: Any) -> Reals:
        values = np.asarray(result, order="C")
        if type(result) is np.ndarray and values.dtype is FLOAT64:
            return values
        if values.dtype.kind not in "fiub" and not (values.dtype == object and None not in values):
            raise TypeError(f"{self.name} must return real numbers, got {result!r}")
        try:
            floats = values.astype(np.float64, copy=False)
        except TypeError:
            # pandas' missing value is no number either.
            floats = np.where(where_na(values), np.nan, values).astype(np.float64)
        # A masked value is no number, whatever lies under the mask.
        return (
            np.where(np.ma.getmaskarray(np.ma.asarray(result)), np.nan, floats)
            if has_masked(result)
            else floats
        )

    def _on_copies(self, *columns: Array) -> Any:
        """Call the function so that, whatever it overwrites, it can be tried again."""
        return self._call(*[column.copy() for column in columns])

    def _together(self, x: Array, *args: Array) -> Reals:
        values = self._floats((self._call if self._vectorized else self._on_copies)(x, *args))
        if values.shape == x.shape[:1]:
            return values
        if values.size == len(x) == 1:
            return values.reshape(1)
        if values.ndim == 0 and not self._vectorized:
            return self._one_by_one(x, *args)
        raise ValueError(
            f"{self.name} must return one number for each of "
            f"{len(x)} points, got shape {values.shape}"
        )

    def _one_by_one(self, *columns: Array) -> Reals:
        points = [column.tolist() if column.ndim == 1 else column for column in columns]
        values = self._floats(list(map(self._call, *points)))
        if values.size != len(columns[0]):
            raise ValueError(
                f"{self.name} must return one number for a point, got shape {values.shape[1:]}"
            )
        return values.reshape(-1)

    def _watched(self, x: Array, *args: Array) -> Reals:
        """Catch a guard such as ``np.all(x > 0)``, which mixes points once one is outside."""
        values = self._together(x, *args)
        if values[0] == -math.inf and len(x) > 1 and values.max() == -math.inf:
            self._retests -= 1
            return self._guess(x, *args)
        return values

    def _guess(self, x: Array, *args: Array) -> Reals:
        count = len(x)
        if count == 1 or count in x.shape[1:]:
            # Code for one point could mistake such an array for one.
            index = np.arange(2 + max(x.shape)) % count
            self.tests += len(index) - count
            return self._guess(*(column[index] for column in (x, *args)))[:count]
        try:
            result = self._on_copies(x, *args)
        except Exception as error:
            values = self._instead_of(error, x, *args)
        else:
            if np.shape(result) == (count,):
                values = self._floats(result).copy()
                if self._confirm(values, np.asarray(result).dtype, x, *args):
                    return values
            try:
                values = self._one_by_one(x, *args)
            except Exception as error:
                error.add_note(
                    f"{self.name} was given single points, since for an array of {count} it did "
                    f"not give each its own number; the result had shape {np.shape(result)}"
                )
                raise
        self._takes_arrays = False
        return values

    def _instead_of(self, error: Exception, x: Array, *args: Array) -> Reals:
        """Evaluate point by point, if the array is what made the function raise `error`."""
        if isinstance(error, TypeError) or (
            isinstance(error, ValueError) and any(word in str(error) for word in _NOT_FOR_ARRAYS)
        ):
            return self._one_by_one(x, *args)
        try:
            self._on_copies(x, *args)
        except Exception:
            with contextlib.suppress(Exception):
                return self._one_by_one(x, *args)
        raise error

    def _confirm(self, values: Reals, dtype: np.dtype[Any], *columns: Array) -> bool:
        """Return whether `values`, from one call on all the points, are those of each point."""
        chosen, telling = _witnesses(values)
        together = values[chosen]

        def apart(evaluate: Callable[..., Reals]) -> Reals | None:
            try:
                found = [evaluate(*[own[i : i + 1].copy() for own in columns])[0] for i in chosen]
            except Exception:
                return None
            self.tests += len(chosen)
            return np.array(found)

        # Rows of one come first, since a function for arrays need not take anything else.
        rows = apart(self._together)
        if rows is None or rows.tolist() != together.tolist():
            with np.errstate(all="ignore"):
                if not self._is_harmless(together, rows, dtype, apart):
                    return False
        # Integers may be floats that were cast, as the first of them happened to be whole.
        if telling and dtype.kind not in "iu":
            self._takes_arrays = True
        return True

    def _is_harmless(
        self, together: Reals, rows: Reals | None, dtype: np.dtype[Any], apart: Callable[..., Any]
    ) -> bool:
        """Judge a difference between points evaluated `together` and in `rows` of one."""
        precision = 2.0**-16 if dtype == np.float32 else 2.0**-44
        if rows is not None:
            again = apart(self._together)
            is_random = again is not None and not _agree(rows, again, 0)
            if is_random or _agree(together, rows, precision):
                return True
        points = apart(self._one_by_one)
        if points is not None and _agree(together, points, precision):
            return True
        # What is scaled by its own sum or maximum is the same at every single point.
        if points is not None and not (np.ptp(points) == 0 and np.ptp(together) != 0):
            return False
        if rows is None or _agree(together, rows, 2.0**-12):
            return True
        raise ValueError(
            f"{self.name} must give each point a value that depends on that point alone, but gave "
            f"{together.tolist()} to some points of an array and {rows.tolist()} to each by "
            "itself; if it takes one point at a time, say vectorized=False"
        )


class Logarithm(Callback):
    """A callback whose values are logarithms. It knows the type in which they come."""

    _type: np.dtype[Any] = FLOAT64

    def _floats(self, result: Any) -> Reals:
        dtype = np.asarray(result).dtype
        if dtype.kind == "b":
            raise TypeError(
                f"{self.name} must return logarithms, got booleans; np.where(ok, 0, -np.inf) "
                "turns them into some"
            )
        if dtype.kind == "f" and dtype.itemsize < self._type.itemsize:
            self._type = dtype
        return super()._floats(result)

    def is_coarse(self, values: Reals) -> Array:
        """Return which of its values are so large that their rounding hides a density's shape."""
        coarse: Array = np.spacing(np.abs(values).astype(self._type)) > MOST_NOISE
        return coarse


def optional(name: str, function: Any, vectorized: bool | None) -> Callback | None:
    return None if function is None else Callback(name, function, vectorized)


Function = Callable[..., Any]
