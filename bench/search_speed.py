"""Times `tabopt search` beside the SciPy script and release 1.0.0, and prints each ratio beside its target.

Usage: search_speed.py TABOPT [RELEASE], where RELEASE is the program of release 1.0.0.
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
    version: str = ""


def tabopt(program: str, options: str) -> Run:
    """Wall time. It includes the starts at fewer stages, which `starts` leaves out, and the certification."""
    command = ["time", "-f", "%M", program, "search", *options.split(), "--json"]
    run = subprocess.run(command, capture_output=True, check=True, text=True)
    report = json.loads(run.stdout)
    if "--target" in options and report["stopped"] != "target":
        raise RuntimeError(f"search {options} missed its target")
    return Run(report["restarts"], report["seconds"], report["hits"], int(run.stderr.split()[-1]) / 1024)


def scipy(stages: int, seconds: float, *flags: str) -> Run:
    script = Path(__file__).with_name("scipy_search.py")
    command = [sys.executable, str(script), str(stages), str(seconds), str(OPTIMUM[stages]), *flags]
    one_core = {**os.environ, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    report = json.loads(subprocess.run(command, capture_output=True, check=True, env=one_core).stdout)
    return Run(report["starts"], report["seconds"], report["hits"], version=report["scipy"])


def show(what: str, figure: str, target: str) -> None:
    print(f"{what:<34}{figure:<78}target: {target}", flush=True)


def time_to_optimum(programs: list[str]) -> list[float]:
    """The mean over 200 seeds, at 6 stages on one thread. The programs take turns."""
    options = f"--stages 6 --target {OPTIMUM[6]} --threads 1"
    turns = [[tabopt(program, f"{options} --seed {seed}").seconds for program in programs] for seed in range(1, 201)]
    return [statistics.mean(times) for times in zip(*turns)]


def main() -> None:
    program = sys.argv[1]
    theirs, ours = scipy(4, 10), tabopt(program, "--stages 4 --restarts 3000 --threads 1")
    slow, fast = theirs.starts / theirs.seconds, ours.starts / ours.seconds
    show("starts a second, 4 stages",
         f"{fast / slow:.0f} times SciPy {theirs.version}: {fast:.0f} against {slow:.1f}", "100")

    mean, *released = time_to_optimum(sys.argv[1:3])
    print(f"time to the optimum, 6 stages: {mean:.4f} s")
    for old in released:
        show("  beside release 1.0.0", f"{mean / old:.2f} of its {old:.4f} s", "0.5, aim 0.2")
    baselines = [("differences", scipy(6, 60), "100"), ("exact derivatives", scipy(6, 20, "--exact"), "none")]
    for what, theirs, target in baselines:
        per_hit = theirs.seconds / max(theirs.hits, 1)
        show(f"  beside SciPy, {what}",
             f"{'' if theirs.hits else 'over '}{per_hit / mean:.0f} times shorter than {per_hit:.2f} s "
             f"({theirs.hits} hits in {theirs.starts} starts)", target)

    # The speed of a shared machine drifts, so the two sides take turns.
    pairs = [[tabopt(program, f"--stages 6 --restarts 1000 --threads {n}").seconds for n in (1, 2)] for _ in range(9)]
    show("two threads, 6 stages", f"{statistics.median(one / two for one, two in pairs):.2f} times one thread", "1.8")

    default = tabopt(program, "--stages 4")
    show("the default search", f"{default.seconds:.2f} s, {default.megabytes:.0f} MB", "1 s, 50 MB")
    longer = tabopt(program, "--stages 4 --restarts 20000")
    show("memory at 40 times the restarts", f"{longer.megabytes / default.megabytes:.2f} times as much", "1")


if __name__ == "__main__":
    main()
