import json
import pickle
import subprocess
import tempfile
import unittest
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
import sympy
from nodepy import runge_kutta_method as rk

import tabopt
from tabopt import Scheme


def command(*arguments: str) -> str:
    return subprocess.run(["tabopt", *arguments], capture_output=True, text=True, check=True).stdout


class Schemes(unittest.TestCase):
    def test_exact_numbers_stay_exact(self) -> None:
        for third in (Fraction(1, 3), "1/3", sympy.Rational(1, 3)):
            scheme = Scheme(A=[[third, 0], [Decimal("0.1"), np.int64(1)]], b=sympy.Matrix([1 - Fraction(1, 3), third]))
            self.assertEqual(scheme.exact("A").tolist(), [[Fraction(1, 3), 0], [Fraction(1, 10), 1]])
        root = sympy.sqrt(3) / 6
        gauss = Scheme(A=sympy.ones(2, 2) / 4 + sympy.Matrix([[0, -root], [root, 0]]), b=[0.5, 0.5])
        self.assertTrue(tabopt.verify(gauss, order=4, tolerance=1e-60).ok)

    def test_doubles_come_back_bit_for_bit(self) -> None:
        random = np.random.default_rng(1)
        a, b = random.normal(size=(5, 5)) * 10.0 ** random.integers(-20, 20, (5, 5)), random.normal(size=5)
        scheme = Scheme(A=a, b=[sympy.Float(x) for x in b])
        np.testing.assert_array_equal(scheme.A, a)
        np.testing.assert_array_equal(scheme.b, b)
        self.assertFalse(scheme.A.flags.writeable)

    def test_a_pair_is_rebuilt_from_its_parts(self) -> None:
        tvd3 = tabopt.load("tvd3")
        again = Scheme(explicit=tvd3.explicit, implicit=tvd3.implicit, theta=tvd3.exact("theta"), order=3,
                       lambda_=tvd3.exact("lambda"))
        self.assertEqual(again.exact("lambda"), Fraction(32, 37))
        self.assertTrue(tabopt.verify(again, tolerance=0).ok)
        self.assertEqual(pickle.loads(pickle.dumps(tvd3)), tvd3)

    def test_the_command_is_installed_and_agrees(self) -> None:
        self.assertEqual(command("--version").split(), ["tabopt", tabopt.__version__])
        for name in ("tvd3", "ark324l2sa", "rk4"):
            self.assertEqual(tabopt.verify(name).to_dict(), json.loads(command("verify", name, "--json")))
            self.assertEqual(tabopt.export(name, "arkode", digits=12),
                             command("export", name, "--to", "arkode", "--digits", "12"))

    def test_python_habits(self) -> None:
        scheme = tabopt.load("bs32")
        for name in ("b", "name", "order"):
            with self.assertRaisesRegex(AttributeError, "cannot be changed"):
                setattr(scheme, name, 1)
        self.assertEqual(scheme.b[0], 2 / 9)
        self.assertFalse(hasattr(tabopt.load("ars222"), "A"))
        report = tabopt.verify(scheme)
        copy = pickle.loads(pickle.dumps(report))
        self.assertEqual((dict(copy), repr(copy), copy.ok, copy.order), (report.to_dict(), repr(report), True, 3))
        self.assertEqual(report.get("no such key", 0), 0)
        seed = np.int64(2**62 + 1)
        self.assertIn(f"--seed {seed}", tabopt.search(stages=2, order=2, seed=seed).scheme.to_dict()["source"])

    def test_an_export_takes_the_options_and_gives_the_warnings_of_the_command(self) -> None:
        self.assertEqual(tabopt.export("ars343", "arkode", name="scheme"),
                         command("export", "ars343", "--to", "arkode", "--name", "scheme"))
        with self.assertWarnsRegex(UserWarning, "explicit first stage"):
            tabopt.export(tabopt.extend("sdirk22", dense_order=2).scheme, "petsc")

    def test_files(self) -> None:
        with tempfile.TemporaryDirectory() as folder:
            tabopt.export("ars343", output=Path(folder) / "é.tex")
            tabopt.load(Path(folder) / "é.tex").save(Path(folder) / "copy.json")
            self.assertEqual(tabopt.verify(Path(folder) / "copy.json").order, 3)

    def test_a_name_stays_text_in_a_notebook(self) -> None:
        scheme = Scheme(A=[[], ["2/3"]], b=["1/4", "3/4"], name=r"<script>$\bad{$")
        self.assertNotIn("<script>", scheme._repr_html_())
        self.assertIn(">2/3<", scheme._repr_html_())
        tabopt.plot_stability(scheme).canvas.draw()

    def test_bad_input_names_its_place(self) -> None:
        bad: Any = object()
        cases: list[tuple[Callable[[], object], str]] = [
            (lambda: Scheme(A=[[0, 0], [None, 0]], b=[1, 0]), r"A\[1\]\[0\]: None is not a number"),
            (lambda: Scheme(A=[[0, 0], ["1/0", 0]], b=[1, 0]), "^A, row 2, column 1: .*zero"),
            (lambda: Scheme(A=[[1]], b=[1, 0]), "^b: "),
            (lambda: Scheme(A=[[1]], b=[1], ordr=1), "'ordr' is not an argument"),
            (lambda: Scheme(A=[[1]], b=[1], b_dense=[[1], [1], [1]]), "b_dense"),
            (lambda: Scheme(A=[[np.nan]], b=[1]), "nan"),
            (lambda: Scheme(A=[[1j]], b=[1]), "not real"),
            (lambda: Scheme(A=[[sympy.Symbol("g")]], b=[1]), "g is not a number"),
            (lambda: Scheme(A=np.zeros((65, 65)), b=np.ones(65)), "64"),
            (lambda: Scheme(A=[1, 2], b=[1, 0]), "not a sequence"),
            (lambda: Scheme(A=[], b=[]), "."),
            (lambda: Scheme(), "give A and b"),
            (lambda: tabopt.load("ars434"), "did you mean"),
            (lambda: tabopt.load("a\0b"), "not a path"),
            (lambda: tabopt.load("\udcff.json"), "no such file"),
            (lambda: tabopt.load("/dev/zero"), "limit"),
            (lambda: tabopt.load("tvd3").A, "pair"),
            (lambda: tabopt.verify(bad), "not a Scheme"),
            (lambda: tabopt.verify("rk4", tolerance=1), "tolerance"),
            (lambda: tabopt.verify("rk4", order=-1), "order"),
            (lambda: tabopt.verify("rk4", order=10**30), "order: "),
            (lambda: tabopt.verify("rk4", digits=bad), "digits: "),
            (lambda: tabopt.export("rk4", "pdf"), "to: 'pdf' is not one of"),
            (lambda: tabopt.export("rk4", digits=0), "digits"),
        ]
        for call, message in cases:
            with self.subTest(message), self.assertRaisesRegex(ValueError, message):
                call()


