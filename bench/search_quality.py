"""Whether `tabopt search` reaches each reference value from 10 seeds, and how long that takes.

Usage: search_quality.py TABOPT [TEXT], where TEXT picks the rows whose options contain it. Exits 1 if too few seeds
reach a value in time.
The SSP values are from Gottlieb, Ketcheson and Shu, Strong Stability Preserving Runge-Kutta and Multistep
Time Discretizations (2011), and the intervals are those of the best polynomials, to 0.002. The others are published
schemes' values, or the best that other optimisers found.
"""

import math
import statistics
import sys
from typing import NamedTuple

from program import report

SEEDS = range(1, 11)

REFERENCE: dict[str, dict[int, float]] = {
    "--order 3": {3: 3.396238, 4: 4.667870, 5: 5.843689, 6: 6.996064, 7: 8.160354, 8: 9.302141},
    "--order 3 --objective weight": {3: 0.362627, 4: 0.541621, 5: 0.647768, 6: 0.710876, 7: 0.754479},
    "--order 3 --stiffly-accurate": {5: 4.652051},
    "--order 3 --stiffly-accurate --objective weight": {5: 0.545003, 6: 0.648679},
    "--order 2": {3: 20 / 3, 4: 35 / 4},
    "--order 4 --objective weight": {5: 0.357956, 6: 0.490442},
    "--order 3 --objective weight --stability a": {4: 0.3939},
    "--order 3 --objective weight --stability l": {4: 0.3636},
    "--order 2 --family erk": {s: s - 1 for s in (2, 5, 8)},
    "--order 3 --family erk": {3: 1, 4: 2, 5: 2.650629, 6: 3.518392, 7: 4.287910, 8: 5.107148, 9: 6},
    "--order 4 --family erk": {5: 1.508180, 6: 2.294548, 7: 3.320949, 8: 4.145933, 10: 6},
    "--order 2 --family dirk": {s: 2 * s for s in (1, 3, 6)},
    "--order 3 --family dirk": {s: s - 1 + math.sqrt(s * s - 1) for s in (2, 4, 6)},
}

PARACHUTE = "--order 3 --parachute embedded --stability"
DESIGNS: dict[str, dict[int, float]] = {
    "--order 5 --family erk --fsal --embedded-order 4 --max-entry 13 --min-real-interval 3.5": {7: 1.384e-4},
    "--order 4 --family ck --embedded-order 3 --equal-diagonals --stability l --implicit-stiffly-accurate "
    "--stage-order 2 --min-real-interval 4.2 --min-imaginary-interval 4": {6: 0.0285},
    "--order 4 --family 2n --min-real-interval 4.65 --min-imaginary-interval 3.34": {5: 4.27e-3, 6: 1.40e-3},
    "--order 3 --family erk --objective real-interval": {4: 6.025, 5: 10.533},
    "--order 4 --family erk --objective real-interval": {5: 6.058, 6: 9.970, 8: 19.927},
    "--order 2 --family erk --objective imaginary-interval": {5: 3.998},
    "--order 3 --family erk --objective imaginary-interval": {5: 3.911},
    "--order 4 --family erk --objective imaginary-interval": {5: 3.462, 6: 4.896, 7: 5.6856},
    f"{PARACHUTE} a --min-lambda 1": {5: 0.65},
    f"{PARACHUTE} a --min-lambda 2": {5: 0.60},
    f"{PARACHUTE} l --min-lambda 1": {5: 0.55},
    "--order 3 --family type-a --no-blend --stability l --min-explicit-ssp 1": {4: 0.2265},
    "--order 6 --family erk": {7: 1.0},
}


class Row(NamedTuple):
    options: str
    value: float
    seconds: float
    seeds: int


def rows_of(table: dict[str, dict[int, float]], seconds: float, seeds: int) -> list[Row]:
    return [Row(f"--stages {stages} {options}", value, seconds, seeds)
            for options, values in table.items() for stages, value in values.items()]


ROWS = [
    *rows_of(REFERENCE, 60, 9),
    *rows_of(DESIGNS, 120, 8),
    Row("--stages 6 --order 5 --family erk --objective error --max-entry 15", 2.96e-5, 5, 8),
]


def seconds_to_reach(row: Row, seed: int) -> float:
    found = report("search", *row.options.split(), f"--target={row.value}", f"--seed={seed}",
                   f"--time-limit={row.seconds}")
    return float(found["seconds"]) if found["stopped"] == "target" else math.inf


def main() -> int:
    passed = True
    print(f"{'value':>10}{'seeds':>7}{'median':>10}{'slowest':>10}  options")
    for row in ROWS:
        if len(sys.argv) > 2 and sys.argv[2] not in row.options:
            continue
        times = [seconds_to_reach(row, seed) for seed in SEEDS]
        reached = sum(math.isfinite(time) for time in times)
        passed = passed and reached >= row.seeds
        print(f"{row.value:>10.7g}{reached:>7}{statistics.median(times):>8.2f} s{max(times):>8.2f} s  {row.options}",
              flush=True)
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
