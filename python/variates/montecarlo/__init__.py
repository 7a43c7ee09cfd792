"""Monte Carlo estimates with their errors, Markov chains, and a particle filter.

Examples
--------
>>> area = va.montecarlo.integrate(lambda x: 4 / (1 + x * x), 0, 1, 10**6, rng=rng)
>>> round(area.estimate, 2)
3.14
"""

from variates._support.types import Array, Reals  # noqa: F401
from variates.montecarlo._estimates import Estimate, expectation, integrate
from variates.montecarlo._filter import FilterResult, particle_filter
from variates.montecarlo._metropolis import Chains, metropolis

__all__ = [
    "Chains",
    "Estimate",
    "FilterResult",
    "expectation",
    "integrate",
    "metropolis",
    "particle_filter",
]

# Pickles name this module, so that the private ones are free to move. `typing.get_type_hints`
# then looks here for the names in a class's annotations, such as `Reals`.
for _name in __all__:
    globals()[_name].__module__ = __name__
