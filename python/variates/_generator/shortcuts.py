"""Calls of the scalar laws that skip the Python frame, which costs more than a draw."""

import functools
import inspect
import operator
from collections.abc import Callable
from typing import Any

from variates._core import LAWS, shortcut


class _Face:
    """The attributes of a shortcut, by which it is inspected and pickled as its function is."""

    __wrapped__: Callable[..., Any]

    def __init__(self, function: Callable[..., Any]) -> None:
        functools.update_wrapper(self, function)

    def __getattr__(self, name: str) -> Any:
        return getattr(self.__wrapped__, name)

    def __reduce__(self) -> Any:
        return operator.getitem, ([self.__wrapped__], 0)


def add_shortcuts(generator: type) -> None:
    """Put a shortcut in front of each method that only hands its arguments to a scalar law."""
    for name, law in LAWS.items():
        if law.dims or any(parameter.dims for parameter in law.parameters):
            continue
        function = getattr(generator, name)
        _, *arguments = inspect.signature(function).parameters.values()
        declared = [
            (
                own.name,
                own.kind is own.KEYWORD_ONLY,
                [] if own.default is own.empty else [own.default],
            )
            for own in arguments
        ]
        setattr(generator, name, shortcut(_Face(function), law, declared))
