"""The stricter thresholds of a tightened-threshold fit, and the lives that they make of a sample's paths."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Floats, Mask
from core.digits import listed, plain, round_to
from core.errors import InputError
from core.sample import Sample, Target
from core.sample.readings import first_crossings


@dataclass(frozen=True, eq=False)
class Crossed:
    """Each is (batch, thresholds, units)."""

    time: Floats  # of the crossing, or of the last reading
    failed: Mask
    counts: Mask  # the unit takes part at this threshold


@dataclass(frozen=True, eq=False)
class Levels:
    values: tuple[float, ...]  # in the terms of the real threshold, the strictest first
    distances: Floats  # from the mean start
    target: Target

    @classmethod
    def of(cls, given: tuple[float, ...] | None, sample: Sample, target: Target) -> "Levels":
        start = target.mean_start
        values = np.unique(given or _usual_values(sample, target))
        values = values if target.is_level else np.unique(np.abs(values))
        distances = target.sign * (values - start) if target.is_level else values
        if len(values) < 2:
            raise refusal("Give two or more different tightened thresholds.")
        if (looser := values[distances > target.mean_distance * (1 + 1e-12)]).size:
            raise refusal(
                f"The tightened threshold {listed([plain(each) for each in looser])} is looser than the real one, "
                f"{plain(target.value)}. Give values that units reach before they fail."
            )
        if (behind := values[distances <= 0]).size:
            raise refusal(
                f"The units start at or beyond the tightened threshold {listed([plain(each) for each in behind])}. "
                f"Give values between {plain(start if target.is_level else 0, 4)} and {plain(target.value)}."
            )
        order = np.argsort(distances)
        return cls(tuple(values[order].tolist()), distances[order], target)

    def head_starts(self, sample: Sample) -> Floats:
        """How much nearer to every threshold than the mean each unit begins."""
        return self.target.mean_distance - self.target.distances(sample)

    def crossed(self, sample: Sample, keep_survivors: bool) -> Crossed:
        own = self.distances[:, None] - self.head_starts(sample)
        time = np.stack([first_crossings(sample, each) for each in own], 1)
        failed = (time > 0) & (own > 0)
        last_look = sample.design.time[sample.design.last]
        return Crossed(np.where(failed, time, last_look), failed, failed | (keep_survivors & (own > 0)))


def refusal(message: str) -> InputError:
    return InputError(message, "options:thresholds", "--set thresholds")


def _usual_values(sample: Sample, target: Target) -> tuple[float, ...]:
    """Three in four units reach the loosest of them."""
    reached = np.maximum.reduceat(sample.y[0], sample.design.first) + target.mean_distance - target.distances(sample)
    top = min(float(np.quantile(reached, 0.25)), 0.9 * target.mean_distance)
    if top <= 0:
        raise refusal("Too many units have not moved towards failure for any stricter threshold to give them a life.")
    distances = [top * share for share in (0.5, 0.75, 0.98)]
    if not target.is_level:
        return tuple(round_to(each, 7) for each in distances)
    digits = 7 + max(0, int(np.log10(abs(target.mean_start) / top + 1)))
    return tuple(round_to(target.mean_start + target.sign * each, digits) for each in distances)
