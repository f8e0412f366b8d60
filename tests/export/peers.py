"""Runs every export of the catalogue in its target; see scripts/peers.

ARKODE and PETSc must give the error that a plain stepper here gives with the same tableau. NodePy must find the order
that tabopt does. Octave and the compilers must evaluate every entry to the same double.
"""

import json
import math
import runpy
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

HERE = Path(__file__).resolve().parent
ROLES = ("explicit", "implicit")
STEPS = ("4", "16")

Findings = Iterator[tuple[str, bool]]


def run(*command: object, folder: Path | None = None, worst_status: int = 0) -> str:
    done = subprocess.run([str(word) for word in command], cwd=folder, capture_output=True, text=True, check=False)
    if not 0 <= done.returncode <= worst_status:
        sys.exit(f"{command[0]} failed:\n{done.stdout}{done.stderr}")
    return done.stdout


def value_of(entry: object) -> float:
    """A coefficient of the project's own catalogue."""
    return float(eval(str(entry).replace("^", "**"), {"__builtins__": {}, **vars(math)}))


@dataclass
class Scheme:
    name: str
    identifier: str
    parts: dict[str, Any]  # For each role, A with b as its last row.

    def has(self, role: str) -> int:
        return int(role in self.parts)

    def entries(self) -> list[float]:
        return [float(x) for rows in self.parts.values() for x in rows.flat]


def error_of(scheme: Scheme, steps: int) -> float:
    """On the problem of problem.h, with stages solved by iteration."""

    def slope(role: str, t: float, y: Any) -> Any:
        turn, decay = 1 + math.cos(t), y @ y
        terms = {"explicit": np.array([-turn, -decay]) * y[1], "implicit": np.array([-decay, turn]) * y[0]}
        return terms[role] if len(scheme.parts) == 2 else terms["explicit"] + terms["implicit"]

    h, y = 1 / steps, np.array([1.0, 0.0])
    stages = next(iter(scheme.parts.values())).shape[1]
    for step in range(steps):
        slopes = {role: np.zeros((stages, 2)) for role in scheme.parts}
        for i in range(stages):
            known = y + h * sum(rows[i] @ slopes[role] for role, rows in scheme.parts.items())
            stage = known
            for _ in range(1000):
                for role, rows in scheme.parts.items():
                    slopes[role][i] = slope(role, (step + rows[i].sum()) * h, stage)
                change = known + h * sum(rows[i, i] * slopes[role][i] for role, rows in scheme.parts.items()) - stage
                if abs(change).max() < 1e-15:
                    break
                stage = stage + 0.7 * change
        y = y + h * sum(rows[-1] @ slopes[role] for role, rows in scheme.parts.items())
    angle = 1 + math.sin(1)
    return math.hypot(y[0] - math.cos(angle) / math.sqrt(3), y[1] - math.sin(angle) / math.sqrt(3))


def errors_agree(scheme: Scheme, printed: list[str]) -> bool:
    expected = [error_of(scheme, int(steps)) for steps in STEPS]
    return bool(np.allclose([float(x) for x in printed], expected, rtol=1e-4, atol=1e-11))


