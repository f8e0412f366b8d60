"""The steppers of this folder, on the right-hand side of each language and test, with and without planted faults."""

import json
from fractions import Fraction

from support import HERE, WARNINGS, InFolder, reports_of, tabopt

FAULTS = ("butcher-digit", "butcher-time", "butcher-single")
ORDER = ("--test", "order", "--max-order", 5)


class Language(InFolder):
    def printed(self, options: tuple[object, ...], *names: str) -> str:
        """What the steppers of these names print, with the right-hand side of these options."""
        self.skipTest("each language has its own class")

    def test_tableau(self) -> None:
        printed = self.printed((), "butcher", "2n", "pair", *FAULTS)
        found = reports_of(printed, "--strict")
        for name, known in (("butcher", "bs32"), ("2n", "williamson3-2n"), ("pair", "ars222")):
            self.assertEqual((found[name]["known_as"], found[name]["ok"]), (known, True), found[name])
            self.assertTrue(found[name]["match"]["equal"])
        self.assertEqual(found["butcher"]["embedded_order"], {"explicit": 2})
        self.assertEqual([found[name]["ok"] for name in FAULTS], [False] * 3)
        self.assertEqual(found["butcher-time"]["claims"][0]["detail"], "row 3 sums to 0.75, but c3 = 0.5")
        self.assertRegex(" ".join(found["butcher-single"]["warnings"]), r"b2 = 0.3333333432674408\b.*single-precision")
        (self.folder / "runs.txt").write_text(printed)
        digit = json.loads(tabopt("verify", self.folder / "runs.txt:butcher-digit", "--order", 3, "--json").stdout)
        repair = digit["diagnoses"][0]["repairs"][0]
        self.assertEqual((repair["entry"], repair["written"]), ("explicit a32", "0.75001"))
        self.assertAlmostEqual(float(Fraction(repair["value"])), 0.75, 12)

    def test_order(self) -> None:
        found = reports_of(self.printed(ORDER, "butcher", "2n", "rosenbrock", "rosenbrock-autonomous", *FAULTS))
        measured = {name: report["measured"] for name, report in found.items()}
        for name in ("butcher", "2n", "rosenbrock"):
            self.assertEqual((measured[name]["order"], found[name]["ok"]), (3, True), found[name])
        known = json.loads(tabopt("verify", "bs32", "--json").stdout)
        self.assertAlmostEqual(measured["butcher"]["error_norm"], known["conditions"]["explicit"]["error_norm"], 12)
        causes = {"butcher-digit": "coefficient", "butcher-time": "stage_time", "butcher-single": "coefficient",
                  "rosenbrock-autonomous": "stage_time"}
        self.assertEqual({name: measured[name]["cause"] for name in causes}, causes)
        self.assertFalse(any(found[name]["ok"] for name in causes))
        self.assertIn("single", " ".join(measured["butcher-single"]["findings"]))

    def test_order_of_a_pair(self) -> None:
        printed = self.printed(("--test", "order", "--pair", "--max-order", 4), "pair")
        measured = json.loads(tabopt("verify", "-", "--json", given=printed).stdout)["measured"]
        known = json.loads(tabopt("verify", "ars222", "--json").stdout)
        self.assertEqual([part["order"] for part in (measured, measured["explicit"], measured["implicit"])], [2, 2, 2])
        self.assertAlmostEqual(measured["implicit"]["error_norm"], known["conditions"]["implicit"]["error_norm"], 12)


class C(Language):
    language = "c"
    compiler: tuple[str, ...] = ("cc", "-std=c99")

    def printed(self, options: tuple[object, ...], *names: str) -> str:
        self.print_probe(self.language, "probe.h", *options)
        defines = ["-DROSENBROCK"] if options else []
        self.call(*self.compiler, *WARNINGS, "-Wshadow", "-Wconversion", *defines, "-I.", HERE / "steppers.c")
        return self.call("./a.out", *names)


class Cxx(C):
    language = "c++"
    compiler = ("c++", "-x", "c++", "-std=c++11", "-Wold-style-cast")


class Fortran(Language):
    def printed(self, options: tuple[object, ...], *names: str) -> str:
        self.print_probe("fortran", "probe.f90", *options)
        self.call("gfortran", "-std=f95", *WARNINGS, "-fcheck=all", "-c", "probe.f90")
        self.call("gfortran", *(["-DROSENBROCK"] if options else []), HERE / "steppers.F", "probe.o")
        return self.call("./a.out", *names)


class Julia(Language):
    def printed(self, options: tuple[object, ...], *names: str) -> str:
        self.print_probe("julia", "probe.jl", *options)
        return self.call("julia", "--startup-file=no", "-O0", HERE / "steppers.jl", "probe.jl", *names)


class Octave(Language):
    def printed(self, options: tuple[object, ...], *names: str) -> str:
        self.print_probe("matlab", "probe.m", *options)
        return self.call("octave-cli", "--quiet", "--norc", "--path", HERE, "--eval", " ".join(["steppers", *names]))
