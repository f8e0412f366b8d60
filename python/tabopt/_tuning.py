"""Finding the best scheme for a user's own equation."""

from __future__ import annotations

import contextlib
import dataclasses
import json
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._design import _pins, _run
from ._equation import Function, StageSolver, as_equation, as_state
from ._printed import take_fields
from ._progress import ProgressOption, watching
from ._runs import TRIAL_SHARE, Runs
from ._scheme import Scheme, SchemeLike, as_scheme
from ._stepping import for_each_double
from ._study import MeasuredGain, RankedScheme, Ranking, Tuning, WorkPoint
from ._values import Path, path_bytes, warn_of
from ._vectorized import Array, also_for_one_state


def _states(starts: Iterable[ArrayLike]) -> list[Array]:
    """Of one shape and type. What could as well be a single state is refused."""
    if hasattr(starts, "__array__") or isinstance(starts, (str, bytes, Mapping)) or not isinstance(starts, Iterable):
        what = f"an array of the shape {starts.shape}" if hasattr(starts, "shape") else f"{starts!r:.60}"
        raise ValueError(f"starts: expected a list of states, not {what}; write [y0] for one state, or list(array) "
                         "for one in each row")
    given = list(starts)
    states = [as_state(start, f"starts[{place}]") for place, start in enumerate(given)]
    if not states:
        raise ValueError("starts: the list is empty")
    if len(given) > 1 and all(np.ndim(start) == 0 for start in given):
        raise ValueError(f"starts: expected a list of states, not of {len(given)} numbers; write [[a, b]] for one "
                         "state, or [[a], [b]] for two starts of a scalar equation")
    for place, state in enumerate(states):
        if state.shape != states[0].shape:
            raise ValueError(f"starts[{place}]: it has the shape {state.shape}, and starts[0] has {states[0].shape}")
        if state.size == 0 or not np.isfinite(state).all():
            raise ValueError(f"starts[{place}]: a state must hold finite numbers")
    dtype = complex if any(state.dtype.kind == "c" for state in states) else float
    return [state.astype(dtype, copy=False) for state in states]


class _Subject:
    """The arguments that `rank` and `tune` share, checked."""

    def __init__(self, t_span: tuple[float, float], starts: Iterable[ArrayLike], terms: dict[str, Any],
                 scales: ArrayLike | None, vectorized: bool, threads: int | None, run_timeout: float | None) -> None:
        states = _states(starts)
        self._starts = list({state.tobytes(): state for state in states}.values())
        self._warnings = []
        if len(self._starts) < len(states):  # A run that repeats a training run is not held out.
            self._warnings.append(f"only {len(self._starts)} of the {len(states)} starts differ, and each counts once")
        self._equation = as_equation(t_span, states[0], **terms)
        self._scales = np.empty(0) if scales is None else for_each_double(scales, states[0], "scales")
        if vectorized not in (True, False):
            raise ValueError(f"vectorized: {vectorized!r:.60} is not True or False")
        if run_timeout is not None and not (isinstance(run_timeout, (int, float, np.number)) and run_timeout > 0):
            raise ValueError(f"run_timeout: {run_timeout!r:.60} is not a positive number of seconds")
        self._workers = _core.workers({"threads": threads})
        self._settings: dict[str, Any] = {"in_process": threads == 1, "vectorized": vectorized, "timeout": run_timeout}
        if vectorized:
            first, last = _core.SingleRuns(self._equation).span
            numbers = {"f_explicit": [first], "f_implicit": [first], "solve": [first, (last - first) * TRIAL_SHARE]}
            with np.errstate(all="ignore"):
                self._equation = dataclasses.replace(self._equation, **{
                    name: also_for_one_state(terms[name], numbers[name], states[0]) for name in numbers})

    def study(self, call: Callable[..., dict[str, Any]], *arguments: Any) -> dict[str, Any]:
        """Calls the core's `rank` or `tune`, while the workers live."""
        with contextlib.closing(Runs(self._equation, self._starts, self._workers, **self._settings)) as runs:
            found = call(_core.StudiedEquation(runs, self._starts, "your equation"), self._scales, *arguments)
        found["warnings"] += self._warnings + runs.warnings
        return found


def _add_figures(found: dict[str, Any]) -> None:
    """Adds the figures of the report's JSON to the core's answer. What no field takes of that are the details."""
    figures = json.loads(found["_json"])
    found.update({key: figures[key] for key in figures.keys() - found.keys() - {"equation", "starts", "advice"}})


def _unbounded(figures: dict[str, Any]) -> dict[str, Any]:
    """JSON has null for an infinite figure."""
    return {key: math.inf if value is None else value for key, value in figures.items()}


def _entries(entries: Iterable[dict[str, Any]], schemes: Iterable[_core.Scheme]) -> tuple[RankedScheme, ...]:
    def entry_of(scheme: _core.Scheme, curve: Iterable[dict[str, Any]], **rest: Any) -> RankedScheme:
        points = tuple(WorkPoint(**_unbounded(point)) for point in curve)
        return RankedScheme(scheme=Scheme._of(scheme), curve=points, **rest)

    return tuple(entry_of(scheme, **entry) for entry, scheme in zip(entries, schemes))


