"""Running schemes on the built-in cases, and on a user's own wave or flow."""

from __future__ import annotations

import io
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, NoReturn, Union, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._case_results import Comparison, Profile, Run, State
from ._equation import as_state
from ._printed import report_width
from ._progress import ProgressOption, watching
from ._scheme import SchemeLike, as_scheme, shown_name
from ._values import Path, document_keywords, path_bytes, warn_of

Mode = Literal["mood", "repair", "tvd", "unlimited"]
SchemeInMode = Union[SchemeLike, tuple[SchemeLike, Mode]]
_Space = Literal["upwind", "third", "fifth"]
_Boundary = Literal["periodic", "wall", "zero-gradient", "zero_gradient"]
_Detector = Literal["global", "local", "literal"]
_Counts = Union[int, Sequence[int], NDArray[Any], None]
_Numbers = Union[float, Sequence[float], NDArray[Any], None]
_FLOW_COLUMNS = ("x", "y", "density", "u", "v")
# Options of the commands that are methods of the result here.
_METHODS = {"plot": "plot", "field": "plot", "view": "plot", "plot_solutions": "plot_solutions", "json": "to_dict"}


def _named(given: SchemeInMode, name: object = None) -> tuple[str, _core.Scheme, dict[str, Any]]:
    """A scheme's name in the report, the scheme, and its mode."""
    mode: object = None
    if isinstance(given, tuple):
        if len(given) != 2:
            raise ValueError(f"scheme: {given!r:.60} is not a scheme and its mode")
        given, mode = given
    elif isinstance(given, str):
        whole, given = given, os.fsdecode(_core.without_mode(path_bytes(given, "scheme")))
        mode = whole[len(given) + 1:] or None
    scheme = as_scheme(given)
    return shown_name(scheme) if name is None else str(name), scheme._core, {"mode": mode}


def _all_named(given: Any) -> list[tuple[str, _core.Scheme, dict[str, Any]]]:
    if isinstance(given, Mapping):
        return [_named(scheme, name) for name, scheme in given.items()]
    has_mode = isinstance(given, tuple) and len(given) == 2 and given[1] in get_args(Mode)
    single = has_mode or isinstance(given, (str, bytes)) or not isinstance(given, Iterable)
    named = [_named(scheme) for scheme in ([given] if single else given)]
    # The results of two searches may have one name.
    contents = {name: list(dict.fromkeys(core.json() for other, core, _ in named if other == name))
                for name, _, _ in named}
    return [(f"{name} ({contents[name].index(core.json()) + 1})" if len(contents[name]) > 1 else name, core, mode)
            for name, core, mode in named]


def _real(values: Any, place: str) -> NDArray[Any]:
    array = as_state(values, place)
    has_gaps = isinstance(values, np.ma.MaskedArray) and np.any(values.mask)
    if array.dtype.kind == "c" or array.size == 0 or has_gaps or not np.isfinite(array).all():
        raise ValueError(f"{place}: expected finite real numbers")
    return array


def _flow_table(arrays: Mapping[str, Any]) -> bytes:
    """The CSV file that holds these arrays, so that a flow is checked in one place however it comes."""
    if set(arrays) != set(_FLOW_COLUMNS):
        raise ValueError(f"initial: a flow has the keys {', '.join(_FLOW_COLUMNS)}, not {', '.join(map(str, arrays))}")
    x, y, *fields = (_real(arrays[key], f"initial[{key!r}]") for key in _FLOW_COLUMNS)
    if x.ndim == y.ndim == 1:
        if len(np.unique(x)) < len(x) or len(np.unique(y)) < len(y):
            raise ValueError("initial: x and y are the cell centres along each axis, so no value may repeat; reshape "
                             "a table's columns to (ny, nx)")
        x, y = np.meshgrid(x, y, copy=False)
    for key, values in zip(_FLOW_COLUMNS[1:], [y, *fields]):
        if values.shape not in (x.shape, (1,)):
            raise ValueError(f"initial[{key!r}]: it has the shape {values.shape}, and the grid has {x.shape}")
    table = io.BytesIO()
    np.savetxt(table, np.column_stack([values.ravel() for values in np.broadcast_arrays(x, y, *fields)]), fmt="%.17g",
               delimiter=",", header=",".join(_FLOW_COLUMNS), comments="")
    return table.getvalue()


def _start(case: object, key: str, given: Any) -> dict[str, Any]:
    """The state that `initial` or `restart` holds, where it is no path."""
    if isinstance(given, State) and given._flow is not None and (key == "restart" or case != "profile"):
        return {"start": given._flow}
    if key == "restart":
        raise ValueError("restart: expected a path, or the Run or a snapshot of a flow")
    if case == "custom":
        if not isinstance(given, Mapping):
            raise ValueError(f"initial: expected a path, or a dictionary of the arrays {', '.join(_FLOW_COLUMNS)}")
        return {"table": _flow_table(given)}
    if case != "profile":
        return {}  # The library says why it is refused.
    values = _real(given, "initial")
    if values.ndim != 1:
        raise ValueError(f"initial: a wave is one row of cell averages, not an array of the shape {values.shape}")
    return {"profile": values}


