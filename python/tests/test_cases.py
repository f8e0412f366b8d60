"""solve, compare, pareto and diff: against the command, against exact solutions, and on bad input."""

import contextlib
import inspect
import json
import os
import pickle
import re
import signal
import subprocess
import sys
import tempfile
import unittest
import warnings
from pathlib import Path

import numpy as np
from matplotlib import pyplot

import tabopt
from tabopt import _core

WAVE = np.where(abs(np.arange(60) - 20) < 10, 3.0, -1.0)
ENDLESS = {"cells": 4000, "steps": 10 ** 8}


def command(*words, **options):
    for key, given in options.items():
        flag = "--" + key.rstrip("_").replace("_", "-")
        for value in given if isinstance(given, list) else [given]:
            words += (flag,) if value is True else (flag, ",".join(map(str, np.atleast_1d(value))))
    return subprocess.run([Path(sys.executable).with_name("tabopt"), *words], capture_output=True, text=True)


def untimed(data):
    if isinstance(data, dict):
        return [(key, untimed(value)) for key, value in data.items() if key != "seconds"]
    return [untimed(value) for value in data] if isinstance(data, list) else data


class InFolder(unittest.TestCase):
    def setUp(self):
        stack = contextlib.ExitStack()
        self.addCleanup(stack.close)
        self.addCleanup(pyplot.close, "all")
        folder = stack.enter_context(tempfile.TemporaryDirectory())
        stack.callback(os.chdir, os.getcwd())
        os.chdir(folder)
        self.caught = stack.enter_context(warnings.catch_warnings(record=True))
        warnings.simplefilter("always")
        np.savetxt("wave.csv", WAVE, header="w", comments="")

    def warned(self):
        return [str(warning.message) for warning in self.caught if warning.category is UserWarning]


