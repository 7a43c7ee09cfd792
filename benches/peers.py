"""The other libraries, each behind a loader that raises `Missing` if it is not installed."""

import ctypes
import ctypes.util
import functools
import importlib
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

Call = Callable[[], object]

os.environ.setdefault("MKL_NUM_THREADS", "1")

# MKL's engines by their numbers in mkl_vsl_defines.h.
MKL_ENGINES = {"MCG31": 1, "MRG32K3A": 3, "MCG59": 4, "MT19937": 8, "SFMT19937": 13, "ARS5": 15}

_PLAIN_KISS = """
#include <stdint.h>
static uint32_t state[4] = {362436069, 521288629, 123456789, 380116160};
void fill(double *out, long count) {
    uint32_t z = state[0], w = state[1], jsr = state[2], jcong = state[3], raw[2];
    for (long i = 0; i < count; i++) {
        for (int half = 0; half < 2; half++) {
            z = 36969 * (z & 65535) + (z >> 16);
            w = 18000 * (w & 65535) + (w >> 16);
            jsr ^= jsr << 17; jsr ^= jsr >> 13; jsr ^= jsr << 5;
            jcong = 69069 * jcong + 1234567;
            raw[half] = (((z << 16) + w) ^ jcong) + jsr;
        }
        out[i] = (int64_t)((uint64_t)(raw[0] >> 5) << 26 | raw[1] >> 6) * 0x1p-53;
    }
    state[0] = z; state[1] = w; state[2] = jsr; state[3] = jcong;
}
"""

_GSL_RAN2 = """
#include <gsl/gsl_rng.h>
void fill(double *out, long count) {
    static gsl_rng *rng;
    if (!rng) rng = gsl_rng_alloc(gsl_rng_ran2);
    for (long i = 0; i < count; i++) out[i] = gsl_rng_uniform(rng);
}
"""


class Missing(Exception):
    """A peer is not installed; the message says what is needed."""


def module(name: str) -> Any:
    try:
        return importlib.import_module(name)
    except ImportError:
        raise Missing(name.partition(".")[0]) from None


@functools.cache
def _mkl() -> ctypes.CDLL:
    found = [*Path(sys.prefix, "lib").glob("libmkl_rt.so*"), ctypes.util.find_library("mkl_rt")]
    if found[0] is None:
        raise Missing("mkl")
    return ctypes.CDLL(str(found[0]))


def mkl(
    function: str, methods: list[int], out: np.ndarray, *parameters: float, engine: str = ""
) -> list[Call]:
    """Return a call of a vector function for each of these methods and each engine, or just one."""
    library = _mkl()

    def call(number: int, method: int) -> Call:
        stream = ctypes.c_void_p()
        library.vslNewStream(ctypes.byref(stream), number << 20, 1)
        real = ctypes.c_float if function.startswith("vs") else ctypes.c_double
        target = out.ctypes.data_as(ctypes.c_void_p)
        bound = functools.partial(
            getattr(library, function),
            method,
            stream,
            ctypes.c_int64(out.size),
            target,
            *map(real, parameters),
        )
        if bound() != 0:
            raise Missing(f"a working {function} in mkl")
        return bound

    numbers = [MKL_ENGINES[engine]] if engine else MKL_ENGINES.values()
    return [call(number, method) for number in numbers for method in methods]


def mkl_random(
    law: str, *parameters: Any, methods: tuple[str, ...] = (), **keywords: Any
) -> list[Call]:
    """Return a call of one of mkl_random's laws for each of these methods and its fast engines."""
    states = [
        module("mkl_random").MKLRandomState(1, brng=engine) for engine in ("MCG31", "SFMT19937")
    ]
    choices = [{"method": method} for method in methods] or [{}]
    return [
        functools.partial(getattr(state, law), *parameters, **keywords, **choice)
        for state in states
        for choice in choices
    ]


def randompack(law: str, **keywords: Any) -> list[Call]:
    return [functools.partial(getattr(module("randompack").Rng(), law), **keywords)]


def _compiled(source: str, out: np.ndarray, needs: str, *libraries: str) -> list[Call]:
    compiler = shutil.which("cc")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "peer.so")
        command = [
            compiler or "cc",
            "-O2",
            "-shared",
            "-fPIC",
            "-x",
            "c",
            "-",
            "-o",
            str(path),
            *libraries,
        ]
        if (
            not compiler
            or subprocess.run(command, input=source.encode(), capture_output=True).returncode
        ):
            raise Missing(needs)
        fill = ctypes.CDLL(str(path)).fill
    return [functools.partial(fill, out.ctypes.data_as(ctypes.c_void_p), ctypes.c_long(out.size))]


def plain_kiss(out: np.ndarray) -> list[Call]:
    return _compiled(_PLAIN_KISS, out, "a C compiler")


def gsl_ran2(out: np.ndarray) -> list[Call]:
    return _compiled(_GSL_RAN2, out, "a C compiler and GSL", "-lgsl", "-lgslcblas")
