"""Lazy draws on Dask that equal the in-memory draw bit for bit, whatever the chunks and workers.

Each task carries the engine's state at the start of the array, and jumps to its own place. So a
task that is run again gives the same values, and any chunk costs as little as the first.

Examples
--------
>>> lazy = va.dask.Generator(va.default_rng(1)).normal(size=(100, 100), chunks=30)
>>> np.array_equal(lazy.compute(), va.default_rng(1).normal(size=(100, 100)))
True
"""

import copy
import inspect
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

import variates
from variates._arguments import integer, shape_of, unmasked
from variates._extras import require
from variates._generator import LAW_NAMES
from variates._types import Array, DType, RandomSource, Shape

__all__ = ["Generator", "sample"]

_dask, _da = require("dask", "dask"), require("dask.array", "dask")

# The parameters that can vary from one value to the next, each with a valid value. Where a value
# starts in the stream does not depend on them, so these can stand in for those not yet computed.
_STAND_INS: dict[str, Any] = {
    **dict.fromkeys(["low", "left", "mode", "loc", "mu", "nonc"], 0),
    **dict.fromkeys(["high", "right", "scale", "sigma", "mean", "kappa", "shape", "lam"], 1),
    **dict.fromkeys(["df", "dfnum", "dfden", "alpha", "n", "ngood", "nbad", "nsample"], 1),
    **{"a": 2, "b": 2, "p": 0.5},
}
_ROWS = {"pvals", "weights", "logits"}
# The laws whose parameters describe one vector or population, and are the same for every value.
_FIXED = {"choice", "dirichlet", "multivariate_hypergeometric", "multivariate_normal"}

# Dask's labels for the axes that a task takes whole; the result's are 0, 1, 2 and so on.
_SPAN, _ROW = -1, -2

Draw = Callable[..., Array]


class _Block(variates.Generator):
    """A generator whose every draw is one block of a larger array."""

    def __init__(
        self,
        engine: np.random.BitGenerator,
        threads: int,
        whole: tuple[int, ...],
        corner: tuple[int, ...],
    ) -> None:
        self._window = whole, corner
        super().__init__(engine, threads)


@dataclass(frozen=True)
class _Plan:
    """All that a task needs but its place and its share of the parameters."""

    draw: Draw
    engine: np.random.BitGenerator
    threads: int
    whole: tuple[int, ...]
    names: tuple[str, ...]


def _draw_chunk(plan: _Plan, *pieces: Array) -> Array:
    spans, parameters = pieces[: len(plan.whole)], pieces[len(plan.whole) :]
    corner, size = zip(*(span[0].tolist() for span in spans), strict=True)
    rng = _Block(copy.copy(plan.engine), plan.threads, plan.whole, corner)
    return plan.draw(rng, size=size, **dict(zip(plan.names, parameters, strict=True)))


def _leading(name: str, parameter: Any) -> tuple[int, ...]:
    return tuple(parameter.shape[: parameter.ndim - (name in _ROWS)])


def _stand_in(name: str, parameter: Any) -> Any:
    return (
        np.full(parameter.shape[-1:], 1 / max(parameter.shape[-1], 1))
        if name in _ROWS
        else _STAND_INS[name]
    )


