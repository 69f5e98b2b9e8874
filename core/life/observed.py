"""The fraction failed as the data alone have it."""

import numpy as np

from core.arrays import Floats, Ints, Mask


def kaplan_meier(time: Floats, failed: Mask) -> tuple[Ints, Floats]:
    """The failures in order of time, and the fraction failed just after each."""
    order = np.lexsort((~failed, time))
    at_risk = np.arange(len(time), 0, -1)
    fraction = 1 - np.cumprod(1 - failed[order] / at_risk)
    return order[failed[order]], fraction[failed[order]]


def plotting_positions(time: Floats, failed: Mask) -> tuple[Ints, Floats]:
    """As `kaplan_meier`, but at the middle of each step, so that the last failure fits on probability paper."""
    order, fraction = kaplan_meier(time, failed)
    return order, (fraction + np.r_[0, fraction[:-1]]) / 2 if len(order) else fraction
