"""The longest steps that `tabopt search` finds, and its time against that of RK-Opt's method.

RK-Opt's method is that of Ketcheson and Ahmadia (Commun. Appl. Math. Comput. Sci. 7, 2012): bisection on the step,
with a convex solver for the polynomial. It gets the basis that suits these spectra, one of each pair of conjugate
eigenvalues, and a problem that CVXPY compiles once. It finds the polynomial alone, so that part of tabopt is also timed
alone. All are CPU times. The arguments are the programs tabopt and bench_step_bound_call.
"""

import math
import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import cvxpy
import numpy as np
from numpy.typing import NDArray

import program
from figures import higher_is_better, lower_is_better, unjudged
from timing import cpu_seconds, time_ratio

Spectrum = NDArray[np.complex128]

STAGES, ORDER = 16, 2
BISECTION_TOLERANCE = 1e-3
FEASIBILITY_TOLERANCE = 1e-7
EIGENVALUES = 2000
GAP_TO_BOUND = 5e-5  # The manual promises it for every row.


def upwind(count: int) -> Spectrum:
    return np.asarray(np.exp(2j * np.pi * np.arange(count) / count) - 1)


def galerkin(count: int) -> Spectrum:
    """Discontinuous Galerkin with linear elements and the upwind flux, on count / 2 periodic cells."""
    shift = upwind(count // 2) + 1
    trace, determinant = -4 - 2 * shift, 6 * (1 - shift)
    root = np.sqrt(trace**2 / 4 - determinant)
    return np.concatenate([trace / 2 + root, trace / 2 - root])


def bisection(spectrum: Spectrum) -> float:
    """The step, in the basis (1 + z / (h radius))^j."""
    radius = float(-spectrum.real.min() / 2)
    values = np.vander(1 + spectrum[spectrum.imag >= 0] / radius, STAGES + 1, increasing=True)
    derivatives = np.array([[math.perm(j, k) for j in range(STAGES + 1)] for k in range(ORDER + 1)])
    x, powers = cvxpy.Variable(STAGES + 1), cvxpy.Parameter(ORDER + 1)
    moduli = cvxpy.norm(cvxpy.vstack([values.real @ x, values.imag @ x]), axis=0)
    problem = cvxpy.Problem(cvxpy.Minimize(cvxpy.max(moduli)), [derivatives @ x == powers])
    low, high = 0.0, float(2 * STAGES**2 / np.abs(spectrum).max())
    while high - low > BISECTION_TOLERANCE:
        step = (low + high) / 2
        powers.value = (step * radius) ** np.arange(ORDER + 1)
        if problem.solve(solver=cvxpy.CLARABEL) <= 1 + FEASIBILITY_TOLERANCE:
            low = step
        else:
            high = step
    return low


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def search(stages: int, order: int, *goal: str) -> tuple[Any, float]:
    """The report and the seconds."""
    began = children_seconds()
    found = program.report("search", "--family", "erk", "-s", str(stages), "-p", str(order), *goal)
    return found, children_seconds() - began


def report_step(name: str, stages: int, order: int, *goal: str) -> None:
    row = f"{name}, {stages} stages, order {order}"
    found, seconds = search(stages, order, *goal)
    step = found["step"]
    higher_is_better(row, "step", found["objective"], "repeatable")
    higher_is_better(row, "per evaluation", step["per_evaluation"], "repeatable")
    unjudged(row, "catalogue's best", step["catalogue_per_evaluation"])
    lower_is_better(row, "round-off", step["internal_amplification"], "repeatable")
    unjudged(row, "seconds", seconds)
    if not 1 - GAP_TO_BOUND <= found["objective"] / step["bound"] <= 1 + GAP_TO_BOUND:
        raise SystemExit(f"{row}: the step {found['objective']} is not at its bound {step['bound']}")
    if step["min_abscissa"] < 0 or step["max_abscissa"] > 1:
        raise SystemExit(f"{row}: an abscissa is outside [0, 1]")


def report_times(row: str, path: Path, against_bisection: bool) -> None:
    goal = (STAGES, ORDER, "--spectrum", str(path))
    sides: dict[str, Callable[[], float]] = {
        "polynomial": lambda: float(subprocess.check_output([sys.argv[2], str(path), str(STAGES), str(ORDER)])),
        "command": lambda: search(*goal)[1]}
    for name, seconds in sides.items():
        unjudged(row, f"seconds, {name}", seconds())
    if not against_bisection:
        return
    spectrum = np.load(path)
    ours, theirs = search(*goal)[0]["objective"], bisection(spectrum)
    if abs(ours - theirs) > 2 * BISECTION_TOLERANCE:
        raise SystemExit(f"{row}: the step is {ours}, but the bisection finds {theirs}")
    for name, seconds in sides.items():
        speed_up = time_ratio(lambda: cpu_seconds(lambda: bisection(spectrum)), seconds)
        higher_is_better(row, f"speed-up, {name}", speed_up, "time_ratio")


def main() -> None:
    for axis, stages, order in (("real", 64, 1), ("real", 64, 2), ("real", 20, 4), ("imaginary", 64, 1),
                                ("imaginary", 20, 4)):
        report_step(f"{axis} interval", stages, order, "--objective", f"{axis}-interval")
    operators = {"upwind": upwind, "DG": galerkin}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "spectrum.npy"
        for name, stages, order in (("upwind", 64, 2), ("DG", 64, 2), ("DG", 20, 4)):
            np.save(path, operators[name](EIGENVALUES))
            report_step(name, stages, order, "--spectrum", str(path))
        for name, count in (("upwind", EIGENVALUES), ("DG", EIGENVALUES), ("DG", 10**5), ("DG", 10**6)):
            np.save(path, operators[name](count))
            report_times(f"{name}, {count:,} eigenvalues", path, against_bisection=count == EIGENVALUES)


if __name__ == "__main__":
    main()
