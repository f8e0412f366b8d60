import pickle
import unittest
import warnings
from typing import Any

import numpy as np
from scipy import sparse
from scipy.integrate import solve_ivp
from scipy.linalg import expm

import tabopt


def oscillator(t: float, y: Any) -> Any:
    return [y[1], (1 - y[0] ** 2) * y[1] - y[0] + np.sin(t)]


class Stepping(unittest.TestCase):
    def test_fixed_steps_converge_at_the_order(self) -> None:
        # y = exp(i t - t^2), on a state with a shape.
        for name, order in (("ars222", 2), ("ars343", 3), ("rk4", 4), ("sdirk22", 2)):
            runs = [tabopt.integrate(name, (0, 1), np.ones((2, 3), complex), steps=steps,
                                     f_explicit=lambda t, y: 1j * y, f_implicit=lambda t, y: -2 * t * y)
                    for steps in (40, 80)]
            self.assertEqual(runs[0].y.shape, (2, 3, 41))
            coarse, fine = (np.abs(run.y[..., -1] - np.exp(1j - 1)).max() for run in runs)
            self.assertAlmostEqual(np.log2(coarse / fine), order, delta=0.2, msg=name)

    def test_adaptive_steps_on_a_stiff_problem(self) -> None:
        stiffness = -1e5 + 1e4j
        run = tabopt.integrate("ark436l2sa", (0, 2), [1 + 0j], f_explicit=lambda t, y: -np.sin(t), rtol=1e-7,
                               f_implicit=lambda t, y: stiffness * (y - np.cos(t)), jacobian=lambda t, y: stiffness,
                               history=False)
        self.assertTrue(run)
        self.assertEqual(run.t.tolist(), [2])
        self.assertAlmostEqual(run.y[0, -1], np.cos(2), delta=1e-5)

    def test_a_step_that_blows_up_does_not_pass_a_loose_tolerance(self) -> None:
        # Allen and Cahn's equation keeps |u| <= 1.
        x = np.pi * np.arange(1, 31) / 31
        wave = 0.5 * np.sin(2 * x) + 0.3 * np.sin(6 * x) + 0.1 * np.sin(x) ** 2
        line = 9 * sparse.diags([1.0, -2.0, 1.0], [-1, 0, 1], (30, 30))
        for rtol in (0.1, 0.064, 0.032):
            run = tabopt.integrate("ark436l2sa", (0, 1), np.outer(wave, wave), rtol=rtol,
                                   linear=sparse.kronsum(line, line), f_explicit=lambda t, u: 5 * u * (1 - u * u))
            self.assertIsNone(run.failure)
            self.assertLess(np.abs(run.y).max(), 2)

    def test_components_of_any_scale(self) -> None:
        run = tabopt.integrate("imex1", (0, 1), [1e12, 1.0], steps=1, f_implicit=lambda t, y: [0, -y[1] ** 2])
        self.assertAlmostEqual(run.y[1, -1], (np.sqrt(5) - 1) / 2, places=14)
        # Under one tolerance for both, the small and fast component would go unseen.
        rates, start = np.array([1j, 40j]), np.array([1e6, 1e-12], complex)
        run = tabopt.integrate("dopri54", (0, 1), start, f_explicit=lambda t, y: rates * y, rtol=1e-8, atol=[1, 1e-21])
        np.testing.assert_allclose(run.y[:, -1], start * np.exp(rates), rtol=1e-6)
        for bad in ([1, 2, 3], [1, 0], [1, "a"]):
            with self.subTest(bad), self.assertRaisesRegex(ValueError, "atol|absolute tolerance"):
                tabopt.integrate("dopri54", (0, 1), start, f_explicit=lambda t, y: y, atol=bad)

    def test_newton_ends_where_only_round_off_is_left(self) -> None:
        def allen_cahn(t: float, v: Any) -> Any:  # From a sine, its even modes stay 0 but for round-off.
            u = np.fft.irfft(v)
            return -0.05 * np.arange(17) ** 2 * v + 20 * np.fft.rfft(u - u ** 3)

        def e5(t: float, y: Any) -> Any:  # Enright and Hull's pyrolysis, whose third rate cancels.
            a, b, c, d = 7.89e-10 * y[0], 1.1e7 * y[0] * y[2], 1.13e9 * y[1] * y[2], 1.13e3 * y[3]
            return np.array([-a - b, a - c, a - c - b + d, b - d])

        sine = np.fft.rfft(np.sin(np.arange(32) * np.pi / 16) / 2)
        for f, y0, end, atol in ((allen_cahn, sine, 0.3, 1e-8), (e5, np.array([1.76e-3, 0, 0, 0]), 1e4, 1e-22)):
            run = tabopt.integrate("kvaerno43", (0, end), y0, f_implicit=f, rtol=1e-6, atol=atol)
            expected = solve_ivp(f, (0, end), y0, method="BDF", rtol=1e-8, atol=atol / 100).y[:, -1]
            np.testing.assert_allclose(run.y[:, -1], expected, rtol=1e-5, atol=100 * atol)
            self.assertLess(run.rejected_steps, run.steps / 10)
            self.assertIsNone(tabopt.integrate("kvaerno43", (0, end), y0, f_implicit=f, steps=100).failure)

    def test_an_unstable_pair_warns_and_its_blend_does_not_oscillate(self) -> None:
        def run(scheme: str, blend: bool) -> float:
            box = np.repeat([0.0, 1.0, 0.0], 20)
            end = tabopt.integrate(scheme, (0, 2.5), box, steps=5, blend=blend,
                                   f_explicit=lambda t, y: np.roll(y, 1) - y,
                                   f_implicit=lambda t, y: 100 * (np.roll(y, 1) - y)).y[:, -1]
            return float(np.abs(np.roll(end, 1) - end).sum())

        with self.assertWarnsRegex(UserWarning, "not A-stable.*blend=True"):
            self.assertGreater(run("found-weight-4", False), 1e3)
        with self.assertWarnsRegex(UserWarning, "amplify stiff waves"):
            run("found-lstable-4", False)
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            self.assertLessEqual(run("found-weight-4", True), 2)
            self.assertLessEqual(run("ars443", False), 2)

    def test_a_term_that_is_not_finite_is_named(self) -> None:
        run = tabopt.integrate("ars443", (0, 1), [1.0], f_explicit=lambda t, y: y * np.nan, f_implicit=lambda t, y: -y)
        self.assertRegex(run.failure or "", "^f_explicit gave NaN")

    def test_a_blow_up_is_a_result(self) -> None:
        with np.errstate(all="ignore"):
            run = tabopt.integrate("rk4", (0, 3), [1], f_explicit=lambda t, y: y * y, steps=30)
        self.assertIn("step", run.failure or "")

    def test_bad_input(self) -> None:
        cases: list[tuple[dict[str, Any], str]] = [
            ({"f_explicit": lambda t, y: [1, 2, 3]}, r"f_explicit: .*shape \(3,\)"),
            ({"f_implicit": lambda t, y: None}, "f_implicit: .*None"), ({"f_explicit": lambda t, y: 1j * y}, "float"),
            ({"f_explicit": 3}, "not a function"), ({"steps": 0}, "steps"), ({"rtol": 1e-3}, "either"),
            ({"y0": []}, "."), ({"y0": "a"}, "y0"), ({"t_span": 1}, "t_span"), ({"t_span": (0, np.nan)}, "final_time"),
            ({"y0": np.ones(10**5), "f_explicit": None, "f_implicit": lambda t, y: -y}, "bandwidth"),
        ]
        good: dict[str, Any] = {"t_span": (0, 1), "y0": [1, 2], "steps": 3, "f_explicit": oscillator}
        for options, message in cases:
            with self.subTest(options), self.assertRaisesRegex(ValueError, message):
                tabopt.integrate("ars222", **{**good, **options})
        with self.assertRaises(ZeroDivisionError):
            tabopt.integrate("ars222", **good, f_implicit=lambda t, y: 1 / 0)


