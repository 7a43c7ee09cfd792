"""The functions that replace those of `numpy.random`. They draw from NumPy's global state."""

from types import MethodType
from typing import Any

from numpy.random import _generator, mtrand

from variates.numpy_random._classes import Generator, RandomState
from variates.numpy_random._stand_in import StandIn

# The method of the global `RandomState` behind each function of `numpy.random`.
METHOD_NAMES = {
    name: name for name in vars(mtrand) if name[0] != "_" and hasattr(RandomState, name)
}
METHOD_NAMES |= {"ranf": "random_sample", "sample": "random_sample"}


def default_rng(seed: Any = None) -> Any:
    made = _generator.default_rng(seed)
    return made if made is seed else Generator(made.bit_generator)


FUNCTIONS = {"default_rng": StandIn(_generator.default_rng, default_rng)} | {
    name: StandIn(getattr(mtrand, name), MethodType(vars(RandomState)[method], mtrand._rand))
    for name, method in METHOD_NAMES.items()
    if method in vars(RandomState)
}
