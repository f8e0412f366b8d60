"""Finding and repairing schemes."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _core
from ._progress import ProgressOption, watching
from ._scheme import Scheme, SchemeLike, as_scheme
from ._values import Path, document_keywords, number_text, path_bytes, path_text, warn_of


@dataclass(frozen=True)
class Result:
    """The outcome of `search`, `improve`, `extend`, `blend` or `polish`. It is true if it has a scheme."""

    scheme: Scheme | None
    """Certified on its own digits. None if none was found."""
    objective: float | None
    """The value of what was optimised; for `polish`, the distance moved."""
    message: str
    """Without a scheme: why, and what to relax."""
    interrupted: bool
    """Whether Ctrl-C or `progress` ended the call early, with the best scheme so far."""
    details: dict[str, Any]
    """The call's other figures, such as the restarts of a search, and the command's `notes` and `warnings`."""

    def __bool__(self) -> bool:
        return self.scheme is not None


def _run(call: Callable[[Any], dict[str, Any]], progress: ProgressOption, output: Path | None,
         checkpoint: bytes = b"") -> Result:
    _core.check_outputs(path_bytes(output, "output"), checkpoint)
    with watching(progress) as watcher:
        found = call(watcher)
    core = found.pop("scheme")
    scheme = None if core is None else Scheme._of(core)
    messages = found.setdefault("warnings", [])
    found.setdefault("notes", [])
    if scheme is not None and output is not None:
        try:
            scheme.save(output)
        except ValueError as error:  # Raising would lose the scheme.
            messages.append(f"the scheme was not saved: {error}")
    warn_of(messages, stacklevel=4)
    return Result(scheme, found.pop("objective"), found.pop("message"), found.pop("interrupted"), found)


def _eigenvalues(spectrum: Path | Iterable[complex] | None) -> list[complex]:
    if spectrum is None:
        return []
    if isinstance(spectrum, (str, os.PathLike)):
        return _core.read_spectrum(path_bytes(spectrum, "spectrum"))
    try:
        values = np.array(spectrum if isinstance(spectrum, np.ndarray) else list(spectrum), dtype=complex)
    except (TypeError, ValueError):
        values = np.empty(0, dtype=complex)
    # Two rows of two could as well be a matrix.
    if values.ndim == 2 and values.shape[1] == 2 and len(values) != 2 and not values.imag.any():
        values = values[:, 0] + 1j * values[:, 1]
    if values.ndim != 1 or values.size == 0 or not np.isfinite(values).all():
        raise ValueError("spectrum: expected a path, a sequence of finite complex numbers, or their two real columns")
    return list(values.tolist())


def _pins(pin: str | Sequence[str] | Mapping[str, Any] | None) -> str | Sequence[str] | None:
    return [f"{name}={number_text(x, name)}" for name, x in pin.items()] if isinstance(pin, Mapping) else pin


def search(*, start: SchemeLike | None = None, spectrum: Path | Iterable[complex] | None = None,
           pin: str | Sequence[str] | Mapping[str, Any] | None = None, restarts: int | None = None,
           seed: int | None = None, threads: int | None = None, time_limit: float | None = None,
           target: float | None = None, batch: int | None = None, checkpoint: Path | None = None,
           output: Path | None = None, progress: ProgressOption = None, **options: Any) -> Result:
    """Finds a scheme and certifies it. Ctrl-C returns the best one so far.

    >>> found = search(stages=4, order=3, objective="weight", restarts=100)
    >>> round(found.objective, 4), found.scheme.stages
    (0.5416, 4)

    `spectrum` may be an array of eigenvalues, and `pin` a dictionary such as {"ai22": "1/4"}.
    `progress` is True, False or a function of a Progress. These state the problem:

    """
    first = None if start is None else as_scheme(start, "start")
    eigenvalues, state = _eigenvalues(spectrum), path_bytes(checkpoint, "checkpoint")
    options.update(restarts=restarts, seed=seed, threads=threads, time_limit=time_limit, target=target, batch=batch,
                   pin=_pins(pin), checkpoint=state, start=first and first._where or None,
                   spectrum=path_text(spectrum) if isinstance(spectrum, (str, os.PathLike)) else None)
    return _run(lambda watcher: _core.search(None if first is None else first._core, eigenvalues, options, watcher),
                progress, output, state)


document_keywords(search, _core.problem_fields())


def improve(scheme: SchemeLike, *, release: str | Sequence[str] | None = None, add_stages: int | None = None,
            min_epsilon: float | None = None, max_epsilon: float | None = None, training_seed: int | None = None,
            restarts: int | None = None, seed: int | None = None, threads: int | None = None,
            time_limit: float | None = None, target: float | None = None, batch: int | None = None,
            checkpoint: Path | None = None, output: Path | None = None, progress: ProgressOption = None) -> Result:
    """A scheme of the same cost and order, no worse in stability, and with less error. There is none without a gain.

    `release` names properties that need not be kept. The objective is the error norm of an explicit method, and
    otherwise the error on stiff training problems over the given scheme's. `details` has the `judged_gain` on
    problems that the search never saw, and the `other_kinds_gain`, which is the better guide to your own. It names the
    properties that were `kept` and, without a gain, those whose release gave one (`binding`) or is `undecided`.

    >>> heun = Scheme(A=[[], [1]], b=[0.5, 0.5])
    >>> better = improve(heun, release=["ssp", "internal-amplification"], restarts=10)
    >>> better.scheme.c.round(4)  # Ralston's method
    array([0.    , 0.6667])
    """
    given, state = as_scheme(scheme), path_bytes(checkpoint, "checkpoint")
    if isinstance(release, str):
        release = [name.strip() for name in release.split(",")]
    options = {"release": release, "add_stages": add_stages, "min_epsilon": min_epsilon, "max_epsilon": max_epsilon,
               "training_seed": training_seed, "restarts": restarts, "seed": seed, "threads": threads,
               "time_limit": time_limit, "target": target, "batch": batch, "checkpoint": state,
               "start": given._where or None}
    return _run(lambda watcher: _core.improve(given._core, options, watcher), progress, output, state)


def extend(scheme: SchemeLike, *, embedded_order: int | None = None, dense_order: int | None = None,
           ssp_outputs: bool = False, restarts: int | None = None, seed: int | None = None, threads: int | None = None,
           time_limit: float | None = None, output: Path | None = None, progress: ProgressOption = None) -> Result:
    """The scheme with embedded weights, dense output or both, of these orders. It has no objective.

    With `ssp_outputs` they have the method's SSP coefficient.

    >>> extend("rk4", dense_order=3).scheme.b_dense.shape
    (4, 3)
    """
    core = as_scheme(scheme)._core
    options = {"embedded_order": embedded_order, "dense_order": dense_order, "restarts": restarts, "seed": seed,
               "threads": threads, "time_limit": time_limit, "ssp_outputs": ssp_outputs}
    return _run(lambda watcher: _core.extend(core, options, watcher), progress, output)


def blend(scheme: SchemeLike, *, objective: str | None = None, min_lambda: float | None = None,
          min_weight: float | None = None, restarts: int | None = None, seed: int | None = None,
          threads: int | None = None, time_limit: float | None = None, output: Path | None = None,
          progress: ProgressOption = None) -> Result:
    """The best certified TVD blend of a pair, whose tableaux stay. `objective` is "weight", "cfl" or "sum".

    >>> round(blend("ars222").objective, 4)
    0.4142
    """
    core = as_scheme(scheme)._core
    options = {"objective": objective, "min_lambda": min_lambda, "min_weight": min_weight, "restarts": restarts,
               "seed": seed, "threads": threads, "time_limit": time_limit}
    return _run(lambda watcher: _core.blend(core, options, watcher), progress, output)


def polish(scheme: SchemeLike, *, order: int | None = None, digits: int | None = None, max_move: float | None = None,
           time_limit: float | None = None, output: Path | None = None, progress: ProgressOption = None) -> Result:
    """The nearest scheme whose claims hold to `digits` digits, with no number moved by more than `max_move`.

    >>> rounded = Scheme(A=[[], [0.6667]], b=[0.25, 0.75], order=2)
    >>> verify(rounded).ok, verify(polish(rounded).scheme).ok
    (False, True)
    """
    core = as_scheme(scheme)._core
    options = {"order": order, "digits": digits, "max_move": max_move, "time_limit": time_limit}
    return _run(lambda watcher: _core.polish(core, options, watcher), progress, output)
