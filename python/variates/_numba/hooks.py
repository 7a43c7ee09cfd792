"""The functions of Numba that are wrapped. The wrappers change only code that uses keys."""

import functools
from collections.abc import Callable
from typing import Any

from numba.core.lowering import Lower
from numba.np.ufunc import parallel
from numba.parfors import parfor_lowering

from variates._numba.cleanup import lower_body
from variates._numba.parallel import build_ufunc, launch_loop


def _wrapped(usual: Callable[..., Any], wrapper: Callable[..., Any]) -> Callable[..., Any]:
    @functools.wraps(usual)
    def wrapped(*args: Any, **keywords: Any) -> Any:
        return wrapper(functools.partial(usual, **keywords), *args)

    return wrapped


@functools.cache
def install() -> None:
    """Wrap all of the functions, or none if one is missing."""
    hooks: list[tuple[Any, str, Callable[..., Any]]] = [
        (Lower, "lower_function_body", lower_body),
        (parfor_lowering, "call_parallel_gufunc", launch_loop),
        (parallel.ParallelUFuncBuilder, "build", build_ufunc),
        (parallel.ParallelGUFuncBuilder, "build", build_ufunc),
    ]
    replacements = [_wrapped(getattr(owner, name), wrapper) for owner, name, wrapper in hooks]
    for (owner, name, _), replacement in zip(hooks, replacements, strict=True):
        setattr(owner, name, replacement)
