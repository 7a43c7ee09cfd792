"""`patch_numpy`: what it rebinds, and that other libraries and pickles do not notice."""

import abc
import copy
import functools
import inspect
import io
import pickle
import sys
from unittest import mock

import cloudpickle
import numpy as np
import pytest
import variates as va
from checks import run_python
from numpy.random import _generator, mtrand
from variates import numpy_random as npr

# ruff: noqa: NPY002

CLASSES = [(npr.RandomState, mtrand.RandomState), (npr.Generator, _generator.Generator)]
each_class = pytest.mark.parametrize(("ours", "theirs"), CLASSES, ids=["RandomState", "Generator"])


def snapshot():
    spaces = np.random, mtrand, _generator, mtrand.RandomState, _generator.Generator
    return [{name: id(value) for name, value in vars(space).items()} for space in spaces]


def test_it_rebinds_names_in_one_module_and_comes_off():
    before, pickled = snapshot(), pickle.dumps(np.random.default_rng)
    with pytest.raises(KeyError), va.patch_numpy():  # noqa: PT012
        assert snapshot()[1:] == before[1:]
        assert all(getattr(np.random, name) is getattr(npr, name) for name in npr.__all__)
        assert type(np.random.default_rng(1)) is npr.Generator
        for made in np.random.default_rng(1), np.random.RandomState(1):
            assert type(pickle.loads(pickle.dumps(made))) is type(made)
        assert np.random.ranf is not mtrand.ranf
        raise KeyError
    assert snapshot() == before
    assert pickle.dumps(np.random.default_rng) == pickled


def test_patches_end_in_any_order():
    first, second = va.patch_numpy(), va.patch_numpy()
    first.undo()
    first.undo()
    assert np.random.randn is npr.randn
    second.undo()
    assert np.random.randn is mtrand.randn


def test_it_leaves_a_mock_in_place():
    with mock.patch("numpy.random.randn") as fake:
        with va.patch_numpy():
            assert np.random.randn is fake
        assert np.random.randn is fake


def test_functions_share_the_global_state_and_look_like_numpys():
    for name in "ranf", "sample", "random", "randn":
        ours, theirs = getattr(npr, name), getattr(mtrand, name)
        np.random.seed(1)
        expected = [theirs(3).tolist() for _ in range(3)]
        npr.seed(1)
        assert [draw(3).tolist() for draw in (ours, theirs, ours)] == expected
        assert (ours.__name__, ours.__doc__) == (theirs.__name__, theirs.__doc__)
        assert inspect.isroutine(ours)
        assert type("Holder", (), {"draw": staticmethod(ours)})().draw(2).shape == (2,)
    assert type("Holder", (), {"draw": npr.randn})().draw(2).shape == (2,)


def test_a_fast_call_runs_no_python():
    events, rng = [], npr.default_rng(1)
    for profile in None, lambda _, event, __: events.append(event):
        sys.setprofile(profile)
        npr.randn(), npr.ranf(3), rng.normal(), npr.Generator.normal(rng)
        sys.setprofile(None)
    assert "call" not in events


@each_class
def test_instances_and_subclasses(ours, theirs):
    class Base(abc.ABC):
        @abc.abstractmethod
        def name(self): ...

    class Own(ours, Base):
        normal_too = ours.normal

        def name(self):
            return "own"

    old, own = theirs(np.random.PCG64(1)), Own(np.random.PCG64(1))
    assert all(isinstance(one, kind) for one in (old, own) for kind in (ours, theirs))
    assert issubclass(theirs, ours)
    assert isinstance(own, Base)
    assert not any(isinstance(one, Own) for one in (old, ours(np.random.PCG64(1))))
    assert not issubclass(theirs, Own)
    assert not isinstance(1, ours)
    assert own.normal_too() == old.normal()

    kind = functools.singledispatch(lambda _: "other")
    kind.register(ours, lambda _: "generator")
    assert [kind(old), kind(own), kind(1)] == ["generator", "generator", "other"]


class Stored(npr.RandomState):
    def __reduce__(self):
        return Stored, (5,)


