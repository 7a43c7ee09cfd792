"""A fast path is on where it agrees with the installed NumPy, and turns itself off elsewhere."""

import numpy as np
import pytest
from beside_numpy import (
    ENGINES,
    OURS,
    PATH_OF,
    Generator,
    Pair,
    RandomState,
    described,
    engine_of,
    is_expected_on,
    is_taken,
    label,
    long_runs,
)
from numpy.random import MT19937, PCG64
from variates.numpy_random import _installed, _paths

every_path = pytest.mark.parametrize(("owner", "name"), PATH_OF, ids=label)
REJECTING = {
    *("standard_gamma", "gamma", "chisquare", "standard_t", "beta", "dirichlet"),
    *("poisson", "binomial", "geometric", "multinomial"),
}


def on_another_numpy(owner, name, change=lambda generator, result: result):
    """A new subclass and its fast path, for a NumPy whose results go through `change`."""
    made = []

    def original(generator, *args, **kwargs):
        made.append(args)
        result = getattr(owner, name)(generator, *args, **kwargs)
        # A shuffle's result is its argument.
        changed = change(generator, args[0] if result is None else result)
        return None if result is None else changed

    class Path(_paths.FastPath):
        def __setattr__(self, key, value):
            super().__setattr__(key, original if key == "original" else value)

    subclass = type("Subclass", (owner,), {})
    path = Path(subclass, owner, name)
    setattr(subclass, name, path.descriptor())
    return subclass, path, made


def one_bit(_, result):
    if isinstance(result, np.ndarray) and result.flags.c_contiguous:
        result.ravel().view("u1")[-result.itemsize] ^= 1
    return result


def one_word(generator, result):
    engine_of(generator).random_raw()
    return result


def another_dtype(_, result):
    return result.view("u8") if isinstance(result, np.ndarray) and result.itemsize == 8 else result


@every_path
def test_every_path_is_on(owner, name):
    path = PATH_OF[owner, name]
    assert vars(OURS[owner])[name] is not path.original
    if _installed.VERSION <= _installed.NEWEST_TESTED or is_expected_on(path):
        assert [path.why_off(engine) for engine in ENGINES] == [None] * len(ENGINES)


@every_path
def test_any_path_notices_a_difference(owner, name):
    for change in (one_bit, one_word):
        assert on_another_numpy(owner, name, change)[1].why_off(PCG64)


@pytest.mark.parametrize("owner", OURS, ids=label)
@pytest.mark.parametrize("change", [one_bit, one_word, another_dtype], ids=label)
def test_calls_then_get_the_other_numpys_values(owner, change):
    subclass, _, made = on_another_numpy(owner, "normal", change)
    ours, theirs = subclass(PCG64(1)), owner(PCG64(1))
    for _ in range(2):
        made.clear()
        assert described(ours.normal(size=9)) == described(change(theirs, theirs.normal(size=9)))
    # The comparison is not made again.
    assert len(made) == 1


@pytest.mark.parametrize("owner", OURS, ids=label)
def test_each_engine_is_checked_once_and_on_its_own(owner):
    def on_one_engine(generator, result):
        return one_bit(generator, result) if isinstance(engine_of(generator), MT19937) else result

    subclass, _, made = on_another_numpy(owner, "normal", on_one_engine)
    for engine, handed_over in [(PCG64, 0), (MT19937, 1), (PCG64, 0)]:
        subclass(engine(1)).normal(size=9)
        made.clear()
        subclass(engine(1)).normal(size=9)
        assert len(made) == handed_over


def test_a_difference_only_in_the_tail_is_noticed():
    def clipped(_, result):
        return np.clip(result, -3.66, 3.66) if np.ndim(result) else result

    for engine in ENGINES:
        assert on_another_numpy(Generator, "standard_normal", clipped)[1].why_off(engine)


def test_rejection_samplers_of_a_newer_generator_stay_off(monkeypatch):
    monkeypatch.setattr(_installed, "NEWEST_TESTED", (1, 26))
    off = {key for key, path in PATH_OF.items() if path.why_off(PCG64)}
    assert off == {(Generator, name) for name in REJECTING}
    subclass, _, made = on_another_numpy(Generator, "poisson")
    assert subclass(PCG64(1)).poisson(50) == Generator(PCG64(1)).poisson(50)
    assert made == [(50,)]


def test_paths_stay_off_if_numpy_rounds_differently(monkeypatch):
    monkeypatch.setattr(_installed, "NUMPY_FUSES", not _installed.NUMPY_FUSES)
    assert all("round" in path.why_off(PCG64) for path in PATH_OF.values())


@pytest.mark.parametrize("owner", OURS, ids=label)
def test_a_layout_must_show_the_public_state(owner, monkeypatch):
    find, state_of = _installed.layout.__wrapped__, _installed.state_of
    assert find(owner) is not None
    monkeypatch.setattr(
        _installed, "state_of", lambda own: (state_of(own)[0][::-1], state_of(own)[1])
    )
    assert find(owner) is None


def test_other_engines_are_left_to_numpy():
    assert is_taken(Pair(RandomState, PCG64).ours, "normal")
    assert not is_taken(Pair(RandomState, np.random.SFC64).ours, "normal")


def test_the_long_validation_can_fail(monkeypatch):
    monkeypatch.setattr(long_runs, "BLOCK", 101)
    compare = dict(long_runs.cases())["numpy_random Generator.normal"]
    assert compare(1000) == (1010, None)
    path = PATH_OF[Generator, "normal"]
    monkeypatch.setattr(
        path, "original", on_another_numpy(Generator, "normal", one_bit)[1].original
    )
    assert compare(1000)[1].endswith("differs")
