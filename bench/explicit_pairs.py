"""The gain of explicit 5(4) pairs over Tsitouras's in adaptive runs.

Usage: explicit_pairs.py TABOPT. The problems are the ODE cases at epsilon = 1, where they are not stiff. The work for
an error is read from a straight line through each pair's runs, on logarithmic axes.
"""

import math
import statistics
from typing import Any

from figures import higher_is_better
from program import report

REFERENCE = "tsit54"
PAIRS = ["found-erk54-7", "bs54", "dopri54"]
CASES = ["kepler", "kaps", "van-der-pol", "pareschi-russo", "brusselator", "relaxation", "kinetics"]
TOLERANCES = [10 ** (-k / 3) for k in range(15, 34)]
ERROR = 1e-8


def log_work(runs: list[Any]) -> float:
    line = statistics.linear_regression([math.log(run["error"]) for run in runs],
                                        [math.log(run["work"]) for run in runs])
    return line.intercept + line.slope * math.log(ERROR)


def gains(case: str) -> list[float]:
    """The reference's work over that of each pair."""
    schemes = [word for name in [REFERENCE, *PAIRS] for word in ("--scheme", name)]
    epsilon = [] if case == "kepler" else ["--epsilon", "1"]
    study = report("compare", case, *schemes, *epsilon, "--tolerance", ",".join(map(str, TOLERANCES)))
    reference, *others = (log_work(scheme["epsilons"][0]["runs"]) for scheme in study["schemes"])
    return [math.exp(reference - other) for other in others]


def main() -> None:
    by_case = {case: gains(case) for case in CASES}
    by_case["geometric mean"] = [statistics.geometric_mean(of_pair) for of_pair in zip(*by_case.values())]
    for row, of_row in by_case.items():
        for pair, gain in zip(PAIRS, of_row):
            higher_is_better(row, pair, gain, "repeatable")


if __name__ == "__main__":
    main()
