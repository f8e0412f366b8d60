"""Whether `tabopt search` reaches each reference value from 10 seeds, and how long that takes.

Usage: search_quality.py TABOPT. Exits 1 if a value is reached within a minute by fewer than 9 seeds.
The SSP values are from Gottlieb, Ketcheson and Shu, Strong Stability Preserving Runge-Kutta and Multistep
Time Discretizations (2011). The others are the best that plain random restarts found.
"""

import json
import math
import subprocess
import sys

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


def seconds_to_reach(program: str, options: str, target: float, seed: int) -> float:
    command = [program, "search", *options.split(), "--target", str(target), "--seed", str(seed)]
    run = subprocess.run([*command, "--time-limit", "60", "--json"], capture_output=True, check=False)
    report = json.loads(run.stdout)
    return float(report["seconds"]) if report["stopped"] == "target" else math.inf


def main() -> int:
    passed = True
    print(f"{'options':<62}{'value':>10}{'seeds':>7}{'slowest':>10}")
    for family, values in REFERENCE.items():
        for stages, value in values.items():
            options = f"--stages {stages} {family}"
            times = [seconds_to_reach(sys.argv[1], options, value, seed) for seed in SEEDS]
            reached = sum(math.isfinite(time) for time in times)
            passed = passed and reached >= 9
            print(f"{options:<62}{value:>10.6f}{reached:>7}{max(times):>8.2f} s", flush=True)
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
