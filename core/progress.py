"""How long work reports its progress, and how it is stopped."""

from collections.abc import Callable
from typing import TypeAlias

# Called often with what is being done and the fraction done (None if unknown). It may raise Cancelled.
Progress: TypeAlias = Callable[[str, float | None], None]


class Cancelled(Exception):
    """Raised by a Progress callback to abandon the work."""


def silent(stage: str, fraction: float | None) -> None:
    """The Progress of a caller that neither watches nor cancels."""
