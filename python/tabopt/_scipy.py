"""An explicit method as a solver of SciPy's, with SciPy's own control of the step."""

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import RK45

from ._report import verify
from ._scheme import Scheme


def solver_class(scheme: Scheme) -> type:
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

    if scheme.b_dense is not None:
        dense = padded(scheme.b_dense)
    else:  # The cubic through the values and the slopes at both ends.
        dense = np.outer(padded(scheme.b), [0, 3, -2])
        dense[0] += [1, -2, 1]
        dense[-1] += [0, -1, 1]
    return type("TaboptSolver", (RK45,), {
        "__doc__": scheme.name,
        "order": order,
        "error_estimator_order": min(order, embedded_order),
        "n_stages": stages,
        "A": scheme.A[:stages, :stages],
        "B": scheme.b[:stages],
        "C": scheme.A.sum(axis=1)[:stages],
        "E": padded(scheme.b_embedded - scheme.b),
        "P": dense,
    })
