"""`numpy.random`, with NumPy's own values, several times faster.

Every public name of `numpy.random` is here. The functions share NumPy's global state.

Examples
--------
>>> import numpy as np
>>> from variates import numpy_random as npr
>>> ours, theirs = npr.default_rng(42), np.random.default_rng(42)
>>> np.array_equal(ours.normal(size=1000), theirs.normal(size=1000))
True
"""

from typing import TYPE_CHECKING

import numpy.random
from numpy.random import *  # noqa: F403
from numpy.random import bit_generator as bit_generator
from numpy.random import mtrand as mtrand
from numpy.random.mtrand import get_bit_generator as get_bit_generator
from numpy.random.mtrand import set_bit_generator as set_bit_generator

# A type checker sees NumPy's own declarations.
if not TYPE_CHECKING:
    from variates.numpy_random._classes import Generator as Generator
    from variates.numpy_random._classes import RandomState as RandomState
    from variates.numpy_random._functions import FUNCTIONS as _FUNCTIONS

    globals().update(_FUNCTIONS)
    __all__ = sorted({*numpy.random.__all__, "get_bit_generator", "set_bit_generator"})
