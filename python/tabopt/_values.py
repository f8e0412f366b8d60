"""Python's numbers, arrays and paths as the text and bytes that the libraries read."""

import numbers
import os
import textwrap
import warnings
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from keyword import iskeyword
from typing import Any, Union

import numpy as np

from . import _core

Path = Union[str, "os.PathLike[str]"]


def path_bytes(path: Path | None, place: str) -> bytes:
    """Empty for None."""
    if path is None:
        return b""
    if not isinstance(path, (str, bytes, os.PathLike)) or b"\0" in os.fsencode(path) or not os.fspath(path):
        raise ValueError(f"{place}: {path!r:.60} is not a path")
    return os.fsencode(path)


def path_text(path: Path) -> str:
    """For a message or a record, which cannot hold bytes that are not UTF-8."""
    return os.fsencode(path).decode(errors="replace")


def number_text(x: Any, place: str) -> str:
    """Exact for an exact number. A float becomes the shortest decimal that reads back as it."""
    if isinstance(x, str):
        return x
    if isinstance(x, numbers.Rational):
        return str(Fraction(int(x.numerator), int(x.denominator)))
    if isinstance(x, numbers.Complex) and not isinstance(x, numbers.Real):
        raise ValueError(f"{place}: {x} is not real")
    try:
        nearest = float(x)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"{place}: {x!r:.60} is not a number") from None
    # SymPy and mpmath print too few digits of a double, and all of a longer number or a root.
    if x == nearest or getattr(x, "_prec", 64) <= 53:
        return repr(nearest)
    return str(x).replace("**", "^")


def array_texts(values: Any, place: str, depth: int) -> Any:
    """Nested lists of texts, `depth` deep. Rows may differ in length, and a vector may be a row or a column."""
    if hasattr(values, "tolist"):
        values = values.tolist()
    if depth == 0:
        return number_text(values, place)
    if isinstance(values, (str, bytes, Mapping, set)) or not isinstance(values, Iterable):
        raise ValueError(f"{place}: {values!r:.60} is not a sequence")
    items = list(values)
    if depth == 1 and all(isinstance(row, list) for row in items):
        if len(items) == 1 or all(len(row) == 1 for row in items):
            items = [x for row in items for x in row]
    return [array_texts(item, f"{place}[{i}]", depth - 1) for i, item in enumerate(items)]


def exact_value(text: str) -> Fraction | str:
    """A Fraction, or the expression of an irrational number."""
    fraction = _core.to_fraction(text)
    return text if fraction is None else Fraction(fraction)


def read_only_floats(texts: Any) -> "np.ndarray[Any, Any]":
    """Read-only, as a change to it would not reach the scheme."""
    values: np.ndarray[Any, Any] = np.vectorize(_core.to_float, otypes=[float])(np.array(texts, dtype=object))
    values.flags.writeable = False
    return values


def document_keywords(function: Callable[..., Any], keywords: Iterable[tuple[str, str]]) -> None:
    """Ends a docstring with the help that a library's table has for each keyword."""
    if function.__doc__ is not None:
        body = function.__doc__.rstrip(" ")
        indent = function.__doc__[len(body):]  # Python 3.13 strips it.
        function.__doc__ = body + "\n".join(
            textwrap.fill(f"{name}{'_' * iskeyword(name)}: {text}", 110, initial_indent=indent,
                          subsequent_indent=indent + "    ", break_on_hyphens=False)
            for name, text in keywords if text)


def warn_of(messages: Iterable[str], stacklevel: int = 3) -> None:
    for message in messages:
        warnings.warn(message, stacklevel=stacklevel)
