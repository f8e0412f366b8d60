"""Calling a user's function on many states at once, and making sure that it means what single calls do."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._equation import Equation

Array = NDArray[Any]

_AXES = {0: "first", -1: "last"}
# Of the largest entry. A matrix product rounds differently in a batch, and a stiff term then cancels most digits.
_AGREEMENT = 1e-7
_PROBE_FILL = 1e-3


class Misread(ValueError):
    """A function's answer for a batch is not that for each of its states."""


def _on_axis(function: Callable[..., Any], axis: int, numbers: Sequence[Array], states: Array) -> Array:
    """The batch is on the first axis of `states` and of the result, and on `axis` for the function."""
    if axis == 0:
        numbers = [x.reshape(-1, *[1] * (states.ndim - 1)) for x in numbers]
    given = (states if axis == 0 else np.moveaxis(states, 0, -1)).copy()
    answer = np.asarray(function(*(x.copy() for x in numbers), given))
    if answer.shape != given.shape or answer.dtype.kind not in "biuf" + states.dtype.kind:
        raise Misread(f"it returned {answer.dtype} of the shape {answer.shape}, for {given.dtype} of {given.shape}")
    return answer if axis == 0 else np.moveaxis(answer, -1, 0)


@dataclass(frozen=True)
class Vectorized:
    """One of an equation's functions, whose arguments are some numbers, such as the time, and then a state."""

    equation: Equation
    name: str
    axis: int | None
    """Where it takes a batch. None if it takes only single states."""

    def single(self, numbers: Sequence[Array], states: Array, row: int) -> Array:
        arguments = [float(x[row]) for x in numbers]
        answer = getattr(self.equation, self.name)(*arguments, states[row].copy())
        return self.equation.checked(self.name, arguments[0], answer)

    def __call__(self, numbers: Sequence[Array], states: Array, fail: Callable[[int, Exception], None]) -> Array:
        """A state on which the function raises is passed to `fail`, and gets NaN."""
        if self.axis is not None:
            with contextlib.suppress(Exception):  # Single calls find the state that is to blame.
                return _on_axis(getattr(self.equation, self.name), self.axis, numbers, states)
        answers = np.full_like(states, np.nan)
        for row in range(len(states)):
            try:
                answers[row] = self.single(numbers, states, row)
            except Exception as error:
                fail(row, error)
        return answers

    def check(self, numbers: Sequence[Array], states: Array, answer: Array, row: int) -> None:
        """Raises Misread unless a single call gives this answer for that row."""
        alone = self.single(numbers, states, row)
        if np.isfinite(alone).all() and not np.abs(answer - alone).max() <= _AGREEMENT * np.abs(alone).max():
            raise Misread(f"{self.name} gave other values than in single calls")


def _probe(span: tuple[float, float], starts: Sequence[Array], numbers: int) -> tuple[list[Array], Array]:
    """A batch in which all states and times differ, of a size that no axis of a state has."""
    random = np.random.default_rng(0)
    size = next(size for size in count(5) if size not in starts[0].shape)
    states = np.array([starts[row % len(starts)] for row in range(size)])
    states[states == 0] = _PROBE_FILL * (np.abs(states).max() or 1)  # Zeros would hide a mixing of states.
    states *= random.uniform(0.9, 1, states.shape)
    times, gammas = random.uniform(*span, size), (span[1] - span[0]) * random.uniform(1e-3, 2e-3, size)
    return [times, gammas][:numbers], states


def vectorized(equation: Equation, name: str, span: tuple[float, float], starts: Sequence[Array]) -> Vectorized:
    """Finds the axis on which a batch gives what single calls do. Raises Misread if there is none."""
    numbers, states = _probe(span, starts, 2 if name == "solve" else 1)
    causes = []
    for axis, word in _AXES.items():
        candidate = Vectorized(equation, name, axis)
        try:
            answers = _on_axis(getattr(equation, name), axis, numbers, states).copy()
            for row, answer in enumerate(answers):
                candidate.check(numbers, states, answer, row)
            return candidate
        except Exception as error:
            cause = str(error) if isinstance(error, Misread) else f"it raised {type(error).__name__}: {error}"
            causes.append(f"With the batch on the {word} axis, {cause.strip().rstrip('.')}.")
    raise Misread(f"vectorized: {name} does not take a batch of states, with an array of times. {' '.join(causes)}")


def also_for_one_state(function: Any, numbers: Sequence[float], state: Array) -> Any:
    """A function that takes only batches, as SciPy's `vectorized` allows, gets a single state as a batch of one."""
    def as_batch(axis: int) -> Callable[..., Array]:
        return lambda *given: np.asarray(_on_axis(function, axis, [np.array([x]) for x in given[:-1]],
                                                  given[-1][None])[0])

    def either(single: Callable[..., Array]) -> Callable[..., Any]:
        return lambda *given: (single if given[-1].ndim == state.ndim else function)(*given)

    if not callable(function):
        return function
    with contextlib.suppress(Exception):
        if np.size(function(*numbers, state.copy())) == state.size:
            return function
    for single in map(as_batch, (-1, 0)):
        with contextlib.suppress(Exception):
            single(*numbers, state)
            return either(single)
    return function  # Its first call tells the user what is wrong.
