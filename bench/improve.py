"""The error ratios that `tabopt improve` reaches on published schemes.

Usage: improve.py TABOPT [SCHEME...]. It fails if `tabopt verify` finds a result worse in any property.
"""

import math
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from figures import QUICK, higher_is_better
from program import report

DEFAULT_EFFORT = ["ars443", "bhr553", "bpr353", "carpenter-kennedy4-2n"]
LESS_EFFORT = ["ark436l2sa", "ark437l2sa", "ssp3-332", "tvd3-4", "kvaerno32", "kutta3", "rk4", "rk4-three-eighths",
               "merson43", "fehlberg54", "cash-karp54", "bs54"]
FEWER_RESTARTS = 32
SECTIONS = ("stability", "explicit_stability", "embedded_stability", "explicit_embedded_stability", "joint_stability",
            "ssp", "pair_ssp", "structure", "order", "embedded_order")
NOT_TO_FALL = {"a_stable", "l_stable", "real_interval", "imaginary_interval", "wave_limit", "diffusion_limit",
               "stiffly_accurate", "stage_order", "weak_stage_order", "same_weights", "same_abscissae", "fsal",
               "explicit", "implicit", "coupled", "pair_ssp"}


def losses(before: Any, after: Any, path: tuple[str, ...]) -> Iterator[str]:
    if isinstance(before, dict):
        for key, value in before.items():
            yield from losses(value, after.get(key) if isinstance(after, dict) else None, (*path, key))
    elif path[-1] in NOT_TO_FALL and before is not None:
        old, new = (math.inf if value == "inf" else float(value or 0) for value in (before, after))
        if new < old * (1 - 1e-6) - 1e-9:
            yield f"{'.'.join(path)} fell from {before} to {after}"


def measure(scheme: str, path: Path) -> list[str]:
    """Reports the scheme's figures, and returns its faults."""
    effort = ["--restarts", str(FEWER_RESTARTS)] if QUICK or scheme in LESS_EFFORT else []
    result = report("improve", scheme, *effort, "-o", str(path))
    if result["scheme"] is None:
        return ["it was not improved"]
    for problems, column in (("other_kinds", "other kinds"), ("judged", "judging problems")):
        if problems in result:
            higher_is_better(scheme, column, result[problems]["gain"], "repeatable")
            higher_is_better(scheme, f"{column}, worst", result[problems]["worst"], "repeatable")
    higher_is_better(scheme, "objective", result["objective_gain"], "repeatable")
    before, after = report("verify", scheme), report("verify", str(path))
    return [loss for key in SECTIONS for loss in losses(before.get(key), after.get(key), (key,))]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        faults = [f"{scheme}: {fault}" for scheme in sys.argv[2:] or DEFAULT_EFFORT + LESS_EFFORT
                  for fault in measure(scheme, Path(folder) / "improved.json")]
    if faults:
        raise SystemExit("\n".join(faults))


if __name__ == "__main__":
    main()
