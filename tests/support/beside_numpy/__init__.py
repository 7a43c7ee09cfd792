"""`variates.numpy_random` and the installed NumPy, side by side."""

import re
import warnings

import numpy as np
from variates import numpy_random as npr
from variates.numpy_random._installed import ENGINES, Generator, RandomState, obstacle
from variates.numpy_random._paths import _REJECTING, PATHS

OURS = {Generator: npr.Generator, RandomState: npr.RandomState}
PATH_OF = {(path.owner, path.name): path for path in PATHS}
FAST = [(owner, engine) for owner in OURS for engine in ENGINES]


def label(value):
    return getattr(value, "__name__", None)


def engine_of(generator):
    return generator._bit_generator


def full_state(generator):
    """The public state, which has the cached normal and the half of a word that is left."""
    if isinstance(generator, RandomState):
        return generator.get_state(legacy=False)
    return generator.bit_generator.state


def described(value):
    """Something that is equal only for values of one type, layout and content."""
    if isinstance(value, np.ndarray):
        is_raw = type(value) is np.ndarray and value.dtype.kind not in "OTV"
        content = value.tobytes() if is_raw else repr(value.tolist())
        layout = value.shape, value.strides, value.flags.writeable
        return type(value), value.dtype, value.dtype.char, layout, content
    if isinstance(value, dict):
        return {key: described(own) for key, own in value.items()}
    return type(value), re.sub("0x[0-9a-fA-F]+", "", repr(value))


def outcome(function, args, kwargs):
    """All that a call does but to its generator. Arguments that it changes are then restored."""
    given = [own for own in (*args, *kwargs.values()) if isinstance(own, np.ndarray | list)]
    before = [own.copy() for own in given]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            result = function(*args, **kwargs)
        except Exception as error:
            found = {"error": (type(error), str(error))}
        else:
            found = {"result": described(result), "is": [result is own for own in given]}
            if isinstance(result, np.ndarray):
                arrays = [own for own in given if isinstance(own, np.ndarray)]
                found["shares"] = [np.may_share_memory(result, own) for own in arrays]
    found["warnings"] = [(own.category, str(own.message)) for own in caught]
    found["arguments"] = [described(own) for own in given]
    for own, saved in zip(given, before, strict=True):
        if isinstance(own, list):
            own[:] = saved
        elif own.flags.writeable:
            own[...] = saved
    return found


def is_expected_on(path):
    """Whether a path should be on. Only a NumPy newer than any tested excuses it."""
    return "newer" not in (obstacle(path.owner, path.kind in _REJECTING) or "")


def is_taken(generator, name, /, *args, **kwargs):
    """Whether the fast path takes a call, which is then made."""
    path = PATH_OF[RandomState if isinstance(generator, RandomState) else Generator, name]

    def attempt(*args, **kwargs):
        return path.method.attempt((generator, *args), kwargs, True)

    found = outcome(attempt, args, kwargs)
    return "result" in found and found["result"] != described(NotImplemented)


class Pair:
    """One of our generators, and NumPy's in the same state."""

    def __init__(self, owner, engine, seed=0):
        self.owner, self.engine = owner, engine
        self.ours, self.theirs = OURS[owner](engine(seed)), owner(engine(seed))
        self.spare = OURS[owner](engine(seed))

    def difference(self, name, /, *args, **kwargs):
        """Makes a call on both. Says how they differ, if they do, and then makes them equal."""
        ours, theirs = (
            outcome(getattr(own, name), args, kwargs) | {"state": described(full_state(own))}
            for own in (self.ours, self.theirs)
        )
        if ours == theirs:
            return None
        self.set_state(full_state(self.theirs))
        keys = [key for key in ours | theirs if ours.get(key) != theirs.get(key)]
        shown = [f"{key}: {ours.get(key)!s:.150} != {theirs.get(key)!s:.150}" for key in keys]
        return f"{self.shown(name, args, kwargs)} differs in {'; '.join(shown)}"

    def shown(self, name, args, kwargs):
        return (
            f"{label(self.owner)}({label(self.engine)}).{name}(*{args!r:.300}, **{kwargs!r:.300})"
        )

    def call(self, name, /, *args, **kwargs):
        difference = self.difference(name, *args, **kwargs)
        assert difference is None, difference

    def fast(self, name, /, *args, **kwargs):
        """As `call`, for one that must not be left to NumPy, which would prove nothing."""
        self.call(name, *args, **kwargs)
        if self.engine in ENGINES and is_expected_on(PATH_OF[self.owner, name]):
            assert is_taken(self.spare, name, *args, **kwargs), (
                f"{self.shown(name, args, kwargs)} was left to NumPy"
            )

    def set_state(self, state):
        for own in (self.ours, self.theirs):
            if self.owner is RandomState:
                own.set_state(state)
            else:
                own.bit_generator.state = state
