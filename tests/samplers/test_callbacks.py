"""The user's functions, however they are written."""

import math

import numpy as np
import pytest
import variates as va
from callers import on_a_logpdf
from checks import assert_same, state_of
from table import log_normal


def overwriting(x):
    x *= -0.5 * x
    return x


@on_a_logpdf
@pytest.mark.parametrize(
    "logpdf",
    [
        lambda x: -0.5 * math.fabs(x) * math.fabs(x),
        lambda x: -0.5 * x * x if x else -0.0,
        lambda x: np.sum(-0.5 * x * x),
        overwriting,
    ],
    ids=["math", "branching", "reducing", "overwriting"],
)
@pytest.mark.long(keep_one_in=3)
def test_every_kind_of_callback_gives_the_same_values(logpdf, draw):
    assert_same(draw(logpdf, 1), draw(log_normal, 1))


@on_a_logpdf
@pytest.mark.parametrize("raised", [ValueError("mine"), KeyboardInterrupt()], ids=repr)
@pytest.mark.parametrize("engine", [va.KISS, np.random.PCG64])
def test_a_callback_s_exception_arrives_unchanged(draw, raised, engine):
    rng = va.Generator(engine(1))

    def logpdf(x):
        if state_of(rng) != state_of(engine(1)):
            # The lock is re-entrant, and this draw is undone too.
            rng.random()
            raise raised
        return log_normal(x)

    with pytest.raises(type(raised)) as caught:
        draw(logpdf, rng)
    assert caught.value is raised
    assert state_of(rng) == state_of(engine(1))
