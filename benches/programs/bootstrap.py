"""A bootstrap interval for a mean."""

import numpy as np

rng = np.random.RandomState(0)
incomes = rng.lognormal(10, 1, 20_000)
means = [rng.choice(incomes, len(incomes)).mean() for _ in range(5000)]
print(np.percentile(means, [2.5, 97.5]).tolist())