class LargeSystems(unittest.TestCase):
    def test_each_form_of_a_linear_term_follows_the_matrix_exponential(self) -> None:
        random = np.random.default_rng(1)
        for unit in (1, 1 + 0.5j):
            start = unit * random.normal(size=(6, 6))
            entries, row = -unit * random.random((6, 6)), -unit * random.random(6)
            matrix = unit * sparse.random(36, 36, 0.1, "coo", random_state=1)
            for linear, flat in ((entries, np.diag(entries.ravel())), (entries.T, np.diag(entries.T.ravel())),
                                 (row, np.diag(np.tile(row, 6))), (-2, -2 * np.eye(36)),
                                 (matrix, matrix.toarray()), (matrix.toarray(), matrix.toarray())):
                expected = expm(flat - np.eye(36)) @ start.ravel()
                for scheme in ("ark436l2sa", "kvaerno43", "dopri54", "gauss2"):
                    run = tabopt.integrate(scheme, (0, 1), np.asfortranarray(start), linear=linear,
                                           f_explicit=lambda t, y: -y, steps=40)
                    np.testing.assert_allclose(run.y[..., -1].ravel(), expected, atol=1e-5, err_msg=scheme)

    def test_each_form_of_a_jacobian_gives_the_same_run(self) -> None:
        matrix = 1e3 * sparse.diags([1.0, 1, -2, 1, 1], [-59, -1, 0, 1, 59], (60, 60), "csr")
        for unit in (1, 1 + 1j):
            def run(**options: Any) -> Any:
                return tabopt.integrate("ark324l2sa", (0, 0.1), unit * np.sin(np.arange(60) * np.pi / 30), steps=10,
                                        f_implicit=lambda t, y: unit * matrix @ y - y ** 3, **options)

            expected = run().y
            for options in ({"sparsity": matrix}, {"sparsity": matrix.toarray() != 0}, {"jacobian": unit * matrix},
                            {"jacobian": lambda t, y: unit * matrix - sparse.diags(3 * y ** 2)}):
                given = run(**options)
                np.testing.assert_allclose(given.y, expected, atol=1e-12)
                self.assertLess(given.jacobians, given.implicit_solves / 2)

    def test_a_stage_solver_alone_and_output_at_given_times(self) -> None:
        rates, times = np.array([-1, -30 + 5j, -1e4]), np.linspace(0.5, 1, 77)
        common: dict[str, Any] = {"t_span": (0, 1), "y0": np.ones(3, complex), "rtol": 1e-8,
                                  "f_explicit": lambda t, y: 1j * y}
        for term in ({"linear": rates}, {"solve": lambda t, gamma, rhs: rhs / (1 - gamma * rates)}):
            run = tabopt.integrate("ark436l2sa", **common, **term, t_eval=times)
            np.testing.assert_array_equal(run.t, times)
            np.testing.assert_allclose(run.y, np.exp(np.outer(rates + 1j, times)), atol=1e-7)
            np.testing.assert_array_equal(run.y[:, -1], tabopt.integrate("ark436l2sa", **common, **term).y[:, -1])
        self.assertEqual(tabopt.integrate("ark436l2sa", **common, t_eval=[]).y.shape, (3, 0))

    def test_a_function_may_keep_and_change_its_arrays(self) -> None:
        kept, answer = [], np.empty(2)

        def decay(t: float, y: Any) -> Any:
            np.negative(y, out=answer)
            y[:] = t
            kept.append((t, y))
            return answer

        run = tabopt.integrate("rk4", (0, 1), [1, 2], f_explicit=decay, steps=50)
        np.testing.assert_allclose(run.y[:, -1], np.array([1, 2]) / np.e, rtol=1e-8)
        self.assertTrue(all((y == t).all() for t, y in kept))

    def test_an_answer_may_have_any_layout(self) -> None:
        start = np.arange(6.0).reshape(2, 3)
        for form in (np.asfortranarray, lambda a: a.astype(">f8"), lambda a: a.astype(np.int64), np.ndarray.tolist):
            run = tabopt.integrate("rk4", (0, 1), start, f_explicit=lambda t, y: form(start), steps=1)
            np.testing.assert_allclose(run.y[..., -1], 2 * start)

    def test_bad_input(self) -> None:
        cases: list[tuple[dict[str, Any], str]] = [
            ({"linear": np.ones(3)}, "linear: the shape"), ({"linear": [1j, 1]}, "linear: .*float64"),
            ({"linear": sparse.eye(3)}, r"linear: .*\(3, 3\)"), ({"linear": [1, np.inf]}, "linear: .*not finite"),
            ({"linear": lambda t, y: y}, "linear: "), ({"sparsity": [1, 1]}, "sparsity: "),
            ({"sparsity": np.eye(2), "bandwidth": 1}, "not both"), ({"jacobian": "a"}, "jacobian: "),
            ({"jacobian": lambda t, y: sparse.eye(3)}, "jacobian: at t"), ({"solve": 1}, "solve: "),
            ({"solve": lambda t, gamma, rhs: rhs[:1]}, "solve: .*shape"), ({"t_eval": [0.5, 0.1]}, "output times"),
            ({"t_eval": [2]}, "output times"), ({"t_eval": [[0.5]]}, "t_eval"),
        ]
        for options, message in cases:
            with self.subTest(options), self.assertRaisesRegex(ValueError, message):
                tabopt.integrate("ars222", (0, 1), [1, 2], steps=3, f_implicit=lambda t, y: -y, **options)


