"""The evaluations that explicit 5(4) pairs save on Tsitouras's in adaptive runs, for docs/records.md.

Usage: explicit_pairs.py TABOPT. The problems are the ODE cases at epsilon = 1, where they are not stiff. The work for
an error is read from a straight line through each pair's runs, on logarithmic axes.
"""

import math
import statistics
from typing import Any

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


def work_ratios(case: str) -> list[float]:
    """Each pair's work over the reference's."""
    schemes = [word for name in [REFERENCE, *PAIRS] for word in ("--scheme", name)]
    epsilon = [] if case == "kepler" else ["--epsilon", "1"]
    study = report("compare", case, *schemes, *epsilon, "--tolerance", ",".join(map(str, TOLERANCES)))
    reference, *others = (log_work(scheme["epsilons"][0]["runs"]) for scheme in study["schemes"])
    return [math.exp(other - reference) for other in others]


def main() -> None:
    print(f"| pair | mean | {' | '.join(CASES)} |\n" + "|---" * (2 + len(CASES)) + "|")
    for pair, ratios in zip(PAIRS, zip(*map(work_ratios, CASES))):
        print(f"| `{pair}` |" + "".join(f"{1 - ratio:.0%}|" for ratio in (statistics.geometric_mean(ratios), *ratios)))


if __name__ == "__main__":
    main()
