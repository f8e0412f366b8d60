"""Installs the wheel and uses it, inside the root that bare_root.sh makes.

Usage: wheel_check.py FOLDER_OF_WHEELS
"""
import ctypes
import importlib
import importlib.metadata
import json
import os
import re
import shutil
import signal
import site
import subprocess
import sys
import time
import unittest
import warnings
from pathlib import Path
from typing import Any

BUNDLED = ["libfftw3", "libfmt", "libgmp", "libgomp", "libmpfr", "libnlopt"]
# The optimum of four stages and order 3, from docs/records.md.
BEST_LAST_WEIGHT = 0.5416

tabopt: Any = None  # Both are imported once they are installed.
numpy: Any = None


def command(line: str, status: int = 0, stdin: str = "", **environment: str) -> subprocess.CompletedProcess[str]:
    run = subprocess.run(["tabopt", *line.split()], input=stdin, capture_output=True, text=True,
                         env=os.environ | environment, timeout=300)
    if run.returncode != status:
        raise AssertionError(f"tabopt {line} exited with {run.returncode}, not {status}:\n{run.stdout}{run.stderr}")
    return run


def answer(line: str) -> Any:
    return json.loads(command(line + " --json").stdout)


def pendulum(t: float, y: Any) -> Any:
    return numpy.array([y[1], -numpy.sin(y[0])])


class Installation(unittest.TestCase):
    def test_the_root_has_only_python(self) -> None:
        for name in [*BUNDLED, "libmpi"]:
            self.assertEqual([path for top in ("/lib64", "/usr") for path in Path(top).rglob(name + "*")], [])
        for program in ("gnuplot", "mpirun", "sh"):
            self.assertIsNone(shutil.which(program))

    def test_each_library_has_its_licence(self) -> None:
        installed = importlib.metadata.distribution("tabopt")
        texts = {name: installed.read_text("licenses/" + name)
                 for name in installed.metadata.get_all("License-File", [])}
        self.assertEqual(set(texts), {str(path).split("/licenses/")[1] for path in installed.files or []
                                      if ".dist-info/licenses/" in str(path)})
        self.assertTrue(all(texts.values()))
        self.assertIn("Dieter Kraft", "".join(map(str, texts.values())), "SLSQP's notice")
        listed = installed.read_text("licenses/THIRD-PARTY.txt") or ""
        libraries = [str(path) for path in installed.files or [] if path.parts[0] == "tabopt.libs"]
        self.assertLessEqual(set(BUNDLED), set(re.findall(r"/(lib\w+)", " ".join(libraries))))
        for library in libraries:
            self.assertIn(library, listed)


class Command(unittest.TestCase):
    def test_the_main_job(self) -> None:
        found = answer("search --stages 4 --order 3 --objective weight --restarts 100 -o found.json")
        self.assertAlmostEqual(found["objective"], BEST_LAST_WEIGHT, 4)
        self.assertTrue(answer("verify found.json --order 3")["ok"])
        run = command("solve square --scheme found.json --mode tvd -o wave.csv --plot wave.svg --json")
        self.assertIn("wave.svg will not be drawn, because gnuplot was not found", run.stderr)
        self.assertEqual(json.loads(run.stdout)["files"], ["wave.csv"])
        self.assertLess(json.loads(run.stdout)["overshoot"], 1e-12)
        schemes = answer("compare sine --scheme found.json --scheme ars443 --cells 100,200")["schemes"]
        self.assertEqual([round(scheme["runs"][-1]["orders"]["w"]["l1"], 1) for scheme in schemes], [3, 3])

    def test_a_flow_is_the_same_on_one_thread_and_on_two(self) -> None:
        one, two = (answer(f"solve vortex --cells 32 --threads {threads}")["errors"] for threads in (1, 2))
        self.assertEqual(one, two)
        self.assertLess(one["density"]["l1"], 2e-4)

    def test_tune(self) -> None:
        self.assertGreaterEqual(answer("tune kaps --error 1e-4 -s 4 -p 3 --restarts 1 -o tuned.json")["gain"], 1)
        self.assertTrue(answer("verify tuned.json")["ok"])

    def test_probe(self) -> None:
        self.assertIn("subroutine", command("probe fortran").stdout)

    def test_statuses_and_standard_input(self) -> None:
        text = command("export ars443 --to json").stdout
        command("verify - --order 3", 0, text)
        command("verify - --order 4", 1, text)
        command("verify missing.json", 2)

    def test_a_file_in_utf_16(self) -> None:
        Path("wide.json").write_text(command("export ars443 --to json").stdout, "utf-16")
        command("verify wide.json --order 3")

    def test_a_launcher_is_refused(self) -> None:
        self.assertIn("without MPI", command("search -o shared.json", 2, OMPI_COMM_WORLD_SIZE="2").stderr)
        self.assertFalse(Path("shared.json").exists())

    def test_a_closed_pipe_ends_it_quietly(self) -> None:
        reading, writing = os.pipe()
        os.close(reading)
        run = subprocess.run(["tabopt", "list"], stdout=writing, stderr=subprocess.PIPE)
        os.close(writing)
        self.assertEqual((run.returncode, run.stderr), (-signal.SIGPIPE, b""))


