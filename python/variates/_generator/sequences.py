"""Choices and shuffles. A shuffle, or a sample without replacement, is one value."""

import builtins
import math
import operator
import sys
import warnings
from collections.abc import MutableSequence, Sequence
from typing import Any, TypeGuard, TypeVar, cast, overload

import numpy as np
from numpy.lib.array_utils import normalize_axis_index
from numpy.typing import ArrayLike, NDArray

from variates._core import (
    INPUTS,
    Kernel,
    Law,
    permuted_rows,
    plain_array,
    resample,
    shuffle_lanes,
    shuffle_list,
    shuffle_slices,
    subset,
    sums_to_one,
)
from variates._generator.base import Base
from variates._generator.vectors import rounding_of
from variates._support.arguments import either_form, integer, option, reals, shape_of, unmasked
from variates._support.blocks import BLOCK, transformed
from variates._support.float_mode import default_mode
from variates._support.frames import as_array
from variates._support.output import deliver
from variates._support.types import Array, DType, Integers, Out, Shape, Size

Item = TypeVar("Item", bound=np.generic)

# The arrays whose items the core may move. A subclass may keep more, such as a mask.
_PLAIN = (np.ndarray, np.memmap)
_SCHEMES = {name: name for name in ("systematic", "stratified", "residual", "multinomial")}


def _is_list(values: object) -> TypeGuard[list[Any]]:
    """Whether `values` is exactly a list, whose array shares no memory with it."""
    return type(values) is list


def _array(name: str, values: Any) -> Array:
    """Return `values` as an array."""
    if type(values) is np.ndarray:
        return values
    if type(values) is list and (array := plain_array(values)) is not None:
        return array
    return np.asarray(values) if type(values) is int else as_array(unmasked(name, values))


def _probabilities(p: ArrayLike, population: int) -> Array:
    ready = plain_array(p) if _is_list(p) else p
    if sums_to_one(ready, population):
        return cast("Array", ready)
    if not np.iterable(p):
        raise TypeError(f"p must be a sequence, got {p!r}")
    weights = reals("p", p, 1)
    if len(weights) != population:
        raise ValueError(
            f"p must have one entry for each of the {population} items, got {len(weights)}"
        )
    with default_mode(), np.errstate(all="ignore"):
        total = weights.sum()
    # The core names the entry that is NaN or negative.
    if abs(total - 1) > math.sqrt(rounding_of(p)):
        raise ValueError(f"p must sum to 1, got {total}; Cutpoint takes weights with any sum")
    return weights


def _is_worth_gathering(items: Array, axis: int) -> bool:
    """Whether to take the slices in their new order, which beats swapping them in a copy.

    It does not for a small array, for small slices, or within short rows.
    """
    large = items.size > max(2000, 7 * items.shape[axis]) and math.prod(items.shape[axis:]) > 8
    return large and items.flags.c_contiguous


def _index_law(
    population: int, p: ArrayLike | None, count: int
) -> tuple[Law | Kernel, tuple[Any, ...]]:
    """Return the law of indices with replacement and its parameters, for `count` draws in all."""
    if p is None:
        return INPUTS["indices"], (0, max(population, 1), False)
    # A short draw does not repay a full table.
    cutpoints = (count or 1) if count < population else None
    return Kernel.weighted("p", _probabilities(p, population), cutpoints, None), ()


