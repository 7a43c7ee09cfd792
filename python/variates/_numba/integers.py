"""`integers`, whose bounds the core reads by their types and the dtype."""

import sys
from typing import Any

from numba import types
from numba.core.errors import TypingError
from numba.core.typing.npydecl import parse_dtype
from numba.np.numpy_support import as_dtype

from variates._core import Law
from variates._numba.core import WORD
from variates._numba.draw import Argument, Draw, is_none

_PYTHONS = {int: types.int64, bool: types.boolean}


def integer_dtype(kind: Any) -> Any:
    """Return the type of the values that a `dtype` argument of this type asks for."""
    if is_none(kind):
        return types.int64
    dtype = _PYTHONS.get(kind.typing_key) if isinstance(kind, types.Function) else parse_dtype(kind)
    if not isinstance(dtype, types.Integer | types.Boolean):
        raise TypingError(f"dtype must be an integer type or bool, got {kind}")
    return dtype


def _bound(draw: Draw, bound: Argument) -> tuple[Any, int]:
    """Return a bound's 64 bits, and NumPy's character for their kind, which is 0 for None."""
    if is_none(bound.kind):
        return WORD(0), 0
    if types.unliteral(bound.kind) == types.uint64:
        return draw.converted(bound, types.uint64), ord("u")
    return draw.converted(bound, types.int64), ord("i")


def draw_integer(draw: Draw, law: Law, arguments: dict[str, Argument], dtype: Any) -> None:
    """Pass the core the four words of its `IntegerArguments`."""
    (low, of_low), (high, of_high) = (_bound(draw, arguments[name]) for name in ("low", "high"))
    endpoint = draw.builder.zext(draw.converted(arguments["endpoint"], types.boolean), WORD)
    kinds = bytes([of_low, of_high, ord(as_dtype(dtype).kind), as_dtype(dtype).itemsize])
    packed = WORD(int.from_bytes(kinds.ljust(8, b"\0"), sys.byteorder))
    draw.make(law, [low, high, endpoint, packed], "draw_integer")
