"""Write src/math/special_coefficients.rs and src/math/gamma/coefficients.rs.

Run `python tools/fit_special.py && cargo fmt`.
Seeded values depend on every digit, so a different result here is a new set of methods.
"""

from collections.abc import Callable
from pathlib import Path

import mpmath as mp
from fit_coefficients import chebyshev_points, constant, polynomial, rational

Range = tuple[float, float, int]


def stirling_error(a: mp.mpf) -> mp.mpf:
    return mp.loggamma(a + 1) - a * mp.log(a) + a - mp.log(2 * mp.pi * a) / 2


def special() -> list[str]:
    def erfcx_over_t(y: mp.mpf) -> mp.mpf:
        t = y + 0.5
        x = 4 / t - 4
        return mp.erfc(x) * mp.exp(x * x) / t

    stirling = rational(lambda t: stirling_error(1 / t) / t, 1, 10)
    factorial = rational(lambda a: mp.loggamma(1 + a) / (a * (a - 1)), 2, 8)
    return [
        constant(
            "STIRLING_TOP", "The numerator of a stirling_error(a), in 1 / a <= 1.", stirling[0]
        ),
        constant("STIRLING_BOTTOM", "Its denominator.", stirling[1]),
        constant("FACTORIAL_TOP", "The numerator of ln a! / (a (a - 1)), to a = 2.", factorial[0]),
        constant("FACTORIAL_BOTTOM", "Its denominator.", factorial[1]),
        constant(
            "ERFCX",
            "erfcx(x) / t in t - 1/2, where t = 4 / (4 + x) and x >= 0.",
            polynomial(erfcx_over_t, -0.5, 0.5, 24),
        ),
    ]


def surface(
    name: str, meaning: str, f: Callable[[mp.mpf, mp.mpf], mp.mpf], xs: Range, ys: Range
) -> str:
    """The Chebyshev interpolant of f(x, y): for each power of y, a polynomial in x."""
    slices = {y: polynomial(lambda x, y=y: f(x, y), *xs) for y in chebyshev_points(*ys)}
    columns = [polynomial(lambda y, k=k: slices[y][k], *ys) for k in range(xs[2])]
    rows = [[float(c) for c in row] for row in zip(*columns, strict=True)]
    return f"/// {meaning}\npub const {name}: [[f64; {xs[2]}]; {ys[2]}] = {rows};\n"


def gamma_tail(a: mp.mpf, x: mp.mpf, upper: bool) -> mp.mpf:
    return mp.gammainc(a, *((x, mp.inf) if upper else (0, x)), regularized=True)


def gamma_quantile(a: mp.mpf, mass: mp.mpf, upper: bool, x: mp.mpf) -> mp.mpf:
    """By Newton's method from `x`, on logarithms."""
    while True:
        tail = gamma_tail(a, x, upper)
        step = mp.log(mass / tail) * tail * mp.gamma(a) * mp.exp(x) / x**a
        x *= mp.exp(min(-step if upper else step, 1))
        if abs(step) < 1e-25:
            return x


def ratio_at(eta: mp.mpf) -> mp.mpf:
    """The x / a at which Temme's variable is eta."""
    return -mp.lambertw(-mp.exp(-1 - eta * eta / 2), -1 if eta > 0 else 0).real


def gamma() -> list[str]:
    def remainder(eta: mp.mpf, inverse: mp.mpf) -> mp.mpf:
        a = 1 / inverse
        tail = gamma_tail(a, a * ratio_at(eta), eta > 0)
        rest = tail - mp.ncdf(-abs(eta) * mp.sqrt(a))
        return mp.sign(eta) * rest * mp.sqrt(a) / mp.npdf(eta * mp.sqrt(a))

    def skew(w: mp.mpf, inverse: mp.mpf) -> mp.mpf:
        a = 1 / inverse
        limit = a * ratio_at(w)
        return a * mp.log(gamma_quantile(a, mp.ncdf(-abs(w) * mp.sqrt(a)), w > 0, limit) / limit)

    def stretch(r: mp.mpf, a: mp.mpf) -> mp.mpf:
        s = 1 / r**2 - 1
        return gamma_quantile(a, -mp.expm1(a * mp.log1p(-mp.exp(-s))), True, s) / s

    return [
        constant(
            "WIDE_ATANH",
            "(2 atanh(s) - 2 s) / s^3 in z = s^2, for |s| <= 0.54.",
            polynomial(lambda z: 2 * (mp.atanh(mp.sqrt(z)) / mp.sqrt(z) - 1) / z, 0, 0.2916, 15),
        ),
        surface(
            "TEMME",
            "The sum of Temme's c_k(eta) / a^k, in |eta| <= 1 and 1 / a <= 1/8.",
            remainder,
            (-1, 1, 18),
            (0, 0.125, 8),
        ),
        constant(
            "LIMIT",
            "ln(x / a) / w as the shape a grows, in -3 <= w <= 4.",
            polynomial(lambda w: mp.log(ratio_at(w)) / w, -3, 4, 12),
        ),
        surface(
            "SKEW",
            "a times what a finite shape adds to ln(x / a), in w and 1 / a <= 1.",
            skew,
            (-3, 4, 10),
            (0, 1, 3),
        ),
        surface(
            "STRETCH",
            "x / s, in 1 / sqrt(1 + s) and a <= 1.",
            stretch,
            (0.036, 1, 10),
            (0, 1, 4),
        ),
    ]


if __name__ == "__main__":
    header = "//! Written by `tools/fit_special.py`. Polynomials start at the constant term.\n"
    source = Path(__file__).parents[1] / "src/math"
    (source / "special_coefficients.rs").write_text("\n".join([header, *special()]))
    (source / "gamma/coefficients.rs").write_text("\n".join([header, *gamma()]))
