"""Write src/math/beta/coefficients.rs: `python tools/expand_beta.py && cargo fmt`.

In the notation of src/math/beta/uniform.rs, dw / d eta = eta / v, where v solves
v v' = eta (1 + skew v - (1 - skew^2) v^2 / 4). The Taylor coefficients are found exactly.
"""

from fractions import Fraction
from pathlib import Path

import numpy as np
from numpy.polynomial import polynomial as poly

ORDER = 26
ZERO, ONE = np.array([Fraction(0)]), np.array([Fraction(1)])
SKEW = np.array([Fraction(0), Fraction(1)])
VARIANCE = np.array([Fraction(1, 4), Fraction(0), Fraction(-1, 4)])


def convolution(f: list[np.ndarray], g: list[np.ndarray], k: int, first: int) -> np.ndarray:
    """The sum of f[j] g[k - j] over the j from `first` on that both lists have."""
    total = ZERO
    for j in range(first, min(k + 1, len(f))):
        if k - j < len(g):
            total = poly.polyadd(total, poly.polymul(f[j], g[k - j]))
    return total


def coefficients() -> list[np.ndarray]:
    """Those of eta / v, each a polynomial in the skew."""
    v = [ZERO, ONE]
    for k in range(2, ORDER + 2):
        square = poly.polymul(VARIANCE, convolution(v, v, k - 1, 1))
        slope = poly.polysub(poly.polymul(SKEW, v[k - 1]), square)
        v.append(poly.polysub(slope * Fraction(2, k + 1), convolution(v, v, k + 1, 2)) / 2)
    reciprocal = [ONE]
    for k in range(1, ORDER + 1):
        reciprocal.append(-convolution(v[1:], reciprocal, k, 1))
    return reciprocal


if __name__ == "__main__":
    rows = [
        f"polynomial(square, {[float(c) for c in row[k % 2 :: 2]]}),"
        if k > 1
        else f"{float(row[k])},"
        for k, row in enumerate(coefficients())
    ]
    lines = [
        "//! Written by `tools/expand_beta.py`.\n",
        "use crate::math::polynomial;\n",
        f"pub const ORDER: usize = {ORDER};\n",
        "/// The Taylor coefficients of dw / d eta, from the square of the skew. Those of odd",
        "/// powers lack a factor of the skew.",
        "#[inline(always)]",
        "pub fn jacobian(square: f64) -> [f64; ORDER + 1] {[",
        *rows,
        "]}\n",
    ]
    (Path(__file__).parents[1] / "src/math/beta/coefficients.rs").write_text("\n".join(lines))
