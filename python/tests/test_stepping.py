import unittest
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp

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

    def test_other_schemes_are_refused(self) -> None:
        for name, message in (("rk4", "embedded"), ("ark436l2sa", "explicit")):
            with self.assertRaisesRegex(ValueError, message):
                tabopt.load(name).to_scipy()
