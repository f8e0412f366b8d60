"""What `solve` and `compare` return."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

from . import _core
from ._figures import AxesOption, Drawing, Floats, draw
from ._printed import Printed
from ._values import Path, path_bytes

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PlottedField = Literal["density", "momentum", "vorticity", "momentum_x", "momentum_y", "momentum-x", "momentum-y",
                       "u", "v"]


def _empty() -> Floats:
    return np.empty(0)


class Fields(Mapping[str, Floats]):
    """Arrays by name. They are read-only, as a change would reach neither a restart, nor a plot, nor a file."""

    def __init__(self, arrays: Mapping[str, Floats]) -> None:
        self._arrays = dict(arrays)

    def __getitem__(self, name: str) -> Floats:
        view = self._arrays[name].view()
        view.flags.writeable = False
        return view

    def __iter__(self) -> Iterator[str]:
        return iter(self._arrays)

    def __len__(self) -> int:
        return len(self._arrays)

    def __repr__(self) -> str:
        return repr(self._arrays)


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class State:
    """The state of a case at one time."""

    case: str
    time: float
    fields: Mapping[str, Floats]
    """Advection has "w". A flow has "density", "u", "v", "momentum", "momentum_x", "momentum_y", "vorticity" and
    "excess_density", in which entry [j, i] is at (x[i], y[j]). An ODE has its variables, each with one value a cell."""
    x: Floats = field(default_factory=_empty)
    """The cell centres. An ODE has none."""
    y: Floats = field(default_factory=_empty)
    """Those of a flow along its second axis."""
    _flow: _core.Flow | None = None
    _csv: bytes = b""
    _figure: Drawing | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "fields", Fields(self.fields))

    def save(self, path: Path) -> None:
        """Writes the file of the command's --output, atomically: CSV, or for a flow .csv or .vtk."""
        if self._flow is None:
            _core.save_table(path_bytes(path, "path"), self._csv, self.case)
        else:
            self._flow.save(path_bytes(path, "path"))

    def plot(self, axes: AxesOption = None, *, field: PlottedField | None = None,
             view: Literal["map", "cut"] | None = None) -> Figure:
        """Draws what the command's --plot draws, and returns Matplotlib's figure. `axes` is one for each panel.

        Of a flow it shows `field`, as a "map" of the plane or as a "cut" along the middle row against the reference.
        """
        if self._flow is not None:
            return draw(self._flow.figure({"field": field, "view": view}), axes)
        if field is not None or view is not None or self._figure is None:
            raise ValueError(f"field and view are for the Euler cases, not for {self.case}")
        return draw(self._figure, axes)

    def __repr__(self) -> str:
        return f"<State of {self.case} at time {self.time:g}>"


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Run(Printed, State):
    """The outcome of `solve`, with its last good state. It is true if it reached the final time."""

    steps: int
    implicit_solves: int
    failure: str | None
    """Why it ended early."""
    interrupted: bool
    """Whether Ctrl-C or `progress` ended it."""
    reference: dict[str, Floats] = field(default_factory=dict)
    """The exact or reference solution, as `fields`. It is empty where there is none."""
    snapshots: tuple[State, ...] = ()
    """A flow at the times asked for."""
    t: Floats = field(default_factory=_empty)
    """The start and the end of each step of an ODE that has no grid."""
    path: dict[str, Floats] = field(default_factory=dict)
    """Its variables at those times."""

    def __bool__(self) -> bool:
        return self.failure is None


class Profile(NamedTuple):
    """The end of a compared run: w, or the density along the middle row of a flow."""

    x: Floats
    values: Floats
    reference: Floats


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Comparison(Printed):
    """The outcome of `compare`. It is true if every run finished."""

    solutions: dict[str, Profile]
    """The last run of each scheme that finished. An ODE case has none."""
    failures: tuple[str, ...]
    interrupted: bool
    _csv: bytes
    _errors_figure: Drawing
    _solutions_figure: Drawing

    @property
    def ranking(self) -> dict[str, float]:
        """Each scheme's error at equal work, the least first. It is empty if their work does not overlap.

        An ODE case has a ranking for each epsilon, so this raises ValueError if it was run at several.
        """
        report = self.to_dict()
        errors = {place["scheme"]: place["error"] for place in (report.get("equal_work") or {}).get("ranking", [])}
        for scheme in report["schemes"]:
            levels = scheme.get("epsilons", [])
            if len(levels) > 1:
                raise ValueError("ranking: there is one for each epsilon; give one epsilon, or read "
                                 "to_dict()['schemes'][i]['epsilons'][k]['error_at_equal_work']")
            if levels and levels[0]["error_at_equal_work"] is not None:
                errors[scheme["scheme"]] = levels[0]["error_at_equal_work"]
        return {name: float(errors[name]) for name in sorted(errors, key=lambda name: float(errors[name]))}

    def save(self, path: Path) -> None:
        """Writes every error, order and cost as CSV, atomically."""
        _core.save_table(path_bytes(path, "path"), self._csv, "")

    def plot(self, axes: AxesOption = None) -> Figure:
        """Draws the errors against the work, and returns Matplotlib's figure. `axes` is one for each panel."""
        return draw(self._errors_figure, axes)

    def plot_solutions(self, axes: AxesOption = None) -> Figure:
        """Draws the finest runs against the reference, and returns Matplotlib's figure."""
        return draw(self._solutions_figure, axes)

    def __bool__(self) -> bool:
        return not self.failures
