"""How much a server 10% faster shortens a queue's waits, with and without common random numbers.

Arrivals and services each have a stream, and each replication a substream, so both servers can
meet the very same customers.
"""

import numpy as np
import variates as va

SEED = va.MRG32k3a(2024)
CUSTOMERS, REPLICATIONS = 20_000, 50


def mean_wait(service_rate: float, replication: int) -> float:
    arrivals, services = (va.Generator(SEED.stream(i, substream=replication)) for i in range(2))
    backlog = np.cumsum(
        services.exponential(1 / service_rate, CUSTOMERS) - arrivals.exponential(1, CUSTOMERS)
    )
    # Lindley's recursion: a wait is the backlog's rise since its lowest point.
    return float(np.mean(backlog - np.minimum.accumulate(np.minimum(backlog, 0))))


def differences(common: bool) -> np.ndarray:
    other = 0 if common else REPLICATIONS
    return np.array([mean_wait(2.0, i) - mean_wait(2.2, i + other) for i in range(REPLICATIONS)])


if __name__ == "__main__":
    for common in (True, False):
        saved = differences(common)
        print(
            f"common={common}: {saved.mean():.4f} +/- {saved.std(ddof=1) / len(saved) ** 0.5:.4f}"
        )
