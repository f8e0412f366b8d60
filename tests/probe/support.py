"""What the tests of `tabopt probe` share. TABOPT_PROGRAM in the environment names the program."""

import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
WARNINGS = ("-pedantic", "-Wall", "-Wextra", "-Werror")


def tabopt(*arguments: object, given: str | bytes = "") -> "subprocess.CompletedProcess[str]":
    done = subprocess.run([os.environ["TABOPT_PROGRAM"], *map(str, arguments)], capture_output=True, check=False,
                          input=given.encode() if isinstance(given, str) else given,
                          env={**os.environ, "COLUMNS": "1000"})
    return subprocess.CompletedProcess(done.args, done.returncode, done.stdout.decode(), done.stderr.decode())


def reports_of(printed: str, *options: object) -> dict[str, Any]:
    """What `verify` says of each of several runs, by label."""
    done = tabopt("verify", "-", "--json", *options, given=printed)
    assert done.stdout, done.stderr
    return {report["file"].removeprefix("-:"): report for report in json.loads(done.stdout)["schemes"]}


class InFolder(unittest.TestCase):
    """Each class has a temporary folder, in which its commands run."""

    folder: Path

    @classmethod
    def setUpClass(cls) -> None:
        folder = tempfile.TemporaryDirectory()
        cls.addClassCleanup(folder.cleanup)
        cls.folder = Path(folder.name)

    @classmethod
    def call(cls, *command: object) -> str:
        done = subprocess.run(list(map(str, command)), cwd=cls.folder, capture_output=True, text=True, check=False)
        assert done.returncode == 0, f"{command[0]} failed:\n{done.stderr[-4000:]}"
        return done.stdout

    @classmethod
    def print_probe(cls, language: str, name: str, *options: object) -> None:
        (cls.folder / name).unlink(missing_ok=True)
        cls.call(os.environ["TABOPT_PROGRAM"], "probe", language, "-o", name, *options)
