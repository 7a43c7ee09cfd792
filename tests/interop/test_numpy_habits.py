"""What NumPy's users take for granted."""

import copy
import pickle

import numpy as np
import pytest
import variates as va
from checks import assert_same, state_of

COUNT = 200_000
OVERLAPPING = {
    "choice": lambda rng, a, out: rng.choice(a, out=out),
    "choice(p)": lambda rng, a, out: rng.choice(a, p=a, out=out),
    "choice(replace=False)": lambda rng, a, out: rng.choice(a, replace=False, out=out),
    "permuted": lambda rng, a, out: rng.permuted(a, out=out),
    "gamma": lambda rng, a, out: rng.gamma(1e6 * np.ones(1), a, out=out),
    "dirichlet": lambda rng, a, out: rng.dirichlet(a, out=out),
    "stacked dirichlet": lambda rng, a, out: rng.dirichlet(
        a.reshape(-1, 4), out=out.reshape(-1, 4)
    ),
    "multivariate_normal": lambda rng, a, out: rng.multivariate_normal(
        a[:2], np.eye(2), out=out.reshape(-1, 2)
    ),
    "in_simplex": lambda rng, a, out: rng.in_simplex(a[:4].reshape(2, 2), out=out.reshape(-1, 2)),
    "Empirical": lambda rng, a, out: va.Empirical(a).sample(rng=rng, out=out),
    "uniform_in": lambda rng, a, out: va.uniform_in(
        lambda p: p[:, 0] > -1, -1, a[:1], rng=rng, out=out[:, None]
    ),
}


@pytest.mark.parametrize("name", OVERLAPPING)
@pytest.mark.parametrize("step", [1, -1])
def test_an_out_that_overlaps_an_input_acts_as_if_that_were_copied(name, step):
    a = np.arange(1, COUNT + 1) / (COUNT * (COUNT + 1) / 2)
    expected = OVERLAPPING[name](va.default_rng(1), a, np.empty(COUNT))
    assert_same(OVERLAPPING[name](va.default_rng(1), a, a[::step]), expected)


@pytest.mark.parametrize("dtype", [None, bool, "u1", "u8"])
@pytest.mark.parametrize("bounds", [(0, 0), (0, -10), ([5], [2]), (0, 2**70)])
def test_an_empty_draw_ignores_its_bounds(bounds, dtype, rng):
    before, keywords = state_of(rng), {"dtype": dtype} if dtype else {}
    for size in (0, (3, 0, 4)):
        expected = np.random.default_rng().integers(*bounds, size, **keywords)
        assert_same(rng.integers(*bounds, size, **keywords), expected)
        assert_same(rng.integers(*bounds, out=expected.copy()), expected)
    assert state_of(rng) == before


def test_numpy_s_keywords_work_beside_ours():
    theirs = va.Generator(bit_generator=va.KISS(1).jumped(jumps=2).advance(delta=5))
    assert state_of(theirs) == state_of(va.Generator(engine=va.KISS(1).jumped(k=2).advance(n=5)))
    for call in (lambda: va.KISS(1).jumped(1, jumps=1), va.KISS(1).advance, va.Generator):
        with pytest.raises(TypeError):
            call()


class Counting(np.random.bit_generator.ISpawnableSeedSequence):
    def __init__(self, start=1):
        self.start, self.children = start, 0

    def generate_state(self, n_words, dtype=np.uint32):
        return np.arange(self.start, self.start + n_words, dtype=dtype)

    def spawn(self, n_children):
        self.children += n_children
        return [Counting(1000 * (self.children - i)) for i in range(n_children)]


@pytest.mark.parametrize(
    "again", [copy.copy, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))]
)
def test_a_custom_seed_sequence_survives_a_copy(again):
    engine = va.MT19937(Counting())
    engine.spawn(2)
    twin = again(engine)
    assert twin.spawn(1)[0].random_raw() == engine.spawn(1)[0].random_raw()


def test_an_engine_pickles_even_if_its_seed_sequence_cannot():
    class Local(Counting):
        pass

    engine = va.KISS(Local())
    assert pickle.loads(pickle.dumps(engine)).random_raw() == engine.random_raw()
