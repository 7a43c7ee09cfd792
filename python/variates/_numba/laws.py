"""The methods of a stream: every law of scalars, with the signature that `Generator` gives it."""

import functools
import inspect
from typing import Any

from numba import types
from numba.core.errors import TypingError
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import lower_builtin

from variates._core import LAWS, Law, Parameter
from variates._generator import Generator
from variates._numba.draw import Argument, Draw, is_none
from variates._numba.integers import draw_integer, integer_dtype
from variates._numba.types import StreamType, bound_method

_OF_SCALARS = {
    name: law
    for name, law in LAWS.items()
    if not law.dims and not any(parameter.dims for parameter in law.parameters)
}


@functools.cache
def _signature(name: str) -> inspect.Signature:
    _, *parameters = inspect.signature(getattr(Generator, name)).parameters.values()
    return inspect.Signature(parameters)


def _by_method(law: Law, kind: Any) -> Law:
    """Return the law by the method that an argument of this type names."""
    if kind is None or isinstance(kind, types.Omitted):
        return law
    if not isinstance(kind, types.StringLiteral):
        raise TypingError(f"method must be a literal string, got {kind}")
    usable = {name: own for name, own in law.methods.items() if not own.is_paired}
    if kind.literal_value not in usable:
        raise TypingError(
            f"in compiled code the method of {law.name} must be one of {list(usable)}, "
            f"got {kind.literal_value!r}"
        )
    return usable[kind.literal_value]


def _check(parameter: Parameter, kind: Any, default: object) -> None:
    if isinstance(kind, types.Omitted) or (default is None and is_none(kind)):
        return
    if isinstance(kind, types.Integer | types.Boolean):
        return
    if parameter.is_integer or not isinstance(kind, types.Float):
        wanted = "an integer" if parameter.is_integer else "a real number"
        raise TypingError(f"{parameter.name} must be {wanted}, got {kind}")


def _type_call(law: Law, args: Any, keywords: Any) -> Any:
    """Return a signature with a type for every argument of the method, given or not."""
    signature = _signature(law.name)
    try:
        given = signature.bind(*args, **keywords).arguments
    except TypeError as error:
        raise TypingError(f"{law.name}(): {error}") from None
    declared = signature.parameters
    kinds = {name: given.get(name, types.Omitted(own.default)) for name, own in declared.items()}
    others = dict(kinds)
    _by_method(law, others.pop("method", None))
    for parameter in law.parameters:
        name = parameter.name
        if isinstance(kinds[name], types.Optional) and declared[name].default is not None:
            # Numba converts it, and raises if it is None.
            kinds[name] = kinds[name].type
        _check(parameter, kinds[name], declared[name].default)
        del others[name]
    if law.name == "integers":
        result = integer_dtype(others.pop("dtype"))
    else:
        result = types.int64 if law.is_discrete else types.float64
    for name, kind in others.items():
        if not is_none(kind):
            advice = "convert the value" if name == "dtype" else "fill an array in a loop"
            raise TypingError(
                f"in compiled code {law.name}() gives one {result} and takes no {name}; {advice}"
            )
    # Numba misplaces the arguments that are keywords only.
    plain = [own.replace(kind=own.POSITIONAL_OR_KEYWORD) for own in declared.values()]
    return result(*kinds.values()).replace(pysig=inspect.Signature(plain))


def _lower_call(law: Law, context: Any, builder: Any, signature: Any, args: Any) -> Any:
    named = zip(_signature(law.name).parameters, signature.args[1:], args[1:], strict=True)
    kinds, arguments = {}, {}
    for name, kind, value in named:
        kinds[name], arguments[name] = kind, Argument(kind, value)
    chosen = _by_method(law, kinds.get("method"))
    with Draw(context, builder, args[0]) as draw:
        if law.name == "integers":
            draw_integer(draw, chosen, arguments, signature.return_type)
        else:
            words = [draw.word(own, arguments[own.name]) for own in law.parameters]
            draw.make(chosen, words)
    return draw.value(signature.return_type)


@infer_getattr
class _StreamMethods(AttributeTemplate):
    key = StreamType

    def generic_resolve(self, owner: StreamType, name: str) -> Any:
        if name in _OF_SCALARS:
            return bound_method(owner, name, functools.partial(_type_call, _OF_SCALARS[name]))
        if hasattr(Generator, name):
            raise TypingError(f"in compiled code a stream has the laws of scalars, and no {name}")
        return None


for _name, _law in _OF_SCALARS.items():
    lower_builtin((StreamType, _name), StreamType, types.VarArg(types.Any))(
        functools.partial(_lower_call, _law)
    )
