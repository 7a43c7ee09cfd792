"""The interface of a sampler, and the loop of those that work a block at a time in NumPy."""

import abc
import math
from collections.abc import Callable, Iterator
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from variates._arguments import element, reals, shape_of
from variates._engine import FORMAT_VERSION
from variates._generator import Generator, default_rng
from variates._output import UNBOUNDED, Bounds, assemble, check_out
from variates._types import Array, DType, Out, RandomSource, Reals, Shape, Size

# The values in a block: enough to make a Python call's cost vanish, few enough to stay in cache.
BLOCK = 1 << 16


class Sampler(abc.ABC):
    """Something that is built once and then drawn from. It pickles if its callbacks do.

    Examples
    --------
    >>> isinstance(va.Cutpoint([1, 2]), va.Sampler)
    True
    """

    # Whether each value takes a fixed number of engine outputs, so that a draw can be split.
    _splits = False

    @overload
    def sample(
        self, size: None = None, *, rng: RandomSource = None, dtype: DType = None, out: None = None
    ) -> Any: ...
    @overload
    def sample(
        self, size: Shape, *, rng: RandomSource = None, dtype: DType = None, out: Out = None
    ) -> Array: ...
    @overload
    def sample(
        self, size: None = None, *, rng: RandomSource = None, dtype: DType = None, out: Array
    ) -> Array: ...
    def sample(
        self, size: Size = None, *, rng: RandomSource = None, dtype: DType = None, out: Out = None
    ) -> Any:
        """Draw values. If this fails, the engine is left as it was.

        Parameters
        ----------
        size : int or tuple of int, optional
            The shape of the result, before any axes of one value. By default one value is drawn.
        rng : Generator, numpy.random.Generator, engine or seed, optional
            The source of randomness. By default it is a fresh one.
        dtype, out
            See `Generator`.

        Examples
        --------
        >>> va.Cutpoint([3, 1, 6]).sample((2, 5), rng=7).shape
        (2, 5)
        """
        return self._sample(size, default_rng(rng), dtype, out)

    @abc.abstractmethod
    def _sample(self, size: Size, rng: Generator, dtype: DType, out: Out) -> Any: ...

    def __getstate__(self) -> dict[str, Any]:
        return {"version": FORMAT_VERSION, **self._stored()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        state = dict(state)
        version = state.pop("version", None)
        if version != FORMAT_VERSION:
            raise ValueError(
                f"the pickle has format version {version}, and this release reads {FORMAT_VERSION}"
            )
        self._restore(state)

    def _stored(self) -> dict[str, Any]:
        return dict(vars(self))

    def _restore(self, state: dict[str, Any]) -> None:
        vars(self).update(state)


def in_blocks(
    blocks: Callable[[tuple[int, ...]], Iterator[Array]],
    size: Size,
    rng: Generator,
    dtype: DType,
    out: Out,
    bounds: Bounds = UNBOUNDED,
) -> Any:
    """Return a draw, given what yields a shape's values in blocks, with a row for each."""
    check_out(out)
    with rng._drawer.transaction():
        if size is None and out is not None:
            # An empty draw shows how many of the axes belong to one value.
            size = out.shape[: max(out.ndim - (next(blocks((0,))).ndim - 1), 0)]
        shape = None if size is None else shape_of(size)
        values = assemble(blocks(shape or ()), shape, dtype, out, bounds)
    return values.item() if size is None and values.ndim == 0 else values


def block_sizes(shape: tuple[int, ...]) -> Iterator[int]:
    """Yield the lengths of the blocks for a shape; an empty one has one empty block."""
    count = math.prod(shape)
    for start in range(0, max(count, 1), BLOCK):
        yield min(BLOCK, count - start)


def transformed(
    draw: Callable[[Any], Array],
    transform: Callable[[Array], Array],
    size: Size,
    rng: Generator,
    dtype: DType,
    out: Out,
    bounds: Bounds = UNBOUNDED,
) -> Any:
    """Return `transform` of one law's values, which `draw` makes for a size."""

    def blocks(shape: tuple[int, ...]) -> Iterator[Array]:
        # A generator that draws one block of a larger array must be asked for all of it at once.
        for part in [shape] if rng._window else block_sizes(shape):
            yield transform(draw(part).reshape(-1))

    return in_blocks(blocks, size, rng, dtype, out, bounds)


def probabilities(u: ArrayLike) -> Reals:
    """Return the argument of a quantile function as an array."""
    array = reals("u", u)
    wrong = ~((array >= 0) & (array <= 1))
    if wrong.any():
        at = np.argmax(wrong)
        raise ValueError(f"{element('u', array, at)} must be in [0, 1], got {array.flat[at]}")
    return array


def name_of(function: Any) -> str:
    """Return a short name for a callback or a distribution, for a repr."""
    if isinstance(function, Sampler):
        return repr(function)
    named = getattr(getattr(function, "dist", None), "name", None) or getattr(
        function, "__name__", None
    )
    return str(named or type(function).__name__)
