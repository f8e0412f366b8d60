"""Verifying a scheme, and drawing its stability regions."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _core
from ._figures import AxesOption
from ._printed import report_width
from ._scheme import Scheme, SchemeLike, as_scheme
from ._values import path_bytes, path_text, warn_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Report(Mapping[str, Any]):
    """What `verify` found. It prints as the command's text, and is a mapping with the keys of the command's JSON."""

    def __init__(self, core: _core.Report) -> None:
        self._ok = core.ok
        self._json = core.json()
        self._text: Callable[[int], str] | str = core.text

    def __getstate__(self) -> dict[str, Any]:
        """A copy keeps the text as it is wrapped now."""
        return {"_ok": self._ok, "_json": self._json, "_text": repr(self)}

    @property
    def ok(self) -> bool:
        """Whether every claim holds. It is also the report's truth value."""
        return self._ok

    @property
    def order(self) -> int:
        """The order of a method, or the coupled order of a pair."""
        if "measured" in self:
            return int(self["measured"]["order"])
        orders = self["order"]
        return int(orders.get("coupled", next(iter(orders.values()))))

    def to_dict(self) -> dict[str, Any]:
        """The object that `tabopt verify --json` prints."""
        data: dict[str, Any] = json.loads(self._json)
        return data

    @cached_property
    def _data(self) -> dict[str, Any]:
        return self.to_dict()

    def __getitem__(self, key: str) -> Any:
        return self._data[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._data)

    def __len__(self) -> int:
        return len(self._data)

    def __hash__(self) -> int:
        return hash(self._json)

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        if isinstance(self._text, str):
            return self._text
        return self._text(report_width()).rstrip()


def verify(scheme: SchemeLike, *, order: int | None = None, embedded_order: int | None = None,
           dense_order: int | None = None, stability: str | None = None, tolerance: float | None = None,
           digits: int | None = None, strict: bool = False) -> Report:
    """Analyses a scheme in exact or multiprecision arithmetic, and checks what it claims.

    The orders and `stability` ("a" or "l") are claims in place of the scheme's own. `tolerance` is how far a
    condition may miss, and `digits` the working precision. With `strict`, a warning also fails the report.
    A file may hold what a program printed with the right-hand side of `tabopt probe`, for either test.

    >>> report = verify("ars443", stability="l")
    >>> report.ok, report.order, report["stability"]["l_stable"]
    (True, 3, True)
    >>> verify("rk4", order=5).ok
    False
    """
    options = {"order": order, "embedded_order": embedded_order, "dense_order": dense_order, "stability": stability,
               "tolerance": tolerance, "digits": digits, "strict": strict}
    if isinstance(scheme, (str, os.PathLike)):
        found = _core.scheme_or_report(path_bytes(scheme, "where"), path_text(scheme), options)
        if isinstance(found, _core.Report):
            return Report(found)
        warn_of(found.warnings())
        scheme = Scheme._of(found, path_text(scheme))
    scheme = as_scheme(scheme)
    return Report(_core.verify(scheme._core, scheme._where, options))


def plot_stability(scheme: SchemeLike, axes: AxesOption = None, **style: Any) -> Figure:
    """Shades where |R| <= 1, for each part and for a pair as a whole, and returns Matplotlib's figure.

    `axes` is one Axes for each region; by default they are made. `style` goes to contourf.

    >>> len(plot_stability("ars222").axes)
    3
    """
    scheme = as_scheme(scheme)
    regions = _core.verify(scheme._core, scheme._where, {}).regions()
    if not regions:
        raise ValueError("the stability function was left out; the report of verify says why")
    if axes is None:
        from matplotlib import pyplot
        figure, axes = pyplot.subplots(1, len(regions), figsize=(4 * len(regions), 4), layout="constrained")
        figure.suptitle(scheme.name, parse_math=False)
    panels: Sequence[Any] = np.ravel(np.array(axes, dtype=object)).tolist()
    if len(panels) != len(regions):
        raise ValueError(f"axes: this scheme needs {len(regions)}, not {len(panels)}")
    for panel, region in zip(panels, regions):
        centres = (np.arange(region.cells) + 0.5) / region.cells
        x, y = region.x_from + (region.x_to - region.x_from) * centres, region.y_extent * (2 * centres - 1)
        stable = np.reshape(region.stable, (region.cells, region.cells))
        panel.contourf(x, y, stable, levels=[0.5, 1.5], **{"colors": "C0", "alpha": 0.6, **style})
        panel.axhline(0, color="grey", linewidth=0.5)
        panel.axvline(0, color="grey", linewidth=0.5)
        panel.set(title=region.title, xlabel=region.x_label, ylabel=region.y_label, aspect="equal")
    drawn: Figure = panels[0].figure
    return drawn
