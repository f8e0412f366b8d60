"""Runs the benchmarks, and compares their figures with those of docs/benchmarks.md.

It exits 1 if a figure is clearly worse than stated, if a benchmark fails, or if a figure is only measured or only
stated. The figures are saved in build/figures.
"""

import argparse
import json
import os
import shlex
import signal
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

import check
from figures import PREFIX, QUICK_VARIABLE, Figure

ROOT = Path(__file__).resolve().parent.parent
MANUAL = ROOT / "docs" / "benchmarks.md"


class Benchmark(NamedTuple):
    section: str
    commands: list[str]
    """They run in the project's folder. {out} is the folder for plots, and {quick} is --quick or nothing."""


# The short ones come first, so that a fault of the set-up shows early.
BENCHMARKS = {
    "explicit-pairs": Benchmark("Explicit pairs", ["bench/explicit_pairs.py build/tabopt"]),
    "advection": Benchmark("Advection", ["build/bench/bench_advection_arkode", "build/bench/bench_repair"]),
    "verify": Benchmark("Verify", ["build/bench/bench_verify", "build/bench/bench_reading",
                                   "bench/python_verify.py build/bench/bench_verify_call"]),
    "longest-step": Benchmark("The longest step",
                              ["bench/stability_polynomial.py build/tabopt build/bench/bench_step_bound_call"]),
    "euler": Benchmark("Euler", ["build/bench/bench_euler_step", "build/bench/bench_euler_repair",
                                 "bench/riemann_problems.py build/tabopt"]),
    "integrate": Benchmark("Integrate", ["bench/integrate.py"]),
    "arkode": Benchmark("Adaptive pairs in ARKODE",
                        ["build/bench/bench_arkode_stiff {quick} --plot {out}/work-precision.svg"]),
    "search": Benchmark("Search", ["bench/search_speed.py build/tabopt", "bench/search_quality.py build/tabopt"]),
    "improve": Benchmark("Improve", ["bench/improve.py build/tabopt"]),
    "tuning": Benchmark("Tuning", ["bench/tuning_control.py build/tabopt {out}/tuning.svg",
                                   "bench/tuning.py --plots {out}/tuning"]),
}


class Outcome(NamedTuple):
    figures: list[Figure]
    faults: list[str]


def measure(commands: list[str]) -> Outcome:
    """A command that fails keeps the figures that it has reported, and does not stop the next."""
    outcome = Outcome([], [])
    for command in commands:
        words = shlex.split(command)
        if words[0].endswith(".py"):
            words = [sys.executable, *words]
        try:
            with subprocess.Popen(words, cwd=ROOT, stdout=subprocess.PIPE, encoding="utf-8") as process:
                for line in process.stdout or ():
                    if line.startswith(PREFIX):
                        outcome.figures.append(figure := Figure.from_line(line))
                        line = f"{figure.row}: {figure.column}: {figure.value}"
                    print(f"  {line.rstrip()}", flush=True)
        except OSError as error:
            outcome.faults.append(f"{command} did not start: {error.strerror}")
            continue
        if status := process.returncode:
            cause = f"exit status {status}" if status > 0 else signal.strsignal(-status)
            outcome.faults.append(f"{command} failed: {cause}")
    return outcome


def replace_file(path: Path, text: str) -> None:
    unfinished = path.with_name(f"{path.name}.part")
    unfinished.write_text(text, encoding="utf-8")
    unfinished.replace(path)


def saved(path: Path) -> Outcome:
    if not path.exists():
        return Outcome([], [f"there are no saved figures in {path}"])
    figures, faults = json.loads(path.read_text(encoding="utf-8"))
    return Outcome([Figure(*fields) for fields in figures], faults)


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__, allow_abbrev=False)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(BENCHMARKS)} (default: all)")
    parser.add_argument("--saved", action="store_true", help="measure nothing, and check the saved figures")
    use = parser.add_mutually_exclusive_group()
    use.add_argument("--quick", action="store_true", help="shrink the effort, and check only the names of the figures")
    use.add_argument("--update", action="store_true", help="after the check, write the figures into the manual")
    parser.add_argument("--check-usage", action="store_true", help=argparse.SUPPRESS)  # Before a long build.
    options = parser.parse_args()
    if unknown := [name for name in options.names if name not in BENCHMARKS]:
        parser.error(f"there is no benchmark '{unknown[0]}'; choose from {', '.join(BENCHMARKS)}")
    return options


def main() -> int:
    options = parse_options()
    if options.check_usage:
        return 0
    names = options.names or list(BENCHMARKS)
    out = Path("build/figures/quick" if options.quick else "build/figures")
    if not options.saved:
        (ROOT / out).mkdir(parents=True, exist_ok=True)
        if options.quick:
            os.environ[QUICK_VARIABLE] = "1"
        for name in names:
            print(f"== {name}", flush=True)
            began = time.monotonic()
            outcome = measure([command.format(out=out, quick="--quick" if options.quick else "")
                               for command in BENCHMARKS[name].commands])
            replace_file(ROOT / out / f"{name}.json", json.dumps(outcome))
            print(f"== {name} took {time.monotonic() - began:.0f} s\n", flush=True)

    manual = MANUAL.read_text(encoding="utf-8")
    try:
        cells = check.stated_figures(manual)
    except ValueError as error:
        raise SystemExit(f"{MANUAL}: {error}") from None
    sections = {benchmark.section for benchmark in BENCHMARKS.values()}
    faults = sorted({f"no benchmark measures the section '{place.section}'" for place in cells
                     if place.section not in sections})
    found: list[check.Verdict] = []
    for name in names:
        outcome = saved(ROOT / out / f"{name}.json")
        faults += outcome.faults
        found += check.verdicts(BENCHMARKS[name].section, outcome.figures, cells, names_only=options.quick)
    failing = sum(bool(verdict.fault) for verdict in found)
    print(check.table(found), f"\n{failing} of {len(found)} figures fail.", *(f"FAILS: {fault}" for fault in faults),
          sep="\n")
    if options.update:
        replace_file(MANUAL, check.with_measured(manual, found))
        print(f"{MANUAL} now states the measured figures. See that its sentences still hold.")
    return 1 if failing or faults else 0


if __name__ == "__main__":
    sys.exit(main())
