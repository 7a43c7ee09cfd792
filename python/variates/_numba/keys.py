"""A `Key` in compiled code: how it gets in and out, `child` and `stream`."""

import inspect
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.errors import TypingError
from numba.core.imputils import lower_constant
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import NativeValue, box, lower_builtin, unbox

from variates._numba.core import WORD, call, call_or_raise, call_python
from variates._numba.types import KEY, STREAM, KeyType, StreamType, bound_method
from variates.keys import Key

_STREAM = inspect.signature(lambda id, second=None: None)


def _words(key: Key) -> tuple[int, int]:
    high, low = divmod(int.from_bytes(bytes(key), "little"), 2**64)
    return low, high


def _key(low: int, high: int) -> Key:
    return Key.from_bytes((high << 64 | low).to_bytes(16, "little"))


@lower_constant(KeyType)
def _constant(context: Any, builder: Any, kind: KeyType, key: Key) -> Any:
    return ir.Constant.literal_struct([WORD(word) for word in _words(key)])


@unbox(KeyType)
def _unbox(kind: KeyType, key: Any, c: Any) -> NativeValue:
    native = cgutils.create_struct_proxy(kind)(c.context, c.builder)
    words = call_python(c.pyapi, _words, key)
    with c.pyapi.if_object_ok(words):
        native.low, native.high = (
            c.pyapi.long_as_ulonglong(c.pyapi.tuple_getitem(words, i)) for i in range(2)
        )
        c.pyapi.decref(words)
    return NativeValue(native._getvalue(), is_error=cgutils.is_null(c.builder, words))


@box(KeyType)
def _box(kind: KeyType, native: Any, c: Any) -> Any:
    words = [c.pyapi.long_from_ulonglong(c.builder.extract_value(native, i)) for i in range(2)]
    key = call_python(c.pyapi, _key, *words)
    for word in words:
        c.pyapi.decref(word)
    return key


@box(StreamType)
def _box_stream(kind: StreamType, native: Any, c: Any) -> Any:
    c.context.nrt.decref(c.builder, kind, native)
    message = "a stream cannot leave compiled code; return its key, or its values"
    c.pyapi.err_set_string("PyExc_TypeError", message)
    return c.pyapi.get_null_object()


def _type_child(labels: Any, keywords: Any) -> Any:
    if keywords:
        raise TypingError("child() takes no keywords")
    for label in labels:
        if not isinstance(label, types.Integer | types.StringLiteral):
            raise TypingError(f"a label must be an integer or a literal string, got {label}")
    return KEY(*labels)


def _type_stream(args: Any, keywords: Any) -> Any:
    try:
        given = _STREAM.bind(*args, **keywords).arguments
    except TypeError as error:
        raise TypingError(f"stream(): {error}") from None
    if given.setdefault("second", types.none) == types.none:
        del given["second"]
    for name, kind in given.items():
        if not isinstance(kind, types.Integer):
            raise TypingError(f"{name} must be an integer, got {kind}")
    # The conversion to uint64 takes an id modulo 2**64.
    second = types.uint64 if "second" in given else types.none
    return STREAM(types.uint64, second).replace(pysig=_STREAM)


@infer_getattr
class _KeyMethods(AttributeTemplate):
    key = KeyType

    def resolve_child(self, owner: KeyType) -> Any:
        return bound_method(owner, "child", _type_child)

    def resolve_stream(self, owner: KeyType) -> Any:
        return bound_method(owner, "stream", _type_stream)


@lower_builtin((KeyType, "child"), KeyType, types.VarArg(types.Any))
def _child(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    key = cgutils.alloca_once_value(builder, args[0])
    for kind, label in zip(signature.args[1:], args[1:], strict=True):
        if isinstance(kind, types.StringLiteral):
            text = kind.literal_value.encode()
            start = context.insert_const_bytes(builder.module, text + b"\0")
            call_or_raise(context, builder, "child_by_text", key, start, cgutils.intp_t(len(text)))
        else:
            name, wide = ("signed", types.int64) if kind.signed else ("unsigned", types.uint64)
            number = context.cast(builder, label, kind, wide)
            call_or_raise(context, builder, f"child_by_{name}", key, number)
    return builder.load(key)


@lower_builtin((KeyType, "stream"), KeyType, types.uint64, types.Any)
def _stream(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    key, *ids = args
    name, ids = (
        ("stream_of_id", ids[:1]) if signature.args[2] == types.none else ("stream_of_pair", ids)
    )
    stream = cgutils.create_struct_proxy(STREAM)(context, builder)
    size = call(context, builder, "stream_size", cgutils.intp_t)
    stream.meminfo = context.nrt.meminfo_alloc(builder, size)
    stream.state = context.nrt.meminfo_data(builder, stream.meminfo)
    call_or_raise(
        context, builder, name, stream.state, cgutils.alloca_once_value(builder, key), *ids
    )
    return stream._getvalue()
