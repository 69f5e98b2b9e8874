"""An axis of a printed plot: its span, and ticks whose labels do not collide."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from core.arrays import Floats
from core.digits import plain
from core.plots import Axis
from core.report.fonts import text_width

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_LOG_LADDERS = ((1, 2, 3, 4, 5, 6, 7, 8, 9), (1, 2, 3, 5, 7), (1, 2, 5), (1, 3))


@dataclass(frozen=True)
class Scale:
    low: float
    high: float
    log: bool

    @classmethod
    def of(cls, axis: Axis, values: Floats) -> "Scale":
        """The axis's own span if it can be drawn, else one that holds the values."""
        if axis.span and (0 if axis.log else -math.inf) < axis.span[0] < axis.span[1] < math.inf:
            return cls(*axis.span, axis.log)
        with np.errstate(all="ignore"):
            placed = np.log10(values) if axis.log else values
        placed = placed[np.isfinite(placed)]
        low, high = (float(placed.min()), float(placed.max())) if len(placed) else (0.0, 1.0)
        room = 0.05 * (high - low) or (0.5 if axis.log else 0.05 * abs(high) or 1.0)
        if axis.log:
            return cls(10 ** max(low - room, -300), 10 ** min(high + room, 300), True)
        return cls(low - room, high + room, False)

    def fraction(self, values: Floats | float) -> Floats:
        """Where values lie along the axis, from 0 to 1. Those far off the plot are drawn in, to keep the SVG sound."""
        values = np.asarray(values, float)
        with np.errstate(all="ignore"):
            if self.log:
                along = (np.log(values) - math.log(self.low)) / (math.log(self.high) - math.log(self.low))
            else:
                along = (values - self.low) / (self.high - self.low)
        return np.where(np.isfinite(along), np.clip(along, -1000, 1000), np.nan)

    def ticks(self, axis: Axis, length: float, upright: bool) -> list[tuple[float, str]]:
        """`length` is in multiples of the font's size."""

        def clear(one: tuple[float, str], other: tuple[float, str], gap: float) -> bool:
            size = 1.0 if upright else (text_width(one[1]) + text_width(other[1])) / 2
            return bool(abs(self.fraction(one[0]) - self.fraction(other[0])) * length >= size + gap)

        if axis.ticks:
            kept: list[tuple[float, str]] = []
            for tick in sorted(axis.ticks):
                if self.low <= tick[0] <= self.high and (not kept or clear(kept[-1], tick, 0.3)):
                    kept.append(tick)
            return kept
        ticks: list[tuple[float, str]] = []
        for values in self._choices():
            ticks = list(zip(values, _labels(values), strict=True))
            if len(ticks) <= 9 and all(clear(*pair, 1.3) for pair in pairwise(ticks)):
                break
        return ticks

    def _choices(self) -> list[list[float]]:
        """Sets of round values, the finest first."""
        if self.log and self.high > 3 * self.low:
            powers = range(math.floor(math.log10(self.low)), math.ceil(math.log10(self.high)) + 1)
            choices = [[float(f"{digit}e{power}") for power in powers for digit in each] for each in _LOG_LADDERS]
            strides = (1, 2, 3, 5, 10, 20, 50, 100)
            choices += [[float(f"1e{power}") for power in powers if power % stride == 0] for stride in strides]
        else:
            power = math.floor(math.log10(self.high - self.low)) - 1
            steps = [digit * 10.0**each for each in (power, power + 1) for digit in (1, 2, 5)]
            choices = [
                [float(f"{k * step:.15g}") for k in range(math.floor(self.low / step), math.ceil(self.high / step) + 1)]
                for step in steps
            ]
        return [[value for value in values if self.low <= value <= self.high] for values in choices]


def _labels(values: list[float]) -> list[str]:
    sizes = [abs(value) for value in values if value]
    if sizes and (max(sizes) > 1e7 or min(sizes) < 1e-4):
        texts = [_power_of_ten(value) for value in values]
        return [text.removeprefix("1×") for text in texts] if all(text.startswith("1×") for text in texts) else texts
    texts = [plain(value, 12) for value in values]
    if len(values) > 2 and math.isclose(values[-1] - values[-2], values[1] - values[0]):  # even steps: like decimals
        decimals = max(len(text.partition(".")[2]) for text in texts)
        texts = [f"{value + 0.0:,.{decimals}f}" for value in values]
    return [text.replace("-", "−") for text in texts]


def _power_of_ten(value: float) -> str:
    if not value:
        return "0"
    mantissa, _, exponent = f"{value:.10e}".partition("e")
    mantissa = mantissa.rstrip("0").rstrip(".").replace("-", "−")
    return f"{mantissa}×10{str(int(exponent)).translate(_SUPERSCRIPTS)}"
