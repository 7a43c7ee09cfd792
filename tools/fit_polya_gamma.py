"""Write src/law/continuous/polya_gamma/coefficients.rs: a few gammas that stand for a whole series.

tanh(c) / c is the sum of 2 / (c^2 + pi^2 (k - 1/2)^2) over k from 1. It is interpolated, as a
function of c^2, by a constant and TERMS such fractions with weights. The function is a Stieltjes
transform, so the weights and the constant come out positive.
"""

from pathlib import Path

import mpmath as mp

PATH = Path(__file__).parents[1] / "src/law/continuous/polya_gamma/coefficients.rs"
TERMS = 10
LARGEST_TILT = 19
# The nodes are Chebyshev's in ln(c^2 + SHIFT), which about levels the error.
SHIFT = 60


def mean(square: mp.mpf) -> mp.mpf:
    return mp.tanh(mp.sqrt(square)) / mp.sqrt(square)


def fit() -> tuple[float, list[tuple[float, float]]]:
    """Return the constant, and the weight and the pole of each fraction."""
    count, span = 2 * TERMS + 1, 1 + mp.mpf(LARGEST_TILT**2) / SHIFT
    places = [mp.sinpi(mp.mpf(2 * i + 1) / (4 * count)) ** 2 for i in range(count)]
    nodes = [SHIFT * (span**place - 1) for place in places]
    system = [
        [x**k for k in range(TERMS + 1)] + [-mean(x) * x**k for k in range(TERMS)] for x in nodes
    ]
    solution = list(mp.lu_solve(system, [mean(x) * x**TERMS for x in nodes]))
    top, bottom = solution[TERMS::-1], [1, *solution[:TERMS:-1]]
    fractions = []
    for root in sorted(mp.polyroots(bottom, maxsteps=500, extraprec=500), reverse=True):
        _, slope = mp.polyval(bottom, root, derivative=True)
        fractions.append((float(mp.polyval(top, root) / slope / 2), float(-root)))
    return float(top[0]), fractions


def main() -> None:
    mp.mp.dps = 120
    drift, fractions = fit()
    error = max(
        abs((drift + sum(2 * weight / (x + pole) for weight, pole in fractions)) / mean(x) - 1)
        for x in (c * c for c in mp.linspace(1e-9, LARGEST_TILT, 400))
    )
    rows = "".join(f"    ({weight!r}, {pole!r}),\n" for weight, pole in fractions)
    PATH.write_text(
        "//! Written by tools/fit_polya_gamma.py.\n\n"
        "/// Up to this c, tanh(c) / c is `DRIFT` plus the sum of 2 weight / (c^2 + pole), with a\n"
        f"/// relative error of {float(error):.1e}.\n"
        f"pub const LARGEST_TILT: f64 = {float(LARGEST_TILT)};\n"
        f"pub const DRIFT: f64 = {drift!r};\n"
        "/// Each weight and its pole.\n"
        f"pub const TERMS: [(f64, f64); {TERMS}] = [\n{rows}];\n"
    )


if __name__ == "__main__":
    main()
