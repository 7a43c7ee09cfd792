"""The Numba types of a key and of a stream. Numba's caches name this module."""

from collections.abc import Iterable
from typing import Any

from numba import types
from numba.core.typing.templates import AbstractTemplate
from numba.extending import models, register_model

from variates._numba import key_type


class KeyType(types.Type):
    """A key's 16 bytes, by value, as two little-endian words."""

    def __reduce__(self) -> Any:
        # A signature may reach a process that has not typed a key.
        return key_type, ()


class StreamType(types.Type):
    """A reference to a stream, whose content only the core knows."""

    mutable = True


KEY, STREAM = KeyType("variates.Key"), StreamType("variates.Key.stream")


@register_model(KeyType)
class KeyModel(models.StructModel):
    def __init__(self, manager: Any, kind: KeyType) -> None:
        super().__init__(manager, kind, [("low", types.uint64), ("high", types.uint64)])


@register_model(StreamType)
class StreamModel(models.StructModel):
    def __init__(self, manager: Any, kind: StreamType) -> None:
        members = [("meminfo", types.MemInfoPointer(types.voidptr)), ("state", types.voidptr)]
        super().__init__(manager, kind, members)


def mentions_keys(kinds: Iterable[Any]) -> bool:
    """Whether any of these types is a key or a stream, holds one, or is a function of one."""
    return any(KEY.name in str(kind) for kind in kinds)


def bound_method(owner: types.Type, name: str, typer: Any) -> types.BoundFunction:
    """Return the type of a method, whose signature is ``typer(args, keywords)``.

    Its code is what is registered for ``(type(owner), name)``.
    """

    class Template(AbstractTemplate):
        key = type(owner), name
        prefer_literal = True

        def generic(self, args: Any, keywords: Any) -> Any:
            return typer(args, keywords).replace(recvr=owner)

    return types.BoundFunction(Template, owner)
