"""Life distributions, each for a whole batch of parameter values at once."""

from core.life.distribution import Life, competing, mixed

__all__ = ["Life", "competing", "mixed"]
