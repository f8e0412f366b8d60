"""The runs that `rank` and `tune` ask of an equation in Python: how they are grouped, timed and handed to workers."""

from __future__ import annotations

import functools
import math
import os
import sys
import time
from collections import defaultdict, deque
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from . import _core
from ._batch import Batches, Pattern
from ._equation import Equation
from ._run import Outcome, Run, failure_of
from ._vectorized import Array, Misread
from ._workers import Abandoned, Lost, Pool, Processes, Threads

# A task hangs once it has taken so many seconds, and so many times what its kind has taken on average.
_LEAST_PATIENCE = 1.0
_PATIENCE_FACTOR = 20
_TRIAL_DOUBT = 5  # Until a run has ended the trial sets the pace, though an iterative solver has little to do in it.
_FORK_PATIENCE = 3.0  # For the trial in a new process, which a busy machine must not fail.
# Before any run has reached the final time, it gives up once so many were lost, in so many seconds in all. A few may
# hang only because their steps are too long, but the runs that follow are ever longer.
_MOST_LOST_RUNS = 2
_MOST_LOST_SECONDS = 10
_BATCH_BYTES = 1 << 17  # Of its states. The cost of a call is then small, and the stages still fit the cache.
_LEAST_BATCH = 4  # NumPy takes as long over a step of a small batch as the core over so many single ones.
_PARCEL_SECONDS = 0.03  # Sending a task and its answer takes under a hundredth of this.
_PARCELS_PER_WORKER = 16
TRIAL_SHARE = 1e-6  # Of the span, for a step that only shows whether the functions work.

# The trapezoidal rule with Heun's method, which calls every function of an equation.
_TRIAL_TABLEAUX = np.array([[0, 0, 1, 0, 0.5, 0.5], [0, 0, 0.5, 0.5, 0.5, 0.5]])


class _Task(NamedTuple):
    places: list[int]
    """Of its runs among those asked for."""
    runs: list[Run]
    pattern: Pattern | None = None
    """None for runs that are made one by one."""

    @property
    def cost(self) -> int:
        return sum(run.cost for run in self.runs)


def _call_each_function(equation: Equation, starts: Sequence[Array], first: float, last: float) -> None:
    """At every start, so that a mistake is raised at once, with its traceback."""
    calls: dict[str, list[float]] = {"f_explicit": [], "f_implicit": [], "solve": [(last - first) * TRIAL_SHARE]}
    for name, gamma in calls.items():
        function = getattr(equation, name)
        if function is None:
            continue
        for place, start in enumerate(starts):
            value = equation.checked(name, first, function(first, *gamma, start.copy()))
            if not np.isfinite(value).all():
                raise ValueError(f"{name}: at t = {first} it is not finite for starts[{place}]")


