"""The other recurrences of the textbooks."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from variates._support.arguments import entries, integer, reals
from variates._support.types import Seed
from variates.engines._base import Engine, Fields


class MRG(Engine):
    """The multiple recursive generator x[n] = (a[0] x[n-1] + ... + a[k-1] x[n-k]) mod m.

    Alone it is unfit for new work, because its tuples lie on a lattice; `variates.MRG32k3a`
    combines two. The uniform is x / m.

    Parameters
    ----------
    seed : int, sequence of int or numpy.random.SeedSequence, optional
        See `variates.Engine`.
    coefficients : sequence of int
        At most 128, that of the latest term first. They may be negative.
    m : int
        The modulus, at most 2**64.

    Examples
    --------
    >>> va.classic.MRG.classic([0, 1], coefficients=[1, 1], m=100).random_raw(5).tolist()
    [1, 2, 3, 5, 8]
    """

    _kind = "MRG"

    def __init__(self, seed: Seed = None, *, coefficients: Sequence[int], m: int) -> None:
        m = integer("m", m, 2, 2**64)
        weights = [integer("coefficients", a, None) for a in coefficients]
        self._entropy_words = max(len(weights), 8)
        self._build({"coefficients": tuple(weights), "m": m}, [m, *(a % m for a in weights)])
        self._seed(seed)

    @classmethod
    def classic(cls, *state: int | Sequence[int], coefficients: Sequence[int], m: int) -> Self:
        """Return the engine with these last terms.

        Parameters
        ----------
        *state : int
            One for each coefficient, oldest first; or one sequence of them.
        coefficients, m
            See the class.

        Examples
        --------
        >>> a = [0, 1403580, -810728]
        >>> x = va.classic.MRG.classic([12345] * 3, coefficients=a, m=2**32 - 209)
        >>> x.random_raw()
        3023790853
        """
        return cls._classic(entries("state", state), coefficients=coefficients, m=m)

    def _fields(self) -> Fields:
        return {"x": (len(self._parameters["coefficients"]), np.uint64)}


class LaggedFibonacci(Engine):
    """The generator u[n] = u[n-r] - u[n-s], plus 1 if that is negative. Unfit for new work.

    It fails the birthday spacings test, and biases random walks. Uniforms have 53 bits; the raw
    output is their top 32.

    Parameters
    ----------
    seed : int, sequence of int or numpy.random.SeedSequence, optional
        See `variates.Engine`.
    lags : (int, int)
        r and s, with s < r <= 128. (17, 5) and (97, 33) give long periods.

    Examples
    --------
    >>> rng = va.Generator(va.classic.LaggedFibonacci(1, lags=(97, 33)))
    """

    _kind = "LaggedFibonacci"
    _entropy_words = 128

    def __init__(self, seed: Seed = None, *, lags: tuple[int, int] = (17, 5)) -> None:
        numbers = tuple(integer("lags", lag, 1, 128) for lag in entries("lags", [lags], 2).values())
        self._build({"lags": numbers}, numbers)
        self._seed(seed)

    @classmethod
    def classic(cls, state: ArrayLike, *, lags: tuple[int, int] = (17, 5)) -> Self:
        """Return the engine with these last terms.

        Parameters
        ----------
        state : array_like
            r numbers in [0, 1), oldest first. Each is cut to a multiple of 2**-53.
        lags
            See the class.

        Examples
        --------
        >>> va.Generator(va.classic.LaggedFibonacci.classic([0.25, 0.5], lags=(2, 1))).random()
        0.75
        """
        terms = reals("state", state, 1)
        if not ((terms >= 0) & (terms < 1)).all():
            raise ValueError(f"state must lie in [0, 1), got {terms}")
        return cls._classic(entries("state", [np.ldexp(terms, 53).astype(np.uint64)]), lags=lags)

    def _fields(self) -> Fields:
        return {"terms": (self._parameters["lags"][0], np.uint64)}


class Tausworthe(Engine):
    """A 32-bit shift register: t ^= t >> 15, then t ^= t << 17. Unfit for new work.

    Every bit is a linear function of the 32 before it. The uniform is t / 2**32.

    Parameters
    ----------
    seed : int, sequence of int or numpy.random.SeedSequence, optional
        See `variates.Engine`.

    Examples
    --------
    >>> rng = va.Generator(va.classic.Tausworthe(1))
    """

    _kind = "Tausworthe"

    @classmethod
    def classic(cls, t: int) -> Self:
        """Return the engine with this register.

        Parameters
        ----------
        t : int
            32 bits, not all zero.

        Examples
        --------
        >>> va.classic.Tausworthe.classic(1).random_raw()
        131073
        """
        return cls._classic({"t": t})

    def _fields(self) -> Fields:
        return {"t": (None, int)}


class SuperDuper(Engine):
    """Marsaglia's Super-Duper as R has it: `Tausworthe` xor c <- 69069 c. Unfit for new work.

    Its low bits are linear, and its period is below 2**62. Uniforms have 32 bits, inside (0, 1).

    Parameters
    ----------
    seed : int, sequence of int or numpy.random.SeedSequence, optional
        See `variates.Engine`.

    Examples
    --------
    >>> rng = va.Generator(va.classic.SuperDuper(1))
    """

    _kind = "SuperDuper"

    @classmethod
    def classic(cls, t: int, c: int) -> Self:
        """Return the engine with this state.

        Parameters
        ----------
        t, c : int
            32-bit words: `t` not zero, and `c` odd.

        Examples
        --------
        >>> va.Generator(va.classic.SuperDuper.classic(1280795612, 4125696813)).random()
        0.371407477970097
        """
        return cls._classic({"t": t, "c": c})

    def _fields(self) -> Fields:
        return {"t": (None, int), "c": (None, int)}


class LogisticMap(Engine):
    """The chaotic map x <- 4 x (1 - x). It is not random, and is unfit for any work.

    The uniform, 1/2 + asin(2 x - 1) / pi, is evenly spread, yet each one fixes the next. Rounding
    ends every orbit in a cycle, often the fixed point 0. It cannot jump.

    Parameters
    ----------
    seed : int, sequence of int or numpy.random.SeedSequence, optional
        See `variates.Engine`.

    Examples
    --------
    >>> u = va.Generator(va.classic.LogisticMap(1)).random(100)
    >>> np.allclose(u[1:], 1 - abs(2 * u[:-1] - 1))
    True
    """

    _kind = "LogisticMap"

    @classmethod
    def classic(cls, x: float) -> Self:
        """Return the engine with this state.

        Parameters
        ----------
        x : float
            Between 0 and 1, and not one that leads straight to a fixed point, as 1/4 and 1/2 do.

        Examples
        --------
        >>> round(va.Generator(va.classic.LogisticMap.classic(0.1)).random(), 6)
        0.409666
        """
        bits: Any = reals("x", x, 0).view(np.uint64)
        return cls._classic({"x": bits})

    def _fields(self) -> Fields:
        return {"x": (None, float)}
