"""Learning the tableau of a user's stepper by running it."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, NoReturn

import numpy as np

from . import _core
from ._scheme import Scheme
from ._steppers import State, Step, TooManyCalls, is_scipy_class, outcome_of, state_of, step_function, unpacked
from ._values import warn_of

_EXPLICIT, _IMPLICIT, _SOLVE = range(3)
# The sizes of the steps, as verify/probe.hpp has them. The last step is the steady one.
_STEP_SIZES = (1.0,) + (0.375,) * 8


@dataclass
class _Step:
    """The library's ProbeStep."""

    time: float
    h: float
    start: State
    steady: bool
    calls: list[tuple[int, float, State, float]] = field(default_factory=list)
    result: State | None = None
    estimate: State | None = None


class _Recorder:
    def __init__(self) -> None:
        self.steps: list[_Step] = []
        self._calls = 0

    def call(self, kind: int, t: float, y: Any, gamma: float = 0.0) -> State:
        step = self.steps[-1]
        state = state_of(y, len(step.start), "the argument of solve" if kind == _SOLVE else "the argument of f")
        step.calls.append((kind, float(t), state, float(gamma)))
        if len(step.calls) > _core.probe_call_limit():
            raise TooManyCalls
        slope = unpacked(_core.probe_slope(0 if step.steady else self._calls))
        self._calls += 1
        return (state + float(gamma) * slope if kind == _SOLVE else slope).reshape(np.shape(y))

    def solve(self, t: float, gamma: float, rhs: Any) -> State:
        return self.call(_SOLVE, t, rhs, gamma)


class _NeedsJacobian(ValueError):
    pass


@dataclass
class _Term:
    recorder: _Recorder
    kind: int

    def __call__(self, t: float, y: Any) -> State:
        return self.recorder.call(self.kind, t, y)

    def jacobian(self, t: float, y: Any) -> NoReturn:
        raise _NeedsJacobian("the step asks for a Jacobian, so it has its own Newton iteration or is a Rosenbrock or "
                             "exponential method, and shows no tableau; measure_order serves it")

    time_derivative = jacobian


def _record(step: Step, pair: bool) -> list[_Step]:
    recorder = _Recorder()
    f = _Term(recorder, _EXPLICIT)
    functions = (f, _Term(recorder, _IMPLICIT), recorder.solve) if pair else (f,)
    t, start = 0.0, np.zeros_like(unpacked(_core.probe_slope(0)))
    start[0] = 1
    for number, h in enumerate(_STEP_SIZES, 1):
        record = _Step(t, h, start, steady=number == len(_STEP_SIZES))
        recorder.steps.append(record)
        y = start.copy()
        try:
            with np.errstate(all="ignore"):
                returned = step(*functions, t, y, h)
        except TooManyCalls:
            break
        except Exception as error:
            if len(record.calls) < 2 or isinstance(error, (TypeError, NameError, AttributeError, _NeedsJacobian)):
                raise
            raise ValueError(
                f"step {number} raised {error!r:.200} after {len(record.calls)} calls. On the probe's data, no "
                "Newton iteration converges and no adaptive error test passes. If the step has its own iteration, "
                "use measure_order") from error
        record.result, estimate = outcome_of(returned, y, start)
        if np.ndim(estimate) > 0:
            record.estimate = state_of(estimate, len(y), "the estimate")
        elif estimate is not None and number == 1:
            warn_of(["the estimate is one number, which gives no embedded weights; return the vector"], stacklevel=4)
        t, start = t + h, record.result
    return recorder.steps


def probe(step: Step | type, *, pair: bool = False) -> Scheme:
    """The scheme that a stepper computes, with its stage times as `c`, learned by running it.

    `step(f, t, y, h)` takes one step of y' = f(t, y), for a vector y of any length, and returns the new state. If it
    returns (state, estimate), with the error vector or the embedded solution, the scheme has embedded weights.
    `step` may also be an explicit solver class of SciPy.

    >>> def heun(f, t, y, h):
    ...     k = f(t, y)
    ...     return y + h / 2 * (k + f(t + h, y + h * k))
    >>> probe(heun).b
    array([0.5, 0.5])

    With `pair`, the call is `step(f_explicit, f_implicit, solve, t, y, h)`, where `solve(t, gamma, rhs)` returns the y
    with y - gamma f_implicit(t, y) = rhs. A step that never calls f_explicit gives a single implicit method.

    >>> probe(lambda f, g, solve, t, y, h: solve(t + h, h, y + h * f(t, y)), pair=True).implicit.c
    array([0., 1.])

    Code that is no Runge-Kutta method raises ValueError with the likely cause. `verify` finds mistakes in the scheme.
    """
    function = step_function(step, pair)
    name = getattr(step, "__name__", "")
    if is_scipy_class(step, "Radau"):
        raise ValueError(f"{name} is fully implicit, with its own Newton iteration, and shows no tableau; "
                         "measure_order serves it")
    core, suspects = _core.probed_scheme(_record(function, pair), name if name.isidentifier() else "")
    warn_of(suspects)
    return Scheme._of(core)
