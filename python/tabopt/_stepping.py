"""Running a scheme on a user's own equation."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._equation import Function, StageSolver, as_equation, as_state
from ._progress import ProgressOption, watching
from ._scheme import SchemeLike, as_scheme
from ._values import warn_of


@dataclass(frozen=True)
class Solution:
    """The outcome of `integrate`. It is true if the run reached the final time."""

    t: NDArray[np.float64]
    """The start and the end of each step; without `history` the last time alone; or what was reached of `t_eval`."""
    y: NDArray[Any]
    """As in SciPy, y[..., k] is the state at t[k]."""
    steps: int
    rejected_steps: int
    implicit_solves: int
    explicit_evaluations: int
    failure: str | None
    """Why the run ended early, with the step."""
    jacobians: int = 0
    factorisations: int = 0

    def __bool__(self) -> bool:
        return self.failure is None


def for_each_double(values: ArrayLike, y0: NDArray[Any], name: str) -> NDArray[np.float64]:
    """One of the values, such as tolerances, for each double of the state."""
    try:
        each = np.broadcast_to(np.asarray(values, dtype=float), y0.shape)
    except (TypeError, ValueError):
        raise ValueError(f"{name}: {values!r:.60} is not a number, or an array that fits the shape "
                         f"{y0.shape}") from None
    return np.repeat(each.ravel(), y0.itemsize // each.itemsize)


def _output_times(t_eval: ArrayLike) -> NDArray[np.float64]:
    times = as_state(t_eval, "t_eval")
    if times.ndim != 1 or times.dtype.kind == "c":
        raise ValueError(f"t_eval: {t_eval!r:.60} is not a list of times")
    return times


def integrate(scheme: SchemeLike, t_span: tuple[float, float], y0: ArrayLike, *, f_explicit: Function | None = None,
              f_implicit: Function | None = None, jacobian: Any = None, bandwidth: int | None = None,
              steps: int | None = None, rtol: float | None = None, atol: ArrayLike | None = None,
              max_steps: int | None = None, history: bool = True, blend: bool = False,
              progress: ProgressOption = None, linear: Any = None, sparsity: Any = None,
              solve: StageSolver | None = None, t_eval: ArrayLike | None = None) -> Solution:
    """Solves y' = f_explicit(t, y) + f_implicit(t, y) + L y. A pair treats the last two implicitly, and a single
    method treats the sum.

    It takes `steps` equal steps, or else adapts them to `rtol` and `atol`. `y0` may have any shape, and be complex.
    `atol` may be an array, with a tolerance for each component. `blend` runs a pair's TVD parachute in its place.
    `t_eval` asks for the states at those times, in place of the steps' own, and does not change the steps.

    `linear` is L. An array that broadcasts to the shape of `y0` multiplies each entry, even if it is square. A dense
    or SciPy sparse matrix acts on the flattened state. Without `f_implicit` a stage is then one linear solve.

    `jacobian` is that of `f_implicit` on the flattened state: a dense or sparse matrix, or a function of t and y that
    returns one. Without it differences serve. They are few if entry i of what is solved for depends only on those
    within `bandwidth` of it, or on those that row i of the matrix `sparsity` marks.

    `solve(t, gamma, rhs)` replaces Newton's method. It returns the y with y - gamma g(t, y) = rhs, where g is the
    implicit term. It may also stand alone for that term, at five more solves for each explicit stage that needs g.

    >>> run = integrate("ars443", (0, 1), [1.0], steps=50, f_explicit=lambda t, y: -y, f_implicit=lambda t, y: -2 * y)
    >>> print(f"{run.y[0, -1]:.5f} {np.exp(-3):.5f}")
    0.04979 0.04979
    """
    equation = as_equation(t_span, as_state(y0), f_explicit=f_explicit, f_implicit=f_implicit, linear=linear,
                           jacobian=jacobian, solve=solve, bandwidth=bandwidth, sparsity=sparsity)
    if steps is not None and (rtol is not None or atol is not None):
        raise ValueError("give either steps, or rtol and atol")
    tolerances: NDArray[np.float64] = np.empty(0)
    if atol is not None and not np.isscalar(atol):
        tolerances, atol = for_each_double(atol, equation.initial, "atol"), None
    times = None if t_eval is None else _output_times(t_eval)
    options = {"steps": steps, "rtol": rtol, "atol": atol, "max_steps": max_steps, "history": times is None and history}
    method = as_scheme(scheme)
    core = _core.blend_as_pair(method._core) if blend else method._core
    if blend:
        warn_of(core.warnings())
    elif equation.has_implicit_term or not method.is_pair:
        warn_of(method._stiffness_warnings)
    with watching(progress) as watcher:
        run = _core.integrate(core, equation, tolerances, times, options, watcher)
    return Solution(np.array(run.pop("times"), dtype=float), np.moveaxis(run.pop("states"), 0, -1), **run)
