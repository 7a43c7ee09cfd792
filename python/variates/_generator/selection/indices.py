"""The distributions of an index or a set of indices. Unlike the rest, `Streams` has these too."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from variates._core import LAWS
from variates._generator.arrays import as_rows, as_stack, sum_tolerance
from variates._generator.base import Base
from variates._support.arguments import either_form, integer, unmasked
from variates._support.types import DType, Out, Size

(_OF_LOGITS,) = LAWS["categorical"].forms
(_BY_WEIGHT,) = LAWS["subset"].forms
# What float16 would be allowed is enough to change a probability visibly.
_MOST_TOLERANCE = sum_tolerance(np.ones(1, np.float32))


class Indices(Base):
    def categorical(
        self,
        weights: ArrayLike | None = None,
        size: Size = None,
        *,
        logits: ArrayLike | None = None,
        dtype: DType = None,
        out: Out = None,
    ) -> Any:
        """Draw one category for each row of weights.

        For many draws from one row, `Cutpoint` is faster.

        Parameters
        ----------
        weights : array_like, shape (..., k)
            Non-negative, with any positive sum.
        logits : array_like, shape (..., k)
            Their logarithms, in place of `weights`.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> rng.categorical([[0, 0, 7], [1, 0, 0]]).tolist()
        [2, 0]
        """
        form, numbers = either_form(weights, logits, "logits")
        law, rows = LAWS["categorical"] if logits is None else _OF_LOGITS, as_rows(form, numbers)
        return self._draw(law, size, dtype, out, rows)

    def subset(
        self,
        n: ArrayLike,
        k: int,
        size: Size = None,
        *,
        weights: ArrayLike | None = None,
        dtype: DType = None,
        out: Out = None,
    ) -> Any:
        """Draw k of ``range(n)`` without replacement, in the order drawn, for each value.

        Parameters
        ----------
        n : int or array_like of int
            The number of items, on which the cost does not depend. With `weights` it is one
            integer, the length of their last axis.
        k : int
            How many to take: the length of the result's last axis.
        weights : array_like, shape (..., n), optional
            Non-negative, with at least k positive in each row. Each draw is in proportion to the
            weights that remain, so an item's chance of being in the sample is not in proportion to
            its weight; `inclusion` sets that chance.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> rng.subset(10**18, 5, size=3).shape
        (3, 5)
        >>> np.sort(rng.subset(4, 2, weights=[[1, 0, 0, 9], [0, 5, 5, 0]])).tolist()
        [[0, 3], [1, 2]]
        """
        count = integer("k", k)
        if weights is None:
            return self._draw(LAWS["subset"], size, dtype, out, unmasked("n", n), count)
        rows = as_rows("weights", weights)
        return self._draw(_BY_WEIGHT, size, dtype, out, integer("n", n), count, rows)

    def inclusion(
        self, probabilities: ArrayLike, size: Size = None, *, dtype: DType = None, out: Out = None
    ) -> Any:
        """Draw masks in which each item is present with its own probability, at a steady count.

        The count is the sum of the probabilities, rounded up or down. A sum that is whole but for
        the rounding of floats counts as whole. This is the pivotal method in the order given, so a
        sample is spread evenly along that order, and some neighbours may never be in one together.

        Parameters
        ----------
        probabilities : array_like, shape (..., n)
            From 0, which is never present, to 1, which always is. One that rounding has taken
            just above 1 counts as 1.
        size, dtype, out
            See `Generator`. The default dtype is bool.

        Examples
        --------
        >>> rng.inclusion([0.1] * 10, size=4).sum(axis=-1).tolist()
        [1, 1, 1, 1]
        >>> rng.inclusion([1, 0, 1]).tolist()
        [True, False, True]
        """
        rows = as_stack("probabilities", probabilities)
        tolerance = min(sum_tolerance(probabilities), _MOST_TOLERANCE)
        return self._draw(LAWS["inclusion"], size, dtype, out, rows, tolerance)
