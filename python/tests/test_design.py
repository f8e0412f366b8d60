import contextlib
import inspect
import io
import json
import os
import re
import signal
import subprocess
import tempfile
import threading
import time
import unittest
from fractions import Fraction
from typing import Any

import numpy as np

import tabopt


class Design(unittest.TestCase):
    def test_search_gives_the_file_of_the_command(self) -> None:
        found = tabopt.search(stages=4, min_lambda="2/3", pin={"ai22": Fraction(1, 4)}, restarts=20, seed=3)
        arguments = "search --stages 4 --min-lambda 2/3 --pin ai22=1/4 --restarts 20 --seed 3 --json"
        expected = json.loads(subprocess.check_output(["tabopt", *arguments.split()]))
        assert found.scheme is not None
        self.assertEqual(found.scheme.to_dict(), expected["scheme"])
        self.assertEqual(found.objective, expected["objective"])

    def test_a_spectrum_is_an_array_or_a_file(self) -> None:
        # Two stages of first order reach 2 s^2 = 8 along the real axis.
        with tempfile.NamedTemporaryFile("w", suffix=".csv") as file:
            file.write("re,im\n-1,0\n")
            file.flush()
            spectra: list[Any] = [np.linspace(-1, 0, 50), file.name]
            for spectrum in spectra:
                found = tabopt.search(family="erk", stages=2, order=1, spectrum=spectrum, restarts=10)
                self.assertAlmostEqual(found.objective or 0, 8, delta=0.01)

    def test_improve_gives_the_file_of_the_command(self) -> None:
        found = tabopt.improve("ars443", restarts=2, seed=2, release="wave-limit, diffusion-limit")
        arguments = "improve ars443 --restarts 2 --seed 2 --release wave-limit,diffusion-limit --json"
        expected = json.loads(subprocess.check_output(["tabopt", *arguments.split()]))
        assert found.scheme is not None
        self.assertEqual(found.scheme.to_dict(), expected["scheme"])
        self.assertEqual(found.objective, expected["objective"])
        self.assertEqual(found.details["judged_gain"], expected["judged"]["gain"])
        self.assertEqual(found.details["other_kinds_gain"], expected["other_kinds"]["gain"])
        self.assertEqual(len(found.details["notes"]), len(expected["notes"]))
        self.assertEqual(found.details["warnings"], expected["warnings"])

    def test_every_long_option_is_a_keyword(self) -> None:
        of_the_terminal = {"help", "config", "json", "plot"}
        fields = {name for name, _ in tabopt._core.problem_fields()}
        for name in ("search", "improve", "extend", "blend", "polish", "verify", "export"):
            text = subprocess.check_output(["tabopt", name, "--help"], text=True)
            options = {x.replace("-", "_") for x in re.findall(r"^ {2,6}(?:-\w, )?--([-\w]+)", text, re.M)}
            keywords = set(inspect.signature(getattr(tabopt, name)).parameters)
            self.assertIn("help", options)
            self.assertEqual(options - of_the_terminal - keywords - (fields if name == "search" else set()), set())

    def test_failure_is_a_result(self) -> None:
        found = tabopt.search(family="erk", stages=2, order=3)
        self.assertFalse(found)
        self.assertIsNone(found.objective)
        self.assertIn("stages", found.message)

    def test_the_longest_step_comes_with_its_bound(self) -> None:
        # Order 2 holds the disc |z + 1| <= 1 up to a step of the stages less 1.
        disc = np.exp(1j * np.linspace(0, np.pi, 200)) - 1
        for spectrum in (disc, np.column_stack([disc.real, disc.imag])):
            found = tabopt.search(family="erk", stages=20, order=2, spectrum=spectrum)
            self.assertAlmostEqual(found.objective, 19, delta=0.05)
            self.assertGreaterEqual(found.details["step"]["bound"], found.objective)
            self.assertIn("200 eigenvalues", " ".join(found.details["notes"]))

    def test_ctrl_c_keeps_the_best_scheme(self) -> None:
        # A job in the background starts with the signal ignored.
        self.addCleanup(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.default_int_handler))
        sender = threading.Timer(0.05, os.kill, (os.getpid(), signal.SIGINT))

        def interrupt(progress: tabopt.Progress) -> None:
            if progress.done > 50 and sender.ident is None:
                sender.start()

        found = tabopt.search(stages=3, time_limit=120, progress=interrupt)
        self.assertTrue(found.interrupted)
        assert found.scheme is not None
        self.assertTrue(tabopt.verify(found.scheme).ok)

    def test_other_threads_run_and_progress_is_shown(self) -> None:
        shown = io.StringIO()
        thread = threading.Thread(target=tabopt.search, kwargs={"stages": 3, "time_limit": 0.5, "progress": True})
        turns = 0
        with contextlib.redirect_stderr(shown):
            thread.start()
            while thread.is_alive():
                turns += 1
                time.sleep(0.001)
        self.assertGreater(turns, 20)
        self.assertIn("done", shown.getvalue())

    def test_an_exception_in_progress_reaches_the_caller(self) -> None:
        with self.assertRaises(ZeroDivisionError):
            tabopt.search(stages=3, time_limit=120, progress=lambda _: 1 / 0)

    def test_bad_options(self) -> None:
        cases: list[tuple[dict[str, Any], str]] = [
            ({"stagse": 3}, "did you mean 'stages'"), ({"stages": 99}, "stages"), ({"stages": 2.5}, "whole number"),
            ({"family": "x"}, "family: 'x' is not one of"), ({"fsal": "yes"}, "True or False"),
            ({"min_lambda": np.inf}, "finite"), ({"threads": 10**4}, "threads: "), ({"seed": -1}, "seed: "),
            ({"pin": 3}, "pin: "), ({"spectrum": [[1]]}, "spectrum"), ({"output": "/no/such/a.json"}, "cannot write"),
            ({"output": "a.json", "checkpoint": "./a.json"}, "same file"), ({"time_limit": -1}, "time"),
        ]
        for options, message in cases:
            with self.subTest(message), self.assertRaisesRegex(ValueError, message):
                tabopt.search(**options)
        with self.assertRaisesRegex(ValueError, "pair"):
            tabopt.blend("rk4")
