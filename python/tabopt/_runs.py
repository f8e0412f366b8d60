"""The runs that `rank` and `tune` ask of an equation in Python: how they are grouped, timed and handed to workers."""

from __future__ import annotations

import contextlib
import functools
import hashlib
import itertools
import math
import os
import time
from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from . import _core
from ._batch import Batches, Pattern
from ._equation import Equation
from ._run import Outcome, Run, failure_of
from ._vectorized import Array
from ._workers import Lost, Pool, Processes, Threads

# A task hangs once it has taken so many seconds, and so many times what the slowest of its kind would have.
_LEAST_PATIENCE = 1.0
_PATIENCE_FACTOR = 20
_BATCH_BYTES = 1 << 17  # Of its states. The cost of a call is then small, and the stages still fit the cache.
_FINGERPRINT_BITS = 32
TRIAL_SHARE = 1e-6  # Of the span, for a step that only shows whether the functions work.

# The trapezoidal rule with Heun's method, which calls every function of an equation.
_TRIAL_TABLEAUX = np.array([[0, 0, 1, 0, 0.5, 0.5], [0, 0, 0.5, 0.5, 0.5, 0.5]])


class _Task(NamedTuple):
    places: list[int]
    """Of its runs among those asked for."""
    runs: list[Run]
    pattern: Pattern | None = None
    """None for a single run."""

    @property
    def cost(self) -> int:
        return sum(run.steps * run.stages for run in self.runs)


def _values(equation: Equation, starts: Sequence[Array], first: float, last: float) -> Iterator[Array]:
    """Of each function at each start. Raises what a function does, or if a value is of no use."""
    calls: dict[str, list[float]] = {"f_explicit": [], "f_implicit": [], "solve": [(last - first) * TRIAL_SHARE]}
    for name, gamma in calls.items():
        function = getattr(equation, name)
        if function is None:
            continue
        for place, start in enumerate(starts):
            value = equation.checked(name, first, function(first, *gamma, start.copy()))
            if not np.isfinite(value).all():
                raise ValueError(f"{name}: at t = {first} it is not finite for starts[{place}]")
            yield value
        later = first + (last - first) / math.pi  # A forcing may vanish at first.
        with contextlib.suppress(Exception):  # No run is at a start then, so the function need not work.
            yield equation.checked(name, later, function(later, *gamma, starts[0].copy()))


def _fingerprint(equation: Equation, starts: Sequence[Array], first: float, last: float) -> str:
    """Tells one equation from another, but not from itself with other round-off."""
    digest = hashlib.sha256(repr((first, last, equation.initial.shape, str(equation.initial.dtype))).encode())
    linear = [part for part in equation.linear or () if part is not None]
    for array in itertools.chain(starts, linear, _values(equation, starts, first, last)):
        exponent = math.frexp(np.abs(array).max(initial=0))[1]
        doubles = array.view(float) if array.dtype.kind == "c" else array
        digest.update(f"{exponent} ".encode() + (np.ldexp(doubles, _FINGERPRINT_BITS - exponent).round() + 0).tobytes())
    return digest.hexdigest()[:12]


class Runs:
    """Call it with the runs. It holds workers until it is closed. Raises what a first call of each function does."""

    def __init__(self, equation: Equation, starts: Sequence[Array], workers: int, *, in_process: bool,
                 vectorized: bool, timeout: float | None) -> None:
        self.warnings: list[str] = []
        self.core = _core.SingleRuns(equation)
        self._equation, self._timeout = equation, timeout
        self._slowest: dict[bool, float] = {}  # Seconds for a stage of a run, in a batch and alone.
        self._batches = None
        with np.errstate(all="ignore"):
            self.fingerprint = _fingerprint(equation, starts, *self.core.span)
            trial = self._trial()
            if vectorized:
                self._batches = Batches(equation, starts, self._warn)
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
        began = time.monotonic()
        outcome = self.core.run(*run)
        self._first_guess = (time.monotonic() - began) / run.stages
        if isinstance(outcome, BaseException):
            raise outcome
        self._trial_ended = isinstance(outcome, bytes)
        return _Task([0], [run])

    def _started(self, trial: _Task, workers: int, in_process: bool) -> Pool[_Task]:
        if not in_process:
            pool = None
            try:
                pool = Pool[_Task](Processes(self._work), workers)
                ((_, answer, _),) = pool.answers(deque([trial]), self._adapted_patience, lambda: False)
                cause = answer.cause if isinstance(answer, Lost) else answer[0]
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

    def _work(self, task: _Task) -> list[Outcome] | Lost:
        """In a worker."""
        with np.errstate(all="ignore"):
            if self._batches is None or task.pattern is None:
                outcome = self.core.run(*task.runs[0])
                return [failure_of(outcome) if isinstance(outcome, BaseException) else outcome]
            try:
                return self._batches.run(task.pattern, task.runs)
            except Exception as error:
                return Lost(str(error))

    def _adapted_patience(self, task: _Task) -> float:
        slowest = self._slowest.get(task.pattern is not None, self._slowest.get(False, self._first_guess))
        return _LEAST_PATIENCE + _PATIENCE_FACTOR * slowest * task.cost

    def _patience(self, task: _Task) -> float:
        return self._adapted_patience(task) if self._timeout is None else self._timeout * len(task.runs)

    def _tasks(self, runs: Sequence[Run]) -> list[_Task]:
        """The longest first, so that the workers end together."""
        groups: dict[Pattern | None, list[int]] = defaultdict(list)
        pattern_of = functools.cache(self._batches.pattern if self._batches else lambda *tableaux: None)
        for place in sorted(range(len(runs)), key=lambda place: runs[place].steps):
            groups[pattern_of(runs[place].explicit, runs[place].implicit)].append(place)
        tasks = []
        capacity = max(1, _BATCH_BYTES // self._equation.initial.nbytes)
        all_steps = sum(run.steps for run in runs)
        for pattern, places in groups.items():
            workers = max(1, round(self._pool.size * sum(runs[place].steps for place in places) / all_steps))
            pieces = len(places) if pattern is None else workers * math.ceil(len(places) / (capacity * workers))
            for piece in np.array_split(places, min(pieces, len(places))):
                tasks.append(_Task(piece.tolist(), [runs[i] for i in piece], pattern if len(piece) > 1 else None))
        return sorted(tasks, key=lambda task: task.cost, reverse=True)

    def __call__(self, requests: Sequence[tuple[Any, ...]], stopped: Callable[[], bool]) -> list[Outcome]:
        outcomes: list[Outcome] = [None] * len(requests)
        tasks = deque(self._tasks([Run(*request) for request in requests]))
        for task, answer, seconds in self._pool.answers(tasks, self._patience, stopped):
            is_batch = task.pattern is not None
            if isinstance(answer, Lost) and is_batch:  # Single runs find the one that is to blame.
                tasks.extend(_Task([place], [run]) for place, run in zip(task.places, task.runs))
                if answer.cause:
                    self._warn("vectorized: some batches failed as a whole, or gave other values than single calls; "
                               "their runs were made one by one")
            elif isinstance(answer, Lost):
                outcomes[task.places[0]] = answer.cause
            else:
                for place, outcome in zip(task.places, answer):
                    outcomes[place] = outcome
                if all(isinstance(outcome, bytes) for outcome in answer):
                    self._slowest[is_batch] = max(self._slowest.get(is_batch, 0), seconds / task.cost)
        return outcomes
