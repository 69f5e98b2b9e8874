"""A part of a large sample."""

import numpy as np

from core.sample.readings import Sample

_MOST_READINGS = 6000  # larger studies are ranked on a part, and only the winner is fitted to the whole


def part_of(sample: Sample) -> Sample:
    """The whole of a lab-sized sample; of a large one, enough for comparing and checking models."""
    if sample.kind != "paths" or sample.y.shape[1] <= _MOST_READINGS:
        return sample
    design = sample.design
    wanted = max(60, _MOST_READINGS // 2 // int(design.counts.mean()))
    order = np.argsort(design.unit_level, kind="stable")
    kept = np.zeros(design.unit_count, bool)
    kept[order[:: max(1, design.unit_count // wanted)]] = True
    kept[np.unique(design.unit_level, return_index=True)[1][:wanted]] = True
    part = sample if kept.all() else sample.of_units(kept)
    return part.thinned(max(10, _MOST_READINGS // 2 // int(kept.sum())))
