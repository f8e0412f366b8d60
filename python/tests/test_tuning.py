import contextlib
import math
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
import time
import traceback
import unittest
import warnings
from pathlib import Path
from unittest import mock

import numpy as np
import threadpoolctl
from scipy import sparse

import tabopt
from tabopt._equation import as_equation, as_state
from tabopt._run import Run
from tabopt._runs import Runs, _Task

SPAN = (0.5, 1.5)


def pendulum(t, y):
    return np.stack([y[..., 1], -np.sin(y[..., 0])], axis=-1)


def swings(count):
    return [np.array([1.0, speed]) for speed in np.linspace(0, 1, count)]


def request(name, state, steps, span=SPAN):
    scheme = tabopt.load(name) if isinstance(name, str) else name
    parts = [part and np.vstack([part.A, part.b]).tobytes() for part in (scheme.explicit, scheme.implicit)]
    return *parts, as_state(state).tobytes(), *span, steps


def runs_of(starts, workers=2, in_process=False, vectorized=False, timeout=None, **terms):
    starts = [as_state(start) for start in starts]
    return contextlib.closing(Runs(as_equation(SPAN, starts[0], **terms), starts, workers, in_process=in_process,
                                   vectorized=vectorized, timeout=timeout))


def never():
    return False


def is_alive(process):
    try:
        return Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


class Workers(unittest.TestCase):
    def test_a_run_is_that_of_integrate(self):
        start = np.array([[1, 2j, 0.5], [0.1, -1, 1j]])
        terms = {"f_explicit": lambda t, y: t * y[::-1] ** 2 / 10, "linear": np.array([-1, -20, 3j])}
        expected = tabopt.integrate("ark436l2sa", SPAN, start, steps=7, **terms).y[..., -1]
        for in_process in (False, True):
            with runs_of([start], in_process=in_process, **terms) as runs:
                self.assertEqual(runs([request("ark436l2sa", start, 7)] * 3, never), [expected.tobytes()] * 3)

    def test_a_bad_run_costs_only_itself(self):
        def f(t, y):
            if y[1] == 1:
                raise KeyError("no such cell")
            if y[1] == 2:
                os.kill(os.getpid(), signal.SIGKILL)
            if y[1] == 3:
                time.sleep(1000)
            if y[1] == 4:
                os._exit(7)
            return {5: "text", 6: np.zeros(3), 7: np.array([np.exp(1000 * y[0]), 0])}.get(y[1], [-y[0], 0])

        causes = ["KeyError: 'no such cell'", "signal 9", "had not ended", "exit status 7", "'text'", "shape (3,)",
                  "in step 1"]
        with runs_of([[1, 0]], f_explicit=f) as runs:
            outcomes = runs([request("rk4", [1, kind], 20) for bad in range(1, 8) for kind in (0, bad)], never)
        for good, bad, cause in zip(outcomes[::2], outcomes[1::2], causes, strict=True):
            self.assertAlmostEqual(np.frombuffer(good)[0], math.exp(-1), 7)
            self.assertIn(cause, bad)

    def test_a_hang_in_this_process_and_the_deadline(self):
        def f(t, y):
            while y[0] > 5:
                time.sleep(0.001)
            return -y

        for in_process in (False, True):
            with runs_of([[1]], workers=1, in_process=in_process, timeout=0.3, f_explicit=f) as runs:
                hung, good = runs([request("rk4", [9], 5), request("rk4", [1], 5)], never)
                self.assertIn("had not ended", hung)
                self.assertIsInstance(good, bytes)
                self.assertEqual(runs([request("rk4", [9], 5)], iter([False, True]).__next__), [None])
                self.assertEqual(runs([request("rk4", [1], 5)], never), [good])

    def test_a_stopped_thread_leaves_the_rest_of_its_parcel(self):
        def f(t, y):
            while y[0] > 5:
                time.sleep(0.001)
            return -y

        before = threading.active_count()
        with runs_of([[1]], workers=1, in_process=True, timeout=0.2, f_explicit=f) as runs:
            parcel = _Task([0, 1], [Run(*request("rk4", [9], 5))] * 2)
            with mock.patch.object(runs, "_tasks", return_value=[parcel]):
                self.assertTrue(all("had not ended" in outcome for outcome in runs(parcel.runs, never)))
        self.assertEqual(threading.active_count(), before)

    def test_the_timeout_is_not_multiplied_by_the_runs_of_a_batch(self):
        with runs_of([[1]], timeout=100, f_explicit=lambda t, y: -y) as runs:
            run = Run(*request("rk4", [1], 1))
            self.assertEqual(runs._patience(_Task([0], [run])), 100)
            self.assertLess(runs._patience(_Task(list(range(50)), [run] * 50)), 1000)

    def test_a_program_that_a_worker_starts_can_be_interrupted(self):
        def f(t, y):
            return [subprocess.run(["sh", "-c", "kill -INT $$"]).returncode if t == 7 else 0]

        self.addCleanup(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.default_int_handler))
        with runs_of([[0]], timeout=60, f_explicit=f) as runs:
            (outcome,) = runs([request(tabopt.Scheme(A=[[0]], b=[1]), [0], 1, (7, 8))], never)
        self.assertEqual(np.frombuffer(outcome)[0], -signal.SIGINT)

    def test_workers_are_quiet_processes_with_one_thread_of_blas(self):
        def f(t, y):
            threads = max([1] + [pool["num_threads"] for pool in threadpoolctl.threadpool_info()]) if t == 7 else 1
            return [os.getpid(), threads, np.geterr()["over"] == "ignore"]

        euler = tabopt.Scheme(A=[[0]], b=[1])
        with runs_of([np.zeros(3)], f_explicit=f) as runs:
            outcomes = np.array([np.frombuffer(x) for x in runs([request(euler, np.zeros(3), 1, (7, 8))] * 2, never)])
        processes = set(outcomes[:, 0].astype(int).tolist())
        self.assertEqual(len(processes - {os.getpid()}), 2)
        self.assertTrue((outcomes[:, 1:] == 1).all())
        self.assertFalse(any(map(is_alive, processes)))

    def test_code_that_cannot_be_forked_stays_in_this_process(self):
        home = os.getpid()

        def f(t, y):
            if os.getpid() != home:
                raise RuntimeError("cannot use the device in a forked child")
            return -y

        with runs_of([[1]], f_explicit=f) as runs:
            self.assertIsInstance(runs([request("rk4", [1], 5)], never)[0], bytes)
            self.assertRegex(runs.warnings[0], "one core.*cannot use the device")

    def test_no_worker_outlives_a_killed_caller(self):
        program = ("import os, time, tabopt\nhome = os.getpid()\n"
                   "def f(t, y):\n"
                   "    if t > 0.5 and os.getpid() != home:\n"
                   "        os.write(1, b'%d %d\\n' % (os.getpid(), os.getppid()))\n"
                   "        time.sleep(60)\n"
                   "    return -y\n"
                   "tabopt.rank((0, 1), [[1]], f_explicit=f, run_timeout=60)")
        with subprocess.Popen([sys.executable, "-c", program], stdout=subprocess.PIPE) as caller:
            processes = caller.stdout.readline().decode().split()
            caller.kill()
        self.assertEqual(len(processes), 2)
        give_up = time.monotonic() + 20
        while any(map(is_alive, processes)) and time.monotonic() < give_up:
            time.sleep(0.02)
        self.assertFalse(any(map(is_alive, processes)))


