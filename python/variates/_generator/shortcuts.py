"""Calls of the laws that skip the Python frame, which costs more than a draw."""

import functools
import inspect
import operator
from collections.abc import Callable
from typing import Any

from variates._core import LAWS, shortcut
from variates._generator.vectors import SUM_TOLERANCE

# The vector laws that have a shortcut, and what their methods add to plain arguments.
_SETTINGS: dict[str, list[tuple[str, Any]]] = {
    "dirichlet": [],
    "multinomial": [("tolerance", SUM_TOLERANCE)],
}


class _Face:
    """The attributes of a shortcut, by which it is inspected and pickled as its function is."""

    __wrapped__: Callable[..., Any]

    def __init__(self, function: Callable[..., Any]) -> None:
        functools.update_wrapper(self, function)  # type: ignore[arg-type]

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        # `unittest.mock` passes `self` only to what `isinstance` takes for a function.
        return type(self.__wrapped__)

    def __getattr__(self, name: str) -> Any:
        return getattr(self.__wrapped__, name)

    def __reduce__(self) -> Any:
        return operator.getitem, ([self.__wrapped__], 0)


def add_shortcuts(generator: type) -> None:
    """Put a shortcut in front of each method that only hands plain arguments to its law."""
    for name, law in LAWS.items():
        has_vectors = law.dims or any(parameter.dims for parameter in law.parameters)
        if has_vectors and name not in _SETTINGS:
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
        setattr(generator, name, shortcut(_Face(function), law, declared, _SETTINGS.get(name, [])))
