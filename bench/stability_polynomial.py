"""The longest step for a spectrum: tabopt against RK-Opt's method, and its time against the number of eigenvalues.

RK-Opt's method is that of Ketcheson and Ahmadia (Commun. Appl. Math. Comput. Sci. 7, 2012): bisection on the step,
with a convex solver for the polynomial. It gets the basis that suits these spectra, one of each pair of conjugate
eigenvalues, and a problem that CVXPY compiles once. It finds the polynomial alone, so the target is for that part of
tabopt. The whole command also builds the tableau, proves its step and compares it with the catalogue's. All are CPU
times. The arguments are the programs tabopt and bench_step_bound_call.
"""

import math
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import cvxpy
import numpy as np
from numpy.typing import NDArray

import program

Spectrum = NDArray[np.complex128]

STAGES, ORDER = 16, 2
BISECTION_TOLERANCE = 1e-3
FEASIBILITY_TOLERANCE = 1e-7


def upwind(count: int) -> Spectrum:
    return np.asarray(np.exp(2j * np.pi * np.arange(count) / count) - 1)


def galerkin(count: int) -> Spectrum:
    """Discontinuous Galerkin with linear elements and the upwind flux, on count / 2 periodic cells."""
    shift = upwind(count // 2) + 1
    trace, determinant = -4 - 2 * shift, 6 * (1 - shift)
    root = np.sqrt(trace**2 / 4 - determinant)
    return np.concatenate([trace / 2 + root, trace / 2 - root])


def bisection(spectrum: Spectrum) -> tuple[float, float]:
    """The step and the seconds, in the basis (1 + z / (h radius))^j."""
    began = time.process_time()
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
    return low, time.process_time() - began


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def direct(spectrum: Spectrum) -> tuple[float, float, float]:
    """The step, the seconds for the polynomial, and those for the whole command."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "spectrum.npy"
        np.save(path, spectrum)
        polynomial = float(subprocess.check_output([sys.argv[2], str(path), str(STAGES), str(ORDER)]))
        began = children_seconds()
        found = program.report("search", "--family", "erk", "-s", str(STAGES), "-p", str(ORDER),
                               "--spectrum", str(path))
        return found["objective"], polynomial, children_seconds() - began


def main() -> int:
    met = True
    for operator in (upwind, galerkin):
        theirs, their_seconds = bisection(operator(2000))
        ours, our_seconds, whole = direct(operator(2000))
        ratio = their_seconds / our_seconds
        print(f"{operator.__name__}, 2000 eigenvalues: step {ours:.5f} in {our_seconds:.3f} s, against {theirs:.5f} "
              f"in {their_seconds:.2f} s: {ratio:.1f} times as fast (target 10). "
              f"The whole command takes {whole:.2f} s: {their_seconds / whole:.1f} times as fast")
        met &= ratio >= 10 and abs(ours - theirs) <= 2 * BISECTION_TOLERANCE
    seconds = []
    for count in (10**4, 10**5, 10**6):
        step, polynomial, spent = direct(galerkin(count))
        seconds.append(spent)
        print(f"galerkin, {count} eigenvalues: step {step:.5f} in {spent:.2f} s, {polynomial:.2f} s for the polynomial")
    growth = seconds[-1] / seconds[-2]
    print(f"The last tenfold rise in eigenvalues takes {growth:.1f} times as long (target 12 at most)")
    return 0 if met and growth <= 12 else 1


if __name__ == "__main__":
    sys.exit(main())
