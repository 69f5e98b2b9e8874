"""Each kind of layer as pyqtgraph items, with where it lies and which of its units is nearest to a click."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QPen
from PySide6.QtWidgets import QGraphicsItem, QGraphicsPathItem

from core.arrays import Floats, Ints
from core.plots import MARKERS, Band, Colour, Dash, Figure, Line, Paths, Points
from gui.theme import plot_colour
from gui.views.axis import to_view

SYMBOLS = dict(zip(MARKERS, ("o", "s", "t1", "d", "t", "p", "star", "+"), strict=True))
DASHES = {"solid": Qt.PenStyle.SolidLine, "dash": Qt.PenStyle.DashLine, "dot": Qt.PenStyle.DotLine}
CROWDED = 3000  # points in a layer, beyond which wide or smoothed pens cost too much


@dataclass(eq=False)
class Drawn:
    """A layer on the screen. Coordinates are those of the view: logarithms on a log axis."""

    items: list[Any]
    x: Floats
    y: Floats
    unit: Ints | None = None
    joined: bool = False
    extent: tuple[Floats, Floats] = field(init=False)

    def __post_init__(self) -> None:
        shown = np.isfinite(self.x) & np.isfinite(self.y)
        x, y = self.x[shown], self.y[shown]
        self.extent = (np.array([x.min(), x.max()]), np.array([y.min(), y.max()])) if len(x) else (x, y)

    def nearest(self, at: tuple[float, float], pixel: tuple[float, float]) -> tuple[float, int]:
        """The distance in pixels to the nearest real unit, and that unit; infinity if there is none."""
        if self.unit is None or not len(self.unit):
            return np.inf, -1
        with np.errstate(all="ignore"):
            x, y = (self.x - at[0]) / pixel[0], (self.y - at[1]) / pixel[1]
            distance = np.hypot(x, y)
            if self.joined:
                run, rise = np.diff(x), np.diff(y)
                along = np.clip(-(x[:-1] * run + y[:-1] * rise) / (run**2 + rise**2), 0, 1)
                to_segment = np.hypot(x[:-1] + along * run, y[:-1] + along * rise)
                distance[:-1] = np.fmin(distance[:-1], np.where(np.diff(self.unit) == 0, to_segment, np.inf))
        distance[~np.isfinite(distance) | (self.unit < 0)] = np.inf
        best = int(distance.argmin())
        return float(distance[best]), int(self.unit[best])


def pen(colour: Colour, width: float = 1.0, dash: Dash = "solid", alpha: float = 1.0) -> QPen:
    made = QPen(plot_colour(colour, alpha), width, DASHES[dash])
    made.setCosmetic(True)
    return made


def symbol(colour: Colour, marker: str = "auto") -> str:
    if marker == "cross":
        return "x"
    return SYMBOLS[MARKERS[colour % len(MARKERS)]] if isinstance(colour, int) else "o"


def draw(layer: Line | Paths | Band | Points, figure: Figure) -> Drawn:
    x = to_view(layer.x, figure.x)
    if isinstance(layer, Band):
        return _band(layer, x, figure)
    y = to_view(layer.y, figure.y)
    if isinstance(layer, Line):
        stroke = pen(layer.colour, 2.4 if layer.bold else 1.5, layer.dash)
        return Drawn([pg.PlotCurveItem(x, y, pen=stroke, connect="finite", antialias=len(x) < CROWDED)], x, y)
    drawn = _paths(layer, x, y) if isinstance(layer, Paths) else _points(layer, x, y, figure)
    for item in drawn.items:
        # Without the cache, each frame of a drag would stroke every path again.
        item.setCacheMode(QGraphicsItem.CacheMode.DeviceCoordinateCache)
    return drawn


def highlight(drawn: Drawn, unit: int) -> list[Any]:
    """Items that make one unit stand out in a layer."""
    if drawn.unit is None:
        return []
    own = (drawn.unit == unit) & np.isfinite(drawn.x) & np.isfinite(drawn.y)
    if not own.any():
        return []
    x, y = drawn.x[own], drawn.y[own]
    if drawn.joined and len(x) > 1:
        few = len(x) < CROWDED
        return [pg.PlotCurveItem(x, y, pen=pen("answer", 2.6 if few else 1), antialias=few)]
    return [pg.ScatterPlotItem(x, y, size=13, pen=pen("answer", 1.8), brush=None, antialias=True)]


def _paths(layer: Paths, x: Floats, y: Floats) -> Drawn:
    shown = np.isfinite(x) & np.isfinite(y)
    x, y, unit = x[shown], y[shown], layer.unit[shown]
    crowded = len(x) > CROWDED
    joins = np.append(np.diff(unit) == 0, False)[: len(x)]
    stroke = pen(layer.colour, alpha=1.0 if crowded else 0.6)
    items = [pg.PlotCurveItem(x, y, pen=stroke, connect=joins, antialias=not crowded, skipFiniteCheck=True)]
    lone = ~joins & ~np.roll(joins, 1)
    marked = np.ones_like(lone) if layer.markers and not crowded else lone
    if marked.any():
        brush = plot_colour(layer.colour, 0.85)
        items.append(
            pg.ScatterPlotItem(
                x[marked], y[marked], symbol=symbol(layer.colour), size=5, pen=None, brush=brush, antialias=True
            )
        )
    return Drawn(items, x, y, unit, joined=True)


def _points(layer: Points, x: Floats, y: Floats, figure: Figure) -> Drawn:
    shown = np.isfinite(x) & np.isfinite(y)
    hollow = layer.marker == "open"
    items = [
        pg.ScatterPlotItem(
            x[shown],
            y[shown],
            symbol=symbol(layer.colour, layer.marker),
            size=11 if layer.marker == "cross" else 8 if len(x) < 60 else 6 if len(x) < CROWDED else 3,
            pen=pen(layer.colour, 1.3) if hollow else None,
            brush=None if hollow else plot_colour(layer.colour, 0.9),
            antialias=True,
        )
    ]
    if layer.lower is None or layer.upper is None:
        return Drawn(items, x, y, layer.unit)
    ends = np.column_stack([to_view(layer.lower, figure.y), to_view(layer.upper, figure.y)])
    ends = np.where(np.isfinite(ends), ends, y[:, None])
    bar_x, bar_y = np.repeat(x[shown], 2), ends[shown].ravel()
    items.append(pg.PlotCurveItem(bar_x, bar_y, pen=pen(layer.colour, 1.3), connect="pairs"))
    drawn = Drawn(items, x, y, layer.unit)
    drawn.extent = Drawn([], np.append(x, bar_x), np.append(y, bar_y)).extent
    return drawn


def _band(layer: Band, x: Floats, figure: Figure) -> Drawn:
    lower, upper = to_view(layer.lower, figure.y), to_view(layer.upper, figure.y)
    shown = np.isfinite(x) & np.isfinite(lower) & np.isfinite(upper)
    outline_x = np.concatenate([x[shown], x[shown][::-1]])
    outline_y = np.concatenate([lower[shown], upper[shown][::-1]])
    item = QGraphicsPathItem(pg.arrayToQPath(outline_x, outline_y))
    item.setPen(QPen(Qt.PenStyle.NoPen))
    item.setBrush(plot_colour(layer.colour, band_alpha(layer.colour)))
    return Drawn([item], outline_x, outline_y)


def band_alpha(colour: Colour) -> float:
    return 0.12 if colour == "answer" else 0.2
