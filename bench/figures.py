"""How a benchmark reports its figures, and by how much each kind of figure may be worse than the manual states.

A benchmark only measures. For each cell of its tables in docs/benchmarks.md it prints one line, with tabs between

    figure, the row, the column, the value, "higher" or "lower" for the better side, and the name of a margin.

The last two are empty for a figure that is not judged. figures.hpp prints the same lines from C++. A benchmark exits
with an error only if a result is wrong.
"""

import os
from typing import Literal, NamedTuple

Margin = Literal["repeatable", "success_rate", "many_searches", "one_search", "time_ratio", "memory"]

# A figure fails if it is worse than stated by more than this factor.
MARGINS: dict[str, float] = {
    # Counts and errors are the same in every run. Another compiler or processor changes only their round-off.
    "repeatable": 1.02,
    # A search with a time limit gets less far when the machine is slow, and may end in another local optimum.
    "one_search": 1.5,
    # In the mean of many such searches, that luck evens out.
    "many_searches": 1.2,
    # Problems that every seed solves well within the time limit allow only a rare miss.
    "success_rate": 1.05,
    # The speed of a shared machine drifts by up to 40%, also between the two sides of a ratio.
    "time_ratio": 1.5,
    # The peak depends on the allocator, and on the versions of the libraries that are loaded.
    "memory": 1.5,
}

QUICK_VARIABLE = "TABOPT_BENCH_QUICK"
QUICK = QUICK_VARIABLE in os.environ
"""Whether to shrink the effort, so that a run shows only that a benchmark works and names its figures rightly."""

PREFIX = "figure\t"


class Figure(NamedTuple):
    row: str
    column: str
    value: str
    better: str = ""
    margin: str = ""

    @staticmethod
    def from_line(line: str) -> "Figure":
        return Figure(*line.removeprefix(PREFIX).rstrip("\n").split("\t"))

    def report(self) -> None:
        print(PREFIX + "\t".join(self), flush=True)


def higher_is_better(row: str, column: str, value: float, margin: Margin) -> None:
    Figure(row, column, str(value), "higher", margin).report()


def lower_is_better(row: str, column: str, value: float, margin: Margin) -> None:
    Figure(row, column, str(value), "lower", margin).report()


def unjudged(row: str, column: str, value: float | str) -> None:
    """A figure that never fails a run, such as a time in seconds, or the name of a rival."""
    Figure(row, column, str(value)).report()
