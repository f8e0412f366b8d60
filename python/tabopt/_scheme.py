"""Schemes: building, reading, showing and exporting them."""

from __future__ import annotations

import html
import json
import os
import re
from collections.abc import Mapping
from functools import cached_property
from typing import Any, Union

import numpy as np
from numpy.typing import NDArray

from . import _core, _nodepy
from ._nodepy import NodePyMethod
from ._values import Path, array_texts, exact_value, number_text, path_bytes, path_text, read_only_floats, warn_of

_PARTS = ("explicit", "implicit")
_ARRAY_DEPTHS = {"A": 2, "b": 1, "c": 1, "b_embedded": 1, "b_dense": 2}
_CLAIMS = ("order", "embedded_order", "dense_order", "stability", "ssp")
_SHOWN_DIGITS = 8
# As in typeshed: a None that callers need not rule out, since they know which kind of scheme they hold.
_MaybeNone = Any


def _build(data: Mapping[str, Any], single: bool = False) -> _core.Scheme:
    try:
        return _core.build(json.dumps(data), single)
    except ValueError as error:
        raise ValueError(re.sub(r"^implicit(\.|: )", "", str(error)) if single else str(error)) from None


def _part_texts(part: Any, place: str) -> dict[str, Any]:
    if not isinstance(part, Mapping):
        method = as_scheme(part, place)
        part = method._data[method._only_part()]
    for key in part:
        if key not in _ARRAY_DEPTHS:
            raise ValueError(f"{place}{key}: a tableau has only {', '.join(_ARRAY_DEPTHS)}")
    return {key: array_texts(x, place + key, _ARRAY_DEPTHS[key]) for key, x in part.items() if x is not None}


def _claim(value: Any, place: str) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    return value if isinstance(value, (str, int)) else number_text(value, place)


class _NotOfAPair(AttributeError, ValueError):
    """For `hasattr` a pair has no A, and for any other use asking for it is a mistake."""


