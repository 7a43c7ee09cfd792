"""A generator's link to its engine: the lock, the threads and the spare of a pair."""

import contextlib
import os
import pickle
import weakref
from collections.abc import Callable
from typing import Any

import numpy as np

from variates._core import LAWS, Driver, Stream
from variates._support.arguments import integer, option
from variates._support.threads import thread_limits
from variates.engines import Engine

_METHODS = {name: law.methods for name, law in LAWS.items()}
_NUMPY_LOCKS: weakref.WeakSet[Any] = weakref.WeakSet()


def _free_numpy_locks() -> None:
    """Free the locks of NumPy's engines from the threads that a fork left behind."""
    for lock in list(_NUMPY_LOCKS):
        if lock.acquire(blocking=False):
            lock.release()
        elif hasattr(lock, "_at_fork_reinit"):
            lock._at_fork_reinit()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_free_numpy_locks)


class Base:
    # (law, size, dtype, out, *parameters): the one way in which laws reach the core.
    _draw: Callable[..., Any]
    # The shape of a larger array and a corner in it, if this generator draws just that block.
    _block: tuple[tuple[int, ...], tuple[int, ...]] | None = None
    _spare_made_at: bytes | None = None

    def _attach(self, engine: Any, threads: int | None) -> None:
        if not isinstance(engine, np.random.BitGenerator):
            raise TypeError(
                f"engine must be an engine such as Xoshiro256x8(seed) or a NumPy bit generator, "
                f"got {engine!r}; default_rng takes a seed"
            )
        self._threads = None if threads is None else integer("threads", threads, 1)
        if isinstance(engine, Engine):
            self._stream, self._foreign = engine._stream, None
        else:
            self._stream, self._foreign = Stream.of_bit_generator(engine), engine
            with contextlib.suppress(TypeError):
                _NUMPY_LOCKS.add(engine.lock)
        self._driver = Driver(self._stream, *thread_limits(self._threads), self._block)
        self._draw = self._driver.draw

    @property
    def threads(self) -> int:
        """The most threads that one call uses."""
        return self._driver.threads

    def _foreign_state(self) -> bytes | None:
        try:
            return pickle.dumps(self._foreign and self._foreign.state)
        except NotImplementedError:
            return None

    def _held_spare(self) -> tuple[str, float] | None:
        """Return the spare that is held here for a NumPy bit generator, unless it is stale.

        Such an engine does not say when somebody else draws from it or sets its state.
        """
        if self._foreign is None or self._spare_made_at != self._foreign_state():
            return None
        return self._stream.spare

    def _hold_spare(self, spare: tuple[str, float] | None) -> None:
        if self._foreign is not None:
            self._stream.spare = spare
            self._spare_made_at = spare and self._foreign_state()

    def _draw_by(self, name: str, method: str, *arguments: Any) -> Any:
        """Draw a law by the method of this name."""
        law = option("method", method, _METHODS[name])
        return (self._draw_paired if law.is_paired else self._draw)(law, *arguments)

    def _draw_paired(self, *arguments: Any) -> Any:
        """Draw by a method that may use or leave the second value of a pair."""
        if self._foreign is None:
            return self._draw(*arguments)
        with self._stream.transaction():
            self._stream.spare = self._held_spare()
            values = self._draw(*arguments)
            self._hold_spare(self._stream.spare)
            return values
