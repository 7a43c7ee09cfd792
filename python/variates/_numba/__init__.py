"""`Key` and its streams in code that Numba compiles.

Numba imports this module in every process where variates is installed, so it uses none of Numba's
private names. The rest of the package is loaded when Numba first meets a key.
"""

import functools
from typing import Any

from variates._core import compiled_functions


def symbol(name: str) -> str:
    return f"variates_{name}"


def init() -> None:
    """Let compiled code find the core's functions by name, so that a cache holds no address.

    This is Numba's entry point, for the caches of variates 0.2.0. Later ones call `key_type`.
    """
    from llvmlite import binding

    for name, address in compiled_functions():
        binding.add_symbol(symbol(name), address)


@functools.cache
def key_type() -> Any:
    """Return the Numba type of a key, after loading the extension. Caches name this function."""
    import numba

    try:
        from numba.core.compiler_lock import global_compiler_lock
        from numba.core.registry import cpu_target

        # Taken before any import lock, which is the order of a thread that is compiling.
        with global_compiler_lock:
            from variates._numba import hooks

            # First, so that a Numba whose loops cannot be guarded does not get to know keys at all.
            hooks.install()
            init()
            from variates._numba import keys, laws, types  # noqa: F401

            # A global key is met in the middle of a compilation, which has read the registries.
            cpu_target.target_context.refresh()
    except (ImportError, AttributeError) as error:
        # Numba would take an AttributeError to mean that a key has no type.
        raise ImportError(
            f"this version of variates cannot use keys with Numba {numba.__version__}; "
            "upgrade variates, or install an older Numba"
        ) from error
    return types.KEY