class Runs:
    """Call it with the runs. It holds workers until it is closed. Raises what a first call of each function does."""

    def __init__(self, equation: Equation, starts: Sequence[Array], workers: int, *, in_process: bool,
                 vectorized: bool, timeout: float | None) -> None:
        self.warnings: list[str] = []
        self.core = _core.SingleRuns(equation)
        self._equation, self._timeout = equation, timeout
        self._spent: dict[bool, tuple[float, int]] = {}  # The seconds and cost of good tasks, in batches and not.
        self._has_reached_the_end = False
        self._batches = None
        self._is_misread = False
        self._lost_seconds: list[float] = []
        with np.errstate(all="ignore"):
            _call_each_function(equation, starts, *self.core.span)
            trial = self._trial()
            if vectorized:
                self._batches = Batches(equation, self.core.span, starts, self._warn)
        self._pool = self._started(trial, workers, in_process or not hasattr(os, "fork"))

    def close(self) -> None:
        self._pool.close()

    def _warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    def _trial(self) -> _Task:
        """Takes one short step here, where a mistake reaches the user with its traceback, and times it."""
        explicit, implicit = (tableau.tobytes() for tableau in _TRIAL_TABLEAUX)
        first, last = self.core.span
        run = Run(explicit, implicit if self._equation.has_implicit_term else None, self._equation.initial.tobytes(),
                  first, max(first + (last - first) * TRIAL_SHARE, math.nextafter(first, last)), 1)
        outcome = self.core.run(*run)
        if isinstance(outcome, BaseException):
            raise outcome
        began = time.monotonic()  # A first call may compile or plan.
        self.core.run(*run)
        self._trial_seconds = (time.monotonic() - began) / run.cost  # For a stage.
        self._trial_ended = isinstance(outcome, bytes)
        return _Task([0], [run])

    def _started(self, trial: _Task, workers: int, in_process: bool) -> Pool[_Task]:
        if not in_process:
            pool = None
            try:
                pool = Pool[_Task](Processes(self._work), workers)
                patience = _FORK_PATIENCE + _PATIENCE_FACTOR * self._trial_seconds * trial.cost
                ((_, answer, _),) = pool.answers(deque([trial]), lambda task: patience, lambda: False)
                cause = answer.cause.removesuffix(" (see run_timeout)") if isinstance(answer, Lost) else answer[0]
                if not isinstance(answer, Lost) and (isinstance(cause, bytes) or not self._trial_ended):
                    working, pool = pool, None
                    return working
            except OSError as error:
                cause = str(error)
            finally:
                if pool is not None:
                    pool.close()
            self._warn(f"the equation ran on one core, because a step of it failed in a forked process: {cause}")
        return Pool(Threads(self._work), 1)

    def _work(self, task: _Task) -> list[Outcome] | Misread:
        """In a worker."""
        with np.errstate(all="ignore"):
            if self._batches is None or task.pattern is None:
                return [self._single(run) for run in task.runs]
            try:
                return self._batches.run(task.pattern, task.runs)
            except Misread as error:
                return error
            except Exception:  # Such as a singular matrix.
                return [None] * len(task.runs)

    def _single(self, run: Run) -> Outcome:
        outcome = self.core.run(*run)
        if not isinstance(outcome, BaseException):
            return outcome
        if isinstance(outcome, Abandoned):
            raise outcome
        return failure_of(outcome)

    def _patience(self, task: _Task) -> float:
        usual = _LEAST_PATIENCE + _PATIENCE_FACTOR * self._pace(task.pattern is not None) * task.cost
        if self._timeout is None:
            return usual
        # The runs of a lost task are made again one by one, and each then has the whole timeout.
        return min(self._timeout * len(task.runs), self._timeout + usual)

    def _pace(self, is_batch: bool) -> float:
        """The seconds for a stage of one run."""
        seconds, cost = self._spent.get(is_batch) or self._spent.get(False) or (_TRIAL_DOUBT * self._trial_seconds, 1)
        return max(seconds / cost, sys.float_info.epsilon)

    def _tasks(self, runs: Sequence[Run]) -> list[_Task]:
        """The longest first, so that the workers end together."""
        def task_of(places: Sequence[int], pattern: Pattern | None = None) -> _Task:
            return _Task(list(places), [runs[place] for place in places], pattern)

        batches = None if self._is_misread else self._batches
        pattern_of = functools.cache(batches.pattern if batches else lambda *tableaux: None)
        groups: dict[Pattern | None, list[int]] = defaultdict(list)
        for place in sorted(range(len(runs)), key=lambda place: runs[place].steps):
            groups[pattern_of(runs[place].explicit, runs[place].implicit)].append(place)
        singles = groups.pop(None, [])
        tasks = []
        capacity = max(1, _BATCH_BYTES // self._equation.initial.nbytes)
        all_steps = sum(run.steps for run in runs)
        for pattern, places in groups.items():
            workers = max(1, round(self._pool.size * sum(runs[place].steps for place in places) / all_steps))
            for piece in np.array_split(places, workers * math.ceil(len(places) / (capacity * workers))):
                batch = piece.tolist()
                while batch and sum(runs[place].steps for place in batch) < _LEAST_BATCH * runs[batch[-1]].steps:
                    singles.append(batch.pop())
                tasks += [task_of(batch, pattern)] if batch else []

        # Short runs travel together, in parcels that stay small beside a worker's share.
        most = min(task_of(singles).cost / (_PARCELS_PER_WORKER * self._pool.size),
                   _PARCEL_SECONDS / self._pace(False))
        parcel, cost = [], 0
        for place in singles:
            parcel.append(place)
            cost += runs[place].cost
            if cost + runs[place].cost > most or place == singles[-1]:
                tasks.append(task_of(parcel))
                parcel, cost = [], 0
        return sorted(tasks, key=lambda task: task.cost, reverse=True)

    def __call__(self, requests: Sequence[tuple[Any, ...]], stopped: Callable[[], bool]) -> list[Outcome]:
        outcomes: list[Outcome] = [None] * len(requests)
        final_time = self.core.span[1]
        tasks = deque(self._tasks([Run(*request) for request in requests]))
        for task, answer, seconds in self._pool.answers(tasks, self._patience, stopped):
            is_batch = task.pattern is not None
            if isinstance(answer, Misread):
                self._is_misread = True
                self._warn(f"vectorized: later on, {answer}. From then on the runs were made one by one, but earlier "
                           "ones may be wrong; mend the function, or leave this option out")
            if isinstance(answer, Lost) and not self._has_reached_the_end and len(task.runs) == 1:
                self._lost_seconds.append(seconds)
                if len(self._lost_seconds) >= _MOST_LOST_RUNS and sum(self._lost_seconds) >= _MOST_LOST_SECONDS:
                    raise ValueError(f"no run of the equation reached the final time; of the last, {answer.cause}")
            if not isinstance(answer, list):
                answer = [None] * len(task.runs) if is_batch or len(task.runs) > 1 else [answer.cause]
            for place, run, outcome in zip(task.places, task.runs, answer):
                outcomes[place] = outcome
                self._has_reached_the_end |= isinstance(outcome, bytes) and run.final_time >= final_time
                if outcome is None:  # Single runs find the one that is to blame.
                    tasks.append(_Task([place], [run]))
            if all(isinstance(outcome, bytes) for outcome in answer):
                spent, cost = self._spent.get(is_batch, (0, 0))
                self._spent[is_batch] = spent + seconds, cost + task.cost
        return outcomes
