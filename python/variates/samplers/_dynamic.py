"""Sampling by weights that change between draws."""

from __future__ import annotations

import copy
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from variates._core import SumTree, evaluate
from variates._generator import Generator
from variates._support.arguments import either_form, element, numeric, reals
from variates._support.output import Bounds
from variates._support.types import DType, Out, Reals, Size
from variates.samplers._base import Sampler


class DynamicWeights(Sampler):
    """Draws indices in proportion to weights that can be changed, from a tree of sums.

    A draw, or the update of one weight, takes O(log n) time. Nothing drifts: after any updates it
    draws just what a new sampler with the same weights would. A probability is resolved to 53
    bits, and a weight of zero is never drawn. For weights that stay fixed, `Cutpoint` is faster.

    Some weight must always be positive. Where all may vanish, as the rates of a Gillespie
    simulation do, stop before that update, or catch its ``ValueError``.

    One call of `sample` uses the weights that it started with, whatever other threads or signal
    handlers change meanwhile. ``len(sampler)`` is the number of items, and ``sampler[indices]``
    gives their weights, or their logarithms if it was built from those.

    Parameters
    ----------
    weights : array_like, shape (n,)
        Non-negative and finite, with any positive sum.
    log_weights : array_like, shape (n,)
        Their logarithms, in place of `weights`. Updates are then logarithms too.

    Examples
    --------
    >>> priorities = va.DynamicWeights([1, 0, 3])
    >>> priorities.update([0, 2, 1], [0, 0, 2.5])
    >>> priorities.sample(3, rng=rng).tolist(), priorities.total
    ([1, 1, 1], 2.5)
    """

    _is_splittable = True

    def __init__(
        self, weights: ArrayLike | None = None, *, log_weights: ArrayLike | None = None
    ) -> None:
        self._build(*either_form(weights, log_weights))

    def _build(self, form: str, numbers: ArrayLike) -> None:
        self._tree = SumTree(reals(form, numbers, 1), form == "log_weights")
        self._form = form

    def update(
        self,
        indices: ArrayLike,
        weights: ArrayLike | None = None,
        *,
        log_weights: ArrayLike | None = None,
    ) -> None:
        """Give some items new weights, all at once. If this refuses them, nothing has changed.

        Ctrl-C may take effect before the update or after it, but never in between.

        Parameters
        ----------
        indices : int or array_like of int
            From 0 to n - 1. The last of a repeated index wins.
        weights : float or array_like
            Non-negative and finite; they broadcast to the shape of `indices`. They must leave some
            item with a positive weight, so set the weights that rise along with those that vanish.
        log_weights : float or array_like
            In place of `weights`, for a sampler that was built from logarithms.

        Examples
        --------
        >>> rates = va.DynamicWeights([1, 1, 1])
        >>> rates.update(0, 4.0)
        >>> rates.update([1, 2], 0)
        >>> rates.weights.tolist()
        [4.0, 0.0, 0.0]
        """
        # A simulation calls this at every step, and so the usual case goes straight to the core.
        if log_weights is None and self._form == "weights" and self._tree.update(indices, weights):
            return
        form, numbers = either_form(weights, log_weights)
        if form != self._form:
            raise TypeError(f"this sampler was built from {self._form}, so update needs those")
        if log_weights is not None and self._tree.update(indices, numbers):
            return
        items, numbers = self._items(indices), reals(form, numbers)
        if numbers.shape != items.shape:
            try:
                numbers = np.broadcast_to(numbers, items.shape).copy()
            except ValueError:
                raise ValueError(
                    f"{form} of shape {numbers.shape} do not broadcast to indices of shape "
                    f"{items.shape}"
                ) from None
        taken = self._tree.update(items, numbers)
        assert taken

    def _items(self, indices: ArrayLike) -> NDArray[np.int64]:
        """Return indices as the core takes them. It checks the range of those that fit int64."""
        if isinstance(indices, slice):
            raise TypeError("indices must be integers, got a slice; use np.arange")
        array = numeric("indices", indices)
        kind = array.dtype.kind
        is_whole = kind in "iu" or (kind == "O" and all(type(i) is int for i in array.flat))
        if array.size and not is_whole:
            advice = "; np.flatnonzero turns a mask into indices" * (kind == "b")
            raise TypeError(f"indices must be integers, got {array.dtype}{advice}")
        if array.size and not np.can_cast(array.dtype, np.int64):
            wrong = np.ravel((array < 0) | (array >= len(self)))
            if wrong.any():
                at = wrong.argmax()
                raise IndexError(
                    f"{element('indices', array, at)} must be from 0 to {len(self) - 1}, "
                    f"got {array.flat[at]}"
                )
        return array.astype(np.int64, order="C")

    @property
    def total(self) -> float:
        """The sum of the weights. It may overflow or underflow, which `log_total` does not."""
        return self._tree.total()

    @property
    def log_total(self) -> float:
        """The logarithm of the sum of the weights, which is always finite."""
        return self._tree.log_total()

    @property
    def weights(self) -> Reals:
        """A read-only copy of the current weights."""
        return self._copy_as("weights", "exp")

    @property
    def log_weights(self) -> Reals:
        """A read-only copy of their logarithms."""
        return self._copy_as("log_weights", "ln")

    def _copy_as(self, form: str, conversion: str) -> Reals:
        numbers = self._tree.get(None)
        if form != self._form:
            numbers = evaluate(conversion, numbers)
        # Or else an assignment to an element would seem to be an update.
        numbers.flags.writeable = False
        return numbers

    def __len__(self) -> int:
        return len(self._tree)

    def __getitem__(self, indices: ArrayLike) -> Any:
        number = self._tree.get_one(indices)
        return self._tree.get(self._items(indices))[()] if number is None else number

    def __array__(self, dtype: DType = None, copy: bool | None = None) -> Reals:
        # NumPy would otherwise read it item by item, and logarithms would pass for weights.
        if self._form == "log_weights":
            raise TypeError(
                "a DynamicWeights of logarithms is no array; use its weights or log_weights"
            )
        if copy is False:
            raise ValueError("the weights of a DynamicWeights can only be copied")
        return np.asarray(self._tree.get(None), dtype)

    def _sample(self, size: Size, rng: Generator, dtype: DType, out: Out) -> Any:
        return rng._draw(self._tree.kernel(), size, dtype, out)

    def _snapshot(self) -> Self:
        return copy.copy(self)

    def _extent(self) -> Bounds:
        return 0.0, len(self) - 1.0

    def _has_atoms(self) -> bool:
        return True

    def _stored(self) -> dict[str, Any]:
        return {self._form: self._tree.get(None)}

    def _restore(self, state: dict[str, Any]) -> None:
        self._build(*either_form(state.get("weights"), state.get("log_weights")))

    def __repr__(self) -> str:
        name = "log_total" if self._form == "log_weights" else "total"
        return f"DynamicWeights(items={len(self)}, {name}={getattr(self, name):.6g})"