class AsTheCommand(InFolder):
    def check(self, name, case, **options):
        self.caught.clear()
        result = getattr(tabopt, name)(case, **options)
        printed = command(name, case, "--json", **options)
        self.assertEqual(untimed(result.to_dict()), untimed(json.loads(printed.stdout)))
        self.assertEqual(bool(result), printed.returncode == 0)
        for warning in re.findall("warning: (.*)", printed.stderr):
            self.assertIn(warning, self.warned())
        return result

    def test_solve(self):
        for case, options in [
                ("square", {"cells": 100, "lambda_": 2, "mode": "repair", "no_limiter": True}),
                ("sine", {"scheme": "tvd3-4:tvd", "cells": 50, "steps": 70, "space": "upwind", "epsilon": 0.5}),
                ("profile", {"initial": "wave.csv", "candidate": "ars443", "no_reuse": True, "output": "end.csv"}),
                ("moving-vortex", {"cells": (12, 8), "velocity": (1, 2), "cfl": 0.3, "output": "end.vtk"}),
                ("moving-vortex", {"restart": "end.vtk", "final_time": 0.3, "detector": "global", "xi": 0.1}),
                ("shear-riemann", {"cells": 30, "mach": 0.1, "boundary_y": "wall", "no_reference": True}),
                ("kaps", {}),
                ("van-der-pol", {"scheme": "bhr553", "tolerance": 1e-4, "absolute_tolerance": 1e-5}),
                ("kaps", {"scheme": "rk4", "epsilon": 1e-6})]:
            with self.subTest(case, **options):
                self.check("solve", case, **options)

    def test_compare(self):
        for case, options in [
                ("sine", {"scheme": ["tvd3-4", "tvd3-4:tvd"], "cells": (40, 20), "norm": "l2"}),
                ("profile", {"scheme": ["ars222", "ssp3-433:repair"], "initial": "wave.csv", "solves": 200}),
                ("vortex", {"scheme": ["tvd3-4", "ars443"], "cells": (8, 12), "output": "table.csv"}),
                ("kaps", {"scheme": ["ars222", "ars443"], "epsilon": (1, 1e-4)}),
                ("kaps", {"scheme": ["rk4", "ars443"], "epsilon": 1e-5, "steps": (10, 20)})]:
            with self.subTest(case, **options):
                self.check("compare", case, **options)

    def test_printed_reports(self):
        self.assertEqual(f"{tabopt.solve('kaps')}\n", command("solve", "kaps").stdout)
        self.assertEqual(f"{tabopt.compare('kaps', ['ars222', 'ars443'], epsilon=1)}\n",
                         command("compare", "kaps", scheme=["ars222", "ars443"], epsilon=1).stdout)
        self.assertEqual(str(tabopt.solve("square", cells=50)).splitlines()[2:],
                         command("solve", "square", cells=50).stdout.splitlines()[2:])

    def test_saved_states(self):
        for case, name, options in [("sine", "w.csv", {"cells": 20}), ("kaps", "path.csv", {}),
                                    ("vortex", "flow.vtk", {"cells": 8}), ("vortex", "flow.csv", {"cells": 8})]:
            pickle.loads(pickle.dumps(tabopt.solve(case, **options))).save("ours-" + name)
            command("solve", case, output=name, **options)
            self.assertEqual(Path("ours-" + name).read_bytes(), Path(name).read_bytes())

    def test_pareto(self):
        options = {"stages": 3, "order": 3, "points": 3, "restarts": 5}
        front = tabopt.pareto(output="front", **options)
        table = Path("front/front.csv").read_text()
        self.assertEqual(tabopt.load("front/front-02.json"), front[1])
        printed = json.loads(command("pareto", "--json", output="front", **options).stdout)
        self.assertEqual(front.to_dict(), {**printed, "plot": None})
        self.assertEqual(Path("front/front.csv").read_text(), table)
        self.assertEqual(front.lambda_.tolist(), [scheme.lambda_ for scheme in front])
        self.assertTrue(all(tabopt.verify(scheme) for scheme in front))
        np.testing.assert_array_equal(front.plot().axes[0].lines[0].get_ydata(), front.theta_last)

    def test_empty_front(self):
        options = {"stages": 3, "min_lambda": 9, "restarts": 2}
        front = tabopt.pareto(**options)
        self.assertFalse(front)
        self.assertEqual(os.listdir(), ["wave.csv"])
        self.assertEqual(front.to_dict(), json.loads(command("pareto", "--json", **options).stdout))
        self.assertRaisesRegex(ValueError, "nothing to plot: " + re.escape(front.message), front.plot)

    def test_diff(self):
        names = ("tvd3-4", "tvd3-4-polished")
        difference = tabopt.diff(*names, tolerance=1e-15)
        self.assertEqual(difference.to_dict(), json.loads(command("diff", *names, "--json", tolerance=1e-15).stdout))
        self.assertEqual(f"{difference}\n", command("diff", *names, tolerance=1e-15).stdout)
        self.assertFalse(difference)
        padded = tabopt.Scheme(A=[[], [1], [0, 0]], b=[0.5, 0.5, 0])
        self.assertTrue(tabopt.diff(padded, tabopt.Scheme(A=[[], [1]], b=[0.5, 0.5])).same)

    def test_every_option_is_a_keyword(self):
        for function in (tabopt.solve, tabopt.compare):
            keywords = {name.rstrip("_") for name in inspect.signature(function).parameters}
            options = re.findall(r"^ +(?:-\w, )?--([-\w]+)", command(function.__name__, "--help").stdout, re.M)
            methods = {"json", "plot", "plot_solutions", "field", "view"}
            self.assertEqual({option.replace("-", "_") for option in options} - keywords - methods, {"help", "config"})
            self.assertLess({name for name, _ in _core.case_fields(function is tabopt.compare)}, keywords)


