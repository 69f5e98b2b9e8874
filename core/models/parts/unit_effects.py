"""Each unit's own effects in a path model: their most likely values, and the integral over them."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from core.arrays import Floats
from core.life.quadrature import normal_nodes
from core.models.parts.path_shapes import Shape
from core.sample import Design


@dataclass(frozen=True, eq=False)
class Effects:
    """Two jointly normal effects: first = mean1 + a·z1, and second = mean2 + b·z1 + c·z2."""

    mean1: Floats
    mean2: Floats
    a: Floats
    b: Floats
    c: Floats

    def at(self, z1: Floats, z2: Floats) -> tuple[Floats, Floats]:
        return self.mean1 + self.a * z1, self.mean2 + self.b * z1 + self.c * z2

    def widened(self) -> "Effects":
        """With one more axis at the end."""
        return Effects(*(each[..., None] for each in (self.mean1, self.mean2, self.a, self.b, self.c)))


@dataclass(frozen=True, eq=False)
class Peak:
    """The mode of each unit's (z1, z2) given its readings, and the curvature there: all (batch, units)."""

    z1: Floats
    z2: Floats
    h11: Floats
    h12: Floats
    h22: Floats
    cost: Floats  # minus twice the log density, less its constants

    @property
    def spread(self) -> Effects:
        """(z1, z2) as they are after the readings."""
        first = 1 / np.sqrt(self.h11 - self.h12**2 / self.h22)
        return Effects(self.z1, self.z2, first, -first * self.h12 / self.h22, 1 / np.sqrt(self.h22))


@dataclass(frozen=True, eq=False)
class Evidence:
    """A sample's readings beside a population of curves."""

    shape: Shape
    effects: Effects
    design: Design
    age: Floats  # (batch, rows)
    seen: Floats
    precision: Floats  # of each reading

    def _rows(self, z1: Floats, z2: Floats) -> tuple[Floats, Floats, Floats]:
        first, second = (np.repeat(each, self.design.counts, -1) for each in self.effects.at(z1, z2))
        return first, second, self.age

    def _cost(self, z1: Floats, z2: Floats, curve: Floats) -> Floats:
        return self.design.unit_sum(self.precision * (self.seen - curve) ** 2) + z1**2 + z2**2

    def gradients(self, z1: Floats, z2: Floats) -> tuple[Floats, Floats, Floats]:
        """The curve at each row, and its derivatives by z1 and z2."""
        curve, by_first, by_second = self.shape.slopes(*self._rows(z1, z2))
        return curve, self.effects.a * by_first + self.effects.b * by_second, self.effects.c * by_second

    def peak(self, z1: Floats | float = 0.0, z2: Floats | float = 0.0) -> Peak:
        """Gauss-Newton steps, each halved until it gains."""
        total, effects = self.design.unit_sum, self.effects
        zero = np.zeros((max(len(self.age), len(self.seen)), self.design.unit_count))
        best, step1, step2 = Peak(z1 + zero, z2 + zero, zero + 1, zero, zero + 1, zero + np.inf), zero, zero
        for _ in range(25):
            at1, at2 = best.z1 + step1, best.z2 + step2
            curve, by1, by2 = self.gradients(at1, at2)
            cost, pull1, pull2 = self._cost(at1, at2, curve), self.precision * by1, self.precision * by2
            h11, h12, h22 = 1 + total(pull1 * by1), total(pull1 * by2), 1 + total(pull2 * by2)
            miss = self.seen - curve
            slope1, slope2 = total(pull1 * miss) - at1, total(pull2 * miss) - at2
            determinant = h11 * h22 - h12**2
            new1, new2 = (h22 * slope1 - h12 * slope2) / determinant, (h11 * slope2 - h12 * slope1) / determinant
            gained = cost <= best.cost + 1e-11 * cost
            found = Peak(at1, at2, h11, h12, h22, cost)
            best = (
                found
                if gained.all()
                else Peak(
                    *(np.where(gained, *pair) for pair in zip(vars(found).values(), vars(best).values(), strict=True))
                )
            )
            reach = (
                1.0
                if self.shape.is_linear
                else np.maximum(1, np.abs(effects.a * new1) + np.abs(effects.b * new1 + effects.c * new2))
            )
            step1, step2 = np.where(gained, new1 / reach, step1 / 3), np.where(gained, new2 / reach, step2 / 3)
            if not (best.h11 * step1**2 + 2 * best.h12 * step1 * step2 + best.h22 * step2**2 > 1e-8).any():
                break
        return best

    def log_integral(self, peak: Peak, nodes: int) -> Floats:
        """Adaptive Gauss-Hermite quadrature of exp(−cost/2) over z, with the normal's constant: (batch, units)."""
        spread, total = peak.spread, 0.0
        for x1, x2, weight in _grid(nodes, self.shape.effects):
            z1, z2 = spread.at(x1, x2)
            cost = self._cost(z1, z2, self.shape.curve(*self._rows(z1, z2)))
            total = total + weight * np.exp(np.minimum((peak.cost - cost + x1**2 + x2**2) / 2, 50))
        return np.log(total * spread.a * spread.c) - peak.cost / 2


@cache
def _grid(nodes: int, effects: int) -> list[tuple[Floats, Floats, float]]:
    along = list(zip(*normal_nodes(nodes), strict=True))
    across = along if effects == 2 else [(np.float64(0), 1.0)]
    return [(x1, x2, w1 * w2) for x1, w1 in along for x2, w2 in across]
