"""Averages over a standard normal variable."""

from functools import cache

import numpy as np
from scipy.special import ndtr

from core.arrays import Floats


@cache
def normal_nodes(count: int) -> tuple[Floats, Floats]:
    """Gauss-Hermite nodes and weights, for smooth functions."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(count)
    return nodes, weights / weights.sum()


_EDGES = np.linspace(-6.5, 6.5, 53)
_MASSES = np.diff(ndtr(_EDGES)) / np.diff(ndtr(_EDGES)).sum()
# Taking each strip's mass as spread evenly widens the normal by a sixth of the squared width; this undoes it.
STRIP_EDGES = _EDGES / np.sqrt(1 + (_EDGES[1] - _EDGES[0]) ** 2 / 6)


def mean_normal_cdf(score: Floats) -> Floats:
    """The mean of Φ(score(z)), given `score` at STRIP_EDGES on its last axis.

    Each strip is integrated exactly for a straight score, so the result stays smooth where Φ is all but a step.
    """
    tail = -np.abs(score)
    area = np.maximum(score, 0) + tail * ndtr(tail) + np.exp(-(tail**2) / 2) / np.sqrt(2 * np.pi)
    rise = np.diff(score, axis=-1)
    level = np.abs(rise) < 1e-5
    strips = np.diff(area, axis=-1) / np.where(level, 1, rise)
    if level.any():
        strips[level] = ndtr(score[..., 1:][level] - rise[level] / 2)
    return np.clip(strips, 0, 1) @ _MASSES
