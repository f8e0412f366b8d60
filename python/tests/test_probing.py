"""probe and measure_order on steppers that share no code with tabopt."""

import pickle
import unittest
import warnings

import numpy as np
from scipy import integrate, linalg, optimize

import tabopt
from tabopt import measure_order, probe, verify

RK4 = tabopt.load("rk4")
DOPRI = tabopt.load("dopri54")


def butcher(A, b, c, estimate=None):
    def step(f, t, y, h):
        k = np.zeros((len(b), len(y)), dtype=y.dtype)
        for i in range(len(b)):
            k[i] = f(t + c[i] * h, y + h * (A[i, :i] @ k[:i]))
        new = y + h * (b @ k)
        return new if estimate is None else (new, estimate(y, h, k))
    return step


def explicit(scheme, estimate=None):
    return butcher(scheme.A, scheme.b, scheme.c, estimate)


def additive(scheme, slope_from_solve=False, skip=False, implicit_first=False, implicit_c=None):
    im = scheme.implicit
    ex = scheme.explicit
    c = im.c if implicit_c is None else implicit_c

    def step(f, g, solve, t, y, h):
        k, m = np.zeros((2, im.stages, len(y)))
        for i in range(im.stages):
            rhs = y + h * (im.A[i] @ m) + (h * (ex.A[i] @ k) if ex else 0)
            gamma = h * im.A[i, i]
            stage = solve(t + c[i] * h, gamma, rhs) if gamma else rhs
            for term in "gf" if implicit_first else "fg":
                part = ex if term == "f" else im
                if part is None or (skip and not part.A[:, i].any() and not part.b[i]):
                    continue
                if term == "f":
                    k[i] = f(t + ex.c[i] * h, stage)
                else:
                    m[i] = (stage - rhs) / gamma if slope_from_solve and gamma > 1e-9 else g(t + c[i] * h, stage)
        return y + h * (im.b @ m) + (h * (ex.b @ k) if ex else 0)
    return step


def iterated(scheme, tolerance, relative=False, newton=True):
    """Any implicit method, with simplified Newton or fixed-point iteration on all stages at once."""
    def step(f, t, y, h):
        s, n = scheme.stages, len(y)
        factors = linalg.lu_factor(np.eye(s * n) - h * newton * np.kron(scheme.A, f.jacobian(t, y)))
        z = np.zeros((s, n))
        for _ in range(50):
            k = np.array([f(t + c * h, y + x) for c, x in zip(scheme.c, z)])
            change = linalg.lu_solve(factors, (h * scheme.A @ k - z).ravel()).reshape(s, n)
            z += change
            if np.abs(change).max() <= tolerance * (np.abs(y + z).max() if relative else 1):
                break
        return y + h * scheme.b @ np.array([f(t + c * h, y + x) for c, x in zip(scheme.c, z)])
    return step


def shu_osher(third=1 / 3, two_thirds=2 / 3, limit=lambda u: u):
    def step(f, t, y, h):
        u = limit(y + h * f(t, y))
        u = limit(0.75 * y + 0.25 * (u + h * f(t + h, u)))
        return limit(third * y + two_thirds * (u + h * f(t + h / 2, u)))
    return step


def extrapolated(columns):
    """Gragg's midpoint rule, extrapolated to order 2 * columns."""
    def step(f, t, y, h):
        rows = []
        for j in range(1, columns + 1):
            small = h / (2 * j)
            old, new = y, y + small * f(t, y)
            for i in range(1, 2 * j):
                old, new = new, old + 2 * small * f(t + i * small, new)
            row = [new]
            for k in range(1, j):
                row.append(row[-1] + (row[-1] - rows[k - 1]) / ((j / (j - k)) ** 2 - 1))
            rows = row
        return rows[-1]
    return step


def adams_bashforth():
    """Three steps, started with RK4, and started anew when h changes."""
    past = []

    def step(f, t, y, h):
        past[:] = [(size, slope) for size, slope in past[-2:] if size == h] + [(h, f(t, y))]
        if len(past) < 3:
            return explicit(RK4)(f, t, y, h)
        return y + h * (23 * past[2][1] - 16 * past[1][1] + 5 * past[0][1]) / 12
    return step


