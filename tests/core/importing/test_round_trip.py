"""A study written in a random layout and style comes back as it was."""

import numpy as np
import pytest

from core.importing import import_study
from tests.core.importing.lab_files import Style, paths_of_levels, paths_of_study, simulate, write_study


@pytest.mark.parametrize("seed", range(200))
def test_a_study_in_a_random_style_is_read_back(seed, tmp_path):
    rng = np.random.default_rng(seed)
    style = Style(rng)
    levels = simulate(rng, style.restart)
    study = import_study(write_study(tmp_path, levels, style, rng)).study
    assert study.kind == "paths", style
    assert [stress.quantity.unit for stress in study.stresses] == ["°C"], style
    assert paths_of_study(study) == paths_of_levels(levels), style
    assert {caution.code for caution in study.cautions} <= {"assumed-celsius"}, style
