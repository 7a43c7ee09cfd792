"""Exact number theory for judging a congruential generator: factors, and short lattice vectors."""

import itertools
import math
from fractions import Fraction

# As Miller-Rabin witnesses, these decide every number below 3 * 10**23.
_SMALL_PRIMES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37)


def _is_prime(n: int) -> bool:
    """For an `n` with no small prime factor."""
    twos = ((n - 1) & (1 - n)).bit_length() - 1
    for witness in _SMALL_PRIMES:
        powers = [pow(witness, (n - 1) >> shift, n) for shift in range(twos, 0, -1)]
        if powers[0] != 1 and n - 1 not in powers:
            return False
    return True


def _divisor(n: int) -> int:
    """Return a proper divisor of a composite, by Pollard's rho."""
    divisor, increments = n, itertools.count(1)
    while divisor == n:
        increment, slow, fast, divisor = next(increments), 2, 2, 1
        while divisor == 1:
            slow = (slow * slow + increment) % n
            fast = ((fast * fast + increment) ** 2 + increment) % n
            divisor = math.gcd(slow - fast, n)
    return divisor


def prime_factors(n: int) -> set[int]:
    if n == 1:
        return set()
    for prime in _SMALL_PRIMES:
        if n % prime == 0:
            return {prime} | prime_factors(n // prime)
    if _is_prime(n):
        return {n}
    divisor = _divisor(n)
    return prime_factors(divisor) | prime_factors(n // divisor)


def _orthogonalised(basis: list[list[int]]) -> tuple[list[list[Fraction]], list[Fraction]]:
    """Return the Gram-Schmidt coefficients of each vector, and its squared length left over."""
    mu: list[list[Fraction]] = []
    lengths: list[Fraction] = []
    for i, vector in enumerate(basis):
        mu.append([])
        for j in range(i + 1):
            product = Fraction(sum(a * b for a, b in zip(vector, basis[j], strict=True)))
            product -= sum(mu[i][k] * mu[j][k] * lengths[k] for k in range(j))
            if j < i:
                mu[i].append(product / lengths[j])
            else:
                lengths.append(product)
    return mu, lengths


def _reduce(basis: list[list[int]]) -> None:
    """Make the basis nearly orthogonal (Lenstra, Lenstra and Lovász, 1982)."""
    k = 1
    while k < len(basis):
        mu, lengths = _orthogonalised(basis[: k + 1])
        for j in range(k - 1, -1, -1):
            times = round(mu[k][j])
            basis[k] = [a - times * b for a, b in zip(basis[k], basis[j], strict=True)]
            for i, share in enumerate([*mu[j], Fraction(1)]):
                mu[k][i] -= times * share
        if lengths[k] >= (Fraction(3, 4) - mu[k][k - 1] ** 2) * lengths[k - 1]:
            k += 1
        else:
            basis[k - 1], basis[k] = basis[k], basis[k - 1]
            k = max(k - 1, 1)


def shortest_vector(basis: list[list[int]]) -> list[int]:
    """Return a shortest non-zero vector of a lattice, by enumeration (Fincke and Pohst, 1985)."""
    _reduce(basis)
    mu, lengths = _orthogonalised(basis)
    best, bound = basis[0], lengths[0]

    def search(chosen: list[int], used: Fraction) -> None:
        """Extend the multiples `chosen` for the last vectors, whose squared length is `used`."""
        nonlocal best, bound
        level = len(basis) - 1 - len(chosen)
        if level < 0:
            if used:
                best = [
                    sum(times * row[i] for times, row in zip(chosen, basis, strict=True))
                    for i in range(len(basis))
                ]
                bound = used
            return
        centre = -sum(
            (times * mu[level + 1 + i][level] for i, times in enumerate(chosen)), Fraction()
        )
        for outward in (
            itertools.count(math.floor(centre), -1),
            itertools.count(math.floor(centre) + 1),
        ):
            for times in outward:
                length = used + (times - centre) ** 2 * lengths[level]
                if length >= bound:
                    break
                search([times, *chosen], length)

    search([], Fraction())
    return best
