"""Runs every export of the catalogue in its target; see scripts/peers.

ARKODE and PETSc must give the error that a plain stepper here gives with the same tableau; PETSc also for an
interpolated value and the embedded result. NodePy must find the order that tabopt does. Octave and the compilers must
evaluate every entry to the same double.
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
INTO_STEP = 0.4  # As in problem.h.
# Few schemes of the catalogue have a dense output, and none with a_11 != 0, so these are given one of this order.
EXTENDED = {"rk4": 3, "sdirk43": 3, "ssp2-332": 2, "ssp3-433": 2}
# ARKODE's own interpolation is judged in this many steps, up to this order.
FINE_STEPS, HERMITE_ORDER = 128, 3
# The highest order that ARKODE's check of a pair can find.
CHECKED_ORDER = 6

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
    where: str  # For the command line.
    order: int
    parts: dict[str, Any]  # For each role, A with b as its last row.
    embedded: dict[str, Any]  # For each role that has them.
    dense: dict[str, Any]

    @property
    def identifier(self) -> str:
        return self.name.replace("-", "_")

    def has(self, role: str) -> int:
        return int(role in self.parts)

    def arrays(self) -> dict[str, Any]:
        """Under the names that MATLAB, C and Fortran get."""
        arrays: dict[str, Any] = {}
        for role, rows in self.parts.items():
            arrays |= {f"A{role[0]}": rows[:-1], f"b{role[0]}": rows[-1]}
        arrays |= {f"b{role[0]}_embedded": weights for role, weights in self.embedded.items()}
        return arrays | {f"b{role[0]}_dense": rows for role, rows in self.dense.items()}


def read_scheme(program: str, name: str, where: str) -> Scheme:
    given = json.loads(run(program, "export", where, "--to", "json"))

    def arrays(key: str) -> dict[str, Any]:
        return {role: np.vectorize(value_of)(given[role][key]) for role in ROLES if key in given.get(role, {})}

    weights = arrays("b")
    parts = {role: np.vstack([matrix, weights[role]]) for role, matrix in arrays("A").items()}
    return Scheme(name, where, given["order"], parts, arrays("b_embedded"), arrays("b_dense"))


def error_at(t: float, y: Any) -> float:
    angle, radius = t + math.sin(t), 1 / math.sqrt(1 + 2 * t)
    return math.hypot(y[0] - radius * math.cos(angle), y[1] - radius * math.sin(angle))


def errors_of(scheme: Scheme, steps: int) -> list[float]:
    """As petsc_check.c prints them, on the problem of problem.h, with stages solved by iteration."""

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
        old, y = y, y + h * sum(rows[-1] @ slopes[role] for role, rows in scheme.parts.items())

    def error_with(weights: dict[str, Any], t: float) -> float:
        if len(weights) < len(scheme.parts):
            return math.nan
        return error_at(t, old + h * sum(weights[role] @ slopes[role] for role in weights))

    dense = {role: rows @ INTO_STEP ** np.arange(1, rows.shape[1] + 1) for role, rows in scheme.dense.items()}
    if not dense and not scheme.has("implicit"):
        dense = {"explicit": INTO_STEP * scheme.parts["explicit"][-1]}  # TSRK is then linear.
    return [error_at(1, y), error_with(dense, 1 - (1 - INTO_STEP) * h), error_with(scheme.embedded, 1)]


def errors_agree(found: list[float], expected: list[float]) -> bool:
    return len(found) == len(expected) and bool(np.allclose(found, expected, rtol=1e-4, atol=1e-11, equal_nan=True))


class Peers:
    def __init__(self, program: str, folder: Path) -> None:
        self.program, self.folder = program, folder
        places = {path.stem: path.stem for path in sorted((HERE.parents[1] / "data").glob("*.json"))}
        places |= {path.stem: str(path) for path in sorted(HERE.glob("*.json"))}
        for name, order in EXTENDED.items():
            places[f"{name}-dense"] = str(folder / f"{name}-dense.json")
            run(program, "extend", name, "--dense-order", order, "-o", places[f"{name}-dense"])
        self.schemes = [read_scheme(program, name, where) for name, where in places.items()]

    def exported(self, form: str, suffix: str, name: str | None = None) -> Iterator[tuple[Scheme, Path]]:
        """Each scheme and its file, but for those that are refused with a reason."""
        for scheme in self.schemes:
            title = name or scheme.identifier
            path = self.folder / (title + suffix)
            path.unlink(missing_ok=True)
            command = [self.program, "export", scheme.where, "--to", form, "--name", title, "-o", str(path)]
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
            expected = [x for array in scheme.arrays().values() for x in array.flat]
            found = [float(next(numbers)) for _ in expected]
            yield scheme.name, bool(np.allclose(found, expected, rtol=1e-14, atol=1e-15))

    def run_in_arkode(self, scheme: Scheme) -> tuple[int, list[float]]:
        """The order that ARKODE finds in scheme.h, and the errors that arkode_check.c prints."""
        flags = [f"-DHAS_{role.upper()}={scheme.has(role)}" for role in ROLES]
        check = self.compiled("cc", *flags, HERE / "arkode_check.c", "@sundials/sundials.flags")
        order, _, _, *errors = run(check, self.folder / "tables.txt", *STEPS, FINE_STEPS).split()
        return int(order), [float(x) for x in errors]

    def arkode(self) -> Findings:
        configured = run("cmake", "-S", HERE, "-B", self.folder / "sundials")
        print(*(f"  {line[3:]}" for line in configured.splitlines() if "Found SUNDIALS" in line))
        for scheme, path in self.exported("arkode", ".h", "scheme"):
            order, (*errors, fine, interpolated) = self.run_in_arkode(scheme)
            steps_right = errors_agree(errors[::2], [errors_of(scheme, int(steps))[0] for steps in STEPS])
            # ARKODE's interpolant is its own, so it is only held to an error of the right order.
            interpolates = interpolated <= 2 * fine + 2 * FINE_STEPS ** -min(scheme.order, HERMITE_ORDER)
            expected = min(scheme.order, CHECKED_ORDER)
            if order < expected:
                # SUNDIALS 7.9 allows residuals of a few roundings, less than some printed digits leave.
                print(f"  {scheme.name} has order {order} for ARKODE's check, so it is checked again after polishing")
                polished = self.folder / "polished.json"
                run(self.program, "polish", scheme.where, "-o", polished)
                run(self.program, "export", polished, "--to", "arkode", "--name", "scheme", "-o", path)
                order, _ = self.run_in_arkode(scheme)
            yield scheme.name, steps_right and interpolates and order >= expected

    def petsc(self) -> Findings:
        schemes = [scheme for scheme, _ in self.exported("petsc", ".h")]
        includes = "".join(f'#include "{scheme.identifier}.h"\n' for scheme in schemes)
        runs = " ".join(f"RUN({s.identifier}, {s.has('explicit')}, {s.has('implicit')})" for s in schemes)
        (self.folder / "schemes.h").write_text(f"{includes}#define SCHEMES(RUN) {runs}\n")
        flags = run("pkg-config", "--cflags", "--libs", "PETSc").split()
        lines = run(self.compiled("mpicc", HERE / "petsc_check.c", *flags), *STEPS).splitlines()
        for scheme, line in zip(schemes, lines, strict=True):
            expected = [error for steps in STEPS for error in errors_of(scheme, int(steps))]
            yield scheme.name, errors_agree([float(x) for x in line.split()[1:]], expected)

    def nodepy(self) -> Findings:
        for scheme, path in self.exported("nodepy", ".py"):
            objects = runpy.run_path(str(path))
            report = json.loads(run(self.program, "verify", scheme.where, "--json", worst_status=1))
            orders = {role: objects[role].__num__().order(tol=1e-11) for role in scheme.parts}
            same_dense = all(
                np.allclose(objects[f"{role}_b_dense"].astype(float), rows, rtol=1e-14, atol=1e-15)
                for role, rows in scheme.dense.items()
            )
            yield scheme.name, same_dense and all(order == report["order"][role] for role, order in orders.items())

    def octave(self) -> Findings:
        script = ""
        for scheme, path in self.exported("matlab", ".m"):
            script += f"clear; source('{path.name}');\n"
            script += "".join(f"printf('%.17g\\n', {name}');\n" for name in scheme.arrays())
        (self.folder / "check.m").write_text(script)
        return self.compared_entries(run("octave-cli", "--quiet", "--norc", "check.m", folder=self.folder))

    def c(self) -> Findings:
        includes, body = "#include <stdio.h>\n", ""
        for scheme, path in self.exported("c", ".c"):
            includes += f'#include "{path.name}"\n'
            table = f"{scheme.identifier}_tableau"
            for name, array in scheme.arrays().items():
                index = f"[k / {array.shape[1]}][k % {array.shape[1]}]" if array.ndim == 2 else "[k]"
                body += f'for (int k = 0; k < {array.size}; ++k) printf("%.17g\\n", {table}.{name}{index});\n'
        (self.folder / "check.c").write_text(f"{includes}int main(void) {{\n{body}}}\n")
        return self.compared_entries(run(self.compiled("cc", "-std=c99", "-pedantic", "check.c")))

    def fortran(self) -> Findings:
        modules, body = "", ""
        for scheme, path in self.exported("fortran", ".f90"):
            modules += path.read_text()
            arrays = ", &\n".join(f"transpose({name})" if x.ndim == 2 else name for name, x in scheme.arrays().items())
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
