"""The API reference, read from the installed package.

Methods reach `Generator` through mixins and descriptors, and the Dask generator's are made in a
loop, so only the live objects show all that a user can call.
"""

import importlib
import inspect
import logging
import pkgutil
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

import variates
from docstrings import to_markdown

log = logging.getLogger("mkdocs.reference")

# The top level is too long for one page, so these parts of it have their own.
TOPICS = {"_generator": "Generator", "keys": "Keys", "engines": "Engines", "samplers": "Samplers"}
PREAMBLE = """\
`variates.__version__` is the release, as a string. The examples in this reference assume:

```python
import numpy as np
import variates as va

rng = va.default_rng(0)
```"""


@dataclass
class Entry:
    """A module, class, function or attribute, under its public name."""

    name: str
    thing: Any
    page: str
    members: list["Entry"] = field(default_factory=list)
    # Where it is described, if this class only shares it with another.
    original: "Entry | None" = None

    @property
    def label(self) -> str:
        return self.name.rpartition(".")[2]

    @property
    def anchor(self) -> str:
        """The Markdown that gives a heading or a link this name as its id."""
        return f"{{#{self.name}}}"

    @property
    def address(self) -> str:
        return self.original.address if self.original else f"{self.page}#{self.name}"


def public_modules() -> Iterator[Any]:
    """Yield the package and its public submodules, but for the one that NumPy's manual covers."""
    yield variates
    for module in pkgutil.iter_modules(variates.__path__):
        if not module.name.startswith("_") and module.name != "numpy_random":
            yield importlib.import_module(f"variates.{module.name}")


def names_in(module: Any) -> list[str]:
    """Return the names in `__all__` but `__version__`, which `PREAMBLE` describes."""
    return [name for name in module.__all__ if name != "__version__"]


def is_ours(thing: Any) -> bool:
    return getattr(thing, "__module__", "").startswith("variates")


def members_of(kind: type) -> Iterator[tuple[str, Any]]:
    """Yield the public methods and properties, inherited ones too, but not NumPy's."""
    for name, member in inspect.getmembers(kind):
        if (
            not name.startswith("_")
            and not inspect.isclass(member)
            and is_ours(function_of(member))
        ):
            yield name, member


def function_of(member: Any) -> Any:
    """Return the function behind a method, class method or property."""
    if isinstance(member, cached_property):
        return member.func
    return getattr(member, "fget", None) or getattr(member, "__func__", member)


def signature_of(thing: Any) -> inspect.Signature:
    """Return a signature without annotations, which the docstring puts more plainly."""
    if not callable(thing):
        return inspect.Signature()
    own = inspect.signature(thing).parameters.values()
    return inspect.Signature([p.replace(annotation=p.empty) for p in own if p.name != "self"])


class Reference:
    """A page for each topic and each submodule, with an entry for each name in `__all__`."""

    def __init__(self) -> None:
        # The head of each page, by its title. Its members are the rest of that page.
        self.pages = {"variates": Entry("variates", variates, "index.md")}
        for title in TOPICS.values():
            self.pages[title] = Entry(title, None, f"{title.lower()}.md")
        top_level = [getattr(variates, name) for name in variates.__all__]
        for module in public_modules():
            for name in names_in(module):
                thing = getattr(module, name)
                if module is variates or not any(thing is other for other in top_level):
                    head = self._head_for(module, thing)
                    head.members.append(Entry(f"{module.__name__}.{name}", thing, head.page))
        self.entries: dict[str, Entry] = {}
        described: dict[Any, Entry] = {}
        for head in self.pages.values():
            self.entries[head.name] = head
            bases = {base for e in head.members for base in getattr(e.thing, "__mro__", ())[1:]}
            # Base classes go first, so that they describe what the others inherit.
            head.members.sort(key=lambda e: not (inspect.isclass(e.thing) and e.thing in bases))
            for entry in head.members:
                self.entries[entry.name] = entry
                for name, thing in members_of(entry.thing) if inspect.isclass(entry.thing) else ():
                    member = Entry(f"{entry.name}.{name}", thing, head.page)
                    first = described.setdefault(function_of(thing), member)
                    member.original = None if first is member else first
                    entry.members.append(member)
                    self.entries[member.name] = member

    def _head_for(self, module: Any, thing: Any) -> Entry:
        if module is variates:
            topic = thing.__module__.split(".")[1] if is_ours(thing) else ""
            return self.pages[TOPICS.get(topic, "variates")]
        name = module.__name__
        return self.pages.setdefault(name, Entry(name, module, f"{name.partition('.')[2]}.md"))

    def markdown(self, title: str) -> str:
        """Return one page."""
        head = self.pages[title]
        parts = [f"# {title} {head.anchor}"]
        if head.thing is not None:
            parts.append(self._docstring(head))
        if head.thing is variates:
            parts += [PREAMBLE, self._contents()]
        for entry in head.members:
            parts += self._describe(entry, "##")
        return "\n\n".join(parts)

    def _contents(self) -> str:
        rows = [
            f"| [{title}]({head.page}) | {links_to(head.members)} |"
            for title, head in self.pages.items()
            if head.thing is not variates
        ]
        return "\n".join(["| page | names |", "|---|---|", *rows])

    def _describe(self, entry: Entry, level: str) -> Iterator[str]:
        yield f"{level} `{entry.label}` {entry.anchor}"
        call = signature_of(entry.thing) if callable(entry.thing) else ""
        yield f"```{{.python .signature}}\n{entry.name.removeprefix('variates.')}{call}\n```"
        # A constant has only the docstring of its type.
        if is_ours(function_of(entry.thing)):
            yield self._docstring(entry)
        own = [member for member in entry.members if not member.original]
        shared = [member for member in entry.members if member.original]
        for label, members in ("Members", own), ("Inherited", shared):
            if members:
                yield f"{label}\n{{.label}}\n\n{links_to(members)}"
        for member in own:
            yield from self._describe(member, level + "#")

    def _docstring(self, entry: Entry) -> str:
        return to_markdown(inspect.getdoc(entry.thing) or "", partial(self._resolve, entry))

    def _resolve(self, entry: Entry, name: str) -> str | None:
        """Return the address of a name in a docstring, from the nearest scope that has it."""
        if name in signature_of(entry.thing).parameters:
            return None
        scopes = entry.name.split(".")
        for depth in range(len(scopes), -1, -1):
            if target := self.entries.get(".".join([*scopes[:depth], name])):
                return None if target is entry else target.address
        if name.startswith(("variates.", "Generator.")):
            log.warning("The docstring of %s names %s, which does not exist", entry.name, name)
        return None


def links_to(entries: list[Entry]) -> str:
    """Return a list of links. That of an inherited member also holds the member's own anchor."""
    return ", ".join(
        f"[`{entry.label}`]({entry.address})" + (entry.anchor if entry.original else "")
        for entry in entries
    )
