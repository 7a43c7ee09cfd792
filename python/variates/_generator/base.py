"""A generator's link to its engine: the lock, the threads and the spare normal."""

import functools
import os
import pickle
import threading
from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np

from variates import _core
from variates._arguments import integer
from variates._engine import Engine

MOST_THREADS = 4096
_available_cores = functools.cache(_core.available_cores)


def default_threads() -> int:
    """Return the number of threads that ``threads=None`` stands for."""
    own = os.environ.get("VARIATES_NUM_THREADS", "").strip()
    if own:
        if not own.isdecimal() or int(own) < 1:
            raise ValueError(f"VARIATES_NUM_THREADS must be a positive integer, got {own!r}")
        return int(own)
    # OpenMP allows a list, whose first entry is for the outermost level.
    shared = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()
    if shared.isdecimal() and int(shared) > 0:
        return int(shared)
    if hasattr(os, "sched_getaffinity"):
        return min(_available_cores(), len(os.sched_getaffinity(0)))
    return _available_cores()


class _Reentrant:
    """Lets a thread take again the plain lock that a bit generator has before NumPy 2.4."""

    _depths: ClassVar[dict[tuple[int, int], int]] = {}

    def __init__(self, lock: Any) -> None:
        self._lock = lock

    def acquire(self) -> None:
        holder = id(self._lock), threading.get_ident()
        if holder not in self._depths:
            self._lock.acquire()
        self._depths[holder] = self._depths.get(holder, 0) + 1

    def release(self) -> None:
        holder = id(self._lock), threading.get_ident()
        self._depths[holder] -= 1
        if not self._depths[holder]:
            del self._depths[holder]
            self._lock.release()


class Base:
    # (kernel, size, dtype, out, *parameters): the one way in which laws reach the core.
    _draw: Callable[..., Any]
    # The shape of a larger array and a corner in it, if this generator draws just that block.
    _window: tuple[tuple[int, ...], tuple[int, ...]] | None = None
    _spare_made_at: bytes | None = None

    def _attach(self, engine: np.random.BitGenerator, threads: int | None) -> None:
        if not isinstance(engine, np.random.BitGenerator):
            raise TypeError(
                f"engine must be an engine such as Xoshiro256x8(seed) or a NumPy bit generator, "
                f"got {engine!r}; default_rng takes a seed"
            )
        self._threads = None if threads is None else integer("threads", threads, 1)
        count = min(self._threads or default_threads(), MOST_THREADS)
        lock: Any = engine.lock
        if isinstance(engine, Engine):
            self._stream, self._foreign = engine._stream, None
        else:
            self._stream, self._foreign = _core.Stream.of_bit_generator(engine), engine
            lock = lock if hasattr(lock, "_is_owned") else _Reentrant(lock)
        self._drawer = _core.Drawer(self._stream, lock, count, self._window)
        self._draw = self._drawer.draw

    @property
    def threads(self) -> int:
        """The most threads that one call uses."""
        return self._drawer.threads

    def _foreign_state(self) -> bytes | None:
        try:
            return pickle.dumps(self._foreign and self._foreign.state)
        except NotImplementedError:
            return None

    def _held_spare(self) -> tuple[str, float] | None:
        """Return the spare normal that is held here for a NumPy bit generator, unless it is stale.

        Such an engine does not say when somebody else draws from it or sets its state.
        """
        if self._foreign is None or self._spare_made_at != self._foreign_state():
            return None
        return self._stream.spare

    def _hold_spare(self, spare: tuple[str, float] | None) -> None:
        if self._foreign is not None:
            self._stream.spare = spare
            self._spare_made_at = spare and self._foreign_state()

    def _draw_normals(self, *arguments: Any) -> Any:
        """Draw by a method that may use or leave a spare normal."""
        if self._foreign is None:
            return self._draw(*arguments)
        with self._drawer.transaction():
            self._stream.spare = self._held_spare()
            values = self._draw(*arguments)
            self._hold_spare(self._stream.spare)
            return values