class Scheme:
    """A Runge-Kutta method or an IMEX pair. It cannot be changed.

    Entries may be floats, or stay exact as integers, Fractions, SymPy numbers or strings. A row of A may omit its
    trailing zeros.

    >>> from fractions import Fraction
    >>> midpoint = Scheme(A=[[], [Fraction(1, 2)]], b=[0, 1], order=2)
    >>> midpoint.A
    array([[0. , 0. ],
           [0.5, 0. ]])
    >>> midpoint.exact("c").tolist()
    [Fraction(0, 1), Fraction(1, 2)]

    Each part of a pair is a single method, or a dictionary of its arrays:

    >>> pair = Scheme(explicit=midpoint, implicit={"A": [[], [0, "1/2"]], "b": [0, 1]})
    >>> pair.implicit.b
    array([0., 1.])

    The other keywords are the keys of a scheme file: name, source, theta, and claims such as order,
    embedded_order, stability and ssp. `lambda_` stands for lambda.
    """

    def __init__(self, A: Any = None, b: Any = None, c: Any = None, *, b_embedded: Any = None, b_dense: Any = None,
                 explicit: SchemeLike | Mapping[str, Any] | None = None,
                 implicit: SchemeLike | Mapping[str, Any] | None = None, theta: Any = None, **keys: Any) -> None:
        data = {key.rstrip("_"): _claim(x, key) for key, x in keys.items() if x is not None}
        if theta is not None:
            data["theta"] = array_texts(theta, "theta", 1)
        for name, part in zip(_PARTS, (explicit, implicit)):
            if part is not None:
                data[name] = _part_texts(part, name + ".")
        single = _part_texts({"A": A, "b": b, "c": c, "b_embedded": b_embedded, "b_dense": b_dense}, "")
        if bool(single) == (explicit is not None or implicit is not None):
            raise ValueError("give A and b for a single method, or else explicit and implicit")
        self._core = _build({**data, "implicit": single}, single=True) if single else _build(data)
        self._where = ""
        warn_of(self._core.warnings())

    @classmethod
    def _of(cls, core: _core.Scheme, where: str = "") -> Scheme:
        scheme = cls.__new__(cls)
        scheme._core = core
        scheme._where = where
        return scheme

    def __setattr__(self, name: str, value: Any) -> None:
        """A label of the user's own may be attached, but nothing that would seem to change the scheme."""
        if hasattr(Scheme, name) or name in _CLAIMS:
            raise AttributeError(f"a Scheme cannot be changed; make a new one with the {name} that you want")
        super().__setattr__(name, value)

    @cached_property
    def _stiffness_warnings(self) -> list[str]:
        return _core.stiffness_warnings(self._core)

    @cached_property
    def _data(self) -> dict[str, Any]:
        return self.to_dict()

    def _only_part(self) -> str:
        if self.is_pair:
            raise _NotOfAPair("this is a pair; take its .explicit or its .implicit")
        return next(part for part in _PARTS if part in self._data)

    def _part(self, part: str) -> Scheme | None:
        if part not in self._data:
            return None
        if not self.is_pair:
            return self
        return Scheme._of(_build({"name": f"{self.name} {part}".strip(), part: self._data[part]}))

    def _texts(self, key: str) -> Any:
        if key in ("theta", "lambda"):
            return self._data.get(key)
        if key not in _ARRAY_DEPTHS:
            raise ValueError(f"{key!r} is not one of: {', '.join(_ARRAY_DEPTHS)}, theta, lambda")
        part = self._only_part()
        return self._core.abscissae(part) if key == "c" else self._data[part].get(key)

    def _floats(self, key: str) -> NDArray[np.float64] | None:
        texts = self._texts(key)
        return None if texts is None else read_only_floats(texts)

    @property
    def name(self) -> str:
        return str(self._data.get("name", ""))

    @property
    def is_pair(self) -> bool:
        return all(part in self._data for part in _PARTS)

    @property
    def stages(self) -> int:
        return next(len(self._data[part]["b"]) for part in _PARTS if part in self._data)

    @cached_property
    def explicit(self) -> Scheme | _MaybeNone:
        """The explicit tableau as a single method, or None if there is none."""
        return self._part("explicit")

    @cached_property
    def implicit(self) -> Scheme | _MaybeNone:
        """The implicit tableau as a single method, or None if there is none."""
        return self._part("implicit")

    @cached_property
    def A(self) -> NDArray[np.float64]:
        """The matrix of a single method, in the nearest doubles."""
        return read_only_floats(self._texts("A"))

    @cached_property
    def b(self) -> NDArray[np.float64]:
        return read_only_floats(self._texts("b"))

    @cached_property
    def c(self) -> NDArray[np.float64]:
        """The given abscissae, or else the row sums."""
        return read_only_floats(self._texts("c"))

    @cached_property
    def b_embedded(self) -> NDArray[np.float64] | None:
        return self._floats("b_embedded")

    @cached_property
    def b_dense(self) -> NDArray[np.float64] | None:
        """Row i holds the coefficients of t, t^2, ... in b_i(t)."""
        return self._floats("b_dense")

    @cached_property
    def theta(self) -> NDArray[np.float64] | None:
        """The weights of a pair's TVD blend."""
        return self._floats("theta")

    @property
    def lambda_(self) -> float | None:
        """The Courant number up to which the scheme claims to be TVD."""
        return _core.to_float(self._data["lambda"]) if "lambda" in self._data else None

    def exact(self, key: str) -> Any:
        """The array `key` with Fractions for entries, and with strings for irrational ones. None if it is absent.

        >>> load("sdirk22").exact("b").tolist()
        ['sqrt(2)/2', '1-sqrt(2)/2']
        """
        texts = self._texts(key.rstrip("_"))
        return None if texts is None else np.frompyfunc(exact_value, 1, 1)(np.array(texts, dtype=object))

    def to_dict(self) -> dict[str, Any]:
        """The content of the scheme's file, with every coefficient as text."""
        data: dict[str, Any] = json.loads(self._core.json())
        return data

    def save(self, path: Path) -> None:
        """Writes the scheme's file, atomically."""
        _core.save(self._core, path_bytes(path, "path"))

    @staticmethod
    def from_nodepy(method: NodePyMethod) -> Scheme:
        """A Runge-Kutta method of NodePy, with its embedded weights and dense output. Exact entries stay exact."""
        return Scheme(**_nodepy.arguments_of(method))

    def to_nodepy(self) -> Any:
        """A single method as NodePy's, in exact numbers.

        >>> load("rk4").to_nodepy().order()
        4
        """
        return _nodepy.method_of(self.name, {key: self.exact(key) for key in _ARRAY_DEPTHS}, self.implicit is not None)

    def to_scipy(self) -> type:
        """An explicit method with embedded weights, as a class to pass as `method` to SciPy's solve_ivp.

        >>> from scipy.integrate import solve_ivp
        >>> run = solve_ivp(lambda t, y: -y, (0, 1), [1.0], method=load("bs32").to_scipy(), rtol=1e-8, atol=1e-8)
        >>> print(f"{run.y[0, -1]:.6f}")
        0.367879
        """
        from ._scipy import EmbeddedMethod, solver_class  # SciPy is optional.
        if self.implicit is not None or np.triu(self.A).any():
            raise ValueError("solve_ivp can take only an explicit method; tabopt.integrate runs the others")
        if self.b_embedded is None:
            raise ValueError("solve_ivp needs embedded weights, and the scheme has no b_embedded")
        report = json.loads(_core.verify(self._core, self._where, {}).json())
        orders = ((report.get(key) or {}).get("explicit", 0) for key in ("order", "embedded_order", "dense_order"))
        return solver_class(EmbeddedMethod(self.name, self.A, self.b, self.b_embedded, self.b_dense, *orders))

    def __eq__(self, other: object) -> bool:
        """Whether the two would write the same file."""
        return isinstance(other, Scheme) and self._core.json() == other._core.json()

    def __hash__(self) -> int:
        return hash(self._core.json())

    def __reduce__(self) -> tuple[Any, ...]:
        return loads, (self._core.json(),)

    def __repr__(self) -> str:
        kind = "IMEX pair" if self.is_pair else f"{self._only_part()} method"
        return f"<Scheme{f' {self.name!r}' if self.name else ''}: {kind}, {self.stages} stage{'s' * (self.stages > 1)}>"

    def __str__(self) -> str:
        """The Butcher arrays, with long numbers shortened."""
        arrays = [f"{part.title()}\n{self._core.layout(part, _SHOWN_DIGITS)}" for part in _PARTS if part in self._data]
        return "\n".join(arrays + self._blend_lines()).rstrip()

    def _blend_lines(self) -> list[str]:
        lines = [] if self.theta is None else [f"theta = {', '.join(map(_shown, self._data['theta']))}"]
        return lines if self.lambda_ is None else lines + [f"lambda = {_shown(self._data['lambda'])}"]

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        printer.text(str(self))

    def _repr_html_(self) -> str:
        tables = [_html_array(part, self._data[part], self._core.abscissae(part)) for part in _PARTS
                  if part in self._data]
        return (f"<div><b>{html.escape(self.name)}</b><div style='display:flex;flex-wrap:wrap;gap:2em'>"
                f"{''.join(tables)}</div>{'<br>'.join(map(html.escape, self._blend_lines()))}</div>")


