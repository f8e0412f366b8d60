"""Stepping many runs as one array, each with its own tableau, start, span and number of steps.

The core's stepper has one tableau for the whole state, so this is a second form of it. It solves a stage only by the
user's `solve` or a linear term, and leaves every other run to the core.
"""

from __future__ import annotations

import importlib.util
import itertools
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ._equation import Equation
from ._run import Outcome, Run, failure_of
from ._vectorized import Array, Misread, Vectorized, vectorized

_LEAST_DIAGONAL = 1e-4  # A stage's term is taken from its solve, with the round-off over the diagonal entry.
_SPARSE_SHARE = 0.1  # With fewer non-zeros, sparse factors beat an inverse.

Solver = Callable[[Array], Array]


class _Linear:
    """The term L y, on rows of flattened states."""

    def __init__(self, equation: Equation) -> None:
        assert equation.linear is not None
        starts, columns, real, imaginary = equation.linear
        n = equation.initial.size
        rows = np.repeat(np.arange(n), np.diff(starts))
        values = real if imaginary is None or not imaginary.any() else real + 1j * imaginary
        self._matrix: Any
        self._factorise: Callable[[float], Any]
        if np.array_equal(rows, columns):
            self._matrix = np.zeros(n, values.dtype)
            np.add.at(self._matrix, rows, values)
        elif len(values) < _SPARSE_SHARE * n * n and importlib.util.find_spec("scipy"):
            from scipy import sparse
            from scipy.sparse.linalg import splu
            self._matrix = sparse.csc_matrix((values, (rows, columns)), (n, n), equation.initial.dtype)
            identity = sparse.identity(n, format="csc")
            self._factorise = lambda gamma: splu(identity - gamma * self._matrix).solve
        else:
            self._matrix = np.zeros((n, n), equation.initial.dtype)
            np.add.at(self._matrix, (rows, columns), values)
            self._factorise = lambda gamma: np.linalg.inv(np.eye(n) - gamma * self._matrix).dot

    def times(self, states: Array) -> Array:
        return np.asarray(self._matrix * states if self._matrix.ndim == 1 else (self._matrix @ states.T).T)

    def solver(self, gammas: Array, factors: dict[float, Solver]) -> Solver:
        """Solves y - gamma L y = rhs, with a gamma for each row. `factors` keeps those of a matrix."""
        if self._matrix.ndim == 1:
            inverses = 1 / (1 - gammas[:, None] * self._matrix)
            return lambda rhs: np.asarray(rhs * inverses)
        groups = [(gamma, np.flatnonzero(gammas == gamma)) for gamma in set(gammas.tolist())]
        factors.update({gamma: self._factorise(gamma) for gamma, _ in groups if gamma not in factors})

        def solve(rhs: Array) -> Array:
            solved = np.empty_like(rhs)
            for gamma, rows in groups:
                solved[rows] = factors[gamma](rhs[rows].T).T
            return solved

        return solve


def _tableau(doubles: bytes) -> Array:
    entries = np.frombuffer(doubles)
    return entries.reshape(-1, int(len(entries) ** 0.5))


class Pattern(NamedTuple):
    """What the runs of a batch share. Each field has an entry for each stage, or none without that tableau."""

    explicit_is_read: tuple[bool, ...]
    """Whether a later stage or the result reads the stage's explicit term."""
    implicit_is_read: tuple[bool, ...]
    is_solved: tuple[bool, ...]


