"""A study written in a random layout and style comes back as it was."""

import numpy as np
import pytest

from core.importing import Recipe, import_study
from tests.core.importing.lab_files import Style, paths_of_levels, paths_of_study, simulate, write_study


@pytest.mark.parametrize("seed", range(150))
def test_a_study_in_a_random_style_is_read_back(seed, tmp_path):
    rng = np.random.default_rng(seed)
    style = Style(rng)
    levels = simulate(rng, style.restart)
    files = write_study(tmp_path, levels, style, rng)
    # Shuffled, dated rows of units with one name could be of one unit that moves between ovens, which is asked.
    asks = style.shuffled and style.restart and style.dates
    study = import_study(files, Recipe(repeated_names="different" if asks else None)).study
    assert study.kind == "paths", style
    assert [stress.quantity.unit for stress in study.stresses] == ["°C"], style
    assert paths_of_study(study) == paths_of_levels(levels), style
    assert {caution.code for caution in study.cautions} <= {"assumed-celsius"}, style
