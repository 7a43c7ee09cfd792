"""The floating-point mode of Python code whose results decide values.

Another library may leave a thread flushing subnormal numbers to zero, or rounding some other way.
A stream's ``transaction`` is in the default mode too.
"""

import functools
from collections.abc import Callable
from typing import ParamSpec, TypeVar

from variates._core import FloatMode

P = ParamSpec("P")
R = TypeVar("R")


def default_mode() -> FloatMode:
    return FloatMode(True)


def in_default_mode(function: Callable[P, R]) -> Callable[P, R]:
    @functools.wraps(function)
    def wrapped(*args: P.args, **kwargs: P.kwargs) -> R:
        with FloatMode(True):
            return function(*args, **kwargs)

    return wrapped


def in_callers_mode(function: Callable[P, R]) -> Callable[P, R]:
    """Return a callback that runs in the mode that the caller had, which it may change."""

    def wrapped(*args: P.args, **kwargs: P.kwargs) -> R:
        with FloatMode(False):
            return function(*args, **kwargs)

    return wrapped