def _chunks(chunks: Any, whole: tuple[int, ...], value_shape: tuple[int, ...]) -> Any:
    """Return the lengths of the chunks along each axis of the values."""
    value_bytes = 8 * max(math.prod(value_shape), 1)
    if isinstance(chunks, tuple | list) and len(chunks) == len(whole) + len(value_shape):
        chunks = tuple(chunks[: len(whole)])
    elif isinstance(chunks, str) and chunks == "auto":
        # Dask would choose squares. A chunk that is one run of the stream needs only one jump.
        room = _dask.utils.parse_bytes(_dask.config.get("array.chunk-size")) // value_bytes
        chunks = tuple(
            max(room // max(math.prod(whole[axis + 1 :]), 1), 1) for axis in range(len(whole))
        )
    return _da.core.normalize_chunks(chunks, whole, dtype=np.dtype((np.void, value_bytes)))


def _lazily(
    label: str,
    draw: Draw,
    varying: dict[str, Any],
    size: Shape | None,
    chunks: Any,
    rng: variates.Generator,
    threads: int,
) -> Any:
    """Return the Dask array of ``draw(rng, size=size, **varying)``, and move `rng` past it."""
    lazy = any(isinstance(value, _da.Array) for value in varying.values())
    arrays = {
        name: value
        if isinstance(value, _da.Array)
        else np.asarray(unmasked(name, value) if name in _ROWS else value)
        for name, value in varying.items()
    }
    if any(np.isnan(array.shape).any() for array in arrays.values()):
        raise ValueError(
            "a parameter has chunks of unknown size; call its compute_chunk_sizes() first"
        )
    joint = np.broadcast_shapes(*(_leading(name, array) for name, array in arrays.items()))
    shape = joint if size is None else shape_of(size)
    if len(joint) > len(shape) or any(
        own not in (1, length) for own, length in zip(joint[::-1], shape[::-1], strict=False)
    ):
        raise ValueError(f"parameters of shape {joint} cannot be broadcast to size {shape}")
    whole = shape or (1,)
    stand_ins = {name: _stand_in(name, array) for name, array in arrays.items()}

    with rng._drawer.transaction():
        # An empty draw checks the parameters that are at hand, and shows what a value is like.
        empty = draw(rng, size=(0, *(() if lazy else joint)), **(stand_ins if lazy else varying))
        value_shape = empty.shape[1 + (0 if lazy else len(joint)) :]
        chunks = _chunks(chunks if shape else -1, whole, value_shape)
        start = copy.copy(rng.bit_generator)
        draw(
            _Block(rng.bit_generator, 1, whole, (0,) * len(whole)),
            size=tuple(min(length, 1) for length in whole),
            **stand_ins,
        )

        constants = {
            name: varying[name]
            for name, array in arrays.items()
            if isinstance(array, np.ndarray) and not array.ndim
        }
        names = tuple(name for name in arrays if name not in constants)
        plan = _Plan(partial(draw, **constants), start, threads, whole, names)
        array = _graph(
            label, plan, [arrays[name] for name in names], chunks, value_shape, empty.dtype
        )
    return array if shape else array[0]


def _graph(
    label: str,
    plan: _Plan,
    parameters: list[Any],
    chunks: Any,
    value_shape: tuple[int, ...],
    dtype: Any,
) -> Any:
    rank = len(plan.whole)
    inputs: list[Any] = [_dask.delayed(plan, traverse=False), None]
    for axis, lengths in enumerate(chunks):
        spans = np.column_stack([np.cumsum([0, *lengths[:-1]]), lengths])
        inputs += [_da.from_array(spans, chunks=(1, 2)), (axis, _SPAN)]
    for name, parameter in zip(plan.names, parameters, strict=True):
        leading = _leading(name, parameter)
        axes: tuple[Any, ...] = tuple(range(rank - len(leading), rank))
        own = tuple(
            -1 if length == 1 else chunks[axis] for axis, length in zip(axes, leading, strict=True)
        )
        if name in _ROWS:
            axes, own = (*axes, _ROW), (*own, -1)
        inputs += [
            parameter.rechunk(own)
            if isinstance(parameter, _da.Array)
            else _da.from_array(parameter, chunks=own),
            axes,
        ]
    return _da.blockwise(
        _draw_chunk,
        tuple(range(rank + len(value_shape))),
        *inputs,
        token=label,
        adjust_chunks=dict(enumerate(chunks)),
        new_axes=dict(enumerate(value_shape, rank)),
        align_arrays=False,
        concatenate=True,
        meta=np.empty((0,) * (rank + len(value_shape)), dtype),
    )


class Generator:
    """The laws of `variates.Generator`, as lazy Dask arrays.

    Each method takes that law's arguments, but for ``out``, and ``chunks`` as Dask does. Parameters
    that broadcast may be NumPy or Dask arrays. `rng` moves on at once, as if it had drawn.

    An engine that cannot jump (`Ran2`, `Shuffled`, NumPy's) is refused, and so are
    ``method="polar"`` and a choice without replacement.

    Parameters
    ----------
    rng : variates.Generator, engine or seed, optional
        The source of randomness.
    threads : int
        The threads that one task may use.

    Examples
    --------
    >>> huge = va.dask.Generator(rng).random(10**12, chunks=10**8)
    >>> huge.shape
    (1000000000000,)
    """

    def __init__(self, rng: RandomSource = None, *, threads: int = 1) -> None:
        self.rng = _jumping(rng)
        self.threads = integer("threads", threads, 1)

    def __repr__(self) -> str:
        return f"variates.dask.Generator({self.rng!r})"

    if TYPE_CHECKING:

        def __getattr__(self, law: str) -> Callable[..., Any]: ...


def _jumping(source: RandomSource) -> variates.Generator:
    rng = variates.default_rng(source)
    if not rng._stream.can_jump:
        kind = type(rng.bit_generator)
        raise ValueError(
            f"{kind.__module__}.{kind.__name__} cannot jump to a chunk's place in its stream; "
            "use variates.Xoshiro256x8, MRG32k3a, MT19937, KISS or KISS64"
        )
    return rng


def _lazy_law(name: str) -> Callable[..., Any]:
    law = getattr(variates.Generator, name)
    signature = inspect.signature(law)

    def method(self: Generator, *args: Any, chunks: Any = "auto", **kwargs: Any) -> Any:
        given = dict(signature.bind(None, *args, **kwargs).arguments)
        del given["self"]
        if given.pop("out", None) is not None:
            raise TypeError("a lazy draw has no out; use dask.array.store")
        if name == "choice" and (not given.get("replace", True) or given.get("axis", 0)):
            raise ValueError(
                "a lazy choice must be with replacement and along axis 0; "
                "otherwise use variates.Generator.choice"
            )
        if name == "integers" and given.get("high") is None:
            given["low"], given["high"] = 0, given["low"]
        size = given.pop("size", None)
        can_vary = set() if name in _FIXED else _ROWS | _STAND_INS.keys()
        varying = {
            key: given.pop(key) for key in list(given) if key in can_vary and given[key] is not None
        }
        return _lazily(
            name,
            partial(law, **copy.deepcopy(given)),
            varying,
            size,
            chunks,
            self.rng,
            self.threads,
        )

    method.__name__, method.__qualname__ = name, f"Generator.{name}"
    method.__doc__ = (
        f"{(law.__doc__ or name).splitlines()[0]}\n\nLazily: see "
        f"`variates.Generator.{name}`, and this class.\n"
    )
    return method


for _name in LAW_NAMES:
    setattr(Generator, _name, _lazy_law(_name))


def _from_sampler(
    sampler: variates.Sampler, dtype: DType, rng: variates.Generator, size: Shape
) -> Array:
    return sampler.sample(size, rng=rng, dtype=dtype)


def sample(
    sampler: variates.Sampler,
    size: Shape,
    *,
    chunks: Any = "auto",
    rng: RandomSource = None,
    dtype: DType = None,
    threads: int = 1,
) -> Any:
    """Return ``sampler.sample(size, rng=rng)`` as a lazy Dask array.

    Parameters
    ----------
    sampler : Cutpoint, Empirical, Inversion, OrderStatistic or a frozen ARS
        One whose draws can be split.
    size : int or tuple of int
        The shape of the result, before any axes of one value.
    chunks
        As Dask takes them.
    rng : variates.Generator, engine or seed, optional
        The source of randomness. It moves on at once, as if it had drawn the values.
    dtype : dtype, optional
        See `variates.Generator`.
    threads : int
        The threads that one task may use.

    Examples
    --------
    >>> die = va.Cutpoint([1] * 6)
    >>> lazy = va.dask.sample(die, 1000, chunks=300, rng=5)
    >>> np.array_equal(lazy.compute(), die.sample(1000, rng=5))
    True
    """
    if not isinstance(sampler, variates.Sampler):
        raise TypeError(f"sampler must be one of variates, got {sampler!r}")
    if not sampler._splits:
        advice = (
            "its frozen()"
            if isinstance(sampler, variates.ARS)
            else "Inversion, Cutpoint or a frozen ARS, or one spawned generator for each task"
        )
        raise ValueError(
            f"{type(sampler).__name__} works in batches, so a chunk "
            f"cannot jump to its place; use {advice}"
        )
    draw = partial(_from_sampler, sampler, dtype)
    return _lazily(
        type(sampler).__name__,
        draw,
        {},
        size,
        chunks,
        _jumping(rng),
        integer("threads", threads, 1),
    )
