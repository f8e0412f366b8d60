"""Runs `tabopt improve` on published schemes, and prints the outcomes that docs/improve.md tables.

Usage: improve.py TABOPT [--all | SCHEME...]. It takes the schemes that have a target, or with --all every published
one of the catalogue. It exits 1 if a target is missed, if a result is no better on other kinds of problem than the
training ones, or if `tabopt verify` finds it worse in any property.
"""

import math
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from program import catalogue, report

# The gain on the judging problems, or for an explicit method that in the error norm. Those problems have the form of
# the training ones, so the gain on other kinds is the one to expect.
TARGETS = {"ars443": 2.5, "bhr553": 2.5, "bpr353": 1.2, "ark437l2sa": 1.5, "carpenter-kennedy4-2n": 1.3, "dopri54": 1.3}
RESTARTS_WITHOUT_TARGET = "32"
SECTIONS = ("stability", "embedded_stability", "joint_stability", "ssp", "structure", "order", "embedded_order")
NOT_TO_FALL = {"a_stable", "l_stable", "real_interval", "imaginary_interval", "wave_limit", "diffusion_limit",
               "stiffly_accurate", "stage_order", "fsal", "explicit", "implicit", "coupled", "pair"}


def losses(before: Any, after: Any, path: tuple[str, ...]) -> Iterator[str]:
    if isinstance(before, dict):
        for key, value in before.items():
            yield from losses(value, after.get(key) if isinstance(after, dict) else None, (*path, key))
    elif path[-1] in NOT_TO_FALL and before is not None:
        old, new = (math.inf if value == "inf" else float(value or 0) for value in (before, after))
        if new < old * (1 - 1e-6) - 1e-9:
            yield f"{'.'.join(path)} fell from {before} to {after}"


def outcome(scheme: str, result: Any) -> str:
    if result is None:
        return f"| `{scheme}` | refused ||||||"
    if result["scheme"] is None:
        binding = "; ".join(entry["name"] for entry in result["binding"][:2]) or "none was found"
        return f"| `{scheme}` | none: {binding} |||||{result['seconds']:.0f}|"
    gains = "|".join(f"{result[problems][figure]:.2f}" if problems in result else ""
                     for problems in ("other_kinds", "judged") for figure in ("gain", "worst"))
    return f"| `{scheme}` |{gains}|{result['objective_gain']:.2f}|{result['seconds']:.0f}|"


def faults_of(scheme: str, result: Any, path: Path) -> list[str]:
    faults, gain = [], 1.0
    if result is not None and result["scheme"] is not None:
        before, after = report("verify", scheme), report("verify", str(path))
        faults = [loss for key in SECTIONS for loss in losses(before.get(key), after.get(key), (key,))]
        gain = result["judged"]["gain"] if "other_kinds" in result else result["objective_gain"]
        if "other_kinds" in result and result["other_kinds"]["gain"] <= 1:
            faults.append("the result is no better on other kinds of problem")
    if gain < TARGETS.get(scheme, 0):
        faults.append(f"the gain {gain:.3f} misses the target {TARGETS[scheme]}")
    return [f"{scheme}: {fault}" for fault in faults]


def main() -> int:
    others = [name for name in catalogue() if not name.startswith("found-") and name not in TARGETS]
    print("| scheme | other kinds | at worst | judging problems | at worst | objective | seconds |")
    print("|---" * 7 + "|")
    faults = []
    with tempfile.TemporaryDirectory() as folder:
        for scheme in [*TARGETS, *others] if "--all" in sys.argv else sys.argv[2:] or list(TARGETS):
            path = Path(folder) / f"{scheme}.json"
            effort = [] if scheme in TARGETS else ["--restarts", RESTARTS_WITHOUT_TARGET]
            result = report("improve", scheme, *effort, "-o", str(path))
            print(outcome(scheme, result), flush=True)
            faults += faults_of(scheme, result, path)
    print(*faults, sep="\n")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
