"""Each unit's start: its reading at time 0, or what stands in for it."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Floats, Mask
from core.digits import counted, plain
from core.errors import Caution


@dataclass(frozen=True, eq=False)
class Starts:
    values: Floats
    measured: Mask
    unknown: bool = False  # none could be assumed: the first readings stand in
    caution: Caution | None = None


def settle_starts(first_time: Floats, first_value: Floats, last_value: Floats, initial: float | None) -> Starts:
    """The arguments have one entry for each unit."""
    measured = first_time == 0
    if measured.all():
        return Starts(first_value, measured)
    if initial is not None:
        return Starts(np.where(measured, first_value, initial), measured)
    first, last = float(np.median(first_value)), float(np.median(last_value))
    if measured.any():
        assumed, why = float(np.median(first_value[measured])), "the median start of the others"
    elif abs(first) < abs(last) / 3:
        assumed, why = 0.0, "since the first readings are small beside the last"
    elif nominal := [value for value in (1.0, 100.0) if abs(first - value) <= 0.05 * value]:
        assumed, why = nominal[0], "since the first readings lie close to it"
    else:
        return Starts(first_value, measured, unknown=True)
    text = (
        f"There is no reading at time 0 for {counted(int((~measured).sum()), 'unit')}, so the start is taken as "
        f"{plain(assumed)}, {why}. A wrong start shifts the life: give the initial value if you know it."
    )
    return Starts(np.where(measured, first_value, assumed), measured, caution=Caution("assumed-start", text))
