"""Write src/math/coefficients.rs: `python tools/fit_coefficients.py && cargo fmt`.

Seeded values depend on every digit, so a different result here is a new set of methods.
"""

from collections.abc import Callable, Sequence
from pathlib import Path

import mpmath as mp

mp.mp.dps = 60
Function = Callable[[mp.mpf], mp.mpf]
LAYERS = 1024


def polynomial(f: Function, low: float, high: float, terms: int) -> list[mp.mpf]:
    """The Chebyshev interpolant of `f`, constant term first."""
    points = chebyshev_points(low, high, terms)
    powers = mp.matrix([[x**k for k in range(terms)] for x in points])
    return list(mp.lu_solve(powers, mp.matrix([f(x) for x in points])))


def chebyshev_points(low: float, high: float, count: int) -> list[mp.mpf]:
    angles = (mp.pi * (2 * k + 1) / (2 * count) for k in range(count))
    return [low + (high - low) * (1 + mp.cos(angle)) / 2 for angle in angles]


def rational(f: Function, high: float, terms: int) -> tuple[list[mp.mpf], list[mp.mpf]]:
    """P / Q near `f` on [0, high] in relative error, by reweighted linear least squares."""
    points = chebyshev_points(0, high, 60)
    values = [f(x) for x in points]
    bottom = [mp.mpf(1)]
    for _ in range(8):
        rows, right = [], []
        for x, y in zip(points, values, strict=True):
            weight = 1 / (y * sum(c * x**k for k, c in enumerate(bottom)))
            powers = [weight * x**k for k in range(terms)]
            rows.append(powers + [-y * power for power in powers[1:]])
            right.append(weight * y)
        solution = list(mp.qr_solve(mp.matrix(rows), mp.matrix(right))[0])
        top, bottom = solution[:terms], [mp.mpf(1), *solution[terms:]]
    return top, bottom


def tail_quantile(r: mp.mpf) -> mp.mpf:
    """The x whose upper normal tail is exp(-r^2)."""
    return mp.findroot(lambda x: mp.log(mp.ncdf(-x)) + r * r, r * mp.sqrt(2))


def ziggurat(density: Function, inverse: Function, tail: Function, near: float) -> list[mp.mpf]:
    """The base edge and the common area at which the layers end exactly at the mode."""

    def area(edge: mp.mpf) -> mp.mpf:
        return edge * density(edge) + tail(edge)

    def overshoots(edge: mp.mpf) -> bool:
        x, common = edge, area(edge)
        for _ in range(LAYERS - 1):
            height = density(x) + common / x
            if height >= 1:
                return True
            x = inverse(height)
        return False

    low, high = mp.mpf(near) - 1, mp.mpf(near) + 1
    for _ in range(75):
        middle = (low + high) / 2
        low, high = (middle, high) if overshoots(middle) else (low, middle)
    return [high, area(high)]


def constant(name: str, meaning: str, values: Sequence[mp.mpf]) -> str:
    numbers = ", ".join(repr(float(value)) for value in values)
    return f"/// {meaning}\npub const {name}: [f64; {len(values)}] = [{numbers}];\n"


def elementary() -> list[str]:
    root, quarter = mp.sqrt, mp.pi / 2
    fits: list[tuple[str, str, Function, float, float, int]] = [
        (
            "ATANH",
            "(2 atanh(s) - 2 s) / s^3 in z = s^2, for |s| <= 3 - 2 sqrt(2).",
            lambda z: 2 * (mp.atanh(root(z)) / root(z) - 1) / z,
            0,
            0.02944,
            7,
        ),
        (
            "ATANH_TAIL",
            "(2 atanh(s) - 2 s - 2 s^3 / 3) / s^5 in z = s^2, over the same range.",
            lambda z: 2 * (mp.atanh(root(z)) / root(z) - 1 - z / 3) / z**2,
            0,
            0.02944,
            7,
        ),
        (
            "EXP",
            "(exp(r) - 1 - r) / r^2, for |r| <= ln(2) / 2.",
            lambda r: (mp.expm1(r) - r) / r**2,
            -0.3466,
            0.3467,
            11,
        ),
        (
            "SIN",
            "(sin(pi r / 2) - pi r / 2) / r^3 in z = r^2, for |r| <= 1/2.",
            lambda z: (mp.sin(quarter * root(z)) / root(z) - quarter) / z,
            0,
            0.25,
            6,
        ),
        (
            "COS",
            "(cos(pi r / 2) - 1) / r^2 in z = r^2, for |r| <= 1/2.",
            lambda z: (mp.cos(quarter * root(z)) - 1) / z,
            0,
            0.25,
            7,
        ),
        (
            "ATAN",
            "(atan(t) - t) / t^3 in z = t^2, for |t| <= 1/2.",
            lambda z: (mp.atan(root(z)) / root(z) - 1) / z,
            0,
            0.25,
            13,
        ),
    ]
    return [constant(name, meaning, polynomial(*fit)) for name, meaning, *fit in fits]


def quantile() -> list[str]:
    def centre(r: mp.mpf) -> mp.mpf:
        q = mp.sqrt(mp.mpf(0.180625) - r)
        return mp.sqrt(2) * mp.erfinv(2 * q) / q - 2.5

    def beyond(start: float) -> Function:
        return lambda r: 1.5 * (r + start) - tail_quantile(r + start)

    fits = [
        ("CENTRE", "quantile(1/2 + q) / q - 5/2, in 0.180625 - q^2", centre, 0.180625),
        ("NEAR", "3 r / 2 + quantile(exp(-r^2)), in r - 1.6", beyond(1.6), 3.4),
        ("FAR", "3 r / 2 + quantile(exp(-r^2)), in r - 5", beyond(5.0), 22.3),
    ]
    lines = []
    for name, meaning, f, high in fits:
        top, bottom = rational(f, high, 9)
        lines.append(constant(f"{name}_TOP", f"The numerator of {meaning}.", top))
        lines.append(constant(f"{name}_BOTTOM", "Its denominator.", bottom))
    return lines


def tables() -> list[str]:
    errors = [
        mp.loggamma(k + 1) - k * mp.log(k) + k - mp.log(2 * mp.pi * k) / 2 for k in range(1, 16)
    ]
    normal = ziggurat(
        lambda x: mp.exp(-x * x / 2),
        lambda y: mp.sqrt(-2 * mp.log(y)),
        lambda x: mp.sqrt(2 * mp.pi) * mp.ncdf(-x),
        4,
    )
    exponential = ziggurat(lambda x: mp.exp(-x), lambda y: -mp.log(y), lambda x: mp.exp(-x), 9)
    meaning = f"The base edge and the layer area of the {LAYERS}-layer ziggurat under"
    return [
        constant("STIRLING_ERROR", "ln k! less Stirling's formula; 0 at k = 0.", [0, *errors]),
        constant("NORMAL_ZIGGURAT", f"{meaning} exp(-x^2 / 2).", normal),
        constant("EXPONENTIAL_ZIGGURAT", f"{meaning} exp(-x).", exponential),
    ]


if __name__ == "__main__":
    header = "//! Written by `tools/fit_coefficients.py`. Polynomials start at the constant term.\n"
    path = Path(__file__).parents[1] / "src/math/coefficients.rs"
    path.write_text("\n".join([header, *elementary(), *quantile(), *tables()]))
