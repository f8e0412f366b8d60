"""Runs the tabopt program that a benchmark's first argument names."""

import json
import shlex
import subprocess
import sys
from typing import Any


def output(*arguments: str) -> str:
    """Status 1, for a failed check or a search without a result, still comes with a report."""
    run = subprocess.run([sys.argv[1], *arguments], capture_output=True, check=False, text=True)
    if run.returncode not in (0, 1):
        raise SystemExit(f"tabopt {shlex.join(arguments)}: exit status {run.returncode}\n{run.stderr}")
    return run.stdout


def report(*arguments: str) -> Any:
    return json.loads(output(*arguments, "--json"))


def catalogue() -> dict[str, str]:
    """The source of each scheme, by name."""
    return {entry["id"]: entry["source"] for entry in report("list")["schemes"]}
