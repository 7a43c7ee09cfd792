"""The modules that stored pickles name, and that have no file.

A pickle of an unbound method, as in a lazy Dask array, names the module and the class that defined
the method. `Generator` inherits every method, so it can stand for each of those classes.
"""

import sys
from types import ModuleType

# Each module of release 0.2.0, and its class. `Continuous` and `Discrete` are where they were.
_CLASSES = {
    "gamma": "GammaFamily",
    "gibbs": "Gibbs",
    "matrices": "Matrices",
    "risk": "Risk",
    "sequences": "Sequences",
    "truncated": "Truncated",
    "vectors": "Vectors",
    "weights": "Weights",
}


def register_former_modules(generator: type) -> None:
    """Make them importable. Python imports their package first, and then finds them loaded."""
    for name, class_name in _CLASSES.items():
        module = ModuleType(f"variates._generator.{name}")
        setattr(module, class_name, generator)
        sys.modules[module.__name__] = module
