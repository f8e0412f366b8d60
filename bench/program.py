"""Runs the tabopt program that a benchmark's first argument names."""

import json
import subprocess
import sys
from typing import Any


def output(*arguments: str) -> str:
    return subprocess.run([sys.argv[1], *arguments], capture_output=True, check=False, text=True).stdout


def report(*arguments: str) -> Any:
    """The command's JSON, or None if it refused its input."""
    return json.loads(output(*arguments, "--json") or "null")


def catalogue() -> dict[str, str]:
    """The source of each scheme, by name."""
    return {entry["id"]: entry["source"] for entry in report("list")["schemes"]}
