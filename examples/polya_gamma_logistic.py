"""Bayesian logistic regression by Polya-Gamma augmentation (Polson, Scott and Windle, 2013).

Given a Polya-Gamma weight for each observation, the coefficients are jointly normal. So a sweep of
all chains is two calls. The data and the prior are those of gibbs_logistic.py.
"""

import numpy as np
import variates as va
from gibbs_logistic import PRIOR_SD, data


def posterior(x: np.ndarray, y: np.ndarray, chains: int = 1000, sweeps: int = 40) -> np.ndarray:
    """Return the last state of each chain."""
    rng = va.default_rng(2)
    beta = np.zeros((chains, x.shape[1]))
    shift, prior = x.T @ (y - 0.5), np.eye(x.shape[1]) / PRIOR_SD**2
    outer = x[:, :, None] * x[:, None, :]
    for _ in range(sweeps):
        weights = rng.polya_gamma(1, beta @ x.T)
        beta = rng.canonical_normal(shift, prior + np.tensordot(weights, outer, axes=1))
    return beta


if __name__ == "__main__":
    draws = posterior(*data())
    print("posterior mean", draws.mean(axis=0).round(2), "sd", draws.std(axis=0).round(2))
