"""Runs of Euler's method, written as the manual says that the right-hand sides of `tabopt probe` print them."""

import tempfile
import unittest
from pathlib import Path

import numpy as np

import tabopt


def printed(lines):
    text, checksum = "", 0
    for number, line in enumerate([*lines, "end 0 0"], 1):
        for code in f"{number}{line}".replace(" ", "").encode():
            checksum = (31 * checksum + code) % 99991
        text += f"tabopt-probe/1 {number} {line} {checksum}\n"
    return text


def tableau_run():
    yield "tableau 512 euler"
    yield "y 0 1"
    y = np.eye(512)[0]
    for k, h in enumerate((1, 0.375)):
        yield from (f"step 0 {h}", f"start 0 {k}", f"rhs 0 {k}")
        y[1:16] += [h * (37 * (k + 1) * (k + i) % 101 - 50) * 8.0 ** (i - 8) for i in range(1, 16)]
        y[16 + k] += h
        yield from (f"y {i} {y[i]:.16e}" for i in range(18))
        yield "result 0 0"


def order_run():
    yield "order 3 euler"
    for h, scale in ((1, 1), (1.9, 1.1e6), (3.1, 1.7e10), (0.3, 1.3e-2)):
        yield from (f"step 0 {h}", f"scale 0 {scale}", "start 0 0", "offset 0 0", f"y 0 {scale * h}", "result 0 0")


class PrintedRuns(unittest.TestCase):
    def saved(self, lines):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        path = Path(folder.name, "run.txt")
        path.write_text(printed(lines))
        return path

    def test_the_tableau_test_gives_a_scheme(self):
        path = self.saved(tableau_run())
        self.assertEqual(tabopt.load(path).b.tolist(), [1])
        self.assertEqual(tabopt.loads(path.read_text()).name, "euler")
        self.assertEqual(tabopt.verify(path).order, 1)

    def test_the_order_test_gives_a_report(self):
        path = self.saved(order_run())
        self.assertEqual((tabopt.verify(path).order, tabopt.verify(path).ok), (1, True))
        self.assertFalse(tabopt.verify(path, order=2))
        with self.assertRaisesRegex(ValueError, "gives no tableau"):
            tabopt.load(path)
