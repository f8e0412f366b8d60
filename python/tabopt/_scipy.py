"""An explicit method as a solver of SciPy's, with SciPy's own control of the step."""

import copyreg
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import RK45, DenseOutput

from . import _core


@dataclass(frozen=True)
class EmbeddedMethod:
    """An explicit method in doubles, with the orders that were measured."""

    name: str
    A: NDArray[np.float64]
    b: NDArray[np.float64]
    b_embedded: NDArray[np.float64]
    b_dense: NDArray[np.float64] | None
    order: int
    embedded_order: int
    dense_order: int


class _SolverClass(type):
    """A class that is pickled as the method that it was made from."""

    method: EmbeddedMethod


class _HermiteOutput(DenseOutput):  # type: ignore[misc]
    """The polynomial of the library's rule for output within a step, through states and then their slopes."""

    def __init__(self, t_old: float, t: float, order: int, values: list[NDArray[Any]]) -> None:
        super().__init__(t_old, t)
        self._order, self._values = order, np.array(values)

    def _call_impl(self, t: NDArray[np.float64]) -> Any:
        shares = (t - self.t_old) / (self.t - self.t_old)
        weights = np.reshape(_core.hermite_weights(self._order, shares.ravel().tolist()), (*t.shape, len(self._values)))
        return (weights @ self._values).T


def _hermite_output(solver: Any) -> _HermiteOutput:
    """Output of the method's own order. Shorter steps from the same start give the states within the step."""
    h, start = solver.t - solver.t_old, solver.y_old
    states, changes = [start], [h * solver.K[0]]
    slopes = solver.K[:-1].copy()
    for step in h * np.array(_core.hermite_nodes(solver.order)[1:-1]):
        for i in range(1, solver.n_stages):
            slopes[i] = solver.fun(solver.t_old + solver.C[i] * step, start + step * solver.A[i, :i] @ slopes[:i])
        states.append(start + step * solver.B @ slopes)
        changes.append(h * solver.fun(solver.t_old + step, states[-1]))
    return _HermiteOutput(solver.t_old, solver.t, solver.order, [*states, solver.y, *changes, h * solver.K[-1]])


def solver_class(method: EmbeddedMethod) -> _SolverClass:
    order = method.order
    if order == 0 or np.array_equal(method.b, method.b_embedded):
        raise ValueError("solve_ivp needs weights b that sum to 1 and differ from b_embedded")

    # SciPy always adds the slope at the end of the step as one more stage, so such a last stage is left to it.
    stages = len(method.b) - int(np.array_equal(method.A[-1], method.b))

    def padded(rows: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.pad(rows, [(0, stages + 1 - len(rows))] + [(0, 0)] * (rows.ndim - 1))

    # SciPy's own methods interpolate one order below their steps, so such a b_dense is as good as its users expect.
    interpolation: dict[str, Any] = {"_dense_output_impl": _hermite_output}
    if method.b_dense is not None and method.dense_order >= order - 1:
        interpolation = {"P": padded(method.b_dense)}
    return _SolverClass("TaboptSolver", (RK45,), {
        "method": method,
        "__doc__": method.name,
        "order": order,
        "error_estimator_order": min(order, method.embedded_order),
        "n_stages": stages,
        "A": method.A[:stages, :stages],
        "B": method.b[:stages],
        "C": method.A.sum(axis=1)[:stages],
        "E": padded(method.b_embedded - method.b),
        **interpolation,
    })


copyreg.pickle(_SolverClass, lambda solver: (solver_class, (solver.method,)))
