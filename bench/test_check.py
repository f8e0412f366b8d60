"""Tests of the comparison with the manual. They measure nothing."""

import contextlib
import io
import shlex
import sys
import unittest

import check
import run
from figures import Figure

MANUAL = """# Title

## Speed

| case | gain | time ratio | seconds |
|---|---|---|---|
| `small` | 2.00 | 0.5 | 3 |
| large | 1.50 || |

## Other

| case | gain |
|---|---|
| small | 9 |
"""
AS_STATED = {
    "gain": Figure("small", "gain", "2.0", "higher", "repeatable"),
    "ratio": Figure("small", "time ratio", "0.5", "lower", "time_ratio"),
    "seconds": Figure("small", "seconds", "3"),
    "large": Figure("large", "gain", "1.5", "higher", "one_search"),
}


def figures_with(**values: str) -> list[Figure]:
    return [figure._replace(value=values.get(name, figure.value)) for name, figure in AS_STATED.items()]


def verdicts(figures: list[Figure], manual: str = MANUAL) -> list[check.Verdict]:
    return list(check.verdicts("Speed", figures, check.stated_figures(manual), names_only=False))


def faults(figures: list[Figure], manual: str = MANUAL) -> list[str]:
    return [f"{one.place.row}, {one.place.column}: {one.fault}" for one in verdicts(figures, manual) if one.fault]


class Check(unittest.TestCase):
    def test_noise_rounding_and_a_slow_machine_pass(self) -> None:
        self.assertEqual(faults(figures_with(gain="1.98", ratio="0.8", seconds="300", large="1.1")), [])

    def test_better_figures_pass(self) -> None:
        self.assertEqual(faults(figures_with(gain="20", ratio="0.01")), [])

    def test_clearly_worse_figures_fail(self) -> None:
        self.assertEqual(faults(figures_with(gain="1.9", ratio="0.9", large="nan")),
                         ["small, gain: worse, by a factor of over 1.02",
                          "small, time ratio: worse, by a factor of over 1.5", "large, gain: not a finite number"])

    def test_a_figure_must_be_stated_and_measured_once(self) -> None:
        self.assertEqual(faults(figures_with(), MANUAL.replace("large", "huge")),
                         ["huge, gain: not measured", "large, gain: has no place in the manual"])
        self.assertEqual(faults([*figures_with(), AS_STATED["gain"]]), ["small, gain: measured twice"])
        self.assertEqual(faults(figures_with(), MANUAL.replace("2.00", "2 to 3")),
                         ["small, gain: the manual states no number"])

    def test_a_faulty_table_is_refused_with_its_line(self) -> None:
        with self.assertRaisesRegex(ValueError, "line 8: 'small', 'gain' stands twice"):
            check.stated_figures(MANUAL.replace("large", "small"))
        with self.assertRaisesRegex(ValueError, "line 8: the row has 3 cells"):
            check.stated_figures(MANUAL.replace("|| |", "||"))

    def test_an_update_changes_only_the_figures_and_keeps_their_decimals(self) -> None:
        updated = check.with_measured(MANUAL, verdicts(figures_with(gain="1.2345", seconds="41.7")))
        self.assertEqual(updated, MANUAL.replace("2.00 | 0.5 | 3", "1.23 | 0.5 | 42"))

    def test_a_benchmark_that_fails_does_not_stop_the_next(self) -> None:
        report = "import sys; sys.path[0] = 'bench'; import figures; figures.unjudged('small', 'seconds', 3)"
        commands = [shlex.join([sys.executable, "-B", "-c", code]) for code in (f"{report}; sys.exit(3)", report)]
        with contextlib.redirect_stdout(io.StringIO()):
            outcome = run.measure(["bench/no-such-program", *commands])
        self.assertEqual(outcome.figures, [AS_STATED["seconds"]] * 2)
        self.assertEqual(len(outcome.faults), 2)
        self.assertIn("did not start", outcome.faults[0])
        self.assertIn("exit status 3", outcome.faults[1])

    def test_the_sections_of_the_manual_are_those_of_the_benchmarks(self) -> None:
        stated = check.stated_figures(run.MANUAL.read_text(encoding="utf-8"))
        self.assertEqual({place.section for place in stated}, {one.section for one in run.BENCHMARKS.values()})
