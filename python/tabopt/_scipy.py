"""An explicit method as a solver of SciPy's, with SciPy's own control of the step."""

import copyreg
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import RK45, DenseOutput
from scipy.interpolate import KroghInterpolator

from ._report import verify
from ._scheme import Scheme


class _SolverClass(type):
    """A class that is pickled as the scheme that it was made from."""

    scheme: Scheme


class _HermiteOutput(DenseOutput):  # type: ignore[misc]
    """The polynomial through states and their slopes, at shares of a step."""

    def __init__(self, t_old: float, t: float, shares: NDArray[np.float64], values: list[NDArray[Any]]) -> None:
        super().__init__(t_old, t)
        self._polynomial = KroghInterpolator(np.repeat(shares, 2), np.array(values))

    def _call_impl(self, t: NDArray[np.float64]) -> Any:
        return self._polynomial((t - self.t_old) / (self.t - self.t_old)).T


def _hermite_output(solver: Any) -> _HermiteOutput:
    """Output of the method's own order. Shorter steps from the same start give the states within the step."""
    h, start = solver.t - solver.t_old, solver.y_old
    inner = max(solver.order - 2, 0) // 2  # With both ends, the degree is 2 * inner + 3.
    shares = np.arange(inner + 2) / (inner + 1)
    values = [start, h * solver.K[0]]
    slopes = solver.K[:-1].copy()
    for step in h * shares[1:-1]:
        for i in range(1, solver.n_stages):
            slopes[i] = solver.fun(solver.t_old + solver.C[i] * step, start + step * solver.A[i, :i] @ slopes[:i])
        state = start + step * solver.B @ slopes
        values += [state, h * solver.fun(solver.t_old + step, state)]
    return _HermiteOutput(solver.t_old, solver.t, shares, values + [solver.y, h * solver.K[-1]])


def solver_class(scheme: Scheme) -> _SolverClass:
    if scheme.implicit is not None or np.triu(scheme.A).any():
        raise ValueError("solve_ivp can take only an explicit method; tabopt.integrate runs the others")
    if scheme.b_embedded is None:
        raise ValueError("solve_ivp needs embedded weights, and the scheme has no b_embedded")
    report = verify(scheme)
    order, embedded_order = report["order"]["explicit"], report["embedded_order"]["explicit"]
    if order == 0 or np.array_equal(scheme.b, scheme.b_embedded):
        raise ValueError("solve_ivp needs weights b that sum to 1 and differ from b_embedded")

    # SciPy always adds the slope at the end of the step as one more stage, so such a last stage is left to it.
    stages = scheme.stages - int(np.array_equal(scheme.A[-1], scheme.b))

    def padded(rows: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.pad(rows, [(0, stages + 1 - len(rows))] + [(0, 0)] * (rows.ndim - 1))

    # SciPy's own methods interpolate one order below their steps, so such a b_dense is as good as its users expect.
    interpolation: dict[str, Any] = {"_dense_output_impl": _hermite_output}
    if scheme.b_dense is not None and report["dense_order"]["explicit"] >= order - 1:
        interpolation = {"P": padded(scheme.b_dense)}
    return _SolverClass("TaboptSolver", (RK45,), {
        "scheme": scheme,
        "__doc__": scheme.name,
        "order": order,
        "error_estimator_order": min(order, embedded_order),
        "n_stages": stages,
        "A": scheme.A[:stages, :stages],
        "B": scheme.b[:stages],
        "C": scheme.A.sum(axis=1)[:stages],
        "E": padded(scheme.b_embedded - scheme.b),
        **interpolation,
    })


copyreg.pickle(_SolverClass, lambda solver: (solver_class, (solver.scheme,)))
