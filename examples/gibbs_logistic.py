"""Bayesian logistic regression by Gibbs sampling.

Each full conditional is log-concave, so `ars` draws it exactly, for all chains at once.
"""

import numpy as np
import variates as va

PRIOR_SD = 3.0


def data() -> tuple[np.ndarray, np.ndarray]:
    rng = va.default_rng(1)
    x = np.column_stack([np.ones(30), rng.normal(size=30)])
    return x, rng.bernoulli(1 / (1 + np.exp(-x @ [-0.5, 1.5])))


def posterior(x: np.ndarray, y: np.ndarray, chains: int = 1000, sweeps: int = 20) -> np.ndarray:
    """Return the last state of each chain."""
    rng = va.default_rng(2)
    beta, against = np.zeros((chains, x.shape[1])), (1 - 2 * y)[:, None] * x

    def conditional(value: np.ndarray, chain: np.ndarray, j: np.ndarray) -> np.ndarray:
        trial = beta[chain]
        trial[np.arange(len(trial)), j] = value
        return -np.logaddexp(0, trial @ against.T).sum(axis=1) - (value / PRIOR_SD) ** 2 / 2

    for _ in range(sweeps):
        for j in range(x.shape[1]):
            beta[:, j] = va.ars(conditional, args=(np.arange(chains), j), rng=rng)
    return beta


if __name__ == "__main__":
    draws = posterior(*data())
    print("posterior mean", draws.mean(axis=0).round(2), "sd", draws.std(axis=0).round(2))