def restarting_adams():
    """A predictor and a corrector of order 4, started anew with RK4 unless a step goes on from the last."""
    past = []

    def step(f, t, y, h):
        past[:] = (past[-3:] if past and past[-1][0] == t else []) + [(t + h, f(t, y))]
        if len(past) < 4:
            return explicit(RK4)(f, t, y, h)
        k = np.array([slope for _, slope in past])
        predicted = y + h / 24 * np.array([-9, 37, -59, 55]) @ k
        return y + h / 24 * (np.array([0, 1, -5, 19]) @ k + 9 * f(t + h, predicted))
    return step


def cached_dopri():
    cache = []

    def step(f, t, y, h):
        k = [cache.pop() if cache else f(t, y)]
        for i in range(1, 7):
            stage = y + h * (DOPRI.A[i, :i] @ k)
            k.append(f(t + DOPRI.c[i] * h, stage))
        cache.append(k[-1])
        return stage
    return step


def adaptive(f, t, y, h):
    return integrate.solve_ivp(f, (t, t + h), y, rtol=1e-6, atol=1e-8).y[:, -1]


def changed(values, index, change):
    values = values.copy()
    values[index] = change(values[index])
    return values


def single(x):
    return float(np.float32(x))


class Probe(unittest.TestCase):
    def setUp(self):
        caught = warnings.catch_warnings()
        caught.__enter__()
        self.addCleanup(caught.__exit__, None, None, None)
        warnings.simplefilter("error")

    def assert_same(self, found, scheme, tolerance=0.0):
        self.assertEqual((found.stages, found.is_pair), (scheme.stages, scheme.is_pair))
        for ours, theirs in ((found.explicit, scheme.explicit), (found.implicit, scheme.implicit)):
            self.assertEqual(ours is None, theirs is None)
            for key in "Abc" if ours else "":
                np.testing.assert_allclose(getattr(ours, key), getattr(theirs, key), rtol=0, atol=tolerance)
            if ours:
                np.testing.assert_array_equal(ours.A == 0, theirs.A == 0)

    def test_catalogue(self):
        for number, name in enumerate(tabopt.catalogue()):
            scheme = tabopt.load(name)
            with self.subTest(name):
                if scheme.implicit is None:
                    self.assert_same(probe(explicit(scheme)), scheme)
                elif not np.triu(scheme.implicit.A, 1).any():
                    step = additive(scheme, slope_from_solve=number % 2, implicit_first=number % 3)
                    self.assert_same(probe(step, pair=True), scheme, 1e-14)

    def test_large_entries_are_judged_as_doubles(self):
        verner = tabopt.load("verner65-efficient")
        found = probe(explicit(verner))
        self.assertTrue(verify(tabopt.loads(tabopt.export(found, "json")), order=6).ok)
        self.assertFalse(verify(found, order=6, tolerance=1e-13).ok)
        wrong = butcher(changed(verner.A, (4, 2), lambda x: x + 1e-8), verner.b, verner.c)
        self.assertFalse(verify(probe(wrong), order=6).ok)

    def test_skipped_terms(self):
        for name in ("ars222", "ars443", "ssp3-433"):
            scheme = tabopt.load(name)
            self.assert_same(probe(additive(scheme, True, skip=True), pair=True), scheme, 1e-15)

    def test_scipy(self):
        for solver, order, embedded in ((integrate.RK23, 3, 2), (integrate.RK45, 5, 4), (integrate.DOP853, 8, 5)):
            found, s = probe(solver), solver.n_stages
            np.testing.assert_array_equal(found.A[:s, :solver.A.shape[1]], solver.A)
            np.testing.assert_array_equal(found.b[:s], solver.B)
            np.testing.assert_array_equal(found.c[:s], solver.C)
            difference = -solver.E5 if order == 8 else solver.E
            np.testing.assert_array_equal(found.b_embedded, found.b + difference)
            self.assertTrue(verify(found, order=order, embedded_order=embedded, strict=True).ok)
        tsit = tabopt.load("tsit54")
        self.assert_same(probe(tsit.to_scipy()), tsit, 1e-14)
        np.testing.assert_allclose(probe(tsit.to_scipy()).b_embedded, tsit.b_embedded, atol=1e-15)
        for solver, word in ((integrate.Radau, "measure_order"), (integrate.BDF, "multistep"),
                             (integrate.LSODA, "multistep")):
            self.assertRaisesRegex(ValueError, word, probe, solver)

    def test_estimates(self):
        for scheme in (DOPRI, tabopt.load("cash-karp54"), tabopt.load("fehlberg54")):
            error = scheme.b - scheme.b_embedded
            for estimate, words in ((lambda y, h, k: h * error @ k, "the result minus"),
                                    (lambda y, h, k: -h * error @ k, "solution minus the result"),
                                    (lambda y, h, k: y + h * scheme.b_embedded @ k, "is the embedded solution")):
                found = probe(explicit(scheme, estimate))
                np.testing.assert_allclose(found.b_embedded, scheme.b_embedded, rtol=0, atol=1e-15)
                self.assertIn(words, " ".join(verify(found)["assumptions"]))
        for estimate in (lambda y, h, k: abs(k[0] - k[1]), lambda y, h, k: 0.1, lambda y, h, k: k[-1]):
            with self.assertWarnsRegex(UserWarning, "no embedded weights"):
                self.assertIsNone(probe(explicit(DOPRI, estimate)).b_embedded)

    def test_storage(self):
        def in_place(f, t, y, h):
            register = np.zeros_like(y)
            f(t, y)
            for a, b, c in ((0, 1 / 3, 0), (-5 / 9, 15 / 16, 1 / 3), (-153 / 128, 8 / 15, 3 / 4)):
                slope = f(t + c * h, y)
                slope *= h
                register *= a
                register += slope
                y += b * register

        def three_star(f, t, y, h):
            s1, s2 = y, 0 * y
            for i, c in enumerate(rdpk.c[:len(lists["beta"])]):
                s2 = s2 + lists["delta"][i] * s1
                s1 = (lists["gamma1"][i] * s1 + lists["gamma2"][i] * s2 + lists["gamma3"][i] * y
                      + lists["beta"][i] * h * f(t + c * h, s1))
            return s1

        rdpk = tabopt.load("rdpk3spfsal49")
        lists = {key: [float(x) for x in values]
                 for key, values in rdpk.to_dict()["explicit"]["low_storage"].items() if key != "form"}
        self.assert_same(probe(in_place), tabopt.load("williamson3-2n"), 1e-15)
        self.assert_same(probe(shu_osher()), tabopt.load("ssprk33"), 1e-15)
        self.assertTrue(verify(probe(three_star), order=4).ok)
        self.assert_same(probe(cached_dopri()), DOPRI)

    def test_single_precision_state(self):
        def step(f, t, y, h):
            return explicit(RK4)(lambda t, y: f(t, y.astype(np.float32)), t, y, h).astype(np.float32)
        with self.assertWarnsRegex(UserWarning, "single precision"):
            self.assert_same(probe(step), RK4, 1e-7)
        report = measure_order(step)
        self.assertEqual((report.order, report.noise, report.cause), (4, "single_precision", "truncation"))

    def test_many_stages(self):
        def euler(steps):
            return butcher(np.tri(steps, k=-1) / steps, np.full(steps, 1 / steps), np.arange(steps) / steps)
        self.assertEqual(probe(euler(64)).stages, 64)
        self.assertRaisesRegex(ValueError, "100 stages", probe, euler(100))
        self.assertEqual(verify(probe(extrapolated(4))).order, 8)

    def test_other_code_is_refused(self):
        def fixed_point(f, t, y, h):
            new = y
            for _ in range(20):
                old, new = new, y + h * f(t + h, new)
                if np.allclose(old, new):
                    break
            return new

        for step, cause in (
                (shu_osher(limit=lambda u: np.maximum(u, 0)), "limiter"),
                (shu_osher(limit=lambda u: np.clip(u, -1e6, 1e6)), "limiter"),
                (shu_osher(limit=lambda u: 0.9 * u + 0.1 * np.roll(u, 1)), "filter"),
                (shu_osher(two_thirds=0.6676), "weight 1.0009"),
                (adams_bashforth(), "memory"),
                (restarting_adams(), "memory"),
                (lambda f, t, y, h: y + np.sin(h) * f(t, y), "depend on h"),
                (lambda f, t, y, h: y + h * f(t + 0.5, y + h / 2 * f(t, y)), "stage time"),
                (fixed_point, "own iteration"),
                (lambda f, t, y, h: optimize.fsolve(lambda z: z - y - h * f(t + h, z), y), "own iteration"),
                (iterated(tabopt.load("gauss2"), 1e-12), "measure_order"),
                (adaptive, "adaptive"),
                (lambda f, t, y, h: y, "never called"),
                (lambda f, t, y, h: f(t, y)[:3], "shape"),
                (lambda f, t, y, h: y + np.nan * f(t, y), "not finite"),
                ("rk4", "not a step function")):
            with self.subTest(cause):
                self.assertRaisesRegex(ValueError, cause, probe, step)


