"""Others' steppers on the right-hand sides: they must compute the tables and have the orders that they declare."""

import json
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from support import HERE, InFolder, reports_of, tabopt

# Some of ARKODE's tables have only twelve digits.
FEW_DIGITS = 1e-10
# PETSc keeps the first stage's matrix, though the other stages of these have other diagonal entries.
BROKEN_IN_PETSC = {"lassp3p4s2c", "llssp3p4s2c"}


def stages_of(part: dict[str, Any]) -> list[tuple[float, float]]:
    """The row sum and the time of each stage."""
    return [(sum(map(float, row)), float(time)) for row, time in zip(part["A"], part["c"], strict=True)]


class Arkode(InFolder):
    def runs(self, options: tuple[object, ...], *kinds: str) -> Iterator[tuple[str, str, dict[str, Any]]]:
        """The label of each run, what it printed, and the tables that ARKODE reports."""
        self.call("cmake", "-S", HERE.parent / "export", "-B", "sundials")
        self.print_probe("c", "probe.h", *options)
        flags = ["-O1", "-Wall", "-Werror", "-I.", *(["-DORDER_TEST"] if options else [])]
        self.call("cc", *flags, HERE / "arkode_driver.c", "@sundials/sundials.flags")
        runs = re.split(r"(?=tabopt-probe/1 1 )", self.call("./a.out", "tables.json", *kinds))[1:]
        self.assertTrue(runs)
        print(f"\nARKODE: {len(runs)} runs of {', '.join(kinds)} in the {'order' if options else 'tableau'} test")
        for run, line in zip(runs, (self.folder / "tables.json").read_text().splitlines(), strict=True):
            tables = json.loads(line)
            yield tables.pop("label"), run, tables

    def test_tableaux(self) -> None:
        for label, run, tables in self.runs((), "erk", "ark-erk", "dirk", "pair"):
            with self.subTest(label):
                parts = {role: {"A": table["A"], "b": table["b"]} for role, table in tables.items()}
                exported = tabopt("export", "-", "--to", "json", given=run)
                self.assertEqual(exported.returncode, 0, exported.stderr)
                probed = json.loads(exported.stdout)
                for role, table in tables.items():
                    # ARKODE also calls the right-hand side at both ends of a step.
                    allowed = [(0.0, 0.0), (1.0, 1.0), *stages_of(table)]
                    for stage in stages_of(probed[role]):
                        self.assertLess(min(math.dist(stage, x) for x in allowed), FEW_DIGITS, stage)
                    if table["embedded_order"] > 0:
                        self.assertIn("b_embedded", probed[role], exported.stderr)
                        parts[role]["b_embedded"] = table["b_embedded"]
                (self.folder / "table.json").write_text(json.dumps({"format": "tabopt-scheme/1", **parts}))
                done = tabopt("diff", "-", self.folder / "table.json", given=exported.stdout)
                self.assertEqual(done.returncode, 0, done.stdout[:600] + done.stderr)

    def test_orders(self) -> None:
        def measured(run: str, *options: object) -> Any:
            done = tabopt("verify", "-", "--json", *options, given=run)
            self.assertTrue(done.stdout, done.stderr)
            return json.loads(done.stdout)["measured"]

        for options, kind in ((("--max-order", 9), "erk"), (("--max-order", 6), "dirk"), (("--pair",), "pair")):
            for label, run, tables in self.runs(("--test", "order", *options), kind):
                with self.subTest(label):
                    declared = min(table["order"] for table in tables.values())
                    found = measured(run)
                    if found["order"] < declared:
                        print(f"  {label} is measured again at a tolerance of {FEW_DIGITS}:", *found["findings"])
                        found = measured(run, "--tolerance", FEW_DIGITS)
                    self.assertEqual(found["order"], declared, found["findings"])


class Petsc(InFolder):
    def test_rosenbrock_methods(self) -> None:
        flags = self.call("pkg-config", "--cflags", "--libs", "PETSc").split()
        header = next(path for flag in flags if flag[:2] == "-I" and (path := Path(flag[2:], "petscts.h")).exists())
        names = re.findall(r'#define TSROSW\w+ +"(\w+)"', header.read_text())
        self.print_probe("c", "probe.h", "--test", "order", "--max-order", 6)
        self.call("mpicc", "-Wall", "-Werror", "-I.", HERE / "petsc_driver.c", *flags)
        printed = self.call("./a.out", *names)
        found = reports_of(printed)
        orders = dict(re.findall(r"^declared (\w+) (\d+)$", printed, re.MULTILINE))
        print(f"\nPETSc: {len(names)} methods, with the declared order, that without t, and that with t")
        for name in names:
            with self.subTest(name):
                autonomous, with_time = (found[label]["measured"] for label in (name + " autonomous", name))
                print(f"  {name:12} {orders[name]} {autonomous['order']} {with_time['order']}")
                if name not in BROKEN_IN_PETSC or autonomous["order"] > 0:
                    self.assertEqual(autonomous["order"], int(orders[name]), autonomous["findings"])
