"""The mean, standard deviation and range of a sample that comes in pieces."""

import math
from typing import Any

import numpy as np

from variates._support.blocks import BLOCK
from variates._support.moments import Moments
from variates._support.types import Array, Reals

# Values within this share of each other would lose digits of their spread to a rounded mean.
_NARROW = 2.0**-20
# No finite double overflows when less than this is taken from it.
_LARGEST_OFFSET = 2.0**969


def _minus(block: Array, offset: Any) -> Reals:
    """Return the differences as doubles, rounded only after the subtraction."""
    if not offset:
        return block.astype(np.float64, copy=False)
    if block.dtype.kind == "f" or block.itemsize < 8:
        return block.astype(np.float64) - float(offset)
    # A double holds each half of a 64-bit integer exactly.
    high, low = np.divmod(block, 2**32)
    differences: Reals = (high - float(offset >> 32)) * 2.0**32 + (low - float(offset % 2**32))
    return differences


class Summary:
    def __init__(self) -> None:
        self._moments = Moments(normalised=False)
        self._is_real = True
        # The least and the greatest value so far, in their own dtype.
        self._range: Array | None = None
        self._offset: Any = 0

    def add(self, piece: Array) -> Array:
        """Count a flat piece in, and return it."""
        for start in range(0, len(piece), BLOCK):
            if self._is_real:
                self._add_block(piece[start : start + BLOCK])
        return piece

    def _add_block(self, block: Array) -> None:
        if block.dtype == object and all(
            isinstance(item, float) or (isinstance(item, int) and item.bit_length() < 1024)
            for item in block
        ):
            # Integers beyond 64 bits, which only a choice can give.
            block = block.astype(np.float64)
        if block.dtype.kind not in "biuf":
            self._is_real = False
            return
        ends = np.array([block.min(), block.max()])
        if self._range is None:
            low, high = ends.tolist()
            if high - low <= abs(low) * _NARROW and abs(low) < _LARGEST_OFFSET:
                self._offset = low
        else:
            ends = np.append(ends, self._range)
        self._range = np.array([ends.min(), ends.max()])
        if np.isfinite(self._range).all():
            self._moments.add(_minus(block, self._offset), None)

    def statistics(self) -> dict[str, Any]:
        """Return the statistics by name. There are none unless the values are real numbers."""
        if self._range is None or not self._is_real:
            return {}
        low, high = (float(end) if end.dtype.kind == "f" else end.item() for end in self._range)
        if not (math.isfinite(low) and math.isfinite(high)):
            mean, deviation = low + high, math.nan
        elif low == high:
            mean, deviation = float(low), 0.0
        else:
            mean, deviation = self._offset + self._moments.result()[0], self._moments.deviation()
        return {"mean": mean, "std": deviation, "min": low, "max": high}
