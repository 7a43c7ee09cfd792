"""Linear congruential generators, and what number theory says of them."""

from __future__ import annotations

import copy
import math
from collections.abc import Mapping
from typing import Any, ClassVar, NamedTuple, Self

from variates._support.arguments import integer
from variates._support.types import Seed
from variates.classic._numbers import prime_factors, shortest_vector
from variates.engines._base import Engine, Fields


class Lattice(NamedTuple):
    """The widest-spaced parallel planes that hold all tuples of an LCG's successive uniforms.

    Attributes
    ----------
    relation : tuple of int
        Their normal: its dot product with any tuple is the same, modulo 1.
    distance : float
        The gap between them. A good multiplier keeps it near ``m**(-1 / dim)``.
    planes : int
        How many cross the unit cube.

    Examples
    --------
    >>> va.classic.RANDU().spectral_test(3).relation
    (9, -6, 1)
    """

    relation: tuple[int, ...]
    distance: float
    planes: int


class LCG(Engine):
    """The linear congruential generator x <- (a x + c) mod m. It is unfit for new work.

    Its tuples lie on a few planes. The uniform is x / m, with as many bits as m has. Where m is a
    power of two, words use only the high half of each output, because the low bits repeat soon.

    Parameters
    ----------
    seed : int, sequence of int or numpy.random.SeedSequence, optional
        See `variates.Engine`. It gives a state with the longest period there is.
    a, c, m : int
        The multiplier and the increment, both below the modulus, which is at most 2**64.

    Examples
    --------
    >>> va.classic.LCG.classic(1, a=69069, c=1, m=2**32).random_raw(2).tolist()
    [69070, 475628535]
    """

    _kind = "LCG"

    def __init__(self, seed: Seed = None, *, a: int, c: int = 0, m: int) -> None:
        numbers = {
            name: integer(name, value, 0, 2**64) for name, value in (("a", a), ("c", c), ("m", m))
        }
        self._build(numbers, list(numbers.values()))
        self._seed(seed)

    @classmethod
    def classic(cls, seed: int, **parameters: int) -> Self:
        """Return the engine whose x is `seed`.

        Parameters
        ----------
        seed : int
            Below m, and not one that leads to a constant stream.
        **parameters : int
            `a`, `c` and `m`, unless the class fixes them.

        Examples
        --------
        >>> va.classic.MINSTD.classic(1).advance(9999).random_raw()
        1043618065
        """
        return cls._classic({"seed": seed}, **parameters)

    def _fields(self) -> Fields:
        return {"x": (None, int)}

    def _after(self, steps: int) -> int:
        """Return x as it will be, leaving the engine where it is."""
        return int(copy.copy(self).advance(steps).state["state"]["x"])

    def period(self) -> int:
        """Return the length of the cycle that this engine is on, or will reach.

        It is m exactly when the conditions of Hull and Dobell hold. For c = 0 and a state prime to
        m, it is the multiplier's order.

        Examples
        --------
        >>> va.classic.RANDU.classic(1).period() == 2**29
        True
        """
        m = self._parameters["m"]
        of_m = prime_factors(m)
        # Every cycle divides m times its totient, and is reached within 64 steps.
        period = m * m * math.prod(prime - 1 for prime in of_m) // math.prod(of_m)
        start = self._after(64)
        for prime in of_m.union(*(prime_factors(prime - 1) for prime in of_m)):
            while period % prime == 0 and self._after(64 + period // prime) == start:
                period //= prime
        return int(period)

    def spectral_test(self, dim: int) -> Lattice:
        """Return the planes on which tuples of successive uniforms lie (Coveyou and MacPherson).

        Parameters
        ----------
        dim : int
            The length of a tuple, from 2 to 12.

        Examples
        --------
        >>> va.classic.RANDU.classic(1).spectral_test(3)
        Lattice(relation=(9, -6, 1), distance=0.0920574..., planes=15)
        """
        dim = integer("dim", dim, 2, 12)
        a, c, m = (self._parameters[name] for name in "acm")
        # Outputs that differ only by multiples of a factor of m make a coarser lattice.
        modulus = m // math.gcd(a - 1, c, m)
        basis = [
            [-pow(a, i, modulus) if i else modulus] + [int(i == j) for j in range(1, dim)]
            for i in range(dim)
        ]
        relation = shortest_vector(basis)
        if next(h for h in reversed(relation) if h) < 0:
            relation = [-h for h in relation]
        off_corners = sum(h * self._after(i) for i, h in enumerate(relation)) % m != 0
        planes = max(sum(map(abs, relation)) - 1 + off_corners, 1)
        return Lattice(tuple(relation), 1 / math.hypot(*relation), planes)


class _Named(LCG):
    _constants: ClassVar[dict[str, int]]

    def __init__(self, seed: Seed = None) -> None:
        super().__init__(seed, **self._constants)

    @classmethod
    def _blank(cls, parameters: Mapping[str, Any]) -> Self:
        if parameters and parameters != cls._constants:
            raise TypeError(f"{cls.__name__} has fixed parameters; use LCG for {parameters}")
        return super()._blank({})


class MINSTD(_Named):
    """Park and Miller's "minimal standard" of 1988: a = 16807, m = 2**31 - 1. Unfit for new work.

    Its whole period goes by in seconds, and it fails the birthday spacings test.

    Parameters
    ----------
    seed : int, sequence of int or numpy.random.SeedSequence, optional
        See `variates.Engine`.

    Examples
    --------
    >>> va.classic.MINSTD(1).period() == 2**31 - 2
    True
    """

    _constants: ClassVar[dict[str, int]] = {"a": 16807, "c": 0, "m": 2**31 - 1}


class RANDU(_Named):
    """IBM's generator of the 1960s: a = 65539, m = 2**31. Unfit for any work.

    All its triples lie on 15 planes.

    Parameters
    ----------
    seed : int, sequence of int or numpy.random.SeedSequence, optional
        See `variates.Engine`.

    Examples
    --------
    >>> va.classic.RANDU.classic(1).random_raw(3).tolist()
    [65539, 393225, 1769499]
    """

    _constants: ClassVar[dict[str, int]] = {"a": 65539, "c": 0, "m": 2**31}