class Batches:
    """Runs batches of an equation. Raises Misread if its terms do not take them."""

    def __init__(self, equation: Equation, span: tuple[float, float], starts: Sequence[Array],
                 warn: Callable[[str], None]) -> None:
        self.equation = equation
        self.linear = None if equation.linear is None else _Linear(equation)
        self.functions: dict[str, Vectorized] = {}
        self._warn = warn
        has_solver = equation.solve is not None or equation.f_implicit is None
        for name in ("f_explicit", "f_implicit", "solve"):
            if getattr(equation, name) is None:
                continue
            try:
                self.functions[name] = vectorized(equation, name, span, starts)
            except Misread as error:
                if name == "f_explicit" or (name == "f_implicit" and not has_solver):
                    raise
                warn(f"{error} It is called for each state.")  # As a solver that keeps factors must be.
                self.functions[name] = Vectorized(equation, name, None)

    def pattern(self, explicit: bytes | None, implicit: bytes | None) -> Pattern | None:
        """None if only the core can run this scheme."""
        explicit_is_read = () if explicit is None else tuple(_tableau(explicit).any(axis=0).tolist())
        implicit_is_read, is_solved = np.empty((2, 0), bool)
        if implicit is not None:
            tableau = _tableau(implicit)
            implicit_is_read, is_solved = np.tril(tableau, -1).any(axis=0), tableau.diagonal() != 0
            if np.triu(tableau, 1).any() or (np.abs(tableau.diagonal()[is_solved]) < _LEAST_DIAGONAL).any():
                return None
        equation = self.equation
        solves_for_the_sum = explicit is None and equation.f_explicit is not None
        if implicit is not None and (solves_for_the_sum or (equation.f_implicit and equation.solve is None)):
            self._warn("vectorized: runs that need Newton's method were made one by one")
            return None
        solve_stands_alone = equation.solve is not None and equation.f_implicit is None and self.linear is None
        if solve_stands_alone and (implicit is None or (implicit_is_read & ~is_solved).any()):
            self._warn("vectorized: runs that need the value of the implicit term were made one by one; give it as "
                       "f_implicit or linear, beside solve")
            return None
        return Pattern(explicit_is_read, tuple(implicit_is_read.tolist()), tuple(is_solved.tolist()))

    def run(self, pattern: Pattern, runs: Sequence[Run]) -> list[Outcome]:
        """An outcome is None where only a single run can tell it. Raises Misread if a function mixes the states."""
        return _Batch(self, pattern, runs).outcomes()


