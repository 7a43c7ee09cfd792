"""Reading numbers, shapes and a distribution's parameters from the command line."""

import argparse
import ast
import contextlib
import inspect
import re
import unicodedata
import warnings
from collections.abc import Callable
from decimal import Decimal, InvalidOperation
from functools import partial
from typing import Any

import numpy as np

from variates._core import LAWS
from variates._generator import Generator

_OPTIONS = {"size", "dtype", "method"}
_WORDS = {"true": True, "false": False, "null": None, "none": None}
# What typeset text has for a minus: hyphens and dashes, the minus sign, and small and wide forms.
_MINUS_SIGNS = dict.fromkeys([*range(0x2010, 0x2015), 0x2212, 0xFE63, 0xFF0D], "-")
# An item of a list: text in quotes, or what stands between brackets, commas and spaces.
_ITEM = re.compile(r"""('[^']*'|"[^"]*"|[^\[\](),\s]+)""")
_THOUSANDS = re.compile(r"\+?[1-9]\d{0,2}(,\d{3})+")
# Python's own limit for turning an integer into text. 1e999999999 would take hours to expand.
_MOST_DIGITS = 4300


def _shown(text: str) -> str:
    """Quote a refused word, and name its characters that may look like others or not show."""
    names = {unicodedata.name(sign, ascii(sign)): None for sign in text if not sign.isascii()}
    return repr(text) + f", which holds {', '.join(names)}" * bool(names)


def _whole(text: str) -> int | None:
    """Return the integer that `text` stands for exactly, if it does."""
    with contextlib.suppress(InvalidOperation):
        number = Decimal(text)
        if number.is_finite() and number.adjusted() < _MOST_DIGITS and number == int(number):
            return int(number)
    return None


def count(text: str) -> int:
    """Read a whole number, which may be written as 1e8."""
    number = _whole(text)
    # In much of the world 100.000 is not a hundred.
    if "," in text or re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text.strip()):
        raise argparse.ArgumentTypeError(
            f"expected a whole number without separators, such as 1000000 or 1e6, got {text!r}"
        )
    if number is None or number < 0:
        raise argparse.ArgumentTypeError(
            f"expected a non-negative whole number, got {_shown(text)}"
        )
    return number


def _nested(text: str, read: Callable[[str], Any]) -> Any:
    """Read one item, or lists of them to any depth. Raise `SyntaxError` if it is neither."""
    parts = _ITEM.split(text)
    items = parts[1::2]
    outline = _ITEM.sub(lambda item: "''" if item[0][0] in "'\"" else item[0], text)
    if re.search(r"(?<![\w.])(0|[1-9]\d*),\s*0\d", outline):
        raise ValueError(
            "a comma only separates the items of a list; write 1000 or 0.05, or put text such as "
            f'"007" in quotes, got {text!r}'
        )
    # Python parses the brackets and commas, with each item's place standing for it.
    parts[::2] = ["".join(part.split()) for part in parts[::2]]
    parts[1::2] = [f" {place} " for place in range(len(items))]
    try:
        tree = ast.literal_eval(f"[{''.join(parts)}]")
    except (MemoryError, RecursionError, ValueError):
        raise SyntaxError from None
    if len(tree) > 1 or parts[-1].endswith(","):
        raise ValueError(
            f"write a number without commas, such as 1000 or 1.5, or a list in brackets, "
            f"such as [1,5], got {text!r}"
        )
    if not tree:
        raise SyntaxError
    if re.search(r"\d,\d+,\s+[-+]?\d+,\d", outline):
        warnings.warn(f"every comma in {text} is read as separating two items", stacklevel=1)

    def fill(node: Any) -> Any:
        return read(items[node]) if isinstance(node, int) else [fill(part) for part in node]

    return fill(tree[0])


def _counts(text: str) -> list[int]:
    """Read whole numbers in one pair of brackets."""
    try:
        numbers = _nested(text, count)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
    except SyntaxError:
        numbers = None
    if not isinstance(numbers, list) or any(isinstance(number, list) for number in numbers):
        raise argparse.ArgumentTypeError(f"expected a list such as [10,3], got {_shown(text)}")
    return numbers


def _is_list(text: str) -> bool:
    return text.lstrip().startswith(("[", "("))


def seed(text: str) -> int | list[int]:
    return _counts(text) if _is_list(text) else count(text)


