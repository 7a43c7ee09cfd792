"""No lock is held while a callback runs, so it may hand the generator to other threads."""

import contextlib
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import variates as va
from checks import OldNumpyEngine, assert_same, state_of
from scipy import stats

ENGINES = [va.Xoshiro256x8, np.random.PCG64, OldNumpyEngine]


def logpdf(visit):
    return lambda x: (visit(), -x * x / 2)[1]


def draw(visit):
    return lambda n, rng: (visit(), rng.normal(size=n))[1]


def filtered(visit, rng):
    def move(t, x, rng):
        visit()
        return rng.normal(x)

    return va.montecarlo.particle_filter(draw(visit), move, lambda t, x: -x * x, 2, 50, rng=rng)


def chains(visit, rng):
    def density(x):
        return logpdf(visit)(x[:, 0])

    with pytest.warns(RuntimeWarning, match="may not follow"):
        va.montecarlo.metropolis(density, [[-1.0], [1.0]], 4, warmup=0, rng=rng)


# Each calls `visit` in a callback, while it draws from `rng`.
CALLS = {
    "ARS": lambda visit, rng: va.ARS(logpdf(visit)).sample(500, rng=rng),
    "ars": lambda visit, rng: va.ars(logpdf(visit), args=(), domain=([-1, -2], 1), rng=rng),
    "slice_step": lambda visit, rng: va.slice_step(logpdf(visit), [0.5, 1.0], rng=rng),
    "RatioOfUniforms": lambda visit, rng: va.RatioOfUniforms(logpdf(visit)).sample(9, rng=rng),
    "Rejection": lambda visit, rng: va.Rejection(logpdf(visit), stats.cauchy(), log_bound=2).sample(
        9, rng=rng
    ),
    "Convolution": lambda visit, rng: va.Convolution([draw(visit)] * 2).sample(9, rng=rng),
    "Mixture": lambda visit, rng: va.Mixture([draw(visit)] * 2, [1, 1]).sample(9, rng=rng),
    "integrate": lambda visit, rng: va.montecarlo.integrate(logpdf(visit), 0, 1, 99, rng=rng),
    "expectation": lambda visit, rng: va.montecarlo.expectation(np.cos, draw(visit), 99, rng=rng),
    "particle_filter": filtered,
    "metropolis": chains,
}


@contextlib.contextmanager
def another_thread():
    pool = ThreadPoolExecutor(1)
    # A failure must not wait here for a thread that waits for the lock.
    yield lambda work: pool.submit(work).result(timeout=120)
    pool.shutdown()


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("name", CALLS)
def test_a_callback_waits_for_a_thread_that_draws_and_pickles(name, engine):
    rng, seen = va.Generator(engine(1)), []
    with another_thread() as elsewhere:

        def visit():
            elsewhere(lambda: seen.append(rng.random()) or pickle.dumps(rng.bit_generator.state))

        CALLS[name](visit, rng)
    assert len(set(seen)) == len(seen) > 0


@pytest.mark.parametrize("engine", ENGINES)
def test_a_failed_call_is_undone_although_a_thread_has_pickled_the_generator(engine):
    rng = va.Generator(engine(1))
    with another_thread() as elsewhere:

        def fail(n, rng):
            rng.random(n)
            elsewhere(lambda: pickle.dumps(rng))
            raise KeyError

        with pytest.raises(KeyError):
            va.montecarlo.expectation(np.cos, fail, 99, rng=rng)
    assert state_of(rng) == state_of(engine(1))


@pytest.mark.parametrize("engine", ENGINES)
def test_a_failed_call_gives_no_other_thread_the_same_value_again(engine):
    shared, seen = engine(1), []
    with another_thread() as elsewhere:

        def fail(n, rng):
            seen.append(rng.random())
            elsewhere(lambda: seen.append(va.Generator(shared).random()))
            raise KeyError

        with pytest.raises(KeyError):
            va.montecarlo.expectation(np.cos, fail, 99, rng=shared)
    seen.append(va.Generator(shared).random())
    assert_same(np.array(seen), va.Generator(engine(1)).random(3))
