"""What `tabopt.tune` gains on the equations of equations.py, and whether its claim is true, for docs/tune.md.

The true gain is measured without `tune` or its reference: with `tabopt.integrate`, on fresh starts, against the
equation's own reference. The rival is whichever of the leading published schemes needs the least work there.
"""

import argparse
import math
import statistics
import time
import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np

import tabopt
from equations import EQUATIONS, Array, Equation

ERROR = 1e-5
ERRORS = (ERROR, 10 * ERROR, ERROR / 10)
FRESH_SEED = 1_000_000  # Added to the seed, for starts that `tune` never saw.
NEAR_BEST = 1.5  # A published scheme is a rival if it needs at most so many times the work of the best.
RANKED_STARTS = 2  # Of the fresh ones, on which `rank` names those rivals.
MOST_STEPS = 20_000
BRACKET = 1.04  # The ratio of two numbers of steps between which the work is interpolated.


class Trial:
    """The runs of one scheme from one start."""

    def __init__(self, equation: Equation, scheme: tabopt.Scheme, start: Array, reference: Array) -> None:
        self._equation, self._scheme, self._start, self._reference = equation, scheme, start, reference
        self._errors: dict[int, float] = {}
        self._work: dict[int, int] = {}

    def error(self, steps: int) -> float:
        if steps not in self._errors:
            with np.errstate(all="ignore"), warnings.catch_warnings():
                warnings.simplefilter("ignore")
                run = tabopt.integrate(self._scheme, self._equation.t_span, self._start, steps=steps, history=False,
                                       progress=False, **self._equation.terms)
                self._errors[steps] = self._equation.error(run.y[..., -1], self._reference) if run else math.inf
            self._work[steps] = run.implicit_solves or run.explicit_evaluations
        return self._errors[steps]

    def work(self, error: float) -> float:
        """Where the error last crosses this one, coming from many steps."""
        def passes(steps: int) -> bool:
            return self.error(steps) <= error

        many = 16
        while not (passes(many) and passes(many * 3 // 2)):  # One number of steps may be lucky.
            many *= 2
            if many > MOST_STEPS:
                return math.inf
        few = many
        while few > 1 and passes(few):
            many, few = few, few * 3 // 4
        while many > max(few + 1, few * BRACKET):
            middle = (few + many) // 2
            few, many = (few, middle) if passes(middle) else (middle, many)
        if passes(few) or not self.error(few) < 100 * error:  # Stability sets the step.
            return self._work[few if passes(few) else many]
        share = math.log(self.error(few) / error) / math.log(self.error(few) / self.error(many))
        return float(self._work[few] * (self._work[many] / self._work[few]) ** share)


class Comparison(NamedTuple):
    rival: str
    rival_work: float
    gain: float
    worst_gain: float


def compare(equation: Equation, scheme: tabopt.Scheme, starts: list[Array]) -> list[Comparison]:
    """At each of the errors."""
    references = [equation.reference(start) for start in starts]
    trials: dict[tabopt.Scheme, list[Trial]] = {}

    def work(runner: tabopt.Scheme, error: float) -> list[float]:
        trials.setdefault(runner, [Trial(equation, runner, *case) for case in zip(starts, references)])
        return [trial.work(error) for trial in trials[runner]]

    comparisons = []
    for error in ERRORS:
        ranking = tabopt.rank(equation.t_span, starts[:RANKED_STARTS], error=error, progress=False, **equation.terms)
        limit = NEAR_BEST * (ranking[0].work or math.inf)
        rivals = {entry.name: work(entry.scheme, error) for entry in ranking
                  if entry.scheme and entry.work and entry.work <= limit}
        rival = min(rivals, key=lambda name: statistics.geometric_mean(rivals[name]))
        gains = np.divide(rivals[rival], work(scheme, error))
        comparisons.append(Comparison(rival, statistics.geometric_mean(rivals[rival]),
                                      float(gains.prod() ** (1 / len(gains))), float(gains.min())))
    return comparisons


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(EQUATIONS)} (default: all)")
    parser.add_argument("--time-limit", type=float, default=120, metavar="S", help="for each equation")
    parser.add_argument("--starts", type=int, default=12, metavar="N", help="that tune is given")
    parser.add_argument("--fresh-starts", type=int, default=5, metavar="N", help="on which its claim is checked")
    parser.add_argument("--vectorized", action="store_true")
    parser.add_argument("--seed", type=int, default=1, help="of the starts and of tune")
    parser.add_argument("--plots", type=Path, metavar="FOLDER", help="save each work-precision plot and scheme here")
    options = parser.parse_args()
    if unknown := [name for name in options.names if name not in EQUATIONS]:
        parser.error(f"there is no equation {unknown[0]}")
    if options.plots:
        options.plots.mkdir(parents=True, exist_ok=True)

    print("| equation | best published | its work | stages, order | claimed gain | true gain | worst run "
          f"| at {ERRORS[1]:.0e} | at {ERRORS[2]:.0e} | seconds |\n" + "|---" * 10 + "|")
    gains = []
    for name in options.names or EQUATIONS:
        equation = EQUATIONS[name]()
        starts = equation.starts(options.starts, options.seed)
        began = time.monotonic()
        found = tabopt.tune(equation.t_span, starts, error=ERROR, time_limit=options.time_limit, seed=options.seed,
                            vectorized=options.vectorized, **equation.terms)
        seconds = time.monotonic() - began
        if found.scheme is None:
            raise SystemExit(f"{name}: {found.message}")
        if options.plots:
            found.scheme.save(options.plots / f"{name}.json")
            if found.curves:
                found.plot().savefig(options.plots / f"{name}.svg")
        at, looser, tighter = compare(equation, found.scheme,
                                      equation.starts(options.fresh_starts, FRESH_SEED + options.seed))
        shape = f"{found.scheme.stages}, {tabopt.verify(found.scheme).order}" if found.tuned else f"`{found.rival}`"
        print(f"| {name} | `{at.rival}` | {at.rival_work:.0f} | {shape} | {found.gain:.2f} | {at.gain:.2f} "
              f"| {at.worst_gain:.2f} | {looser.gain:.2f} | {tighter.gain:.2f} | {seconds:.0f} |", flush=True)
        gains.append(at.gain)
    print(f"\nThe true gain is {math.prod(gains) ** (1 / len(gains)):.2f} in the geometric mean, and at least "
          f"{min(gains):.2f}.")


if __name__ == "__main__":
    main()
