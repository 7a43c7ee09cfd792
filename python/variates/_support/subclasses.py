"""New instances of a user's subclass, whose constructor may take anything, for copies and children.

The constructor is run where it takes the library's arguments. Otherwise only the library's is, and
the attributes that the subclass added are carried over.
"""

import contextlib
import copy
import inspect
import pickle
from collections.abc import Callable
from contextvars import ContextVar
from typing import Any, TypeVar

T = TypeVar("T")
Attributes = dict[str, Any]
_IN_TRIAL = ContextVar("in_trial", default=False)


def is_users(kind: type) -> bool:
    """Whether a class was defined outside the library."""
    return kind.__module__.partition(".")[0] != "variates"


def library_class(kind: type) -> Any:
    """Return the nearest of the library's classes from which `kind` derives."""
    return next(base for base in kind.__mro__ if not is_users(base))


def bare(kind: type[T], *args: Any, **kwargs: Any) -> T:
    """Return an instance on which only the library's constructor has run."""
    base = library_class(kind)
    instance: T = base.__new__(kind)
    base.__init__(instance, *args, **kwargs)
    return instance


def constructed(kind: type[T], *args: Any, **kwargs: Any) -> T | None:
    """Return an instance from the user's constructor, or None if that refuses these arguments."""
    try:
        return kind(*args, **kwargs)
    except Exception:
        return None


def built(kind: type[T], *args: Any, **kwargs: Any) -> T:
    """Return an instance from its own constructor if possible, and else from the library's."""
    if not is_users(kind):
        return kind(*args, **kwargs)
    instance = constructed(kind, *args, **kwargs)
    return bare(kind, *args, **kwargs) if instance is None else instance


def parameters_of(kind: Any) -> list[inspect.Parameter]:
    """Return the parameters of a constructor, without ``self``."""
    return list(inspect.signature(kind.__init__).parameters.values())[1:]


def passes_on(kind: type, position: int) -> bool:
    """Whether a constructor's argument at this position means what it does in the library's."""
    own, ours = (parameters_of(each)[: position + 1] for each in (kind, library_class(kind)))
    if any(parameter.kind is parameter.VAR_POSITIONAL for parameter in own):
        return True
    last = own[-1] if len(own) > position else None
    return last is not None and last.kind < last.KEYWORD_ONLY and last.name == ours[-1].name


def _all_attributes(instance: object) -> Attributes:
    slots = {
        name: slot
        for kind in filter(is_users, type(instance).__mro__[:-1])
        if "__slots__" in vars(kind)
        for name, slot in vars(kind).items()
        if inspect.ismemberdescriptor(slot)
    }
    return vars(instance) | {
        name: getattr(instance, name) for name in slots if hasattr(instance, name)
    }


def added_attributes(instance: object, plain: object) -> Attributes:
    """Return the attributes that the user's code set: those that `plain` would not have."""
    base = library_class(type(instance))
    return {
        name: value
        for name, value in _all_attributes(instance).items()
        if name not in vars(plain) and not (name.startswith("_") and hasattr(base, name))
    }


def pickles(value: object) -> bool:
    """Whether a value can be pickled. A lock, an open file or a lambda cannot."""
    if _IN_TRIAL.get():
        # An attribute may lead back to its owner, whose pickling would start trials without end.
        return False
    token = _IN_TRIAL.set(True)
    try:
        pickle.dumps(value)
    except Exception:
        return False
    finally:
        _IN_TRIAL.reset(token)
    return True


def to_store(attributes: Attributes, can_construct: Callable[[], bool]) -> Attributes:
    """Leave out the attributes that cannot be pickled, if the constructor can make them anew."""
    kept = {name: value for name, value in attributes.items() if pickles(value)}
    return kept if len(kept) == len(attributes) or can_construct() else attributes


def assign(instance: object, attributes: Attributes) -> None:
    for name, value in attributes.items():
        if inspect.ismemberdescriptor(getattr(type(instance), name, None)):
            object.__setattr__(instance, name, value)
        else:
            vars(instance)[name] = value


def inherit(new: object, attributes: Attributes, memo: dict[int, Any], *, replace: bool) -> None:
    """Give `new` deep copies of the attributes that it lacks, and share what cannot be copied.

    With `replace`, they also replace what its constructor made, unless they cannot be pickled.
    """
    present = _all_attributes(new)
    for name, value in attributes.items():
        if name not in present or (replace and pickles(value)):
            with contextlib.suppress(Exception):
                # A failure would leave half-made copies in the memo.
                value = copy.deepcopy(value, trial := dict(memo))
                memo.update(trial)
            assign(new, {name: value})


class KeepsAttributes:
    """Adds a subclass's attributes to the pickles of a class that derives from one of NumPy's."""

    def _reduce_with_attributes(self) -> tuple[Any, Any, Attributes]:
        raise NotImplementedError

    def __reduce_ex__(self, protocol: Any) -> Any:
        kind = type(self)
        base = library_class(kind)
        if kind is base or any(
            getattr(kind, name) is not getattr(base, name)
            for name in ("__reduce__", "__setstate__")
        ):
            return self.__reduce__()
        restore, arguments, attributes = self._reduce_with_attributes()
        return restore, arguments, {"attributes": attributes} if attributes else None

    def __setstate__(self, state: Any) -> None:
        if isinstance(state, dict) and state.keys() == {"attributes"}:
            assign(self, state["attributes"])
        else:
            super().__setstate__(state)  # type: ignore[misc]
