"""The Dask graph of a draw: a task for each chunk, which jumps to its own place in the stream."""

import copy
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from variates._generator import Generator
from variates._lazy.parameters import Varying
from variates._support.extras import require
from variates._support.types import Array

_dask, _da = require("dask", "dask"), require("dask.array", "dask")

# Dask's label for the axis of a chunk's start and length. The result's axes are 0, 1, 2 and so on,
# and the core dimensions of parameters, which a task takes whole, count down from here.
_SPAN = -1


class _ChunkGenerator(Generator):
    """A generator whose every draw is one chunk of a larger array."""

    def __init__(
        self,
        engine: np.random.BitGenerator,
        threads: int,
        whole: tuple[int, ...],
        corner: tuple[int, ...],
    ) -> None:
        self._chunk_place = whole, corner
        super().__init__(engine, threads)


@dataclass(frozen=True)
class Plan:
    """All that a task needs but its place and its share of the parameters."""

    draw: Callable[..., Array]
    engine: np.random.BitGenerator
    threads: int
    shape: tuple[int, ...]

    @property
    def whole(self) -> tuple[int, ...]:
        return self.shape or (1,)


@dataclass(frozen=True)
class _Task:
    plan: Plan
    names: tuple[str, ...]

    def __call__(self, *pieces: Array) -> Array:
        plan, rank = self.plan, len(self.plan.whole)
        corner, size = zip(*(span[0].tolist() for span in pieces[:rank]), strict=True)
        rng = _ChunkGenerator(copy.copy(plan.engine), plan.threads, plan.whole, corner)
        # An array of objects stands for a list, which is converted by other rules.
        parameters = [piece.tolist() if piece.dtype == object else piece for piece in pieces[rank:]]
        return plan.draw(rng, size=size, **dict(zip(self.names, parameters, strict=True)))

    def __dask_tokenize__(self) -> Any:
        plan = self.plan
        # The children that an engine has spawned change no value.
        state = {key: part for key, part in plan.engine.state.items() if key != "seed_sequence"}
        return _dask.base.tokenize(plan.draw, state, plan.threads, plan.shape, self.names)


def empty_chunk(plan: Plan, engine: np.random.BitGenerator) -> Array:
    """Return none of the values of a plan without parameters, and move `engine` past them all."""
    return plan.draw(_ChunkGenerator(engine, 1, (math.prod(plan.shape),), (0,)), size=(0,))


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


def lazy_array(
    label: str,
    plan: Plan,
    parameters: list[Varying],
    chunks: Any,
    value_shape: tuple[int, ...],
    dtype: Any,
) -> Any:
    rank, chunks = len(plan.whole), _chunks(chunks if plan.shape else -1, plan.whole, value_shape)
    inputs: list[Any] = []
    for axis, lengths in enumerate(chunks):
        spans = np.column_stack([np.cumsum([0, *lengths[:-1]]), lengths])
        inputs += [_da.from_array(spans, chunks=(1, 2)), (axis, _SPAN)]
    label_of_core = _SPAN
    for _, array, core in parameters:
        leading = array.shape[: array.ndim - core]
        axes = tuple(range(rank - len(leading), rank))
        own = (
            tuple(
                -1 if length == 1 else chunks[axis]
                for axis, length in zip(axes, leading, strict=True)
            )
            + (-1,) * core
        )
        inputs += [
            array.rechunk(own)
            if isinstance(array, _da.Array)
            else _da.from_array(array, chunks=own),
            (*axes, *range(label_of_core - core, label_of_core)),
        ]
        label_of_core -= core
    values = _da.blockwise(
        _Task(plan, tuple(parameter.name for parameter in parameters)),
        tuple(range(rank + len(value_shape))),
        *inputs,
        token=label,
        adjust_chunks=dict(enumerate(chunks)),
        new_axes=dict(enumerate(value_shape, rank)),
        align_arrays=False,
        concatenate=True,
        meta=np.empty((0,) * (rank + len(value_shape)), dtype),
    )
    return values if plan.shape else values[0]
