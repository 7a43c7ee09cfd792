"""Write src/math/beta/student_coefficients.rs: `python tools/expand_student.py && cargo fmt`.

In the notation of src/math/beta/student.rs, equal masses mean that
ln y' - ln(sinh(s / 2) / (s / 2)) / 2 - (y^2 - z^2) / 2 is constant, with s = y^2 / A. That is
solved an order at a time. A series is an array by powers of 1 / A^2 and of z.
"""

from math import factorial
from pathlib import Path

import mpmath as mp
import numpy as np

ORDER = 12
WIDTH = 4 * ORDER + 2


def product(f: np.ndarray, g: np.ndarray) -> np.ndarray:
    result = np.zeros_like(f)
    for k in range(ORDER + 1):
        for j in range(k + 1):
            result[k] += np.convolve(f[j], g[k - j])[:WIDTH]
    return result


def power_series(x: np.ndarray, coefficients: list[float]) -> np.ndarray:
    """A power series with no constant term, at x."""
    result = np.zeros_like(x)
    for coefficient in reversed(coefficients):
        result[0, 0] += coefficient
        result = product(result, x)
    return result


def expansion() -> np.ndarray:
    orders = range(1, ORDER + 1)
    of_1p = [(-1) ** (j + 1) / j for j in orders]
    of_sinh = [float(mp.bernoulli(2 * j)) / (2 * j * factorial(2 * j)) for j in orders]
    y = np.zeros((ORDER + 1, WIDTH))
    y[0, 1] = 1
    for k in orders:
        slope = np.roll(y * np.arange(WIDTH), -1, axis=1)
        slope[0, 0] = 0
        square = product(y, y)
        s_squared = np.vstack([np.zeros(WIDTH), product(square, square)[:-1]])
        rest = (power_series(slope, of_1p) - (power_series(s_squared, of_sinh) + square) / 2)[k]
        # The new term adds its derivative less z times itself, which must cancel the rest.
        for power in range(4 * k - 1, 0, -2):
            y[k, power] = rest[power + 1] + (power + 2) * y[k, power + 2]
    return y


if __name__ == "__main__":
    y = expansion()
    lines = [
        "//! Written by `tools/expand_student.py`.\n",
        "use crate::math::polynomial;\n",
        "/// The coefficients of y / z by powers of 1 / A^2, from the square of z.",
        "#[inline(always)]",
        f"pub fn stretch(square: f64) -> [f64; {ORDER + 1}] {{[1.0,",
        *(f"polynomial(square, {y[k, 1 : 4 * k : 2].tolist()})," for k in range(1, ORDER + 1)),
        "]}\n",
    ]
    path = Path(__file__).parents[1] / "src/math/beta/student_coefficients.rs"
    path.write_text("\n".join(lines))
