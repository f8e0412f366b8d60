"""To and from NodePy's Runge-Kutta methods."""

import re
from collections.abc import Mapping
from fractions import Fraction
from typing import Any, Protocol

import numpy as np

from . import _core

# SymPy evaluates a string as Python, so it is given only those that are plain arithmetic.
_ARITHMETIC = re.compile(r"(?:[-+*/^(). 0-9]|(?<=[0-9.])e|sqrt|cos|sin|exp|pi)*")


class NodePyMethod(Protocol):
    """Any object with a Butcher matrix and weights under these names."""

    A: Any
    b: Any


def arguments_of(method: NodePyMethod) -> dict[str, Any]:
    """The keywords of the Scheme that is this method."""
    if not (hasattr(method, "A") and hasattr(method, "b")) or any(hasattr(method, x) for x in ("Ahat", "At")):
        raise ValueError(f"{type(method).__name__} is not a Runge-Kutta method with one Butcher array")
    # NodePy's dense output starts with the constant term, which is 0.
    dense = getattr(method, "b_dense", None)
    if dense is not None and any(row[0] != 0 for row in dense):
        raise ValueError("b_dense: the weights must be 0 at the start of the step")
    return {"A": method.A, "b": method.b, "b_embedded": getattr(method, "bhat", None),
            "b_dense": None if dense is None else [row[1:] for row in dense], "name": getattr(method, "name", None)}


def method_of(name: str, arrays: Mapping[str, Any], implicit: bool) -> Any:
    """NodePy's method with these exact arrays, of which the optional ones may be None."""
    import sympy
    from nodepy import runge_kutta_method as rk

    def number(x: Fraction | str) -> Any:
        if isinstance(x, str) and not _ARITHMETIC.fullmatch(x):
            return sympy.Float(_core.to_float(x))
        return sympy.sympify(x, rational=True)

    def exact(key: str) -> Any:
        return np.frompyfunc(number, 1, 1)(arrays[key])

    arguments = {"A": exact("A"), "b": exact("b"), "name": name}
    extras = {}
    if arrays["b_embedded"] is not None:
        extras["bhat"] = exact("b_embedded")
    if arrays["b_dense"] is not None:
        extras["b_dense"] = np.insert(exact("b_dense"), 0, sympy.Integer(0), axis=1)
    if implicit:
        method = rk.RungeKuttaMethod(**arguments)
    elif "bhat" in extras:
        method = rk.ExplicitRungeKuttaPair(bhat=extras.pop("bhat"), **arguments)
    elif "b_dense" in extras:
        method = rk.ContinuousExplicitRungeKuttaMethod(b_dense=extras.pop("b_dense"), **arguments)
    else:
        method = rk.ExplicitRungeKuttaMethod(**arguments)
    # NodePy has no class for an implicit method with these, or for one with both, so they ride along.
    vars(method).update(extras)
    return method
