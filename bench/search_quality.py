"""How often `tabopt search` reaches a known optimum, or a record of the catalogue, within a time limit.

Usage: search_quality.py TABOPT. It names each search that does not.

A record is the objective of a scheme that `search` found for the catalogue, and its options come from that file.
The SSP values are from Gottlieb, Ketcheson and Shu, Strong Stability Preserving Runge-Kutta and Multistep
Time Discretizations (2011). The other values are the best that other optimisers found.
"""

import json
import math
import shlex
from collections.abc import Iterator
from typing import NamedTuple

from figures import QUICK, higher_is_better
from program import catalogue, output, report

SEEDS = range(2, 3 if QUICK else 12)  # Seed 1 found the records.
SECONDS = 10
# A record counts as reached within this share of it. Descents on an error stop about that far apart in one valley.
MARGIN = 1e-4
MINIMISED = ("error", "stiff-error", "wave")

# Many of the other records took thousands of restarts, far more than fit into the time limit.
EASIER_RECORDS = ("found-real", "found-imaginary", "found-2n-5", "found-sa-5", "found-sa-6", "found-wave-5",
                  *(f"found-sum-{stages}" for stages in range(3, 9)),
                  *(f"found-weight-{stages}" for stages in range(3, 8)))

Optima = dict[str, dict[int, float]]  # By the options, and then by the stages.

SSP_OPTIMA: Optima = {
    "--order 2 --family erk": {s: s - 1 for s in (2, 5, 8)},
    "--order 3 --family erk": {3: 1, 4: 2, 5: 2.650629, 6: 3.518392, 7: 4.287910, 8: 5.107148, 9: 6},
    "--order 4 --family erk": {5: 1.508180, 6: 2.294548, 7: 3.320949, 8: 4.145933, 10: 6},
    "--order 2 --family dirk": {s: 2 * s for s in (1, 3, 6)},
    "--order 3 --family dirk": {s: s - 1 + math.sqrt(s * s - 1) for s in (2, 4, 6)},
}
OTHER_OPTIMA: Optima = {
    "--order 3 --stiffly-accurate": {5: 4.652051},
    "--order 2": {3: 20 / 3, 4: 35 / 4},
    "--order 5 --family erk --objective error --max-entry 15": {6: 2.96e-5},
    # The interval and the error norm of Ranocha, Dalcin, Parsani and Ketcheson's pair.
    "--order 4 --family 3s --embedded-order 3 --min-real-interval 9.47": {9: 5.06e-4},
}


class Goal(NamedTuple):
    options: str
    value: float


def records() -> Iterator[Goal]:
    for name, source in catalogue().items():
        if source.startswith("tabopt search") and name.startswith(EASIER_RECORDS):
            scheme = json.loads(output("export", name, "--to", "json"))
            objective, value = scheme["name"].split()[-2:]
            factor = 1 + MARGIN if objective in MINIMISED else 1 - MARGIN
            yield Goal(scheme["search"]["options"], float(value) * factor)


def goals_of(optima: Optima) -> list[Goal]:
    return [Goal(f"--stages {stages} {options}", value)
            for options, values in optima.items() for stages, value in values.items()]


def reaches(goal: Goal, seed: int) -> bool:
    found = report("search", *shlex.split(goal.options), f"--target={goal.value}", f"--seed={seed}",
                   f"--time-limit={SECONDS}")
    if found["stopped"] != "target":
        print(f"Seed {seed} did not reach {goal.value:.7g} with {goal.options}", flush=True)
    return bool(found["stopped"] == "target")


def main() -> None:
    groups = {"published optimal SSP coefficients": goals_of(SSP_OPTIMA),
              "the best values of other optimisers": goals_of(OTHER_OPTIMA),
              "the easier records of the catalogue": list(records())}
    for row, goals in groups.items():
        reached = [reaches(goal, seed) for goal in goals[:1 if QUICK else None] for seed in SEEDS]
        higher_is_better(row, "problems", len(goals), "repeatable")
        higher_is_better(row, "searches that succeed, %", 100 * sum(reached) / len(reached), "success_rate")


if __name__ == "__main__":
    main()
