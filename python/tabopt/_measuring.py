"""Measuring the order of a user's stepper as a black box."""

from __future__ import annotations

import json
import shutil
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _core
from ._steppers import State, Step, TooManyCalls, outcome_of, state_of, step_function, unpacked

# Enough for an implicit method of many stages that differences its Jacobian in every iteration.
_CALL_LIMIT = 100_000


@dataclass(frozen=True, repr=False)
class MeasuredOrder:
    """What `measure_order` found. It prints as a report. `ok`, its truth value, is false on a fault or a doubt.

    `at_least` is set if the next order was not tested or is undecided. `autonomous_order` is the order on problems
    without t, to which `error_norm` belongs, and `nearly` that order if narrow misses are forgiven. `cause` says what
    ends the order: "truncation", "coefficient", "stage_time", "undecided" or "untested". `noise` is "none", "solver" or
    "single_precision". A pair has its coupled order here, and its parts in `explicit` and `implicit`.
    """

    order: int
    at_least: bool
    autonomous_order: int
    nearly: int
    residual: float
    error_norm: float | None
    first_failure: dict[str, Any] | None
    cause: str
    noise: str
    noise_size: float
    findings: list[str]
    ok: bool
    explicit: MeasuredOrder | None
    implicit: MeasuredOrder | None
    _json: str
    _text: str

    @classmethod
    def _of(cls, data: dict[str, Any], text: str) -> MeasuredOrder:
        parts = {part: data.get(part) and cls._of(data[part], "") for part in ("explicit", "implicit")}
        return cls(**{**data, **parts}, _json=json.dumps(data), _text=text.rstrip())

    def to_dict(self) -> dict[str, Any]:
        """The same fields, as plain data."""
        data: dict[str, Any] = json.loads(self._json)
        return data

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        return self._text or f"<MeasuredOrder: {'at least ' * self.at_least}{self.order}, {self.cause}>"


@dataclass
class _TreeTerm:
    system: _core.TreeSystem
    term: int
    size: int
    times: list[float]

    def _state(self, t: float, y: Any) -> State:
        self.times.append(float(t))
        if len(self.times) > _CALL_LIMIT:
            raise TooManyCalls
        return state_of(y, self.size, "the argument of f")

    def _derivatives(self, t: float, y: Any) -> State:
        return unpacked(self.system.derivatives(self.term, float(t), self._state(t, y))).reshape(self.size, -1)

    def __call__(self, t: float, y: Any) -> State:
        return unpacked(self.system.slope(self.term, float(t), self._state(t, y))).reshape(np.shape(y))

    def jacobian(self, t: float, y: Any) -> State:
        return self._derivatives(t, y)[:, 1:].copy()

    def time_derivative(self, t: float, y: Any) -> State:
        return self._derivatives(t, y)[:, 0].copy()

    def solve(self, t: float, gamma: float, rhs: Any) -> State:
        return unpacked(self.system.solve(float(t), float(gamma), self._state(t, rhs))).reshape(np.shape(rhs))


@dataclass
class _TreeStepper:
    """The library's TreeStepper. A solver may fail at an extreme scaling, which the others then do without."""

    step: Step
    pair: bool
    has_run: bool = False

    def __call__(self, system: _core.TreeSystem, t: float, state: bytes, h: float) -> tuple[State, list[float]] | None:
        start, y = unpacked(state), unpacked(state)
        times: list[float] = []
        f, g = (_TreeTerm(system, term, len(y), times) for term in range(2))
        try:
            with np.errstate(all="ignore"), warnings.catch_warnings():
                if self.has_run:
                    warnings.simplefilter("ignore")
                result, _ = outcome_of(self.step(*((f, g, g.solve) if self.pair else (f,)), t, y, h), y, start)
        except TooManyCalls:
            if self.has_run:
                return None
            raise ValueError(f"the step had not ended after {_CALL_LIMIT} calls, so an iteration does not converge or "
                             "adaptive sub-steps do not end") from None
        except Exception:
            if self.has_run:
                return None
            raise
        if not self.has_run and not np.isfinite(result).all():
            raise ValueError("the new state is not finite. The test equation starts at y = 0 and has a nilpotent "
                             "Jacobian, so a step must not divide by y or by an eigenvalue")
        self.has_run = True
        return result, times


def measure_order(step: Step | type, *, pair: bool = False, tolerance: float | None = None,
                  max_order: int | None = None) -> MeasuredOrder:
    """The order of a one-step method, from running it on an equation whose solution holds the order conditions.

    `step` is as for `probe`, but may be any one-step method: one with its own Newton iteration, or a Rosenbrock,
    exponential or extrapolation method. It may call `f.jacobian(t, y)` and `f.time_derivative(t, y)`. `tolerance` is
    how far a condition may miss, and `max_order` the highest order that is tried.

    >>> import numpy as np
    >>> def rosenbrock(f, t, y, h):
    ...     matrix = np.eye(len(y)) - h / 2 * f.jacobian(t, y)
    ...     return y + h * np.linalg.solve(matrix, f(t, y) + h / 2 * f.time_derivative(t, y))
    >>> measure_order(rosenbrock).order
    2
    >>> late = measure_order(lambda f, t, y, h: y + h * f(t + h, y + h / 2 * f(t, y)))
    >>> late.order, late.autonomous_order, late.cause
    (1, 2, 'stage_time')

    A multistep method, and code that adapts its step, raise ValueError.
    """
    stepper = _TreeStepper(step_function(step, pair), bool(pair))
    options = {"tolerance": tolerance, "max_order": max_order}
    data, text = _core.measure_order(stepper, bool(pair), options, shutil.get_terminal_size((100, 0)).columns)
    return MeasuredOrder._of(json.loads(data), text)