class Sequences(Base):
    def bytes(self, length: int) -> builtins.bytes:
        """Return random bytes, which are not fit for cryptography.

        They are the engine's words, low byte first; the rest of the last word is dropped.

        Parameters
        ----------
        length : int
            How many.

        Examples
        --------
        >>> len(rng.bytes(10))
        10
        """
        count = integer("length", length)
        with self._core.transaction():
            words = self._draw(INPUTS["words"], -(-count // 8), None, None)
            return builtins.bytes(words.astype("<u8", copy=False).view(np.uint8)[:count].data)

    @overload
    def choice(
        self,
        a: int,
        size: None = None,
        replace: bool = True,
        p: ArrayLike | None = None,
        axis: int = 0,
        shuffle: bool = True,
    ) -> int: ...
    @overload
    def choice(
        self,
        a: int,
        size: Shape,
        replace: bool = True,
        p: ArrayLike | None = None,
        axis: int = 0,
        shuffle: bool = True,
    ) -> Integers: ...
    @overload
    def choice(
        self,
        a: NDArray[Item],
        size: Shape,
        replace: bool = True,
        p: ArrayLike | None = None,
        axis: int = 0,
        shuffle: bool = True,
    ) -> NDArray[Item]: ...
    @overload
    def choice(
        self,
        a: ArrayLike,
        size: Size = None,
        replace: bool = True,
        p: ArrayLike | None = None,
        axis: int = 0,
        shuffle: bool = True,
        *,
        dtype: DType = None,
        out: Out = None,
    ) -> Any: ...
    def choice(
        self,
        a: Any,
        size: Size = None,
        replace: bool = True,
        p: ArrayLike | None = None,
        axis: int = 0,
        shuffle: bool = True,
        *,
        dtype: DType = None,
        out: Out = None,
    ) -> Any:
        """Draw items from a population.

        Parameters
        ----------
        a : array_like or int
            The items, or the number n for ``range(n)``.
        replace : bool
            Whether an item can be drawn again. If not, the memory used follows the sample.
        p : array_like, optional
            The chance of each item; they sum to 1. With replacement they are inverted at the
            engine's uniforms, as in NumPy.
        axis : int
            The axis of `a` along which the items lie.
        shuffle : bool
            For NumPy's sake. A sample is always in the order in which it was drawn.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> rng.choice(["heads", "tails"], 2, p=[0, 1]).tolist()
        ['tails', 'tails']
        >>> len(set(rng.choice(10**18, 5, replace=False)))
        5
        """
        items = _array("a", a)
        if items.ndim == 0:
            try:
                population = operator.index(items.item())
            except TypeError:
                raise ValueError(f"a must be a sequence or an integer, got {a!r}") from None
            axis = 0
        else:
            population = items.shape[axis]
            axis %= items.ndim
        single = size is None and dtype is None and out is None and not self._block
        flat = items.ndim <= 1 and items.flags.c_contiguous
        if single and flat and replace and 0 < population < 2**63:
            # Nothing can fail after the draw, so it needs no transaction.
            law, params = _index_law(population, p, 1)
            index = self._draw(law, None, None, None, *params)
            return items.take(index) if items.ndim else index
        if size is None and isinstance(out, np.ndarray):
            size = out.shape[axis : out.ndim - len(items.shape[axis + 1 :])]
        shape = () if size is None else shape_of(size)
        count = math.prod(shape)
        whole = self._block[0] if self._block else shape
        if population <= 0 and 0 not in whole:
            raise ValueError(f"a must not be empty unless no items are drawn, got {a!r}")
        if population >= 2**63:
            raise OverflowError(f"a must be below 2**63, got {population}")
        if isinstance(out, np.ndarray) and np.may_share_memory(items, out):
            items = items.copy()

        with self._core.transaction():
            if replace:
                law, params = _index_law(population, p, count)

                def indices(size: Size, dtype: DType = None, out: Out = None) -> Any:
                    return self._draw(law, size, dtype, out, *params)

                if not items.ndim:
                    return indices(size, dtype, out)
                if axis == 0 and count > BLOCK:
                    return transformed(indices, items.__getitem__, size, self, dtype, out)
                index = indices(shape)
            else:
                weights = None if p is None else _probabilities(p, population)
                if count > population:
                    raise ValueError(
                        f"cannot take {count} of {population} items without replacement"
                    )
                index = subset(self._driver, population, count, weights).reshape(shape)
            if not items.ndim:
                chosen = deliver(index, dtype, out)
                return chosen.item() if size is None else chosen
            around = items.shape[:axis], items.shape[axis + 1 :]
            chosen = deliver(
                items.take(index.ravel(), axis).reshape(around[0] + shape + around[1]), dtype, out
            )
            return chosen[()] if size is None else chosen

    def resample(
        self,
        weights: ArrayLike | None = None,
        n: int | None = None,
        *,
        logits: ArrayLike | None = None,
        method: str = "systematic",
    ) -> Integers:
        """Return the sorted indices of the particles that survive a resampling.

        Index i appears ``n * weights[i] / sum(weights)`` times on average, and never if its weight
        is zero. The time is linear in `n` and in the number of weights.

        Parameters
        ----------
        weights : array_like, shape (m,)
            Non-negative, with any positive sum.
        n : int, optional
            How many indices; by default m.
        logits : array_like, shape (m,)
            The logarithms of the weights, in their place. -inf is a weight of zero.
        method : {"systematic", "stratified", "residual", "multinomial"}
            How far a count may be from its mean. By "systematic" it is the mean rounded up or down,
            by "stratified" less than 2 away, and by "residual" at least the mean rounded down.
            "multinomial" sorts independent draws.

        Examples
        --------
        >>> rng.resample([1, 0, 3, 0]).tolist()
        [0, 2, 2, 2]
        >>> rng.resample(logits=[-1000, -np.inf, -1000], n=4).tolist()
        [0, 0, 2, 2]
        """
        numbers = reals(*either_form(weights, logits, "logits"), 1)
        count = len(numbers) if n is None else integer("n", n, 0, sys.maxsize)
        scheme = option("method", method, _SCHEMES)
        return resample(self._driver, numbers, weights is None, count, scheme)

    def _order(self, length: int) -> Integers:
        order = np.arange(length, dtype=np.int64)
        shuffle_lanes(self._driver, order, 0)
        return order

    def shuffle(self, x: Array | MutableSequence[Any], axis: int = 0) -> None:
        """Put an array or a list into a uniformly random order, in place.

        Parameters
        ----------
        x : ndarray or mutable sequence
            What to reorder.
        axis : int
            The axis along which whole slices of an array move.

        Examples
        --------
        >>> cards = list("ABCDE")
        >>> rng.shuffle(cards)
        >>> sorted(cards)
        ['A', 'B', 'C', 'D', 'E']
        """
        if type(x) is list and axis == 0:
            shuffle_list(self._driver, x)
            return
        length = len(x)
        if not isinstance(x, np.ndarray):
            if axis != 0:
                raise NotImplementedError(f"axis must be 0 unless x is an ndarray, got {axis}")
            if not isinstance(x, Sequence):
                message = (
                    f"x is a {type(x).__name__}, not a Sequence; if its items "
                    "are views, shuffling repeats some"
                )
                warnings.warn(message, UserWarning, stacklevel=2)
            with self._core.transaction():
                items = [x[j] for j in self._order(length).tolist()]
                if isinstance(x, list):
                    # In one step, so that an interrupt cannot lose an item.
                    x[:] = items
                else:
                    for i, item in enumerate(items):
                        x[i] = item
            return
        axis = normalize_axis_index(axis, x.ndim)
        if not x.flags.writeable:
            raise ValueError("x must be writable, and is read-only")
        if type(x) not in _PLAIN or not shuffle_slices(self._driver, x, axis):
            slices = x.swapaxes(0, axis)
            with self._core.transaction():
                slices[...] = slices[self._order(len(slices))]

    @overload
    def permutation(self, x: int, axis: int = 0) -> Integers: ...
    @overload
    def permutation(self, x: NDArray[Item], axis: int = 0) -> NDArray[Item]: ...
    @overload
    def permutation(self, x: ArrayLike, axis: int = 0) -> Array: ...
    def permutation(self, x: Any, axis: int = 0) -> Array:
        """Return a shuffled copy.

        Parameters
        ----------
        x : array_like or int
            What to reorder, or the number n for ``range(n)``.
        axis : int
            The axis along which whole slices move.

        Examples
        --------
        >>> sorted(rng.permutation(4).tolist())
        [0, 1, 2, 3]
        """
        if isinstance(x, int | np.integer):
            return self._order(int(x))
        items = _array("x", x)
        axis = normalize_axis_index(axis, items.ndim)
        if items.ndim > 1 and _is_worth_gathering(items, axis):
            with self._core.transaction():
                return items.take(self._order(items.shape[axis]), axis, mode="clip")
        copy = items if _is_list(x) and items.flags.c_contiguous else items.copy()
        self.shuffle(copy, axis)
        return copy

    @overload
    def permuted(
        self, x: NDArray[Item], *, axis: int | None = None, out: Out = None
    ) -> NDArray[Item]: ...
    @overload
    def permuted(self, x: ArrayLike, *, axis: int | None = None, out: Out = None) -> Array: ...
    def permuted(self, x: ArrayLike, *, axis: int | None = None, out: Out = None) -> Array:
        """Return a copy in which each lane along an axis is shuffled on its own.

        Parameters
        ----------
        x : array_like
            What to reorder.
        axis : int, optional
            The axis of the lanes. By default all elements are shuffled together.
        out : ndarray, optional
            Where to put the result; it may be `x`.

        Examples
        --------
        >>> rng.permuted([[1, 2, 3], [4, 5, 6]], axis=1).sum(axis=1).tolist()
        [6, 15]
        """
        source = _array("x", x)
        if axis is not None:
            axis = normalize_axis_index(axis, source.ndim)
            if out is None and (rows := permuted_rows(self._driver, source, axis)) is not None:
                return rows
        if out is None:
            out = source if _is_list(x) else source.copy("K")
        elif not isinstance(out, np.ndarray):
            raise TypeError(f"out must be a NumPy array, got {type(out)}")
        elif out.shape != source.shape:
            raise ValueError(f"out must have the shape of x, {source.shape}, got {out.shape}")
        else:
            np.copyto(out, source, casting="safe")
        if type(out) in _PLAIN and shuffle_lanes(self._driver, out, axis):
            return out
        with self._core.transaction():
            if axis is None:
                flat = np.asarray(out).reshape(-1)
                self.shuffle(flat)
                if not np.may_share_memory(flat, out):
                    out[...] = flat.reshape(out.shape)
                return out
            lanes = np.moveaxis(out, axis, -1)
            order = np.broadcast_to(np.arange(lanes.shape[-1]), lanes.shape).copy()
            shuffle_lanes(self._driver, order, order.ndim - 1)
            lanes[...] = np.take_along_axis(lanes, order, -1)
            return out
