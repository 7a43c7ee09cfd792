"""The code of one draw: arguments become words, and the core turns them into a value."""

import contextlib
from typing import Any, NamedTuple

from numba import typeof, types
from numba.core import cgutils

from variates._core import Law, Parameter
from variates._numba.core import WORD, call_or_raise, refusing
from variates._numba.types import STREAM


class Argument(NamedTuple):
    """A Numba type, and the LLVM value that has it."""

    kind: Any
    value: Any


def is_none(kind: Any) -> bool:
    return kind.value is None if isinstance(kind, types.Omitted) else bool(kind == types.none)


class Draw(contextlib.ExitStack):
    """Writes a draw. What follows a `refuse` runs only if that passed, until the `with` ends."""

    def __init__(self, context: Any, builder: Any, stream: Any) -> None:
        super().__init__()
        self.context, self.builder = context, builder
        self._state = cgutils.create_struct_proxy(STREAM)(context, builder, value=stream).state
        self._bits = cgutils.alloca_once(builder, WORD)

    def refuse(self, is_wrong: Any, error: type[Exception], message: str) -> None:
        self.enter_context(refusing(self.context, self.builder, is_wrong, error, message))

    def converted(self, argument: Argument, to: Any) -> Any:
        kind, value = argument
        if isinstance(kind, types.Omitted):
            default, kind = kind.value, typeof(kind.value)
            value = self.context.get_constant(kind, default)
        return self.context.cast(self.builder, value, kind, to)

    def word(self, parameter: Parameter, argument: Argument) -> Any:
        """Return a parameter's 64 bits."""
        if not parameter.is_integer:
            return self.builder.bitcast(self.converted(argument, types.float64), WORD)
        if is_none(argument.kind):
            return WORD(parameter.if_none)
        word = self.converted(argument, types.int64)
        if types.unliteral(argument.kind) == types.uint64:
            is_wrong = self.builder.icmp_signed("<", word, WORD(0))
            self.refuse(is_wrong, OverflowError, f"{parameter.name} must fit in int64")
        return word

    def make(self, law: Law, words: list[Any], function: str = "draw") -> None:
        builder = self.builder
        array = cgutils.alloca_once(builder, WORD, size=max(len(words), 1))
        for i, word in enumerate(words):
            builder.store(word, builder.gep(array, [WORD(i)]))
        arguments = WORD(law.compiled_id), array, cgutils.intp_t(len(words)), self._bits
        call_or_raise(self.context, builder, function, self._state, *arguments)

    def value(self, kind: Any) -> Any:
        bits = self.builder.load(self._bits)
        if kind == types.float64:
            return self.builder.bitcast(bits, self.context.get_value_type(kind))
        return self.context.cast(self.builder, bits, types.int64, kind)
