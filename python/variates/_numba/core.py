"""Calls of the core's C functions, in src/python/compiled/, and the exceptions that they end in."""

import contextlib
from collections.abc import Iterator
from typing import Any

from llvmlite import binding, ir
from numba.core import callconv, cgutils

from variates._core import compiled_functions

WORD, _STATUS = ir.IntType(64), ir.IntType(32)
# By status, from 1.
_ERRORS = ValueError, OverflowError, RuntimeError
_LONGEST_MESSAGE = 1000


def symbol(name: str) -> str:
    return f"variates_{name}"


def link() -> None:
    """Let compiled code find the functions by name, so that a cache holds no address."""
    for name, address in compiled_functions():
        binding.add_symbol(symbol(name), address)


def call(builder: Any, name: str, result: Any, *args: Any) -> Any:
    plain = [
        builder.bitcast(arg, cgutils.voidptr_t) if isinstance(arg.type, ir.PointerType) else arg
        for arg in args
    ]
    kind = ir.FunctionType(result, [arg.type for arg in plain])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, symbol(name)), plain)


def _new_function(module: Any, name: str, result: Any, argument: Any) -> tuple[Any, Any]:
    function = ir.Function(module, ir.FunctionType(result, [argument]), name)
    function.linkage = "internal"
    function.attributes.add("noinline")
    return function, ir.IRBuilder(function.append_basic_block())


def _message_boxer(context: Any, module: Any) -> Any:
    """Return a function that frees a C string, and returns it as an exception's arguments."""
    pointer = cgutils.voidptr_t
    function, builder = _new_function(module, symbol("box_message"), pointer, pointer)
    pyapi = context.get_python_api(builder)
    message = pyapi.string_from_string(function.args[0])
    context.nrt.free(builder, function.args[0])
    with builder.if_then(cgutils.is_null(builder, message), likely=False):
        builder.ret(message)
    arguments = pyapi.tuple_pack([message])
    pyapi.decref(message)
    builder.ret(arguments)
    return function


def _exception_maker(context: Any, module: Any) -> Any:
    """Return a function that makes Numba's record of an exception, from a failed call's status.

    A compiled ``raise error(message)`` would need the environment of the function that has it,
    which is missing where that function has come from a cache as a part of another.
    """
    name = symbol("exception")
    if name in module.globals:
        return module.globals[name]
    function, builder = _new_function(module, name, callconv.excinfo_ptr_t, _STATUS)
    pyapi = context.get_python_api(builder)
    # Numba puts the next run-time argument in the place of any LLVM value.
    first, *others = (
        pyapi.serialize_object((error, (context.get_dummy_value(),), None)) for error in _ERRORS
    )
    pickled = first
    for status, other in enumerate(others, start=2):
        is_other = builder.icmp_unsigned("==", function.args[0], _STATUS(status))
        pickled = builder.select(is_other, other, pickled)

    def allocate(size: int) -> Any:
        memory = context.nrt.allocate_unchecked(builder, cgutils.intp_t(size))
        with builder.if_then(cgutils.is_null(builder, memory), likely=False):
            builder.ret(pyapi.serialize_object((MemoryError, (), None)))
        return memory

    text = allocate(_LONGEST_MESSAGE + 1)
    length = call(builder, "message", cgutils.intp_t, text, cgutils.intp_t(_LONGEST_MESSAGE))
    builder.store(cgutils.int8_t(0), builder.gep(text, [length]))
    boxer = builder.bitcast(_message_boxer(context, module), cgutils.voidptr_t)
    record = builder.load(pickled)
    record = builder.insert_value(record, text, callconv.HASH_BUF_IDX)
    record = builder.insert_value(record, boxer, callconv.UNWRAP_FUNC_IDX)
    record = builder.insert_value(record, cgutils.int32_t(1), callconv.ALLOC_FLAG_IDX)
    memory = allocate(context.get_abi_sizeof(callconv.excinfo_t))
    exception = builder.bitcast(memory, callconv.excinfo_ptr_t)
    builder.store(record, exception)
    builder.ret(exception)
    return function


def throw(context: Any, builder: Any, exception: Any, code: Any = callconv.RETCODE_USEREXC) -> None:
    """Return with an exception. Under a `try` it is only noted, and the code goes on."""
    convention = context.call_conv
    store = builder.store(exception, convention._get_excinfo_argument(builder.function))
    # Without this mark, Numba keeps two atomic changes of a stream's count around every draw.
    store.set_metadata("numba_exception_output", builder.module.add_metadata([cgutils.true_bit]))
    with builder.if_then(builder.not_(convention.check_try_status(builder).in_try)):
        builder.ret(code)


def call_or_raise(context: Any, builder: Any, name: str, *args: Any) -> None:
    """Call a function that returns a status."""
    status = call(builder, name, _STATUS, *args)
    with builder.if_then(cgutils.is_not_null(builder, status), likely=False):
        throw(context, builder, builder.call(_exception_maker(context, builder.module), [status]))


@contextlib.contextmanager
def refusing(
    context: Any, builder: Any, is_wrong: Any, error: type[Exception], message: str
) -> Iterator[None]:
    """Raise if `is_wrong`, and else run the block."""
    with builder.if_else(is_wrong, likely=False) as (wrong, right):
        with wrong:
            pyapi = context.get_python_api(builder)
            throw(context, builder, pyapi.serialize_object((error, (message,), None)))
        with right:
            yield
