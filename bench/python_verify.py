"""Times tabopt.verify on an 8-stage pair against the C++ call and NodePy. Usage: python_verify.py BENCH_VERIFY_CALL"""

import subprocess
import sys
from functools import partial
from typing import Any

import tabopt
from figures import lower_is_better
from timing import cpu_seconds, time_ratio

SCHEME = "ark548l2sa"
REPEATS = 5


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
    parts = [part.to_nodepy().__num__() for part in (scheme.explicit, scheme.implicit) if part is not None]
    module = partial(cpu_seconds, lambda: tabopt.verify(scheme).to_dict(), REPEATS)
    rivals = {"the call from C++": lambda: float(subprocess.check_output([sys.argv[1], SCHEME])),
              "NodePy": lambda: sum(cpu_seconds(partial(analyse, part), REPEATS) for part in parts)}
    for name, rival in rivals.items():
        lower_is_better(f"verify from Python, over {name}", "ratio of times", time_ratio(module, rival), "time_ratio")


if __name__ == "__main__":
    main()
