"""Methods with no likelihood. Their standard errors come from a jackknife over whole units."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import replace
from typing import Protocol, TypeAlias

import numpy as np

from core.arrays import Floats, Ints
from core.models.parameters import Estimates, Space, Values
from core.optimize import Objective, Problems, maximize
from core.progress import Progress
from core.sample import Sample

# Takes values and the members of the batch that they belong to. Gives the misses whose squares are to be least.
Misses: TypeAlias = Callable[[Values, Ints], Floats]

_MOST_GROUPS = 30
_LIGHTER = 0.25  # a unit is made lighter, not left out, so that no cell loses its only unit
_SHARPNESS = 1e4


class Summarising(Protocol):
    @abstractmethod
    def misses(self, sample: Sample, weight: Floats, space: Space) -> Misses:
        """`weight` is (batch, units): how much each unit counts."""


def estimate_by_units(
    method: Summarising, sample: Sample, space: Space, start: Floats, progress: Progress
) -> Estimates:
    design = sample.design
    count = min(design.unit_count, _MOST_GROUPS)
    group = np.argsort(np.argsort(design.unit_level, kind="stable")) % count
    weights = 1 - _LIGHTER * (group == np.arange(-1, count)[:, None])
    members = len(sample.y)
    repeated = replace(sample, y=np.repeat(sample.y, count + 1, 0))
    misses = method.misses(repeated, np.tile(weights, (members, 1)), space)

    def objective(rows: Ints) -> Objective:
        return lambda point: -_SHARPNESS * (misses(space.values(point), rows) ** 2).sum(1)

    found = maximize(Problems(objective), np.repeat(start[:members], count + 1, 0), 1e-6, 30, progress)
    points = found.point.reshape(members, count + 1, -1)
    determined = (np.diagonal(found.covariance, axis1=1, axis2=2) < 0.1).all(1)
    influence = (points[:, 1:] - points[:, :1]) / _LIGHTER
    levels = len(design.used_levels) if count == design.unit_count else 1
    covariance = influence.transpose(0, 2, 1) @ influence * count / max(count - levels, 1)
    ok = np.asarray((found.converged & determined).reshape(members, -1).all(1))
    return Estimates(points[:, 0], covariance, np.full(members, np.nan), ok)