class Module(unittest.TestCase):
    def test_the_main_job(self) -> None:
        found = tabopt.search(stages=4, order=3, objective="weight", restarts=100)
        self.assertAlmostEqual(found.objective, BEST_LAST_WEIGHT, 4)
        self.assertTrue(tabopt.verify(found.scheme, order=3).ok)
        wave = tabopt.solve("square", found.scheme, mode="tvd", cells=400, epsilon=0.1)
        self.assertLessEqual(wave.fields["w"].max(), wave.reference["w"].max() + 1e-12)
        with self.assertWarnsRegex(UserWarning, "not certified to be TVD"):
            race = tabopt.compare("sine", {"first": "imex1", "third": "ars443"}, mode="unlimited", cells=100,
                                  solves=2000)
        self.assertEqual(list(race.ranking), ["third", "first"])

    def test_integrate(self) -> None:
        run = tabopt.integrate("ark436l2sa", (0, 1), [1.0], rtol=1e-8, f_explicit=lambda t, y: -numpy.sin(t),
                               f_implicit=lambda t, y: 1e4 * (numpy.cos(t) - y))
        self.assertAlmostEqual(run.y[0, -1], numpy.cos(1), 6)

    def test_bad_input_raises(self) -> None:
        self.assertRaisesRegex(ValueError, "missing.json", tabopt.load, "missing.json")

    def test_tune_forks_after_openmp_has_run(self) -> None:
        tabopt.solve("vortex", cells=32, threads=2)
        # The team of that call has ended with it, so this leaves one waiting in the thread that forks.
        (runtime,) = Path(site.getusersitepackages()).glob("tabopt.libs/libgomp*")
        threads = set(os.listdir("/proc/self/task"))
        ctypes.CDLL(str(runtime)).GOMP_parallel(ctypes.CDLL(None).getpid, None, 2, 0)
        self.assertTrue(set(os.listdir("/proc/self/task")) - threads)
        # Other warnings are errors here, among them the one that the runs stayed in this process.
        warnings.filterwarnings("ignore", ".* was (chosen by its work alone|not checked against)")
        starts = [[1, speed] for speed in numpy.linspace(0, 1, 8)]
        found = tabopt.tune((0, 2), starts, error=1e-3, f_explicit=pendulum, stages=3, order=3, restarts=1, threads=2)
        self.assertGreaterEqual(found.gain, 1)
        self.assertTrue(tabopt.verify(found.scheme).ok)

    def test_probe(self) -> None:
        def heun(f: Any, t: float, y: Any, h: float) -> Any:
            return y + h / 2 * (f(t, y) + f(t + h, y + h * f(t, y)))

        self.assertTrue(tabopt.verify(tabopt.probe(heun), order=2).ok)
        self.assertEqual(tabopt.measure_order(heun).order, 2)


def install(wheels: str) -> None:
    """For this user alone, as on a cluster, where the command and the package lie apart from Python's own."""
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--user", "--no-index", "--no-compile", "--find-links",
           wheels, "--no-warn-script-location", "--root-user-action=ignore"]
    began = time.perf_counter()
    subprocess.run([*pip, "tabopt"], check=True)
    seconds = time.perf_counter() - began
    print(f"Installed with its dependencies in {seconds:.1f} s, on {os.confstr('CS_GNU_LIBC_VERSION')}", flush=True)
    site.addsitedir(site.getusersitepackages())
    os.environ["PATH"] += f":{site.getuserbase()}/bin"


if __name__ == "__main__":
    install(sys.argv.pop(1))
    os.chdir("/tmp")
    tabopt, numpy = importlib.import_module("tabopt"), importlib.import_module("numpy")
    unittest.main(warnings="error")
