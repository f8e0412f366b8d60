"""Times `tabopt search` beside the SciPy script, and prints each ratio beside its target.

Usage: search_speed.py TABOPT [SECONDS]. SciPy gets SECONDS (default 150) at 6 stages, and a tenth of that at 4.
"""

import json
import os
import statistics
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

OPTIMUM = {4: 4.667870, 6: 6.996064}


@dataclass
class Run:
    starts: int
    seconds: float
    hits: int
    megabytes: float = 0.0


def tabopt(program: str, options: str) -> Run:
    """Wall time. It includes the starts at fewer stages, which `starts` leaves out, and the certification."""
    command = ["time", "-f", "%M", program, "search", *options.split(), "--json"]
    run = subprocess.run(command, capture_output=True, check=True, text=True)
    report = json.loads(run.stdout)
    if "--target" in options and report["stopped"] != "target":
        raise RuntimeError(f"search {options} missed its target")
    return Run(report["restarts"], report["seconds"], report["hits"], int(run.stderr.split()[-1]) / 1024)


def scipy(stages: int, seconds: float) -> Run:
    script = Path(__file__).with_name("scipy_search.py")
    command = [sys.executable, str(script), str(stages), str(seconds), str(OPTIMUM[stages])]
    one_core = {**os.environ, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    report = json.loads(subprocess.run(command, capture_output=True, check=True, env=one_core).stdout)
    return Run(report["starts"], report["seconds"], report["hits"])


def show(what: str, figure: str, target: str) -> None:
    print(f"{what:<34}{figure:<78}target: {target}", flush=True)


def main() -> None:
    program = sys.argv[1]
    patience = float(sys.argv[2]) if len(sys.argv) > 2 else 150.0

    theirs, ours = scipy(4, patience / 10), tabopt(program, "--stages 4 --restarts 3000 --threads 1")
    slow, fast = theirs.starts / theirs.seconds, ours.starts / ours.seconds
    show("starts a second, 4 stages", f"{fast / slow:.0f} times SciPy: {fast:.0f} against {slow:.1f}", "100")

    theirs = scipy(6, patience)
    mean = statistics.mean(
        tabopt(program, f"--stages 6 --target {OPTIMUM[6]} --seed {seed} --threads 1").seconds for seed in range(1, 41))
    per_hit = theirs.seconds / max(theirs.hits, 1)
    show("time to the optimum, 6 stages",
         f"{'' if theirs.hits else 'over '}{per_hit / mean:.0f} times shorter: {mean:.3f} s against {per_hit:.1f} s "
         f"({theirs.hits} hits in {theirs.starts} starts)", "100, aim 1000")

    # The speed of a shared machine drifts, so the two sides take turns.
    pairs = [[tabopt(program, f"--stages 6 --restarts 1000 --threads {n}").seconds for n in (1, 2)] for _ in range(9)]
    show("two threads, 6 stages", f"{statistics.median(one / two for one, two in pairs):.2f} times one thread", "1.8")

    default = tabopt(program, "--stages 4")
    show("the default search", f"{default.seconds:.2f} s, {default.megabytes:.0f} MB", "1 s, 50 MB")
    longer = tabopt(program, "--stages 4 --restarts 20000")
    show("memory at 40 times the restarts", f"{longer.megabytes / default.megabytes:.2f} times as much", "1")


if __name__ == "__main__":
    main()
