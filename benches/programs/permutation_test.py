"""A permutation test of the difference between two means."""

import numpy as np

rng = np.random.default_rng(0)
pooled = np.concatenate([rng.normal(0, 1, 5000), rng.normal(0.03, 1, 5000)])
observed = pooled[5000:].mean() - pooled[:5000].mean()
as_large = 0
for _ in range(10_000):
    mixed = rng.permutation(pooled)
    as_large += abs(mixed[5000:].mean() - mixed[:5000].mean()) >= abs(observed)
print(as_large / 10_000)
