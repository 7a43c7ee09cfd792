"""`categorical`, with a row of weights for each value or one for all."""

import numpy as np
import pytest
import variates as va
from checks import assert_counts

N = 500_000


@pytest.mark.parametrize("k", range(1, 11))
def test_a_shared_row_of_weights_equals_its_copies(k):
    weights = np.arange(1, k + 1) % 3 / 7
    got, expected = (
        va.default_rng(1).categorical(rows, 999) for rows in (weights, np.tile(weights, (999, 1)))
    )
    np.testing.assert_array_equal(got, expected)


def test_categorical(rng):
    weights = np.array([[0, 3, 0, 1, 6, 0], [1, 1, 1, 1, 1, 1.0]])
    with np.errstate(divide="ignore"):
        logits = np.log(weights) + 1000
    for picks in (
        rng.categorical(weights * 2e307, (N, 2)),
        rng.categorical(logits=logits, size=(N, 2)),
    ):
        assert_counts(np.bincount(picks @ [6, 1], minlength=36), np.outer(*weights))