def rank(t_span: tuple[float, float], starts: Iterable[ArrayLike], *, error: float | None = None,
         f_explicit: Function | None = None, f_implicit: Function | None = None, linear: Any = None,
         jacobian: Any = None, bandwidth: int | None = None, sparsity: Any = None, solve: StageSolver | None = None,
         vectorized: bool = False, scales: ArrayLike | None = None, family: str | None = None,
         also: SchemeLike | Sequence[SchemeLike] = (), with_found: bool = False, time_limit: float | None = None,
         threads: int | None = None, run_timeout: float | None = None, progress: ProgressOption = None) -> Ranking:
    """Runs the published schemes on your equation, and orders them by the work that they need for `error`.

    The equation is given as to `integrate`, and `starts` is a list of initial states. The error, 1e-5 by default, is
    that of the final state in the 2-norm, relative to that state. Each unknown is first divided by its entry of
    `scales`. Work is implicit solves, or the evaluations of an explicit method. The terms decide whether pairs,
    explicit or implicit methods run, unless `family` does. `also` adds your own schemes, and `with_found` tabopt's.

    The runs are made in `threads` forked processes, by default one for each core, so what your functions change there
    is lost. With `threads=1` they stay in this process. A run counts as hung after `run_timeout` seconds, or by
    default once it takes far longer than the others.

    With `vectorized` your functions also get many states as one array, and `t` and `gamma` as arrays that broadcast
    against it. The batch is on a new first axis, or as in SciPy on a last one: whichever agrees with single calls.

    >>> orbit = rank((0, 10), [[1, 0], [0.5, 1]], error=1e-4, f_explicit=lambda t, y: [y[1], -np.sin(y[0])])
    >>> orbit[0].work <= orbit[1].work and orbit[0].order > 4
    True
    """
    terms = {"f_explicit": f_explicit, "f_implicit": f_implicit, "linear": linear, "jacobian": jacobian,
             "bandwidth": bandwidth, "sparsity": sparsity, "solve": solve}
    subject = _Subject(t_span, starts, terms, scales, vectorized, threads, run_timeout)
    own = [as_scheme(scheme, "also") for scheme in (also if isinstance(also, (list, tuple)) else [also])]
    options = {"error": error, "family": family, "with_found": with_found, "time_limit": time_limit, "threads": threads}
    with watching(progress) as watcher:
        found = subject.study(_core.rank, [scheme._core for scheme in own], options, watcher)
    warn_of(found["warnings"])
    _add_figures(found)
    found["entries"] = _entries(found.pop("schemes"), found.pop("entry_schemes"))
    return Ranking(**take_fields(Ranking, found), details=found)


def tune(t_span: tuple[float, float], starts: Iterable[ArrayLike], *, error: float | None = None,
         f_explicit: Function | None = None, f_implicit: Function | None = None, linear: Any = None,
         jacobian: Any = None, bandwidth: int | None = None, sparsity: Any = None, solve: StageSolver | None = None,
         vectorized: bool = False, scales: ArrayLike | None = None, family: str | None = None,
         stages: int | None = None, order: int | None = None, replace: SchemeLike | None = None,
         embedded: bool = False, pin: str | Sequence[str] | Mapping[str, Any] | None = None,
         time_limit: float | None = None, restarts: int | None = None, seed: int | None = None,
         threads: int | None = None, run_timeout: float | None = None, checkpoint: Path | None = None,
         output: Path | None = None, progress: ProgressOption = None, **constraints: Any) -> Tuning:
    """Designs a certified scheme that reaches `error` on your equation with the least work.

    The equation, its starts, the error and the workers are as for `rank`. The `gain` over the best published scheme
    is measured on runs that neither trained nor chose the result. Without a gain, that published scheme is returned.
    It ends after `time_limit` seconds, by default 120, or `restarts` rounds. Ctrl-C returns the best scheme so far.

    It chooses `stages` and `order` unless they are given. `replace` is the scheme in use today: the result is of its
    kind and is also compared with it, and without a gain it is kept if it beats the published ones. `embedded` asks
    for embedded weights. Other keywords are constraints of `search`.

    >>> found = tune((0, 10), [[1, v] for v in np.linspace(0, 1, 8)], restarts=1, stages=4, order=3,
    ...              f_explicit=lambda t, y: [y[1], -np.sin(y[0])], error=1e-3)
    >>> found.gain >= 1 and verify(found.scheme).ok
    True
    """
    terms = {"f_explicit": f_explicit, "f_implicit": f_implicit, "linear": linear, "jacobian": jacobian,
             "bandwidth": bandwidth, "sparsity": sparsity, "solve": solve}
    subject = _Subject(t_span, starts, terms, scales, vectorized, threads, run_timeout)
    old, state = None if replace is None else as_scheme(replace, "replace"), path_bytes(checkpoint, "checkpoint")
    options = {**constraints, "error": error, "family": family, "stages": stages, "order": order, "embedded": embedded,
               "pin": _pins(pin), "time_limit": time_limit, "restarts": restarts, "seed": seed, "threads": threads,
               "checkpoint": state}
    result = _run(lambda watcher: subject.study(_core.tune, old and old._core, options, watcher), progress, output,
                  state)
    found = result.details
    _add_figures(found)
    del found["scheme"]
    found.update(curves=_entries(found["curves"], found.pop("entry_schemes")),
                 gain=1.0 if found["gain"] is None else found["gain"],
                 gains=tuple(MeasuredGain(**_unbounded(gain)) for gain in found["gains"]),
                 over_replaced=found["over_replaced"] and MeasuredGain(**_unbounded(found["over_replaced"])))
    return Tuning(**take_fields(Tuning, found), **vars(result))