def shape(text: str) -> tuple[int, ...]:
    """Read the lengths of axes, whose commas may also be those of one long number."""
    if _is_list(text):
        return tuple(_counts(text))
    if "," not in text:
        if re.match(r"\s*0[xX]\d\d", text):
            raise argparse.ArgumentTypeError(f"expected a size in decimal digits, got {text!r}")
        return tuple(map(count, re.split("[xX\N{MULTIPLICATION SIGN}]", text)))
    parts = [part.strip() for part in text.split(",")]
    tidy, number, crossed = ",".join(parts), "".join(parts), "x".join(parts)
    is_grouped = _THOUSANDS.fullmatch(tidy)
    if re.search(r",0\d", tidy):
        # No length starts with 0, so 1,000,000 can only be a million.
        if not is_grouped:
            raise argparse.ArgumentTypeError(f"expected a size such as 1e6 or 1000x3, got {text!r}")
        return (count(number),)
    lengths = tuple(map(count, parts))
    if is_grouped or re.fullmatch(r"\d,\d+[eE]\+?\d+", tidy):
        number = number if is_grouped else ".".join(parts)
        advice = f"write {crossed} for a shape, or {number} for a count"
        # A matrix, or a stack of square ones, is likelier than such a count.
        if len(lengths) > 2 and lengths[-1] != lengths[-2]:
            raise argparse.ArgumentTypeError(f"{text} is ambiguous; {advice}")
        warnings.warn(f"--size {text} is read as a shape; {advice}", stacklevel=1)
    return lengths


def _parameters(law: str) -> list[inspect.Parameter]:
    every = inspect.signature(getattr(Generator, law)).parameters.values()
    return [
        parameter.replace(annotation=inspect.Parameter.empty)
        for parameter in every
        if parameter.name not in {"self", "out", *_OPTIONS}
    ]


def usage(law: str) -> str:
    return " ".join([law, *map(str, _parameters(law))])


def _number(text: str, may_be_count: bool) -> Any:
    """Read a number, a boolean or None. Where a count may be wanted, 1e6 is an integer."""
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    text = text.translate(_MINUS_SIGNS)
    try:
        number = float(text)
    except ValueError:
        raise SyntaxError from None
    whole = _whole(text)
    is_written_whole = re.fullmatch(r"[-+]?[\d_]+", text)
    is_integer = whole is not None and (is_written_whole or (may_be_count and abs(whole) <= 2**64))
    return whole if is_integer else number


def _anything(text: str, may_be_count: bool) -> Any:
    """Read a number or a string. Only a word needs no quotes, so that 1O is not taken for one."""
    if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"":
        return text[1:-1]
    with contextlib.suppress(SyntaxError):
        return _number(text, may_be_count)
    if text[0].isalpha():
        return text
    try:
        return complex(text.translate(_MINUS_SIGNS))
    except ValueError:
        raise SyntaxError from None


def _item(text: str, may_be_count: bool) -> Any:
    """Read an item to choose from. A code such as 02139 would lose its zero as a number."""
    item = _anything(text, may_be_count)
    if re.match(r"0\d", text):
        raise ValueError(
            f'write "{text}" in quotes to keep its leading zero, or {item} for a number'
        )
    return item


def _exact_items(items: list[Any]) -> Any:
    """Return the items in a form that keeps each integer, where NumPy would make floats of them."""
    if np.asarray(items).dtype.kind not in "fc":
        return items
    objects = np.array(items, object)
    if all(isinstance(item, int) for item in objects.flat):
        return objects.astype(np.uint64) if objects.size and objects.min() >= 0 else objects
    is_rounded = any(isinstance(item, int) and float(item) != item for item in objects.flat)
    return objects if is_rounded else items


def _reader(law: str, name: str, text: str, dtype: str | None) -> Callable[[str], Any]:
    """Return what reads the items of one parameter's value."""
    if law == "choice" and name == "a" and _is_list(text):
        # These items are the values, so 1.0 stays a float unless integers were asked for.
        return partial(_item, may_be_count=dtype is not None and np.dtype(dtype).kind in "iub")
    if any(own.name == name and isinstance(own.default, str) for own in _parameters(law)):
        return partial(_anything, may_be_count=False)
    # What the core does not declare as real may be a count.
    declared = LAWS[law].parameters if law in LAWS else []
    is_real = any(own.name == name and not own.is_integer for own in declared)
    return partial(_number, may_be_count=not is_real)


def keywords(law: str, assignments: list[str], dtype: str | None) -> dict[str, Any]:
    """Return the arguments that words such as ``p=[.2,.8]`` give to a distribution."""
    known = {parameter.name: parameter for parameter in _parameters(law)}
    wrong_names = f"give the parameters as name=value, of: {usage(law)}"
    given = {}
    for text in assignments:
        name, equals, value = (part.strip() for part in text.partition("="))
        if name in given:
            raise ValueError(f"{name} is given twice")
        if name in _OPTIONS:
            raise ValueError(f"{name} is an option; write --{name} {value}")
        if equals and name not in known:
            raise ValueError(f"there is no parameter {_shown(name)}; {wrong_names}")
        read = _reader(law, name, value, dtype)
        try:
            given[name] = _nested(value, read)
        except SyntaxError:
            raise ValueError(f"expected name=number or name=[list], got {_shown(text)}") from None
        except ValueError as error:
            raise ValueError(f"{name}: {error}") from None
    if any(own.default is own.empty and name not in given for name, own in known.items()):
        raise ValueError(wrong_names)
    if law == "choice" and isinstance(given["a"], list):
        given["a"] = _exact_items(given["a"])
    return given
