"""Sets the Euler repair against MOOD at equal work, on random Riemann problems that had no part in its design.

Usage: riemann_problems.py TABOPT
"""

import random
import statistics

from figures import QUICK, higher_is_better
from program import report

PROBLEMS = 4 if QUICK else 30
SOLVES_PER_CELL = 4
# The scheme under MOOD, and the one under the repair.
CONTESTS = {"the default in both modes": ("tvd3-4", "tvd3-4:repair"),
            "`ars122` under MOOD, and `ark548l2sa` under the repair": ("ars122", "ark548l2sa:repair")}


def errors(draw: random.Random) -> dict[str, float]:
    """Of each scheme, on one problem."""
    cells = round(50 * 10 ** draw.random())
    schemes = [word for both in CONTESTS.values() for scheme in both for word in ("--scheme", scheme)]
    found = report("compare", draw.choice(["acoustic-riemann", "shear-riemann"]), *schemes, "--cells", str(cells),
                   "--solves", str(SOLVES_PER_CELL * cells), "--mach", str(0.01 ** draw.random()),
                   "--density-ratio", str(1 + 0.01 * 900 ** draw.random()))
    return {place["scheme"]: float(place["error"]) for place in found["equal_work"]["ranking"]}


def main() -> None:
    draw = random.Random(1)
    runs = [errors(draw) for _ in range(PROBLEMS)]
    for row, (mood, repaired) in CONTESTS.items():
        ratios = [run[mood] / run[repaired] for run in runs]
        higher_is_better(row, "error ratio", statistics.geometric_mean(ratios), "repeatable")
        higher_is_better(row, "worst problem", min(ratios), "repeatable")


if __name__ == "__main__":
    main()
