"""Each kind of layer drawn by matplotlib, on axes that run from 0 to 1."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from core.arrays import Floats
from core.plots import MARKERS, PALETTE, Band, Colour, Layer, Line, Paths, Points, Rule
from core.report.scales import Scale

INK, MUTED, GRID, FRAME = "#1B2129", "#5B6472", "#E9EBEF", "#AEB4BE"
_ROLES = {"answer": "#14304D", "limit": "#B3261E", "muted": "#78818E"}
_SYMBOLS = dict(zip(MARKERS, "os^Dvp*P", strict=True))
_DASHES: dict[str, Any] = {"solid": "-", "dash": (0, (4, 2.2)), "dot": (0, (1, 1.7))}


def colour_of(colour: Colour) -> str:
    return _ROLES[colour] if isinstance(colour, str) else PALETTE[colour % len(PALETTE)]


def draw(axes: Axes, layer: Layer, x_scale: Scale, y_scale: Scale) -> tuple[Artist | None, Floats]:
    """Gives the layer's sample for the legend, and points along its ink, which labels keep clear of."""
    colour = colour_of(layer.colour)
    if isinstance(layer, Rule):
        at = (x_scale if layer.axis == "x" else y_scale).fraction(np.full(2, layer.position))
        x, y = (at, np.array([0.0, 1.0])) if layer.axis == "x" else (np.array([0.0, 1.0]), at)
        axes.plot(x, y, color=colour, linewidth=0.8, linestyle=_DASHES[layer.dash])
        return None, _along(x, y, 80)
    x = x_scale.fraction(layer.x)
    if isinstance(layer, Band):
        style: dict[str, Any] = {
            "facecolor": PALETTE[0] if layer.colour == "answer" else colour,
            "alpha": 0.15,
            "linewidth": 0,
        }
        axes.fill_between(x, y_scale.fraction(layer.lower), y_scale.fraction(layer.upper), zorder=1, **style)
        return Patch(**style), np.zeros((0, 2))
    y = y_scale.fraction(layer.y)
    if isinstance(layer, Line):
        width = 1.6 if layer.bold else 1.0
        return axes.plot(x, y, color=colour, linewidth=width, linestyle=_DASHES[layer.dash])[0], _along(x, y)
    if isinstance(layer, Paths):
        return _paths(axes, layer, x, y)
    if layer.lower is not None and layer.upper is not None:
        axes.vlines(x, y_scale.fraction(layer.lower), y_scale.fraction(layer.upper), colors=colour, linewidth=1.0)
    return axes.plot(x, y, linestyle="none", **_point_style(layer))[0], np.column_stack([x, y])


def _symbol(colour: Colour) -> str:
    return "o" if isinstance(colour, str) else _SYMBOLS[MARKERS[colour % len(MARKERS)]]


def _point_style(layer: Points) -> dict[str, Any]:
    colour, count = colour_of(layer.colour), len(layer.x)
    size = 4.6 if count < 12 else 3.4 if count < 150 else 2.2
    if layer.marker == "cross":
        return {
            "marker": "x",
            "color": colour,
            "markersize": size + 0.6,
            "markeredgewidth": 1.2 if count < 150 else 0.6,
        }
    style = {"marker": _symbol(layer.colour), "color": colour, "markersize": size}
    if layer.marker == "open":
        return style | {"markerfacecolor": "none", "markeredgewidth": 0.7}
    return style | {"markeredgewidth": 0, "alpha": 1.0 if count < 12 else 0.8}


def _paths(axes: Axes, layer: Paths, x: Floats, y: Floats) -> tuple[Artist, Floats]:
    colour = colour_of(layer.colour)
    joins = np.r_[np.diff(layer.unit) == 0, False][: len(x)]
    breaks = np.flatnonzero(~joins) + 1
    broken_x, broken_y = np.insert(x, breaks, np.nan), np.insert(y, breaks, np.nan)
    axes.plot(broken_x, broken_y, color=colour, linewidth=0.6 if len(breaks) < 60 else 0.3, alpha=0.7)
    marked = np.ones_like(joins) if layer.markers else ~joins & ~np.roll(joins, 1)
    marker = _symbol(layer.colour) if marked.any() else ""
    axes.plot(x[marked], y[marked], marker=marker, color=colour, linestyle="none", markersize=2.5, markeredgewidth=0)
    sample = Line2D([], [], color=colour, linewidth=1.0, marker=marker, markersize=4, markeredgewidth=0)
    return sample, _along(broken_x, broken_y)


def _along(x: Floats, y: Floats, steps: int = 10) -> Floats:
    points = np.column_stack([x, y])
    between = np.linspace(0, 1, steps)[:, None, None]
    return (points[:-1] * (1 - between) + points[1:] * between).reshape(-1, 2)
