"""The installed NumPy: its own classes, and what this version and build of it compute."""

import functools
import sysconfig
from typing import Any

import numpy as np
from numpy.random import MT19937, PCG64, PCG64DXSM

# A patch leaves these two modules as they are.
from numpy.random._generator import Generator
from numpy.random.mtrand import RandomState

from variates._core import NUMPY_FUSES, NumpyLayout

__all__ = ["ENGINES", "Generator", "RandomState", "layout", "obstacle", "state_of", "variant"]

# In the order in which the core numbers them.
ENGINES = (MT19937, PCG64, PCG64DXSM)
VERSION = tuple(int(part) for part in np.__version__.split(".")[:2])
NEWEST_TESTED = (2, 5)


def variant(owner: type, name: str) -> list[str]:
    """Return the flags that tell the core which form of an algorithm a method has."""
    is_new = owner is Generator
    # `RandomState` has a frozen binomial of its own, but its multinomial may use `Generator`'s.
    is_shared = is_new or (name == "multinomial" and VERSION < (2, 5))
    flags = {
        "is_legacy": not is_new,
        "has_careful_beta": is_new and VERSION >= (2, 1),
        "has_log1p_binomial": is_shared and VERSION >= (2, 4),
        "has_corrected_btpe": is_new and VERSION >= (2, 5),
        "skips_empty_binomial": is_shared,
        "shares_binomial": not is_new and name.endswith("nomial") and VERSION == (2, 4),
    }
    return [flag for flag, is_set in flags.items() if is_set]


def state_of(generator: Any) -> tuple[list[int], tuple[int, float]]:
    """Return the numbers of a generator's public state, as `NumpyLayout.read` arranges them."""
    is_legacy = isinstance(generator, RandomState)
    state = generator.get_state(legacy=False) if is_legacy else generator.bit_generator.state
    inner = state["state"]
    if "key" in inner:
        numbers = [*inner["key"].tolist(), inner["pos"]]
    else:
        numbers = [inner["state"], inner["inc"], state["has_uint32"], state["uinteger"]]
    return numbers, (state.get("has_gauss", 0), state.get("gauss", 0.0))


@functools.cache
def layout(owner: type) -> NumpyLayout | None:
    """Return where a class keeps its state, or None if that is not what its `state` shows."""
    probes = [owner(engine(1)) for engine in ENGINES]
    has_gil = not sysconfig.get_config_var("Py_GIL_DISABLED")
    try:
        found = NumpyLayout(probes, owner is RandomState, has_gil)
    except (RuntimeError, AttributeError):
        return None
    # These leave a cached normal, and half of a word.
    for draw in (lambda _: None, lambda own: own.normal(), lambda own: own.bytes(4)):
        for probe in probes:
            draw(probe)
            if found.read(probe) != state_of(probe):
                return None
    return found


@functools.cache
def _fuses() -> bool:
    """Whether NumPy's compiler rounds a product and a sum once, not twice."""
    low, high, count = 0.1, 0.8, 200
    apart = low + (high - low) * Generator(PCG64(1)).random(count)
    return not np.array_equal(Generator(PCG64(1)).uniform(low, high, count), apart)


def obstacle(owner: type, may_change: bool) -> str | None:
    """Return why a fast path must stay off, whatever a comparison shows.

    A rejection sampler `may_change` in decisions too rare for a quick comparison to meet.
    """
    if layout(owner) is None:
        return "NumPy keeps its state in an unknown layout"
    if _fuses() != NUMPY_FUSES:
        return "NumPy was compiled to round differently"
    if may_change and owner is Generator and VERSION > NEWEST_TESTED:
        return "this NumPy is newer than any that was tested"
    return None