class _Batch:
    """Every array has a row for each run that is still going."""

    def __init__(self, batches: Batches, pattern: Pattern, runs: Sequence[Run]) -> None:
        self._functions, self._linear, self._pattern = batches.functions, batches.linear, pattern
        self._shape = batches.equation.initial.shape
        self._outcomes: list[Outcome] = [None] * len(runs)
        self._factors: dict[float, Solver] = {}
        self._checks = False
        self._checked_rows = itertools.count()
        self._runs = np.arange(len(runs))
        self._steps = np.array([run.steps for run in runs])
        self._start_times = np.array([run.start_time for run in runs])
        self._h = (np.array([run.final_time for run in runs]) - self._start_times) / self._steps
        self._y = np.array([np.frombuffer(run.state, batches.equation.initial.dtype) for run in runs])
        # By run, row, stage and tableau, so that a row's weights of all earlier terms are one vector.
        tableaux = np.array([[_tableau(part) for part in (run.explicit, run.implicit) if part] for run in runs])
        weights = np.moveaxis(tableaux, 1, -1) * self._h[:, None, None, None]
        self._offsets = weights.sum(axis=2)
        self._gammas = weights[..., -1].diagonal(axis1=1, axis2=2).copy()
        for stage in np.flatnonzero(pattern.is_solved):  # Its term is kept as the change that the solve made.
            weights[:, :, stage, -1] /= self._gammas[:, stage, None]
        self._weights = weights.reshape(*weights.shape[:2], -1)
        self._keep(self._runs)

    def _keep(self, rows: Array) -> None:
        for name in ("_runs", "_steps", "_start_times", "_h", "_y", "_offsets", "_gammas", "_weights"):
            setattr(self, name, getattr(self, name)[rows])
        self._terms = np.zeros((len(self._y), self._weights.shape[-1], self._y.shape[-1]), self._y.dtype)
        self._solvers: dict[bytes, Solver] = {}

    def outcomes(self) -> list[Outcome]:
        shortest = self._steps.min()
        for step in range(1, self._steps.max() + 1):
            times = self._start_times + (step - 1) * self._h
            self._checks = step == shortest  # The starts may hide a fault that later states show.
            self._step(times)
            is_finite = np.isfinite(self._y.view(float)).all(axis=1)
            if len(is_finite) > 1 and not is_finite.any():
                break  # One may have spoilt the rest, as in an iterative solver of the whole batch.
            has_ended = ~is_finite | (self._steps == step)
            for row in np.flatnonzero(has_ended):
                run = self._runs[row]
                if is_finite[row] and self._outcomes[run] is None:
                    self._outcomes[run] = self._y[row].tobytes()
                elif self._outcomes[run] is None:
                    self._outcomes[run] = f"the solution blew up in step {step}, from time {times[row]:.6g}"
            if has_ended.all():
                break
            if has_ended.any():
                self._keep(~has_ended)
        return self._outcomes

    def _step(self, times: Array) -> None:
        explicit_is_read, implicit_is_read, is_solved = self._pattern
        stages, parts = self._offsets.shape[1] - 1, self._offsets.shape[2]
        explicit_terms = ("f_explicit",) if is_solved else ("f_explicit", "f_implicit")
        stage_times = times[:, None, None] + self._offsets
        for stage in range(stages):
            value = self._sum(stage, stage * parts)
            if is_solved and is_solved[stage]:
                rhs, value = value, self._solve(stage_times[:, stage, -1], self._gammas[:, stage], value)
                np.subtract(value, rhs, out=self._terms[:, (stage + 1) * parts - 1])
            elif is_solved and implicit_is_read[stage]:
                self._evaluate(("f_implicit",), stage_times[:, stage, -1], value, (stage + 1) * parts - 1)
            if explicit_is_read and explicit_is_read[stage]:
                self._evaluate(explicit_terms, stage_times[:, stage, 0], value, stage * parts)
        self._y = self._sum(stages, stages * parts)

    def _sum(self, row: int, terms: int) -> Array:
        if terms == 0:
            return self._y
        total: Array = (self._weights[:, row, None, :terms] @ self._terms[:, :terms].view(float))[:, 0]
        total += self._y.view(float)
        return total.view(self._y.dtype)

    def _evaluate(self, names: Sequence[str], times: Array, states: Array, slot: int) -> None:
        """The linear term goes with f_implicit."""
        term = self._terms[:, slot]
        values = (self._call(name, [times], states) for name in names if name in self._functions)
        if self._linear and "f_implicit" in names:
            term[...] = self._linear.times(states)
        else:
            term[...] = next(values, 0)
        for value in values:
            term += value

    def _solve(self, times: Array, gammas: Array, rhs: Array) -> Array:
        if "solve" in self._functions:
            return self._call("solve", [times, gammas], rhs).astype(rhs.dtype, order="C")
        if self._linear is None:
            return rhs
        key = gammas.tobytes()
        if key not in self._solvers:
            self._solvers[key] = self._linear.solver(gammas, self._factors)
        return self._solvers[key](rhs)

    def _call(self, name: str, numbers: Sequence[Array], states: Array) -> Array:
        function, shaped = self._functions[name], states.reshape(-1, *self._shape)
        answers = function(numbers, shaped, self._fail)
        if self._checks:
            answers = answers.copy()  # The function may write every answer to one array.
            row = next(self._checked_rows) % len(states)
            if self._outcomes[self._runs[row]] is None:
                function.check(numbers, shaped, answers[row], row)
        return answers.reshape(states.shape)

    def _fail(self, row: int, error: Exception) -> None:
        self._outcomes[self._runs[row]] = self._outcomes[self._runs[row]] or failure_of(error)
