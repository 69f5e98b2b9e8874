"""Checks the failure rule against the data."""

import numpy as np

from core.digits import listed, plain
from core.errors import InputError
from core.sample.prepare import Prepared, mode_field
from core.sample.target import Target
from core.settings import Failure, Settings, for_mode


def target_of(prepared: Prepared, settings: Settings) -> Target:
    """The failure rule, checked against where the units start and which way they go."""
    sample, name = prepared.sample, prepared.name
    if sample.kind == "lives":
        return Target.of(None, 1, sample.start)
    field, of_mode = mode_field("failures", name), f" for {name}" if name else ""
    failure = for_mode(settings.failures, name)
    if failure is None:
        message = f"Say what counts as failure{of_mode}: a level of the reading, or a change from the start."
        raise InputError(message, field, "--threshold or --change")
    flag = "--threshold" if failure.kind == "level" else "--change"
    if not np.isfinite(failure.value) or (failure.kind != "level" and failure.value == 0):
        raise InputError(f"The failure{of_mode} cannot be at {failure.value:g}. Give another number.", field, flag)
    if failure.kind != "level":
        failure = Failure(failure.kind, abs(failure.value))
    target = Target.of(failure, sample.sign, sample.start)
    if not prepared.trend.present:
        return target
    way = "rise" if prepared.trend.sign > 0 else "fall"
    if sample.sign != prepared.trend.sign:
        raise InputError(
            f"The readings{of_mode} clearly {way}, away from a failure in the direction given. "
            "Check the direction, or leave it to the data.",
            mode_field("directions", name),
            "--direction",
        )
    starts = sample.start
    if sample.kind == "destructive":
        starts = np.array([np.median(sample.readings[0, sample.design.time == sample.design.time.min()])])
    beyond = np.flatnonzero(target.distance_from(starts) <= 0)
    if len(beyond) and not (sample.start_unknown and len(beyond) < len(starts)):
        names = listed([sample.name_of(unit) for unit in beyond])
        some = f"Unit {names} starts" if len(beyond) == 1 else f"Units {names} start"
        who = "The units start" if len(beyond) == len(starts) else some
        raise InputError(
            f"{who} at or beyond the threshold {plain(failure.value)}{of_mode}: the readings {way} from about "
            f"{plain(float(np.median(starts[beyond])), 4)}. "
            f"Give a {'higher' if sample.sign > 0 else 'lower'} threshold, or a change from the start.",
            field,
            flag,
        )
    return target
