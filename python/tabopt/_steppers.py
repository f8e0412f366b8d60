"""What `probe` and `measure_order` share: a user's step function or SciPy class, called in one way."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

State = NDArray[np.float64]
Step = Callable[..., Any]

# An absolute tolerance that accepts any step, and whose square is still a number.
_ACCEPT_ALL = 1e100
# Each restart of Radau's Newton iteration is exact for trees of at least one more order.
_RADAU_RESTARTS = 14


class TooManyCalls(BaseException):
    """Ends a step that loops. A stepper that retries after any Exception does not catch it."""


def unpacked(values: bytes) -> State:
    """A new array, which the stepper may overwrite."""
    return np.frombuffer(values).copy()


def state_of(values: Any, size: int, what: str) -> State:
    """A copy in doubles, as the stepper may go on to change its own array."""
    array = np.asarray(values)
    if array.dtype.kind == "c":
        raise ValueError(f"{what} is complex, but the test equation is real")
    if array.dtype.kind not in "fiuO" or array.size != size:
        found = f"has the shape {array.shape}" if array.ndim else f"is {values!r:.40}"
        raise ValueError(f"{what} {found}, but the state has {size} components; the step must work for any number")
    return np.array(array, dtype=np.float64).reshape(size)


def outcome_of(returned: Any, y: State, start: State) -> tuple[State, Any]:
    """The new state and any estimate. A step that returns nothing has updated y in place."""
    if returned is None:
        if np.array_equal(y, start):
            raise ValueError("the step returned None and left y as it was; it must return the new state")
        returned = y
    estimate = None
    if isinstance(returned, (tuple, list)) and len(returned) != len(y):
        if len(returned) != 2:
            raise ValueError(f"the step returned {len(returned)} values, not the new state or (state, estimate)")
        returned, estimate = returned
    return state_of(returned, len(y), "the new state"), estimate


def is_scipy_class(step: Any, name: str = "OdeSolver") -> bool:
    """SciPy is optional, and whoever has a solver class has imported it."""
    integrate = sys.modules.get("scipy.integrate")
    return integrate is not None and isinstance(step, type) and issubclass(step, getattr(integrate, name))


def step_function(step: Any, pair: bool) -> Step:
    if not is_scipy_class(step):
        if isinstance(step, type) or not callable(step):
            raise ValueError(f"step: {step!r:.60} is not a step function or a solver class of SciPy")
        return step  # type: ignore[no-any-return]
    if pair:
        raise ValueError("pair: a solver class of SciPy has only one right-hand side")
    if is_scipy_class(step, "BDF") or is_scipy_class(step, "LSODA"):
        raise ValueError(f"{step.__name__} is a multistep method of variable order, so it has no tableau and no "
                         "order of one step")
    scipy_step = _radau_step if is_scipy_class(step, "Radau") else _scipy_step
    return lambda f, t, y, h: scipy_step(step, f, t, y, h)


def _stepped(solver: Any, end: float) -> Any:
    message = solver.step()
    if solver.status == "failed":
        raise ValueError(f"{type(solver).__name__} failed: {message}")
    if not np.isclose(solver.t, end, rtol=1e-14, atol=0):
        raise ValueError(f"{type(solver).__name__} chose its own step, although first_step and a huge atol were given")
    return solver


def _scipy_step(method: Any, f: Any, t: float, y: State, h: float) -> tuple[State, State | None]:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The following arguments have no effect")
        solver = method(f, t, y, t + h, vectorized=False, first_step=(t + h) - t, atol=_ACCEPT_ALL)
    _stepped(solver, t + h)
    # DOP853 has two estimates, of which E5 is the finer. E has the other sign: the embedded weights minus b.
    weights = solver.E5 if hasattr(solver, "E5") else -np.asarray(solver.E) if hasattr(solver, "E") else None
    return solver.y, None if weights is None or not hasattr(solver, "K") else h * (weights @ solver.K)


def _radau_step(method: Any, f: Any, t: float, y: State, h: float) -> State:
    """One tolerance rules both Radau's error test and its Newton iteration. With none, it accepts the step after one
    iteration, so the step is repeated with the last attempt as the first guess."""
    guess = None
    for _ in range(_RADAU_RESTARTS):
        solver = method(f, t, y, t + h, first_step=(t + h) - t, atol=np.inf, jac=f.jacobian)
        solver.sol = guess
        guess = _stepped(solver, t + h).dense_output()
    return np.asarray(solver.y)
