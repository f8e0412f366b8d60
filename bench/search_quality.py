"""How many of 10 seeds take `tabopt search` to each record and each known optimum, and how long they need.

Usage: search_quality.py TABOPT [TEXT], where TEXT picks the rows whose name or options contain it. Exits 1 if too few
seeds reach a value that must be reached.

A record is the objective of a scheme that `search` found for the catalogue, and its options come from that file.
The SSP values are from Gottlieb, Ketcheson and Shu, Strong Stability Preserving Runge-Kutta and Multistep
Time Discretizations (2011). The other values are the best that other optimisers found.
"""

import json
import math
import shlex
import statistics
import sys
from collections.abc import Iterator
from typing import NamedTuple

from program import catalogue, output, report

SEEDS = range(1, 11)
SEEDS_NEEDED = 9
SECONDS = 10
# A record counts as reached within this share of it. Descents on an error stop about that far apart in one valley.
MARGIN = 1e-4
MINIMISED = ("error", "stiff-error", "wave")

# These records must be reached. Many of the others took thousands of starts, so their rows only report.
NEEDED = ("found-real", "found-imaginary", "found-2n-5", "found-sa-5", "found-sa-6", "found-wave-5",
          *(f"found-sum-{stages}" for stages in range(3, 9)), *(f"found-weight-{stages}" for stages in range(3, 8)))

OPTIMA: dict[str, dict[int, float]] = {
    "--order 3 --stiffly-accurate": {5: 4.652051},
    "--order 2": {3: 20 / 3, 4: 35 / 4},
    "--order 2 --family erk": {s: s - 1 for s in (2, 5, 8)},
    "--order 3 --family erk": {3: 1, 4: 2, 5: 2.650629, 6: 3.518392, 7: 4.287910, 8: 5.107148, 9: 6},
    "--order 4 --family erk": {5: 1.508180, 6: 2.294548, 7: 3.320949, 8: 4.145933, 10: 6},
    "--order 2 --family dirk": {s: 2 * s for s in (1, 3, 6)},
    "--order 3 --family dirk": {s: s - 1 + math.sqrt(s * s - 1) for s in (2, 4, 6)},
    "--order 5 --family erk --objective error --max-entry 15": {6: 2.96e-5},
    # The interval and the error norm of Ranocha, Dalcin, Parsani and Ketcheson's pair.
    "--order 4 --family 3s --embedded-order 3 --min-real-interval 9.47": {9: 5.06e-4},
}


class Row(NamedTuple):
    name: str
    options: str
    target: float
    needed: bool


def rows() -> Iterator[Row]:
    for name, source in catalogue().items():
        if source.startswith("tabopt search"):
            scheme = json.loads(output("export", name, "--to", "json"))
            objective, value = scheme["name"].split()[-2:]
            target = float(value) * (1 + MARGIN if objective in MINIMISED else 1 - MARGIN)
            yield Row(name, scheme["search"]["options"], target, name.startswith(NEEDED))
    for options, values in OPTIMA.items():
        for stages, optimum in values.items():
            yield Row("", f"--stages {stages} {options}", optimum, True)


def seconds_to_reach(row: Row, seed: int) -> float:
    found = report("search", *shlex.split(row.options), f"--target={row.target}", f"--seed={seed}",
                   f"--time-limit={SECONDS}")
    return float(found["seconds"]) if found["stopped"] == "target" else math.inf


def main() -> int:
    passed = True
    print(f"{'target':>12}{'seeds':>7}{'median':>10}{'slowest':>10}  record or options")
    for row in rows():
        if len(sys.argv) > 2 and sys.argv[2] not in f"{row.name} {row.options}":
            continue
        times = [seconds_to_reach(row, seed) for seed in SEEDS]
        reached = sum(math.isfinite(time) for time in times)
        missed = row.needed and reached < SEEDS_NEEDED
        passed = passed and not missed
        print(f"{row.target:>12.7g}{reached:>7}{statistics.median(times):>8.2f} s{max(times):>8.2f} s  "
              f"{row.name or row.options}{'   MISSED' if missed else ''}", flush=True)
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
