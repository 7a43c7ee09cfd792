"""An epidemic on a contact network, with and without a vaccine.

Each person and each contact has a stream of its own, so both scenarios meet the very same luck, and
their difference is the vaccine's doing. Nobody's draws depend on the order of the rows, or on who
else exists.
"""

import numpy as np
import variates as va

KEY = va.Key(2024)
PEOPLE, DAYS, REPLICATIONS = 1000, 30, 30
# The daily chance of infecting one contact, and of being infected from outside.
TRANSMISSION, IMPORTS = 0.04, 0.001
COVERAGE, EFFICACY = 0.1, 0.8


def town(ids: np.ndarray) -> np.ndarray:
    """Return the contacts among these people, as two rows of ids. Each befriends three."""
    friends = KEY.child("friends").streams(ids).choice(ids, size=3)
    links = np.array([ids.repeat(3), friends.ravel()])
    # A pair that is listed twice has one stream, and so still one chance a day.
    return np.hstack([links, links[::-1]])


def outbreak(key: va.Key, ids: np.ndarray, contacts: np.ndarray, coverage: float) -> np.ndarray:
    """Return the day on which each person is infected, or infinity."""
    vaccinated = key.child("vaccine").streams(ids).random() < coverage
    susceptibility = np.where(vaccinated, 1 - EFFICACY, 1.0)
    duration = key.child("duration").streams(ids).gamma(4.0, 1.5)
    order = np.argsort(ids)
    source, target = order[np.searchsorted(ids, contacts, sorter=order)]
    infected = np.full(len(ids), np.inf)
    for day in range(DAYS):
        infectious = (infected < day) & (day <= infected + duration)
        # Only today's risky contacts draw. A stream that is left out costs the others nothing.
        risky = infectious[source] & np.isinf(infected[target])
        spreaders, exposed = source[risky], target[risky]
        luck = key.child("contact", day).streams(ids[spreaders], ids[exposed]).random()
        caught = key.child("import", day).streams(ids).random() < IMPORTS * susceptibility
        caught[exposed[luck < TRANSMISSION * susceptibility[exposed]]] = True
        infected[caught & np.isinf(infected)] = day
    return infected


def cases_averted(common: bool) -> np.ndarray:
    """Return the vaccine's effect in each replication, with the same luck in both arms or not."""
    ids = np.arange(PEOPLE)
    contacts = town(ids)

    def cases(key: va.Key, coverage: float) -> int:
        return int(np.isfinite(outbreak(key, ids, contacts, coverage)).sum())

    keys = [KEY.child("replication", i) for i in range(REPLICATIONS)]
    return np.array(
        [cases(key, 0) - cases(key if common else key.child("other"), COVERAGE) for key in keys]
    )


def others_change_nothing() -> bool:
    """Add a second town and shuffle all the rows: the first town's outbreak is the same."""
    ids, strangers = np.arange(PEOPLE), 10**12 + np.arange(PEOPLE // 2)
    alone = outbreak(KEY, ids, town(ids), COVERAGE)
    rng = va.default_rng(1)
    everyone = rng.permutation(np.append(ids, strangers))
    contacts = rng.permutation(np.hstack([town(ids), town(strangers)]), axis=1)
    together = outbreak(KEY, everyone, contacts, COVERAGE)
    return np.array_equal(together[np.argsort(everyone)][:PEOPLE], alone)


if __name__ == "__main__":
    for common in (True, False):
        averted = cases_averted(common)
        error = averted.std(ddof=1) / len(averted) ** 0.5
        print(f"common={common}: {averted.mean():.1f} +/- {error:.1f} cases averted")
    print("shuffling and adding people changes nobody else:", others_change_nothing())
