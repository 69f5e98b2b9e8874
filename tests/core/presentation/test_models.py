"""Every model's answer can be shown, and the ranking accounts for every candidate."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from core.analysis import analyze
from core.examples import EXAMPLES
from core.plots import Points
from core.presentation import headline, section, unit_figure
from core.presentation.ranking import ranked
from core.presentation.record import basis
from tests.core.presentation.studies import as_number, assert_well_formed, keyed, line_of, result_of

# The first is ranked among all models, which takes seconds, and its winner is among the three modes' models too.
QUICK = {example.id: example for example in EXAMPLES[1:]}


@cache
def example(name):
    project = QUICK[name].build()
    return analyze(project.study, replace(project.settings, bounds="approximate"))


@pytest.mark.parametrize("name", QUICK)
def test_each_example_fills_every_view(name):
    result = example(name)
    assert_well_formed(result)
    assert as_number(headline(result).figures[1].value) == pytest.approx(result.life["b10"].estimate, rel=0.03)
    assert (unit_figure(result, 9) is not None) == (result.study.kind == "paths")


@pytest.mark.parametrize(("model", "shape"), [("path", "linear"), ("pseudo-failure", "linear")])
def test_the_models_without_an_example_fill_every_view(model, shape):
    assert_well_formed(result_of(models={"": model}, options={"": {"shape": shape}}))


def test_each_candidate_is_either_ranked_or_has_its_reason():
    result = example("life-data")
    view, (mode,) = section(result, "models"), result.modes
    ranking, unfitted = keyed(view.tables, "ranking"), keyed(view.tables, "unfitted")
    assert [row[1].removesuffix(" (chosen)") for row in ranking.rows] == [item.description for item in ranked(mode)]
    named = [name for names, reason in unfitted.rows if reason for name in names.split("; ")]
    assert len(ranking.rows) + len(named) == len(mode.ranking) > len(ranking.rows)
    assert "1. Weibull distribution (chosen)" in [layer.label for layer in keyed(view.figures, "rivals").layers]


def test_hard_failures_are_marked_and_the_curves_are_drawn_with_and_without_them():
    result = example("joint")
    paths, reliability, density = section(result, "overview").figures
    marks = [layer for layer in paths.layers if isinstance(layer, Points) and layer.marker == "cross"]
    events = result.study.events
    assert sorted(np.concatenate([layer.x for layer in marks])) == sorted(events.time[events.failed])
    assert (line_of(reliability, "All causes").y <= line_of(reliability, "Degradation alone").y + 1e-3).all()
    assert [layer.label for layer in density.layers] == ["Without hard failures", "All causes"]
    assert "independent" not in keyed(section(result, "causes").tables, "causes").caption


def test_the_test_is_described_with_the_level_that_was_held_out():
    assert dict(basis(example("stress-lifetime")))["Test"].startswith("32 units at 24 kV, 28 kV, 32 kV and 36 kV")


def test_a_forecast_that_ignores_the_units_own_readings_says_so():
    captions = [section(example(name), "units").tables[0].caption for name in ("tightened-threshold", "joint")]
    assert ["not its own readings" in caption for caption in captions] == [True, False]