@mock.patch("tabopt._runs._LEAST_BATCH", 1)
class Vectorized(unittest.TestCase):
    PAIRS = ("ark436l2sa", "ark324l2sa", "ars232", "ssp2-332", "ssp3-433", "ars443")

    def check(self, schemes, starts, batched=True, **terms):
        """Runs that differ in everything agree with plain ones."""
        random = np.random.default_rng(1)
        requests = [request(name, start, int(random.integers(4, 9)), sorted(random.uniform(*SPAN, 2)))
                    for name in schemes for start in starts]
        with runs_of(starts, in_process=True, **terms) as runs:
            plain = runs(requests, never)
        with runs_of(starts, vectorized=True, **terms) as runs:
            together = runs(requests, never)
            self.assertEqual(runs._spent.keys() == {True}, batched, runs.warnings)
        for one, other in zip(plain, together, strict=True):
            np.testing.assert_allclose(np.frombuffer(other), np.frombuffer(one), rtol=1e-11, atol=1e-12)
        return " ".join(runs.warnings)

    def test_each_kind_of_implicit_term(self):
        random = np.random.default_rng(2)
        starts = list(random.normal(size=(3, 2, 20)) + 1j * random.normal(size=(3, 2, 20)))
        diagonal = -np.arange(40).reshape(2, 20) * (1 + 1j)
        band = sparse.diags([1.0, -3.0, 1.5j], [-1, 0, 1], (40, 40))

        def f(t, y):
            return np.cos(t) * np.roll(y, 1, -1) * y[..., ::-1, :] / 4

        def solve(t, gamma, rhs):
            return rhs / (1 - gamma * t * diagonal)

        for terms in ({"linear": diagonal}, {"linear": band}, {"linear": random.normal(size=(40, 40)) / 10},
                      {"f_implicit": lambda t, y: t * diagonal * y, "solve": solve}):
            self.assertEqual(self.check(self.PAIRS, starts, f_explicit=f, **terms), "")
        self.assertEqual(self.check(["ars443"], starts * 2, f_explicit=f, solve=solve), "")
        self.assertEqual(self.check(["kvaerno32", "sdirk43"], starts, linear=band), "")
        self.assertEqual(self.check(["dopri54", "rk4"], starts, f_explicit=f, linear=band), "")

    def test_what_cannot_be_batched_says_so(self):
        self.assertIn("Newton", self.check(["ars232"], swings(4), False, f_explicit=pendulum,
                                           f_implicit=lambda t, y: -y**3))
        self.assertIn("for each state", self.check(["ars232"], swings(4), f_explicit=pendulum,
                                                   solve=lambda t, gamma, rhs: rhs / math.fsum([1, gamma])))

    def test_the_batch_may_be_on_the_last_axis(self):
        matrix = np.random.default_rng(3).normal(size=(5, 5))
        self.check(["rk4"], list(matrix) + [matrix[0] / 2], f_explicit=lambda t, y: matrix @ y * t)
        self.check(["rk4"], swings(4), f_explicit=lambda t, y: np.array([y[1], -np.sin(y[0]) * t]))

    def test_a_function_that_takes_only_batches(self):
        ranking = tabopt.rank((0, 3), swings(2), error=1e-3, vectorized=True,
                              f_explicit=lambda t, y: np.vstack([y[1, :], -np.sin(y[0, :])]))
        plain = tabopt.rank((0, 3), swings(2), error=1e-3, f_explicit=pendulum)
        self.assertEqual(ranking[0].name, plain[0].name)
        self.assertAlmostEqual(ranking[0].work, plain[0].work, 5)

    def test_a_function_that_mixes_states_is_refused(self):
        for f in (lambda t, y: np.roll(y, 1), lambda t, y: y * np.abs(y).max(), lambda t, y: math.sin(t) * y,
                  lambda t, y: np.mean(t) * y):
            with self.assertRaisesRegex(ValueError, "f_explicit does not take a batch.*first axis.*last axis"):
                tabopt.rank(SPAN, swings(1), f_explicit=f, vectorized=True)

    def test_mixing_that_the_starts_hide_is_found_later(self):
        def f(t, y):
            return y * max(np.abs(y).max(), 1)

        requests = [request("rk4", [y], 1) for y in (0.4, 0.3, 0.2, 0.9)]
        with runs_of([[0.9]], workers=1, vectorized=True, f_explicit=f) as runs:
            self.assertEqual(runs(requests, never), [runs([one], never)[0] for one in requests])
            self.assertIn("f_explicit gave other values", runs.warnings[0])

    def test_a_bad_run_does_not_spoil_its_batch(self):
        def f(t, y):
            if (y == -2).any():
                raise ArithmeticError("negative density")
            if (y == -3).any():
                os._exit(1)
            return y * y

        with runs_of([[0.1]], workers=1, vectorized=True, f_explicit=f) as runs:
            good, blown, raised = runs([request("rk4", [y], 50) for y in (0.5, 30, -2)], never)
            self.assertEqual(runs.warnings, [])
            again, crashed = runs([request("rk4", [y], 50) for y in (0.5, -3)], never)
        for outcome in (good, again):
            self.assertAlmostEqual(np.frombuffer(outcome)[0], 1, 7)
        self.assertIn("blew up in step", blown)
        self.assertIn("ArithmeticError: negative density", raised)
        self.assertIn("exit status 1", crashed)


