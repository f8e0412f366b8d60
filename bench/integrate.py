"""Times tabopt.integrate against SciPy's BDF at equal error, and against a NumPy loop with the same steps."""

import json
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse
from scipy.integrate import solve_ivp

import tabopt
from figures import lower_is_better, unjudged
from timing import cpu_seconds, time_ratio

SCHEME = "ark436l2sa"
BDF_TOLERANCE = 1e-6
END = 1.0


@dataclass
class Problem:
    """Allen and Cahn's equation, u' = L u + 5 (u - u^3), where L may also carry u along."""

    matrix: Any
    start: Any

    def reaction(self, t: float, u: Any) -> Any:
        return 5 * u * (1 - u * u)

    def whole(self, t: float, u: Any) -> Any:
        return self.matrix @ u + self.reaction(t, u)

    def jacobian(self, t: float, u: Any) -> Any:
        return self.matrix + sparse.diags(5 - 15 * u * u)

    def by_bdf(self, tolerance: float) -> Any:
        return solve_ivp(self.whole, (0, END), self.start, method="BDF", jac=self.jacobian, rtol=tolerance,
                         atol=tolerance, t_eval=[END]).y[:, -1]

    def by_tabopt(self, term: str, tolerance: float) -> Any:
        forms: dict[str, dict[str, Any]] = {"linear": {"linear": self.matrix, "f_explicit": self.reaction},
                                            "nonlinear": {"f_implicit": self.whole, "jacobian": self.jacobian}}
        run = tabopt.integrate(SCHEME, (0, END), self.start, rtol=tolerance, history=False, **forms[term])
        if not run:
            raise SystemExit(run.failure)
        return run.y[:, -1]


def differences(n: int, periodic: bool, drift: float = 0) -> Any:
    below, above = 0.01 * n * n + drift * n / 2, 0.01 * n * n - drift * n / 2
    matrix = sparse.diags([below, -below - above, above], [-1, 0, 1], (n, n))
    return (matrix + sparse.diags([above, below], [1 - n, n - 1], (n, n)) if periodic else matrix).tocsr()


def profile(n: int) -> Any:
    x = np.pi * np.arange(1, n + 1) / (n + 1)
    return 0.5 * np.sin(2 * x) + 0.3 * np.sin(6 * x) + 0.1 * np.sin(x) ** 2


def grid(drift: float) -> Problem:
    line = differences(100, False, drift)
    return Problem(sparse.kronsum(line, line).tocsr(), np.outer(profile(100), profile(100)).ravel())


PROBLEMS: dict[str, Callable[[], Problem]] = {
    "100 × 100 grid": lambda: grid(0),
    "100 × 100 grid with a drift": lambda: grid(0.2),
    "periodic line of 2,000 points": lambda: Problem(differences(2000, True), profile(2000)),
    "line of 100,000 points": lambda: Problem(differences(100_000, False), profile(100_000)),
}


def time_over(ours: Callable[[], object], theirs: Callable[[], object]) -> float:
    """In this thread's time, which leaves out the idle spinning of a BLAS library's threads."""
    return time_ratio(*(partial(cpu_seconds, side, clock=time.thread_time) for side in (ours, theirs)))


def peak_megabytes() -> float:
    """Of this process. Linux would carry the parent's peak into getrusage."""
    if sys.platform != "linux":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    with open("/proc/self/status") as status:
        return next(int(line.split()[1]) for line in status if line.startswith("VmHWM")) / 1e3


def print_memory(name: str, term: str, tolerance: float) -> None:
    problem = PROBLEMS[name]()
    if sys.platform == "linux":  # Forgets the peak of the set-up, which would hide a part of the run's.
        Path("/proc/self/clear_refs").write_text("5")
    before = peak_megabytes()
    _ = problem.by_bdf(tolerance) if term == "BDF" else problem.by_tabopt(term, tolerance)
    print(peak_megabytes() - before)


def memory(*run: Any) -> float:
    """What a run adds to the peak of a fresh process."""
    return float(subprocess.check_output([sys.executable, __file__, "--memory", json.dumps(run)]))


def against_bdf(name: str) -> None:
    problem = PROBLEMS[name]()
    reference = problem.by_bdf(BDF_TOLERANCE / 1000)

    def error(u: Any) -> float:
        return float(np.linalg.norm(u - reference) / np.linalg.norm(reference))

    by_bdf = partial(problem.by_bdf, BDF_TOLERANCE)
    rival = by_bdf()
    unjudged(name, "MB, BDF", memory(name, "BDF", BDF_TOLERANCE))
    for term in ("linear", "nonlinear"):
        tolerance = 32 * BDF_TOLERANCE  # Halved until the error is no larger than BDF's.
        while error(problem.by_tabopt(term, tolerance)) > error(rival):
            tolerance /= 2
        lower_is_better(name, f"time, {term}", time_over(partial(problem.by_tabopt, term, tolerance), by_bdf),
                        "time_ratio")
        lower_is_better(name, f"MB, {term}", memory(name, term, tolerance), "memory")


def against_loop(points: int, steps: int) -> None:
    """The Kuramoto-Sivashinsky equation in Fourier coefficients."""
    k = np.linspace(0, 4, points // 2 + 1)
    linear, derivative, h = k ** 2 - k ** 4, -0.5j * k, 10 / steps
    x = 2 * np.pi * np.arange(points) / 128
    start = np.fft.rfft(np.cos(x) * (1 + np.sin(128 * x / points)))
    scheme = tabopt.load(SCHEME)
    assert scheme.explicit and scheme.implicit
    stages = len(scheme.implicit.b)
    # With the two slopes of a stage side by side, each sum over stages is one product of real arrays.
    rows = h * np.stack([np.vstack([part.A, part.b]) for part in (scheme.explicit, scheme.implicit)], axis=-1)
    rows = rows.reshape(stages + 1, 2 * stages)
    inverse = 1 / (1 - h * scheme.implicit.A[-1, -1] * linear)

    def advection(t: float, v: Any) -> Any:
        return derivative * np.fft.rfft(np.fft.irfft(v) ** 2)

    def loop() -> Any:
        v, slopes = start, np.zeros((2 * stages, len(k)), complex)
        real = slopes.view(float)
        for _ in range(steps):
            for i in range(stages):
                stage = (v + (rows[i, :2 * i] @ real[:2 * i]).view(complex)) * inverse if i else v
                slopes[2 * i], slopes[2 * i + 1] = advection(0, stage), linear * stage
            v = v + (rows[-1] @ real).view(complex)
        return v

    def by_tabopt() -> Any:
        return tabopt.integrate(scheme, (0, 10), start, f_explicit=advection, linear=linear, steps=steps,
                                history=False).y[:, -1]

    np.testing.assert_allclose(by_tabopt(), loop(), atol=1e-9 * points)
    lower_is_better(f"{points:,} points", "time over the loop's", time_over(by_tabopt, loop), "time_ratio")


def main() -> None:
    if sys.argv[1:2] == ["--memory"]:
        return print_memory(*json.loads(sys.argv[2]))
    for name in PROBLEMS:
        against_bdf(name)
    against_loop(128, 400)
    against_loop(16384, 40)


if __name__ == "__main__":
    main()
