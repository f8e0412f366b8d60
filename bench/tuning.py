"""What `tabopt.tune` gains on the equations of equations.py, and whether its claim is true.

The true gain is measured without `tune` or its reference: with `tabopt.integrate`, on fresh starts, against the
equation's own reference. The rival is whichever published scheme needs the least work there.
"""

import argparse
import math
import statistics
import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import tabopt
from equations import EQUATIONS, Array, Equation
from figures import QUICK, higher_is_better, unjudged

ERROR = 1e-3 if QUICK else 1e-5
ERRORS = (ERROR, 10 * ERROR, ERROR / 10)
# These get two minutes, and the others one.
LONGER = ("kuramoto-sivashinsky", "burgers", "shallow-water")
FRESH_SEED = 1_000_000  # Added to the seed, for starts that `tune` never saw.
NEAR_BEST = 1.5  # A published scheme is looked at further if it needs at most so many times the work of the best.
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


def published_schemes(equation: Equation, start: Array) -> list[tabopt.RankedScheme]:
    """Those that suit the equation's terms. `rank` lists them, on so short a span that it costs little."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        ranking = tabopt.rank((0, equation.final_time / 1000), [start], error=1e-2, threads=1, progress=False,
                              **equation.terms)
    return list(ranking)


def compare(name: str, scheme: tabopt.Scheme, likely_rivals: list[str], count: int, seed: int) -> list[Comparison]:
    """At each of the errors. Its likely rival is only the first that the other published schemes must beat."""
    equation = EQUATIONS[name]()
    starts = equation.starts(count, seed)
    references = [equation.reference(start) for start in starts]
    published = {entry.name: entry for entry in published_schemes(equation, starts[0])}

    @cache
    def trials(runner: tabopt.Scheme) -> list[Trial]:
        return [Trial(equation, runner, *case) for case in zip(starts, references)]

    def may_beat(entry: tabopt.RankedScheme, work: list[float], error: float) -> bool:
        """To need less work in the mean it must need less from some start. One run dismisses most schemes."""
        def passes(trial: Trial, budget: float) -> bool:
            return trial.error(math.ceil(min(budget / entry.work_per_step, MOST_STEPS))) <= error

        own = trials(entry.scheme)
        return passes(own[0], NEAR_BEST * work[0]) and any(map(passes, own, work))

    comparisons = []
    for error, rival in zip(ERRORS, likely_rivals):
        least = [trial.work(error) for trial in trials(published[rival].scheme)]
        for entry in published.values():
            if may_beat(entry, least, error):
                work = [trial.work(error) for trial in trials(entry.scheme)]
                if math.prod(work) < math.prod(least):
                    rival, least = entry.name, work
        gains = np.divide(least, [trial.work(error) for trial in trials(scheme)])
        comparisons.append(Comparison(rival, statistics.geometric_mean(least), float(gains.prod() ** (1 / count)),
                                      float(gains.min())))
    return comparisons


def tune(name: str, options: argparse.Namespace) -> tuple[tabopt.Scheme, list[str]]:
    """Reports the claim. Returns the scheme, and the rival that `tune` names at each of the errors."""
    equation = EQUATIONS[name]()
    seconds = options.time_limit or (120 if name in LONGER else 60)
    effort: dict[str, Any] = {"restarts": 1} if QUICK else {"time_limit": seconds}
    found = tabopt.tune(equation.t_span, equation.starts(options.starts, options.seed), error=ERROR, seed=options.seed,
                        vectorized=options.vectorized, progress=False, **effort, **equation.terms)
    if found.scheme is None or found.rival is None:
        raise RuntimeError(found.message)
    unjudged(name, "stages, order", f"{found.scheme.stages}, {tabopt.verify(found.scheme).order}" if found.tuned
             else "not tuned")
    unjudged(name, "claimed gain", found.gain)
    if options.plots:
        found.scheme.save(options.plots / f"{name}.json")
        if found.curves:
            found.plot().savefig(options.plots / f"{name}.svg")
    rivals = {gain.error: gain.rival for gain in found.gains}
    return found.scheme, [rivals.get(error) or found.rival for error in ERRORS]


def report(name: str, at: Comparison, looser: Comparison, tighter: Comparison) -> None:
    unjudged(name, "rival", f"`{at.rival}`")
    unjudged(name, "its work", at.rival_work)
    higher_is_better(name, "true gain", at.gain, "one_search")
    higher_is_better(name, "worst run", at.worst_gain, "one_search")
    # The training does not aim at these errors, so the gains there differ widely between equally good results.
    unjudged(name, "gain at 1e-4", looser.gain)
    unjudged(name, "gain at 1e-6", tighter.gain)


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(EQUATIONS)} (default: all)")
    parser.add_argument("--time-limit", type=float, metavar="S", help="for each equation")
    parser.add_argument("--starts", type=int, default=3 if QUICK else 12, metavar="N", help="that tune is given")
    parser.add_argument("--fresh-starts", type=int, default=1 if QUICK else 5, metavar="N",
                        help="on which its claim is checked")
    parser.add_argument("--vectorized", action="store_true")
    parser.add_argument("--seed", type=int, default=1, help="of the starts and of tune")
    parser.add_argument("--plots", type=Path, metavar="FOLDER", help="save each work-precision plot and scheme here")
    options = parser.parse_args()
    if unknown := [name for name in options.names if name not in EQUATIONS]:
        parser.error(f"there is no equation {unknown[0]}")
    return options


def main() -> None:
    options = parse_options()
    if options.plots:
        options.plots.mkdir(parents=True, exist_ok=True)
    names = options.names or list(EQUATIONS)

    # `tune` takes every core, and a comparison one. So the comparisons wait, and then run side by side.
    tuned, gains = {}, []
    for name in names:
        try:
            tuned[name] = tune(name, options)
        except Exception as error:
            print(f"{name}: {error!r}", file=sys.stderr)
    with ProcessPoolExecutor() as pool:
        jobs = {name: pool.submit(compare, name, *found, options.fresh_starts, FRESH_SEED + options.seed)
                for name, found in tuned.items()}
        for name, job in jobs.items():
            if fault := job.exception():
                print(f"{name}: {fault!r}", file=sys.stderr)
            else:
                report(name, *job.result())
                gains.append(job.result()[0].gain)
    if len(gains) < len(names):
        raise SystemExit(1)
    higher_is_better("geometric mean", "true gain", math.prod(gains) ** (1 / len(gains)), "many_searches")


if __name__ == "__main__":
    main()
