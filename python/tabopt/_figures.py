"""Drawing the libraries' figures in Matplotlib. The command draws the same ones in gnuplot."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Optional, TypedDict, Union

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Floats = NDArray[np.float64]
AxesOption = Union["Axes", Sequence["Axes"], NDArray[Any], None]
_Limits = Optional[tuple[float, float]]

_STYLES: dict[str, dict[str, Any]] = {
    "line": {}, "dashed": {"linestyle": "--"}, "points": {"linestyle": "none", "markersize": 7},
    "line_and_points": {"markersize": 3.5}, "reference": {"color": "black", "linewidth": 1},
    "companion": {"linestyle": "--"}, "bold": {"linewidth": 2.5}, "faint": {"color": "0.75"},
}
_COLOUR_MAPS = {"sequential": "viridis", "diverging": "RdBu_r", "mask": "Blues"}
_MARKERS = "osD^vP<X>"


class _Panel(TypedDict):
    title: str
    labels: tuple[str, str]
    logarithmic: tuple[bool, bool]
    limits: tuple[_Limits, _Limits]
    equal_axes: bool
    series: list[tuple[str, Floats, Floats, str]]  # A label, x, y and a style.
    heatmap: tuple[Floats, tuple[float, float, float, float], str] | None  # Values, their extent and a palette.


class Drawing(TypedDict):
    """The plot::Figure of the libraries."""

    title: str
    columns: int
    panels: list[_Panel]
    why_empty: str


def marker(place: int) -> str:
    """One for each curve of a plot, so that they differ without colour too."""
    return _MARKERS[place % len(_MARKERS)]


def _draw_panel(panel: _Panel, axes: Any) -> dict[str, Any]:
    """Returns the curves that have a label."""
    if panel["heatmap"] is not None:
        values, extent, palette = panel["heatmap"]
        size = np.abs(values).max()
        scale = {"vmin": -size, "vmax": size} if palette == "diverging" and size > 0 else {}
        image = axes.imshow(values, origin="lower", extent=extent, cmap=_COLOUR_MAPS[palette], aspect="auto", **scale)
        axes.figure.colorbar(image, ax=axes)
    curves = {}
    for place, (label, x, y, style) in enumerate(panel["series"]):
        if panel["logarithmic"][1]:
            y = np.where(y > 0, y, np.nan)
        (curve,) = axes.plot(x, y, marker=marker(place) if "points" in style else None, label=label, **_STYLES[style])
        if label:
            curves[label] = curve
    axes.set_title(panel["title"], parse_math=False, fontsize="medium")
    for name, label, logarithmic, limits in zip("xy", panel["labels"], panel["logarithmic"], panel["limits"]):
        axes.set(**{name + "label": label, name + "scale": "log" if logarithmic else "linear"})
        if limits is not None:
            axes.set(**{name + "lim": limits})
    if panel["logarithmic"][0]:
        _label_few_decades(axes)
    if panel["equal_axes"]:
        axes.set_aspect("equal")
    if panel["heatmap"] is None:
        axes.grid(alpha=0.3)
    return curves


def _label_few_decades(axes: Any) -> None:
    """Within two decades, the powers of ten are too few labels, and Matplotlib's own for the rest overlap."""
    from matplotlib import ticker
    least, most = axes.get_xlim()
    if most / least < 100:
        ticks = ticker.LogLocator(subs=(1, 3) if most / least > 15 else (1, 2, 5))
        axes.xaxis.set_major_locator(ticks if most / least > 4 else ticker.MaxNLocator(3))
        axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter(ticker.NullFormatter())


def draw(drawing: Drawing, axes: AxesOption) -> Figure:
    """On one Axes for each panel, or else in a new figure. Users' text is shown as it is."""
    panels = drawing["panels"]
    if not panels:
        raise ValueError(f"there is nothing to plot: {drawing['why_empty']}")
    import matplotlib
    targets: list[Any] = [] if axes is None else np.ravel(np.array(axes, dtype=object)).tolist()
    if not all(hasattr(target, "imshow") for target in targets):
        raise ValueError(f"axes: {axes!r:.60} is not an Axes of Matplotlib; the other arguments take their names")
    if axes is None:
        from matplotlib import pyplot
        columns = drawing["columns"]
        rows = -(-len(panels) // columns)
        size = (7.5, 5) if len(panels) == 1 else (4.2 * columns, 3.4 * rows + 0.6)
        made = pyplot.figure(figsize=size, layout="constrained")
        made.suptitle(drawing["title"], parse_math=False)
        targets = [made.add_subplot(rows, columns, place + 1) for place in range(len(panels))]
    if len(targets) != len(panels):
        raise ValueError(f"axes: this plot needs {len(panels)}, not {len(targets)}")
    curves: dict[str, Any] = {}
    for panel, target in zip(panels, targets):
        curves.update(_draw_panel(panel, target))
    figure: Figure = targets[0].figure
    if curves:
        # All panels show the same curves. Beneath a figure of our own, the legend hides none of them.
        handles, labels = list(curves.values()), list(curves)
        fitting = int(10 * figure.get_figwidth()) // (max(map(len, labels)) + 8)
        beneath = axes is None and matplotlib.__version_info__ >= (3, 7)
        legend = (figure.legend(handles, labels, loc="outside lower center", ncols=max(1, fitting), frameon=False)
                  if beneath else targets[0].legend(handles, labels))
        for text in legend.get_texts():
            text.set_parse_math(False)
    return figure