def _arguments(options: dict[str, Any]) -> dict[str, Any]:
    """What the core reads, from the arguments of a call."""
    del options["scheme"], options["progress"]
    options["lambda"] = options.pop("lambda_")
    options.update(options.pop("unknown"))
    for key in options.keys() & _METHODS.keys():
        raise ValueError(f"{key}: this is not a keyword here; call {_METHODS[key]}() on the result")
    case = options["case"] = str(options["case"]).lower()
    output = options.pop("output")
    paths = output if isinstance(output, (list, tuple)) else [] if output is None else [output]
    arguments = {"options": options, "outputs": [path_bytes(path, "output") for path in paths]}
    if options["candidate"] is not None:
        options["candidate"] = as_scheme(options["candidate"], "candidate")._core
    for key in ("initial", "restart"):
        given = options.get(key)
        if isinstance(given, (str, bytes, os.PathLike)):
            options[key] = path_bytes(os.fsdecode(given), key)
        elif given is not None:
            arguments.update(_start(case, key, given))
            options[key] = key.encode()
    return arguments


def solve(case: str, scheme: SchemeInMode | None = None, *, cells: _Counts = None, steps: int | None = None,
          epsilon: float | None = None, final_time: float | None = None, mode: Mode | None = None,
          candidate: SchemeLike | None = None, space: _Space | None = None, no_reuse: bool = False,
          initial: Path | ArrayLike | Mapping[str, ArrayLike] | State | None = None, lambda_: float | None = None,
          no_limiter: bool = False, upwind_implicit: bool = False, mach: float | None = None,
          gamma: float | None = None, cfl: float | None = None, acoustic_cfl: float | None = None,
          dt: float | None = None, boundary: _Boundary | None = None, boundary_x: _Boundary | None = None,
          boundary_y: _Boundary | None = None, velocity: Sequence[float] | NDArray[Any] | None = None,
          density_ratio: float | None = None, detector: _Detector | None = None, xi: float | None = None,
          restart: Path | State | None = None, no_reference: bool = False, tolerance: float | None = None,
          absolute_tolerance: float | None = None, snapshots: _Numbers = None, threads: int | None = None,
          time_limit: float | None = None, output: Path | Sequence[Path] | None = None,
          progress: ProgressOption = None, **unknown: NoReturn) -> Run:
    """Runs a scheme on 1D advection, 2D Euler flow or a stiff ODE. Ctrl-C returns the state that it has reached.

    >>> run = solve("square", "tvd3-4", cells=200)
    >>> run.fields["w"].shape, bool(run.fields["w"].max() <= run.reference["w"].max() + 1e-12)
    ((200,), True)

    The scheme is tvd3-4 by default, and ark436l2sa for an ODE. It may come with its mode, as "ars443:repair" or
    (scheme, "repair"). `cells` is a number, or (nx, ny) for a flow. `steps` asks for that many equal steps. `epsilon`
    is the stiffness of an ODE, or in advection 1 over the fast speed. `snapshots` are times at which a flow is kept.
    `output` names files for the final state.

    For "profile", `initial` may be an array of cell averages. For "custom" it may be a dictionary of the arrays x, y,
    density, u and v. `restart` may be an earlier Run or snapshot. The cases, and the other keywords, are:

    """
    arguments = _arguments(dict(locals()))
    arguments["schemes"] = [] if scheme is None else [_named(scheme)]
    with watching(progress) as watcher:
        found = _core.solve(arguments, report_width(), watcher)
    warn_of(found.pop("warnings"))
    found["snapshots"] = tuple(State(case=found["case"], **state) for state in found["snapshots"])
    return Run(**found)


def compare(case: str, scheme: SchemeInMode | Iterable[SchemeInMode] | Mapping[str, SchemeInMode] = (), *,
            cells: _Counts = None, solves: _Counts = None, steps: _Counts = None, epsilon: _Numbers = None,
            final_time: float | None = None, mode: Mode | None = None, candidate: SchemeLike | None = None,
            space: _Space | None = None, no_reuse: bool = False, initial: Path | ArrayLike | None = None,
            lambda_: float | None = None, no_limiter: bool = False, upwind_implicit: bool = False,
            mach: float | None = None, gamma: float | None = None, cfl: float | None = None,
            acoustic_cfl: float | None = None, dt: float | None = None, boundary: _Boundary | None = None,
            boundary_x: _Boundary | None = None, boundary_y: _Boundary | None = None,
            velocity: Sequence[float] | NDArray[Any] | None = None, density_ratio: float | None = None,
            detector: _Detector | None = None, xi: float | None = None, tolerance: _Numbers = None,
            absolute_tolerance: float | None = None, norm: Literal["l1", "l2", "linf"] | None = None,
            threads: int | None = None, time_limit: float | None = None, output: Path | None = None,
            progress: ProgressOption = None, **unknown: NoReturn) -> Comparison:
    """Runs several schemes on one case, and ranks them at equal work. Ctrl-C keeps the runs that have finished.

    >>> list(compare("sine", ["tvd3-4:tvd", "ars222"], cells=50, solves=800).ranking)
    ['ars222', 'tvd3-4:tvd']

    `scheme` is a list, or a dictionary from your names for them. Each may come with its mode, as for `solve`, and
    its name in the result then ends in that mode, as in "mine:repair".
    `cells` lists the grids, each by its cells along x, also if it is a tuple.
    `solves` gives each scheme as many equal steps as that many implicit solves pay for, and `steps` that many steps;
    each is one value, or one for each run. The lists are paired in rising order. An ODE case takes several `epsilon`.
    `norm` is that of the ranking and the plots, and `output` names a CSV file for all figures.
    For "profile", `initial` may be an array of cell averages. The cases, and the other keywords, are:

    """
    arguments = _arguments(dict(locals()))
    arguments["schemes"] = _all_named(scheme)
    with watching(progress) as watcher:
        found = _core.compare(arguments, report_width(), watcher)
    warn_of(found.pop("warnings"))
    found["solutions"] = {label: Profile(*arrays) for label, arrays in found["solutions"].items()}
    return Comparison(**found)


document_keywords(solve, _core.case_fields(False))
document_keywords(compare, _core.case_fields(True))