class States(InFolder):
    def test_sine_is_carried_at_both_speeds(self):
        start = tabopt.solve("sine", cells=200, final_time=1e-12).fields["w"]
        run = tabopt.solve("sine", "ars443:unlimited", cells=200, final_time=0.125, steps=100, no_limiter=True)
        np.testing.assert_allclose(run.x, (np.arange(200) + 0.5) / 200)
        np.testing.assert_allclose(run.reference["w"], np.roll(start, 50), atol=1e-9)
        np.testing.assert_allclose(run.fields["w"], np.roll(start, 50), atol=1e-5)
        self.assertAlmostEqual(abs(run.fields["w"] - run.reference["w"]).max(), run.to_dict()["errors"]["w"]["linf"])

    def test_profile_from_an_array(self):
        from_file = tabopt.solve("profile", initial=Path("wave.csv"))
        for wave in (WAVE, WAVE.astype(int).tolist(), np.repeat(WAVE, 2)[::2].astype(np.float32)):
            run = tabopt.solve("profile", initial=wave)
            np.testing.assert_array_equal(run.fields["w"], from_file.fields["w"])
        np.testing.assert_allclose(run.reference["w"], WAVE, atol=1e-9)

    def test_axes_of_a_flow(self):
        x, y = (np.arange(12) + 0.5) / 12, (np.arange(6) + 0.5) / 3
        shear = np.sin(np.pi * y)[:, None] * np.ones(12)  # A steady flow.
        run = tabopt.solve("custom", initial={"x": x, "y": y, "density": 1, "u": shear, "v": 0}, final_time=1e-3)
        np.testing.assert_allclose(run.x, x)
        np.testing.assert_allclose(run.y, y)
        np.testing.assert_allclose(run.fields["u"], shear, atol=1e-2)
        self.assertEqual(run.reference, {})
        np.testing.assert_array_equal(run.plot(field="u").axes[0].images[0].get_array(), run.fields["u"])

    def test_restart_continues_exactly(self):
        whole = tabopt.solve("explosion", cells=16, snapshots=[0.05])
        rest = tabopt.solve("explosion", restart=whole.snapshots[0], snapshots=[0.01])
        self.assertEqual(rest.snapshots, ())  # As in the command, those of the first run are skipped.
        self.assertEqual(whole.snapshots[0].time, 0.05)
        np.testing.assert_array_equal(rest.fields["density"], whole.fields["density"])
        self.assertAlmostEqual(abs(whole.fields["density"] - whole.reference["density"]).max(),
                               whole.to_dict()["errors"]["density"]["linf"])

    def test_a_change_to_a_state_is_refused_and_not_lost(self):
        run = tabopt.solve("explosion", cells=8, snapshots=[0.05])
        for state in (run, run.snapshots[0], pickle.loads(pickle.dumps(run, 4))):
            with self.assertRaisesRegex(ValueError, "read-only"):
                state.fields["density"][0, 0] = 2
            with self.assertRaises(TypeError):
                state.fields["density"] = np.ones((8, 8))

    def test_ranking_of_an_ode(self):
        race = tabopt.compare("kaps", ["ars222", "ars443"], epsilon=1e-3, steps=[10, 20, 40])
        self.assertEqual(list(race.ranking), ["ars443", "ars222"])
        self.assertIn(f"{race.ranking['ars443']:.2e}", str(race).partition("at equal work")[2])

    def test_path_of_kaps(self):
        run = tabopt.solve("kaps", epsilon=1e-3, steps=50)
        first, second = run.path.values()
        np.testing.assert_allclose(first, np.exp(-2 * run.t), atol=1e-5)
        np.testing.assert_allclose(second, np.exp(-run.t), atol=1e-5)
        np.testing.assert_allclose(np.ravel(list(run.reference.values())), np.exp([-2 * run.time, -run.time]))

    def test_forms_of_a_scheme(self):
        scheme = tabopt.loads(tabopt.export("ars443", "json"))
        scheme.save("mine.json")
        race = tabopt.compare("square", ["ars443:repair", (scheme, "repair"), (Path("mine.json"), "repair")],
                              cells=100, solves=200)
        self.assertEqual(list(race.solutions), ["ars443:repair", f"{scheme.name}:repair", "mine.json:repair"])
        self.assertEqual(len(set(race.ranking.values())), 1)
        twins = [tabopt.Scheme(explicit=pair.explicit, implicit=pair.implicit)
                 for pair in map(tabopt.load, ["ars222", "ars443"])]
        self.assertEqual(list(tabopt.compare("sine", twins, cells=20).solutions), ["unnamed (1)", "unnamed (2)"])
        self.assertEqual(list(tabopt.compare("sine", ("ars222", "tvd"), cells=20).solutions), ["ars222:tvd"])

    def test_plots(self):
        race = tabopt.compare("sine", {r"_a $\bad$": "ars222", "b": "ars443"}, cells=[20, 40])
        figure = race.plot()
        figure.canvas.draw()
        self.assertEqual([text.get_text() for text in figure.legends[0].get_texts()], [r"_a $\bad$", "b"])
        runs = race.to_dict()["schemes"][1]["runs"]
        np.testing.assert_array_equal(figure.axes[1].lines[1].get_xydata(),
                                      [[run["work"], run["errors"]["w"]["l1"]] for run in runs])
        _, axes = pyplot.subplots()
        self.assertIs(race.plot_solutions(axes), axes.figure)
        np.testing.assert_array_equal(axes.lines[2].get_ydata(), race.solutions["b"].values)
        self.assertRaisesRegex(ValueError, "axes: this plot needs 3, not 1", race.plot, axes)


class Stopping(InFolder):
    def test_time_limit(self):
        run = tabopt.solve("square", time_limit=0.1, **ENDLESS)
        self.assertEqual((bool(run), run.interrupted, self.warned()), (False, False, [run.failure]))
        self.assertIn("stopped after step", run.failure)

    def test_ctrl_c(self):
        # A background job starts with the signal ignored.
        self.addCleanup(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.default_int_handler))
        run = tabopt.solve("square", progress=lambda now: os.kill(os.getpid(), signal.SIGINT), **ENDLESS)
        self.assertTrue(run.interrupted)
        self.assertLess(run.time, 1)

    def test_progress_keeps_the_finished_runs(self):
        race = tabopt.compare("square", "ars222", cells=4000, steps=[2, 10 ** 8], progress=lambda now: now.done < 3)
        self.assertTrue(race.interrupted)
        self.assertEqual((len(race.failures), list(race.solutions)), (1, ["ars222"]))


