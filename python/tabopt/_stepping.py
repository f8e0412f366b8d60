"""Running a scheme on a user's own equation."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._progress import ProgressOption, watching
from ._scheme import SchemeLike, as_scheme
from ._values import warn_of

Function = Callable[[float, NDArray[Any]], Any]


@dataclass(frozen=True)
class Solution:
    """The outcome of `integrate`. It is true if the run reached the final time."""

    t: NDArray[np.float64]
    """The start and the end of each step, or without `history` the last time alone."""
    y: NDArray[Any]
    """As in SciPy, y[..., k] is the state at t[k]."""
    steps: int
    rejected_steps: int
    implicit_solves: int
    explicit_evaluations: int
    failure: str | None
    """Why the run ended early, with the step."""

    def __bool__(self) -> bool:
        return self.failure is None


def _on_bytes(function: Function, name: str, y0: NDArray[Any]) -> Callable[[float, bytes], bytes]:
    """The function on a state of doubles, in which a complex number is its two parts."""
    if not callable(function):
        raise ValueError(f"{name}: {function!r:.60} is not a function of t and y")
    shape = (y0.size, y0.size) if name == "jacobian" else y0.shape

    def call(t: float, state: bytes) -> bytes:
        answer = function(t, np.frombuffer(state, y0.dtype).reshape(y0.shape).copy())
        value = np.asarray(answer.toarray() if hasattr(answer, "toarray") else answer)
        if value.dtype.kind not in "biuf" + y0.dtype.kind:
            raise ValueError(f"{name}: at t = {t} it returned {answer!r:.60}, where y0 holds {y0.dtype}")
        if value.shape != shape and not value.size == y0.size == 1:
            raise ValueError(f"{name}: at t = {t} it returned the shape {value.shape}, not {shape}")
        if name == "jacobian" and y0.dtype.kind == "c":
            value = value.reshape(shape)
            return bytes((np.kron(value.real, np.eye(2)) + np.kron(value.imag, [[0, -1], [1, 0]])).tobytes())
        return value.astype(y0.dtype, copy=False).tobytes()

    return call


def _tolerance_bytes(atol: ArrayLike, y0: NDArray[Any]) -> bytes:
    """One tolerance for each double of the state."""
    try:
        each = np.broadcast_to(np.asarray(atol, dtype=float), y0.shape)
    except (TypeError, ValueError):
        raise ValueError(f"atol: {atol!r:.60} is not a number, or an array that fits the shape {y0.shape}") from None
    return np.repeat(each.ravel(), y0.itemsize // each.itemsize).tobytes()


def integrate(scheme: SchemeLike, t_span: tuple[float, float], y0: ArrayLike, *, f_explicit: Function | None = None,
              f_implicit: Function | None = None, jacobian: Function | None = None, bandwidth: int | None = None,
              steps: int | None = None, rtol: float | None = None, atol: ArrayLike | None = None,
              max_steps: int | None = None, history: bool = True, blend: bool = False,
              progress: ProgressOption = None) -> Solution:
    """Solves y' = f_explicit(t, y) + f_implicit(t, y). A single method treats the sum.

    It takes `steps` equal steps, or else adapts them to `rtol` and `atol`. `y0` may have any shape, and be complex.
    `atol` may be an array, with a tolerance for each component. `blend` runs a pair's TVD parachute in its place.
    `jacobian(t, y)` is that of `f_implicit`, on the flattened state; without it differences serve, and fewer of them
    if entry i of what is solved for depends only on those within `bandwidth` of it.

    >>> run = integrate("ars443", (0, 1), [1.0], steps=50, f_explicit=lambda t, y: -y, f_implicit=lambda t, y: -2 * y)
    >>> print(f"{run.y[0, -1]:.5f} {np.exp(-3):.5f}")
    0.04979 0.04979
    """
    try:
        start_time, final_time = t_span
    except (TypeError, ValueError):
        raise ValueError(f"t_span: {t_span!r:.60} is not a start and a final time") from None
    try:
        initial = np.array(y0, dtype=complex if np.iscomplexobj(y0) else float, ndmin=1)
    except (TypeError, ValueError):
        raise ValueError(f"y0: {y0!r:.60} is not an array of numbers") from None
    if steps is not None and (rtol is not None or atol is not None):
        raise ValueError("give either steps, or rtol and atol")
    if isinstance(bandwidth, (int, np.integer)) and initial.dtype.kind == "c":
        bandwidth = 2 * int(bandwidth) + 1
    functions = {name: _on_bytes(function, name, initial) for name, function in
                 (("f_explicit", f_explicit), ("f_implicit", f_implicit), ("jacobian", jacobian))
                 if function is not None}
    tolerances = b""
    if atol is not None and not np.isscalar(atol):
        tolerances, atol = _tolerance_bytes(atol, initial), None
    options = {"start_time": start_time, "final_time": final_time, "steps": steps, "rtol": rtol, "atol": atol,
               "max_steps": max_steps, "bandwidth": bandwidth, "history": history}
    method = as_scheme(scheme)
    core = _core.blend_as_pair(method._core) if blend else method._core
    if blend:
        warn_of(core.warnings())
    elif f_implicit is not None or not method.is_pair:
        warn_of(method._stiffness_warnings)
    with watching(progress) as watcher:
        run = _core.integrate(core, functions, initial.tobytes(), tolerances, options, watcher)
    states = [np.frombuffer(state, initial.dtype).reshape(initial.shape) for state in run.pop("states")]
    return Solution(np.frombuffer(run.pop("times")).copy(), np.stack(states, axis=-1), **run)