class Rank(unittest.TestCase):
    def test_the_work_is_what_integrate_needs(self):
        own = tabopt.Scheme(A=[[], [1]], b=[0.5, 0.5])
        ranking = tabopt.rank((0, 20), [[1, 0]], error=1e-4, f_explicit=lambda t, y: [y[1], -y[0]], also=[own])
        works = [entry.work for entry in ranking if entry.work]
        self.assertEqual(works, sorted(works))
        (rk4,) = (entry for entry in ranking if entry.name == "rk4")
        self.assertEqual(rk4.scheme, tabopt.load("rk4"))
        self.assertAlmostEqual(rk4.work / (4 * 20 / (120 * 1e-4 / 20) ** 0.25), 1, delta=0.03)  # T h^4 / 5!
        self.assertEqual([entry.scheme for entry in ranking].count(own), 1)
        self.assertIn(ranking[0].name, str(ranking))
        copy = pickle.loads(pickle.dumps(ranking))
        self.assertEqual((copy, copy.to_dict()), (ranking, ranking.to_dict()))
        (axes,) = ranking.plot(best=3).axes
        self.assertEqual((axes.get_xscale(), axes.get_yscale(), axes.get_xlabel()), ("log", "log", "evaluations"))
        self.assertEqual(axes.lines[0].get_xdata().tolist(), [point.work for point in ranking[0].curve])

    def test_every_entry_has_its_scheme(self):
        ranking = tabopt.rank((0, 1), [[1, 1]], error=1e-3, linear=[-1, -5], threads=1)
        self.assertTrue(all(entry.scheme and not entry.scheme.is_pair for entry in ranking))

    def test_starts_are_never_misread(self):
        for starts in (np.ones(3), [1.0, 2.0], np.ones((2, 3)), 1.0, "y0", [], [[1], [1, 2]], [[math.nan]], [["a"]]):
            with self.assertRaisesRegex(ValueError, "^starts"):
                tabopt.rank(SPAN, starts, f_explicit=lambda t, y: -y)
        with self.assertWarnsRegex(UserWarning, "only 1 of the 2 starts differ"):
            tabopt.rank((0, 9), [[1, 0], (1, 0)], error=1e-2, f_explicit=pendulum)

    def test_a_mistake_is_raised_at_once(self):
        def mistaken(t, y):
            return misspelt  # noqa: F821

        for terms in ({"f_explicit": mistaken}, {"f_implicit": pendulum, "jacobian": mistaken}):
            try:
                tabopt.tune(SPAN, swings(2), **terms)
                self.fail("nothing was raised")
            except NameError:
                self.assertIn("return misspelt", traceback.format_exc())
        for keywords, message in (({"f_explicit": lambda t, y: y[:1]}, "f_explicit.*shape"), ({"stagse": 3}, "stages"),
                                  ({"f_explicit": lambda t, y: y / 0}, "not finite"), ({"error": -1}, "error"),
                                  ({"scales": [1, 2, 3]}, "scales"), ({"objective": "sum"}, "objective"),
                                  ({"run_timeout": 0}, "run_timeout"), ({"threads": -1}, "threads")):
            with self.assertRaisesRegex(ValueError, message):
                tabopt.tune(SPAN, swings(2), **{"f_explicit": pendulum, **keywords})

    def test_an_equation_whose_runs_all_fail(self):
        with self.assertRaisesRegex(ValueError, "ZeroDivisionError"):
            tabopt.rank((0, 1), [[1]], f_explicit=lambda t, y: -y * (1 / (t < 1e-5)))
        with self.assertRaisesRegex(ValueError, "had not ended"), mock.patch("tabopt._runs._MOST_LOST_SECONDS", 0):
            tabopt.rank((0, 1), [[1]], f_explicit=lambda t, y: time.sleep(60) if t > 0.5 else -y, run_timeout=0.05)


