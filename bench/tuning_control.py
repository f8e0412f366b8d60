"""Whether the gain of `tune` comes from knowing the equation, or from tabopt's search alone.

Usage: tuning_control.py TABOPT PLOT. On one built-in case, it sets the best of tabopt's general-purpose pairs and a
tuned pair against the best published one. PLOT gets the figure that the manual shows as tuning.svg.
"""

import sys

from figures import QUICK, higher_is_better, unjudged
from program import report

CASE = "kuramoto-sivashinsky"
ROUNDS = 1 if QUICK else 50


def main() -> None:
    ranked = [entry for entry in report("rank", CASE, "--starts", "3", "--with-found")["schemes"] if entry["work"]]
    found, published = (min(entry["work"] for entry in ranked if entry["name"].startswith("found-") == own)
                        for own in (True, False))
    unjudged("the best of tabopt's general-purpose pairs", "gain", published / found)
    tuned = report("tune", CASE, "--restarts", str(ROUNDS), "--plot", sys.argv[2])
    # The rounds are fixed, but round-off in the runs can steer the training to another local optimum.
    higher_is_better("a pair that is tuned to the equation", "gain", tuned["gain"], "one_search")


if __name__ == "__main__":
    main()