class Peers:
    def __init__(self, program: str, folder: Path) -> None:
        self.program, self.folder = program, folder
        self.schemes = []
        for path in sorted((HERE.parents[1] / "data").glob("*.json")):
            given = json.loads(run(program, "export", path.stem, "--to", "json"))
            parts = {
                role: np.array([[value_of(x) for x in row] for row in given[role]["A"] + [given[role]["b"]]])
                for role in ROLES
                if role in given
            }
            self.schemes.append(Scheme(path.stem, path.stem.replace("-", "_"), parts))

    def exported(self, form: str, suffix: str, name: str | None = None) -> Iterator[tuple[Scheme, Path]]:
        """Each scheme and its file, but for those that are refused with a reason."""
        for scheme in self.schemes:
            title = name or scheme.identifier
            path = self.folder / (title + suffix)
            path.unlink(missing_ok=True)
            command = [self.program, "export", scheme.name, "--to", form, "--name", title, "-o", str(path)]
            done = subprocess.run(command, capture_output=True, text=True, check=False)
            if done.returncode == 0:
                yield scheme, path
            elif done.returncode == 2 and form in ("arkode", "petsc"):
                print(f"  {scheme.name} is refused: {done.stderr.strip()}")
            else:
                sys.exit(done.stderr)

    def compiled(self, *command: object) -> Path:
        run(*command, "-Wall", "-Werror", "-I", self.folder, "-o", "check", "-lm", folder=self.folder)
        return self.folder / "check"

    def compared_entries(self, printed: str) -> Findings:
        numbers = iter(printed.split())
        for scheme in self.schemes:
            expected = scheme.entries()
            found = [float(next(numbers)) for _ in expected]
            yield scheme.name, bool(np.allclose(found, expected, rtol=1e-14, atol=1e-15))

    def arkode(self) -> Findings:
        for scheme, _ in self.exported("arkode", ".h", "scheme"):
            flags = [f"-DHAS_{role.upper()}={scheme.has(role)}" for role in ROLES]
            check = self.compiled(
                "cc", "-Wno-deprecated-declarations", *flags, HERE / "arkode_check.c", "-lsundials_arkode"
            )
            yield scheme.name, errors_agree(scheme, run(check, self.folder / "tables.txt", *STEPS).split()[3:])

    def petsc(self) -> Findings:
        schemes = [scheme for scheme, _ in self.exported("petsc", ".h")]
        includes = "".join(f'#include "{scheme.identifier}.h"\n' for scheme in schemes)
        runs = " ".join(f"RUN({s.identifier}, {s.has('explicit')}, {s.has('implicit')})" for s in schemes)
        (self.folder / "schemes.h").write_text(f"{includes}#define SCHEMES(RUN) {runs}\n")
        flags = run("pkg-config", "--cflags", "--libs", "PETSc").split()
        lines = run(self.compiled("mpicc", HERE / "petsc_check.c", *flags), *STEPS).splitlines()
        for scheme, line in zip(schemes, lines, strict=True):
            yield scheme.name, errors_agree(scheme, line.split()[1:])

    def nodepy(self) -> Findings:
        for scheme, path in self.exported("nodepy", ".py"):
            objects = runpy.run_path(str(path))
            report = json.loads(run(self.program, "verify", scheme.name, "--json", worst_status=1))
            orders = {role: objects[role].__num__().order(tol=1e-11) for role in scheme.parts}
            yield scheme.name, all(order == report["order"][role] for role, order in orders.items())

    def octave(self) -> Findings:
        script = ""
        for scheme, path in self.exported("matlab", ".m"):
            script += f"clear; source('{path.name}');\n"
            script += "".join(f"printf('%.17g\\n', [A{role[0]}; b{role[0]}]');\n" for role in scheme.parts)
        (self.folder / "check.m").write_text(script)
        return self.compared_entries(run("octave-cli", "--quiet", "--norc", "check.m", folder=self.folder))

    def c(self) -> Findings:
        includes, body = "#include <stdio.h>\n", ""
        for scheme, path in self.exported("c", ".c"):
            includes += f'#include "{path.name}"\n'
            table = f"{scheme.identifier}_tableau"
            for role, rows in scheme.parts.items():
                s = rows.shape[1]
                entry = f"k < {s * s} ? {table}.A{role[0]}[k / {s}][k % {s}] : {table}.b{role[0]}[k % {s}]"
                body += f'for (int k = 0; k < {rows.size}; ++k) printf("%.17g\\n", {entry});\n'
        (self.folder / "check.c").write_text(f"{includes}int main(void) {{\n{body}}}\n")
        return self.compared_entries(run(self.compiled("cc", "-std=c99", "-pedantic", "check.c")))

    def fortran(self) -> Findings:
        modules, body = "", ""
        for scheme, path in self.exported("fortran", ".f90"):
            modules += path.read_text()
            arrays = ", ".join(f"transpose(A{role[0]}), b{role[0]}" for role in scheme.parts)
            body += f"block\nuse {scheme.identifier}_tableau\nprint *, {arrays}\nend block\n"
        (self.folder / "check.f90").write_text(f"{modules}program check\n{body}end program\n")
        return self.compared_entries(run(self.compiled("gfortran", "-std=f2008", "check.f90")))


def main() -> int:
    program, *chosen = sys.argv[1:]
    failed = False
    with tempfile.TemporaryDirectory() as folder:
        peers = Peers(program, Path(folder))
        checks: dict[str, Callable[[], Findings]] = {
            check.__name__: check
            for check in (peers.arkode, peers.petsc, peers.nodepy, peers.octave, peers.c, peers.fortran)
        }
        if unknown := set(chosen) - set(checks):
            sys.exit(f"unknown peer {unknown.pop()!r}; choose from {', '.join(checks)}")
        for peer in chosen or checks:
            findings = dict(checks[peer]())
            wrong = [name for name, agrees in findings.items() if not agrees]
            print(f"{peer}: {len(findings) - len(wrong)} of {len(findings)} agree", *wrong, flush=True)
            failed = failed or bool(wrong) or not findings
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
