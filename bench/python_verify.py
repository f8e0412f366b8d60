"""Times tabopt.verify on an 8-stage pair against the C++ call and NodePy. Usage: python_verify.py BENCH_VERIFY_CALL"""

import math
import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any

import tabopt
from figures import QUICK, lower_is_better

SCHEME = "ark548l2sa"
ROUNDS = 1 if QUICK else 5  # The two sides take turns, and each keeps its best.


def seconds(action: Callable[[], object], repeats: int) -> float:
    start = time.process_time()
    for _ in range(repeats):
        action()
    return (time.process_time() - start) / repeats


def analyse(method: Any) -> None:
    """NodePy's nearest to a report on one part. It has no coupled order conditions."""
    method.order(tol=1e-12)
    method.principal_error_norm(tol=1e-12)
    method.stage_order()
    method.absolute_monotonicity_radius()
    if method.is_explicit():
        method.real_stability_interval(mode="float")
        method.imaginary_stability_interval(mode="float")


def main() -> None:
    scheme = tabopt.load(SCHEME)
    tabopt.verify(scheme)
    native = module = math.inf
    for _ in range(ROUNDS):
        native = min(native, float(subprocess.check_output([sys.argv[1], SCHEME])))
        module = min(module, seconds(lambda: tabopt.verify(scheme).to_dict(), 5))
    parts = [part.to_nodepy().__num__() for part in (scheme.explicit, scheme.implicit) if part is not None]
    nodepy = sum(min(seconds(lambda: analyse(part), 1) for _ in range(ROUNDS)) for part in parts)
    lower_is_better("verify from Python, over the call from C++", "ratio of times", module / native, "time_ratio")
    lower_is_better("verify from Python, over NodePy", "ratio of times", module / nodepy, "time_ratio")


if __name__ == "__main__":
    main()
