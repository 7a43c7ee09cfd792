"""The exceptions of compiled code. Numba's caches name what is in this module.

Numba never frees an exception that was built at run time and caught in compiled code. So compiled
code raises only constants. These classes stand for an exception that its thread keeps, and raise it
when Numba instantiates them, which it does only if the exception reaches Python.
"""

import ctypes
import threading
from typing import Self

from variates._core import compiled_functions

_LONGEST_MESSAGE = 1000
_copy_message = ctypes.PYFUNCTYPE(ctypes.c_size_t, ctypes.c_char_p, ctypes.c_size_t)(
    dict(compiled_functions())["message"]
)
_thread = threading.local()


class CoreError(Exception):
    """Stands for an `error` with the message of this thread's last failed call of the core."""

    def __new__(cls, error: type[Exception]) -> Self:
        text = ctypes.create_string_buffer(_LONGEST_MESSAGE + 1)
        _copy_message(text, _LONGEST_MESSAGE)
        raise error(text.value.decode())


class LoopError(Exception):
    """Stands for the exception of this thread's last failed `prange` loop."""

    def __new__(cls) -> Self:
        # A thread that Python did not start loses its locals whenever it lets go of the GIL.
        raise vars(_thread).pop("exception", RuntimeError("a prange loop raised an exception"))


def keep(exception: BaseException) -> None:
    """Keep the exception for `LoopError`, in place of any that compiled code has caught."""
    _thread.exception = exception
