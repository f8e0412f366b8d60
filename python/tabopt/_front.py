"""The trade-off between a blend's step and its last weight."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, overload

import numpy as np

from . import _core
from ._design import _pins
from ._figures import AxesOption, Drawing, Floats, draw
from ._printed import Printed, report_width
from ._progress import ProgressOption, watching
from ._scheme import Scheme
from ._values import Path, path_bytes, warn_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Front(Printed, Sequence[Scheme]):
    """The outcome of `pareto`: a sequence of certified schemes, by rising lambda and falling last weight."""

    schemes: tuple[Scheme, ...]
    message: str
    """If it is empty: why, and what to relax."""
    interrupted: bool
    _figure: Drawing

    @property
    def lambda_(self) -> Floats:
        """The Courant number up to which the blend of each scheme is TVD."""
        return np.array([point["lambda"] for point in self.to_dict()["front"]], dtype=float)

    @property
    def theta_last(self) -> Floats:
        """The last weight of each."""
        return np.array([point["theta_last"] for point in self.to_dict()["front"]], dtype=float)

    @overload
    def __getitem__(self, place: int) -> Scheme: ...

    @overload
    def __getitem__(self, place: slice) -> Sequence[Scheme]: ...

    def __getitem__(self, place: int | slice) -> Scheme | Sequence[Scheme]:
        return self.schemes[place]

    def __len__(self) -> int:
        return len(self.schemes)

    def plot(self, axes: AxesOption = None) -> Figure:
        """Draws the front and the schemes of Michel-Dansac and Thomann, and returns Matplotlib's figure."""
        return draw(self._figure, axes)


def pareto(*, points: int | None = None, pin: str | Sequence[str] | Mapping[str, Any] | None = None,
           restarts: int | None = None, seed: int | None = None, threads: int | None = None,
           time_limit: float | None = None, output: Path | None = None, progress: ProgressOption = None,
           **options: Any) -> Front:
    """Maps the trade-off between lambda and the last weight, in `points` searches. Ctrl-C keeps those that are done.

    It finds the largest lambda at the floor on the last weight, and then the largest last weight at evenly spaced
    lambdas below it, down to `min_lambda`. Other keywords are those of `search` that constrain a pair with a blend.
    `output` is a folder for the schemes and front.csv; without it nothing is written.

    >>> front = pareto(stages=3, order=3, points=3, restarts=10)
    >>> len(front), bool(front.theta_last[0] > front.theta_last[-1])
    (3, True)
    """
    options.update(points=points, pin=_pins(pin), restarts=restarts, seed=seed, threads=threads, time_limit=time_limit)
    with watching(progress) as watcher:
        found = _core.pareto(path_bytes(output, "output") or None, options, report_width(), watcher)
    warn_of(found.pop("warnings"))
    found["schemes"] = tuple(map(Scheme._of, found["schemes"]))
    return Front(**found)