@each_class
def test_copies_stay_fast(ours, theirs):
    for duplicate in copy.copy, copy.deepcopy:
        drawn = []
        for kind in ours, theirs:
            source = kind(np.random.MT19937(1))
            source.normal()
            made = duplicate(source)
            assert type(made) is kind
            drawn.append([made.normal(size=3).tolist(), source.normal(size=3).tolist()])
        assert drawn[0] == drawn[1]
        assert duplicate(Stored(1)).rand() == Stored(5).rand()
    assert pickle.loads(pickle.dumps(Stored)) is Stored


class WithoutVariates(pickle.Unpickler):
    def find_class(self, module, name):
        assert "variates" not in module
        return super().find_class(module, name)


@pytest.mark.parametrize("dumps", [pickle.dumps, cloudpickle.dumps], ids=["pickle", "cloudpickle"])
def test_pickles_are_numpys(dumps):
    def things(module):
        new, legacy = module.default_rng(1), module.RandomState(1)
        names = "RandomState", "Generator", "default_rng", "ranf", "sample", "seed"
        named = [getattr(module, name) for name in names]
        named += [module.RandomState.normal, module.Generator.normal, module.RandomState.wald]
        return named, [new, legacy], [new.normal, legacy.normal, module.normal]

    np.random.seed(1)
    originals = things(np.random)
    stored = [dumps(things(npr))]
    with va.patch_numpy():
        stored += [dumps(things(np.random)), dumps(originals)]
    expected = [draw() for draw in originals[2]]
    for data in stored:
        named, generators, methods = WithoutVariates(io.BytesIO(data)).load()
        assert all(got is own for got, own in zip(named, originals[0], strict=True))
        assert list(map(type, generators)) == list(map(type, originals[1]))
        assert [draw() for draw in methods] == expected


def test_other_libraries_give_the_same_values():
    import dask.array as da
    import joblib
    import pandas as pd
    from scipy import stats

    def results():
        np.random.seed(1)
        return [
            stats.gamma.rvs(2, size=50, random_state=1),
            stats.norm.rvs(size=50),
            stats.qmc.Sobol(2, seed=np.random.default_rng(1)).random(8),
            pd.Series(range(50)).sample(9, random_state=1),
            da.random.RandomState(1).choice(9, size=20, chunks=7).compute(),
            da.random.default_rng(1).normal(size=20, chunks=7).compute(),
            joblib.hash(np.random.RandomState(1)),
            va.default_rng(np.random.default_rng(1)).normal(size=5),
            va.default_rng(mtrand.RandomState(1)).normal(size=5),
            va.dask.Generator(va.default_rng(1)).normal(size=20, chunks=7).compute(),
            isinstance(va.default_rng(1), np.random.Generator),
        ]

    with va.patch_numpy():
        patched = results()
    for got, expected in zip(patched, results(), strict=True):
        np.testing.assert_array_equal(got, expected)


def test_scikit_learn_gives_the_same_values():
    from sklearn import base, datasets, model_selection

    def results():
        x, y = datasets.make_classification(random_state=1)
        return model_selection.train_test_split(x, y, random_state=2)

    with va.patch_numpy():
        patched = results()
        assert type(base.clone(np.random.RandomState(1), safe=False)) is npr.RandomState
    for got, expected in zip(patched, results(), strict=True):
        np.testing.assert_array_equal(got, expected)


NUMBA = """
import sys
import numpy as np, variates as va
from numpy.random import rand
from variates import numpy_random as npr

old = np.random.default_rng(1)
if sys.argv[1] == "during":
    patch = va.patch_numpy()
import numba

def check():
    @numba.njit
    def draw():
        np.random.seed(1)
        return np.random.ranf(), rand(), npr.random()
    assert draw() == tuple(np.random.RandomState(1).rand(3))

check()
if sys.argv[1] == "during":
    patch.undo()
else:
    va.patch_numpy()
check()
draw = numba.njit(lambda rng: rng.random())
assert draw(old) == draw(npr.default_rng(1)) == np.random.default_rng(1).random()
assert numba.typeof(va.default_rng(1)) == numba.typeof(old)
"""


@pytest.mark.parametrize("imported", ["before", "during"])
def test_numba_compiles_with_the_patch_on_and_off(imported):
    run_python("-c", NUMBA, imported, NUMBA_OPT="0")
