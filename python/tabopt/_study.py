"""What `rank` and `tune` return."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple, overload

import numpy as np

from ._design import Result
from ._figures import marker
from ._printed import Printed
from ._scheme import Scheme

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_PLOTTED = 8  # More curves cannot be told apart.
_SHOWN_ABOVE = 200  # Times the error asked for. Unstable runs would squeeze the others off the plot.
_ERROR_OF_A_FAILURE = 1e3  # Above every plot, so that the line to such a run leaves it at the top.


class WorkPoint(NamedTuple):
    """One run of a scheme from each start, with steps in proportion to those that it needs there."""

    work: float
    error: float  # The geometric mean over the runs; infinite if one failed.
    worst_error: float


@dataclass(frozen=True)
class RankedScheme:
    """What one scheme needs to reach the error. Work is implicit solves, or the evaluations of an explicit method."""

    name: str
    scheme: Scheme = field(repr=False)
    work: float | None
    """The geometric mean over the runs. None if it did not reach the error, and `failure` then says why."""
    worst_work: float | None
    order: int
    work_per_step: int
    limited_by_stability: bool
    """Whether it fails with a little less work, though its error has room."""
    failure: str
    curve: tuple[WorkPoint, ...] = field(repr=False)


@dataclass(frozen=True)
class MeasuredGain:
    """The tuned scheme against another at one error, on the held-out runs. Above 1 is better."""

    error: float
    rival: str
    work: float
    rival_work: float
    gain: float
    """The rival's work over the scheme's, in the geometric mean."""
    worst_gain: float
    best_gain: float
    error_gain: float
    """The rival's error over the scheme's, with the work in which the rival reaches `error`."""
    worst_error_gain: float


@dataclass(frozen=True, repr=False, kw_only=True)
class _Study(Printed):
    error: float
    """The one asked for."""
    work_is_solves: bool

    def _plot(self, entries: Sequence[RankedScheme], axes: Any, title: str, bold: str = "") -> Figure:
        from matplotlib import pyplot, ticker
        if axes is None:
            _, axes = pyplot.subplots(figsize=(7.5, 4.5), layout="constrained")
        for place, entry in enumerate(entries):
            work, error, _ = np.reshape(entry.curve, (-1, 3)).T
            error = np.minimum(error, _ERROR_OF_A_FAILURE)
            style = {"color": "black", "linewidth": 2.5, "zorder": 3} if entry.name == bold else {"linewidth": 1.2}
            needs = "not reached" if entry.work is None else f"{entry.work:.0f}"
            axes.loglog(work, error, marker=marker(place), markersize=4, **style,
                        label=f"{entry.name}: {needs}")
        axes.axhline(self.error, color="grey", linestyle="--", linewidth=1)
        errors = [self.error] + [point.error for entry in entries for point in entry.curve]
        axes.set_ylim(min(errors) / 2, min(2 * max(errors), _SHOWN_ABOVE * self.error))
        axes.set(title=title, xlabel="implicit solves" if self.work_is_solves else "evaluations",
                 ylabel="relative error")
        # Work seldom spans two decades, whose powers of ten would be too few labels.
        axes.xaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_formatter(ticker.NullFormatter())
        axes.grid(alpha=0.3)
        legend = axes.legend(title=f"work for {self.error:g}", loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
        for text in legend.get_texts():
            text.set_parse_math(False)
        figure: Figure = axes.figure
        return figure


@dataclass(frozen=True, repr=False, kw_only=True)
class Ranking(_Study, Sequence[RankedScheme]):
    """The outcome of `rank`: a sequence of schemes, the one with the least work first."""

    entries: tuple[RankedScheme, ...]
    interrupted: bool
    details: dict[str, Any]
    """The `runs` and `seconds` that it took, why it `stopped`, and its `warnings`."""

    @overload
    def __getitem__(self, place: int) -> RankedScheme: ...

    @overload
    def __getitem__(self, place: slice) -> Sequence[RankedScheme]: ...

    def __getitem__(self, place: int | slice) -> RankedScheme | Sequence[RankedScheme]:
        return self.entries[place]

    def __len__(self) -> int:
        return len(self.entries)

    def plot(self, axes: Axes | None = None, best: int | None = _PLOTTED) -> Figure:
        """Draws error against work for so many of the schemes, or with None for all. Returns Matplotlib's figure."""
        shown = self.entries[:best]
        title = f"The best {len(shown)} of {len(self)} schemes" if len(shown) < len(self) else f"{len(self)} schemes"
        return self._plot(shown, axes, title)


@dataclass(frozen=True, repr=False, kw_only=True)
class Tuning(_Study, Result):
    """The outcome of `tune`. Without a gain its scheme is the best published one or yours, and `message` says why."""

    tuned: bool
    """Whether the scheme is a new one."""
    keeps_replaced: bool
    """Whether it is the one to replace, which beats both the tuned one and the rival."""
    rival: str
    """The name of the best published scheme at the error asked for."""
    gain: float
    """The rival's work over the scheme's, on the held-out runs. It is 1 unless `tuned`."""
    gains: tuple[MeasuredGain, ...]
    """Of the best scheme that training found, also if it lost: at the error, at ten times it, and at a tenth."""
    over_replaced: MeasuredGain | None
    curves: tuple[RankedScheme, ...]
    """On the held-out runs: that scheme, under the name "tuned", and then its rivals."""
    training_starts: int
    held_out_runs: int
    held_out_are_stretches: bool
    """Of the path from a single start, and not other starts."""

    def plot(self, axes: Axes | None = None) -> Figure:
        """Draws error against work on the held-out runs, and returns Matplotlib's figure."""
        if not self.curves:
            raise ValueError(f"there are no held-out runs to plot: {self.message}")
        outcome = "No gain over your scheme" if self.keeps_replaced else "No gain"
        if self.tuned:
            outcome = f"{self.gain:.2f} times less work than {self.rival}" if self.gains else "The rivals alone"
        title = f"{outcome}, on {self.held_out_runs} held-out run{'s' * (self.held_out_runs != 1)}"
        return self._plot(self.curves[:_PLOTTED], axes, title, bold="tuned")
