"""The chance, about 1e-12, that ten exponential claims of mean 1 add up to more than 50.

Claims of mean 5 get there half the time, and their likelihood ratio undoes the change.
"""

import numpy as np
import variates as va

CLAIMS, RESERVE = 10, 50
TILTED_MEAN = RESERVE / CLAIMS


def estimate_tail() -> va.montecarlo.Estimate:
    return va.montecarlo.expectation(
        lambda claims: claims.sum(axis=1) > RESERVE,
        lambda size, rng: rng.exponential(TILTED_MEAN, (size, CLAIMS)),
        rtol=0.003,
        log_weight=lambda claims: (np.log(TILTED_MEAN) + claims / TILTED_MEAN - claims).sum(axis=1),
        rng=1,
    )


if __name__ == "__main__":
    print(estimate_tail())
