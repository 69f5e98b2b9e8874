"""The curves of the general path model. Each has a rate ν at the start, and most a second effect that bends it."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from core.arrays import Floats


class Shape(ABC):
    """`first` is ln ν, `second` the other effect, and `age` is τ^q."""

    formula: str
    effects = 2
    is_linear = False

    @abstractmethod
    def curve(self, first: Floats, second: Floats, age: Floats) -> Floats: ...

    @abstractmethod
    def slopes(self, first: Floats, second: Floats, age: Floats) -> tuple[Floats, Floats, Floats]:
        """The curve, and its derivatives by both effects."""

    @abstractmethod
    def needed(self, level: Floats, second: Floats, age: Floats) -> Floats:
        """The `first` with which the curve reaches `level` at `age`."""


class Straight(Shape):
    """Here `first` is ν itself, which may be negative."""

    formula = "y = ν_i·τ + ε\nν_i ~ Normal(ν, unit_spread²)"
    is_linear = True
    effects = 1

    def curve(self, first: Floats, second: Floats, age: Floats) -> Floats:
        return first * age

    def slopes(self, first: Floats, second: Floats, age: Floats) -> tuple[Floats, Floats, Floats]:
        return first * age, age, 0 * age

    def needed(self, level: Floats, second: Floats, age: Floats) -> Floats:
        return level / age


class Power(Shape):
    formula = "y = ν_i·τ^q + ε\nln ν_i ~ Normal(ln ν, unit_spread²)"
    effects = 1

    def curve(self, first: Floats, second: Floats, age: Floats) -> Floats:
        return np.exp(first) * age

    def slopes(self, first: Floats, second: Floats, age: Floats) -> tuple[Floats, Floats, Floats]:
        curve = self.curve(first, second, age)
        return curve, curve, 0 * age

    def needed(self, level: Floats, second: Floats, age: Floats) -> Floats:
        return np.log(level / age)


@dataclass
class Bending(Shape):
    """A·bend(r·τ), with ν = A·r and `second` = ln r. Where paths are nearly straight, ν is well known and A is not."""

    words: str
    bend: Callable[[Floats], Floats]
    bend_slope: Callable[[Floats, Floats], Floats]  # of r·τ and its bend

    def __post_init__(self) -> None:
        self.formula = f"y = A_i·{self.words} + ε,  A_i = ν_i / r_i\nln ν_i and ln r_i are jointly normal"

    def curve(self, first: Floats, second: Floats, age: Floats) -> Floats:
        return np.exp(first - second) * self.bend(np.exp(second) * age)

    def slopes(self, first: Floats, second: Floats, age: Floats) -> tuple[Floats, Floats, Floats]:
        size, x = np.exp(first - second), np.exp(second) * age
        bent = self.bend(x)
        curve = size * bent
        return curve, curve, size * x * self.bend_slope(x, bent) - curve

    def needed(self, level: Floats, second: Floats, age: Floats) -> Floats:
        return np.log(level / self.bend(np.exp(second) * age)) + second


class Paris(Shape):
    """`second` is m. Just before a crack would run away the curve goes on straight, so that it stays finite."""

    formula = "ln(reading / start) = −ln(1 − ν_i·m_i·τ) / m_i + ε\nln ν_i and m_i are jointly normal"
    _LEAST_LEFT = 0.005

    def curve(self, first: Floats, second: Floats, age: Floats) -> Floats:
        return self.slopes(first, second, age)[0]

    def slopes(self, first: Floats, second: Floats, age: Floats) -> tuple[Floats, Floats, Floats]:
        m, grown = _off_zero(second), np.exp(first) * age
        used = np.minimum(m * grown, 1 - self._LEAST_LEFT)
        curve = ((m * grown - used) / self._LEAST_LEFT - np.log1p(-used)) / m
        by_first = grown / (1 - used)
        return curve, by_first, (by_first - curve) / m

    def needed(self, level: Floats, second: Floats, age: Floats) -> Floats:
        m = _off_zero(second)
        return np.log(-np.expm1(-m * level) / m / age)


def _off_zero(value: Floats) -> Floats:
    return np.where(np.abs(value) < 1e-7, 1e-7, value)


SHAPES: dict[str, Shape] = {
    "linear": Straight(),
    "power": Power(),
    "exponential": Bending("(exp(r_i·τ) − 1)", lambda x: np.expm1(np.minimum(x, 200)), lambda x, bent: bent + 1),
    "logarithmic": Bending("ln(1 + r_i·τ)", np.log1p, lambda x, bent: 1 / (1 + x)),
    "saturating": Bending("(1 − exp(−r_i·τ))", lambda x: -np.expm1(-x), lambda x, bent: 1 - bent),
    "paris": Paris(),
}