def _shown(text: str) -> str:
    return text if len(text) <= 2 * _SHOWN_DIGITS else f"{_core.to_float(text):.{_SHOWN_DIGITS}g}..."


def _html_array(title: str, part: dict[str, Any], abscissae: list[str]) -> str:
    def row(left: str, entries: list[str], style: str = "") -> str:
        cells = "".join(f"<td style='{style}'>{html.escape(_shown(x))}</td>" for x in entries)
        return f"<tr><td style='border-right:1px solid;{style}'>{html.escape(_shown(left))}</td>{cells}</tr>"

    rows = [row(c, entries) for c, entries in zip(abscissae, part["A"])]
    rows.append(row("", part["b"], "border-top:1px solid"))
    if "b_embedded" in part:
        rows.append(row("", part["b_embedded"]))
    return f"<table style='border-collapse:collapse'><caption>{title}</caption>{''.join(rows)}</table>"


SchemeLike = Union[Scheme, str, "os.PathLike[str]", NodePyMethod]


def as_scheme(scheme: SchemeLike, argument: str = "scheme") -> Scheme:
    if isinstance(scheme, Scheme):
        return scheme
    if isinstance(scheme, (str, os.PathLike)):
        return load(scheme)
    if hasattr(scheme, "A") and hasattr(scheme, "b"):
        return Scheme.from_nodepy(scheme)
    raise ValueError(f"{argument}: {scheme!r:.60} is not a Scheme, a name, a path or a method of NodePy")


def shown_name(scheme: Scheme) -> str:
    """For a report: where the scheme came from, as on the command line, or else its own name."""
    return scheme._where or scheme.name or "unnamed"


def load(where: Path) -> Scheme:
    """Reads a name from the catalogue, or a file in any form that the command reads. "FILE:NAME" picks a method.

    >>> load("ars222")
    <Scheme 'ARS(2,2,2)': IMEX pair, 3 stages>
    """
    path = path_bytes("" if where is None else where, "where")
    core = _core.load(path)
    warn_of(core.warnings())
    return Scheme._of(core, path_text(where))


def load_all(where: Path) -> dict[str, Scheme]:
    """Every method of a file, by name. One that cannot be read is left out, with a warning.

    >>> list(load_all("rk4"))
    ['Classical RK4']
    """
    path = path_bytes("" if where is None else where, "where")
    schemes = {}
    for name, core, error in _core.load_methods(path):
        warn_of([error] if core is None else core.warnings())
        if core is not None:
            scheme = Scheme._of(core, path_text(where) + (name and f":{name}"))
            schemes[name or scheme.name] = scheme
    return schemes


def loads(content: str | bytes, name: str = "") -> Scheme:
    r"""Reads the content of such a file: JSON, a Butcher array, LaTeX or source code. `name` picks a method.

    >>> loads("0 |\n1 | 1\n--+--------\n  | 1/2 1/2").b
    array([0.5, 0.5])
    """
    if not isinstance(content, (str, bytes)):
        raise ValueError(f"content: {content!r:.60} is not text")
    core = _core.parse(content.encode() if isinstance(content, str) else content, str(name))
    warn_of(core.warnings())
    return Scheme._of(core)


def catalogue() -> list[str]:
    """The names of the built-in schemes.

    >>> "tvd3" in catalogue()
    True
    """
    return _core.catalogue()


def export(scheme: SchemeLike, to: str | None = None, *, output: Path | None = None, blend: bool = False,
           digits: int | None = None, name: str | None = None) -> str:
    """The scheme as text for a paper or another solver. It is also written to `output`, if that is given.

    `to` is a format of `tabopt export`, such as "latex", "arkode" or "petsc". By default it is the one that the
    extension of `output` names, or "text". `blend` exports the TVD blend as a plain pair.

    >>> r"\\frac{1}{6}" in export("rk4", "latex")
    True
    """
    options = {"to": to, "blend": blend, "digits": digits, "name": name}
    text, messages = _core.export(as_scheme(scheme)._core, path_bytes(output, "output"), options)
    warn_of(messages)
    return text
