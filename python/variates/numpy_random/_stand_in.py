"""A function of ours that passes for the one of NumPy's that it replaces."""

from collections.abc import Callable
from types import MethodType
from typing import Any

import numpy.random
from numpy.random import mtrand

from variates._generator.native import FunctionProxy


class StandIn(FunctionProxy):
    """Calls `call`, but is inspected, compared, hashed and pickled as `original`.

    Numba finds a function in a dict that it fills once, with the patch on or off. Being equal to
    the original is what makes both of them known to it.
    """

    # The interpreter calls what this slot holds, with no Python frame between.
    __slots__ = ("__call__",)
    __call__: Callable[..., Any]

    def __init__(self, original: Callable[..., Any], call: Callable[..., Any]) -> None:
        super().__init__(original)
        self.__call__ = call

    def __eq__(self, other: object) -> bool:
        return self.__wrapped__ == (other.__wrapped__ if type(other) is StandIn else other)

    def __hash__(self) -> int:
        return hash(self.__wrapped__)

    def __repr__(self) -> str:
        return repr(self.__wrapped__)

    def _is_bound(self) -> bool:
        return getattr(self.__wrapped__, "__self__", None) is mtrand._rand

    def __get__(self, instance: object, owner: type | None = None) -> Any:
        binds = hasattr(type(self.__wrapped__), "__get__") and not self._is_bound()
        return MethodType(self, instance) if binds and instance is not None else self

    def __reduce__(self) -> Any:
        if self._is_bound():
            return self.__wrapped__.__reduce__()
        if self.__module__ == "numpy.random" and vars(numpy.random).get(self.__name__) is self:
            return self.__name__
        return super().__reduce__()
