"""The default problem of `tabopt search`, solved as a one-off script would: SciPy's SLSQP from random starts.

It has the same unknowns, bounds and constraints as tabopt's Butcher model. Its exact derivatives come from CasADi.
Usage: scipy_search.py STAGES OPTIMUM HITS. It stops when so many starts have reached the optimum, and prints the CPU
seconds for each hit.
"""

import sys
import time
import warnings
from collections.abc import Callable
from typing import Any

import casadi
import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

Array = NDArray[np.float64]

MAX_ENTRY = 10.0
MIN_DIAGONAL = 0.01
MIN_LAMBDA = 0.5
MIN_WEIGHT = 0.1
MOST_SECONDS = 300


def with_derivatives(function: Callable[[Any], Any], unknowns: int) -> dict[str, Callable[[Array], Array]]:
    """The function and its Jacobian, traced once and then evaluated without Python's arithmetic."""
    x = casadi.SX.sym("x", unknowns)
    symbols = np.empty(unknowns, dtype=object)
    for i in range(unknowns):
        symbols[i] = x[i]
    values = casadi.vertcat(*function(symbols))

    def compiled(expression: Any, shape: tuple[int, ...]) -> Callable[[Array], Array]:
        buffer, evaluate = casadi.Function("f", [x], [casadi.densify(expression)]).buffer()
        point, result = np.zeros(unknowns), np.zeros(shape)

        def call(at: Array) -> Array:
            point[:] = at
            buffer.set_arg(0, point.data)
            buffer.set_res(0, result.data)
            evaluate()
            return result.copy()

        return call

    rows = values.numel()
    # CasADi stores a matrix by columns.
    return {"fun": compiled(values, (rows,)), "jac": compiled(casadi.jacobian(values, x).T, (rows, unknowns))}


class Problem:
    """Order 3, an explicit first stage, b~ = b and c~ = c. Row s of each matrix is the update."""

    def __init__(self, stages: int) -> None:
        self.s = stages
        self.explicit = np.tril_indices(stages - 1, -1)
        self.implicit = np.tril_indices(stages - 1)
        self.cuts = np.cumsum([len(self.explicit[0]), len(self.implicit[0]), stages - 2, stages - 1])
        free = (-MAX_ENTRY, MAX_ENTRY)
        self.bounds = (
            [free] * len(self.explicit[0])
            + [(MIN_DIAGONAL, MAX_ENTRY) if i == j else free for i, j in zip(*self.implicit)]
            + [free] * (stages - 2)
            + [(0.0, 1.0)] * (stages - 2)
            + [(MIN_WEIGHT, 1.0), (MIN_LAMBDA, 1000.0)]
        )
        size = len(self.bounds)
        slope = -1.0 * (np.arange(size) >= self.cuts[2])
        self.gradient = lambda _: slope.copy()
        self.constraints: list[dict[str, object]] = [
            {"type": kind, **with_derivatives(function, size)}
            for kind, function in (("eq", self.equalities), ("ineq", self.inequalities))
        ]

    def unpack(self, x: Array) -> tuple[Array, Array, Array, Array]:
        s, cuts = self.s, self.cuts
        ae, ai = np.zeros((s + 1, s + 1), x.dtype), np.zeros((s + 1, s + 1), x.dtype)
        ae[1:s, 1:s][self.explicit] = x[:cuts[0]]
        ai[1:s, 1:s][self.implicit] = x[cuts[0]:cuts[1]]
        ai[s, 2:s] = x[cuts[1]:cuts[2]]
        ai[s, 1] = 1 - ai[s].sum()
        ae[s] = ai[s]
        ae[:s, 0] = ai[:s].sum(axis=1) - ae[:s].sum(axis=1)
        return ae, ai, np.concatenate((np.ones(2), x[cuts[2]:cuts[3]])), x[-1:]

    def negated_objective(self, x: Array) -> float:
        return -2 - float(x[self.cuts[2]:].sum())

    def equalities(self, x: Array) -> Array:
        ae, ai, _, _ = self.unpack(x)
        b, c = ai[-1], ai.sum(axis=1)
        residuals: Array = np.array([c, c * c, ae @ c, ai @ c]) @ b - np.array([1 / 2, 1 / 3, 1 / 6, 1 / 6])
        return residuals

    def inequalities(self, x: Array) -> Array:
        ae, ai, theta, cfl = self.unpack(x)
        s, c = self.s, ai.sum(axis=1)
        diagonal = theta * np.diag(ai) + (1 - theta) * c
        beta = theta[:, None] * ae
        beta[:, 0] += (1 - theta) * c
        alpha = np.zeros_like(beta)
        alpha[1:, 0] = 1
        for k in range(2, s + 1):
            factors = theta[k:k + 1] * ai[k, 1:k] / diagonal[1:k]
            alpha[k, 1:k] = factors
            alpha[k] -= factors @ alpha[1:k]
            beta[k] -= factors @ beta[1:k]
        lower = np.tri(s + 1, k=-1, dtype=bool)
        return np.concatenate((beta[lower], (alpha - cfl * beta)[lower], diagonal[1:s] - MIN_DIAGONAL, 1 - c[1:s]))

    def start(self, random: np.random.Generator) -> float | None:
        """The objective at the end of one start, if that is feasible."""
        x = random.uniform(1, 3) / self.s * random.uniform(-0.2, 1, len(self.bounds))
        x[self.cuts[2]:-1] = random.uniform(-0.1, 1.2, self.s - 1)
        x[-1] = MIN_LAMBDA + random.uniform(0, 0.5)
        lower, upper = np.transpose(self.bounds)
        result = minimize(self.negated_objective, np.clip(x, lower, upper), method="SLSQP", bounds=self.bounds,
                          jac=self.gradient, constraints=self.constraints, options={"maxiter": 300, "ftol": 1e-9})
        feasible = abs(self.equalities(result.x)).max() < 1e-7 and self.inequalities(result.x).min() > -1e-7
        return -float(result.fun) if feasible else None


def main() -> None:
    problem, optimum, wanted = Problem(int(sys.argv[1])), float(sys.argv[2]), int(sys.argv[3])
    warnings.simplefilter("ignore")
    random = np.random.default_rng(1)
    hits = 0
    began = time.process_time()
    while hits < wanted:
        if time.process_time() - began > MOST_SECONDS:
            raise SystemExit(f"SciPy reached the optimum only {hits} times in {MOST_SECONDS} s")
        value = problem.start(random)
        hits += value is not None and value > optimum - 1e-6
    print((time.process_time() - began) / hits)


if __name__ == "__main__":
    main()
