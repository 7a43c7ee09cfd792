"""`integers`, whose bounds depend on the dtype, and may be one past its range."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core.errors import TypingError
from numba.core.typing.npydecl import parse_dtype

from variates._core import Law
from variates._numba.core import WORD
from variates._numba.draw import Argument, Draw, is_none

# It holds any signed or unsigned bound.
_WIDE = ir.IntType(128)
_PYTHONS = {int: types.int64, bool: types.boolean}


def integer_dtype(kind: Any) -> Any:
    """Return the type of the values that a `dtype` argument of this type asks for."""
    if is_none(kind):
        return types.int64
    dtype = _PYTHONS.get(kind.typing_key) if isinstance(kind, types.Function) else parse_dtype(kind)
    if not isinstance(dtype, types.Integer | types.Boolean):
        raise TypingError(f"dtype must be an integer type or bool, got {kind}")
    return dtype


def _limits(kind: Any) -> tuple[int, int]:
    if isinstance(kind, types.IntegerLiteral):
        return kind.literal_value, kind.literal_value
    return (0, 1) if isinstance(kind, types.Boolean) else (kind.minval, kind.maxval)


def _widened(draw: Draw, bound: Argument) -> Any:
    if _limits(bound.kind)[0] < 0:
        return draw.builder.sext(draw.converted(bound, types.int64), _WIDE)
    return draw.builder.zext(draw.converted(bound, types.uint64), _WIDE)


def draw_integer(draw: Draw, forms: list[Law], arguments: dict[str, Argument], dtype: Any) -> None:
    """Draw by the signed or the unsigned one of the `forms`."""
    builder, (least, most) = draw.builder, _limits(dtype)
    low, high = arguments["low"], arguments["high"]
    if is_none(high.kind):
        low, high = Argument(types.literal(0), WORD(0)), low
    start, stop = _widened(draw, low), _widened(draw, high)
    endpoint = draw.converted(arguments["endpoint"], types.boolean)

    def is_outside(value: Any) -> Any:
        distance = builder.sub(value, _WIDE(least))
        return builder.icmp_unsigned(">", distance, _WIDE(most - least))

    # Bounds whose types fit the dtype need only the law's own check.
    extremes = *_limits(low.kind), *_limits(high.kind)
    if min(extremes) < least or max(extremes) > most:
        last = builder.sub(stop, builder.zext(builder.not_(endpoint), _WIDE))
        message = f"low and high must give values from {least} to {most} for dtype {dtype}"
        draw.refuse(builder.or_(is_outside(start), is_outside(last)), ValueError, message)
        is_past = is_outside(stop)
        stop, endpoint = builder.select(is_past, last, stop), builder.or_(endpoint, is_past)
    signed, unsigned = forms
    words = [builder.trunc(start, WORD), builder.trunc(stop, WORD), builder.zext(endpoint, WORD)]
    draw.make(unsigned if dtype == types.uint64 else signed, words)
