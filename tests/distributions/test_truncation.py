"""What `truncated_gamma` and `truncated_poisson` share: equal bounds, errors and their checks."""

import numpy as np
import pytest
import variates as va
from checks import ALPHA
from references.continuous import truncated_gamma
from references.discrete import truncated_poisson

N, INF, LARGEST = 200_000, np.inf, 2**63 - 1


def test_laws_of_one_point(rng):
    for law, args, value in [
        ("truncated_gamma", (2, 3, 3), 3),
        ("truncated_gamma", (2, 0, 0), 0),
        ("truncated_gamma", (2, 1e300, INF, 1e-200), 1e300),
        ("truncated_gamma", (1e300, 0, 5, 1e300), 5),
        ("truncated_poisson", (0, 0, LARGEST), 0),
        ("truncated_poisson", (0, 4, LARGEST), 4),
        ("truncated_poisson", (1e-300, 1, LARGEST), 1),
        ("truncated_poisson", (9e18, 0, 0), 0),
        ("truncated_poisson", (3, LARGEST, LARGEST), LARGEST),
    ]:
        assert (getattr(rng, law)(*args, size=100) == value).all(), (law, args)


def test_a_slightly_wrong_law_is_caught(rng):
    for sample, law in [
        (rng.truncated_gamma(2.56, 1, 12, size=N), truncated_gamma(2.5, 1, 12)),
        (rng.truncated_poisson(0.73, 1, LARGEST, N), truncated_poisson(0.7, 1)),
    ]:
        assert not va.diagnostics.fit(sample, law, alpha=ALPHA).passed


@pytest.mark.parametrize(
    ("law", "args", "message"),
    [
        ("truncated_gamma", (0, 0, 1), "shape must be positive"),
        ("truncated_gamma", (1, -1, 1), "low must be non-negative"),
        ("truncated_gamma", (1, 0, np.nan), "high must be non-negative"),
        ("truncated_gamma", (1, [0, 2], 1), r"low must not exceed high.* at index \[1\]"),
        ("truncated_gamma", (1, 0, 1, 1e-300), "scale must be finite and at least"),
        ("truncated_gamma", (1e300, 0, INF, 1e300), "or high must be finite"),
        ("truncated_poisson", (np.nan, 0, LARGEST), "lam must be from 0"),
        ("truncated_poisson", (1, -1, LARGEST), "low must be non-negative"),
        ("truncated_poisson", (1, 3, 2), "low must not exceed high"),
    ],
)
def test_errors(law, args, message, rng):
    with pytest.raises(ValueError, match=message):
        getattr(rng, law)(*args)
