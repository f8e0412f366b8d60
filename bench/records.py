"""Prints the table of docs/records.md from the catalogue.

Usage: records.py TABOPT [--search]. With --search it runs each scheme's command too, and exits 1 unless that
gives the file in data/ again.
"""

import json
import shlex
import subprocess
import sys
from pathlib import Path
from typing import Any

LAMBDA_PER_SOLVE = 0.01
FAMILIES = ["sum", "weight", "order4", "sa", "lstable", "lowmach", "astable"]


def output(*arguments: str) -> str:
    return subprocess.run([sys.argv[1], *arguments], capture_output=True, check=False, text=True).stdout


def report(*arguments: str) -> Any:
    return json.loads(output(*arguments, "--json"))


def square_wave_error(scheme: str, solves: int, mode: str) -> float:
    step = f"{solves * LAMBDA_PER_SOLVE:g}"
    run = report("solve", "square", "--scheme", scheme, "--space", "upwind", "--mode", mode, "--lambda", step)
    return float(run["errors"]["w"]["l1"])


def row(scheme: str, options: str) -> str:
    verdict = report("verify", scheme)
    worth = verdict["tvd"]["worth"]
    solves = worth["solves"]
    errors = " | ".join(f"{square_wave_error(scheme, solves, mode):.4f}" for mode in ("tvd", "mood"))
    return (f"| `{scheme}` | {verdict['objective']:.6f} | {verdict['tvd']['lambda']:.4f} | {worth['theta_last']:.6f} "
            f"| {solves} | {worth['bound']:.4f} | {errors} | {options} |")


def place(scheme: str) -> tuple[int, int]:
    _, family, stages = scheme.split("-")
    return FAMILIES.index(family), int(stages)


def main() -> int:
    commands = {entry["id"]: entry["source"] for entry in report("list")["schemes"] if entry["id"].startswith("found-")}
    print("| scheme | λ + Σθ | λ | θ_last | n | 1 − 1/n | blend | MOOD | `tabopt search` |\n" + "|---" * 9 + "|")
    print(f"| `imex1`, n substeps | | n | | n | | {square_wave_error('imex1', 1, 'tvd'):.4f} | | |")
    print(row("tvd3", "the paper's"))
    print(row("tvd3-4", "the paper's"))
    status = 0
    for scheme in sorted(commands, key=place):
        options = commands[scheme].removeprefix("tabopt search ")
        for default in (" --order 3", " --objective sum", " --seed 1", " --restarts 500"):
            options = f"{options} ".replace(f"{default} ", " ").strip()
        print(row(scheme, f"`{options}`"), flush=True)
        stored = Path(__file__).parent.parent / "data" / f"{scheme}.json"
        if "--search" in sys.argv and output("search", *shlex.split(options), "-o", "-") != stored.read_text():
            print(f"{scheme}: its command gives another file", file=sys.stderr)
            status = 1
    return status


if __name__ == "__main__":
    sys.exit(main())
