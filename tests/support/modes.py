"""Setting the floating-point mode, as another library might. For glibc on x86-64 and ARM."""

import contextlib
import ctypes
import platform

IS_ARM = platform.machine() == "aarch64"
AVAILABLE = platform.libc_ver()[0] == "glibc" and platform.machine() in ("x86_64", "aarch64")
# The word of fenv_t that holds FPCR or MXCSR, the bits of it that are the mode, and some modes.
WORD, MASK = (0, 0x1C00000) if IS_ARM else (7, 0xE040)
MODES = {
    "flush": 0x1000000 if IS_ARM else 0x8040,
    "upward": 0x400000 if IS_ARM else 0x4000,
    "towards zero": 0xC00000 if IS_ARM else 0x6000,
}
LIBM = ctypes.CDLL("libm.so.6") if AVAILABLE else None


def switch(mode=None):
    """Returns the mode, and then sets it if one is given."""
    environment = (ctypes.c_uint32 * 8)()
    LIBM.fegetenv(environment)
    before = environment[WORD] & MASK
    if mode is not None:
        environment[WORD] ^= before ^ mode
        LIBM.fesetenv(environment)
    return before


@contextlib.contextmanager
def using(mode):
    before = switch(mode)
    try:
        yield
    finally:
        switch(before)