class SciPy(unittest.TestCase):
    def test_its_own_methods_take_the_same_steps(self) -> None:
        for name, theirs in (("dopri54", "RK45"), ("bs32", "RK23")):
            ours, expected = (solve_ivp(oscillator, (0, 5), [2, 0], method=method, rtol=1e-6)
                              for method in (tabopt.load(name).to_scipy(), theirs))
            self.assertEqual(ours.nfev, expected.nfev)
            np.testing.assert_allclose(ours.y, expected.y, atol=1e-8)

    def test_dense_output_without_a_last_stage_at_the_end(self) -> None:
        explicit = tabopt.load("ark436l2sa").explicit
        assert explicit is not None
        times = np.linspace(0, 2, 37)
        run = solve_ivp(lambda t, y: -y, (0, 2), [1], method=explicit.to_scipy(), t_eval=times, rtol=1e-9, atol=1e-9)
        np.testing.assert_allclose(run.y[0], np.exp(-times), atol=1e-6)

    def test_output_between_steps_is_as_accurate_as_the_steps(self) -> None:
        times = np.linspace(0, 20, 1001)
        for name in ("dopri87", "verner65", "dopri54", "cash-karp54", "bs32"):
            run = solve_ivp(lambda t, y: [y[1], -y[0]], (0, 20), [0, 1], method=tabopt.load(name).to_scipy(),
                            rtol=1e-9, atol=1e-9, dense_output=True)
            at_steps = np.abs(run.y[0] - np.sin(run.t)).max()
            self.assertLess(np.abs(run.sol(times)[0] - np.sin(times)).max(), 3 * at_steps, name)

    def test_a_dense_output_of_enough_order_costs_no_evaluations(self) -> None:
        method = tabopt.extend("dopri54", dense_order=4).scheme.to_scipy()
        plain, dense = (solve_ivp(oscillator, (0, 5), [2, 0], method=method, rtol=1e-8, dense_output=wanted)
                        for wanted in (False, True))
        self.assertEqual(dense.nfev, plain.nfev)
        halfway = solve_ivp(oscillator, (0, 2.5), [2, 0], method="DOP853", rtol=1e-12, atol=1e-12).y[:, -1]
        np.testing.assert_allclose(dense.sol(2.5), halfway, atol=1e-5)

    def test_events_backwards_in_time_and_in_another_process(self) -> None:
        method = pickle.loads(pickle.dumps(tabopt.load("dopri87").to_scipy()))
        run = solve_ivp(lambda t, y: 1j * y, (0, -2), [1 + 0j], method=method, rtol=1e-11, atol=1e-11,
                        events=lambda t, y: y[0].real)
        self.assertAlmostEqual(run.t_events[0][0], -np.pi / 2, places=10)

    def test_other_schemes_are_refused(self) -> None:
        for name, message in (("rk4", "embedded"), ("ark436l2sa", "explicit")):
            with self.assertRaisesRegex(ValueError, message):
                tabopt.load(name).to_scipy()
