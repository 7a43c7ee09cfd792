"""Names for the kinds of argument that recur."""

from collections.abc import Sequence
from typing import Any, SupportsIndex, TypeAlias, TypeVar

import numpy as np
from numpy.random.bit_generator import ISeedSequence
from numpy.typing import DTypeLike, NDArray

Array: TypeAlias = NDArray[Any]
Reals: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]
Item = TypeVar("Item", bound=np.generic)

Shape: TypeAlias = SupportsIndex | Sequence[SupportsIndex]
Size: TypeAlias = Shape | None
DType: TypeAlias = DTypeLike | None
Out: TypeAlias = Array | None

Seed: TypeAlias = int | np.integer[Any] | Sequence[int] | Array | ISeedSequence | None
RandomSource: TypeAlias = (
    Seed | np.random.Generator | np.random.BitGenerator | np.random.RandomState
)
