"""The survival of a Wiener path that also fails suddenly, at a hazard that depends on where the path is.

In its own standard deviations and in the logarithm of its clock, the path is an Ornstein-Uhlenbeck process, so one
transition matrix serves every step and every member of a batch. The density is carried forward twice, with the hard
failures and without. Their ratio multiplies the exact first-passage law, and the grid's error at the barrier cancels.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from core.arrays import Floats

_Z = np.linspace(-5.4, 5.4, 43)
_CELL = _Z[1] - _Z[0]
_STEPS = np.r_[np.full(20, 0.32), np.full(76, 0.08)]  # in ln of the clock: long ones early, where little happens
OFFSETS = np.r_[0, np.cumsum(_STEPS)] - _STEPS.sum() + 2.9  # from the clock at about the median life
_BETWEEN_LOOKS = 0.5826  # Siegmund's shift of a barrier that is looked at only now and then


def _transition(step: float) -> Floats:
    matrix = np.exp(-((_Z - np.exp(-step / 2) * _Z[:, None]) ** 2) / (-2 * np.expm1(-step)))
    return matrix / matrix.sum(1, keepdims=True)


_TRANSITIONS = {step: _transition(step) for step in set(_STEPS)}


@dataclass(frozen=True, eq=False)
class Diffusion:
    """At each of OFFSETS: (batch, offsets)."""

    mean: Floats
    wander: Floats  # the variance from the Brownian motion
    spread: Floats  # that from the units' own drifts


def hard_hazards(
    path: Diffusion, distance: float, doses: Sequence[Callable[[Floats, Floats], Floats]]
) -> tuple[Floats, Floats]:
    """At each offset: −ln of the ratio of survivals; and each mode's cumulative hazard among those still working.

    A dose takes y and the width of its cell, as (batch, offsets, cells), and gives the hazard met around each offset.
    """
    deviation = np.sqrt(path.wander + path.spread)
    # The share of the variance that is wander is the rate at which a path forgets its place among the others.
    forgetting = (path.wander / deviation**2).T[..., None]
    barrier = (distance - path.mean) / deviation - _BETWEEN_LOOKS * np.sqrt(np.r_[_STEPS[0], _STEPS] * forgetting.T[0])
    # Once all have crossed the ratio matters no more, but it must go on smoothly.
    open_ = np.clip((np.maximum(barrier, -3.5).T[..., None] - _Z) / _CELL + 0.5, 0, 1)
    width = _CELL * deviation[..., None]
    y = np.minimum(path.mean[..., None] + deviation[..., None] * _Z, distance)
    met = np.array([dose(y, width) for dose in doses]).transpose(2, 0, 1, 3)
    total = np.minimum(met.sum(1), 30)
    lost = -np.expm1(-total)
    count, steps = len(deviation), len(OFFSETS)
    density = np.tile(np.exp(-(_Z**2) / 2), (2, count, 1))
    before, kept = np.empty((steps, count, len(_Z))), np.empty((steps, 2, count))
    for index in range(steps):
        if index:
            moved = (density.reshape(-1, len(_Z)) @ _TRANSITIONS[_STEPS[index - 1]]).reshape(density.shape)
            density += forgetting[index] * (moved - density)
        density *= open_[index]
        kept[index] = density.sum(2) + 1e-300
        density /= kept[index][..., None]
        before[index] = density[0]
        density[0] *= 1 - lost[index]
    before *= lost
    died = np.minimum(before.sum(2), 1 - 1e-13)
    step_hazard = -np.log1p(-died)
    shares = np.einsum("smbz,sbz->msb", met, before / np.maximum(met.sum(1), 1e-300)) / np.maximum(died, 1e-300)
    # The hard failures take the highest paths, so fewer of the rest go on to cross.
    spared = np.log(kept[:, 0] / kept[:, 1]) + np.r_[np.zeros((1, count)), step_hazard[:-1]]
    return np.cumsum(step_hazard - spared, 0).T, np.cumsum(shares * step_hazard, 1).transpose(0, 2, 1)
