"""Pi, as the area of the unit disc."""

import variates as va


def estimate_pi() -> va.montecarlo.Estimate:
    return va.montecarlo.integrate(
        lambda p: (p**2).sum(axis=1) < 1, [-1, -1], [1, 1], rtol=2e-4, rng=1
    )


if __name__ == "__main__":
    print(estimate_pi())