class Tune(unittest.TestCase):
    def test_the_result(self):
        with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            found = tabopt.tune((0, 10), swings(3), error=1e-4, f_explicit=pendulum, restarts=1, replace="rk4",
                                output=Path(folder, "tuned.json"), max_entry=2, vectorized=True)
            self.assertEqual(tabopt.load(Path(folder, "tuned.json")), found.scheme)
        self.assertEqual([str(warning.message) for warning in caught], found.details["warnings"])
        self.assertTrue(all(warning.filename == __file__ for warning in caught))
        self.assertIsInstance(found, tabopt.Result)
        self.assertTrue(tabopt.verify(found.scheme).ok)
        self.assertEqual(found.tuned, found.gain > 1)
        self.assertEqual(found.tuned or found.keeps_replaced, found.scheme != tabopt.load(found.rival))
        self.assertEqual((found.to_dict()["gain"], found.to_dict()["rival"]), (found.gain, found.rival))
        self.assertIn(found.rival, str(found))
        self.assertEqual(pickle.loads(pickle.dumps(found)), found)
        self.assertEqual(len(found.plot().axes[0].get_legend().get_texts()), min(len(found.curves), 8))

    def test_ctrl_c_reaches_the_whole_group_and_keeps_a_scheme(self):
        program = ("import os, signal, numpy as np, tabopt\nsignal.signal(signal.SIGINT, signal.default_int_handler)\n"
                   "def progress(now):\n"
                   "    if now.best: os.killpg(0, signal.SIGINT)\n"
                   "found = tabopt.tune((0, 10), [[1, v / 8] for v in range(8)], error=1e-4, progress=progress,\n"
                   "                    f_explicit=lambda t, y: np.array([y[1], -np.sin(y[0])]))\n"
                   "print(found.interrupted, tabopt.verify(found.scheme).ok)")
        ended = subprocess.run([sys.executable, "-W", "ignore", "-c", program], capture_output=True, text=True,
                               start_new_session=True)
        self.assertEqual((ended.stdout, ended.stderr), ("True True\n", ""))