class BadInput(InFolder):
    def test_solve(self):
        flow = {"x": [0.5, 1.5, 2.5], "y": [0.5, 1.5], "density": 1, "u": 0, "v": 0}
        for case, options, message in [
                ("squar", {}, "case: .* is not one of: square"),
                ("sine", {"cell": 3}, "did you mean 'cells'"),
                ("sine", {"solves": 3}, "not an argument of solve"),
                ("sine", {"plot": "a.png"}, r"call plot\(\)"),
                ("sine", {"mach": 1}, "`mach`: this is for the Euler cases, not for sine"),
                ("sine", {"steps": 3, "lambda_": 1}, "give only one of `steps` and `lambda`"),
                ("sine", {"steps": [3, 4]}, "give one value"),
                ("sine", {"cells": 2.5}, "cells: .* positive whole number"),
                ("sine", {"epsilon": np.nan}, "epsilon: .* finite"),
                ("sine", {"time_limit": 0}, "time_limit: must be positive"),
                ("sine", {"scheme": ("ars222", "mod")}, "mode: .* one of"),
                ("sine", {"initial": WAVE}, "has its own initial state"),
                ("sine", {"output": "a.vtk", **ENDLESS}, "CSV only"),
                ("sine", {"output": "no/a.csv", **ENDLESS}, "no/a.csv"),
                ("profile", {}, "needs `initial`"),
                ("profile", {"initial": []}, "initial: expected finite real"),
                ("profile", {"initial": [1, 1j]}, "initial: expected finite real"),
                ("profile", {"initial": np.ones((9, 2))}, r"shape \(9, 2\)"),
                ("profile", {"initial": "wave.csv", "output": "wave.csv"}, "wave.csv"),
                ("custom", {"initial": {**flow, "u": np.zeros((3, 2))}, "final_time": 1}, r"grid has \(2, 3\)"),
                ("custom", {"initial": {**flow, "density": -1}, "final_time": 1}, "density"),
                ("vortex", {"restart": tabopt.solve("kaps")}, "restart: expected"),
                ("vortex", {"cells": (4, 4, 4)}, "two for x and y"),
                ("custom", {"initial": {"x": [1, 2, 1, 2], "y": [1, 1, 2, 2], "density": 1, "u": 0, "v": 0}}, "repeat"),
                ("kaps", {"mode": "mood"}, "no bounds to keep")]:
            with self.subTest(message), self.assertRaisesRegex(ValueError, message):
                tabopt.solve(case, **options)

    def test_others(self):
        for call, message in [
                (lambda: tabopt.compare("sine"), "name the schemes"),
                (lambda: tabopt.compare("sine", schemes=["ars222"]), "did you mean 'scheme'"),
                (lambda: tabopt.compare("sine", ["ars222", "ars222"]), "given twice"),
                (lambda: tabopt.compare("custom", "ars222"), "case: "),
                (lambda: tabopt.compare("kaps", "ars222", norm="l2"), "`norm`: this is for"),
                (lambda: tabopt.solve("kaps").plot(field="u"), "for the Euler cases"),
                (lambda: tabopt.solve("kaps").save("a.vtk"), "CSV only"),
                (lambda: tabopt.solve("vortex", cells=8).plot(field="heat"), "field: .* one of"),
                (lambda: tabopt.solve("vortex", cells=8).plot("density"), "axes: 'density' is not"),
                (lambda: tabopt.compare("kaps", "ars222", epsilon=[1, 0.1], steps=5).ranking, "give one epsilon"),
                (lambda: tabopt.solve("sine", lamda=0.2), "did you mean 'lambda_'"),
                (lambda: tabopt.diff("rk4", 3), "second: 3 is not a Scheme"),
                (lambda: tabopt.pareto(points=1), "`points` must be"),
                (lambda: tabopt.pareto(objective="cfl"), "not an argument of pareto"),
                (lambda: tabopt.pareto(output="wave.csv"), "wave.csv"),
                (lambda: tabopt.diff("rk4", "rk4", tolerance=1), "tolerance: ")]:
            with self.subTest(message), self.assertRaisesRegex(ValueError, message):
                call()
