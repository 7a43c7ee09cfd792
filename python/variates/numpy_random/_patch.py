"""Putting our classes and functions under their names in `numpy.random`, and taking them off."""

from collections.abc import Iterator
from typing import Any, Self

import numpy.random
from numpy.random import _generator, _pickle, mtrand

from variates.numpy_random._classes import ORIGINALS
from variates.numpy_random._functions import FUNCTIONS
from variates.numpy_random._paths import PATHS

# Pickle refuses a function unless it is what its `__module__` has under its name. Newer NumPy says
# "numpy.random" for these, where the patch hides them, so meanwhile they name their real module.
_HIDDEN: list[tuple[Any, str]] = [
    (function, home.__name__)
    for function, home in [
        (_generator.default_rng, _generator),
        (mtrand.ranf, mtrand),
        (mtrand.sample, mtrand),
        *(
            (path.original, mtrand if path.owner is mtrand.RandomState else _generator)
            for path in PATHS
        ),
    ]
    if getattr(function, "__module__", None) == "numpy.random"
]
_active: set["Patch"] = set()


def _bindings() -> Iterator[tuple[Any, str, Any, Any]]:
    """Yield a module, a name in it, our object and NumPy's."""
    for name, function in FUNCTIONS.items():
        yield numpy.random, name, function, function.__wrapped__
    # Unpickling takes its classes from `_pickle`.
    for module in (numpy.random, _pickle):
        for ours, theirs in ORIGINALS.items():
            yield module, ours.__name__, ours, theirs


def _rebind(is_on: bool) -> None:
    for module, name, ours, theirs in _bindings():
        old, new = (theirs, ours) if is_on else (ours, theirs)
        # What somebody else has put there, such as a mock, stays.
        if getattr(module, name, None) is old:
            setattr(module, name, new)
    for function, home in _HIDDEN:
        function.__module__ = home if is_on else "numpy.random"


def _settle() -> None:
    """Bring NumPy in line with the active patches.

    Whichever thread writes last looks again, so there is no lock for a fork to inherit.
    """
    is_on = None
    while is_on != bool(_active):
        is_on = bool(_active)
        _rebind(is_on)


class Patch:
    """One use of `patch_numpy`. NumPy stays patched until every one is undone."""

    def __enter__(self) -> Self:
        _active.add(self)
        _settle()
        return self

    def __exit__(self, *_: object) -> None:
        self.undo()

    def undo(self) -> None:
        """Take this patch off. Doing so again has no effect."""
        _active.discard(self)
        _settle()


def patch_numpy() -> Patch:
    """Make `numpy.random` faster, with the same values, in every thread of this process.

    `RandomState`, `Generator`, `default_rng` and the functions that have a fast path are rebound
    to those of ``variates.numpy_random``, so libraries that look them up there gain too. Generators
    that exist already, and names that were imported from `numpy.random`, keep NumPy's speed.

    Returns
    -------
    Patch
        The patch is on at once. It comes off at the end of a ``with`` block, or by ``undo()``.
        Patches nest, and may end in any order.

    Examples
    --------
    >>> expected = np.random.RandomState(0).randn(1000)
    >>> with va.patch_numpy():
    ...     np.array_equal(np.random.RandomState(0).randn(1000), expected)
    True
    """
    return Patch().__enter__()
