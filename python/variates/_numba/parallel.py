"""Exceptions on Numba's threads.

Numba sets an exception from a `prange` body on the thread that met it, which skips the rest of its
iterations. From a worker it is then lost, and the function returns a result with holes in it. Numba
has no hook for this, so some of its functions are wrapped. They change only code that uses keys.

A loop's launch hands its threads a pointer that Numba leaves null. Here it points to a record in
the launching function, which the first thread to fail fills in, and which is raised after the loop.
"""

import contextlib
import functools
from collections.abc import Callable, Iterator
from typing import Any

import numba
from llvmlite import ir
from numba import types
from numba.core import callconv, cgutils
from numba.core.errors import UnsupportedError
from numba.np.ufunc import parallel, wrappers
from numba.parfors import parfor_lowering

from variates._numba.core import symbol, throw
from variates._numba.types import KEY, STREAM

_FAILURE = ir.LiteralStructType([callconv.errcode_t, callconv.excinfo_ptr_t])
_NO_FAILURE = callconv.errcode_t(0)


def _draws(library: Any) -> bool:
    """Whether this code draws from a stream, in any function that it is linked to."""
    try:
        library.get_function(symbol("draw"))
    except NameError:
        return False
    return True


def _fields(builder: Any, failure: Any) -> list[Any]:
    return [cgutils.gep_inbounds(builder, failure, 0, i) for i in range(2)]


@contextlib.contextmanager
def _recording_failures() -> Iterator[list[Any]]:
    """Make the loop bodies that are built meanwhile record a failure, and yield a list of them.

    Numba's compiler lock is held, so no other thread sees the change.
    """
    built: list[Any] = []

    def run_body(wrapper: Any, builder: Any, pyapi: Any, body: Any, args: Any) -> Any:
        signature = wrapper.signature
        status, _ = wrapper.call_conv.call_function(
            builder, body, signature.return_type, signature.args, args
        )
        with builder.if_then(status.is_error, likely=False):
            failure = builder.bitcast(builder.function.args[-1], _FAILURE.as_pointer())
            code, exception = _fields(builder, failure)
            exchange = builder.cmpxchg(code, _NO_FAILURE, status.code, "monotonic")
            with builder.if_then(builder.extract_value(exchange, 1)):
                builder.store(status.excinfoptr, exception)
        built.append(body)
        return status.code, status.is_error

    usual = wrappers._GufuncWrapper.gen_loop_body
    wrappers._GufuncWrapper.gen_loop_body = run_body
    try:
        yield built
    finally:
        wrappers._GufuncWrapper.gen_loop_body = usual


def _launches(function: Any) -> list[Any]:
    instructions = (own for block in function.blocks for own in block.instructions)
    calls = (own for own in instructions if isinstance(own, ir.CallInstr))
    return [own for own in calls if own.callee.name.startswith(".kernel.")]


def _refuse_shared_streams(kinds: Any, place: Any) -> None:
    for kind in kinds:
        if isinstance(kind, types.BaseTuple):
            _refuse_shared_streams(kind, place)
        elif STREAM in (kind, getattr(kind, "this", None)):
            raise UnsupportedError(
                "the iterations of a prange loop cannot share a stream, because their order would "
                "decide the values; make one inside the loop, with key.stream(i). Under "
                "parallel=True an array comprehension is such a loop too",
                loc=place,
            )


def _launch_loop(usual: Callable[..., Any], lowerer: Any, body: Any, *args: Any) -> None:
    # A function that is called through a pointer is not linked, but may be given a key.
    if not _draws(body.library) and KEY not in body.signature.args:
        usual(lowerer, body, *args)
        return
    _refuse_shared_streams(body.signature.args, lowerer.loc)
    builder = lowerer.builder
    failure = cgutils.alloca_once_value(builder, _FAILURE(None))
    pointer = builder.bitcast(failure, cgutils.voidptr_t)
    earlier = _launches(builder.function)
    with _recording_failures() as built:
        usual(lowerer, body, *args)
    launches = [own for own in _launches(builder.function) if own not in earlier]
    if len(launches) != 1 or len(built) != 1 or launches[0].args[-1] != pointer.type(None):
        raise UnsupportedError(
            f"variates cannot get exceptions out of the prange loops of Numba {numba.__version__}; "
            "upgrade variates, or compile without parallel=True"
        )
    launches[0].replace_usage(launches[0].args[-1], pointer)
    code, exception = map(builder.load, _fields(builder, failure))
    with builder.if_then(builder.icmp_signed("!=", code, _NO_FAILURE), likely=False):
        throw(lowerer.context, builder, exception, code)


def _build_ufunc(usual: Callable[..., Any], builder: Any, body: Any, *args: Any) -> Any:
    if _draws(body.library):
        raise UnsupportedError(
            "a ufunc with target='parallel' would lose the exception for a bad parameter; "
            "draw in a prange loop, or use target='cpu'"
        )
    return usual(builder, body, *args)


def _wrap(owner: Any, name: str, wrapper: Callable[..., Any]) -> None:
    usual = getattr(owner, name)

    @functools.wraps(usual)
    def wrapped(*args: Any, **keywords: Any) -> Any:
        return wrapper(functools.partial(usual, **keywords), *args)

    setattr(owner, name, wrapped)


@functools.cache
def guard() -> None:
    """Make `prange` loops that draw raise their exceptions, and refuse the ufuncs that cannot."""
    _wrap(parfor_lowering, "call_parallel_gufunc", _launch_loop)
    _wrap(parallel.ParallelUFuncBuilder, "build", _build_ufunc)
    _wrap(parallel.ParallelGUFuncBuilder, "build", _build_ufunc)
