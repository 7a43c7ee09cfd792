"""Write the overloads that type checkers see for the laws: `python tools/write_overloads.py`.

They follow from each law's declaration and signature, so a new law needs no typing by hand.
A test holds the names of the methods in a signature to those that the core declares.
"""

import inspect
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal, get_args, get_origin, get_type_hints

from variates._core import LAWS
from variates._generator import Generator

PATH = Path(__file__).parents[1] / "python/variates/_generator/typed.pyi"
HEADER = """\
# Written by tools/write_overloads.py.
# fmt: off
# ruff: noqa: E501
# mypy: disable-error-code="overload-overlap"
from typing import Any, Literal, TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from variates._support.types import Shape, Size

_T = TypeVar("_T", bound=np.generic)
"""
# The laws of a `Generator`, and those of a `Streams`, which always return arrays.
CLASSES = {"Laws": False, "ArrayLaws": True}


def plain_type(annotation: Any) -> str | None:
    """Return how to write a type that is the same in every overload, such as that of `method`."""
    if get_origin(annotation) is Literal:
        return f"Literal[{', '.join(map(json.dumps, get_args(annotation)))}]"
    return annotation.__name__ if annotation in (int, float, str, bool) else None


def overloads(name: str, always_arrays: bool) -> Iterator[str]:
    method = getattr(Generator, name)
    signature, hints = inspect.signature(method), get_type_hints(method)
    law = LAWS[name]
    discrete, of_scalars = law.is_discrete, not any(own.dims for own in law.parameters)
    gives_scalars = of_scalars and not always_arrays
    # Whether a vector of parameters is one or a stack does not show in its type.
    may_be_scalar = not (of_scalars or law.dims or always_arrays)
    default = f"NDArray[np.{'bool_' if law.is_boolean else 'int64' if discrete else 'float64'}]"

    def line(
        result: str,
        numbers: str = "ArrayLike",
        size: str = "Size",
        dtype: str = "None",
        out: str = "None",
        chosen: str = "",
    ) -> str:
        parts, starred = ["self"], False
        for parameter in list(signature.parameters.values())[1:]:
            if parameter.kind is parameter.KEYWORD_ONLY and not starred:
                parts, starred = [*parts, "*"], True
            if chosen and parameter.name == "method":
                # Only by keyword, since an argument without a default cannot follow one with.
                parts += ["*"] * (not starred) + [f'method: Literal["{chosen}"]']
                starred = True
                continue
            optional = " | None" * (parameter.default is None)
            kind = {"size": size, "dtype": dtype, "out": out}.get(
                parameter.name, plain_type(hints[parameter.name]) or numbers + optional
            )
            parts.append(
                f"{parameter.name}: {kind}" + " = ..." * (parameter.default is not parameter.empty)
            )
        return f"    @overload\n    def {name}({', '.join(parts)}) -> {result}:"

    if "half_word" in law.methods and not always_arrays:
        yield line(
            "np.int32" if discrete else "float", numbers="float", size="None", chosen="half_word"
        )
        yield line(f"NDArray[np.{'int32' if discrete else 'float32'}]", chosen="half_word")
    if may_be_scalar:
        yield line("Any", size="None")
    elif gives_scalars:
        yield line(
            "np.int64" if name == "integers" else "int" if discrete else "float",
            numbers="float",
            size="None",
        )
    yield line(default, size="Shape" if may_be_scalar else "Size")
    if gives_scalars:
        yield line("Any", numbers="float", size="None", dtype="DTypeLike")
    yield line("NDArray[_T]", dtype="type[_T] | np.dtype[_T]")
    if not discrete:
        yield line("NDArray[np.float32]", dtype='Literal["float32", "f4"]')
    yield line("NDArray[_T]", dtype="DTypeLike | None", out="NDArray[_T]")
    anything = "NDArray[Any]" if always_arrays else "Any"
    yield line(anything, dtype="DTypeLike | None", out="NDArray[Any] | None")


def text() -> str:
    lines = []
    for kind, always_arrays in CLASSES.items():
        lines += ["", f"class {kind}:"]
        for name in sorted(LAWS):
            first, *others = overloads(name, always_arrays)
            summary = getattr(Generator, name).__doc__.splitlines()[0]
            lines += [f'{first}\n        """{summary}"""', *(f"{other} ..." for other in others)]
    return HEADER + "\n".join(lines) + "\n"


if __name__ == "__main__":
    PATH.write_text(text())