class MeasureOrder(unittest.TestCase):
    def test_catalogue(self):
        for name in tabopt.catalogue():
            scheme = tabopt.load(name)
            with self.subTest(name):
                if scheme.implicit is None:
                    found = measure_order(explicit(scheme))
                elif np.triu(scheme.implicit.A, 1).any():
                    found = measure_order(iterated(scheme, 1e-14))
                else:
                    found = measure_order(additive(scheme), pair=True)
                report = verify(scheme)
                self.assertEqual((found.ok, found.at_least, found.noise), (True, False, "none"), found)
                parts = {"coupled": found, "explicit": found.explicit, "implicit": found.implicit}
                for key, order in report["order"].items():
                    part, conditions = parts[key] or found, report["conditions"][key]
                    self.assertEqual(part.order, order)
                    self.assertAlmostEqual(part.error_norm / conditions["error_norm"], 1, 5)
                    if key != "coupled":
                        self.assertEqual(part.first_failure["formula"], conditions["first_failure"]["formula"])

    def test_scipy(self):
        for solver, order in ((integrate.RK23, 3), (integrate.RK45, 5), (integrate.DOP853, 8), (integrate.Radau, 5)):
            found = measure_order(solver)
            self.assertEqual((found.order, found.cause, found.noise), (order, "truncation", "none"), found)
        self.assertAlmostEqual(found.error_norm, verify("radau-iia3")["conditions"]["implicit"]["error_norm"])
        self.assertRaisesRegex(ValueError, "multistep", measure_order, integrate.BDF)

    def test_other_families(self):
        def exponential(f, t, y, h):
            n = len(y)
            matrix = np.zeros((n + 2, n + 2))
            matrix[:n] = np.column_stack([f.jacobian(t, y), f.time_derivative(t, y), f(t, y)])
            matrix[n, n + 1] = 1
            powers = [np.eye(n + 2)[-1]]
            for k in range(1, 16):
                powers.append(h * matrix @ powers[-1] / k)
            return y + sum(powers)[:n]

        def rosenbrock(differenced, with_time=True):
            def step(f, t, y, h):
                jacobian = optimize.approx_fprime(y, lambda z: f(t, z)) if differenced else f.jacobian(t, y)
                gamma = 0.5 + 3 ** 0.5 / 6
                matrix, drift = np.eye(len(y)) - gamma * h * jacobian, with_time * h * f.time_derivative(t, y)
                k1 = np.linalg.solve(matrix, f(t, y) + gamma * drift)
                coupling = -4 / 3 * gamma
                k2 = np.linalg.solve(matrix, f(t + 2 * h / 3, y + 2 * h / 3 * k1) + coupling * h * jacobian @ k1
                                     + (gamma + coupling) * drift)
                return y + h * (k1 + 3 * k2) / 4
            return step

        for step, expected in ((exponential, (2, "truncation", "none")),
                               (extrapolated(4), (8, "truncation", "none")),
                               (rosenbrock(False), (3, "truncation", "none")),
                               (rosenbrock(True), (3, "truncation", "solver")),
                               (rosenbrock(False, with_time=False), (2, "stage_time", "none"))):
            found = measure_order(step)
            self.assertEqual((found.order, found.cause, found.noise), expected, found)

    def test_loose_tolerance(self):
        for name, order in (("sdirk43", verify("sdirk43").order), ("gauss2", 4)):
            for tolerance in (1e-2, 1e-4):
                found = measure_order(iterated(tabopt.load(name), tolerance, newton=False))
                self.assertEqual(found.order, order, found)
                self.assertIn(found.cause, ("truncation", "undecided"))
        found = measure_order(iterated(tabopt.load("gauss2"), 1e-2, newton=False))
        self.assertEqual(found.noise, "solver")
        self.assertIn("tolerance", str(found))
        gauss = tabopt.load("gauss2")
        wrong = tabopt.Scheme(changed(gauss.A, (1, 0), lambda x: x + 1e-8), gauss.b, gauss.c)
        self.assertEqual(measure_order(iterated(wrong, 1e-2, newton=False)).cause, "coefficient")
        found = measure_order(iterated(gauss, 0.3, relative=True, newton=False))
        self.assertEqual((found.order, found.noise), (4, "solver"), found)

    def test_minpack(self):
        def step(f, t, y, h):
            def solve(t, gamma, rhs):
                return optimize.fsolve(lambda z: z - gamma * f(t, z) - rhs, rhs, full_output=True)[0]
            return additive(tabopt.load("sdirk43"))(None, f, solve, t, y, h)
        found = measure_order(step)
        self.assertEqual((found.order, found.cause), (4, "truncation"), found)

    def test_no_verdict_on_other_code(self):
        self.assertRaisesRegex(ValueError, "multistep", measure_order, adams_bashforth())
        self.assertRaisesRegex(ValueError, "multistep", measure_order, restarting_adams())
        self.assertRaisesRegex(ValueError, "cached slope", measure_order, cached_dopri())
        self.assertRaisesRegex(ValueError, "adaptive", measure_order, adaptive)
        self.assertRaisesRegex(ValueError, "max_order", measure_order, explicit(RK4), max_order=0)
        without_h = measure_order(lambda f, t, y, h: y + h * f(t + h / 2, y + f(t, y) / 2))
        self.assertEqual((without_h.order, without_h.cause), (1, "undecided"))

    def test_report(self):
        found = measure_order(explicit(RK4), max_order=3)
        self.assertEqual((found.order, found.at_least, found.error_norm), (3, True, None))
        self.assertIn("at least 3", str(found))
        self.assertEqual(pickle.loads(pickle.dumps(found)).to_dict(), found.to_dict())