class NodePy(unittest.TestCase):
    def test_verify_agrees_on_its_catalogue(self) -> None:
        methods = rk.loadRKM("All")
        self.assertGreater(len(methods), 40)
        for name, method in methods.items():
            with self.subTest(name):
                numeric = method.__num__()
                report = tabopt.verify(method, tolerance=1e-9)
                self.assertEqual(report.order, numeric.order(tol=1e-9))
                (ssp,) = report["ssp"].values()
                self.assertAlmostEqual(min(float(ssp), 100), min(numeric.absolute_monotonicity_radius(), 100), 3)
                if hasattr(method, "bhat"):
                    self.assertEqual(report["embedded_order"]["explicit"], numeric.embedded_method.order(tol=1e-9))
                if method.is_explicit():
                    self.assertAlmostEqual(report["stability"]["real_interval"],
                                           numeric.real_stability_interval(mode="float"), 5)

    def test_weights_without_a_class_of_nodepy_come_back(self) -> None:
        both = tabopt.extend("bs32", dense_order=3).scheme
        for scheme in (tabopt.load("kvaerno43"), both):
            back = Scheme.from_nodepy(scheme.to_nodepy())
            np.testing.assert_array_equal(back.b_embedded, scheme.b_embedded)
            np.testing.assert_array_equal(back.b_dense, scheme.b_dense)

    def test_round_trips_are_exact(self) -> None:
        for name in ("rk4", "dopri54", "radau-iia3"):
            scheme = tabopt.load(name)
            again = Scheme.from_nodepy(scheme.to_nodepy())
            self.assertTrue(tabopt.verify(again, order=tabopt.verify(scheme).order, tolerance=1e-60).ok)
            np.testing.assert_array_equal(again.A, scheme.A)
            self.assertEqual(again.b_embedded is None, scheme.b_embedded is None)
