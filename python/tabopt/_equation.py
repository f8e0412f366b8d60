"""A user's equation, checked and put in the form that the core reads."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Optional

import numpy as np
from numpy.typing import ArrayLike, NDArray

Function = Callable[[float, NDArray[Any]], Any]
StageSolver = Callable[[float, float, NDArray[Any]], Any]
# Row starts, columns, real parts, and imaginary parts if the state is complex.
_Rows = tuple[NDArray[np.intc], NDArray[np.intc], NDArray[np.float64], Optional[NDArray[np.float64]]]


@dataclass(frozen=True)
class Equation:
    """What `ode_problem_of` in the core reads. There a complex number is its two parts."""

    initial: NDArray[Any]
    """A state in C order, of float64 or complex128, whose shape and type all others have."""
    start_time: float
    final_time: float
    f_explicit: Function | None
    f_implicit: Function | None
    solve: StageSolver | None
    jacobian: Callable[[float, NDArray[Any]], _Rows] | None
    linear: _Rows | None
    sparsity: _Rows | None
    bandwidth: int | None

    @property
    def has_implicit_term(self) -> bool:
        return not (self.f_implicit is None and self.linear is None and self.solve is None)

    def checked(self, name: str, t: float, answer: Any) -> NDArray[Any]:
        """What a function returned, as a state. The core calls this only if it is not one already."""
        value = _numbers(answer, self.initial, f"{name}: at t = {t} it returned")
        if value.shape != self.initial.shape and not value.size == self.initial.size == 1:
            raise ValueError(f"{name}: at t = {t} it returned the shape {value.shape}, not {self.initial.shape}")
        return np.ascontiguousarray(value, self.initial.dtype).reshape(self.initial.shape)


def as_state(y0: ArrayLike, name: str = "y0") -> NDArray[Any]:
    """A copy in C order, of float64 or complex128."""
    try:
        return np.array(y0, dtype=complex if np.iscomplexobj(y0) else float, ndmin=1, order="C")
    except (TypeError, ValueError):
        raise ValueError(f"{name}: {y0!r:.60} is not an array of numbers") from None


def _is_sparse(matrix: Any) -> bool:
    return hasattr(matrix, "tocsr")


def _numbers(given: Any, state: NDArray[Any], subject: str, keep_sparse: bool = False) -> Any:
    """An array, or a sparse matrix, of numbers that the state can hold."""
    try:
        if keep_sparse and _is_sparse(given):
            value = given
        else:
            value = np.asarray(given.toarray() if hasattr(given, "toarray") else given)
    except ValueError:
        raise ValueError(f"{subject} {given!r:.60}, which is not an array") from None
    if value.dtype.kind not in "biuf" + state.dtype.kind:
        raise ValueError(f"{subject} {given!r:.60}, where the state holds {state.dtype}")
    return value


def _compressed(starts: Any, columns: Any, values: Any, state: NDArray[Any]) -> _Rows:
    return (np.ascontiguousarray(starts, np.intc), np.ascontiguousarray(columns, np.intc),
            np.ascontiguousarray(values.real, float),
            np.ascontiguousarray(values.imag, float) if state.dtype.kind == "c" else None)


def _matrix_rows(given: Any, state: NDArray[Any], subject: str) -> _Rows:
    """Of a dense or sparse matrix on the flattened state."""
    matrix, n = _numbers(given, state, subject, keep_sparse=True), state.size
    if matrix.shape != (n, n) and not n == np.prod(matrix.shape) == 1:
        raise ValueError(f"{subject} the shape {matrix.shape}, not {(n, n)}")
    if _is_sparse(matrix):
        matrix = matrix.tocsr()
        return _compressed(matrix.indptr, matrix.indices[:matrix.nnz], matrix.data[:matrix.nnz], state)
    matrix = matrix.reshape(n, n)
    rows, columns = matrix.nonzero()
    return _compressed(rows.searchsorted(np.arange(n + 1)), columns, matrix[rows, columns], state)


def _linear_rows(given: Any, state: NDArray[Any]) -> _Rows:
    """An array that broadcasts to the state is a diagonal. No such array is also a matrix on the flattened state."""
    linear, n = _numbers(given, state, "linear: it is", keep_sparse=True), state.size
    if _is_sparse(linear) or linear.shape == (n, n):
        return _matrix_rows(linear, state, "linear: it has")
    try:
        if isinstance(given, np.matrix):  # Its product is never that of each entry.
            raise ValueError
        diagonal = np.broadcast_to(linear, state.shape).ravel()
    except ValueError:
        raise ValueError(f"linear: the shape {linear.shape} is neither that of a diagonal, which broadcasts to "
                         f"{state.shape}, nor that of a matrix on the flattened state, {(n, n)}") from None
    return _compressed(np.arange(n + 1), np.arange(n), diagonal, state)


def _pattern_rows(given: Any, state: NDArray[Any]) -> _Rows:
    """In a complex state, either part of an unknown may depend on either part of another."""
    starts, columns, _, _ = _matrix_rows(given, state, "sparsity: it has")
    return _compressed(starts, columns, np.full(len(columns), 1 + 1j), state)


def _jacobian_rows(given: Any, state: NDArray[Any]) -> Callable[[float, NDArray[Any]], _Rows]:
    if callable(given):
        return lambda t, y: _matrix_rows(given(t, y), state, f"jacobian: at t = {t} it returned")
    constant = _matrix_rows(given, state, "jacobian: it is not a function of t and y, and has")
    return lambda t, y: constant


def as_equation(t_span: tuple[float, float], initial: NDArray[Any], *, f_explicit: Function | None = None,
                f_implicit: Function | None = None, linear: Any = None, jacobian: Any = None,
                solve: StageSolver | None = None, bandwidth: int | None = None, sparsity: Any = None) -> Equation:
    """Checks the keywords that state an equation, as `integrate` describes them. `initial` is from `as_state`."""
    try:
        start_time, final_time = t_span
    except (TypeError, ValueError):
        raise ValueError(f"t_span: {t_span!r:.60} is not a start and a final time") from None
    for name, function, arguments in (("f_explicit", f_explicit, "t and y"), ("f_implicit", f_implicit, "t and y"),
                                      ("solve", solve, "t, gamma and rhs")):
        if function is not None and not callable(function):
            raise ValueError(f"{name}: {function!r:.60} is not a function of {arguments}")
    if isinstance(bandwidth, (int, np.integer)) and initial.dtype.kind == "c":
        bandwidth = 2 * int(bandwidth) + 1
    return Equation(initial, start_time, final_time, f_explicit, f_implicit, solve,
                    None if jacobian is None else _jacobian_rows(jacobian, initial),
                    None if linear is None else _linear_rows(linear, initial),
                    None if sparsity is None else _pattern_rows(sparsity, initial), bandwidth)