class PlantedFaults(unittest.TestCase):
    def test_wrong_digit(self):
        for error in (1e-3, 1e-8):
            step = butcher(changed(DOPRI.A, (4, 2), lambda x: x + error), DOPRI.b, DOPRI.c)
            report = verify(probe(step), order=5)
            self.assertFalse(report.ok)
            self.assertIn("a53", report["diagnoses"][0]["explanation"])
            found = measure_order(step)
            self.assertEqual((found.order, found.cause, found.ok), (1, "coefficient", False))
        self.assertEqual(found.nearly, 5)

    def test_wrong_stage_time(self):
        for error in (0.1, 1e-8):
            step = butcher(DOPRI.A, DOPRI.b, changed(DOPRI.c, 3, lambda x: x + error))
            self.assertIn("but c4 = ", " ".join(str(verify(probe(step))).split()))
            found = measure_order(step)
            self.assertEqual((found.order, found.autonomous_order, found.cause), (1, 5, "stage_time"))
        self.assertEqual(measure_order(lambda f, t, y, h: y + h * f(t + 0.5, y + h / 2 * f(t, y))).cause, "stage_time")
        self.assertEqual(measure_order(lambda f, t, y, h: y + h * f(h / 2, y + h / 2 * f(t, y))).cause, "stage_time")

    def test_wrong_stage_time_of_one_part(self):
        ark = tabopt.load("ark436l2sa")
        step = additive(ark, implicit_c=changed(ark.implicit.c, 2, lambda x: 0.5))
        found = probe(step, pair=True)
        self.assertEqual((found.implicit.c[2], found.explicit.c[2]), (0.5, ark.explicit.c[2]))
        measured = measure_order(step, pair=True)
        self.assertEqual((measured.explicit.order, measured.implicit.cause, measured.order), (4, "stage_time", 1))

    def test_single_precision_literal(self):
        step = butcher(changed(DOPRI.A, (3, 0), single), DOPRI.b, DOPRI.c)
        with self.assertWarnsRegex(UserWarning, "a41 = .* single-precision literal"):
            report = verify(probe(step), order=5)
        self.assertFalse(report.ok)
        self.assertIn("single-precision", report["warnings"][0])
        for faulty in (step, shu_osher(single(1 / 3), single(2 / 3)), shu_osher(third=single(1 / 3))):
            found = measure_order(faulty)
            self.assertEqual((found.cause, found.noise), ("coefficient", "none"))
            self.assertIn("single-precision literal", found.findings[0])
