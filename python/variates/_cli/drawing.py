"""The values of one call of a distribution, drawn piece by piece into one buffer."""

import itertools
import math
import time
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.lib.array_utils import normalize_axis_index

from variates._core import LAWS
from variates._generator import Generator
from variates._support.arguments import integer
from variates._support.types import Array

# The numbers in the buffer: enough to be worth waking each thread, up to 32 MiB of doubles.
BUFFER_PER_THREAD, LARGEST_BUFFER = 1 << 20, 1 << 22
# At a billion numbers a second this many take 12 days, so a larger size is a slip.
_MOST_NUMBERS = 10**15

_Shape = tuple[int, ...]
_Box = tuple[slice, ...]


def _boxes(shape: _Shape, most: int) -> Iterator[_Box]:
    """Cut an array into boxes of at most `most` elements that follow one another in C order."""
    if math.prod(shape) <= most:
        yield tuple(slice(0, length) for length in shape)
        return
    step = max(most // math.prod(shape[1:]), 1)
    for start in range(0, shape[0], step):
        for rest in _boxes(shape[1:], most):
            yield slice(start, min(start + step, shape[0])), *rest


def _varying_shapes(name: str, given: dict[str, Any]) -> dict[str, _Shape]:
    """Return the shape over which each list varies, which leaves out the axes of one value's."""
    forms = [LAWS[name], *LAWS[name].forms] if name in LAWS else []
    core = {own.name: len(own.dims) for form in forms for own in form.parameters if own.varies}
    shapes = {key: np.array(given[key], object).shape for key in core.keys() & given.keys()}
    return {
        key: shape[: len(shape) - core[key]]
        for key, shape in shapes.items()
        if len(shape) > core[key]
    }


def _fits(shape: _Shape, size: _Shape) -> bool:
    pairs = zip(shape[::-1], size[::-1], strict=False)
    return len(shape) <= len(size) and all(own in (1, length) for own, length in pairs)


def _share(values: list[Any], shape: _Shape, box: _Box) -> Any:
    """Return the part of a parameter, which varies over `shape`, that a box of the sample needs."""
    parts = zip(box[-len(shape) :], shape, strict=True)
    index = tuple(slice(None) if length == 1 else part for part, length in parts)
    # It stays a list, since an array would round large integers that stand beside small ones.
    return np.array(values, object)[index].tolist()


class Sample:
    """What ``getattr(rng, name)(size=size, **given)`` returns, as flat pieces in C order.

    Iterate over it once. A piece is overwritten by the next. The first is drawn at once, so that
    wrong arguments are refused before anything is written.
    """

    shape: _Shape
    dtype: np.dtype[Any]

    def __init__(self, rng: Generator, name: str, size: _Shape, given: dict[str, Any]) -> None:
        self._rng, self._name, self._size = rng, name, size
        # The time spent in drawing alone.
        self.seconds = 0.0
        pieces = self._choices(given) if name == "choice" else self._split(given)
        self._pieces = itertools.chain([next(pieces)], pieces)

    def __iter__(self) -> Iterator[Array]:
        return self._pieces

    def _draw(self, size: _Shape, given: dict[str, Any], out: Array | None = None) -> Array:
        draw = getattr(self._rng, self._name)
        start = time.perf_counter()
        values: Array = draw(size=size, out=out, **given)
        self.seconds += time.perf_counter() - start
        return values

    def _whole(self, given: dict[str, Any]) -> Iterator[Array]:
        values = np.asarray(self._draw(self._size, given))
        self.shape, self.dtype = values.shape, values.dtype
        yield values.reshape(-1)

    def _choices(self, given: dict[str, Any]) -> Iterator[Array]:
        items, axis = np.asarray(given["a"]), 0
        if items.ndim:
            axis = normalize_axis_index(integer("axis", given.get("axis", 0), None), items.ndim)
        if not given.get("replace", True) or 0 in items.shape + self._size:
            # A sample without replacement is one value, and an empty one needs no splitting.
            return self._whole(given)
        if not axis:
            return self._split(given)
        rows = items.reshape(-1, *items.shape[axis:])
        return self._split(given | {"a": rows[0], "axis": 0}, items.shape[:axis], rows[1:])

    def _split(
        self, given: dict[str, Any], outer: _Shape = (), more_items: Any = ()
    ) -> Iterator[Array]:
        """Yield the pieces. A choice along a later axis repeats its draw on `more_items`.

        The axes `outer`, which come before that axis, then come before the size too.
        """
        size, varying = self._size, _varying_shapes(self._name, given)
        if 0 in size or not all(_fits(shape, size) for shape in varying.values()):
            # There is nothing to draw, or the library will say what is wrong.
            yield from self._whole(given)
            return
        # An empty draw checks the parameters, and shows the dtype and the shape of one value.
        joint = np.broadcast_shapes(*varying.values())
        # As in NumPy, `integers` checks its bounds only if it draws something.
        trials = int(self._name == "integers" and math.prod(joint) <= LARGEST_BUFFER)
        state = self._rng.bit_generator.state
        trial = getattr(self._rng, self._name)(size=(trials, *joint), **given)
        value = trial.shape[1 + len(joint) :]
        self.shape, self.dtype = outer + size + value, trial.dtype
        if math.prod(filter(None, self.shape)) > _MOST_NUMBERS:
            raise ValueError(f"a sample holds at most 1e15 numbers, got shape {self.shape}")

        width = math.prod(value)
        room = min(BUFFER_PER_THREAD * self._rng.threads, LARGEST_BUFFER)
        most = max(room // width, 1) if width else math.prod(size)
        buffer = np.empty(min(most, math.prod(size)) * width, self.dtype)
        # The system hands out its pages now, and not while the draw is timed.
        buffer[:] = np.zeros((), self.dtype)
        for changed in [{}, *({"a": items} for items in more_items)]:
            self._rng.bit_generator.state = state
            for box in _boxes(size, most):
                lengths = tuple(part.stop - part.start for part in box)
                shares = {key: _share(given[key], shape, box) for key, shape in varying.items()}
                piece = buffer[: math.prod(lengths) * width]
                self._draw(lengths, given | changed | shares, piece.reshape(lengths + value))
                yield piece
