"""Times `tabopt search` against the SciPy script, and on two threads, and measures its memory.

Usage: search_speed.py TABOPT
"""

import json
import os
import statistics
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from figures import QUICK, higher_is_better, lower_is_better, unjudged
from timing import time_ratio

STAGES, OPTIMUM = 6, 6.996064
SEEDS = 3 if QUICK else 200
SCIPY_HITS = 1 if QUICK else 6


class Run(NamedTuple):
    seconds: float
    megabytes: float


def tabopt(options: str) -> Run:
    """Wall time. It includes the starts at fewer stages, and the certification."""
    command = ["time", "-f", "%M", sys.argv[1], "search", *options.split(), "--json"]
    run = subprocess.run(command, capture_output=True, check=True, text=True)
    report = json.loads(run.stdout)
    if "--target" in options and report["stopped"] != "target":
        raise SystemExit(f"search {options} did not reach that value")
    return Run(report["seconds"], int(run.stderr.split()[-1]) / 1024)


def scipy_seconds() -> float:
    script = Path(__file__).with_name("scipy_search.py")
    one_core = {**os.environ, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    return float(subprocess.check_output([sys.executable, script, str(STAGES), str(OPTIMUM), str(SCIPY_HITS)],
                                         env=one_core))


def main() -> None:
    times = [tabopt(f"--stages {STAGES} --target {OPTIMUM} --threads 1 --seed {seed}").seconds
             for seed in range(1, SEEDS + 1)]
    unjudged("seconds to the optimum, in the mean", "measured", statistics.mean(times))
    unjudged("seconds to the optimum, for the slowest seed", "measured", max(times))
    higher_is_better("SciPy's time to the optimum, over tabopt's mean", "measured",
                     scipy_seconds() / statistics.mean(times), "time_ratio")

    one, two = (f"--stages {STAGES} --restarts 1000 --threads {n}" for n in (1, 2))
    higher_is_better("the time on one thread, over that on two", "measured",
                     time_ratio(lambda: tabopt(one).seconds, lambda: tabopt(two).seconds), "time_ratio")

    for restarts in (500, 20_000):
        lower_is_better(f"MB of memory, for {restarts:,} restarts at 4 stages", "measured",
                        tabopt(f"--stages 4 --restarts {restarts} --threads 2").megabytes, "memory")


if __name__ == "__main__":
    main()
